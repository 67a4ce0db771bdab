//! The parts of a network, and the plain network that stands in for it where arrows and gaps do
//! not matter: in a drawing, and in the order of the nodes in a diagram.

use std::sync::Arc;

use petgraph::algo::bridges;
use petgraph::graph::{EdgeReference, UnGraph};
use petgraph::unionfind::UnionFind;
use petgraph::visit::EdgeRef;

use super::Node;
use super::graph::{Network, Orientation, Shape};
use crate::error::{Error, Result};
use crate::sort;
use crate::text::listing;

impl Network {
    /// Returns, for each node, the first node of its part. A *part* hangs together if the arrows
    /// are ignored.
    pub fn parts(&self) -> Vec<Node> {
        let mut sets = UnionFind::new(self.len());
        self.conflicts().for_each(|(a, b)| _ = sets.union(a.index(), b.index()));
        let mut firsts = vec![None; self.len()];
        self.nodes().map(|node| *firsts[sets.find_mut(node.index())].get_or_insert(node)).collect()
    }

    pub fn require_connected(&self) -> Result<()> {
        if self.is_connected() {
            return Ok(());
        }
        let parts = self.parts();
        let apart = self.nodes().filter(|&node| parts[node] != Node::FIRST);
        let apart = listing(apart.map(|node| self.name(node)), 5);
        let first = self.name(Node::FIRST);
        Err(Error::new(format!("the graph is disconnected: no path from {first} to {apart}")).help(
            "add an edge between its parts, or write `connected: false` in an algorithm that is meant for such networks",
        ))
    }

    /// Returns the edges whose loss would split their part, sorted and in the form of `edges`.
    pub fn bridges(&self) -> Vec<(Node, Node)> {
        let mut graph = UnGraph::<(), ()>::with_capacity(self.len(), self.conflict_count());
        graph
            .extend_with_edges(self.conflicts().map(|(a, b)| (a.index() as u32, b.index() as u32)));
        let as_listed = |edge: EdgeReference<()>| {
            let [a, b] = [edge.source(), edge.target()].map(|it| Node::new(it.index()));
            match (self.has_edge(a, b), self.has_edge(b, a)) {
                (true, true) => (!self.is_directed()).then_some((a.min(b), a.max(b))),
                (true, false) => Some((a, b)),
                (false, _) => Some((b, a)),
            }
        };
        let mut found: Vec<_> = bridges(&graph).filter_map(as_listed).collect();
        sort::by(&mut found, Ord::cmp);
        found
    }

    /// Returns an undirected, connected network on the same nodes, or `None` if this is one. It has
    /// every edge of this network, and one more from each part to the next.
    pub fn skeleton(&self) -> Option<Self> {
        if !self.is_directed() && self.is_connected() {
            return None;
        }
        let parts = self.parts();
        let mut lasts = vec![None; self.len()];
        self.nodes().for_each(|node| lasts[parts[node]] = Some(node));
        let ends: Vec<_> = self.nodes().filter_map(|first| Some((first, lasts[first]?))).collect();
        let joints = ends.windows(2).map(|two| (two[0].1, two[1].0));
        let edges: Vec<_> = self
            .conflicts()
            .chain(joints)
            .map(|(a, b)| (a.index() as u32, b.index() as u32))
            .collect();
        let names = self.nodes().map(|node| self.name(node).into_owned()).collect();
        let skeleton = Self::connected(Shape::Other, self.len(), &edges, Orientation::None);
        Some(skeleton.with_names(names).with_positions(self.positions().to_vec()))
    }

    /// Returns the network whose layout this network is drawn in. That is its skeleton or, after
    /// a change, the outline from before, so that the nodes keep their places.
    pub fn outline(&self) -> &Self {
        self.outline.get_or_init(|| self.skeleton().map(Arc::new)).as_deref().unwrap_or(self)
    }

    /// Returns each node's counterpart in the outline. A node that has joined has none.
    pub fn places_in_outline(&self) -> Vec<Option<Node>> {
        self.nodes().map(|node| self.outline().find(&self.name(node))).collect()
    }

    pub fn is_own_outline(&self) -> bool {
        std::ptr::eq(self, self.outline())
    }
}
