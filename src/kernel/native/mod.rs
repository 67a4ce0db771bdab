//! Compiles programs to machine code with Cranelift. This is the crate's only unsafe code.
//!
//! A program has no branch, call or loop. It reads and writes at fixed offsets, which `run` checks,
//! and at a computed node, port or table position, which the code clamps to its range. So the code
//! is memory-safe even if the bounds of a term should be wrong.

mod emitter;
mod memory;

use std::marker::PhantomData;
use std::sync::{Arc, Mutex, PoisonError};

use cranelift_codegen::Context;
use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::ir::AbiParam;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::settings::{self, Configurable, Flags};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{Module, default_libcall_names};

use self::memory::{Extent, Memory};
use super::code::{Cells, Code, SLOTS};
use super::options::Options;
use crate::lang::typed::Value;

/// The parameters are the frame, the cells, the cells per node, the start of the last node's cells,
/// and the slots.
type Function = unsafe extern "C" fn(*const Value, *const Value, usize, usize, *mut Value);

pub struct Native {
    function: Function,
    extent: Extent,
    _tables: Vec<Arc<[Value]>>,
    module: Mutex<Option<JITModule>>,
}

fn new_module(options: Options) -> Option<JITModule> {
    let flags = [
        ("opt_level", "speed"),
        ("enable_verifier", if options.verifies_native_code { "true" } else { "false" }),
        // A function whose stack frame exceeds a page must touch each of its pages in turn.
        // Windows grows the stack only that way, and elsewhere the guard page could be skipped.
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
    ];
    let mut settings = settings::builder();
    flags.into_iter().try_for_each(|(name, value)| settings.set(name, value)).ok()?;
    // `JITBuilder::with_flags` asks for position-independent code, which it supports only on x86-64.
    let processor = cranelift_native::builder().ok()?.finish(Flags::new(settings)).ok()?;
    Some(JITModule::new(JITBuilder::with_isa(processor, default_libcall_names())))
}

/// Returns `code` as a Cranelift function of the type `Function`, and the memory that it touches.
fn translate(code: &Code, module: &JITModule) -> Option<(Context, Memory)> {
    let mut context = module.make_context();
    context.func.signature.params.extend([AbiParam::new(I64); 5]);
    let block = context.func.dfg.make_block();
    let parameters = [(); 5].map(|()| context.func.dfg.append_block_param(block, I64));
    let mut cursor = FuncCursor::new(&mut context.func);
    cursor.insert_block(block);
    let mut memory = Memory::new(parameters);
    emitter::emit(code, cursor, &mut memory)?;
    Some((context, memory))
}

impl Native {
    pub(super) fn compile(code: &Code, options: Options) -> Option<Self> {
        let mut module = new_module(options)?;
        let (mut context, memory) = translate(code, &module)?;
        let function = module.declare_anonymous_function(&context.func.signature).ok()?;
        module.define_function(function, &mut context).ok()?;
        module.finalize_definitions().ok()?;
        // SAFETY: the function was built with five word-sized parameters in the host's C convention.
        let function = unsafe {
            std::mem::transmute::<*const u8, Function>(module.get_finalized_function(function))
        };
        let Memory { extent, tables, .. } = memory;
        Some(Self { function, extent, _tables: tables, module: Mutex::new(Some(module)) })
    }

    /// Returns `None` if the code needs more than `SLOTS` slots, or more than `stride` cells per
    /// node.
    pub fn entry(&self, stride: usize) -> Option<Entry<'_>> {
        let function = self.function;
        let Extent { frame, cells, slots } = self.extent;
        (slots <= SLOTS && cells <= stride).then_some(Entry {
            function,
            frame,
            stride,
            code: PhantomData,
        })
    }

    #[inline(always)]
    pub fn run(&self, frame: &[Value], Cells { values, stride }: Cells, slots: &mut [Value]) {
        assert!(
            (frame.len() >= self.extent.frame)
                & (slots.len() >= self.extent.slots)
                & (stride >= self.extent.cells)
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

/// An entry point of machine code, for which the stride and the slots have been checked already.
#[derive(Clone, Copy)]
pub struct Entry<'a> {
    function: Function,
    frame: usize,
    stride: usize,
    code: PhantomData<&'a Native>,
}

impl Entry<'_> {
    /// Runs the code. Returns `None` if the frame or the cells are too short.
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
            // SAFETY: only `self`, and the entries that borrow `self`, point into the module's
            // memory.
            unsafe { module.free_memory() }
        }
    }
}

#[cfg(test)]
mod tests {
    use cranelift_codegen::ir::{StackSlotData, StackSlotKind};

    use super::*;
    use crate::kernel::code::Operation;

    /// Returns the assembly of a kernel whose stack frame has at least this many bytes.
    fn assembly(stack_bytes: u32) -> String {
        let code =
            Code { operations: [Operation::Frame(0)].into(), outputs: [0].into(), arguments: 0 };
        let module = new_module(Options::FOR_TESTS).unwrap();
        let (mut context, _) = translate(&code, &module).unwrap();
        let slot = StackSlotData::new(StackSlotKind::ExplicitSlot, stack_bytes, 3);
        context.func.create_sized_stack_slot(slot);
        context.set_disasm(true);
        context.compile(module.isa(), &mut Default::default()).unwrap().vcode.clone().unwrap()
    }

    #[test]
    fn a_large_stack_frame_is_probed_inline() {
        // Cranelift probes many pages in a loop, which has this name on both processors.
        assert!(assembly(64 << 10).contains("stack_probe_loop"));
        assert!(!assembly(64).contains("stack_probe_loop"));
    }
}
