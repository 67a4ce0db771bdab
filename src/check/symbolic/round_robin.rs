//! Walks in which the nodes move round-robin. Such a walk often closes a loop by itself, and needs
//! no new diagram.

use hashbrown::HashMap;

use super::diagram::Bdd;
use super::walk::Walk;
use crate::error::Result;
use crate::execution::Move;
use crate::network::Node;

/// The size of a stored move, with its draws and the overhead of their allocation.
const MOVE_BYTES: usize = 2 * size_of::<Move>();

/// Who moves in one pass over the nodes.
#[derive(Clone, Copy)]
pub enum Schedule {
    /// The nodes that are enabled when the pass begins move one by one.
    Rounds,
    /// The same nodes move, from the last to the first.
    BackwardRounds,
    /// Each node moves if it is enabled when the pass comes to it.
    Sweeps,
    /// All enabled nodes move in one step.
    Together,
}

impl Schedule {
    /// The schedules in which one node moves at a time.
    pub const ALONE: [Self; 3] = [Self::Rounds, Self::BackwardRounds, Self::Sweeps];
}

impl Walk<'_> {
    /// Makes one pass over `movers`, and skips the steps that would leave `set`.
    pub fn take_pass(&mut self, schedule: Schedule, movers: &[Node], set: &Bdd) -> Result<()> {
        let model = self.model;
        let values = self.model.encoding.encode(self.here());
        let is_enabled =
            |node: &Node| model.processes[*node].enabled.holds_at(|level| values[level as usize]);
        let mut enabled = movers.iter().copied().filter(is_enabled);
        let mut try_move = |node| self.try_move(node, set).map(drop);
        match schedule {
            Schedule::Rounds => enabled.try_for_each(try_move),
            Schedule::BackwardRounds => enabled.rev().try_for_each(try_move),
            Schedule::Sweeps => movers.iter().try_for_each(|&node| try_move(node)),
            Schedule::Together => self.try_together(enabled.collect(), set),
        }
    }

    /// Repeats `pass` until one begins in the same configuration as an earlier one, and returns the
    /// step at which that earlier pass began. Returns `None` if a pass takes no step, after
    /// `max_moves` moves, or if the walk outgrows its memory.
    pub fn repeat(
        &mut self,
        max_moves: usize,
        mut pass: impl FnMut(&mut Self) -> Result<()>,
    ) -> Result<Option<usize>> {
        let store = self.model.store();
        let mut seen = HashMap::new();
        let mut moves = 0;
        // Each configuration is stored in the walk, and may also be a key of `seen`.
        let step_bytes = 2 * size_of_val(self.here());
        let fits = |steps, moves| steps * step_bytes + moves * MOVE_BYTES <= store.spare_bytes;
        while moves <= max_moves && fits(self.steps.len(), moves) {
            let known = self.steps.len();
            if let Some(start) = seen.insert(self.here().to_vec(), known) {
                return Ok((start < known).then_some(start));
            }
            store.charge(self.model.encoding.bits as usize);
            store.checkpoint()?;
            pass(self)?;
            moves += self.steps[known..].iter().map(Vec::len).sum::<usize>();
        }
        Ok(None)
    }
}
