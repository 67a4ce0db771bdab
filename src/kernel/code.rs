//! Straight-line code over registers, and its interpreter.

use std::sync::Arc;

use crate::lang::typed::{Arithmetic, Comparison, Value};
use crate::lower::Fact;
use crate::model::CellId;

/// The most arguments and outputs, together, that a program may have for `DirectKernels` to run it.
pub(super) const SLOTS: usize = 16;

pub type Register = u32;

/// One instruction. The i-th operation of a program writes the i-th register. No operation can fail
/// or overflow.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Constant(Value),
    /// Reads this entry of the node's frame, which holds the values that never change.
    Frame(u32),
    Argument(u32),
    /// Reads a cell of a node. If `node` holds `none`, it reads the last node.
    Load {
        node: Register,
        cell: CellId,
    },
    /// Reads the cell that a node has for a port. If `port` is out of range, it reads `last_port`.
    LoadLink {
        node: Register,
        first: CellId,
        port: Register,
        last_port: u32,
    },
    /// Looks up a fact about the network. Only the programs that fill frames do this.
    Fact(Fact, [Register; 2]),
    Lookup(Arc<[Value]>, Register),
    Not(Register),
    And(Register, Register),
    Or(Register, Register),
    Compare(Comparison, Register, Register),
    Calculate(Arithmetic, Register, Register),
    /// A division or a remainder of a number that is not negative by a positive one.
    UnsignedDivision(Arithmetic, Register, Register),
    /// The upper 64 bits of the product of two unsigned numbers.
    HighProduct(Register, u64),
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

/// The operations of a program, and where its results are.
#[derive(Debug)]
pub struct Code {
    pub(super) operations: Box<[Operation]>,
    /// The registers that hold the results.
    pub(super) outputs: Box<[Register]>,
    /// How many slots the arguments take. The results are written to the slots after them.
    pub(super) arguments: usize,
}

/// A configuration, in which each node takes `stride` cells.
#[derive(Clone, Copy)]
pub struct Cells<'a> {
    pub values: &'a [Value],
    pub stride: usize,
}

impl Cells<'_> {
    /// An empty configuration, for programs that read no variable.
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
    /// Holds a program's arguments, followed by its outputs.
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
    pub(super) fn make_room(&mut self, slots: usize) {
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

impl Code {
    /// Runs the operations in order and returns the outputs. `fact` answers each `Operation::Fact`.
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
                Operation::Calculate(operator, a, b)
                | Operation::UnsignedDivision(operator, a, b) => {
                    operator.apply(at(a), at(b)).expect("a term's bounds rule out every error")
                }
                Operation::HighProduct(a, factor) => {
                    ((u128::from(at(a) as u64) * u128::from(factor)) >> 64) as Value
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
