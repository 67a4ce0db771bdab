//! Graph files in the common formats, read into names, edges, weights and attributes.

mod adjacency;
mod builder;
mod dot;
mod dot_lexer;
mod dot_scope;
mod edge_list;
mod foreign;
mod format;
mod gml;
mod graph6;
mod graphml;
mod numbered;
mod settings;
mod table;
#[cfg(test)]
mod tests;
mod tgf;

pub use graph6::read_stream;
use std::collections::{HashMap, HashSet};

use crate::error::{Error, Result, Span, Warning};
use crate::network::{Node, Weight};
use crate::text::{counted, grouped};

pub use format::Format;

const EDGES: &str = "write an edge as `a -- b` in DOT, or as a line `a b` in an edge list";

/// `key=value`, of a node or of the graph.
#[derive(Debug)]
pub struct Attribute {
    pub key: String,
    pub value: Span,
}

/// Something in a file that its author may have meant otherwise.
#[derive(Debug)]
struct Doubt {
    reason: String,
    place: Option<Span>,
    help: String,
}

#[derive(Debug)]
pub struct GraphFile {
    /// In node order.
    pub names: Vec<String>,
    /// As written, without self-loops. An edge may stand twice or in both directions.
    pub edges: Vec<(u32, u32)>,
    pub weights: Vec<Weight>,
    /// Whether the edges were written as arrows.
    pub directed: bool,
    pub graph_attributes: Vec<Attribute>,
    name: String,
    file: Span,
    format: Format,
    attributes: Vec<Attribute>,
    /// A node and one of `attributes`, which many nodes share when it is a default.
    settings: Vec<(u32, u32)>,
    numbers: HashMap<String, u32>,
    /// The first self-loop, and how many there were.
    loops: Option<(Span, u64)>,
    doubts: Vec<Doubt>,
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
        if let Some((first, count)) = graph.loops.take() {
            let verb = if count == 1 { "was" } else { "were" };
            let reason = format!("{} {verb} dropped", counted(count, "self-loop"));
            graph.doubt(reason, Some(first), "remove such edges: a node reads itself anyway");
        }
        if graph.edges.is_empty() {
            let help = format!("a result on one node says nothing about a network; {EDGES}");
            graph.doubt("the network has no edge", None, help);
        }
        Ok(graph)
    }

    /// Records a doubt, which `warnings` gives together with how the file was read.
    fn doubt(&mut self, reason: impl Into<String>, at: Option<Span>, help: impl Into<String>) {
        self.doubts.push(Doubt { reason: reason.into(), place: at, help: help.into() });
    }

    pub fn warnings(&self) -> Vec<Warning> {
        let warning = |Doubt { reason, place, help }: &Doubt| {
            let error = Error::new(format!("{reason}; {}", self.reading())).help(help);
            Warning(place.iter().fold(error, Error::at))
        };
        self.doubts.iter().map(warning).collect()
    }

    /// Adds how the file was read to an error about the graph as a whole.
    pub fn explain(&self, error: Error) -> Error {
        let reasons = self.doubts.iter().map(|doubt| &doubt.reason);
        reasons.fold(error.note(self.reading()), Error::note)
    }

    fn reading(&self) -> String {
        let edges: HashSet<_> = self.edges.iter().map(|&(a, b)| (a.min(b), a.max(b))).collect();
        let [nodes, edges] = [(self.names.len(), "node"), (edges.len(), "edge")]
            .map(|(count, noun)| counted(count as u64, noun));
        format!("{} was read as {} with {nodes} and {edges}", self.name, self.format.title())
    }

    /// Every attribute of every node, in the order of the file: a later one overrides.
    /// An empty value takes back the earlier ones, which is how Graphviz writes "no default here".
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

/// The place of `part`, which is a slice of the text of `file`.
fn locate(file: &Span, part: &str) -> Span {
    let start = part.as_ptr().addr().wrapping_sub(file.text().as_ptr().addr());
    let is_inside = start <= file.text().len() && part.len() <= file.text().len() - start;
    file.part(if is_inside { start..start + part.len() } else { 0..0 })
}

/// The trimmed lines that are neither blank nor start with one of the `comment` marks.
fn data_lines<'a>(file: &'a Span, comment: &'a [char]) -> impl Iterator<Item = &'a str> + Clone {
    let lines = file.text().lines().map(str::trim);
    lines.filter(move |line| !line.is_empty() && !line.starts_with(comment))
}

/// The text in the quotes that `rest` starts with, where two in a row are one, and their length.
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
