//! The properties of a node, or of a pair of nodes, that are the same in every configuration.

use crate::error::Result;
use crate::lang::typed::*;
use crate::model::System;
use crate::network::Node;

/// A property that never changes. The last three concern a pair of nodes, and the others one node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fact {
    Pred,
    Succ,
    Degree,
    /// The neighbor at this port, or `none` if the node has no such port.
    Neighbor(usize),
    Input(usize),
    /// The least value, or the least item, that this variable can hold.
    Lowest(VariableId),
    /// The greatest value, or the greatest item, that this variable can hold.
    Highest(VariableId),
    /// The greatest code that a cell of this variable can hold.
    HighestCode(VariableId),
    /// The port of the first node that leads to the second, or −1 if they are not neighbors.
    Port,
    /// The weight of the edge by which the first node reads the second.
    Weight,
    /// This is −1 if no path leads from the first node to the second.
    Distance(Metric),
}

impl Fact {
    pub fn of(self, system: &System, [node, other]: [Value; 2]) -> Result<Value> {
        let network = system.network();
        let node = Node::from_value(node);
        let pointer = |to: Option<Node>| to.map_or(NONE, Value::from);
        Ok(match self {
            Self::Pred => pointer(network.pred(node)),
            Self::Succ => pointer(network.succ(node)),
            Self::Degree => network.ports(node).len() as Value,
            Self::Neighbor(port) => network.ports(node).get(port).map_or(NONE, |&q| q.into()),
            Self::Input(input) => system.inputs()[input].values[node],
            Self::Lowest(id) => system.variables()[id].items.at(network, node).bounds().0,
            Self::Highest(id) => system.variables()[id].items.at(network, node).bounds().1,
            Self::HighestCode(id) => system.variables()[id].codes.at(network, node).bounds().1,
            Self::Weight => network.weights().integer(Node::from_value(other), node),
            Self::Port => network
                .neighbors(node)
                .position(|q| Value::from(q) == other)
                .map_or(-1, |port| port as Value),
            Self::Distance(metric) => {
                network.distance(metric, node, Node::from_value(other))?.unwrap_or(-1)
            }
        })
    }
}
