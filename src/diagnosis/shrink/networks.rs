//! Lists the smaller networks on which a defect is sought: members of the same family, and
//! connected subgraphs.

use std::collections::BTreeSet;

use petgraph::unionfind::UnionFind;

use super::{MAX_NODES_LISTED, values_below};
use crate::check::Witness;
use crate::model::Value;
use crate::network::{Network, Node};
use crate::scenario::{FAMILIES, Resizing, Scenario, Subgraph};
use crate::sort;
use crate::text::listing;

/// Limits on listing the networks of one size: the sets of nodes, the edges of a set whose subsets
/// are all tried, and the networks.
const MAX_SETS: usize = 20_000;
const MAX_EDGES_VARIED: usize = 12;
const MAX_LISTED: usize = 2_000;
/// Single nodes and edges are removed only from a network that has at most this many of them.
const MAX_REMOVALS: usize = 200;

/// The networks to which a witness may be shrunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Networks {
    /// Members of the family and, unless the algorithm reads `pred` or `succ`, subgraphs
    Any,
    /// Only members of the family, as for an algorithm that is meant for complete graphs
    Family,
}

#[derive(Clone)]
pub struct Candidate {
    /// The numbers of nodes and of edges.
    pub size: (usize, usize),
    pub resizing: Resizing,
    /// For a member of the family, the value of each `Dimension`.
    dimensions: Vec<Value>,
}

/// A number on which the size of a family's member depends.
enum Dimension {
    /// An argument that is written as a number, by its place in the call.
    Argument(usize),
    Param(String),
}

pub struct Candidates<'a> {
    scenario: &'a Scenario,
    family: Option<(String, Vec<String>)>,
    dimensions: Vec<(Dimension, Value)>,
    has_subgraphs: bool,
    /// The members of the family that are small enough to be listed, and whether those are all.
    members: (Vec<Candidate>, bool),
}

fn size_of(network: &Network) -> (usize, usize) {
    (network.len(), network.conflict_count())
}

fn is_connected(Subgraph { nodes, edges }: &Subgraph) -> bool {
    let place = |node| nodes.partition_point(|&other| other < node);
    let mut parts = UnionFind::new(nodes.len());
    edges.iter().filter(|&&(a, b)| parts.union(place(a), place(b))).count() + 1 == nodes.len()
}

impl<'a> Candidates<'a> {
    pub fn of(scenario: &'a Scenario, networks: Networks) -> Self {
        let family = scenario.family();
        let mut dimensions = Vec::new();
        if let Some((name, arguments)) = &family {
            let usage =
                FAMILIES.iter().find(|(known, _)| known == name).map_or("", |(_, usage)| usage);
            let sizes = || {
                arguments
                    .iter()
                    .zip(usage.split(", "))
                    .enumerate()
                    .filter(|(_, (_, role))| !["p", "seed"].contains(role))
            };
            for (place, (text, _)) in sizes() {
                dimensions
                    .extend(text.parse().ok().map(|value| (Dimension::Argument(place), value)));
            }
            // A param that is an argument by itself, but not a size, is a seed or a probability.
            let is_size = |name: &String| {
                !arguments.contains(name) || sizes().any(|(_, (text, _))| text == name)
            };
            let params = scenario
                .integer_params()
                .into_iter()
                .filter(|it| it.sizes_network && is_size(&it.name));
            dimensions.extend(params.map(|param| (Dimension::Param(param.name), param.value)));
        }
        let is_oriented = scenario.system.require_changeable().is_err();
        let has_subgraphs = networks == Networks::Any && !is_oriented;
        let mut candidates =
            Self { scenario, family, dimensions, has_subgraphs, members: (Vec::new(), true) };
        candidates.members = candidates.small_members();
        candidates
    }

    fn network(&self) -> &Network {
        self.scenario.system.network()
    }

    pub fn original(&self) -> Candidate {
        let dimensions = self.dimensions.iter().map(|&(_, value)| value).collect();
        Candidate { size: size_of(self.network()), resizing: Resizing::default(), dimensions }
    }

    /// Names what is searched, as in `ring or subgraph`, or `None` if nothing is.
    pub fn kinds(&self) -> Option<String> {
        let family = self
            .family
            .as_ref()
            .filter(|_| !self.dimensions.is_empty())
            .map(|(name, _)| name.replace('_', " "));
        let subgraph = if self.scenario.system.may_be_disconnected() {
            "connected subgraph"
        } else {
            "subgraph"
        };
        let kinds: Vec<_> =
            family.into_iter().chain(self.has_subgraphs.then(|| subgraph.to_owned())).collect();
        (!kinds.is_empty()).then(|| kinds.join(" or "))
    }

