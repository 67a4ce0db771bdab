//! The interface on which components and expectations are computed. A space is such a graph, and so
//! is its product with the nodes that a round awaits.

use std::ops::Range;

use super::codec::Index;
use super::thresholds::Thresholds;
use crate::error::Result;
use crate::progress::Progress;

/// A directed graph with probabilities on its edges, whose vertices are numbered from 0.
pub trait Graph: Sync {
    fn size(&self) -> Size;

    /// Returns a reader of the edges. Each thread needs its own.
    fn edges<'a>(&'a self, progress: &'a Progress) -> Box<dyn Edges<'a> + Send + 'a>;
}

/// What an algorithm needs to know of a graph before it reads any edge.
#[derive(Clone, Copy)]
pub struct Size {
    pub vertices: usize,
    /// An estimate of the number of edges.
    pub edges: f64,
    /// An upper bound on the roundings in the probability of an edge. It is valid for the edges that
    /// have been listed.
    pub roundings: usize,
    pub thresholds: Thresholds,
}

impl Size {
    pub fn indexes(self) -> Range<Index> {
        0..self.vertices as Index
    }
}

/// The edges out of one vertex, under the randomized daemon.
pub struct Distribution<'a> {
    pub targets: &'a [Index],
    pub chances: &'a [f64],
    /// The expected weight of the edge that is taken. If steps are counted, it is 1.
    pub weight: f64,
}

/// Lists the edges of a graph, and holds the buffers for that.
pub trait Edges<'a> {
    fn graph(&self) -> &'a dyn Graph;

    fn progress(&self) -> &'a Progress;

    fn distribution(&mut self, index: Index) -> Result<Distribution<'_>>;

    /// Returns the successors of `index`, possibly with duplicates.
    fn successors(&mut self, index: Index) -> Result<&[Index]> {
        self.distribution(index).map(|it| it.targets)
    }

    /// Calls `visit` with each edge's target, its probability given the daemon's decision, and whether
    /// it is the first edge of that decision. By default the daemon has nothing to decide.
    fn for_each_outcome(
        &mut self,
        index: Index,
        visit: &mut dyn FnMut(Index, f64, bool),
    ) -> Result<()> {
        let Distribution { targets, chances, .. } = self.distribution(index)?;
        (0..targets.len()).for_each(|edge| visit(targets[edge], chances[edge], edge == 0));
        Ok(())
    }
}
