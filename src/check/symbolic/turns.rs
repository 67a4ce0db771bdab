//! Walks in which the nodes simply take turns. They often come round by themselves, and cost no diagram.

use hashbrown::HashMap;

use super::diagram::Bdd;
use super::walk::Walk;
use crate::error::Result;
use crate::execution::Move;
use crate::network::Node;

/// The most moves made in turn. Tests allow few, so that small cases come to the other ways too.
pub const MAX_MOVES: usize = if cfg!(test) { 5 } else { 30_000 };

/// With its draws, and what an allocation costs.
const MOVE_BYTES: usize = 2 * size_of::<Move>();

/// Who moves in one pass over the nodes.
#[derive(Clone, Copy)]
pub enum Turns {
    /// One by one, those that are enabled when it begins.
    Rounds,
    /// The same from the last to the first.
    BackwardRounds,
    /// Also those that it enables on its way.
    Sweeps,
    /// All that are enabled, in one step.
    Together,
}

impl Turns {
    pub const ALONE: [Self; 3] = [Self::Rounds, Self::BackwardRounds, Self::Sweeps];
}

impl Walk<'_> {
    /// One pass, without the steps that would leave `set`.
    pub fn take_turns(&mut self, turns: Turns, movers: &[Node], set: &Bdd) -> Result<()> {
        let model = self.model;
        let values = self.model.encoding.encode(self.here());
        let is_enabled =
            |node: &Node| model.processes[*node].enabled.holds_at(|level| values[level as usize]);
        let mut enabled = movers.iter().copied().filter(is_enabled);
        let mut try_move = |node| self.try_move(node, set).map(drop);
        match turns {
            Turns::Rounds => enabled.try_for_each(try_move),
            Turns::BackwardRounds => enabled.rev().try_for_each(try_move),
            Turns::Sweeps => movers.iter().try_for_each(|&node| try_move(node)),
            Turns::Together => self.try_together(enabled.collect(), set),
        }
    }

    /// Makes pass after pass until one begins where an earlier one did, and gives the step of that.
    /// None if a pass takes no step, after `max_moves`, or where memory is short.
    pub fn repeat(
        &mut self,
        max_moves: usize,
        mut pass: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<Option<usize>> {
        let store = self.model.store();
        let mut seen = HashMap::new();
        let mut moves = 0;
        // A configuration is kept in the walk, and perhaps as a key.
        let step_bytes = 2 * size_of_val(self.here());
        let fits = |steps, moves| steps * step_bytes + moves * MOVE_BYTES <= store.spare_bytes;
        while moves <= max_moves && fits(self.steps.len(), moves) {
            let known = self.steps.len();
            if let Some(start) = seen.insert(self.here().to_vec(), known) {
                return Ok((start < known).then_some(start));
            }
            store.checkpoint()?;
            pass(self)?;
            moves += self.steps[known..].iter().map(Vec::len).sum::<usize>();
        }
        Ok(None)
    }
}
