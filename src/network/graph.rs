//! The communication graph, with each node's neighbors in port order.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::{Mutex, OnceLock};

use petgraph::unionfind::UnionFind;

use super::Node;
use super::weights::{Weight, Weights};
use crate::error::{Error, Result};
use crate::lang::reach::Reach;
use crate::text::{grouped, listing, nearest};

/// Where a user wants a node drawn, with y growing upward.
pub type Position = (f64, f64);

pub const MAX_NODES: u64 = 5_000_000;
pub const MAX_EDGES: u64 = 20_000_000;

/// The family that a network came from, which decides how it is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    Ring,
    Chain,
    Star,
    Complete,
    Tree,
    Grid { width: usize, height: usize },
    Torus { width: usize, height: usize },
    Hypercube,
    Other,
}

/// The order of the nodes along `succ`.
#[derive(Clone, Debug, Default)]
pub enum Orientation {
    #[default]
    None,
    Chain(Vec<Node>),
    Ring(Vec<Node>),
}

/// A network given by its nodes and edges. An edge may be repeated in either direction, but may not
/// be a self-loop.
#[derive(Clone, Debug, Default)]
pub struct Explicit {
    pub names: Vec<String>,
    pub edges: Vec<(u32, u32)>,
    pub weights: Vec<Weight>,
    pub orientation: Orientation,
}

#[derive(Debug)]
pub struct Network {
    shape: Shape,
    /// The names of the nodes. This is empty if they are `p0`, `p1` and so on.
    names: Vec<String>,
    by_name: HashMap<String, Node>,
    /// The neighbors of node i are `ports[starts[i]..starts[i + 1]]`.
    starts: Vec<u32>,
    ports: Vec<Node>,
    /// Each node's `pred` and `succ`; empty without an orientation.
    sides: Vec<[i32; 2]>,
    weights: Weights,
    /// The position of each node. This is empty if no node has a position.
    positions: Vec<Option<Position>>,
    max_degree: usize,
    pub(super) diameter: OnceLock<usize>,
    /// A cache of the distances from each node at which `distance` has started a search.
    pub(super) distances: Mutex<HashMap<Node, Vec<u32>>>,
}

pub(super) fn require_within_limits(nodes: u128, edges: u128) -> Result<()> {
    for (count, limit, noun) in [(nodes, MAX_NODES, "nodes"), (edges, MAX_EDGES, "edges")] {
        if count > u128::from(limit) {
            let message = format!("this network passes the limit of {} {noun}", grouped(limit));
            return Err(Error::new(message).help("use a smaller network"));
        }
    }
    Ok(())
}

impl Network {
    pub fn explicit(given: Explicit) -> Result<Self> {
        let Explicit { names, edges, weights, orientation } = given;
        require_within_limits(names.len() as u128, edges.len() as u128)?;
        if names.is_empty() {
            return Err(Error::new("the network has no nodes").help("list at least one edge"));
        }
        let mut parts = UnionFind::new(names.len());
        for &(a, b) in &edges {
            parts.union(a, b);
        }
        let mut apart = (1..names.len()).filter(|&node| !parts.equiv(0, node as u32)).peekable();
        if apart.peek().is_some() {
            let apart = listing(apart.map(|node| &names[node]), 5);
            let message =
                format!("the graph is disconnected: no path from {} to {apart}", names[0]);
            return Err(Error::new(message).help("add an edge between its parts"));
        }
        let mut network = Self::connected(Shape::Other, names.len(), &edges, orientation);
        network.by_name = names.iter().cloned().zip(Node::range(names.len())).collect();
        network.names = names;
        network.weights = Weights::new(weights);
        Ok(network)
    }

