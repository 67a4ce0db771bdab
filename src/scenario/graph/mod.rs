//! Reads graph files in the common formats, and gives their nodes, edges, weights and attributes.

mod adjacency;
mod arrows;
mod builder;
mod dot;
mod dot_lexer;
mod dot_scope;
mod edge_list;
mod entities;
mod foreign;
mod format;
mod gml;
mod graph6;
mod graphml;
mod numbered;
mod row;
mod settings;
mod table;
#[cfg(test)]
mod tests;
mod tgf;

use std::collections::{HashMap, HashSet};

use fixedbitset::FixedBitSet;

use crate::error::{Error, Result, Span, Warning};
use crate::network::{Node, Weight};
use crate::text::{counted, grouped};

pub use format::Format;
pub use graph6::read_stream;
pub use settings::INPUT_PREFIX;

const EDGES: &str = "write an edge as `a -- b` in DOT, or as a line `a b` in an edge list";

/// An attribute `key=value` of a node or of the whole graph.
#[derive(Debug)]
pub struct Attribute {
    pub key: String,
    pub value: Span,
}

/// Something in a file that its author may have meant differently. It becomes a warning.
#[derive(Debug)]
struct Ambiguity {
    reason: String,
    place: Option<Span>,
    help: String,
}

#[derive(Debug)]
pub struct GraphFile {
    /// The names of the nodes, in node order.
    pub names: Vec<String>,
    /// The edges as they were written, but without self-loops. An edge may occur twice, or in both
    /// directions.
    pub edges: Vec<(u32, u32)>,
    pub weights: Vec<Weight>,
    /// Whether all edges were written as arrows.
    pub directed: bool,
    pub graph_attributes: Vec<Attribute>,
    /// The indexes of the edges that were written as arrows.
    arrows: FixedBitSet,
    name: String,
    file: Span,
    format: Format,
    attributes: Vec<Attribute>,
    /// Pairs of a node and an index into `attributes`. A default attribute is stored once, and
    /// shared by many nodes.
    settings: Vec<(u32, u32)>,
    /// The number of each node, by its name.
    numbers: HashMap<String, u32>,
    /// The first self-loop, and how many there were.
    loops: Option<(Span, u64)>,
    ambiguities: Vec<Ambiguity>,
}

impl GraphFile {
    /// Reads `file` in the `declared` format, or else in the one that its content and name suggest.
    pub fn read(name: &str, file: &Span, declared: Option<Format>) -> Result<Self> {
        if file.text().trim().is_empty() {
            return Err(Error::new(format!("{name} is empty")).help(EDGES));
        }
        let mut graph = format::read(name, file, declared)?;
        if graph.names.is_empty() {
            return Err(file.part(0..0).error("this graph has no nodes").help(EDGES));
        }
        graph.graph_attributes.retain(|attribute| !attribute.value.text().is_empty());
        graph.graph_attributes.iter_mut().for_each(Attribute::use_plain_notation);
        if let Some((first, count)) = graph.loops.take() {
            let verb = if count == 1 { "was" } else { "were" };
            let reason = format!("{} {verb} dropped", counted(count, "self-loop"));
            graph.warn(
                reason,
                Some(first),
                "remove the self-loops; a node can always read its own variables",
            );
        }
        if graph.edges.is_empty() {
            let help = format!("a result on one node says nothing about a network; {EDGES}");
            graph.warn("the network has no edge", None, help);
        }
        Ok(graph)
    }

    /// Records an ambiguity. Its warning will also say in which format the file was read.
    fn warn(&mut self, reason: impl Into<String>, at: Option<Span>, help: impl Into<String>) {
        self.ambiguities.push(Ambiguity { reason: reason.into(), place: at, help: help.into() });
    }

    pub fn warnings(&self) -> Vec<Warning> {
        let warning = |Ambiguity { reason, place, help }: &Ambiguity| {
            let error = Error::new(format!("{reason}; {}", self.reading())).help(help);
            Warning(place.iter().fold(error, Error::at))
        };
        self.ambiguities.iter().map(warning).collect()
    }

    /// Adds notes to an error about the whole graph, such as that it is disconnected. They say how
    /// the file was read, in case that is the real cause.
    pub fn explain(&self, error: Error) -> Error {
        let reasons = self.ambiguities.iter().map(|ambiguity| &ambiguity.reason);
        reasons.fold(error.note(self.reading()), Error::note)
    }

    fn reading(&self) -> String {
        let edges: HashSet<_> = self.edges.iter().map(|&(a, b)| (a.min(b), a.max(b))).collect();
        let [nodes, edges] = [(self.names.len(), "node"), (edges.len(), "edge")]
            .map(|(count, noun)| counted(count as u64, noun));
        format!("{} was read as {} with {nodes} and {edges}", self.name, self.format.title())
    }

    /// Returns the attributes of all nodes, in the order of the file, so that a later value
    /// overrides an earlier one. An empty value removes the earlier values, which is how Graphviz
    /// writes that a default does not apply to a node.
    fn node_attributes(&self) -> impl Iterator<Item = (Node, &Attribute)> {
        let all = || {
            let settings = self.settings.iter();
            settings
                .map(|&(node, at)| (Node::from(node), &self.attributes[at as usize]))
                .enumerate()
        };
        let emptied: HashMap<_, _> = all()
            .filter(|(_, (_, attribute))| attribute.value.text().is_empty())
            .map(|(index, (node, attribute))| ((node, &attribute.key), index))
            .collect();
        all().filter_map(move |(index, (node, attribute))| {
            let last = emptied.get(&(node, &attribute.key));
            last.is_none_or(|&last| index > last).then_some((node, attribute))
        })
    }
}

fn too_many(limit: u64, things: &str) -> String {
    format!("this graph is past the limit of {} {things}", grouped(limit))
}

/// Returns the position of `part`, which must be a slice of the text of `file`.
fn locate(file: &Span, part: &str) -> Span {
    let start = part.as_ptr().addr().wrapping_sub(file.text().as_ptr().addr());
    let is_inside = start <= file.text().len() && part.len() <= file.text().len() - start;
    file.part(if is_inside { start..start + part.len() } else { 0..0 })
}

/// Returns the trimmed lines that are not blank and do not start with a `comment` character.
fn data_lines<'a>(file: &'a Span, comment: &'a [char]) -> impl Iterator<Item = &'a str> + Clone {
    let lines = file.text().lines().map(str::trim);
    lines.filter(move |line| !line.is_empty() && !line.starts_with(comment))
}

/// Reads the quoted text at the start of `rest`, in which a doubled quote stands for one. Returns
/// the text, and the length that it has in `rest`: `"a""b" c` gives `a"b` and 6.
fn quoted(rest: &str, quote: char) -> Option<(String, usize)> {
    let mut text = String::new();
    let mut after = rest.strip_prefix(quote)?;
    loop {
        let (part, more) = after.split_once(quote)?;
        text.push_str(part);
        match more.strip_prefix(quote) {
            Some(more) => after = more,
            None => return Some((text, rest.len() - more.len())),
        }
        text.push(quote);
    }
}
