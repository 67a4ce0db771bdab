//! Compiles programs to machine code with Cranelift. This is the crate's only unsafe code.
//!
//! The code has no branch, call or loop. It reads and writes at fixed offsets, which `run` checks,
//! and at a node or a position in a table, which it clamps. So it is memory-safe even if a term's
//! bounds should be wrong.

use std::marker::PhantomData;
use std::sync::{Arc, Mutex, PoisonError};

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I8, I64};
use cranelift_codegen::ir::{self, AbiParam, InstBuilder, MemFlags};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};

use super::direct::SLOTS;
use super::program::{Cells, Code, Operation, Register};
use crate::lang::typed::{Arithmetic, Comparison, Value};

const VALUE_BYTES: i32 = size_of::<Value>() as i32;

/// The frame, the cells, their stride, the start of the last node's cells, and the slots.
type Function = unsafe extern "C" fn(*const Value, *const Value, usize, usize, *mut Value);

pub struct Native {
    function: Function,
    /// How many values of the frame, of each node's cells, and of the slots it touches.
    frame: usize,
    variables: usize,
    slots: usize,
    /// The code holds the addresses of these.
    _tables: Vec<Arc<[Value]>>,
    module: Mutex<Option<JITModule>>,
}

impl Native {
    pub fn compile(code: &Code) -> Option<Self> {
        let flags = [
            ("opt_level", "speed"),
            ("enable_verifier", if cfg!(test) { "true" } else { "false" }),
        ];
        let mut module =
            JITModule::new(JITBuilder::with_flags(&flags, default_libcall_names()).ok()?);
        let mut context = module.make_context();
        context.func.signature.params.extend([AbiParam::new(I64); 5]);
        let block = context.func.dfg.make_block();
        let parameters = [(); 5].map(|()| context.func.dfg.append_block_param(block, I64));
        let mut cursor = FuncCursor::new(&mut context.func);
        cursor.insert_block(block);
        let slots = code.arguments + code.outputs.len();
        let mut emitter = Emitter {
            cursor,
            parameters,
            registers: Vec::new(),
            frame: 0,
            variables: 0,
            slots,
            tables: Vec::new(),
        };
        emitter.emit(code)?;
        let Emitter { frame, variables, slots, tables, .. } = emitter;

        let function = module.declare_anonymous_function(&context.func.signature).ok()?;
        module.define_function(function, &mut context).ok()?;
        module.finalize_definitions().ok()?;
        // SAFETY: the function was built with five word-sized parameters in the host's C convention.
        let function = unsafe {
            std::mem::transmute::<*const u8, Function>(module.get_finalized_function(function))
        };
        Some(Self {
            function,
            frame,
            variables,
            slots,
            _tables: tables,
            module: Mutex::new(Some(module)),
        })
    }

    /// None if it needs more than `SLOTS` slots, or a longer stride.
    pub fn entry(&self, stride: usize) -> Option<Entry<'_>> {
        let Self { function, frame, .. } = *self;
        (self.slots <= SLOTS && self.variables <= stride).then_some(Entry {
            function,
            frame,
            stride,
            code: PhantomData,
        })
    }

    #[inline(always)]
    pub fn run(&self, frame: &[Value], Cells { values, stride }: Cells, slots: &mut [Value]) {
        assert!(
            (frame.len() >= self.frame)
                & (slots.len() >= self.slots)
                & (stride >= self.variables)
                & (values.len() >= stride)
        );
        // SAFETY: every access lies within those lengths, and the module lives as long as `self`.
        unsafe {
            (self.function)(
                frame.as_ptr(),
                values.as_ptr(),
                stride,
                values.len() - stride,
                slots.as_mut_ptr(),
            )
        }
    }
}

/// Native code whose stride and slots have been checked once.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    function: Function,
    frame: usize,
    stride: usize,
    code: PhantomData<&'a Native>,
}

impl Entry<'_> {
    /// None if the frame or the cells are too short.
    #[inline(always)]
    pub fn run(self, frame: &[Value], cells: &[Value], slots: &mut [Value; SLOTS]) -> Option<()> {
        let last_start =
            cells.len().checked_sub(self.stride).filter(|_| frame.len() >= self.frame)?;
        // SAFETY: as for `Native::run`, with the other two lengths checked by `Native::entry`.
        unsafe {
            (self.function)(
                frame.as_ptr(),
                cells.as_ptr(),
                self.stride,
                last_start,
                slots.as_mut_ptr(),
            )
        };
        Some(())
    }
}

