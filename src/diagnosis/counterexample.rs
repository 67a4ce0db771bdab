//! Finds the loop, the deadlock or the breach of closure that a recorded branch shows.

use std::ops::Range;

use crate::check::{Defect, Witness};
use crate::error::Result;
use crate::execution::{Cycle, Event, History};
use crate::progress::Progress;
use crate::schedule::{Daemon, Fairness};

/// Starvation is sought only if the legitimate steps times the nodes number at most this many.
const MAX_NODE_STEPS: usize = 100_000;

/// A part of the current branch of a history, with the defect that it shows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counterexample {
    pub defect: Defect,
    /// The configurations after these two steps are its first and its last.
    pub steps: Range<usize>,
}

impl Counterexample {
    pub fn of_cycle(cycle: &Cycle) -> Self {
        Self { defect: Defect::Loop(cycle.fairness), steps: cycle.start..cycle.end() }
    }

    /// Returns the breach of closure or the deadlock that ends with this step.
    pub fn ending_at(history: &History, step: usize) -> Option<Self> {
        let entry = |step: usize| &history.tree()[history.line()[step]];
        if entry(step).legitimate || history.state().fault().is_some() {
            None
        } else if entry(step).event == Event::Step && entry(step - 1).legitimate {
            Some(Self { defect: Defect::ClosureBreach, steps: step - 1..step })
        } else {
            (entry(step).enabled == 0)
                .then_some(Self { defect: Defect::Deadlock, steps: step..step })
        }
    }

    /// Returns what the user sees at the cursor. `shown` is the loop that the explorer shows.
    pub fn at_cursor(history: &History, shown: Option<&Cycle>) -> Option<Self> {
        shown.map(Self::of_cycle).or_else(|| Self::ending_at(history, history.position()))
    }

    /// Like `at_cursor`, but goes on to search the branch, first ahead and then behind. It does
    /// not look past a change of the network.
    pub fn on_branch(
        history: &History,
        shown: Option<&Cycle>,
        progress: &Progress,
    ) -> Result<Option<Self>> {
        if let Some(found) = Self::at_cursor(history, shown) {
            return Ok(Some(found));
        }
        let mut from_start = history.clone();
        let (first, last) = history.segment().into_inner();
        from_start.seek(first);
        for history in [history, &from_start] {
            if let Some(cycle) = history.cycle_ahead(u64::MAX, progress)? {
                return Ok(Some(Self::of_cycle(&cycle)));
            }
        }
        let mut steps = (history.position()..=last).chain((first..history.position()).rev());
        match steps.find_map(|step| Self::ending_at(history, step)) {
            None => Self::starvation(history, progress),
            found => Ok(found),
        }
    }

    /// Returns the legitimate loop that ends the branch, if it starves a node.
    fn starvation(history: &History, progress: &Progress) -> Result<Option<Self>> {
        let end = *history.segment().end();
        let last = history.state_at(history.line()[end]);
        let since = history.tree()[history.line()[end]].since as usize;
        let is_short = (end - since) * history.system().network().len() <= MAX_NODE_STEPS;
        if history.system().infinitely_often().is_none() || !last.is_legitimate() || !is_short {
            return Ok(None);
        }
        let mut configuration = last.configuration().to_vec();
        let mut starts = Vec::new();
        for step in (since + 1..=end).rev() {
            history.undo(step, &mut configuration);
            starts.extend((configuration == last.configuration()).then_some(step - 1));
        }
        // The longest lap is the fairest, and the shortest serves the fewest nodes.
        for fairness in Fairness::ALL.into_iter().rev() {
            for &start in starts.first().into_iter().chain(starts.last()) {
                let found = Self { defect: Defect::Starvation(fairness), steps: start..end };
                if found.witness(history, Daemon::Distributed, start, progress)?.starved.is_some() {
                    return Ok(Some(found));
                }
            }
        }
        Ok(None)
    }

    /// Returns the step of the last edit or change before the counterexample, or 0 if there is none.
    pub fn start_of_lead_in(&self, history: &History) -> usize {
        let before = &history.line()[..=self.steps.start];
        before.iter().rposition(|&id| history.tree()[id].event != Event::Step).unwrap_or(0)
    }

    /// Returns the steps from `first` on as a witness. Its daemon is `preferred` if that allows
    /// all of them.
    pub fn witness(
        &self,
        history: &History,
        preferred: Daemon,
        first: usize,
        progress: &Progress,
    ) -> Result<Witness> {
        let line = &history.line()[first..=self.steps.end];
        let fits = |&daemon: &Daemon| line[1..].iter().all(|&id| history.tree()[id].fits(daemon));
        let daemon =
            [preferred].into_iter().chain(Daemon::ALL).find(fits).unwrap_or(Daemon::Distributed);
        let mut witness = Witness {
            steps: line[1..].iter().map(|&id| history.moves_of(id)).collect(),
            loop_start: self.defect.fairness().map(|_| self.steps.start - first),
            defect: Some(self.defect),
            ..Witness::at(
                history.system(),
                daemon,
                history.state_at(line[0]).configuration().to_vec(),
            )
        };
        if let Defect::Starvation(_) = self.defect {
            for node in history.system().network().nodes() {
                witness.starved = Some(node);
                if self.defect.is_shown_by(&witness, progress)? {
                    break;
                }
                witness.starved = None;
            }
        }
        witness.caption = self.defect.caption(&witness);
        Ok(witness)
    }
}
