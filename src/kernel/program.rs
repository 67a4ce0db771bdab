//! Straight-line programs over registers, and their interpreter.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use super::native::{Entry, Native};
use crate::lang::typed::{Arithmetic, Comparison, Value};
use crate::lower::Fact;
use crate::model::CellId;

/// Compiling an operation costs about as much as interpreting it this often. A debug build's code
/// generator is far slower.
const RUNS_BEFORE_COMPILING: u32 = if cfg!(debug_assertions) { 100_000 } else { 4_000 };

/// The most arguments and outputs of a program that is run directly.
pub(super) const SLOTS: usize = 16;

pub type Register = u32;

/// The i-th operation of a program writes the i-th register. None can fail or overflow.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Constant(Value),
    /// From the node's frame, which holds what never changes.
    Frame(u32),
    Argument(u32),
    /// From the last node if this is none.
    Load {
        node: Register,
        cell: CellId,
    },
    /// The same from the cell at a port, or at `last_port` if this is none.
    LoadLink {
        node: Register,
        first: CellId,
        port: Register,
        last_port: u32,
    },
    /// Only in the programs that fill frames.
    Fact(Fact, [Register; 2]),
    Lookup(Arc<[Value]>, Register),
    Not(Register),
    And(Register, Register),
    Or(Register, Register),
    Compare(Comparison, Register, Register),
    Calculate(Arithmetic, Register, Register),
    /// A division or a remainder of a number that is not negative by a positive one.
    Natural(Arithmetic, Register, Register),
    Min(Register, Register),
    Max(Register, Register),
    Select {
        condition: Register,
        then: Register,
        otherwise: Register,
    },
    /// Sets one bit of a set where the condition holds.
    Insert {
        set: Register,
        condition: Register,
        bit: u8,
    },
}

#[derive(Debug)]
pub struct Code {
    pub(super) operations: Box<[Operation]>,
    /// They are written after this many arguments.
    pub(super) outputs: Box<[Register]>,
    pub(super) arguments: usize,
}

/// A configuration, in which each node takes `stride` cells.
#[derive(Clone, Copy)]
pub struct Cells<'a> {
    pub values: &'a [Value],
    pub stride: usize,
}

impl Cells<'_> {
    /// For programs that read no variable.
    pub const NONE: Self = Self { values: &[], stride: 0 };

    #[inline(always)]
    fn of(&self, node: Value) -> &[Value] {
        let start = (node as usize).wrapping_mul(self.stride);
        &self.values[start.min(self.values.len() - self.stride)..]
    }
}

/// The memory in which programs run.
#[derive(Clone, Debug, Default)]
pub struct Machine {
    /// A program's arguments, and after them its outputs.
    pub slots: Vec<Value>,
    registers: Vec<Value>,
}

impl Machine {
    #[inline(always)]
    pub fn set_argument(&mut self, index: usize, value: Value) {
        self.make_room(index + 1);
        self.slots[index] = value;
    }

    #[inline(always)]
    fn make_room(&mut self, slots: usize) {
        if self.slots.len() < slots {
            self.grow(slots);
        }
    }

    #[cold]
    fn grow(&mut self, slots: usize) {
        self.slots.resize(slots, 0);
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.slots[..]) + size_of_val(&self.registers[..])
    }
}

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
    /// Gives the outputs. The arguments must have been set.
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
        // Exactly one thread sees the count arrive, and the others go on interpreting meanwhile.
        if self.runs.load(Relaxed) <= RUNS_BEFORE_COMPILING
            && self.runs.fetch_add(1, Relaxed) == RUNS_BEFORE_COMPILING
        {
            self.compile();
        }
        self.code
            .interpret(frame, cells, machine, |_, _| unreachable!("facts come from the frame"));
    }

    pub(super) fn code(&self) -> &Code {
        &self.code
    }

    /// None until it is native.
    pub(super) fn entry(&self, stride: usize) -> Option<Entry<'_>> {
        self.native.get()?.entry(stride)
    }

    /// False where native code cannot be had, as when the system forbids it.
    pub fn compile(&self) -> bool {
        Native::compile(&self.code).map(|native| _ = self.native.set(native)).is_some()
    }
}

impl Code {
    #[inline]
    pub(super) fn interpret<'m>(
        &self,
        frame: &[Value],
        cells: Cells,
        machine: &'m mut Machine,
        mut fact: impl FnMut(Fact, [Value; 2]) -> Value,
    ) -> &'m [Value] {
        let outputs = self.arguments..self.arguments + self.outputs.len();
        machine.make_room(outputs.end);
        let Machine { slots, registers } = machine;
        if registers.len() < self.operations.len() {
            registers.resize(self.operations.len(), 0);
        }
        for (target, operation) in self.operations.iter().enumerate() {
            let at = |register: Register| registers[register as usize];
            registers[target] = match *operation {
                Operation::Constant(value) => value,
                Operation::Frame(index) => frame[index as usize],
                Operation::Argument(index) => slots[index as usize],
                Operation::Load { node, cell } => cells.of(at(node))[cell],
                Operation::LoadLink { node, first, port, last_port } => {
                    cells.of(at(node))[first.index() + (at(port) as usize).min(last_port as usize)]
                }
                Operation::Fact(which, nodes) => fact(which, nodes.map(at)),
                Operation::Lookup(ref table, position) => table[at(position) as usize],
                Operation::Not(a) => at(a) ^ 1,
                Operation::And(a, b) => at(a) & at(b),
                Operation::Or(a, b) => at(a) | at(b),
                Operation::Compare(operator, a, b) => operator.holds(at(a), at(b)).into(),
                Operation::Calculate(operator, a, b) | Operation::Natural(operator, a, b) => {
                    operator.apply(at(a), at(b)).expect("a term's bounds rule out every error")
                }
                Operation::Min(a, b) => at(a).min(at(b)),
                Operation::Max(a, b) => at(a).max(at(b)),
                Operation::Select { condition, then, otherwise } => {
                    std::hint::select_unpredictable(at(condition) == 1, at(then), at(otherwise))
                }
                Operation::Insert { set, condition, bit } => at(set) | at(condition) << bit,
            };
        }
        let results = &mut slots[outputs];
        results
            .iter_mut()
            .zip(&self.outputs)
            .for_each(|(slot, &from)| *slot = registers[from as usize]);
        results
    }
}