impl Drop for Native {
    fn drop(&mut self) {
        if let Some(module) = self.module.get_mut().unwrap_or_else(PoisonError::into_inner).take() {
            // SAFETY: only `self`, and the entries that borrow it, point into it.
            unsafe { module.free_memory() }
        }
    }
}

struct Emitter<'f> {
    cursor: FuncCursor<'f>,
    parameters: [ir::Value; 5],
    /// A condition is a byte, and anything else a word.
    registers: Vec<ir::Value>,
    frame: usize,
    variables: usize,
    slots: usize,
    tables: Vec<Arc<[Value]>>,
}

impl Emitter<'_> {
    fn emit(&mut self, code: &Code) -> Option<()> {
        for operation in &code.operations {
            let value = self.operation(operation)?;
            self.registers.push(value);
        }
        for (slot, &register) in (code.arguments..).zip(&code.outputs) {
            let value = self.word(register);
            self.cursor.ins().store(MemFlags::trusted(), value, self.parameters[4], offset(slot)?);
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
        let flags = MemFlags::trusted().with_readonly().with_can_move();
        Some(self.cursor.ins().load(I64, flags, address, offset(index)?))
    }

    /// The address of item `index` from `base`, or of item `last` if that comes first.
    fn clamped(&mut self, base: ir::Value, index: ir::Value, last: ir::Value) -> ir::Value {
        let index = self.cursor.ins().umin(index, last);
        let bytes = self.cursor.ins().imul_imm(index, i64::from(VALUE_BYTES));
        self.cursor.ins().iadd(base, bytes)
    }

    fn operation(&mut self, operation: &Operation) -> Option<ir::Value> {
        let [frame, cells, stride, last_start, slots] = self.parameters;
        Some(match *operation {
            Operation::Constant(value) => self.cursor.ins().iconst(I64, value),
            Operation::Frame(index) => {
                self.frame = self.frame.max(index as usize + 1);
                self.load(frame, index as usize)?
            }
            Operation::Argument(index) => {
                self.slots = self.slots.max(index as usize + 1);
                self.load(slots, index as usize)?
            }
            Operation::Load { node, cell } => {
                self.variables = self.variables.max(cell.index() + 1);
                let node = self.word(node);
                let start = self.cursor.ins().imul(node, stride);
                let address = self.clamped(cells, start, last_start);
                self.load(address, cell.index())?
            }
            Operation::Fact(..) => return None,
            Operation::Lookup(ref table, position) => {
                self.tables.push(Arc::clone(table));
                let base = self.cursor.ins().iconst(I64, table.as_ptr().expose_provenance() as i64);
                let last = self.cursor.ins().iconst(I64, table.len().checked_sub(1)? as i64);
                let position = self.word(position);
                let address = self.clamped(base, position, last);
                self.load(address, 0)?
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
            Operation::Natural(operator, a, b) => {
                let [a, b] = [a, b].map(|it| self.word(it));
                match operator == Arithmetic::Divide {
                    true => self.cursor.ins().udiv(a, b),
                    false => self.cursor.ins().urem(a, b),
                }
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
                let (condition, [then, otherwise]) =
                    (self.flag(condition), [then, otherwise].map(|it| self.word(it)));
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
                let (quotient, (_, excess)) =
                    (self.cursor.ins().sdiv(a, b), self.truncated_remainder(a, b));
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

    /// The processor's remainder, and whether its quotient lies above the one that rounds down.
    fn truncated_remainder(&mut self, a: ir::Value, b: ir::Value) -> (ir::Value, ir::Value) {
        let rest = self.cursor.ins().srem(a, b);
        let signs = self.cursor.ins().bxor(rest, b);
        let differ = self.cursor.ins().icmp_imm(IntCC::SignedLessThan, signs, 0);
        let is_inexact = self.cursor.ins().icmp_imm(IntCC::NotEqual, rest, 0);
        (rest, self.cursor.ins().band(differ, is_inexact))
    }
}

fn offset(index: usize) -> Option<i32> {
    i32::try_from(index).ok()?.checked_mul(VALUE_BYTES)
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
