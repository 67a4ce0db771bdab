//! Shortens a witness on its own network: no lead-in, fewer steps, fewer movers and smaller values.

use std::collections::HashMap;

use super::projection::without_empty_steps;
use super::summary::Size;
use crate::check::{Defect, Witness, shortest_loop};
use crate::error::Result;
use crate::model::Configuration;
use crate::network::Node;
use crate::progress::Progress;
use crate::sort;

/// The work for replaying changed witnesses, in configurations times nodes.
const BUDGET: usize = 1_500_000;
/// Repeated configurations are sought only if that stores at most this many values.
const MAX_VALUES: usize = 5_000_000;
/// So many of the first values of a domain are tried in each cell.
const MAX_VALUES_TRIED: u64 = 8;

/// Returns whether no witness of this defect on this network has fewer steps.
pub fn shorten(witness: &mut Witness, defect: Defect, progress: &Progress) -> Result<bool> {
    let keeps_start = witness.system.restricts_starts() && witness.system.is_start(&witness.start);
    let mut shortener = Shortener { witness, defect, keeps_start, spent: 0, progress };
    shortener.drop_lead_in()?;
    let mut is_shortest_loop = false;
    if let Defect::Loop(fairness) = defect {
        let Witness { system, daemon, .. } = &*shortener.witness;
        let (found, is_exhaustive) =
            shortest_loop(system, *daemon, fairness, shortener.witness.lap().len(), progress)?;
        // The search may have found a loop that is not as well reached as the given one.
        let is_no_larger = |it: &Witness| Size::of(it) <= Size::of(shortener.witness);
        let shortest = found.as_ref().map(|it| it.lap().len());
        if let Some(found) = found.filter(is_no_larger) {
            shortener.accept(found)?;
        }
        is_shortest_loop = is_exhaustive && shortest == Some(shortener.witness.lap().len());
    }
    while shortener.cut_detours()? || shortener.drop_moves()? {}
    shortener.lower_values()?;
    shortener.drop_lead_in()?;
    let lead_in = witness.loop_start.unwrap_or(0);
    Ok(match defect {
        Defect::Loop(_) | Defect::Starvation(_) => {
            lead_in == 0 && (is_shortest_loop || witness.steps.len() == 1)
        }
        Defect::Deadlock => witness.steps.is_empty(),
        Defect::ClosureBreach => witness.steps.len() == 1,
    })
}

struct Shortener<'a> {
    witness: &'a mut Witness,
    defect: Defect,
    /// Whether the witness must go on beginning at one of the algorithm's starts.
    keeps_start: bool,
    spent: usize,
    progress: &'a Progress,
}

