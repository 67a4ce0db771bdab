//! Finds which cells a kernel reads. After a move, a node that reads none of the changed cells need
//! not evaluate its guards again.

use std::ops::{BitOr, BitOrAssign};

use super::code::{Code, Operation, Register};
use crate::model::{CellId, Value};

/// A set of a node's cells. Cells that lie 32 apart share a bit, so the set may contain more cells
/// than were added to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct CellSet(u32);

impl CellSet {
    pub const ALL: Self = Self(u32::MAX);

    pub fn range(first: usize, count: usize) -> Self {
        Self((first..first + count.min(32)).fold(0, |set, cell| set | 1 << (cell % 32)))
    }

    /// Writes a cell. Returns the set of that cell if its value changed, and otherwise the empty
    /// set.
    #[inline(always)]
    pub fn write(values: &mut [Value], cell: CellId, new: Value) -> Self {
        Self(u32::from(std::mem::replace(&mut values[cell], new) != new) << (cell.index() % 32))
    }

    /// Writes all of a node's cells, and returns those whose value changed.
    #[inline(always)]
    pub fn write_all(values: &mut [Value], new: &[Value]) -> Self {
        let mut changed = Self::default();
        for (cell, &new) in CellId::enumerate(new) {
            changed |= Self::write(values, cell, new);
        }
        changed
    }

    #[inline(always)]
    pub fn intersects(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    pub(super) fn includes(self, other: Self) -> bool {
        self | other == self
    }
}

impl BitOr for CellSet {
    type Output = Self;

    #[inline(always)]
    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl BitOrAssign for CellSet {
    #[inline(always)]
    fn bitor_assign(&mut self, other: Self) {
        self.0 |= other.0;
    }
}

/// The cells that one program loads.
pub(super) struct Reads {
    /// The cells that are read through a pointer, and so may be read at any node.
    pub anywhere: CellSet,
    /// The cells that are read at a fixed node, which is given by its position in the frame.
    cells: Vec<(u32, CellSet)>,
    /// The per-port variables that are read at a fixed node and port. Each entry holds the
    /// positions of the node and the port in the frame, the cell of the first port, and the last
    /// port.
    links: Vec<([u32; 2], CellId, u32)>,
}

impl Reads {
    pub const EVERYTHING: Self =
        Self { anywhere: CellSet::ALL, cells: Vec::new(), links: Vec::new() };

    pub fn of(code: &Code) -> Self {
        let mut reads = Self { anywhere: CellSet::default(), ..Self::EVERYTHING };
        let place = |register: Register| {
            let Operation::Frame(place) = code.operations[register as usize] else { return None };
            Some(place)
        };
        for operation in &code.operations {
            match *operation {
                Operation::Load { node, cell } => {
                    reads.add(place(node), CellSet::range(cell.index(), 1));
                }
                Operation::LoadLink { node, first, port, last_port } => {
                    let all = CellSet::range(first.index(), last_port as usize + 1);
                    match place(node).zip(place(port)) {
                        Some(places) => reads.links.push((places.into(), first, last_port)),
                        None => reads.add(place(node), all),
                    }
                }
                Operation::Constant(_)
                | Operation::Frame(_)
                | Operation::Argument(_)
                | Operation::Fact(..)
                | Operation::Lookup(..)
                | Operation::Not(_)
                | Operation::And(..)
                | Operation::Or(..)
                | Operation::Compare(..)
                | Operation::Calculate(..)
                | Operation::UnsignedDivision(..)
                | Operation::HighProduct(..)
                | Operation::Min(..)
                | Operation::Max(..)
                | Operation::Select { .. }
                | Operation::Insert { .. } => {}
            }
        }
        reads
    }

    fn add(&mut self, place: Option<u32>, cells: CellSet) {
        let Some(place) = place else { return self.anywhere |= cells };
        match self.cells.iter_mut().find(|(known, _)| *known == place) {
            Some((_, known)) => *known |= cells,
            None => self.cells.push((place, cells)),
        }
    }

    /// Returns each node that the program reads when it runs with `frame`, with the cells read
    /// there. A node may be `none`.
    pub fn given<'a>(&'a self, frame: &'a [Value]) -> impl Iterator<Item = (Value, CellSet)> + 'a {
        let at = |place: u32| frame[place as usize];
        let links = self.links.iter().map(move |&([node, port], first, last)| {
            (at(node), CellSet::range(first.index() + (at(port) as usize).min(last as usize), 1))
        });
        self.cells.iter().map(move |&(node, cells)| (at(node), cells)).chain(links)
    }
}
