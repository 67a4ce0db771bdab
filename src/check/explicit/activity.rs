//! Finds the obligations that a set of configurations and steps starves.

use crate::check::solver::Executions;
use crate::check::space::{Choice, Cursor, Index, Space, Step};
use crate::error::Result;
use crate::model::FairTo;
use crate::schedule::Fairness;

/// Which obligations were enabled and which were met, over a component or a path.
pub(super) struct Activity {
    fairness: Fairness,
    is_about_nodes: bool,
    configurations: usize,
    /// What is known of each obligation, by its number.
    records: Vec<Record>,
}

#[derive(Clone, Copy, Default)]
struct Record {
    times_enabled: usize,
    /// The count of configurations when it was last enabled.
    last_enabled: usize,
    is_met: bool,
}

impl Activity {
    pub fn new(space: &Space, among: Executions) -> Self {
        Self {
            fairness: among.fairness(),
            is_about_nodes: among.fair_to(space.system()) == FairTo::Nodes,
            configurations: 0,
            records: vec![Record::default(); space.system().network().len()],
        }
    }

    pub fn number(&self, choice: &Choice) -> usize {
        if self.is_about_nodes { choice.node.index() } else { choice.obligation as usize }
    }

    pub fn visit(&mut self, cursor: &mut Cursor, index: Index) -> Result<()> {
        self.configurations += 1;
        for choice in cursor.enabled_moves(index)?.choices() {
            let number = self.number(choice);
            self.records.resize(self.records.len().max(number + 1), Record::default());
            let record = &mut self.records[number];
            record.times_enabled += usize::from(record.last_enabled != self.configurations);
            record.last_enabled = self.configurations;
        }
        Ok(())
    }

    /// Notes a step out of a configuration that has been visited.
    pub fn take(&mut self, picks: &[Choice]) {
        for pick in picks {
            let number = self.number(pick);
            self.records[number].is_met = true;
        }
    }

    pub fn is_starved(&self, number: usize) -> bool {
        self.records.get(number).is_some_and(|&Record { times_enabled: times, is_met, .. }| {
            !is_met && self.fairness.is_owed_a_move(times == self.configurations, times > 0)
        })
    }

    pub fn starved_count(&self) -> usize {
        (0..self.records.len()).filter(|&number| self.is_starved(number)).count()
    }

    /// Returns whether nothing is starved, and no further configuration can change that.
    pub fn is_surely_fair(&self) -> bool {
        match self.fairness {
            Fairness::Unfair | Fairness::WeaklyFair => self.starved_count() == 0,
            Fairness::StronglyFair => {
                self.is_about_nodes && self.records.iter().all(|it| it.is_met)
            }
        }
    }

    /// Returns how many starved obligations a step relieves: it meets them, or under weak fairness it
    /// starts where they are not enabled. `starved` is their number.
    pub fn relieved_by(&self, step: &Step, starved: usize) -> usize {
        let met = step.picks.iter().filter(|pick| self.is_starved(self.number(pick))).count();
        if self.fairness != Fairness::WeaklyFair {
            return met;
        }
        let enabled = step.enabled_moves.choices().iter().map(|choice| self.number(choice));
        let mut still_enabled: Vec<_> = enabled.filter(|&number| self.is_starved(number)).collect();
        still_enabled.sort_unstable();
        still_enabled.dedup();
        met + starved - still_enabled.len()
    }
}
