//! The graph of a space in which a step weighs as much as its number of moves.

use crate::check::space::{Cursor, Distribution, Edges, Graph, Index, Size, Space};
use crate::error::Result;
use crate::progress::Progress;
use crate::schedule::WeightedSets;

pub struct ByMoves<'a>(pub &'a Space);

impl Graph for ByMoves<'_> {
    fn size(&self) -> Size {
        self.0.size()
    }

    fn edges<'a>(&'a self, progress: &'a Progress) -> Box<dyn Edges<'a> + Send + 'a> {
        let cursor = Cursor::new(self.0, progress);
        Box::new(Steps { graph: self, cursor, sets: WeightedSets::default() })
    }
}

struct Steps<'a> {
    graph: &'a ByMoves<'a>,
    cursor: Cursor<'a>,
    sets: WeightedSets,
}

impl<'a> Edges<'a> for Steps<'a> {
    fn graph(&self) -> &'a dyn Graph {
        self.graph
    }

    fn progress(&self) -> &'a Progress {
        self.cursor.progress
    }

    fn distribution(&mut self, index: Index) -> Result<Distribution<'_>> {
        let space = self.graph.0;
        let enabled = &self.cursor.enabled_moves(index)?.enabled;
        let mut weight = 0.0;
        self.sets.for_each(space.daemon, enabled, space.system().network(), |movers, chance| {
            weight += chance * movers.len() as f64;
        });
        let (targets, chances) = self.cursor.distribution(index)?;
        Ok(Distribution { targets, chances, weight })
    }
}
