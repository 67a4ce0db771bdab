//! The subgraphs of a DOT file, with their members and their default attributes.
//!
//! As in Graphviz, a subgraph's name is local to its parent. A subgraph that is opened a second
//! time keeps its earlier members. It also keeps its own earlier defaults, which override the
//! defaults around it.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::{Attribute, too_many};
use crate::error::Result;

/// The most default attributes of nodes that may be in force at one time.
const MAX_DEFAULTS: usize = 100;

/// The attributes of an edge that stabex uses. `None` means that an attribute is not set.
#[derive(Clone, Default)]
pub struct EdgeAttributes {
    pub weight: Option<Arc<str>>,
    /// It is false for `dir=none` and `dir=both`, with which `->` is not drawn as a one-way arrow.
    pub is_one_way: Option<bool>,
}

impl EdgeAttributes {
    pub fn among(attributes: &[Attribute]) -> Self {
        let value = |key| Some(attributes.iter().rfind(|it| it.key == key)?.value.text());
        Self {
            weight: value("weight").map(Arc::from),
            is_one_way: value("dir").map(|dir| !["none", "both"].contains(&dir)),
        }
    }

    /// Takes each attribute that is not set here from `defaults`.
    pub fn or(&self, defaults: &Self) -> Self {
        Self {
            weight: self.weight.as_ref().or(defaults.weight.as_ref()).cloned(),
            is_one_way: self.is_one_way.or(defaults.is_one_way),
        }
    }
}

/// The defaults that `node [...]` and `edge [...]` have set.
#[derive(Clone, Default)]
pub struct Defaults {
    /// Indexes into the graph's list of attributes.
    pub of_nodes: Vec<u32>,
    pub of_edges: EdgeAttributes,
}

#[derive(Default)]
struct Subgraph {
    own: Defaults,
    /// For each time that the subgraph was open, the range of the mentions of nodes inside it.
    mentions: Vec<Range<usize>>,
}

#[derive(Default)]
pub struct Scopes {
    pub in_force: Defaults,
    /// The innermost open subgraph, or `None` outside all subgraphs.
    current: Option<usize>,
    subgraphs: Vec<Subgraph>,
    by_parent_and_name: HashMap<(Option<usize>, String), usize>,
}

/// What `leave` needs to restore the enclosing scope.
pub struct Entered {
    subgraph: usize,
    parent: Option<usize>,
    outer: Defaults,
}

impl Defaults {
    fn set_for_nodes(&mut self, number: u32, attributes: &[Attribute]) -> Result<()> {
        let Attribute { key, value } = &attributes[number as usize];
        self.of_nodes.retain(|&older| attributes[older as usize].key != *key);
        if self.of_nodes.len() == MAX_DEFAULTS {
            return Err(value.error(too_many(MAX_DEFAULTS as u64, "default attributes")));
        }
        self.of_nodes.push(number);
        Ok(())
    }
}

impl Scopes {
    pub fn enter(&mut self, name: Option<&str>, attributes: &[Attribute]) -> Result<Entered> {
        let parent = self.current;
        let fresh = self.subgraphs.len();
        let subgraph = name.map_or(fresh, |name| {
            *self.by_parent_and_name.entry((parent, name.to_owned())).or_insert(fresh)
        });
        self.subgraphs.extend((subgraph == fresh).then(Subgraph::default));
        let outer = self.in_force.clone();
        let own = &self.subgraphs[subgraph].own;
        own.of_nodes.iter().try_for_each(|&it| self.in_force.set_for_nodes(it, attributes))?;
        self.in_force.of_edges = own.of_edges.or(&self.in_force.of_edges);
        self.current = Some(subgraph);
        Ok(Entered { subgraph, parent, outer })
    }

    /// Closes a subgraph that contained these `mentions` of nodes, and returns its number.
    pub fn leave(&mut self, entered: Entered, mentions: Range<usize>) -> usize {
        let Entered { subgraph, parent, outer } = entered;
        (self.current, self.in_force) = (parent, outer);
        self.subgraphs[subgraph].mentions.extend((!mentions.is_empty()).then_some(mentions));
        subgraph
    }

    pub fn mentions(&self, subgraph: usize) -> &[Range<usize>] {
        &self.subgraphs[subgraph].mentions
    }

    /// Returns the two sets of defaults that a new default changes: those in force, and those that
    /// the current subgraph keeps for when it is opened again.
    fn layers(&mut self) -> impl Iterator<Item = &mut Defaults> {
        let own = self.current.map(|current| &mut self.subgraphs[current].own);
        [&mut self.in_force].into_iter().chain(own)
    }

    pub fn set_for_nodes(&mut self, number: u32, attributes: &[Attribute]) -> Result<()> {
        self.layers().try_for_each(|defaults| defaults.set_for_nodes(number, attributes))
    }

    pub fn set_for_edges(&mut self, attributes: &EdgeAttributes) {
        self.layers().for_each(|defaults| defaults.of_edges = attributes.or(&defaults.of_edges));
    }
}
