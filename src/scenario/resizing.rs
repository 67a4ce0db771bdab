//! Loads a scenario on a smaller or a changed network, or with smaller params. The result differs from its file
//! only by overrides, so it still follows the edits of that file.

use super::derived::without_start;
use super::families::generate;
use super::load::{Overrides, Scenario};
use super::yaml::emit::{self, list, scalar};
use super::yaml::tree::Yaml;
use crate::error::{Result, Span};
use crate::execution::History;
use crate::lang::lints::Lints;
use crate::lang::parser;
use crate::lang::syntax::Form;
use crate::model::{System, Value, declare_params};
use crate::network::{Network, Node};

/// A param whose value is written as a number.
#[derive(Clone)]
pub struct IntegerParam {
    pub name: String,
    pub value: Value,
    /// Whether the network depends on it.
    pub sizes_network: bool,
}

/// Some nodes of a network, in node order, and some of the edges between them.
#[derive(Clone, PartialEq, Eq)]
pub struct Subgraph {
    pub nodes: Vec<Node>,
    /// Each edge has its lower node first, and the edges are sorted. In a directed network, an edge
    /// stands for the arrows between its ends.
    pub edges: Vec<(Node, Node)>,
}

/// How a smaller scenario differs from the original.
#[derive(Clone, Default)]
pub struct Resizing {
    pub params: Vec<(String, Value)>,
    /// Another member of a family, as in `ring(4)`.
    pub call: Option<String>,
    pub subgraph: Option<Subgraph>,
}

impl Subgraph {
    pub fn whole(network: &Network) -> Self {
        Self::induced(network, network.nodes().collect())
    }

    /// Returns the subgraph with all edges between `nodes`, which must be sorted.
    pub fn induced(network: &Network, nodes: Vec<Node>) -> Self {
        let mut edges = Vec::new();
        for (place, &node) in nodes.iter().enumerate() {
            let later = network
                .in_conflict_with(node)
                .filter(|other| nodes[place..].binary_search(other).is_ok());
            let mut later: Vec<_> = later.collect();
            later.sort_unstable();
            edges.extend(later.into_iter().map(|other| (node, other)));
        }
        Self { nodes, edges }
    }

    /// Returns a node's neighbors in the subgraph, in the order of its ports in `network`.
    pub fn ports(&self, network: &Network, node: Node) -> Vec<Node> {
        let is_kept =
            |&other: &Node| self.edges.binary_search(&(node.min(other), node.max(other))).is_ok();
        network.neighbors(node).filter(is_kept).collect()
    }

    /// Returns the value of the key `topology`, on one line, with the names, weights and order of
    /// ports that `network` has.
    pub(super) fn written(&self, network: &Network) -> String {
        let name = |&node: &Node| scalar(&network.name(node));
        let edge = |(a, b): &(Node, Node)| {
            list(
                [name(a), name(b)]
                    .into_iter()
                    .chain(network.weights().between(*a, *b).take(1).map(scalar)),
            )
        };
        let both_ways = self.edges.iter().flat_map(|&(a, b)| [(a, b), (b, a)]);
        let listed = both_ways
            .filter(|&(a, b)| if network.is_directed() { network.has_edge(a, b) } else { a < b });
        let mut keys = vec![
            ("nodes".to_owned(), list(self.nodes.iter().map(name))),
            ("edges".to_owned(), list(listed.map(|it| edge(&it)))),
        ];
        keys.extend(network.is_directed().then(|| ("directed".to_owned(), "true".to_owned())));
        let mut reordered = Vec::new();
        for node in &self.nodes {
            let ports = self.ports(network, *node);
            reordered
                .extend((!ports.is_sorted()).then(|| (name(node), list(ports.iter().map(name)))));
        }
        keys.extend((!reordered.is_empty()).then(|| ("ports".to_owned(), emit::map(reordered))));
        emit::map(keys)
    }
}

impl Resizing {
    fn sets(&self) -> Vec<(String, String)> {
        self.params.iter().map(|(name, value)| (name.clone(), value.to_string())).collect()
    }
}

impl Scenario {
    /// Returns the params that are written as a number and have an effect.
    pub fn integer_params(&self) -> Vec<IntegerParam> {
        let param = |(name, value): &(Span, Span)| {
            let name = name.text().to_owned();
            let sizes_network = self.written.read_by_topology.contains(&name);
            let value = value.text().trim().parse().ok()?;
            self.written.read_names.contains(&name).then_some(IntegerParam {
                name,
                value,
                sizes_network,
            })
        };
        self.written.params.iter().filter_map(param).collect()
    }

    /// Returns whether the algorithm reads this param, directly or through others.
    pub fn algorithm_reads(&self, name: &str) -> bool {
        self.system.lints().read_names().contains(name)
    }

    /// Returns the family of the network and the texts of its arguments, as `grid` with `w` and `3`.
    pub fn family(&self) -> Option<(String, Vec<String>)> {
        let call = self.written.topology.as_ref().filter(|it| it.as_text().is_some())?.span();
        let Form::Name { name, arguments, .. } = parser::expression(&call).ok()?.form else {
            return None;
        };
        Some((
            name.text().to_owned(),
            arguments?.iter().map(|it| it.span.text().to_owned()).collect(),
        ))
    }

