//! Searches for small edits of the user's rules with which an algorithm meets a requirement.
//!
//! `listing.rs` lists the edits as changes of the rules' texts. `search.rs` combines them into candidates,
//! which `trial.rs` puts to the ordinary checker, unless `replay.rs` shows that an earlier defect remains,
//! or `runs.rs` meets a new one.

mod conditions;
mod edits;
mod listing;
mod replay;
mod runs;
mod search;
#[cfg(test)]
mod tests;
mod text;
mod trial;
mod vocabulary;

use std::collections::BTreeMap;

pub use edits::EditKind;
use num_bigint::BigUint;
pub use search::search;
pub use trial::{Instance, Networks, Task};

use crate::scenario::Rewrite;

/// How the legitimate set has changed, where the goal reads the guards.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[serde(untagged)]
pub enum GoalChange {
    /// The configurations that have become legitimate, and those that no longer are.
    Listed { gained: u64, lost: u64 },
    /// The sizes of the set, if there are too many configurations to compare them one by one.
    Counted { before: u64, after: u64 },
}

impl GoalChange {
    fn size(self) -> u64 {
        match self {
            Self::Listed { gained, lost } => gained + lost,
            Self::Counted { before, after } => before.abs_diff(after),
        }
    }
}

/// Edits with which the checker has confirmed the requirement on every instance.
#[derive(Clone)]
pub struct Repair {
    /// One for each edit. An algorithm that needs no repair has a repair without edits.
    pub kinds: Vec<EditKind>,
    pub rewrites: Vec<Rewrite>,
    /// The most steps on any instance, if that is known and finite.
    pub worst_steps: Option<u32>,
    /// The configurations of the first instance, if the repair changes their number.
    pub configurations: Option<BigUint>,
    /// The sum over all instances.
    pub goal_change: Option<GoalChange>,
    /// The neighboring sizes, each with whether the repair serves it, if that was decided.
    pub neighbors: Vec<(String, Option<bool>)>,
}

impl Repair {
    /// Lower is better.
    fn rank(&self) -> (u64, usize, Option<BigUint>) {
        let failures = self.neighbors.iter().filter(|(_, holds)| *holds == Some(false)).count();
        (self.goal_change.map_or(0, GoalChange::size), failures, self.configurations.clone())
    }
}

/// What a search has found so far.
#[derive(Clone, Default)]
pub struct Findings {
    /// The best comes first. All have the same number of edits.
    pub repairs: Vec<Repair>,
    /// How many single edits of each kind were tried. Those that do not load are not counted.
    pub tried: BTreeMap<EditKind, usize>,
    /// The candidates that were tried, and those of them that were too large to check.
    pub candidates: usize,
    pub undecided: usize,
    /// The candidates that meet the requirement, but make a legitimate configuration terminal where none was.
    pub silencing: usize,
    pub first_silencing: Vec<Rewrite>,
    /// The definitions that were left alone because the goal reads them.
    pub frozen: Vec<String>,
    /// Whether the search has come to its end, and was neither cancelled nor stopped by its timeout.
    pub is_complete: bool,
}
