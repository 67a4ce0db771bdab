//! Bounds on the facts and variables of all nodes of a network.

use super::term::{Bounds, hull};
use crate::lang::typed::Value;
use crate::model::{Coding, Domain, System, Variable};

/// No network has so many nodes, so this bounds every identifier.
pub const ID_LIMIT: Value = 1 << 60;

/// The networks for which the bounds hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Scope {
    OneNetwork,
    /// That network under any numbering of the nodes and ports. See `dependence.rs`.
    AnyNumbering,
    /// See `any_network.rs`.
    AnySize,
}

/// The bounds of facts and variables over all nodes. They are computed once for all classes.
pub struct NodeFacts<'s> {
    pub(super) system: &'s System,
    pub(super) scope: Scope,
    /// An upper bound on the numbers of the nodes.
    pub(super) last: Value,
    pub(super) degrees: Bounds,
    /// Whether `pred` or `succ` can be `none`.
    pub(super) has_ends: bool,
    pub(super) is_directed: bool,
    /// This is −1 if some node has no path to some other, and else 0.
    pub(super) least_distance: Value,
    pub(super) inputs: Vec<Bounds>,
    pub(super) weights: Bounds,
    /// For each variable, the bounds of its least item and the bounds of its greatest item.
    pub(super) items: Vec<[Bounds; 2]>,
    /// For each variable, the bounds of its least code and the bounds of its greatest code.
    pub(super) codes: Vec<[Bounds; 2]>,
    /// For each variable that is a list, the most items that it can have at any node.
    pub(super) longest: Vec<usize>,
}

impl<'s> NodeFacts<'s> {
    pub fn of(system: &'s System) -> Self {
        Self::up_to(system.network().len() as Value - 1, system)
    }

    fn up_to(last: Value, system: &'s System) -> Self {
        let network = system.network();
        let ends = |domain: &Domain| match domain {
            &Domain::Range(low, high) => [(low, low), (high, high)],
            Domain::RangePerNode(all) => {
                [hull(all.iter().map(|ends| ends.0)), hull(all.iter().map(|ends| ends.1))]
            }
            Domain::Listed(values) => [hull(values.iter().copied()); 2],
            &Domain::Neighbor { or_none, .. } => [(-Value::from(or_none), last); 2],
        };
        let longest = |variable: &Variable| {
            let nodes = network.nodes().take_while(|_| variable.coding == Coding::List);
            nodes.map(|node| variable.at(network, node).capacity()).max().unwrap_or(0)
        };
        Self {
            longest: system.variables().iter().map(longest).collect(),
            system,
            scope: Scope::OneNetwork,
            last,
            degrees: hull(network.nodes().map(|node| network.ports(node).len() as Value)),
            has_ends: network.nodes().any(|node| network.pred(node).is_none()),
            is_directed: network.is_directed(),
            least_distance: -Value::from(!network.has_all_paths()),
            inputs: system.inputs().iter().map(|it| hull(it.values.iter().copied())).collect(),
            weights: network.weights().bounds(),
            items: system.variables().iter().map(|variable| ends(&variable.items)).collect(),
            codes: system.variables().iter().map(|variable| ends(&variable.codes)).collect(),
        }
    }

    pub(super) fn anonymous(system: &'s System) -> Self {
        Self::of(system).with_ports_alike(Scope::AnyNumbering)
    }

    pub fn for_any_size(system: &'s System) -> Self {
        Self::up_to(ID_LIMIT, system).with_ports_alike(Scope::AnySize)
    }

    /// Returns bounds under which any port may be missing, so that all ports are treated alike.
    fn with_ports_alike(self, scope: Scope) -> Self {
        Self { scope, degrees: (0, self.degrees.1), has_ends: true, ..self }
    }

    pub(super) fn is_anonymous(&self) -> bool {
        self.scope != Scope::OneNetwork
    }

    pub(super) fn all_bounds(self) -> Vec<Bounds> {
        let Self {
            degrees,
            inputs,
            weights,
            items,
            codes,
            longest,
            is_directed,
            least_distance,
            ..
        } = self;
        let lengths = longest.into_iter().map(|length| (0, length as Value));
        let ends = items.into_iter().chain(codes).flatten();
        [degrees, weights, (least_distance, is_directed.into())]
            .into_iter()
            .chain(inputs)
            .chain(ends)
            .chain(lengths)
            .collect()
    }
}
