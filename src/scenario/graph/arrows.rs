//! Keeps track of the edges that a file writes as arrows. A network is undirected, so the user must
//! be told when their direction is lost.

use std::collections::HashSet;
use std::ops::Range;

use super::GraphFile;
use crate::error::{Error, Warning};

impl GraphFile {
    /// Records that the edges with these indexes were written as arrows.
    pub(super) fn mark_arrows(&mut self, edges: Range<usize>) {
        self.arrows.grow(edges.end);
        self.arrows.insert_range(edges);
    }

    /// Returns a warning if some arrow has neither an opposite arrow nor an undirected edge
    /// beside it.
    pub fn dropped_arrows(&self) -> Option<Warning> {
        self.arrows.ones().next()?;
        let mut directions = HashSet::new();
        for (index, &(from, to)) in self.edges.iter().enumerate() {
            directions.insert((from, to));
            directions.extend((!self.arrows.contains(index)).then_some((to, from)));
        }
        let mut arrows = self.arrows.ones().map(|index| self.edges[index]);
        let (from, to) = arrows.find(|&(from, to)| !directions.contains(&(to, from)))?;
        let [from, to] = [from, to].map(|node| &self.names[node as usize]);
        let message = format!(
            "the arrows in {} were read as undirected edges, so `{from}` and `{to}` can read each \
             other although the only arrow is from `{from}` to `{to}`",
            self.name
        );
        let help = "on a ring or a chain, an algorithm can follow the arrows with `pred` and \
                    `succ`; if the direction does not matter, confirm that with the topology \
                    `{file: FILE, oriented: false}`";
        Some(Warning(Error::new(message).help(help)))
    }
}
