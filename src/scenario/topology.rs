//! Reads the `topology` of a scenario: a family, a list of edges or a graph file.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use super::families::generate;
use super::files::reading;
use super::graph::GraphFile;
use super::orientation::{along_arrows, along_first_edge, is_undirected};
use super::yaml::emit::{list, scalar};
use super::yaml::tree::Yaml;
use crate::error::{Error, Result, Span, Warning};
use crate::lang::lints::Lints;
use crate::lang::names::Names;
use crate::lang::typed::{Attribute, Kind};
use crate::model::{AlgorithmSpec, System};
use crate::network::{Explicit, Network, Node, Weight, number};
use crate::text::{listing, suggest};

const EDGE: &str = "write `[a, b]`, or `[a, b, 3]` with a weight";

/// A topology that has been read but not built. It is read before the params, because a graph file
/// can supply params.
pub struct Topology {
    given: Yaml,
    pub file: Option<GraphFile>,
    is_directed: bool,
}

impl Topology {
    /// Reads `given`, which is the scenario's `topology` or the value of `--topology`.
    pub fn read(given: &Yaml, folder: &Path, sources: &mut Vec<PathBuf>) -> Result<Self> {
        let is_path = |text: &str| {
            !text.trim_end().ends_with(')') && !text.contains('(') && text.contains(['.', '/'])
                || folder.join(text).is_file()
        };
        let name = match given.as_text() {
            Some(text) => is_path(text).then_some(given),
            None if given.get("file").is_some() => given
                .allow_keys(&["file", "format", "oriented", "directed"])
                .map(|()| given.get("file"))?,
            None => given
                .allow_keys(&["nodes", "edges", "ports", "oriented", "file", "directed"])
                .map(|()| None)?,
        };
        let is_directed = given.get("directed").map_or(Ok(false), Yaml::boolean)?;
        let Some(name) = name else {
            return Ok(Self { given: given.clone(), file: None, is_directed });
        };
        let path = folder.join(name.text()?);
        let label = path.display().to_string();
        let text = name.blame(reading::read(&path))?;
        sources.push(path);
        let format = given.get("format").map(|key| key.blame(key.text()?.parse())).transpose()?;
        let file = GraphFile::read(&label, &Span::named(&label, text), format)?;
        Ok(Self { given: given.clone(), file: Some(file), is_directed })
    }

    /// Does what the flag `--directed` asks for.
    pub fn directed(mut self) -> Result<Self> {
        if self.file.is_none() && self.given.as_text().is_some() {
            let error = self
                .given
                .error("a family of networks has no arrows, so --directed does not apply");
            return Err(
                error.help("list the arrows, as in --topology '{edges: [[a, b], [b, c], [c, a]]}'")
            );
        } else if self.file.is_none() {
            self.given =
                self.given.with_entry("directed", Some(Yaml::parse("--directed", "true")?));
        }
        Ok(Self { is_directed: true, ..self })
    }

