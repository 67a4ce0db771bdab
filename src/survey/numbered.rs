//! One network of a survey: a graph on the nodes `p0`…, with an order of ports.

use std::fmt;
use std::ops::RangeInclusive;

use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::model::Value;
use crate::network::{
    Explicit, MAX_SMALL, Network, Node, Orientation, Shape, SmallGraph, Weight, members,
};

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(from = "Stored", into = "Stored")]
pub struct Numbered {
    /// Each node's neighbors, in port order.
    ports: Vec<Vec<usize>>,
    pub is_directed: bool,
    /// The weight of each of the `edges`, or none at all.
    pub weights: Vec<Value>,
}

/// A network in a shard. Version 1 of that format has only the first form.
#[derive(Serialize, Deserialize)]
#[serde(untagged)]
enum Stored {
    Plain(Vec<Vec<usize>>),
    Full { ports: Vec<Vec<usize>>, directed: bool, weights: Vec<Value> },
}

impl From<Stored> for Numbered {
    fn from(stored: Stored) -> Self {
        match stored {
            Stored::Plain(ports) => Self { ports, is_directed: false, weights: Vec::new() },
            Stored::Full { ports, directed, weights } => {
                Self { ports, is_directed: directed, weights }
            }
        }
    }
}

impl From<Numbered> for Stored {
    fn from(Numbered { ports, is_directed, weights }: Numbered) -> Self {
        match is_directed || !weights.is_empty() {
            true => Self::Full { ports, directed: is_directed, weights },
            false => Self::Plain(ports),
        }
    }
}

/// Steps to the next permutation in lexicographic order. After the last one, sorts the items again
/// and returns false.
pub fn next_permutation(items: &mut [usize]) -> bool {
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
    pub fn of(graph: &SmallGraph, is_directed: bool) -> Self {
        let ports = graph.0.iter().map(|&row| members(row).collect()).collect();
        Self { ports, is_directed, weights: Vec::new() }
    }

    pub fn len(&self) -> usize {
        self.ports.len()
    }

    pub fn graph(&self) -> SmallGraph {
        SmallGraph(
            self.ports.iter().map(|ports| ports.iter().map(|other| 1 << other).sum()).collect(),
        )
    }

    /// Whether the lists describe a graph. Lists that were read from a file may not.
    pub fn is_sound(&self) -> bool {
        let is_link = |node: usize, &other: &usize| {
            let is_once = self.ports[node].iter().filter(|&&it| it == other).count() == 1;
            let leads_back = |back: &Vec<usize>| self.is_directed || back.contains(&node);
            other != node && is_once && self.ports.get(other).is_some_and(leads_back)
        };
        (1..=MAX_SMALL).contains(&self.len())
            && self
                .ports
                .iter()
                .enumerate()
                .all(|(node, ports)| ports.iter().all(|other| is_link(node, other)))
            && [0, self.edges().len()].contains(&self.weights.len())
    }

    /// Returns each edge with its lower node first, or each arrow with its start first.
    pub fn edges(&self) -> Vec<[usize; 2]> {
        let rows = self.graph().reversed().0.into_iter().enumerate();
        let all = rows.flat_map(|(a, row)| members(row).map(move |b| [a, b]));
        all.filter(|[a, b]| a < b || self.is_directed).collect()
    }

    /// The nodes whose ports are not in node order, with their neighbors.
    pub fn reordered(&self) -> impl Iterator<Item = (usize, &Vec<usize>)> {
        self.ports.iter().enumerate().filter(|(_, ports)| !ports.is_sorted())
    }

    pub fn network(&self) -> Result<Network> {
        let edges: Vec<_> = self.edges().into_iter().map(|[a, b]| (a as u32, b as u32)).collect();
        let mut network =
            if self.is_directed || !self.weights.is_empty() || !self.graph().is_connected() {
                let weight =
                    |(&(a, b), weight): (_, &Value)| Weight::new(a, b, weight.to_string().into());
                Network::explicit(Explicit {
                    names: (0..self.len()).map(|node| format!("p{node}")).collect(),
                    weights: edges.iter().zip(&self.weights).map(weight).collect(),
                    edges,
                    orientation: Orientation::None,
                    is_directed: self.is_directed,
                })?
            } else {
                Network::connected(Shape::Other, self.len(), &edges, Orientation::None)
            };
        for (node, ports) in self.reordered() {
            network.reorder_ports(
                Node::new(node),
                &ports.iter().copied().map(Node::new).collect::<Vec<_>>(),
            );
        }
        Ok(network)
    }

    /// Adds this network to the hash `before`. The hash is the same on every platform.
    pub fn digest(&self, before: u32) -> u32 {
        let numbers = self.ports.iter().flat_map(|ports| ports.iter().chain([&MAX_SMALL]));
        numbers.fold(before, |digest, &number| (digest ^ number as u32).wrapping_mul(0x0100_0193))
    }

    /// Returns a key that sorts smaller networks first.
    pub fn rank(&self) -> impl Ord + '_ {
        (
            self.len(),
            self.ports.iter().map(Vec::len).sum::<usize>(),
            self.reordered().count(),
            &self.ports,
            &self.weights,
        )
    }

    /// Returns this network with every order of its ports. Its own ports must be in node order.
    pub fn port_orders(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |before| {
            let mut next = before.clone();
            next.ports.iter_mut().any(|ports| next_permutation(ports)).then_some(next)
        })
    }

    /// Returns this network with every choice of weights in `range`, or else as it is.
    pub fn weightings(self, range: Option<&RangeInclusive<Value>>) -> impl Iterator<Item = Self> {
        let weights = range.map_or(Vec::new(), |range| vec![*range.start(); self.edges().len()]);
        std::iter::successors(Some(Self { weights, ..self }), move |before| {
            let range = range?;
            let place = before.weights.iter().rposition(|weight| weight < range.end())?;
            let mut next = before.clone();
            next.weights[place] += 1;
            next.weights[place + 1..].fill(*range.start());
            Some(next)
        })
    }

    /// Returns a key that two networks share exactly if renumbering turns one into the other, with
    /// its ports and its colors. From a given start, a search that follows the ports in order
    /// numbers all nodes. The key is the least description over all starts. The network
    /// must be strongly connected.
    pub fn signature(&self, colors: &[Vec<Value>]) -> Vec<Value> {
        let from = |start: usize| {
            let mut order = vec![start];
            let mut signature = Vec::new();
            for next in 0..self.len() {
                let node = order[next];
                signature.push(self.ports[node].len() as Value);
                signature.extend(&colors[node]);
                for &other in &self.ports[node] {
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

/// Writes the edges and any unsorted ports, as in `0-1 1-2, ports 1: 2 0`. An arrow with its weight is
/// `0→1:3`.
impl fmt::Display for Numbered {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let joint = if self.is_directed { '→' } else { '-' };
        let edge = |(place, [a, b]): (usize, [usize; 2])| match self.weights.get(place) {
            Some(weight) => format!("{a}{joint}{b}:{weight}"),
            None => format!("{a}{joint}{b}"),
        };
        match (self.edges().into_iter().enumerate().map(edge).collect::<Vec<_>>(), self.len()) {
            (_, 1) => f.write_str("of one node"),
            (edges, _) if edges.is_empty() => f.write_str("without edges"),
            (edges, _) => f.write_str(&edges.join(" ")),
        }?;
        for (place, (node, ports)) in self.reordered().enumerate() {
            let ports: Vec<_> = ports.iter().map(usize::to_string).collect();
            write!(f, ", {}{node}: {}", if place == 0 { "ports " } else { "" }, ports.join(" "))?;
        }
        Ok(())
    }
}
