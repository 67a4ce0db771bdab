//! Keeps track of the edges that a file writes as arrows. A network is undirected unless its topology
//! says `directed`, so the user must be told when their direction is lost.

use std::collections::HashSet;
use std::ops::Range;

use super::{Format, GraphFile};
use crate::error::{Error, Warning};
use crate::network::Weight;

impl GraphFile {
    /// Records that the edges with these indexes were written as arrows.
    pub(super) fn mark_arrows(&mut self, edges: Range<usize>) {
        self.arrows.grow(edges.end);
        self.arrows.insert_range(edges);
    }

    /// Returns whether the edge with this index runs one way in a directed network. Where a file has
    /// no way to tell, or makes no use of it, every edge does.
    fn is_one_way(&self, index: usize) -> bool {
        let can_tell = match self.format {
            Format::Dot
            | Format::GraphMl
            | Format::Gml
            | Format::Graph6
            | Format::Dimacs
            | Format::Pajek
            | Format::MatrixMarket => true,
            Format::Metis | Format::Tgf | Format::Matrix | Format::AdjacencyList => false,
            Format::EdgeList => !self.arrows.is_empty(),
        };
        !can_tell || self.arrows.contains(index)
    }

    /// Returns the arrows and their weights for a directed network. An undirected edge becomes two arrows.
    pub fn as_arrows(&self) -> (Vec<(u32, u32)>, Vec<Weight>) {
        let edges = self.edges.iter().enumerate();
        let two_way: HashSet<_> =
            edges.filter(|&(index, _)| !self.is_one_way(index)).map(|(_, &edge)| edge).collect();
        let back =
            self.weights.iter().filter(|it| two_way.contains(&it.ends())).map(Weight::reversed);
        (
            self.edges.iter().copied().chain(two_way.iter().map(|&(a, b)| (b, a))).collect(),
            self.weights.iter().cloned().chain(back).collect(),
        )
    }

    /// Returns a warning if a file that is read as directed has only undirected edges.
    pub fn lacking_arrows(&self) -> Option<Warning> {
        let lacks =
            !self.edges.is_empty() && !(0..self.edges.len()).any(|index| self.is_one_way(index));
        let error = Error::new(format!(
            "{} has only undirected edges, so each became an arrow both ways",
            self.name
        ));
        lacks.then(|| {
            Warning(error.help(
                "write the edges as arrows, such as `a -> b` in DOT, or leave out `directed`",
            ))
        })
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
        let help = "to keep the arrows, add --directed or write the topology `{file: FILE, directed: true}`; \
            if the direction does not matter, confirm that with `directed: false`";
        Some(Warning(Error::new(message).help(help)))
    }
}
