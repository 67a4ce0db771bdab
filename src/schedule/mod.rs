//! Who moves when: what each daemon may pick and with what chance, fairness, and rounds.
//!
//! This folder defines these rules. The checker's fast paths and the PRISM export implement them
//! again, and are tested against this folder.

mod chances;
mod daemon;
mod fairness;
mod rounds;
mod subsets;
#[cfg(test)]
mod tests;

pub use chances::{WeightedSets, choose_one, volunteering_odds};
pub use daemon::{Chances, Daemon, SetSize, Situation};
pub use fairness::Fairness;
pub use rounds::{Counts, SchedulerState};
pub use subsets::Subsets;
