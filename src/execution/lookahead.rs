//! Lists the steps that a daemon could take next, and computes where each step leads.

use super::history::History;
use super::recorder::Move;
use super::state::State;
use crate::error::Result;
use crate::model::{ActionId, Outcome, Scratch, System, Value};
use crate::network::Node;
use crate::schedule::{Daemon, Subsets};

/// One way for an enabled node to move.
#[derive(Clone, Debug, PartialEq)]
pub struct Alternative {
    pub node: Node,
    pub action: ActionId,
    pub outcome: Outcome,
}

impl Alternative {
    /// Returns all ways in which `node` can move, ordered by action and then by outcome.
    pub fn all(state: &State, node: Node) -> Result<Vec<Self>> {
        Self::read(state, node, &mut Scratch::default())
    }

    fn read(state: &State, node: Node, scratch: &mut Scratch) -> Result<Vec<Self>> {
        let mut all = Vec::new();
        for action in state.actions(node).iter() {
            let outcomes = state.evaluator(scratch).outcomes(node, action)?;
            all.extend(outcomes.into_iter().map(|outcome| Self { node, action, outcome }));
        }
        Ok(all)
    }

    pub fn apply(&self, system: &System, configuration: &mut [Value]) {
        self.outcome.effect.apply(self.node, system.layout(), configuration);
    }

    pub fn to_move(&self) -> Move {
        Move { node: self.node, action: self.action, draws: Some(self.outcome.draws.clone()) }
    }
}

/// Lists the steps from one state, those with the fewest movers first.
pub struct Lookahead {
    state: State,
    enabled: Vec<Node>,
    sets: Subsets,
    /// For each node of the current set of movers, its alternatives and the index of the
    /// alternative that was listed last.
    alternatives: Vec<(Vec<Alternative>, usize)>,
}

impl Lookahead {
    pub fn new(state: &State, daemon: Daemon) -> Self {
        let enabled = state.enabled_in_order();
        let sets = Subsets::new(daemon, enabled.len());
        Self { state: state.clone(), enabled, sets, alternatives: Vec::new() }
    }

    pub fn next_step(&mut self) -> Result<Option<Vec<Alternative>>> {
        if !self.next_combination() {
            let Some(set) = self.sets.next_among(&self.enabled, self.state.system().network())
            else {
                return Ok(None);
            };
            let mut scratch = Scratch::default();
            let alternatives_of =
                |&node: &Node| Ok((Alternative::read(&self.state, node, &mut scratch)?, 0));
            self.alternatives = set.iter().map(alternatives_of).collect::<Result<_>>()?;
        }
        Ok(Some(self.alternatives.iter().map(|(all, listed)| all[*listed].clone()).collect()))
    }

    /// Returns whether the list ended early because finding the next set of movers took too much
    /// work.
    pub fn gave_up(&self) -> bool {
        self.sets.gave_up()
    }

    fn next_combination(&mut self) -> bool {
        let Some(advanced) =
            self.alternatives.iter().rposition(|(all, listed)| listed + 1 < all.len())
        else {
            return false;
        };
        self.alternatives[advanced].1 += 1;
        self.alternatives[advanced + 1..].iter_mut().for_each(|(_, listed)| *listed = 0);
        true
    }
}

/// Where a step would lead.
pub struct Destination {
    pub state: State,
    /// The latest step, up to the cursor, that has the same configuration.
    pub seen_at: Option<usize>,
    /// Whether the step closes a loop: no legitimate configuration and no edit lies between
    /// `seen_at` and here.
    pub closes_loop: bool,
}

impl History {
    pub fn destination(&self, step: &[Alternative]) -> Result<Destination> {
        self.state().require_defined()?;
        let mut state = self.state().clone();
        state.repeat(&step.iter().map(Alternative::to_move).collect::<Vec<_>>())?;
        let seen_at = self.last_seen(state.configuration());
        let here = &self.tree()[self.current()];
        let closes_loop = !here.legitimate && seen_at.is_some_and(|at| at >= here.since as usize);
        Ok(Destination { state, seen_at, closes_loop })
    }
}
