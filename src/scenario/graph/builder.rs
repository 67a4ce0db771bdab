//! The methods with which every format's reader adds nodes, edges and attributes. They enforce the
//! limits on size.
//!
//! An argument called `at` is a slice of the file's text. An error points at that slice.

use std::collections::HashSet;
use std::ops::Range;
use std::sync::Arc;

use super::{Attribute, Format, GraphFile, locate, too_many};
use crate::error::{Error, Result, Span};
use crate::network::{MAX_EDGES, MAX_NODES, Weight, number};
use crate::text::counted;

/// The most attributes over all nodes. A default counts once for each node that gets it.
const MAX_SETTINGS: usize = 10_000_000;

impl GraphFile {
    pub(super) fn new(name: &str, file: &Span, format: Format) -> Self {
        let (names, edges, weights, graph_attributes) = Default::default();
        let (attributes, settings, numbers, ambiguities) = Default::default();
        Self {
            names,
            edges,
            weights,
            directed: false,
            arrows: Default::default(),
            graph_attributes,
            name: name.to_owned(),
            file: file.clone(),
            format,
            attributes,
            settings,
            numbers,
            loops: None,
            ambiguities,
        }
    }

    pub(super) fn error(&self, at: &str, message: impl Into<String>) -> Error {
        locate(&self.file, at).error(message)
    }

    pub(super) fn second_graph(&self, at: &str) -> Error {
        self.error(at, "a second graph starts here")
            .help("a topology is one graph; put each graph in a file of its own")
    }

    /// Returns the number of the node called `name`, and adds the node if this is its first
    /// mention.
    pub(super) fn node(&mut self, name: &str, at: &str) -> Result<u32> {
        if let Some(&number) = self.numbers.get(name) {
            return Ok(number);
        }
        if name.trim().is_empty() {
            return Err(self.error(at, "a node's name is empty").help("give it a name"));
        }
        if self.names.len() as u64 >= MAX_NODES {
            return Err(self.error(at, too_many(MAX_NODES, "nodes")));
        }
        let number = self.names.len() as u32;
        self.numbers.insert(name.to_owned(), number);
        self.names.push(name.to_owned());
        Ok(number)
    }

    /// Adds a node, for a format that declares each node exactly once.
    pub(super) fn declare(&mut self, name: &str, at: &str) -> Result<u32> {
        if self.numbers.contains_key(name) {
            let error = self.error(at, format!("the node `{name}` is declared twice"));
            return Err(error.help("give each node a different id"));
        }
        self.node(name, at)
    }

    /// Returns the number of a node that must have been declared.
    pub(super) fn declared(&self, name: &str, at: &str) -> Result<u32> {
        self.numbers.get(name).copied().ok_or_else(|| {
            let count = counted(self.names.len() as u64, "node");
            let help = match (self.names.first(), self.names.last()) {
                (Some(first), Some(last)) => format!("it has {count}, from `{first}` to `{last}`"),
                _ => "declare the nodes as well as the edges".to_owned(),
            };
            self.error(at, format!("this file declares no node `{name}`")).help(help)
        })
    }

    /// Declares `count` nodes, for a format that gives only their number.
    pub(super) fn declare_all(
        &mut self,
        count: u64,
        name: impl Fn(u64) -> String,
        at: &str,
    ) -> Result<()> {
        if count > MAX_NODES {
            return Err(self.error(at, too_many(MAX_NODES, "nodes")));
        }
        // Every format needs at least one bit for an edge, so a shorter file cannot be connected.
        if count > 8 * self.file.text().len() as u64 {
            let message = format!("the file is too short to connect {}", counted(count, "node"));
            return Err(self
                .error(at, message)
                .help("check this number, and that the file is complete"));
        }
        (0..count).try_for_each(|index| self.declare(&name(index), at).map(drop))
    }

