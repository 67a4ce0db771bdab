//! Finite ranges that replace the domains of unbounded variables wherever values must be numbered.

use super::domain::Values;
use super::layout::StateLayout;
use super::system::System;
use crate::lang::typed::{CellId, Value};
use crate::network::Node;

/// For each unbounded variable, the least and the greatest code that is considered.
#[derive(Clone, Debug)]
pub struct Windows(Vec<Option<(Value, Value)>>);

impl Windows {
    /// Returns the smallest windows that contain every start and `configuration`, which may be
    /// empty.
    pub fn around(system: &System, configuration: &[Value]) -> Self {
        let layout = system.layout();
        let mut windows = Self(vec![None; system.variables().len()]);
        let cells = layout.cells().take_while(|_| system.is_unbounded());
        for (node, cell) in cells.filter(|&(_, cell)| layout.variable_of(cell).starts.is_some()) {
            let (low, high) = layout.starts(node, cell).bounds();
            let given = configuration.get(layout.place(node, cell));
            [low, high].iter().chain(given).for_each(|&code| windows.include(layout, cell, code));
        }
        windows
    }

    pub fn include(&mut self, layout: &StateLayout, cell: CellId, code: Value) {
        let (low, high) = self.0[layout.owner(cell)].get_or_insert((code, code));
        (*low, *high) = (code.min(*low), code.max(*high));
    }

    /// Extends each window on both sides by a little more than its width.
    pub fn widened(mut self) -> Self {
        for (low, high) in self.0.iter_mut().flatten() {
            let room = high.saturating_sub(*low).saturating_add(4);
            (*low, *high) = (low.saturating_sub(room), high.saturating_add(room));
        }
        self
    }

    #[inline]
    pub fn domain<'a>(&self, layout: &'a StateLayout, node: Node, cell: CellId) -> Values<'a> {
        match (layout.domain(node, cell), self.0[layout.owner(cell)]) {
            (Values::Range(least, most), Some((low, high))) if least < most => {
                Values::Range(least.max(low), high)
            }
            (codes, _) => codes,
        }
    }
}
