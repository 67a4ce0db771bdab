//! Computes where the nodes of a network are drawn. The screen and the exported figures scale the
//! same layout.

mod lattice;
mod stress;
#[cfg(test)]
mod tests;
mod tree;

use std::f64::consts::TAU;
use std::str::FromStr;

use super::{Network, Node, Shape};
use crate::error::{Error, Result};
use crate::sort;
use crate::text::suggest;

pub use tree::Rooted;

/// A point in a layout. y grows downward, and neighbors are about 1 apart.
pub type Point = (f64, f64);

/// A network with more nodes than this gets only a rough layout, unless it has a regular shape.
pub const MOST_NODES_OF_NO_SHAPE: usize = 150;
const MOST_DENSE_NODES_ON_A_CIRCLE: usize = 24;

/// The layout that a user asks for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LayoutKind {
    /// Uses the user's positions if there are any, and otherwise the layout that suits the
    /// network's shape.
    #[default]
    Auto,
    Circle,
    Tree,
    Free,
}

impl LayoutKind {
    const ALL: [Self; 4] = [Self::Auto, Self::Circle, Self::Tree, Self::Free];

    pub fn name(self) -> &'static str {
        ["auto", "circle", "tree", "free"][self as usize]
    }

    pub fn next(self) -> Self {
        Self::ALL[(self as usize + 1) % Self::ALL.len()]
    }
}

impl FromStr for LayoutKind {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self> {
        Self::ALL.into_iter().find(|kind| kind.name().eq_ignore_ascii_case(name)).ok_or_else(|| {
            let help = suggest(name, Self::ALL.map(Self::name));
            Error::new(format!("unknown layout `{name}`")).help(help)
        })
    }
}

pub enum Layout {
    /// A ring's nodes, clockwise.
    Ring(Vec<Node>),
    Chain(Vec<Node>),
    /// The nodes of any network, clockwise from the top.
    Circle(Vec<Node>),
    /// Each node's column and row. An edge between cells that do not touch wraps around.
    Lattice(Vec<(i32, i32)>),
    /// A spanning tree.
    Tree(Rooted),
    /// Points that may be moved to make room.
    Free(Vec<Point>),
    /// Points that the user gave.
    Placed(Vec<Point>),
}

impl Layout {
    /// The layout's nodes are those of the network's outline.
    pub fn of(network: &Network, kind: LayoutKind) -> Self {
        let network = network.outline();
        let nodes = network.len();
        let edges = network.edge_count();
        let is_ring = network.max_degree() == 2 && edges == nodes;
        let is_dense = nodes <= MOST_DENSE_NODES_ON_A_CIRCLE && 3 * edges > nodes * (nodes - 1);
        let is_placed = !network.positions().is_empty();
        match kind {
            LayoutKind::Circle if is_ring && nodes > MOST_NODES_OF_NO_SHAPE => {
                Self::Ring(depth_first(network, Node::FIRST))
            }
            LayoutKind::Circle => Self::Circle(depth_first(network, Node::FIRST)),
            LayoutKind::Tree => Self::Tree(Rooted::spanning(network)),
            LayoutKind::Free => Self::Free(stress::free(network)),
            LayoutKind::Auto if is_placed && nodes <= MOST_NODES_OF_NO_SHAPE => {
                Self::Placed(stress::around_positions(network))
            }
            LayoutKind::Auto if is_ring && !matches!(network.shape(), Shape::Grid { .. }) => {
                Self::Ring(depth_first(network, Node::FIRST))
            }
            LayoutKind::Auto if edges < nodes && network.max_degree() <= 2 => {
                let is_start =
                    |&node: &Node| network.ports(node).len() < 2 && network.pred(node).is_none();
                let start = network.nodes().find(is_start).unwrap_or(Node::FIRST);
                Self::Chain(depth_first(network, start))
            }
            LayoutKind::Auto if edges < nodes => Self::Tree(Rooted::spanning(network)),
            LayoutKind::Auto => match lattice::cells(network) {
                Some(cells) => Self::Lattice(cells),
                None if is_placed => Self::Placed(stress::around_positions(network)),
                None if is_dense => Self::Circle(depth_first(network, Node::FIRST)),
                None => Self::Free(stress::free(network)),
            },
        }
    }

