//! Tabulates each node's moves by the states of the nodes that it reads.
//!
//! The tables do not depend on how configurations are numbered or searched.

use super::choices::{Choice, Choices};
use super::codec::{Digit, StateCodec};
use crate::error::Result;
use crate::kernel::{FastEvaluator, Workspace};
use crate::model::EveryWay;
use crate::network::Node;
use crate::parallel;
use crate::progress::Progress;

/// The most rows, and the most items, in all nodes' tables.
pub const MAX_ROWS: u64 = 1 << 23;
/// A table of up to this many rows is always worth making.
pub const SMALL_TABLE: u64 = 1 << 13;

/// Each node's table of moves, if it has one. An empty list means that no node has a table.
pub type Tables = Vec<Option<Table<Choice>>>;

/// A list of items for each combination of the states that one node reads.
#[derive(Debug)]
pub struct Table<T> {
    /// The nodes that are read, with a weight for each. A row's number is the sum of digit times
    /// weight.
    pub weights: Vec<(Node, u32)>,
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Table<T> {
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn row(&self, row: usize) -> &[T] {
        &self.items[self.starts[row] as usize..self.starts[row + 1] as usize]
    }

    #[inline]
    pub fn lookup(&self, digits: &[Digit]) -> &[T] {
        let mut row = 0;
        for &(node, weight) in &self.weights {
            row += digits[node] as usize * weight as usize;
        }
        self.row(row)
    }

    /// Returns the state that `node` has in a row. `radix` is the node's number of states.
    pub fn digit_in(&self, row: usize, node: Node, radix: u64) -> Digit {
        let weight =
            self.weights.iter().find(|&&(read, _)| read == node).map_or(1, |&(_, weight)| weight);
        (row as u64 / u64::from(weight)) % radix
    }
}

/// Returns the weight of each node that `node` reads, and the number of rows in its table.
fn layout(codec: &StateCodec, node: Node) -> (Vec<(Node, u32)>, u64) {
    let mut read = Vec::new();
    let mut weights = Vec::new();
    let mut rows = 1u64;
    codec.system.network().within(node, codec.system.action_reach(), &mut read);
    for other in read {
        weights.push((other, rows as u32));
        rows = rows.saturating_mul(codec.radices[other]);
    }
    (weights, rows)
}

/// Returns the number of rows that the largest table would have.
pub fn most_rows(codec: &StateCodec) -> u64 {
    codec.system.network().nodes().map(|node| layout(codec, node).1).max().unwrap_or(0)
}

/// Returns each node's table of choices, or `None` for a table that would have more than `most`
/// rows. A table has no room for partners, so an algorithm that writes its neighbors gets none.
pub fn moves(
    codec: &StateCodec,
    most: u64,
    progress: &Progress,
) -> Result<Vec<Option<Table<Choice>>>> {
    let system = &codec.system;
    let radices = &codec.radices;
    let table = |node: Node| {
        let (weights, rows) = layout(codec, node);
        if rows > most || system.writes_neighbors() {
            return Ok(None);
        }
        let mut table = Table { weights, starts: vec![0], items: Vec::new() };
        let mut configuration = codec.decode_all(&vec![0; radices.len()]);
        let mut workspace = Workspace::default();
        let mut ways = EveryWay::default();
        let mut choices = Choices::default();
        for row in 0..rows {
            progress.proceed()?;
            for &(other, weight) in &table.weights {
                codec.write(other, row / u64::from(weight) % radices[other], &mut configuration);
            }
            let now = table.digit_in(row as usize, node, radices[node]);
            let mut evaluator =
                FastEvaluator::new(system, &codec.kernels, &configuration, &mut workspace);
            codec.list_choices((&mut evaluator, &mut ways), node, now, &mut choices)?;
            table.items.append(&mut choices.items);
            if table.items.len() as u64 > 2 * MAX_ROWS / radices.len() as u64 {
                return Ok(None);
            }
            table.starts.push(table.items.len() as u32);
        }
        progress.advance(1).map(|()| Some(table))
    };
    progress.begin("tabulating each node's moves", radices.len() as u64);
    // All results are collected first, so that the error reported is that of the earliest node on
    // any number of threads.
    parallel::map(radices.len(), |node| table(Node::new(node))).into_iter().collect()
}