    /// Says which network a candidate is, or returns `None` for the original.
    pub fn describe(&self, candidate: &Candidate, scenario: &Scenario) -> Option<String> {
        let network = scenario.system.network();
        let Resizing { params, call, subgraph } = &candidate.resizing;
        if subgraph.is_some() {
            let joint = if network.is_directed() { "→" } else { "-" };
            let edges = network
                .edges()
                .map(|(a, b)| format!("{}{joint}{}", network.name(a), network.name(b)));
            return Some(format!("the subgraph {}", listing(edges, 8)));
        }
        let (name, arguments) =
            self.family.as_ref().filter(|_| call.is_some() || !params.is_empty())?;
        let call = call.clone().unwrap_or_else(|| format!("{name}({})", arguments.join(", ")));
        Some(params.iter().fold(call, |text, (name, value)| format!("{text}, {name}={value}")))
    }

    fn member(&self, dimensions: Vec<Value>) -> Option<Candidate> {
        let (name, written) = self.family.as_ref()?;
        let mut arguments = written.clone();
        let mut params = Vec::new();
        for ((dimension, old), &value) in self.dimensions.iter().zip(&dimensions) {
            match dimension {
                Dimension::Argument(place) => arguments[*place] = value.to_string(),
                Dimension::Param(name) => {
                    params.extend((value != *old).then(|| (name.clone(), value)))
                }
            }
        }
        let call = (arguments != *written).then(|| format!("{name}({})", arguments.join(", ")));
        let resizing = Resizing { params, call, subgraph: None };
        Some(Candidate {
            size: size_of(&self.scenario.family_member(&resizing).ok()?),
            resizing,
            dimensions,
        })
    }

    fn small_members(&self) -> (Vec<Candidate>, bool) {
        let mut all = vec![Vec::new()];
        let mut is_complete = true;
        for &(_, value) in &self.dimensions {
            let values = 0..=value.min(MAX_NODES_LISTED as Value);
            all = all
                .iter()
                .flat_map(|known: &Vec<Value>| {
                    values.clone().map(move |it| [&known[..], &[it]].concat())
                })
                .collect();
            is_complete &= all.len() <= MAX_LISTED;
            all.truncate(MAX_LISTED);
        }
        let members = all.into_iter().filter_map(|dimensions| self.member(dimensions));
        (members.filter(|it| it.size.0 <= MAX_NODES_LISTED).collect(), is_complete)
    }

    fn of_subgraph(&self, subgraph: Subgraph) -> Candidate {
        // A param that was the number of nodes stays the number of nodes.
        let is_count = |(_, value): &&(Dimension, Value)| *value == self.network().len() as Value;
        let params =
            self.dimensions.iter().filter(is_count).filter_map(|(dimension, _)| match dimension {
                Dimension::Param(name) if self.scenario.algorithm_reads(name) => {
                    Some((name.clone(), subgraph.nodes.len() as Value))
                }
                Dimension::Param(_) | Dimension::Argument(_) => None,
            });
        let size = (subgraph.nodes.len(), subgraph.edges.len());
        let resizing = Resizing { params: params.collect(), call: None, subgraph: Some(subgraph) };
        Candidate { size, resizing, dimensions: Vec::new() }
    }

    /// Lists the candidates with this many nodes, and says whether those are all. The fewest edges
    /// come first, and a member of the family comes before a subgraph.
    pub fn with_nodes(&self, nodes: usize) -> (Vec<Candidate>, bool) {
        let (members, has_all_members) = &self.members;
        let mut found: Vec<_> = members.iter().filter(|it| it.size.0 == nodes).cloned().collect();
        let (subgraphs, has_all_subgraphs) =
            if self.has_subgraphs { self.subgraphs(nodes) } else { (Vec::new(), true) };
        found.extend(subgraphs.into_iter().map(|subgraph| self.of_subgraph(subgraph)));
        sort::by_key(&mut found, |candidate| candidate.size);
        (found, *has_all_members && has_all_subgraphs)
    }

