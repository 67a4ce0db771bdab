//! The subgraphs of a DOT file, with their members and their defaults.
//!
//! As in Graphviz, a subgraph's name counts only within its parent. One that is opened again has
//! its earlier members, and its own earlier defaults on top of those now in force around it.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::Arc;

use super::{Attribute, too_many};
use crate::error::Result;

/// Attributes in force for new nodes at one time.
const MAX_DEFAULTS: usize = 100;

/// What `node [...]` and `edge [weight=...]` have set.
#[derive(Clone, Default)]
pub struct Defaults {
    /// Indexes of the graph's attributes.
    pub of_nodes: Vec<u32>,
    pub weight: Option<Arc<str>>,
}

#[derive(Default)]
struct Subgraph {
    own: Defaults,
    /// A range of the file's mentions of nodes for each time that it was open.
    mentions: Vec<Range<usize>>,
}

#[derive(Default)]
pub struct Scopes {
    pub in_force: Defaults,
    /// None outside all subgraphs.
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
        self.in_force.weight = own.weight.clone().or(self.in_force.weight.take());
        self.current = Some(subgraph);
        Ok(Entered { subgraph, parent, outer })
    }

    /// Closes a subgraph in which nodes had these `mentions`, and gives its number.
    pub fn leave(&mut self, entered: Entered, mentions: Range<usize>) -> usize {
        let Entered { subgraph, parent, outer } = entered;
        (self.current, self.in_force) = (parent, outer);
        self.subgraphs[subgraph].mentions.extend((!mentions.is_empty()).then_some(mentions));
        subgraph
    }

    pub fn mentions(&self, subgraph: usize) -> &[Range<usize>] {
        &self.subgraphs[subgraph].mentions
    }

    /// The defaults in force, and those that the current subgraph remembers.
    fn layers(&mut self) -> impl Iterator<Item = &mut Defaults> {
        let own = self.current.map(|current| &mut self.subgraphs[current].own);
        [&mut self.in_force].into_iter().chain(own)
    }

    pub fn set_for_nodes(&mut self, number: u32, attributes: &[Attribute]) -> Result<()> {
        self.layers().try_for_each(|defaults| defaults.set_for_nodes(number, attributes))
    }

    pub fn set_weight(&mut self, weight: Arc<str>) {
        self.layers().for_each(|defaults| defaults.weight = Some(Arc::clone(&weight)));
    }
}