    /// Renames the nodes to their `labels`, if every node has a label and all labels differ.
    /// Returns whether it did.
    pub(super) fn relabel(&mut self, labels: Vec<Option<String>>) -> bool {
        let labels: Vec<String> =
            labels.into_iter().flatten().filter(|label| !label.trim().is_empty()).collect();
        let are_names = labels.iter().collect::<HashSet<_>>().len() == self.names.len();
        if are_names {
            self.numbers = labels.iter().cloned().zip(0..).collect();
            self.names = labels;
        }
        are_names
    }

    pub(super) fn connect(&mut self, ends: [u32; 2], weight: Option<&str>, at: &str) -> Result<()> {
        let [from, to] = ends;
        if from == to {
            self.loops.get_or_insert_with(|| (locate(&self.file, at), 0)).1 += 1;
            return Ok(());
        }
        if self.edges.len() as u64 >= MAX_EDGES {
            return Err(self.error(at, too_many(MAX_EDGES, "edges")));
        }
        self.edges.push((from, to));
        self.weigh(
            self.edges.len() - 1..self.edges.len(),
            weight.map(|it| it.trim().into()).as_ref(),
        );
        Ok(())
    }

    /// Adds the edge that one cell of an adjacency matrix stands for, if there is one.
    pub(super) fn connect_cell(&mut self, ends: [u32; 2], cell: &str, at: &str) -> Result<()> {
        let Some(value) = number::real(cell) else {
            let error = self.error(at, "expected a number");
            return Err(error.help("write 0 where there is no edge, and 1 or a weight elsewhere"));
        };
        // A table of distances has infinity where there is no edge.
        if value == 0.0 || !value.is_finite() {
            return Ok(());
        }
        self.connect(ends, (value != 1.0).then_some(cell), at)
    }

    /// Removes nodes, and renumbers the others. Call this before any edge is added.
    pub(super) fn remove_nodes(&mut self, removed: &HashSet<u32>) {
        let names = std::mem::take(&mut self.names);
        let mut renumbered = Vec::with_capacity(names.len());
        for (name, old) in names.into_iter().zip(0..) {
            renumbered.push(self.names.len() as u32);
            self.names.extend((!removed.contains(&old)).then_some(name));
        }
        self.numbers = self.names.iter().cloned().zip(0..).collect();
        self.settings.retain(|(node, _)| !removed.contains(node));
        self.settings.iter_mut().for_each(|(node, _)| *node = renumbered[*node as usize]);
    }

    /// Gives one weight to the edges with these indexes. An empty weight counts as none.
    pub(super) fn weigh(&mut self, edges: Range<usize>, weight: Option<&Arc<str>>) {
        if let Some(weight) = weight.filter(|weight| !weight.is_empty()) {
            let edges = self.edges[edges].iter();
            self.weights.extend(edges.map(|&(a, b)| Weight::new(a, b, Arc::clone(weight))));
        }
    }

    /// Makes an attribute. `written` is its value as a slice of the file, which may have quotes and
    /// escapes.
    pub(super) fn attribute(&self, key: &str, value: &str, written: &str) -> Attribute {
        let value = match written.find(value) {
            Some(start) => locate(&self.file, &written[start..start + value.len()]),
            None => Span::named(format!("the attribute {key}"), value),
        };
        Attribute { key: key.to_owned(), value }
    }

    /// Stores an attribute and returns its index, with which `set` can give it to many nodes.
    pub(super) fn keep(&mut self, attribute: Attribute) -> u32 {
        self.attributes.push(attribute);
        self.attributes.len() as u32 - 1
    }

    pub(super) fn set(&mut self, node: u32, attribute: u32) -> Result<()> {
        if self.settings.len() == MAX_SETTINGS {
            let value = &self.attributes[attribute as usize].value;
            return Err(value.error(too_many(MAX_SETTINGS as u64, "node attributes")));
        }
        self.settings.push((node, attribute));
        Ok(())
    }

    /// Gives an attribute to a single node.
    pub(super) fn give(&mut self, node: u32, key: &str, value: &str, written: &str) -> Result<()> {
        let attribute = self.keep(self.attribute(key, value, written));
        self.set(node, attribute)
    }
}
