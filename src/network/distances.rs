//! Distances between nodes, along the arrows if the network has any.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap, VecDeque};
use std::iter::Copied;
use std::slice::Iter;
use std::sync::{Mutex, OnceLock, PoisonError};

use fixedbitset::FixedBitSet;
use petgraph::visit::{GraphBase, IntoNeighbors, VisitMap, Visitable};

use super::Node;
use super::graph::{Network, Shape};
use crate::error::{Error, Result};
use crate::lang::typed::{Metric, Value};

/// The maximum number of edges that all searches for `dist`, or for `diameter`, may visit together.
const MAX_DISTANCE_WORK: usize = 200_000_000;

/// Whether a search follows the arrows from its source, or goes against them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Direction {
    Along,
    Against,
}

/// The result of one search. The greatest value of its type means that there is no path.
#[derive(Debug)]
enum Row {
    Hops(Vec<u32>),
    Weights(Vec<u64>),
}

impl Row {
    fn at(&self, node: Node) -> Option<Value> {
        match self {
            Self::Hops(row) => (row[node] != u32::MAX).then(|| row[node].into()),
            Self::Weights(row) => row[node].try_into().ok(),
        }
    }
}

/// What has been computed about the distances of a network so far.
#[derive(Debug, Default)]
pub(super) struct Distances {
    diameter: OnceLock<usize>,
    has_all_paths: OnceLock<bool>,
    rows: Mutex<HashMap<(Metric, Direction, Node), Row>>,
}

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
    /// Returns the number of edges from `source` to each node, or `u32::MAX` where no path leads.
    pub fn distances_from(&self, source: Node) -> Vec<u32> {
        self.hops(source, Direction::Along)
    }

    fn next_nodes(&self, node: Node, direction: Direction) -> &[Node] {
        match direction {
            Direction::Along => self.readers(node),
            Direction::Against => self.ports(node),
        }
    }

    fn hops(&self, source: Node, direction: Direction) -> Vec<u32> {
        let mut distances = vec![u32::MAX; self.len()];
        distances[source] = 0;
        let mut waiting = VecDeque::from([source]);
        while let Some(node) = waiting.pop_front() {
            for &next in self.next_nodes(node, direction) {
                if distances[next] == u32::MAX {
                    distances[next] = distances[node] + 1;
                    waiting.push_back(next);
                }
            }
        }
        distances
    }

    /// Runs Dijkstra's search. `require_summable_weights` must have passed.
    fn lightest(&self, source: Node, direction: Direction) -> Vec<u64> {
        let mut distances = vec![u64::MAX; self.len()];
        let mut waiting = BinaryHeap::from([Reverse((0, source))]);
        while let Some(Reverse((distance, node))) = waiting.pop() {
            if distances[node] != u64::MAX {
                continue;
            }
            distances[node] = distance;
            for &next in self.next_nodes(node, direction) {
                let (from, to) =
                    if direction == Direction::Along { (node, next) } else { (next, node) };
                waiting.push(Reverse((distance + self.weights().integer(from, to) as u64, next)));
            }
        }
        distances
    }

    /// Returns an error unless every path's weight is an integer that grows along the path and fits.
    pub fn require_summable_weights(&self) -> Result<()> {
        self.weights().require_integers(|node| self.name(node))?;
        match self.weights().bounds() {
            (lightest @ ..0, _) => Err(Error::new(format!("an edge has the weight {lightest}"))
                .help("`weighted_dist` needs weights of 0 or more")),
            (_, heaviest) if heaviest.checked_mul(self.len() as Value).is_none() => {
                Err(Error::new("the weight of a path could overflow 64 bits")
                    .help("use smaller weights"))
            }
            _ => Ok(()),
        }
    }

    /// Returns whether a path leads from every node to every other.
    pub fn has_all_paths(&self) -> bool {
        let reaches_all = |direction| !self.hops(Node::FIRST, direction).contains(&u32::MAX);
        *self.distances.has_all_paths.get_or_init(|| {
            self.is_connected()
                && (!self.is_directed()
                    || [Direction::Along, Direction::Against].into_iter().all(reaches_all))
        })
    }

    /// Returns the distance from `a` to `b`, or `None` if no path leads there.
    pub fn distance(&self, metric: Metric, a: Node, b: Node) -> Result<Option<Value>> {
        let mut rows = self.distances.rows.lock().unwrap_or_else(PoisonError::into_inner);
        let back = if self.is_directed() { Direction::Against } else { Direction::Along };
        // Either argument may be the one that stays fixed over a loop, so both get a row.
        let keys = [(metric, Direction::Along, a), (metric, back, b)];
        for (key, other) in keys.iter().zip([b, a]) {
            if let Some(row) = rows.get(key) {
                return Ok(row.at(other));
            }
        }
        let size = (2 * self.edge_count()).max(self.len());
        if (rows.len() + 2) * size > MAX_DISTANCE_WORK {
            let message = "this network is too large for `dist` between so many pairs";
            return Err(
                Error::new(message).help("measure from one node, as in `dist(nodes[0], p)`")
            );
        }
        rows.extend(keys.map(|key @ (_, direction, source)| match metric {
            Metric::Hops => (key, Row::Hops(self.hops(source, direction))),
            Metric::Weight => (key, Row::Weights(self.lightest(source, direction))),
        }));
        Ok(rows[&keys[0]].at(b))
    }

    /// Returns the largest finite distance.
    pub fn diameter(&self) -> Result<usize> {
        if let Some(&known) = self.distances.diameter.get() {
            return Ok(known);
        }
        let farthest = |from| {
            let distances = self.distances_from(from).into_iter().zip(self.nodes());
            distances.filter(|&(distance, _)| distance != u32::MAX).max().unwrap_or((0, from))
        };
        let is_tree =
            self.is_connected() && !self.is_directed() && self.edge_count() + 1 == self.len();
        let (diameter, _) = match self.shape() {
            // In these shapes, the first node is an end of a longest shortest path.
            Shape::Ring | Shape::Complete | Shape::Hypercube => farthest(Node::FIRST),
            Shape::Grid { .. } | Shape::Torus { .. } => farthest(Node::FIRST),
            _ if is_tree => farthest(farthest(Node::FIRST).1),
            _ if self.len() * (2 * self.edge_count()).max(self.len()) <= MAX_DISTANCE_WORK => {
                self.nodes().map(farthest).max().unwrap_or((0, Node::FIRST))
            }
            _ => {
                let message = "this network is too large to compute its `diameter`";
                return Err(Error::new(message).help("give a bound as a param, or use `N`"));
            }
        };
        Ok(*self.distances.diameter.get_or_init(|| diameter as usize))
    }
}
