//! What never changes about a node or a pair of nodes, and its bounds over the whole network.

use super::expressions::Lowering;
use super::term::{Bounds, Form, Term, hull};
use crate::error::Result;
use crate::lang::typed::*;
use crate::model::{Coding, Domain, System, Variable};
use crate::network::Node;

/// Something that never changes, about one node or, for the last three, about a pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Fact {
    Pred,
    Succ,
    Degree,
    /// At this port; `none` past the last.
    Neighbor(usize),
    Input(usize),
    /// The ends of the range of this variable's values or items, and its greatest code.
    Lowest(VariableId),
    Highest(VariableId),
    HighestCode(VariableId),
    /// Of the second node at the first; −1 unless they are neighbors.
    Port,
    Weight,
    Distance,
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
            Self::Weight => network.weights().integer(node, Node::from_value(other)),
            Self::Port => network
                .neighbors(node)
                .position(|q| Value::from(q) == other)
                .map_or(-1, |port| port as Value),
            Self::Distance => network.distance(node, Node::from_value(other))? as Value,
        })
    }
}

/// Whether one is a node, and the other its neighbor or `none`.
pub(super) fn are_distinct(a: Term, b: Term) -> bool {
    let is_beside = |node: Term, other: Term| {
        matches!(other.form(), Form::Fact(Fact::Pred | Fact::Succ | Fact::Neighbor(_)))
            && other.operands()[0] == node
    };
    is_beside(a, b) || is_beside(b, a)
}

/// The port at which `node` plainly is the neighbor of `other`. One that stands in for `none` has
/// failed already.
fn port_of(node: Term, other: Term) -> Option<usize> {
    let neighbor = node.or_none();
    let Form::Fact(Fact::Neighbor(port)) = neighbor.form() else { return None };
    (neighbor.operands()[0] == other && node.bounds().0 > NONE).then_some(port)
}

/// The bounds of facts and variables over all nodes, found once for all classes.
pub struct NodeFacts<'s> {
    pub(super) system: &'s System,
    /// Whether they hold for any numbering and any ports. See `sight.rs`.
    pub(super) is_anonymous: bool,
    degrees: Bounds,
    has_ends: bool,
    inputs: Vec<Bounds>,
    weights: Bounds,
    /// For each variable: the bounds of its least item, and of its greatest. Then the same for its codes.
    pub(super) items: Vec<[Bounds; 2]>,
    pub(super) codes: Vec<[Bounds; 2]>,
    /// For each variable that is a list, the most items that it has anywhere.
    pub(super) longest: Vec<usize>,
}

impl<'s> NodeFacts<'s> {
    pub fn of(system: &'s System) -> Self {
        let network = system.network();
        let ends = |domain: &Domain| match domain {
            &Domain::Range(low, high) => [(low, low), (high, high)],
            Domain::RangePerNode(all) => {
                [hull(all.iter().map(|ends| ends.0)), hull(all.iter().map(|ends| ends.1))]
            }
            Domain::Listed(values) => [hull(values.iter().copied()); 2],
            &Domain::Neighbor { or_none, .. } => {
                [(-Value::from(or_none), network.len() as Value - 1); 2]
            }
        };
        let longest = |variable: &Variable| {
            let nodes = network.nodes().take_while(|_| variable.coding == Coding::List);
            nodes.map(|node| variable.at(network, node).capacity()).max().unwrap_or(0)
        };
        Self {
            longest: system.variables().iter().map(longest).collect(),
            system,
            is_anonymous: false,
            degrees: hull(network.nodes().map(|node| network.ports(node).len() as Value)),
            has_ends: network.nodes().any(|node| network.pred(node).is_none()),
            inputs: system.inputs().iter().map(|it| hull(it.values.iter().copied())).collect(),
            weights: network.weights().bounds(),
            items: system.variables().iter().map(|variable| ends(&variable.items)).collect(),
            codes: system.variables().iter().map(|variable| ends(&variable.codes)).collect(),
        }
    }

    /// Any port may be missing, so that all are alike.
    pub(super) fn anonymous(system: &'s System) -> Self {
        let known = Self::of(system);
        Self { is_anonymous: true, degrees: (0, known.degrees.1), has_ends: true, ..known }
    }

    pub(super) fn all_bounds(self) -> Vec<Bounds> {
        let Self { degrees, inputs, weights, items, codes, longest, .. } = self;
        let lengths = longest.into_iter().map(|length| (0, length as Value));
        let ends = items.into_iter().chain(codes).flatten();
        [degrees, weights].into_iter().chain(inputs).chain(ends).chain(lengths).collect()
    }
}

impl<'t> Lowering<'_, 't> {
    /// `nodes` are fixed, and never `none` unless as the second of a `Port`.
    pub(super) fn fact(&self, fact: Fact, nodes: &[Term<'t>]) -> Result<Term<'t>> {
        let facts = self.facts;
        let system = self.facts.system;
        let last = system.network().len() as Value - 1;
        let of_class =
            self.class.iter().find(|(known, _)| *known == fact && nodes[0].form() == Form::Own);
        let known = nodes[0].known().zip(nodes[nodes.len() - 1].known());
        let bounds = match (fact, known, of_class) {
            (_, Some((node, other)), _) => hull([fact.of(system, [node, other])?]),
            (_, _, Some(&(_, value))) => (value, value),
            (Fact::Pred | Fact::Succ, ..) => (-Value::from(facts.has_ends), last),
            (Fact::Degree, ..) => facts.degrees,
            (Fact::Neighbor(port), ..) => {
                (-Value::from(self.fact(Fact::Degree, nodes)?.bounds().0 <= port as Value), last)
            }
            (Fact::Input(input), ..) => facts.inputs[input],
            (Fact::Lowest(variable), ..) => facts.items[variable][0],
            (Fact::Highest(variable), ..) => facts.items[variable][1],
            (Fact::HighestCode(variable), ..) => facts.codes[variable][1],
            (Fact::Weight, ..) => facts.weights,
            (Fact::Port, ..) => port_of(nodes[1], nodes[0])
                .map_or((-1, facts.degrees.1 - 1), |port| hull([port as Value])),
            (Fact::Distance, ..) => (0, last),
        };
        let is_boolean =
            matches!(fact, Fact::Input(input) if system.inputs()[input].scalar == Scalar::Boolean);
        let term = self.terms.make(Form::Fact(fact), nodes, is_boolean, bounds);
        // A neighbor has a port that leads back, and with these bounds nobody has to test that.
        let leads_back = fact == Fact::Port && port_of(nodes[0], nodes[1]).is_some();
        Ok(if leads_back { self.terms.greatest(vec![term, self.terms.number(0)]) } else { term })
    }
}
