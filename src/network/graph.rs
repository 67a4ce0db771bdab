//! The communication graph, with each node's neighbors in port order.

use std::borrow::Cow;
use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use super::Node;
use super::adjacency::Adjacency;
use super::distances::Distances;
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

/// A network given by its nodes and edges. An edge may be repeated, but may not be a self-loop.
#[derive(Clone, Debug, Default)]
pub struct Explicit {
    pub names: Vec<String>,
    pub edges: Vec<(u32, u32)>,
    pub weights: Vec<Weight>,
    pub orientation: Orientation,
    /// Whether an edge `(a, b)` is an arrow, which lets b read a and not a read b.
    pub is_directed: bool,
}

/// What a directed network keeps beside the nodes that each node reads.
#[derive(Debug)]
struct Arrows {
    readers: Adjacency,
    in_conflict: Adjacency,
}

#[derive(Debug)]
pub struct Network {
    shape: Shape,
    /// The names of the nodes. This is empty if they are `p0`, `p1` and so on.
    names: Vec<String>,
    by_name: HashMap<String, Node>,
    /// The nodes that each node reads.
    ports: Adjacency,
    arrows: Option<Box<Arrows>>,
    is_connected: bool,
    /// Each node's `pred` and `succ`; empty without an orientation.
    sides: Vec<[i32; 2]>,
    weights: Weights,
    /// The position of each node. This is empty if no node has a position.
    positions: Vec<Option<Position>>,
    max_degree: usize,
    pub(super) distances: Distances,
    /// See `Network::outline`. This holds `None` if the network is its own outline.
    pub(super) outline: OnceLock<Option<Arc<Self>>>,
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
        let Explicit { names, edges, weights, orientation, is_directed } = given;
        require_within_limits(names.len() as u128, edges.len() as u128)?;
        if names.is_empty() {
            return Err(Error::new("the network has no nodes").help("list at least one edge"));
        }
        let size = names.len();
        let mut network =
            Self::connected(Shape::Other, size, &edges, orientation).with_names(names);
        network.is_connected = network.parts().iter().all(|&first| first == Node::FIRST);
        if is_directed {
            let ports = Adjacency::new(size, edges.iter().map(|&(from, to)| (to, from)).collect());
            network.max_degree = ports.longest();
            let in_conflict = std::mem::replace(&mut network.ports, ports);
            network.arrows =
                Some(Arrows { readers: Adjacency::new(size, edges), in_conflict }.into());
        }
        network.weights = Weights::new(weights, is_directed);
        Ok(network)
    }

    pub(super) fn with_names(self, names: Vec<String>) -> Self {
        let by_name = names.iter().cloned().zip(Node::range(names.len())).collect();
        Self { names, by_name, ..self }
    }

    /// Builds an undirected network from edges that are known to connect all `size` nodes.
    pub fn connected(
        shape: Shape,
        size: usize,
        edges: &[(u32, u32)],
        orientation: Orientation,
    ) -> Self {
        let ports =
            Adjacency::new(size, edges.iter().flat_map(|&(a, b)| [(a, b), (b, a)]).collect());
        let mut network = Self {
            shape,
            names: Vec::new(),
            by_name: HashMap::new(),
            max_degree: ports.longest(),
            ports,
            arrows: None,
            is_connected: true,
            sides: Vec::new(),
            weights: Weights::default(),
            positions: Vec::new(),
            distances: Distances::default(),
            outline: OnceLock::new(),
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
        let ports = self.ports.of_mut(node);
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
        self.ports.len()
    }

    #[inline]
    pub fn nodes(
        &self,
    ) -> impl ExactSizeIterator<Item = Node> + DoubleEndedIterator + Clone + use<> {
        Node::range(self.len())
    }

    #[inline]
    pub fn is_directed(&self) -> bool {
        self.arrows.is_some()
    }

    /// Returns whether the nodes hang together, if any arrows are ignored.
    pub fn is_connected(&self) -> bool {
        self.is_connected
    }

    /// In a directed network, this counts the arrows.
    pub fn edge_count(&self) -> usize {
        self.ports.item_count() / if self.is_directed() { 1 } else { 2 }
    }

    /// Returns each edge once, with the lower node first. In a directed network, it returns each
    /// arrow with its start first.
    pub fn edges(&self) -> impl Iterator<Item = (Node, Node)> {
        let is_listed = |&(a, b): &(Node, Node)| a < b || self.is_directed();
        self.nodes().flat_map(|a| self.readers(a).iter().map(move |&b| (a, b))).filter(is_listed)
    }

    /// Returns whether `b` reads `a`.
    pub fn has_edge(&self, a: Node, b: Node) -> bool {
        self.ports(b).contains(&a)
    }

    pub fn weights(&self) -> &Weights {
        &self.weights
    }

    /// Returns the integer weight between two nodes in conflict. If the two arrows between them
    /// differ, it returns both, with that from `a` to `b` first.
    pub fn weights_in_words(&self, a: Node, b: Node) -> String {
        let ways = [(a, b), (b, a)].into_iter().filter(|&(a, b)| self.has_edge(a, b));
        let mut weights: Vec<_> =
            ways.map(|(a, b)| self.weights.integer(a, b).to_string()).collect();
        weights.dedup();
        weights.join("/")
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
        self.ports.of(node)
    }

    pub fn neighbors(&self, node: Node) -> impl ExactSizeIterator<Item = Node> + Clone + use<'_> {
        self.ports(node).iter().copied()
    }

    /// Returns the nodes that have `node` as a neighbor.
    pub fn readers(&self, node: Node) -> &[Node] {
        self.arrows.as_ref().map_or(&self.ports, |it| &it.readers).of(node)
    }

    /// Returns the nodes that read `node` or that it reads. Two such nodes are *in conflict*.
    #[inline]
    pub fn in_conflict_with(
        &self,
        node: Node,
    ) -> impl ExactSizeIterator<Item = Node> + Clone + use<'_> {
        self.arrows.as_ref().map_or(&self.ports, |it| &it.in_conflict).of(node).iter().copied()
    }

    /// Returns each pair of nodes in conflict once, with the lower node first.
    pub fn conflicts(&self) -> impl Iterator<Item = (Node, Node)> {
        self.nodes()
            .flat_map(|a| self.in_conflict_with(a).filter(move |&b| a < b).map(move |b| (a, b)))
    }

    pub fn conflict_count(&self) -> usize {
        self.arrows.as_ref().map_or(&self.ports, |it| &it.in_conflict).item_count() / 2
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
