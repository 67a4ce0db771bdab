//! Computes the most rounds, with one search for each round.
//!
//! Going forward, layer i holds the illegitimate configurations that i whole rounds can lead to. Going
//! backward, layer j holds those from which j whole rounds can pass without converging. If the two layers
//! meet, some execution begins i + j + 1 rounds. Which direction has the smaller diagrams depends on the
//! algorithm, often by a factor of a hundred. So each new layer is made in the direction that seems cheaper.

use super::analysis::{Analysis, Measured};
use super::diagram::Bdd;
use super::relation::Direction;
use super::saturation::Saturation;
use super::turns::Turns;
use super::walk::{Walk, disagreement};
use crate::error::{Error, Result, Stop};

/// The search in one direction.
struct Side<'a> {
    direction: Direction,
    alone: Saturation<'a>,
    layer: Bdd,
    /// For each round so far, the pairs that its search has found.
    searches: Vec<Bdd>,
    /// A guess at the operations that the next layer takes.
    cost: u64,
}

impl Analysis<'_> {
    /// Returns `None` if the figure is infinite. There must be no deadlock, and the daemon must be able to
    /// move one node alone.
    pub fn worst_rounds(&self) -> Result<Option<Measured>> {
        self.rounds.get_or_init(|| self.count_rounds()).clone()
    }

    fn count_rounds(&self) -> Result<Option<Measured>> {
        let model = self.model;
        let store = model.store();
        let illegitimate = &self.universe.illegitimate;
        if illegitimate.is_empty() {
            let witness = || Ok(Walk::from_member(model, &self.universe.all)?.into_witness(None));
            return self.options.witnesses.then(witness).transpose().map(|it| Some((0, it)));
        }
        let turns = &Turns::new(model)?;
        let mut sides = [Direction::Backward, Direction::Forward].map(|direction| {
            let event = Box::new(move |node, set: &Bdd| turns.of_one(node, direction, set));
            let alone = Saturation::of(model, &model.encoding.order, event);
            Side { direction, alone, layer: illegitimate.clone(), searches: Vec::new(), cost: 0 }
        });
        self.leaking()?;
        store.progress().begin("counting rounds", 0);
        loop {
            let [backward, forward] = &mut sides;
            let (side, other) = if backward.cost <= forward.cost {
                (backward, forward)
            } else {
                (forward, backward)
            };
            let budget =
                other.cost.max(self.options.limits.first_round).max(side.cost.saturating_mul(2));
            let spent = store.spent();
            let exhausted =
                Error::stopped(Stop::ShortcutBudget, "the other direction may be cheaper");
            let (pairs, layer) =
                match store.within(budget, exhausted, || self.search_round(turns, side)) {
                    Ok(found) => found,
                    Err(error) => {
                        side.cost = match error.stop() {
                            Some(Stop::ShortcutBudget) => budget.saturating_mul(2),
                            Some(Stop::Memory) if other.cost < u64::MAX => u64::MAX,
                            _ => return Err(error),
                        };
                        store.checkpoint()?;
                        continue;
                    }
                };
            if layer.and(&other.layer)?.is_empty() {
                break;
            } else if layer == side.layer {
                return Ok(None);
            }
            (side.layer, side.cost) = (layer, store.spent() - spent);
            side.searches.push(pairs);
            store.progress().advance(1)?;
        }
        let rounds = 1 + sides.iter().map(|side| side.searches.len() as u32).sum::<u32>();
        let witness = || self.most_rounds(turns, &sides).map(|walk| walk.into_witness(None));
        Ok(Some((rounds, self.options.witnesses.then(witness).transpose()?)))
    }

    /// Returns the pairs that one more round gives, and the next layer.
    fn search_round(&self, turns: &Turns, side: &mut Side) -> Result<(Bdd, Bdd)> {
        let daemon = self.model.daemon;
        // If closure holds, a path between illegitimate configurations meets no legitimate one. The
        // diagrams are smaller if the search is not told to avoid those.
        let is_closed = self.leaking()?.is_empty();
        let within = if is_closed { &self.universe.all } else { &side.layer };
        // Nodes that are not in conflict can then also move one after the other, with no fewer turns.
        let is_alone_enough = daemon.moves_one() || (daemon.avoids_conflicts() && is_closed);
        let mut pairs = side.layer.and(&turns.awaiting(&|_| false)?)?;
        loop {
            pairs = side.alone.close(&pairs, within)?;
            if is_alone_enough {
                break;
            }
            match turns.of_several(side.direction, &pairs)?.and(within)?.or(&pairs)? {
                grown if grown == pairs => break,
                grown => pairs = grown,
            }
        }
        let everyone = turns.awaiting(&|_| true)?;
        let layer = pairs.and_exists(&everyone, &everyone)?.and(&side.layer)?;
        Ok((pairs, layer))
    }

    /// Picks a configuration in which the last layers meet, and retraces the rounds before and after it.
    fn most_rounds(&self, turns: &Turns, [backward, forward]: &[Side; 2]) -> Result<Walk<'_>> {
        let model = self.model;
        let meeting = backward.layer.and(&forward.layer)?.and(&model.encoding.canonical()?)?;
        let mut here = model.encoding.pick(&meeting, None).ok_or_else(disagreement)?;
        let mut before = Vec::new();
        for pairs in forward.searches.iter().rev() {
            for hop in turns.retrace(&here, Direction::Forward, pairs)? {
                before.push((std::mem::replace(&mut here, hop.to), hop.movers));
            }
        }
        let mut walk = Walk::at(model, here);
        for (next, movers) in before.into_iter().rev() {
            walk.step_to(next, |node| movers.contains(&node))?;
        }
        for pairs in backward.searches.iter().rev() {
            for hop in turns.retrace(walk.here(), Direction::Backward, pairs)? {
                walk.step_to(hop.to, |node| hop.movers.contains(&node))?;
            }
        }
        // No further round can pass, so it converges before each node has had its turn.
        for &node in &model.encoding.order {
            if !walk.is_in(&self.universe.legitimate) {
                walk.try_move(node, &self.universe.all)?;
            }
        }
        Ok(walk)
    }
}
