//! Every address that native code uses comes from here, which notes how far it may reach.

use std::sync::Arc;

use cranelift_codegen::cursor::FuncCursor;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, InstBuilder};

use crate::lang::typed::{CellId, Value};

const VALUE_BYTES: i32 = size_of::<Value>() as i32;

/// How many values of the frame, of each node's cells, and of the slots some code touches.
#[derive(Clone, Copy, Default)]
pub(super) struct Extent {
    pub frame: usize,
    pub cells: usize,
    pub slots: usize,
}

pub(super) struct Memory {
    /// Those of `Function`.
    parameters: [ir::Value; 5],
    pub extent: Extent,
    /// The code holds the addresses of these.
    pub tables: Vec<Arc<[Value]>>,
}

impl Memory {
    pub fn new(parameters: [ir::Value; 5]) -> Self {
        Self { parameters, extent: Extent::default(), tables: Vec::new() }
    }

    /// The frame, for reading no further than `last`.
    pub fn frame_to(&mut self, last: usize) -> ir::Value {
        self.extent.frame = self.extent.frame.max(last + 1);
        self.parameters[0]
    }

    pub fn slots_to(&mut self, last: usize) -> ir::Value {
        self.extent.slots = self.extent.slots.max(last + 1);
        self.parameters[4]
    }

    /// The address of a node's cells, of which none after `last` is read.
    pub fn cells_of(&mut self, cursor: &mut FuncCursor, node: ir::Value, last: usize) -> ir::Value {
        let [_, cells, stride, last_start, _] = self.parameters;
        self.extent.cells = self.extent.cells.max(last + 1);
        let start = cursor.ins().imul(node, stride);
        clamped(cursor, cells, start, last_start)
    }

    /// The same moved on by the port, so that the cell `first` from there is the link's.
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

/// The address of item `index` from `base`, or of item `last` if that comes first.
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
