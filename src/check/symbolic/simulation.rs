//! Looks for loops by running the algorithm from a few starts. One that is found settles a "no",
//! however large the fixed point would be. Finding none settles nothing.

use super::analysis::Analysis;
use super::diagram::Bdd;
use super::image::Direction;
use super::loops::{FairLoops, Lasso, Search};
use super::turns::{MAX_MOVES, Turns};
use super::walk::Walk;
use crate::check::memo::once;
use crate::check::solver::Goal;
use crate::error::Result;
use crate::model::Configuration;
use crate::schedule::{Daemon, Fairness};

/// Beside the one with the lowest values, which is as symmetric as the set allows.
const RANDOM_STARTS: u64 = if cfg!(test) { 1 } else { 5 };

/// A loop that a run came to.
pub struct Simulated {
    pub lasso: Lasso,
    /// The highest that it has.
    fairness: Fairness,
    lap: Vec<Configuration>,
}

impl Analysis<'_> {
    /// The shortest that was found of at least this fairness.
    pub fn simulated<'l>(
        &self,
        loops: &'l FairLoops,
        fairness: Fairness,
    ) -> Result<Option<&'l Simulated>> {
        let found = once(&loops.simulated, || self.simulate(&loops.search))?;
        Ok(found.iter().filter(|it| it.fairness >= fairness).min_by_key(|it| it.lap.len()))
    }

    fn simulate(&self, search: &Search) -> Result<Vec<Simulated>> {
        let model = self.model;
        let encoding = &self.model.encoding;
        let starts = search.within.and(self.universe.roots.as_ref().unwrap_or(&search.within))?;
        let random = (0..RANDOM_STARTS).map(|it| Some(encoding.system.random_configuration(it)));
        let near = [None].into_iter().chain(random);
        let starts: Vec<_> = near.filter_map(|it| encoding.pick(&starts, it.as_deref())).collect();
        let together = matches!(model.daemon, Daemon::Synchronous | Daemon::Distributed);
        let alone = Turns::ALONE.into_iter().filter(|_| model.daemon != Daemon::Synchronous);
        let mut found: Vec<Simulated> = Vec::new();
        model.store().progress.begin("running from a few starts", 0);
        for turns in together.then_some(Turns::Together).into_iter().chain(alone) {
            // The starts share one allowance, so that slow convergence does not hold up a "yes".
            let mut allowance = 2 * MAX_MOVES;
            for start in &starts {
                let mut walk = Walk::at(model, start.clone());
                let pass = |it: &mut Walk| it.take_turns(turns, &encoding.order, &search.within);
                let lap_start = walk.repeat(allowance.min(MAX_MOVES), pass)?;
                allowance = allowance.saturating_sub(walk.steps.iter().map(Vec::len).sum());
                found.extend(lap_start.and_then(|start| self.graded(walk, start, search)));
                if found.last().is_some_and(|it| it.fairness == Fairness::StronglyFair) {
                    return Ok(found);
                }
            }
        }
        Ok(found)
    }

    /// None if the loop does not count.
    fn graded(&self, walk: Walk, start: usize, search: &Search) -> Option<Simulated> {
        let fairness = Fairness::ALL.into_iter().rev().find(|&fairness| {
            walk.meets_since(start, &self.loops.obligations(fairness, search.through.clone()))
        })?;
        let lap = walk.configurations[start + 1..].to_vec();
        Some(Simulated { lasso: self.trimmed(walk, start), fairness, lap })
    }

    /// A simulated loop and all that it reaches, if none of that is legitimate.
    pub fn simulated_trap(&self) -> Result<Option<Bdd>> {
        let model = self.model;
        let loops = self.divergences(Goal::Reach)?;
        let Some(found) = self.simulated(loops, Fairness::Unfair)? else { return Ok(None) };
        let mut reached =
            model.store().any(found.lap.iter().map(|it| model.encoding.singleton(it)))?;
        let mut frontier = reached.clone();
        while frontier.and(&self.universe.legitimate)?.is_empty() {
            let next = model.image(&model.all_steps(), Direction::Forward, &frontier)?;
            frontier = next.minus(&reached)?;
            if frontier.is_empty() {
                return Ok(Some(reached));
            }
            reached = reached.or(&frontier)?;
        }
        Ok(None)
    }
}
