//! One network of a survey: a graph on the nodes `p0`…, with an order of ports.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::model::Value;
use crate::network::{MAX_SMALL, Network, Node, Orientation, Shape, SmallGraph, members};

/// Each node's neighbors, in port order.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Numbered(Vec<Vec<usize>>);

/// Steps to the next permutation in lexicographic order. After the last one, sorts the items again
/// and returns false.
fn next_permutation(items: &mut [usize]) -> bool {
    let ascent = items.windows(2).rposition(|pair| pair[0] < pair[1]);
    if let Some(ascent) = ascent {
        let above = items.iter().rposition(|&item| item > items[ascent]).unwrap_or(ascent);
        items.swap(ascent, above);
    }
    items[ascent.map_or(0, |ascent| ascent + 1)..].reverse();
    ascent.is_some()
}

impl Numbered {
    /// Returns the network on this graph whose ports are in node order.
    pub fn of(graph: &SmallGraph) -> Self {
        Self(graph.0.iter().map(|&row| members(row).collect()).collect())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn graph(&self) -> SmallGraph {
        SmallGraph(self.0.iter().map(|ports| ports.iter().map(|other| 1 << other).sum()).collect())
    }

    /// Whether the lists describe a connected graph. Lists that were read from a file may not.
    pub fn is_sound(&self) -> bool {
        let is_link = |node: usize, &other: &usize| {
            other != node
                && self
                    .0
                    .get(other)
                    .is_some_and(|back| back.iter().filter(|&&it| it == node).count() == 1)
        };
        self.len() <= MAX_SMALL
            && self
                .0
                .iter()
                .enumerate()
                .all(|(node, ports)| ports.iter().all(|other| is_link(node, other)))
            && self.graph().is_connected()
    }

    pub fn edges(&self) -> Vec<[usize; 2]> {
        let rows = self.graph().0.into_iter().enumerate();
        rows.flat_map(|(a, row)| members(row).filter(move |&b| a < b).map(move |b| [a, b]))
            .collect()
    }

    /// The nodes whose ports are not in node order, with their neighbors.
    pub fn reordered(&self) -> impl Iterator<Item = (usize, &Vec<usize>)> {
        self.0.iter().enumerate().filter(|(_, ports)| !ports.is_sorted())
    }

    pub fn network(&self) -> Network {
        let edges: Vec<_> = self.edges().into_iter().map(|[a, b]| (a as u32, b as u32)).collect();
        let mut network = Network::connected(Shape::Other, self.len(), &edges, Orientation::None);
        for (node, ports) in self.reordered() {
            network.reorder_ports(
                Node::new(node),
                &ports.iter().copied().map(Node::new).collect::<Vec<_>>(),
            );
        }
        network
    }

    /// Adds this network to the hash `before`. The hash is the same on every platform.
    pub fn digest(&self, before: u32) -> u32 {
        let numbers = self.0.iter().flat_map(|ports| ports.iter().chain([&MAX_SMALL]));
        numbers.fold(before, |digest, &number| (digest ^ number as u32).wrapping_mul(0x0100_0193))
    }

    /// Returns a key that sorts smaller networks first.
    pub fn rank(&self) -> impl Ord + '_ {
        (self.len(), self.0.iter().map(Vec::len).sum::<usize>(), self.reordered().count(), &self.0)
    }

    /// Returns this network with every order of its ports. Its own ports must be in node order.
    pub fn port_orders(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |before| {
            let mut next = before.clone();
            next.0.iter_mut().any(|ports| next_permutation(ports)).then_some(next)
        })
    }

    /// Returns a key that two networks share exactly if renumbering turns one into the other, with
    /// its ports and its colors. From a given start, a search that follows the ports in order
    /// numbers all nodes. The key is the least description over all starts.
    pub fn signature(&self, colors: &[Vec<Value>]) -> Vec<Value> {
        let from = |start: usize| {
            let mut order = vec![start];
            let mut signature = Vec::new();
            for next in 0..self.len() {
                let node = order[next];
                signature.push(self.0[node].len() as Value);
                signature.extend(&colors[node]);
                for &other in &self.0[node] {
                    let place = order.iter().position(|&met| met == other);
                    signature.push(place.unwrap_or(order.len()) as Value);
                    order.extend(place.is_none().then_some(other));
                }
            }
            signature
        };
        (0..self.len()).map(from).min().unwrap_or_default()
    }
}

/// Writes the edges and any unsorted ports, as in `0-1 1-2, ports 1: 2 0`.
impl fmt::Display for Numbered {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let edges: Vec<_> = self.edges().into_iter().map(|[a, b]| format!("{a}-{b}")).collect();
        f.write_str(&if edges.is_empty() { "of one node".to_owned() } else { edges.join(" ") })?;
        for (place, (node, ports)) in self.reordered().enumerate() {
            let ports: Vec<_> = ports.iter().map(usize::to_string).collect();
            write!(f, ", {}{node}: {}", if place == 0 { "ports " } else { "" }, ports.join(" "))?;
        }
        Ok(())
    }
}
