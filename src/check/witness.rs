//! The evidence for a finding: real steps, which the explorer replays as it would a user's steps.

use crate::error::{Error, Result};
use crate::execution::{History, Mark, Move};
use crate::model::{ActionId, Configuration, System, Transition};
use crate::network::{Node, TopologyChange};
use crate::progress::Progress;
use crate::random::Rng;
use crate::schedule::{Daemon, Fairness};

/// A way in which an algorithm fails, and which one execution can show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Defect {
    /// A loop of illegitimate configurations that is at least this fair.
    Loop(Fairness),
    Deadlock,
    /// A step that leaves the legitimate set.
    ClosureBreach,
    /// A loop of legitimate configurations that is at least this fair, and never serves some node.
    Starvation(Fairness),
}

impl Defect {
    /// Returns the fairness of a loop, or `None` if the defect is no loop.
    pub fn fairness(self) -> Option<Fairness> {
        match self {
            Self::Loop(fairness) | Self::Starvation(fairness) => Some(fairness),
            Self::Deadlock | Self::ClosureBreach => None,
        }
    }
}

/// What leads to a witness of a check of changes: a legitimate configuration, the change, and any steps
/// from there to the witness's start.
#[derive(Clone, Debug)]
pub struct Prelude {
    pub transition: Transition,
    pub before: Configuration,
    pub after: Configuration,
    pub steps: Vec<Vec<Move>>,
}

/// An execution that shows why a result is what it is.
#[derive(Clone, Debug)]
pub struct Witness {
    /// A sentence that says what the execution shows. It may hold text from the scenario.
    pub caption: String,
    pub system: System,
    pub daemon: Daemon,
    pub start: Configuration,
    /// Every move has its draws.
    pub steps: Vec<Vec<Move>>,
    /// If the execution ends in a loop, the step after which that loop begins. The last
    /// configuration equals the one after this step.
    pub loop_start: Option<usize>,
    /// What the execution shows, if that is a defect of the algorithm.
    pub defect: Option<Defect>,
    /// The node that never meets `infinitely_often` in the loop, or at the end.
    pub starved: Option<Node>,
    /// Whether the loop is only one of those that a daemon's strategy takes, depending on the coins.
    pub is_of_strategy: bool,
    /// Whether the history gets a note at the end of each round.
    pub marks_rounds: bool,
    /// After a check with `closed`, how many configurations from the first lie outside the closed
    /// subset, although they may satisfy `legitimate`. Otherwise 0.
    pub outside_closed_subset: usize,
    pub prelude: Option<Box<Prelude>>,
}

impl Witness {
    pub fn at(system: &System, daemon: Daemon, start: Configuration) -> Self {
        let (caption, steps, loop_start, starved, marks_rounds) = Default::default();
        Self {
            caption,
            system: system.clone(),
            daemon,
            start,
            steps,
            loop_start,
            starved,
            marks_rounds,
            is_of_strategy: false,
            defect: None,
            prelude: None,
            outside_closed_subset: 0,
        }
    }

    /// Returns the steps of the loop, or none if there is no loop.
    pub fn lap(&self) -> &[Vec<Move>] {
        &self.steps[self.loop_start.unwrap_or(self.steps.len())..]
    }

    /// Whether the loop, repeated for ever, is `bound`-bounded.
    pub(super) fn is_bounded(&self, bound: u8, progress: &Progress) -> Result<bool> {
        let mut history = self.history()?;
        history.seek(history.end());
        Ok(history.bound_since(self.loop_start.unwrap_or(0), progress)? <= bound.into())
    }

    /// Returns a node and one of its actions that is enabled throughout the loop and never runs.
    /// A loop that is fair to nodes may have such an action. A paper that is fair
    /// to actions would not count that loop, so the report mentions the action.
    pub(super) fn neglected_action(&self) -> Result<Option<(Node, ActionId)>> {
        let mut history = self.history()?;
        history.seek(self.steps.len() - self.lap().len());
        let state = history.state();
        let of_node = |node| state.actions(node).iter().map(move |action| (node, action));
        let mut neglected: Vec<_> =
            state.enabled_in_order().into_iter().flat_map(of_node).collect();
        for moves in self.lap() {
            history.seek(history.position() + 1);
            neglected.retain(|&(node, action)| {
                history.state().actions(node).contains(action)
                    && moves.iter().all(|it| (it.node, it.action) != (node, action))
            });
        }
        Ok(neglected.first().copied())
    }

    /// Replays the steps into a history, and puts its cursor at the start.
    pub fn history(&self) -> Result<History> {
        self.added_to(History::new(&self.system, self.start.clone())?)
    }

    /// Like `history`, but begins with the prelude if there is one.
    pub fn whole_history(&self) -> Result<History> {
        let Some(prelude) = &self.prelude else { return self.history() };
        let mut history = History::new(&prelude.transition.before, prelude.before.clone())?;
        history.change_network(&prelude.transition, prelude.after.clone())?;
        prelude
            .steps
            .iter()
            .try_for_each(|moves| history.step(moves, self.daemon, &mut Rng::new(0)))?;
        if history.state().configuration() != self.start {
            return Err(Error::bug("the steps after a change do not lead to the witness"));
        }
        self.added_to(history)
    }

    pub fn change(&self) -> Option<&TopologyChange> {
        self.prelude.as_ref().map(|prelude| &prelude.transition.change)
    }

    fn added_to(&self, mut history: History) -> Result<History> {
        let mut unused = Rng::new(0);
        for moves in &self.steps {
            history.step(moves, self.daemon, &mut unused)?;
            if self.marks_rounds && history.state().is_between_rounds() {
                let note = format!("round {}", history.state().counts().rounds);
                history.set_mark(history.current(), Mark { bookmark: true, note });
            }
        }
        history.seek(0);
        Ok(history)
    }
}