    /// Lists the connected sets of this many nodes, and says whether those are all.
    fn connected_sets(&self, size: usize) -> (BTreeSet<Vec<Node>>, bool) {
        let network = self.network();
        let mut sets: BTreeSet<_> = network.nodes().take(MAX_SETS).map(|node| vec![node]).collect();
        let mut is_complete = network.len() <= MAX_SETS;
        for _ in 1..size {
            let mut larger = BTreeSet::new();
            'sets: for set in &sets {
                for neighbor in set.iter().flat_map(|&node| network.in_conflict_with(node)) {
                    if larger.len() == MAX_SETS {
                        is_complete = false;
                        break 'sets;
                    } else if let Err(place) = set.binary_search(&neighbor) {
                        larger.insert([&set[..place], &[neighbor], &set[place..]].concat());
                    }
                }
            }
            sets = larger;
        }
        (sets, is_complete)
    }

    /// Lists one of each group of subgraphs that differ only in the names of their nodes.
    fn subgraphs(&self, size: usize) -> (Vec<Subgraph>, bool) {
        let (sets, mut is_complete) = self.connected_sets(size);
        let tells_nodes_apart = self.scenario.may_name_nodes();
        let has_inputs = self.scenario.has_inputs_by_node();
        let mut seen = BTreeSet::new();
        let mut is_new = |subgraph: &Subgraph, is_induced: bool| {
            let names = tells_nodes_apart.then(|| subgraph.nodes.clone());
            seen.insert(format!("{is_induced} {names:?} {}", self.signature(subgraph, has_inputs)))
        };
        let mut found = Vec::new();
        for nodes in sets {
            let induced = Subgraph::induced(self.network(), nodes);
            if !is_new(&induced, true) {
                continue;
            } else if found.len() > MAX_LISTED {
                return (found, false);
            }
            let edges = induced.edges.len();
            // A tree has no connected subgraph on all its nodes but itself.
            if edges < size || edges > MAX_EDGES_VARIED {
                is_complete &= edges < size;
                found.extend(is_new(&induced, false).then_some(induced));
                continue;
            }
            for kept in (1..1u32 << edges).filter(|kept| kept.count_ones() as usize >= size - 1) {
                let edges = (0..edges)
                    .filter(|place| kept >> place & 1 == 1)
                    .map(|place| induced.edges[place]);
                let subgraph = Subgraph { nodes: induced.nodes.clone(), edges: edges.collect() };
                found.extend(
                    (is_connected(&subgraph) && is_new(&subgraph, false)).then_some(subgraph),
                );
            }
        }
        (found, is_complete)
    }

    /// Describes all that an algorithm can see of a subgraph, apart from the names of its nodes.
    fn signature(&self, subgraph: &Subgraph, has_inputs: bool) -> String {
        let network = self.network();
        let mut text = String::new();
        for &node in &subgraph.nodes {
            for other in subgraph.ports(network, node) {
                let weight = network.weights().between(other, node).next().unwrap_or_default();
                text += &format!("{}:{weight} ", subgraph.nodes.partition_point(|&it| it < other));
            }
            let inputs = self.scenario.system.inputs().iter().filter(|_| has_inputs);
            text.extend(inputs.map(|input| format!("={}", input.values[node])));
            text.push(';');
        }
        text
    }

    /// Lists some candidates that are smaller than `best`, with the boldest cuts first. Subgraphs
    /// keep the nodes near those that move in the witness.
    pub fn below(&self, best: &Candidate, witness: &Witness) -> Vec<Candidate> {
        let mut found = Vec::new();
        for (place, &value) in best.dimensions.iter().enumerate() {
            for smaller in values_below(value) {
                let mut dimensions = best.dimensions.clone();
                dimensions[place] = smaller;
                found.extend(self.member(dimensions));
            }
        }
        let is_original = best.size == size_of(self.network());
        let whole = best
            .resizing
            .subgraph
            .clone()
            .or_else(|| is_original.then(|| Subgraph::whole(self.network())));
        if let Some(whole) = whole.filter(|_| self.has_subgraphs) {
            let cuts = self.cuts(&whole, witness).into_iter().filter(is_connected);
            found.extend(cuts.map(|subgraph| self.of_subgraph(subgraph)));
        }
        found.retain(|candidate| candidate.size < best.size);
        sort::by_key(&mut found, |candidate| candidate.size);
        found
    }

    /// The nodes of the witness are those of `whole`, in the same order.
    fn cuts(&self, whole: &Subgraph, witness: &Witness) -> Vec<Subgraph> {
        let network = witness.system.network();
        let mut by_distance = vec![witness.steps.last().map_or(Node::FIRST, |moves| moves[0].node)];
        let mut is_met = vec![false; network.len()];
        is_met[by_distance[0]] = true;
        for place in 0..network.len() {
            let Some(&node) = by_distance.get(place) else { break };
            let new = network
                .in_conflict_with(node)
                .filter(|&it| !std::mem::replace(&mut is_met[it], true));
            by_distance.extend(new.collect::<Vec<_>>());
        }
        let restricted = |kept: &mut dyn Iterator<Item = Node>| {
            let mut nodes: Vec<Node> = kept.map(|node| whole.nodes[node]).collect();
            nodes.sort_unstable();
            let has = |node| nodes.binary_search(node).is_ok();
            let edges = whole.edges.iter().filter(|(a, b)| has(a) && has(b)).copied().collect();
            Subgraph { nodes, edges }
        };
        let sizes = values_below(network.len() as Value).into_iter().filter(|&size| size > 1);
        let mut cuts: Vec<_> = sizes
            .map(|size| restricted(&mut by_distance.iter().copied().take(size as usize)))
            .collect();
        if network.len() <= MAX_REMOVALS {
            cuts.extend(
                network
                    .nodes()
                    .map(|gone| restricted(&mut network.nodes().filter(|&it| it != gone))),
            );
        }
        for place in (0..whole.edges.len()).filter(|_| whole.edges.len() <= MAX_REMOVALS) {
            let mut subgraph = whole.clone();
            subgraph.edges.remove(place);
            cuts.push(subgraph);
        }
        cuts
    }
}