    /// Returns the point of each node of `network`, whose layout this is. A node that has joined
    /// goes to a free point near its neighbors.
    pub fn points_of(&self, network: &Network) -> Vec<Point> {
        let outline = self.points();
        let mut taken = outline.clone();
        let gap = |points: &[Point], at: Point| {
            points.iter().map(|it| (it.0 - at.0).hypot(it.1 - at.1)).fold(f64::MAX, f64::min)
        };
        let unit =
            outline.split_first().map_or(1.0, |(&first, rest)| gap(rest, first).min(1.0)).max(1e-3);
        let mut points: Vec<Point> = Vec::new();
        for (node, place) in Node::enumerate(network.places_in_outline()) {
            points.push(place.map(|place| outline[place]).unwrap_or_else(|| {
                let near: Vec<_> = network
                    .in_conflict_with(node)
                    .filter_map(|it| points.get(it.index()))
                    .collect();
                let count = near.len().max(1) as f64;
                let center = near
                    .iter()
                    .fold((0.0, 0.0), |sum, it| (sum.0 + it.0 / count, sum.1 + it.1 / count));
                let spiral = (0..).map(|turn| {
                    let (sine, cosine) = (2.4 * f64::from(turn)).sin_cos();
                    let radius = 0.3 * unit * f64::from(turn).sqrt();
                    (center.0 + radius * sine, center.1 + radius * cosine)
                });
                let free =
                    spiral.into_iter().find(|&at| gap(&taken, at) >= 0.8 * unit).unwrap_or(center);
                taken.push(free);
                free
            }));
        }
        points
    }

    /// Returns each node's point, for a drawing of unlimited size.
    pub fn points(&self) -> Vec<Point> {
        let on_circle = |place: f64, places: usize| {
            let (sine, cosine) = (TAU * place / places as f64).sin_cos();
            (sine, -cosine)
        };
        let arrange = |size: usize, order: &[Node], point: &dyn Fn(f64) -> Point| {
            let mut points = vec![(0.0, 0.0); size];
            order.iter().zip(0..).for_each(|(&node, place)| points[node] = point(place.into()));
            points
        };
        match self {
            Self::Ring(order) | Self::Circle(order) => {
                arrange(order.len(), order, &|place| on_circle(place, order.len()))
            }
            Self::Chain(order) => arrange(order.len(), order, &|place| (place, 0.0)),
            Self::Lattice(cells) => cells.iter().map(|&(x, y)| (x.into(), y.into())).collect(),
            Self::Tree(tree) => match tree.star_leaves() {
                Some(leaves) => {
                    arrange(leaves.len() + 1, leaves, &|it| on_circle(it, leaves.len()))
                }
                None => {
                    let across = tree.centered(|rank| 16 * rank).into_iter();
                    across.zip(&tree.depth).map(|(x, &y)| (f64::from(x) / 16.0, y.into())).collect()
                }
            },
            Self::Free(points) | Self::Placed(points) => points.clone(),
        }
    }
}

/// Returns the nodes in depth-first order. The search tries `succ` first, and then the lowest
/// neighbor.
fn depth_first(network: &Network, start: Node) -> Vec<Node> {
    let mut order = Vec::new();
    let mut seen = vec![false; network.len()];
    let mut stack = vec![start];
    while let Some(node) = stack.pop() {
        if !std::mem::replace(&mut seen[node], true) {
            order.push(node);
            let waiting = stack.len();
            stack.extend(network.neighbors(node).filter(|&next| !seen[next]));
            sort::by(&mut stack[waiting..], |a, b| b.cmp(a));
            stack.extend(network.succ(node));
        }
    }
    order
}

/// Returns the distance from `source` to each node.
fn hops(network: &Network, source: Node) -> Vec<i32> {
    network.distances_from(source).into_iter().map(|distance| distance as i32).collect()
}

/// Returns the first node with the greatest distance.
fn farthest(hops: &[i32]) -> Node {
    Node::range(hops.len()).rev().max_by_key(|&node| hops[node]).unwrap_or(Node::FIRST)
}

/// Returns two opposite corners of the bounding box of the points.
pub fn extent(points: &[Point]) -> (Point, Point) {
    let widen = |(low, high): (Point, Point), p: &Point| {
        ((low.0.min(p.0), low.1.min(p.1)), (high.0.max(p.0), high.1.max(p.1)))
    };
    points.iter().fold(((f64::MAX, f64::MAX), (f64::MIN, f64::MIN)), widen)
}