impl Shortener<'_> {
    /// Takes `other` for the witness if it shows the defect too, and returns whether it does.
    fn accept(&mut self, other: Witness) -> Result<bool> {
        self.spent += (other.steps.len() + 1) * other.system.network().len();
        let is_valid = (!self.keeps_start || other.system.is_start(&other.start))
            && self.defect.is_shown_by(&other, self.progress)?;
        if is_valid {
            *self.witness = other;
        }
        Ok(is_valid)
    }

    fn has_budget(&self) -> bool {
        self.spent < BUDGET
    }

    /// Starts the witness as late as it may. A loop is entered wherever it has a start.
    fn drop_lead_in(&mut self) -> Result<()> {
        let witness = self.witness.clone();
        let needed = match self.defect {
            Defect::Loop(_) | Defect::Starvation(_) => witness.lap().len(),
            Defect::Deadlock => 0,
            Defect::ClosureBreach => 1,
        };
        let lead_in = witness.steps.len() - needed;
        if lead_in == 0 {
            return Ok(());
        }
        let mut history = witness.history()?;
        let mut latest = None;
        for step in
            (if self.keeps_start { 1 } else { lead_in })..lead_in + witness.lap().len().max(1)
        {
            history.seek(step);
            let here = history.state().configuration();
            if !self.keeps_start || witness.system.is_start(here) {
                latest = Some((step, here.to_vec()));
                if step >= lead_in {
                    break;
                }
            }
        }
        let Some((step, start)) = latest else { return Ok(()) };
        let steps = [&witness.steps[step..], &witness.steps[lead_in..step.max(lead_in)]].concat();
        let loop_start = witness.loop_start.map(|start| start.saturating_sub(step));
        self.accept(Witness { start, steps, loop_start, ..witness }).map(drop)
    }

    /// Where a configuration occurs twice, keeps either the steps between or the others.
    fn cut_detours(&mut self) -> Result<bool> {
        let witness = self.witness.clone();
        if witness.steps.len() * witness.start.len() > MAX_VALUES || !self.has_budget() {
            return Ok(false);
        }
        self.spent += witness.steps.len() * witness.system.network().len();
        let mut history = witness.history()?;
        let mut first_seen = HashMap::<Configuration, usize>::new();
        let mut detours = Vec::new();
        for step in 0..=witness.steps.len() {
            history.seek(step);
            if Some(step) == witness.loop_start {
                first_seen.clear();
            }
            let first = *first_seen.entry(history.state().configuration().to_vec()).or_insert(step);
            detours.extend(
                (first < step && step - first != witness.lap().len()).then_some(first..step),
            );
        }
        sort::by_key(&mut detours, |detour| std::cmp::Reverse(detour.len()));
        for detour in detours {
            let mut without = witness.clone();
            without.steps[detour.clone()].iter_mut().for_each(Vec::clear);
            let mut only = witness.clone();
            only.steps.truncate(detour.end);
            only.loop_start = Some(detour.start);
            if !self.has_budget() {
                break;
            } else if self.accept(without_empty_steps(without))? {
                return Ok(true);
            } else if witness.loop_start.is_some()
                && only.steps.len() < witness.steps.len()
                && self.accept(only)?
            {
                return self.drop_lead_in().map(|()| true);
            }
        }
        Ok(false)
    }

    /// Leaves out all moves of one node, or else one move. Returns whether any was left out.
    fn drop_moves(&mut self) -> Result<bool> {
        let mut movers: Vec<Node> = self.witness.steps.iter().flatten().map(|it| it.node).collect();
        movers.sort_unstable();
        movers.dedup();
        let mut has_changed = false;
        for node in movers {
            let steps = (0..self.witness.steps.len()).rev().map(Some);
            for only_step in [None].into_iter().chain(steps) {
                let is_dropped = |step: usize| only_step.is_none_or(|only| only == step);
                let mut steps =
                    self.witness.steps.iter().enumerate().filter(|&(step, _)| is_dropped(step));
                if !self.has_budget() {
                    return Ok(false);
                } else if steps.any(|(_, moves)| moves.iter().any(|it| it.node == node)) {
                    let mut fewer = self.witness.clone();
                    for (step, moves) in fewer.steps.iter_mut().enumerate() {
                        moves.retain(|it| it.node != node || !is_dropped(step));
                    }
                    has_changed |= self.accept(without_empty_steps(fewer))?;
                }
            }
        }
        Ok(has_changed)
    }

    /// Gives each cell of the start the first value of its domain that will do.
    fn lower_values(&mut self) -> Result<()> {
        let system = self.witness.system.clone();
        for (node, cell) in system.layout().cells() {
            let place = system.layout().place(node, cell);
            let values = system.layout().starts(node, cell);
            let position = values.position(self.witness.start[place]).unwrap_or(u64::MAX);
            for lower in 0..position.min(values.len()).min(MAX_VALUES_TRIED) {
                if !self.has_budget() {
                    return Ok(());
                }
                let mut lowered = self.witness.clone();
                lowered.start[place] = values.get(lower);
                if self.accept(lowered)? {
                    break;
                }
            }
        }
        Ok(())
    }
}
