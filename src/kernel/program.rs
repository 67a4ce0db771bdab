//! A program that is interpreted at first, and compiled to machine code once it has run often.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

use super::code::{Cells, Code, Machine};
use super::native::{Entry, Native};
use super::options::Options;
use crate::lang::typed::Value;

/// Compiling an operation costs about as much as interpreting it this many times. The number is
/// higher in a debug build, whose code generator is far slower.
const RUNS_BEFORE_COMPILING: u32 = if cfg!(debug_assertions) { 100_000 } else { 4_000 };

pub struct Program {
    code: Code,
    runs: AtomicU32,
    native: OnceLock<Native>,
}

impl std::fmt::Debug for Program {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        self.code.fmt(f)
    }
}

impl From<Code> for Program {
    fn from(code: Code) -> Self {
        Self { code, runs: 0.into(), native: OnceLock::new() }
    }
}

impl Program {
    /// Runs the program and returns its outputs. The caller must have set its arguments in
    /// `machine`.
    #[inline(always)]
    pub fn run<'m>(&self, frame: &[Value], cells: Cells, machine: &'m mut Machine) -> &'m [Value] {
        let outputs = self.code.arguments..self.code.arguments + self.code.outputs.len();
        machine.make_room(outputs.end);
        match self.native.get() {
            Some(native) => native.run(frame, cells, &mut machine.slots),
            None => self.interpret(frame, cells, machine),
        }
        &machine.slots[outputs]
    }

    #[inline(never)]
    fn interpret(&self, frame: &[Value], cells: Cells, machine: &mut Machine) {
        // Exactly one thread sees the count reach the threshold, and compiles. The other threads go
        // on interpreting meanwhile.
        if self.runs.load(Relaxed) <= RUNS_BEFORE_COMPILING
            && self.runs.fetch_add(1, Relaxed) == RUNS_BEFORE_COMPILING
        {
            self.compile(Options::DEFAULT);
        }
        self.code
            .interpret(frame, cells, machine, |_, _| unreachable!("facts come from the frame"));
    }

    pub(super) fn code(&self) -> &Code {
        &self.code
    }

    /// Returns the entry point of the machine code, or `None` if the program is not compiled yet.
    pub(super) fn entry(&self, stride: usize) -> Option<Entry<'_>> {
        self.native.get()?.entry(stride)
    }

    /// Compiles the program now. Returns false if that is impossible, for example because the
    /// operating system forbids executable memory.
    pub(super) fn compile(&self, options: Options) -> bool {
        Native::compile(&self.code, options).map(|native| _ = self.native.set(native)).is_some()
    }
}