    /// Builds only the network of a member of this scenario's family.
    pub fn family_member(&self, resizing: &Resizing) -> Result<Network> {
        let mut params = self.written.params.clone();
        for (name, value) in resizing.sets() {
            let param = params.iter_mut().filter(|(known, _)| known.text() == name);
            param.for_each(|(_, old)| *old = Span::named("the param", &value));
        }
        let own = self.written.topology.as_ref().and_then(Yaml::as_text);
        let call = Span::named("the network", resizing.call.as_deref().or(own).unwrap_or_default());
        let mut lints = Lints::default();
        generate(&call, &declare_params(&params, &mut lints)?, &mut lints)
    }

    /// Returns whether an input is given node by node, and not by one formula for all nodes.
    pub fn has_inputs_by_node(&self) -> bool {
        let mut written = self.written.root.entries_of("inputs").unwrap_or_default().iter();
        !self.written.outside_inputs.is_empty()
            || written.any(|(_, values)| values.as_text().is_none())
    }

    /// Returns whether the algorithm or the inputs may refer to a node by its name.
    pub fn may_name_nodes(&self) -> bool {
        let inputs = self.written.root.get("inputs").map(emit::flow).unwrap_or_default();
        let text = emit::flow(&self.written.algorithm) + &inputs;
        let mut words = text.split(|c: char| !c.is_alphanumeric() && c != '_');
        words.any(|word| self.system.network().find(word).is_some())
    }

    /// Returns the present overrides, with `topology` if there is one.
    fn overrides_with(&self, topology: Option<String>) -> Overrides {
        let mut overrides = self.present_overrides();
        if self.written.topology.is_none() && topology.is_some() {
            // The graph file may have given params too.
            let params = self.written.params.iter();
            overrides.sets =
                params.map(|(name, it)| (name.text().into(), it.text().into())).collect();
        }
        overrides.and(&Overrides { topology, ..Overrides::default() })
    }

    /// Returns the scenario that has the network at the cursor of `history`, and that starts where the
    /// cursor's segment does.
    pub fn at_cursor_of(&self, history: &History) -> Result<Self> {
        let initial = history.start_of_segment().to_vec();
        if !history.is_after_change() {
            return Ok(Self { initial, ..self.clone() });
        }
        Ok(Self {
            initial,
            initial_is_drawn: false,
            unmet_assumption: None,
            ..self.after_changes(history.system())?
        })
    }

    /// Returns the scenario of `system`, which changes of the network have made from this one's.
    pub fn after_changes(&self, system: &System) -> Result<Self> {
        let network = system.network();
        let mut overrides = self.overrides_with(Some(Subgraph::whole(network).written(network)));
        overrides.inputs.clear();
        for given in system.given_inputs() {
            // A typed value that begins with a bracket would be read as a list or a mapping.
            let formula = given.everywhere.as_ref().map(|it| match it.text() {
                text if text.starts_with(['[', '{']) => format!("({text})"),
                text => text.to_owned(),
            });
            let by_node = given
                .at
                .iter()
                .map(|(node, it)| (scalar(&network.name(*node)), emit::line(it.text())));
            let texts =
                formula.into_iter().chain((!given.at.is_empty()).then(|| emit::map(by_node)));
            overrides.inputs.extend(texts.map(|text| (given.name.text().to_owned(), text)));
        }
        let root =
            without_start(self.present_root()).without(&["description", "inputs", "exercise"]);
        let loaded = self.load_like(root, &overrides)?;
        // The loaded system is equal to `system`, but only that one knows where its nodes were drawn.
        Ok(Self {
            system: system.clone(),
            warnings: Vec::new(),
            exercise: self.exercise.clone().filter(|it| !it.allows_hints),
            ..loaded
        })
    }

    /// Loads the smaller scenario. Its nodes keep the inputs that were given to them by name.
    pub fn resized(&self, resizing: &Resizing) -> Result<Self> {
        let network = self.system.network();
        let topology =
            resizing.subgraph.as_ref().map(|it| it.written(network)).or(resizing.call.clone());
        let mut overrides = self
            .overrides_with(topology)
            .and(&Overrides { sets: resizing.sets(), ..Overrides::default() });
        let mut root = without_start(self.present_root()).without(&["description"]);
        let names_in = |network: &Network, nodes: &[Node]| {
            Vec::from_iter(nodes.iter().map(|&it| network.name(it).into_owned()))
        };
        let names = match (&resizing.subgraph, self.family()) {
            _ if !self.has_inputs_by_node() => None,
            (Some(subgraph), _) => Some(names_in(network, &subgraph.nodes)),
            (None, Some(_)) => {
                let member = self.family_member(resizing)?;
                Some(names_in(&member, &member.nodes().collect::<Vec<_>>()))
            }
            (None, None) => None,
        };
        if let Some(names) = names {
            overrides.inputs = self.inputs_kept_on(&names)?;
            root = root.without(&["inputs"]);
        }
        self.load_like(root, &overrides)
    }

    /// Loads the scenario on one network of a survey. As in the survey, an input stays only if
    /// one formula gives it for all nodes.
    pub fn as_surveyed_on(&self, network: &Network) -> Result<Self> {
        let topology = Some(Subgraph::whole(network).written(network));
        let mut overrides = Overrides { topology, inputs: Vec::new(), ..self.present_overrides() };
        let mut root = without_start(self.present_root());
        let written = self.written.root.entries_of("inputs")?;
        if written.iter().any(|(_, values)| values.as_text().is_none()) {
            let formula = |(name, values): &(Yaml, Yaml)| {
                Some((name.as_text()?.to_owned(), values.as_text()?.to_owned()))
            };
            overrides.inputs = written.iter().filter_map(formula).collect();
            root = root.without(&["inputs"]);
        }
        self.load_like(root, &overrides)
    }
}
