//! Changes of a network: a link fails or appears, or a node leaves or joins.

use std::fmt;
use std::sync::Arc;

use super::graph::{Explicit, Network, Orientation};
use super::{Node, Weight};
use crate::error::{Error, Result};
use crate::text::listing;

/// One change, with the nodes by their names. In a directed network, the two ends of a link are those
/// of its arrow, and a node that joins is linked both ways.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum TopologyChange {
    Cut([String; 2]),
    /// A new link, with its weight if that is given.
    Link([String; 2], Option<String>),
    Leave(String),
    Join {
        node: String,
        links: Vec<String>,
    },
}

/// Writes the change as it is typed, as in `cut a b`.
impl fmt::Display for TopologyChange {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Cut([a, b]) => write!(f, "cut {a} {b}"),
            Self::Link([a, b], None) => write!(f, "link {a} {b}"),
            Self::Link([a, b], Some(weight)) => write!(f, "link {a} {b} {weight}"),
            Self::Leave(node) => write!(f, "leave {node}"),
            Self::Join { node, links } => {
                write!(f, "join {node}")?;
                links.iter().try_for_each(|other| write!(f, " {other}"))
            }
        }
    }
}

/// The changes of which a check tries every one, and a campaign draws one.
#[derive(
    Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "snake_case")]
pub enum ChangeKind {
    /// One link fails
    Cut,
    /// One link appears
    Link,
}

impl ChangeKind {
    pub fn name(self) -> &'static str {
        match self {
            Self::Cut => "cut",
            Self::Link => "link",
        }
    }

    pub fn between(self, network: &Network, (a, b): (Node, Node)) -> TopologyChange {
        let ends = [a, b].map(|node| network.name(node).into_owned());
        match self {
            Self::Cut => TopologyChange::Cut(ends),
            Self::Link => TopologyChange::Link(ends, None),
        }
    }
}

impl Network {
    /// Returns the pairs of nodes that could get a link, in the form of `edges`.
    pub fn missing_edges(&self) -> impl Iterator<Item = (Node, Node)> {
        let pairs = self.nodes().flat_map(|a| self.nodes().map(move |b| (a, b)));
        pairs.filter(|&(a, b)| (a < b || a != b && self.is_directed()) && !self.has_edge(a, b))
    }

    /// Returns the network after a change. The remaining nodes and links keep their order, and new
    /// ones come last. The result has no `pred` and `succ`, and need not be connected.
    pub fn changed(self: &Arc<Self>, change: &TopologyChange) -> Result<Self> {
        let mut names: Vec<_> = self.nodes().map(|node| self.name(node).into_owned()).collect();
        let mut ports: Vec<_> = self.nodes().map(|node| self.ports(node).to_vec()).collect();
        let mut new_weight = None;
        let mut gone = None;
        match change {
            TopologyChange::Cut(ends) => {
                let (a, b) = self.existing_edge(ends)?;
                ports[b].retain(|&it| it != a);
                ports[a].retain(|&it| it != b || self.is_directed());
            }
            TopologyChange::Link(ends, weight) => {
                let (a, b) = self.missing_edge(ends)?;
                ports[b].push(a);
                ports[a].extend((!self.is_directed()).then_some(b));
                new_weight = weight.as_deref().map(|weight| (a, b, weight));
            }
            TopologyChange::Leave(name) => {
                let node = self.node(name)?;
                if self.len() == 1 {
                    return Err(
                        Error::new("the last node cannot leave").help("let another join first")
                    );
                }
                ports.iter_mut().for_each(|list| list.retain(|&it| it != node));
                ports.remove(node.index());
                names.remove(node.index());
                gone = Some(node);
            }
            TopologyChange::Join { node, links } => {
                let others = self.links_of_newcomer(node, links)?;
                others.iter().for_each(|&other| ports[other].push(Node::new(self.len())));
                ports.push(others);
                names.push(node.clone());
            }
        }

        let number = |node: Node| node.index() as u32 - u32::from(gone.is_some_and(|it| it < node));
        let remains = |&(a, b): &(Node, Node)| {
            ![Some(a), Some(b)].contains(&gone) && ports[number(b) as usize].contains(&a)
        };
        let weighted = self.edges().filter(remains);
        let weights =
            weighted.flat_map(|(a, b)| self.weights().between(a, b).map(move |it| (a, b, it)));
        let weights = weights
            .chain(new_weight)
            .map(|(a, b, it)| Weight::new(number(a), number(b), it.into()));
        let arrows =
            (0..).zip(&ports).flat_map(|(to, list)| list.iter().map(move |&from| (from, to)));
        let mut network = Self::explicit(Explicit {
            names,
            edges: arrows.map(|(from, to)| (number(from), to)).collect(),
            weights: weights.collect(),
            orientation: Orientation::None,
            is_directed: self.is_directed(),
        })?;
        for (node, list) in Node::enumerate(&ports) {
            let list: Vec<Node> = list.iter().map(|&it| number(it).into()).collect();
            network.reorder_ports(node, &list);
        }
        let mut positions = self.positions().to_vec();
        if !positions.is_empty() {
            gone.inspect(|node| _ = positions.remove(node.index()));
            positions.resize(network.len(), None);
        }
        let own = self.is_own_outline().then(|| Arc::clone(self));
        network.outline = own.or_else(|| self.outline.get().cloned().flatten()).into();
        Ok(network.with_positions(positions))
    }

    fn existing_edge(&self, [from, to]: &[String; 2]) -> Result<(Node, Node)> {
        let (a, b) = (self.node(from)?, self.node(to)?);
        if self.has_edge(a, b) {
            return Ok((a, b));
        }
        let others = listing(self.readers(a).iter().map(|&it| self.name(it)), 12);
        let error = Error::new(format!("there is no {} to cut", self.edge_in_words(a, b)));
        Err(error.help(match (others.is_empty(), self.is_directed()) {
            (true, false) => format!("{from} has no link"),
            (true, true) => format!("no arrow starts at {from}"),
            (false, false) => format!("{from} is linked to {others}"),
            (false, true) => format!("the arrows from {from} lead to {others}"),
        }))
    }

    fn missing_edge(&self, [from, to]: &[String; 2]) -> Result<(Node, Node)> {
        let (a, b) = (self.node(from)?, self.node(to)?);
        if a == b {
            Err(Error::new("a node cannot be its own neighbor").help("name two different nodes"))
        } else if self.has_edge(a, b) {
            let error = Error::new(format!("there is a {} already", self.edge_in_words(a, b)));
            Err(error.help("to give it another weight, cut it first"))
        } else {
            Ok((a, b))
        }
    }

    fn edge_in_words(&self, a: Node, b: Node) -> String {
        let [a, b] = [a, b].map(|node| self.name(node));
        if self.is_directed() {
            format!("link from {a} to {b}")
        } else {
            format!("link between {a} and {b}")
        }
    }

    fn links_of_newcomer(&self, name: &str, links: &[String]) -> Result<Vec<Node>> {
        if name.trim().is_empty() || self.find(name).is_some() {
            let error = Error::new(format!("a node that joins cannot be called `{name}`"));
            return Err(error.help("give it a name that no node has"));
        }
        let mut others = Vec::new();
        for link in links {
            let other = self.node(link)?;
            if others.contains(&other) {
                return Err(
                    Error::new(format!("`{link}` is listed twice")).help("remove one of the two")
                );
            }
            others.push(other);
        }
        Ok(others)
    }
}
