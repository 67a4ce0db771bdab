//! A set of steps of the daemon, and its transition relation.

use std::sync::Arc;

use super::diagram::{Bdd, Store, Substitution};
use crate::error::Result;
use crate::network::Node;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Backward,
    Forward,
}

/// Who has to move in a step.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Required {
    /// Standing still counts as a step.
    Nobody,
    Somebody,
    Node(Node),
}

/// The steps of the daemon in which only `movers` move.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Steps {
    /// In the diagrams' order.
    pub movers: Vec<Node>,
    pub required: Required,
}

impl Steps {
    pub fn alone(node: Node) -> Self {
        Self { movers: vec![node], required: Required::Node(node) }
    }
}

#[derive(Clone)]
pub struct Cluster {
    pub relation: Bdd,
    /// For each `Direction`, the variables that no later cluster needs. They are quantified away
    /// with this cluster.
    pub finished: [Bdd; 2],
}

/// A transition relation, as a conjunction of clusters that is never built as one diagram.
#[derive(Clone)]
pub struct Relation {
    pub clusters: Vec<Cluster>,
    /// For each `Direction`, the renaming of the movers' variables: from current to next for going
    /// backward, and from next to current for going forward.
    pub renamings: Arc<[Substitution; 2]>,
}

impl Relation {
    pub fn image(&self, store: &Store, direction: Direction, set: &Bdd) -> Result<Bdd> {
        let through = |set: Bdd| {
            self.clusters.iter().try_fold(set, |set, Cluster { relation, finished }| {
                store.checkpoint()?;
                set.and_exists(relation, &finished[direction as usize])
            })
        };
        let renaming = &self.renamings[direction as usize];
        match direction {
            Direction::Backward => through(set.substituted(renaming)?),
            Direction::Forward => through(set.clone())?.substituted(renaming),
        }
    }

    /// Returns the relation with only the steps that start in `source`. The result is valid only
    /// for going backward.
    pub fn leaving(&self, source: &Bdd) -> Result<Self> {
        let mut fewer = self.clone();
        if let Some(cluster) = fewer.clusters.last_mut() {
            cluster.relation = cluster.relation.and(source)?;
        }
        Ok(fewer)
    }
}
