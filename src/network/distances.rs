//! Distances between nodes, computed with petgraph's breadth-first search.

use std::iter::Copied;
use std::slice::Iter;
use std::sync::PoisonError;

use fixedbitset::FixedBitSet;
use petgraph::visit::{Bfs, GraphBase, IntoNeighbors, VisitMap, Visitable};

use super::Node;
use super::graph::{Network, Shape};
use crate::error::{Error, Result};

/// The maximum number of edges that all searches for `dist`, or for `diameter`, may visit together.
const MAX_DISTANCE_WORK: usize = 200_000_000;

impl GraphBase for Network {
    type NodeId = Node;
    type EdgeId = (Node, Node);
}

impl<'a> IntoNeighbors for &'a Network {
    type Neighbors = Copied<Iter<'a, Node>>;

    fn neighbors(self, node: Node) -> Self::Neighbors {
        self.ports(node).iter().copied()
    }
}

pub struct Visited(FixedBitSet);

impl VisitMap<Node> for Visited {
    fn visit(&mut self, node: Node) -> bool {
        !self.0.put(node.index())
    }

    fn is_visited(&self, node: &Node) -> bool {
        self.0.contains(node.index())
    }

    fn unvisit(&mut self, node: Node) -> bool {
        let was_visited = self.is_visited(&node);
        self.0.remove(node.index());
        was_visited
    }
}

impl Visitable for Network {
    type Map = Visited;

    fn visit_map(&self) -> Visited {
        Visited(FixedBitSet::with_capacity(self.len()))
    }

    fn reset_map(&self, map: &mut Visited) {
        *map = self.visit_map();
    }
}

impl Network {
    /// Returns the distance from `source` to each node.
    pub fn distances_from(&self, source: Node) -> Vec<u32> {
        let mut distances = vec![u32::MAX; self.len()];
        let mut search = Bfs::new(self, source);
        distances[source] = 0;
        while let Some(node) = search.next(self) {
            let further = distances[node] + 1;
            self.neighbors(node).for_each(|other| distances[other] = distances[other].min(further));
        }
        distances
    }

    pub fn distance(&self, a: Node, b: Node) -> Result<usize> {
        let mut rows = self.distances.lock().unwrap_or_else(PoisonError::into_inner);
        for (from, to) in [(a, b), (b, a)] {
            if let Some(row) = rows.get(&from) {
                return Ok(row[to] as usize);
            }
        }
        if (rows.len() + 2) * 2 * self.edge_count() > MAX_DISTANCE_WORK {
            let message = "this network is too large for `dist` between so many pairs";
            return Err(
                Error::new(message).help("measure from one node, as in `dist(nodes[0], p)`")
            );
        }
        // Either argument may be the one that stays fixed over a loop, so keep both rows.
        rows.insert(b, self.distances_from(b));
        Ok(rows.entry(a).or_insert_with(|| self.distances_from(a))[b] as usize)
    }

    pub fn diameter(&self) -> Result<usize> {
        if let Some(&known) = self.diameter.get() {
            return Ok(known);
        }
        let farthest = |from| {
            let distances = self.distances_from(from).into_iter();
            distances.zip(self.nodes()).max().unwrap_or((0, from))
        };
        let (diameter, _) = match self.shape() {
            // In these shapes, the first node is an end of a longest shortest path.
            Shape::Ring | Shape::Complete | Shape::Hypercube => farthest(Node::FIRST),
            Shape::Grid { .. } | Shape::Torus { .. } => farthest(Node::FIRST),
            _ if self.edge_count() + 1 == self.len() => farthest(farthest(Node::FIRST).1),
            _ if self.len() * 2 * self.edge_count() <= MAX_DISTANCE_WORK => {
                self.nodes().map(farthest).max().unwrap_or((0, Node::FIRST))
            }
            _ => {
                let message = "this network is too large to compute its `diameter`";
                return Err(Error::new(message).help("give a bound as a param, or use `N`"));
            }
        };
        Ok(*self.diameter.get_or_init(|| diameter as usize))
    }
}
