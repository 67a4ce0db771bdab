//! Keeps count of what a stretch of an execution starves, while that stretch grows backward.

use std::collections::HashMap;

use super::state::State;
use super::tree::Change;
use crate::error::Result;
use crate::model::{Obligation, Scratch};
use crate::network::Node;
use crate::progress::Progress;
use crate::schedule::Fairness;
use crate::sort;

const LEVELS: [Fairness; 2] = [Fairness::WeaklyFair, Fairness::StronglyFair];

#[derive(Clone, Copy)]
struct Activity {
    enabled_now: bool,
    ever_enabled: bool,
    always_enabled: bool,
    is_met: bool,
}

impl Activity {
    fn is_starved(self, level: Fairness) -> bool {
        !self.is_met && level.is_owed_a_move(self.always_enabled, self.ever_enabled)
    }
}

/// The activity of some numbered obligations.
#[derive(Default)]
pub(super) struct Ledger {
    activities: Vec<Activity>,
    /// How many of them violate each of `LEVELS`.
    starved: [usize; 2],
}

impl Ledger {
    /// Adds an obligation that has been enabled always or never so far, and returns its number.
    pub fn add(&mut self, is_enabled: bool) -> usize {
        let [enabled_now, ever_enabled, always_enabled] = [is_enabled; 3];
        self.activities.push(Activity { enabled_now, ever_enabled, always_enabled, is_met: false });
        self.starved = self.starved.map(|count| count + usize::from(is_enabled));
        self.activities.len() - 1
    }

    fn update(&mut self, number: usize, new: Activity) {
        let old = std::mem::replace(&mut self.activities[number], new);
        for (count, level) in self.starved.iter_mut().zip(LEVELS) {
            *count =
                *count + usize::from(new.is_starved(level)) - usize::from(old.is_starved(level));
        }
    }

    pub fn meet(&mut self, number: usize) {
        self.update(number, Activity { is_met: true, ..self.activities[number] });
    }

    /// Returns whether this changes anything.
    pub fn set_enabled(&mut self, number: usize, enabled_now: bool) -> bool {
        let old = self.activities[number];
        if old.enabled_now != enabled_now {
            self.update(
                number,
                Activity { enabled_now, ever_enabled: true, always_enabled: false, ..old },
            );
        }
        old.enabled_now != enabled_now
    }

    pub fn fairness(&self) -> Fairness {
        match self.starved {
            [_, 0] => Fairness::StronglyFair,
            [0, _] => Fairness::WeaklyFair,
            _ => Fairness::Unfair,
        }
    }

    pub fn starved(&self, level: Fairness) -> impl Iterator<Item = usize> {
        (0..self.activities.len()).filter(move |&it| self.activities[it].is_starved(level))
    }
}

/// A ledger of the actions or the choices of all nodes.
pub(super) struct Obligations {
    pub ledger: Ledger,
    numbers: HashMap<Obligation, usize>,
    /// The numbers of those that are enabled at each node, sorted.
    enabled: Vec<Vec<usize>>,
    scratch: Scratch,
}

impl Obligations {
    pub fn new(state: &State, progress: &Progress) -> Result<Self> {
        let (ledger, numbers, enabled, scratch) = Default::default();
        let mut this = Self { ledger, numbers, enabled, scratch };
        for node in state.system().network().nodes() {
            progress.proceed()?;
            let enabled = this.numbers_at(node, state, true);
            this.enabled.push(enabled);
        }
        Ok(this)
    }

    /// If the picks of a node cannot be listed, it gets an obligation that no move meets. So a loop is
    /// never graded as fairer than it is.
    fn numbers_at(&mut self, node: Node, state: &State, is_first_state: bool) -> Vec<usize> {
        let listed = state.evaluator(&mut self.scratch).obligations(node);
        let listed = listed.unwrap_or_else(|_| vec![Obligation::to_node(node)]);
        let number =
            |it| *self.numbers.entry(it).or_insert_with(|| self.ledger.add(is_first_state));
        let mut numbers: Vec<_> = listed.into_iter().map(number).collect();
        numbers.sort_unstable();
        numbers
    }

    /// Takes in a step that has just been undone, which has led back to `state`.
    pub fn undo<'c>(
        &mut self,
        changes: impl Iterator<Item = Change<'c>> + Clone,
        state: &State,
        progress: &Progress,
    ) -> Result<()> {
        let system = state.system();
        let mut affected = Vec::new();
        let mut readers = Vec::new();
        for change in changes.clone().filter(|change| change.before != change.after) {
            system.network().readers_within(change.node, system.action_reach(), &mut readers);
            affected.extend_from_slice(&readers);
        }
        affected.sort_unstable();
        affected.dedup();
        for node in affected {
            progress.proceed()?;
            let now = self.numbers_at(node, state, false);
            for &number in self.enabled[node].iter().chain(&now) {
                self.ledger.set_enabled(number, now.binary_search(&number).is_ok());
            }
            self.enabled[node] = now;
        }
        for Change { node, action, draws, .. } in changes {
            let mut evaluator = state.evaluator(&mut self.scratch);
            let met = action.and_then(|action| evaluator.obligations_met(node, action, draws).ok());
            for &number in met.iter().flatten().filter_map(|it| self.numbers.get(it)) {
                self.ledger.meet(number);
            }
        }
        Ok(())
    }

    pub fn starved(&self, level: Fairness) -> Vec<Obligation> {
        let starved =
            self.numbers.iter().filter(|&(_, &it)| self.ledger.activities[it].is_starved(level));
        let mut starved: Vec<_> = starved.map(|(obligation, _)| obligation.clone()).collect();
        sort::by(&mut starved, Ord::cmp);
        starved
    }
}
