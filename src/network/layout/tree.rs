//! Lays out a breadth-first spanning tree, with the leaves in a row and each parent centered above
//! its children.

use super::{farthest, hops};
use crate::network::{Network, Node};

/// A star with more leaves than this is drawn with the leaves in a circle around the center.
const MOST_LEAVES_BELOW_A_HUB: usize = 5;

pub struct Rooted {
    /// The nodes in depth-first order, so the root comes first and each subtree is contiguous.
    pub order: Vec<Node>,
    pub children: Vec<Vec<Node>>,
    pub depth: Vec<i32>,
    /// The rank of the first leaf under each node.
    pub first_leaf: Vec<i32>,
    pub leaves: i32,
}

impl Rooted {
    pub(super) fn spanning(network: &Network) -> Self {
        let root = root(network);
        let depth = hops(network, root);
        let mut children = vec![Vec::new(); network.len()];
        for node in network.nodes() {
            let parent = network.neighbors(node).filter(|&it| depth[it] < depth[node]).min();
            parent.into_iter().for_each(|parent| children[parent].push(node));
        }
        let mut order = Vec::new();
        let mut first_leaf = vec![0; network.len()];
        let mut leaves = 0;
        let mut stack = vec![root];
        while let Some(node) = stack.pop() {
            order.push(node);
            first_leaf[node] = leaves;
            leaves += i32::from(children[node].is_empty());
            stack.extend(children[node].iter().rev());
        }
        Self { order, children, depth, first_leaf, leaves }
    }

    pub fn height(&self) -> i32 {
        self.depth.iter().copied().max().unwrap_or(0)
    }

    /// Returns the leaves, if this is a star whose leaves should be drawn in a circle.
    pub fn star_leaves(&self) -> Option<&[Node]> {
        let leaves = &self.children[self.order[0]];
        (leaves.len() + 1 == self.order.len() && leaves.len() > MOST_LEAVES_BELOW_A_HUB)
            .then_some(leaves)
    }

    /// Returns an x coordinate for each node. `of_leaf` gives that of a leaf from its rank. A
    /// parent gets the coordinate of its middle child, or the mean of the middle two.
    pub fn centered(&self, of_leaf: impl Fn(i32) -> i32) -> Vec<i32> {
        let mut places = vec![0; self.order.len()];
        for &node in self.order.iter().rev() {
            places[node] = match &self.children[node][..] {
                [] => of_leaf(self.first_leaf[node]),
                all => {
                    (places[all[(all.len() - 1) / 2]] + places[all[all.len() / 2]]).div_euclid(2)
                }
            };
        }
        places
    }
}

/// Picks the root. That is the first node, which users often mean as the root, unless it is a leaf
/// of a tree or far from the tree's center.
fn root(network: &Network) -> Node {
    if network.edge_count() >= network.len() {
        return Node::FIRST;
    }
    let from_first = hops(network, Node::FIRST);
    let from_end = hops(network, farthest(&from_first));
    let from_other_end = hops(network, farthest(&from_end));
    let height = |node: Node| from_end[node].max(from_other_end[node]);
    let degree = |node: Node| network.ports(node).len();
    let center = network.nodes().min_by_key(|&node| (height(node), usize::MAX - degree(node)));
    center
        .filter(|&center| degree(Node::FIRST) < 2 || height(Node::FIRST) > height(center) + 1)
        .unwrap_or(Node::FIRST)
}