    /// Builds the network and passes it to `compile`. An undirected ring or chain from a file is
    /// oriented only if `compile` fails without an orientation, because orienting also changes the
    /// order of ports.
    pub fn build(
        &self,
        algorithm: &AlgorithmSpec,
        params: &Names,
        lints: &mut Lints,
        mut compile: impl FnMut(Network, &mut Vec<Warning>) -> Result<System>,
    ) -> Result<(System, Vec<Warning>)> {
        let declared = self.given.get("oriented").map(Yaml::boolean).transpose()?;
        let mut warnings = self.file.as_ref().map(GraphFile::warnings).unwrap_or_default();
        let network = self.network(params, lints, declared, &mut warnings)?;
        if !algorithm.may_be_disconnected() {
            self.given.blame(
                network.require_connected().map_err(|error| self.explained(error, algorithm)),
            )?;
        }
        let could_orient = declared.is_none()
            && !self.is_directed
            && network.is_connected()
            && !network.is_oriented()
            && network.max_degree() <= 2;
        let known = warnings.len();
        let system = compile(network, &mut warnings).or_else(|error| {
            let file = self.file.as_ref().filter(|file| could_orient && is_undirected(file));
            let Some((file, &(a, b))) = file.and_then(|file| Some((file, file.edges.first()?)))
            else {
                return Err(error);
            };
            let [a, b] = [a, b].map(|node| &file.names[node as usize]);
            let message = format!(
                "the algorithm needs `pred` and `succ`, so the network was oriented by its first \
                 edge, from `{a}` to `{b}`"
            );
            let help = "confirm it with the topology `{file: FILE, oriented: true}`";
            warnings.truncate(known);
            warnings.push(Warning(Error::new(message).help(help)));
            compile(self.network(params, lints, Some(true), &mut warnings)?, &mut warnings)
        })?;
        if self.is_directed {
            warnings.extend(self.file.as_ref().and_then(GraphFile::lacking_arrows));
        } else if declared != Some(false)
            && self.given.get("directed").is_none()
            && !reads_orientation(&system)
        {
            warnings.extend(self.file.as_ref().and_then(GraphFile::dropped_arrows));
        }
        Ok((system, warnings))
    }

    /// Adds to the error about a disconnected network what else may be its cause.
    fn explained(&self, error: Error, algorithm: &AlgorithmSpec) -> Error {
        let error = self.file.iter().fold(error, |error, file| file.explain(error));
        match algorithm.layers.iter().any(|layer| layer.may_be_disconnected) {
            true => error.note("`connected: false` counts only if every layer has it"),
            false => error,
        }
    }

