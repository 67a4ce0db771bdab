//! The result of shrinking, and the sentences that describe it.

use serde::Serialize;

use crate::check::{Defect, Witness};
use crate::model::Value;
use crate::scenario::Scenario;
use crate::text::{counted, in_words};

/// The size of a witness. Sizes are compared field by field, in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Size {
    pub nodes: usize,
    pub edges: usize,
    /// The steps of the lead-in and of one lap.
    pub steps: usize,
    pub moves: usize,
}

impl Size {
    pub fn of(witness: &Witness) -> Self {
        let network = witness.system.network();
        let moves = witness.steps.iter().map(Vec::len).sum();
        Self {
            nodes: network.len(),
            edges: network.edge_count(),
            steps: witness.steps.len(),
            moves,
        }
    }

    /// Lists the nodes and the steps, and the other figures that differ from those of `other`.
    fn words(self, other: Self) -> String {
        let has_sets = self.moves != self.steps || other.moves != other.steps;
        let figures = [
            (self.nodes, "node", true),
            (self.edges, "edge", self.nodes == other.nodes && self.edges != other.edges),
            (self.steps, "step", self.steps + other.steps > 0),
            (
                self.moves,
                "move",
                has_sets && self.steps == other.steps && self.moves != other.moves,
            ),
        ];
        let shown = figures.into_iter().filter(|&(.., is_shown)| is_shown);
        in_words(&shown.map(|(count, noun, _)| counted(count as u64, noun)).collect::<Vec<_>>())
    }
}

#[derive(Clone)]
pub struct Shrunk {
    pub defect: Defect,
    pub scenario: Scenario,
    pub witness: Witness,
    pub before: Size,
    pub after: Size,
    /// The new network in words, or `None` if the network is the same.
    pub network: Option<String>,
    /// The params that were lowered, apart from those on which the network depends.
    pub params: Vec<(String, Value)>,
    /// The kinds of network that were searched, as in `ring or subgraph`, if there are any.
    pub(super) searched: Option<String>,
    /// Whether no such network with fewer nodes, but at least two, has the defect with these params.
    pub has_fewest_nodes: bool,
    /// Whether no witness on the new network has fewer steps.
    pub has_fewest_steps: bool,
}

impl Shrunk {
    pub fn is_smallest(&self) -> bool {
        self.has_fewest_nodes
            && self.has_fewest_steps
            && (self.searched.is_some() || self.after.nodes <= 2)
    }

    /// Says how much smaller the witness has become.
    pub fn outcome(&self) -> String {
        let noun = self.defect.noun();
        let params = self.params.iter().map(|(name, value)| format!(", with {name}={value}"));
        let setting: String =
            self.network.iter().map(|it| format!(", on {it}")).chain(params).collect();
        let after = self.after.words(self.before);
        match self.before == self.after {
            true => format!("The {noun} keeps its {after}{setting}."),
            false => format!(
                "The {noun} shrinks from {} to {after}{setting}.",
                self.before.words(self.after)
            ),
        }
    }

    /// Says whether the witness is the smallest, and in which sense.
    pub fn minimality(&self) -> String {
        let kinds =
            self.searched.as_ref().filter(|_| self.has_fewest_nodes && self.after.nodes > 2);
        let nodes = kinds.map(|kinds| format!("no {kinds} with fewer nodes has one"));
        let steps = (self.has_fewest_steps && self.after.steps > 1)
            .then(|| "none on this network has fewer steps".to_owned());
        let known: Vec<_> = nodes.into_iter().chain(steps).collect();
        match (self.is_smallest(), known.join(", and ")) {
            (true, known) if known.is_empty() => "It is the smallest.".to_owned(),
            (true, known) => format!("It is the smallest: {known}."),
            (false, known) if known.is_empty() => {
                "It could not be shrunk further, but a smaller one may exist.".to_owned()
            }
            (false, known) => {
                format!("It could not be shrunk further: {known}. A smaller one may still exist.")
            }
        }
    }
}
