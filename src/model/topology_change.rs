//! Sets an algorithm up again after a change of its network, and carries a configuration over.

use std::sync::Arc;

use super::layout::Configuration;
use super::spec::{AlgorithmSpec, GivenInput};
use super::system::System;
use super::variable::{Coding, Variable};
use crate::error::{Error, Result};
use crate::lang::lints::Lints;
use crate::lang::names::Names;
use crate::lang::typed::{Attribute, CellId, Kind, NONE, Scalar, Value};
use crate::network::{ChangeKind, Node, TopologyChange};
use crate::random::Rng;

/// All that a system is built from, apart from its network.
#[derive(Debug)]
pub(super) struct Blueprint {
    pub spec: AlgorithmSpec,
    pub params: Names,
    pub lints: Lints,
    pub given: Vec<GivenInput>,
}

/// A system before and after one change of its network.
#[derive(Clone, Debug)]
pub struct Transition {
    pub change: TopologyChange,
    pub before: System,
    pub after: System,
    /// For each node before the change, the same node after it.
    successors: Arc<[Option<Node>]>,
}

impl System {
    /// Returns whether the algorithm accepts a disconnected network.
    pub fn may_be_disconnected(&self) -> bool {
        self.rules.blueprint.as_ref().is_some_and(|it| it.spec.may_be_disconnected())
    }

    /// Returns whether both are clones of one system, apart from the transformer.
    pub fn is_clone_of(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.rules, &other.rules)
    }

    /// Returns the values that the scenario gives to inputs.
    pub fn given_inputs(&self) -> &[GivenInput] {
        self.rules.blueprint.as_ref().map_or(&[], |it| &it.given)
    }

    /// Returns whether a rule, a predicate or the setup reads such an attribute of some node.
    pub fn reads_attribute(&self, is_it: fn(Attribute) -> bool) -> bool {
        self.all_expressions()
            .iter()
            .any(|expr| expr.contains(&|kind| matches!(*kind, Kind::Read(it, _) if is_it(it))))
    }

    pub fn require_changeable(&self) -> Result<()> {
        if !self.reads_attribute(|it| matches!(it, Attribute::Pred | Attribute::Succ)) {
            return Ok(());
        }
        Err(Error::new("the algorithm reads `pred` or `succ`, so its network cannot change")
            .help("a ring or a chain is oriented only while it is whole; use `neighbors` instead"))
    }

    /// Returns the links of which one may be cut or added. A cut that would disconnect the network
    /// is left out, unless the algorithm accepts that.
    pub fn changeable_links(
        &self,
        kind: ChangeKind,
    ) -> Box<dyn Iterator<Item = (Node, Node)> + '_> {
        let network = self.network();
        match kind {
            ChangeKind::Link => Box::new(network.missing_edges()),
            ChangeKind::Cut if self.may_be_disconnected() => Box::new(network.edges()),
            ChangeKind::Cut => {
                let bridges = network.bridges();
                Box::new(network.edges().filter(move |edge| bridges.binary_search(edge).is_err()))
            }
        }
    }

    /// Sets the algorithm up as if its file had named the changed network.
    pub fn changed(&self, change: &TopologyChange) -> Result<Transition> {
        let network = self.network.changed(change)?;
        self.require_changeable()?;
        if !network.is_connected() && !self.may_be_disconnected() {
            return Err(Error::new(format!(
                "`{change}` would split the network, and the algorithm needs it whole"
            ))
            .help("write `connected: false` in the algorithm if it is meant to cope with that"));
        }
        let Blueprint { spec, params, lints, given } = &**self
            .rules
            .blueprint
            .as_ref()
            .ok_or_else(|| Error::bug("a system has no blueprint"))?;
        let successors: Arc<[_]> =
            self.network.nodes().map(|it| network.find(&self.network.name(it))).collect();
        let moved = |input: &GivenInput| {
            let at = input
                .at
                .iter()
                .filter_map(|(node, value)| Some((successors[*node]?, value.clone())));
            GivenInput { at: at.collect(), ..input.clone() }
        };
        let given: Vec<_> = given.iter().map(moved).collect();
        let after =
            Self::build(spec, params.for_another_network()?, lints.clone(), network, &given)
                .map_err(|error| error.note(format!("after `{change}`")))?
                .with_transform(self.is_transformed());
        Ok(Transition { change: change.clone(), before: self.clone(), after, successors })
    }
}

impl Transition {
    pub fn successor(&self, node: Node) -> Option<Node> {
        self.successors[node]
    }

    /// Returns each cell after the change. It is `None` if it is *arbitrary*: if it is new, or if its
    /// value is not in its new domain.
    pub fn carry(&self, configuration: &[Value]) -> Vec<Option<Value>> {
        let layout = self.after.layout();
        let network = self.after.network();
        let mut cells = vec![None; layout.cell_count()];
        for (node, cell) in layout.cells().filter(|&(node, cell)| layout.is_spare(node, cell)) {
            cells[layout.place(node, cell)] = Some(layout.domain(node, cell).get(0));
        }
        for old in self.before.network().nodes() {
            let Some(new) = self.successor(old) else { continue };
            let values = self.before.layout().values(configuration, old);
            for (was, is) in self.before.variables().iter().zip(self.after.variables()) {
                for (port, cell) in was.cells(self.before.network(), old).enumerate() {
                    let neighbor = || self.successor(self.before.network().ports(old)[port]);
                    let port = match was.is_link {
                        true => neighbor()
                            .and_then(|other| network.neighbors(new).position(|it| it == other)),
                        false => Some(0),
                    };
                    if let Some(port) = port {
                        let place = layout.place(new, CellId::new(is.first_cell.index() + port));
                        cells[place] = self.recoded((was, old), (is, new), values[cell]);
                    }
                }
            }
        }
        cells
    }

    fn recoded(
        &self,
        (was, old): (&Variable, Node),
        (is, new): (&Variable, Node),
        code: Value,
    ) -> Option<Value> {
        let from = was.at(self.before.network(), old);
        let to = is.at(self.after.network(), new);
        let renumbered = |value: Value| match was.scalar == Scalar::Node && value != NONE {
            true => self.successor(Node::from_value(value)).map(Value::from),
            false => Some(value),
        };
        let items = || from.decode_items(code).map(renumbered);
        match was.coding {
            Coding::Plain | Coding::Optional => to.encode(renumbered(from.decode(code))?).ok(),
            Coding::Set if was.scalar == Scalar::Node => {
                let kept = items().flatten().filter(|&it| to.items.position(it).is_some());
                to.encode_items(&kept.collect::<Vec<_>>()).ok()
            }
            Coding::Set | Coding::List => {
                to.encode_items(&items().collect::<Option<Vec<_>>>()?).ok()
            }
        }
    }

    /// Returns whether the change can turn one configuration into the other.
    pub fn may_lead(&self, before: &[Value], after: &[Value]) -> bool {
        self.carry(before).iter().zip(after).all(|(kept, value)| kept.is_none_or(|it| it == *value))
    }

    /// Draws the cells that `carry` has left arbitrary.
    pub fn complete(&self, cells: Vec<Option<Value>>, rng: &mut Rng) -> Configuration {
        let layout = self.after.layout();
        let drawn = |((node, cell), kept): (_, Option<Value>)| {
            let starts = layout.starts(node, cell);
            kept.unwrap_or_else(|| starts.get(rng.below(starts.len())))
        };
        layout.cells().zip(cells).map(drawn).collect()
    }
}