    /// Builds a network from edges that are known to connect all `size` nodes.
    pub fn connected(
        shape: Shape,
        size: usize,
        edges: &[(u32, u32)],
        orientation: Orientation,
    ) -> Self {
        let mut arcs: Vec<_> = edges.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).collect();
        arcs.sort_unstable();
        arcs.dedup();
        let mut starts = vec![0; size + 1];
        for &(from, _) in &arcs {
            starts[from as usize + 1] += 1;
        }
        let max_degree = starts.iter().max().map_or(0, |&degree| degree as usize);
        for node in 0..size {
            starts[node + 1] += starts[node];
        }
        let ports = arcs.into_iter().map(|(_, to)| to.into()).collect();
        let mut network = Self {
            shape,
            names: Vec::new(),
            by_name: HashMap::new(),
            starts,
            ports,
            sides: Vec::new(),
            weights: Weights::default(),
            positions: Vec::new(),
            max_degree,
            diameter: OnceLock::new(),
            distances: Mutex::default(),
        };
        network.orient(orientation);
        network
    }

    fn orient(&mut self, orientation: Orientation) {
        let (order, is_ring) = match orientation {
            Orientation::None => return,
            Orientation::Chain(order) => (order, false),
            Orientation::Ring(order) => (order, true),
        };
        self.sides = vec![[-1; 2]; self.len()];
        let closing = is_ring.then(|| [order[order.len() - 1], order[0]]);
        for [from, to] in order.windows(2).map(|pair| [pair[0], pair[1]]).chain(closing) {
            self.sides[from][1] = to.index() as i32;
            self.sides[to][0] = from.index() as i32;
        }
        if is_ring {
            for node in order {
                let sides = self.sides[node].map(|side| Node::from_value(side.into()));
                self.reorder_ports(node, &sides);
            }
        }
    }

    /// Puts a node's neighbors in `order`. Returns false, and changes nothing, unless `order` lists
    /// each neighbor exactly once.
    pub fn reorder_ports(&mut self, node: Node, order: &[Node]) -> bool {
        let ports =
            &mut self.ports[self.starts[node] as usize..self.starts[node.index() + 1] as usize];
        let sorted = |list: &[Node]| {
            let mut list = list.to_vec();
            list.sort_unstable();
            list
        };
        let fits = sorted(ports) == sorted(order);
        if fits {
            ports.copy_from_slice(order);
        }
        fits
    }

    pub fn shape(&self) -> Shape {
        self.shape
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    #[inline]
    pub fn nodes(
        &self,
    ) -> impl ExactSizeIterator<Item = Node> + DoubleEndedIterator + Clone + use<> {
        Node::range(self.len())
    }

    pub fn edge_count(&self) -> usize {
        self.ports.len() / 2
    }

    /// Returns each edge once, with the lower node first.
    pub fn edges(&self) -> impl Iterator<Item = (Node, Node)> {
        self.nodes().flat_map(|a| self.neighbors(a).filter(move |&b| a < b).map(move |b| (a, b)))
    }

    pub fn weights(&self) -> &Weights {
        &self.weights
    }

    pub fn positions(&self) -> &[Option<Position>] {
        &self.positions
    }

    pub fn with_positions(self, positions: Vec<Option<Position>>) -> Self {
        Self { positions, ..self }
    }

    pub fn max_degree(&self) -> usize {
        self.max_degree
    }

    #[inline]
    pub fn ports(&self, node: Node) -> &[Node] {
        &self.ports[self.starts[node] as usize..self.starts[node.index() + 1] as usize]
    }

    pub fn neighbors(&self, node: Node) -> impl ExactSizeIterator<Item = Node> + Clone + use<'_> {
        self.ports(node).iter().copied()
    }

    /// Returns the nodes that have `node` as a neighbor.
    pub fn readers(&self, node: Node) -> &[Node] {
        self.ports(node)
    }

    /// Returns the nodes that read `node` or that it reads. Two such nodes are *in conflict*.
    #[inline]
    pub fn in_conflict_with(
        &self,
        node: Node,
    ) -> impl ExactSizeIterator<Item = Node> + Clone + use<'_> {
        self.neighbors(node)
    }

    /// Returns each pair of nodes in conflict once, with the lower node first.
    pub fn conflicts(&self) -> impl Iterator<Item = (Node, Node)> {
        self.edges()
    }

    pub fn is_oriented(&self) -> bool {
        !self.sides.is_empty()
    }

    /// Returns `pred` and `succ` of a node, with -1 for `none`.
    #[inline]
    pub fn sides(&self, node: Node) -> [i32; 2] {
        self.sides.get(node.index()).copied().unwrap_or([-1; 2])
    }

    pub fn pred(&self, node: Node) -> Option<Node> {
        Node::pointed_to(self.sides(node)[0].into())
    }

    pub fn succ(&self, node: Node) -> Option<Node> {
        Node::pointed_to(self.sides(node)[1].into())
    }

    /// Returns a node's name as the user wrote it. Pass it through `text::printable` for a
    /// terminal.
    pub fn name(&self, node: Node) -> Cow<'_, str> {
        self.names.get(node.index()).map_or_else(|| format!("p{node}").into(), |name| name.into())
    }

    pub fn find(&self, name: &str) -> Option<Node> {
        if !self.names.is_empty() {
            return self.by_name.get(name).copied();
        }
        let node = Node::from(name.strip_prefix('p')?.parse::<u32>().ok()?);
        (node.index() < self.len() && self.name(node) == name).then_some(node)
    }

    /// Returns a spelling of `none` that is not the name of a node.
    pub fn none_spelled(&self) -> &'static str {
        let spellings = ["none", "⊥", "⟂", "NONE", "None"];
        spellings.into_iter().find(|spelling| self.find(spelling).is_none()).unwrap_or("nONE")
    }

    pub fn node(&self, name: &str) -> Result<Node> {
        self.find(name).ok_or_else(|| {
            let known = || self.nodes().map(|node| self.name(node));
            let near = nearest(name, &self.names).map(|near| format!("did you mean `{near}`?"));
            let help = near.unwrap_or_else(|| format!("the nodes are {}", listing(known(), 12)));
            Error::new(format!("unknown node `{name}`")).help(help)
        })
    }

    /// Fills `found` with `node` and the nodes within `reach` of it, in node order.
    pub fn within(&self, node: Node, reach: Reach, found: &mut Vec<Node>) {
        self.gather(node, reach, Self::ports, found);
    }

    /// Fills `found` with `node` and the nodes that have it within `reach`, in node order. For
    /// example, if every node reads its `pred`, then a node is read by its `succ`.
    pub fn readers_within(&self, node: Node, reach: Reach, found: &mut Vec<Node>) {
        self.gather(
            node,
            Reach { pred: reach.succ, succ: reach.pred, ..reach },
            Self::readers,
            found,
        );
    }

    fn gather(
        &self,
        node: Node,
        reach: Reach,
        next: fn(&Self, Node) -> &[Node],
        found: &mut Vec<Node>,
    ) {
        found.clear();
        found.push(node);
        found.extend(self.pred(node).filter(|_| reach.pred));
        found.extend(self.succ(node).filter(|_| reach.succ));
        for ring in 0..reach.radius {
            for index in 0..if ring == 0 { 1 } else { found.len() } {
                found.extend(next(self, found[index]));
            }
        }
        found.sort_unstable();
        found.dedup();
    }
}
