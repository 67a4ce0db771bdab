//! Builds every address that machine code uses, and records how much memory the code may touch.

use std::sync::Arc;

use cranelift_codegen::cursor::FuncCursor;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};

use crate::lang::typed::{CellId, Value};

const VALUE_BYTES: i32 = size_of::<Value>() as i32;

/// How many values the code may touch in the frame, in each node's cells, and in the slots.
#[derive(Clone, Copy, Default)]
pub(super) struct Extent {
    pub frame: usize,
    pub cells: usize,
    pub slots: usize,
}

pub(super) struct Memory {
    /// The parameters of `Function`, in order.
    parameters: [ir::Value; 5],
    pub extent: Extent,
    /// The lookup tables whose addresses the code contains. They must live as long as the code.
    pub tables: Vec<Arc<[Value]>>,
}

impl Memory {
    pub fn new(parameters: [ir::Value; 5]) -> Self {
        Self { parameters, extent: Extent::default(), tables: Vec::new() }
    }

    /// Returns the address of the frame, and records that the code reads it up to position `last`.
    pub fn frame_to(&mut self, last: usize) -> ir::Value {
        self.extent.frame = self.extent.frame.max(last + 1);
        self.parameters[0]
    }

    pub fn slots_to(&mut self, last: usize) -> ir::Value {
        self.extent.slots = self.extent.slots.max(last + 1);
        self.parameters[4]
    }

    /// Returns the address of a node's cells, and records that the code reads them up to cell
    /// `last`.
    pub fn cells_of(&mut self, cursor: &mut FuncCursor, node: ir::Value, last: usize) -> ir::Value {
        let [_, cells, stride, last_start, _] = self.parameters;
        self.extent.cells = self.extent.cells.max(last + 1);
        let start = cursor.ins().imul(node, stride);
        clamped(cursor, cells, start, last_start)
    }

    /// Returns the address of a node's cells plus the port. Loading cell `first` from that address
    /// reads the variable's cell for this port.
    pub fn cells_at_port(
        &mut self,
        cursor: &mut FuncCursor,
        [node, port]: [ir::Value; 2],
        first: CellId,
        last_port: u32,
    ) -> ir::Value {
        let cells = self.cells_of(cursor, node, first.index() + last_port as usize);
        let last = cursor.ins().iconst(I64, i64::from(last_port));
        clamped(cursor, cells, port, last)
    }

    pub fn item_of(
        &mut self,
        cursor: &mut FuncCursor,
        table: &Arc<[Value]>,
        position: ir::Value,
    ) -> Option<ir::Value> {
        self.tables.push(Arc::clone(table));
        let base = cursor.ins().iconst(I64, table.as_ptr().expose_provenance() as i64);
        let last = cursor.ins().iconst(I64, table.len().checked_sub(1)? as i64);
        Some(clamped(cursor, base, position, last))
    }
}

/// Returns the address of `base[min(index, last)]`.
fn clamped(
    cursor: &mut FuncCursor,
    base: ir::Value,
    index: ir::Value,
    last: ir::Value,
) -> ir::Value {
    let index = cursor.ins().umin(index, last);
    let bytes = cursor.ins().ishl_imm(index, i64::from(VALUE_BYTES.ilog2()));
    cursor.ins().iadd(base, bytes)
}

pub(super) fn offset(index: usize) -> Option<i32> {
    i32::try_from(index).ok()?.checked_mul(VALUE_BYTES)
}