    /// Builds the network. `declared` is the value of the key `oriented`.
    fn network(
        &self,
        params: &Names,
        lints: &mut Lints,
        declared: Option<bool>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Network> {
        let given = &self.given;
        let (mut graph, directed) = match (&self.file, given.as_text()) {
            (Some(file), _) => {
                let names = file.names.clone();
                let (edges, weights) = if self.is_directed {
                    file.as_arrows()
                } else {
                    (file.edges.clone(), file.weights.clone())
                };
                (Explicit { names, edges, weights, ..Explicit::default() }, file.directed)
            }
            (None, Some(_)) => return generate(&given.span(), params, lints),
            (None, None) => (listed(given, warnings)?, false),
        };
        let size = graph.names.len();
        graph.is_directed = self.is_directed;
        let orientation = match declared {
            Some(true) if self.is_directed => {
                let error =
                    given.require("oriented")?.error("a directed network has no `pred` and `succ`");
                return Err(error
                    .help("remove `oriented` and read `first(neighbors)`, or remove `directed`"));
            }
            Some(true) => {
                along_arrows(size, &graph.edges).or_else(|| along_first_edge(size, &graph.edges))
            }
            None if directed && !self.is_directed => along_arrows(size, &graph.edges),
            _ => None,
        };
        graph.orientation = orientation.unwrap_or_default();
        let explained = |error| self.file.iter().fold(error, |error, file| file.explain(error));
        let mut network = given.blame(Network::explicit(graph).map_err(explained))?;
        if declared == Some(true) && !network.is_oriented() {
            let error = given.require("oriented")?.error("only a ring or a chain can be oriented");
            return Err(error.help("remove `oriented`, or give no node more than two neighbors"));
        }
        reorder_ports(given, &mut network).map(|()| network)
    }

    /// Returns the `topology` to save, or `None` if it came from a graph file. A saved file must
    /// not depend on other files.
    pub fn saved(&self) -> Option<Yaml> {
        self.file.is_none().then(|| self.given.clone())
    }
}

/// Returns whether an action uses `pred` or `succ`.
fn reads_orientation(system: &System) -> bool {
    let is_side = |kind: &Kind| matches!(kind, Kind::Read(Attribute::Pred | Attribute::Succ, _));
    system
        .actions()
        .iter()
        .flat_map(|action| action.expressions())
        .any(|expr| expr.contains(&is_side))
}

/// Writes a network as a `topology` key with its nodes and edges. A custom order of ports is not
/// written.
pub fn spelled_out(network: &Network) -> String {
    let name = |node: Node| scalar(&network.name(node));
    let edges: Vec<(Node, Node)> = match network.is_oriented() {
        true => network.nodes().filter_map(|node| Some((node, network.succ(node)?))).collect(),
        false => network.edges().collect(),
    };
    let mut text = format!("topology:\n  nodes: {}\n", list(network.nodes().map(name)));
    if network.is_oriented() {
        text += "  oriented: true\n";
    } else if network.is_directed() {
        text += "  directed: true\n";
    }
    text += "  edges:\n";
    for (a, b) in edges {
        let mut weights: Vec<_> = network.weights().between(a, b).map(Some).collect();
        if matches!(weights[..], [] | [Some("1")]) {
            weights = vec![None];
        }
        for weight in weights {
            let items = [name(a), name(b)].into_iter().chain(weight.map(scalar));
            text += &format!("    - {}\n", list(items));
        }
    }
    text
}

fn listed(topology: &Yaml, warnings: &mut Vec<Warning>) -> Result<Explicit> {
    let mut given = Explicit::default();
    let mut numbers = HashMap::new();
    for node in topology.list_of("nodes")? {
        let name = node_name(node)?;
        if numbers.insert(name, given.names.len() as u32).is_some() {
            return Err(node
                .error(format!("the node `{name}` is listed twice"))
                .help("remove one of the two"));
        }
        given.names.push(name.to_owned());
    }
    for edge in topology.list_of("edges")? {
        let (a, b, weight) = match edge.list() {
            Ok([a, b]) => (a, b, None),
            Ok([a, b, weight]) => (a, b, Some(weight)),
            _ => return Err(edge.error("an edge is a list of two nodes").help(EDGE)),
        };
        let mut ends = [0; 2];
        for (end, node) in ends.iter_mut().zip([a, b]) {
            let name = node_name(node)?;
            if !numbers.contains_key(name) {
                if topology.get("nodes").is_some() {
                    let error = node.error(format!("unknown node `{name}`"));
                    return Err(error.help(suggest(name, &given.names)));
                }
                numbers.insert(name, given.names.len() as u32);
                given.names.push(name.to_owned());
            }
            *end = numbers[name];
        }
        if ends[0] == ends[1] {
            return Err(b.error("a node cannot be its own neighbor").help("remove this self-loop"));
        }
        given.edges.push(ends.into());
        if let Some(weight) = weight.filter(|weight| !weight.is_null()) {
            let written = weight.text()?;
            // With a list of `nodes`, only a name from that list can be meant as a node.
            let could_be_node = topology.get("nodes").is_none() || numbers.contains_key(written);
            if could_be_node && number::real(written).is_none() && warnings.is_empty() {
                let message =
                    format!("`{written}` is taken for this edge's weight, not for a node");
                warnings.push(Warning(weight.error(message).help(EDGE)));
            }
            given.weights.push(Weight::new(ends[0], ends[1], written.into()));
        }
    }
    Ok(given)
}

fn node_name(node: &Yaml) -> Result<&str> {
    match node.text()? {
        name if name.trim().is_empty() => {
            Err(node.error("a node's name is empty").help("give it a name"))
        }
        name => Ok(name),
    }
}

fn reorder_ports(topology: &Yaml, network: &mut Network) -> Result<()> {
    for (name, order) in topology.entries_of("ports")? {
        let find = |name: &Yaml| name.blame(network.node(name.text()?));
        let node = find(name)?;
        let ports = order.list()?.iter().map(find).collect::<Result<Vec<_>>>()?;
        if !network.reorder_ports(node, &ports) {
            let neighbors = listing(network.neighbors(node).map(|q| network.name(q)), 12);
            let error = order.error(format!("these are not the neighbors of `{}`", name.text()?));
            return Err(error.help(format!("list each of {neighbors} once")));
        }
    }
    Ok(())
}
