//! Translates a program's operations into Cranelift's instructions.

use cranelift_codegen::cursor::FuncCursor;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{self, InstBuilder, MemFlags};

use super::memory::{Memory, offset};
use crate::kernel::code::{Code, Operation, Register};
use crate::lang::typed::{Arithmetic, Comparison};

pub(super) fn emit(code: &Code, cursor: FuncCursor, memory: &mut Memory) -> Option<()> {
    Emitter { cursor, memory, registers: Vec::new() }.emit(code)
}

struct Emitter<'f> {
    cursor: FuncCursor<'f>,
    memory: &'f mut Memory,
    /// The Cranelift value of each register. A condition is a byte, and any other value has 64
    /// bits.
    registers: Vec<ir::Value>,
}

impl Emitter<'_> {
    fn emit(&mut self, code: &Code) -> Option<()> {
        for operation in &code.operations {
            let value = self.operation(operation)?;
            self.registers.push(value);
        }
        for (slot, &register) in (code.arguments..).zip(&code.outputs) {
            let value = self.word(register);
            self.cursor.ins().store(
                MemFlags::trusted(),
                value,
                self.memory.slots_to(slot),
                offset(slot)?,
            );
        }
        self.cursor.ins().return_(&[]);
        Some(())
    }

    fn word(&mut self, register: Register) -> ir::Value {
        let value = self.registers[register as usize];
        if self.cursor.func.dfg.value_type(value) == I64 {
            value
        } else {
            self.cursor.ins().uextend(I64, value)
        }
    }

    fn flag(&mut self, register: Register) -> ir::Value {
        let value = self.registers[register as usize];
        if self.cursor.func.dfg.value_type(value) == I8 {
            value
        } else {
            self.cursor.ins().ireduce(I8, value)
        }
    }

    fn load(&mut self, address: ir::Value, index: usize) -> Option<ir::Value> {
        // No output overlaps an input, so loads are free to move to where they are used.
        let flags = MemFlags::trusted().with_readonly();
        Some(self.cursor.ins().load(I64, flags, address, offset(index)?))
    }

    fn operation(&mut self, operation: &Operation) -> Option<ir::Value> {
        Some(match *operation {
            Operation::Constant(value) => self.cursor.ins().iconst(I64, value),
            Operation::Frame(index) => {
                let frame = self.memory.frame_to(index as usize);
                self.load(frame, index as usize)?
            }
            Operation::Argument(index) => {
                let slots = self.memory.slots_to(index as usize);
                self.load(slots, index as usize)?
            }
            Operation::Load { node, cell } => {
                let node = self.word(node);
                let cells = self.memory.cells_of(&mut self.cursor, node, cell.index());
                self.load(cells, cell.index())?
            }
            Operation::LoadLink { node, first, port, last_port } => {
                let at = [node, port].map(|it| self.word(it));
                let cells = self.memory.cells_at_port(&mut self.cursor, at, first, last_port);
                self.load(cells, first.index())?
            }
            Operation::Fact(..) => return None,
            Operation::Lookup(ref table, position) => {
                let position = self.word(position);
                let item = self.memory.item_of(&mut self.cursor, table, position)?;
                self.load(item, 0)?
            }
            Operation::Not(a) => {
                let a = self.flag(a);
                self.cursor.ins().bxor_imm(a, 1)
            }
            Operation::And(a, b) => {
                let [a, b] = [a, b].map(|it| self.flag(it));
                self.cursor.ins().band(a, b)
            }
            Operation::Or(a, b) => {
                let [a, b] = [a, b].map(|it| self.flag(it));
                self.cursor.ins().bor(a, b)
            }
            Operation::Compare(operator, a, b) => {
                let [a, b] = [a, b].map(|it| self.word(it));
                self.cursor.ins().icmp(condition_code(operator), a, b)
            }
            Operation::Calculate(operator, a, b) => {
                let [a, b] = [a, b].map(|it| self.word(it));
                self.calculate(operator, a, b)
            }
            Operation::UnsignedDivision(operator, a, b) => {
                let [a, b] = [a, b].map(|it| self.word(it));
                match operator == Arithmetic::Divide {
                    true => self.cursor.ins().udiv(a, b),
                    false => self.cursor.ins().urem(a, b),
                }
            }
            Operation::HighProduct(a, factor) => {
                let a = self.word(a);
                let factor = self.cursor.ins().iconst(I64, factor as i64);
                self.cursor.ins().umulhi(a, factor)
            }
            Operation::Min(a, b) => {
                let [a, b] = [a, b].map(|it| self.word(it));
                self.cursor.ins().smin(a, b)
            }
            Operation::Max(a, b) => {
                let [a, b] = [a, b].map(|it| self.word(it));
                self.cursor.ins().smax(a, b)
            }
            Operation::Select { condition, then, otherwise } => {
                let condition = self.flag(condition);
                let [then, otherwise] = [then, otherwise].map(|it| self.word(it));
                self.cursor.ins().select(condition, then, otherwise)
            }
            Operation::Insert { set, condition, bit } => {
                let [set, condition] = [set, condition].map(|it| self.word(it));
                let bit = self.cursor.ins().ishl_imm(condition, i64::from(bit));
                self.cursor.ins().bor(set, bit)
            }
        })
    }

    fn calculate(&mut self, operator: Arithmetic, a: ir::Value, b: ir::Value) -> ir::Value {
        match operator {
            Arithmetic::Add => self.cursor.ins().iadd(a, b),
            Arithmetic::Subtract => self.cursor.ins().isub(a, b),
            Arithmetic::Multiply => self.cursor.ins().imul(a, b),
            Arithmetic::Divide => {
                let quotient = self.cursor.ins().sdiv(a, b);
                let (_, excess) = self.truncated_remainder(a, b);
                let excess = self.cursor.ins().uextend(I64, excess);
                self.cursor.ins().isub(quotient, excess)
            }
            Arithmetic::Remainder => {
                let (rest, excess) = self.truncated_remainder(a, b);
                let raised = self.cursor.ins().iadd(rest, b);
                self.cursor.ins().select(excess, raised, rest)
            }
        }
    }

    /// Returns the processor's remainder, and whether the processor's quotient is 1 too high. The
    /// processor rounds toward zero and the language rounds down: -7 / 2 is -3 there and -4 here.
    fn truncated_remainder(&mut self, a: ir::Value, b: ir::Value) -> (ir::Value, ir::Value) {
        let rest = self.cursor.ins().srem(a, b);
        let signs = self.cursor.ins().bxor(rest, b);
        let differ = self.cursor.ins().icmp_imm(IntCC::SignedLessThan, signs, 0);
        let is_inexact = self.cursor.ins().icmp_imm(IntCC::NotEqual, rest, 0);
        (rest, self.cursor.ins().band(differ, is_inexact))
    }
}

fn condition_code(operator: Comparison) -> IntCC {
    match operator {
        Comparison::Equal => IntCC::Equal,
        Comparison::NotEqual => IntCC::NotEqual,
        Comparison::Less => IntCC::SignedLessThan,
        Comparison::AtMost => IntCC::SignedLessThanOrEqual,
        Comparison::Greater => IntCC::SignedGreaterThan,
        Comparison::AtLeast => IntCC::SignedGreaterThanOrEqual,
    }
}
