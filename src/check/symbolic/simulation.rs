//! Looks for loops by running the algorithm from a few starts. A loop that is found proves a "no"
//! without any fixed point. If none is found, nothing is proved.

use super::analysis::Analysis;
use super::diagram::Bdd;
use super::loops::FairLoops;
use super::region::{Search, Simulated};
use super::relation::Direction;
use super::round_robin::Schedule;
use super::walk::Walk;
use crate::check::memo::once;
use crate::check::solver::Goal;
use crate::error::Result;
use crate::schedule::Fairness;

impl Analysis<'_> {
    /// Returns the shortest loop of at least this fairness that the runs have found.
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
        let random = (0..model.tuning.random_starts)
            .map(|it| Some(encoding.system.random_configuration(it)));
        // The first start has the lowest values, so it is as symmetric as the set allows.
        let near = [None].into_iter().chain(random);
        let starts: Vec<_> = near.filter_map(|it| encoding.pick(&starts, it.as_deref())).collect();
        let max_moves = self.options.limits.round_robin_moves;
        let together = model.daemon.may_move_all();
        let alone = Schedule::ALONE.into_iter().filter(|_| !model.daemon.moves_all());
        let mut found: Vec<Simulated> = Vec::new();
        model.store().progress().begin("running from a few starts", 0);
        for schedule in together.then_some(Schedule::Together).into_iter().chain(alone) {
            // All starts share one budget of moves, so that an algorithm which converges slowly is
            // not delayed.
            let mut allowance = 2 * max_moves;
            for start in &starts {
                let mut walk = Walk::at(model, start.clone());
                let pass = |it: &mut Walk| it.take_pass(schedule, &encoding.order, &search.within);
                let lap_start = walk.repeat(allowance.min(max_moves), pass)?;
                allowance = allowance.saturating_sub(walk.steps.iter().map(Vec::len).sum());
                found.extend(lap_start.and_then(|start| self.graded(walk, start, search)));
                if found.last().is_some_and(|it| it.fairness == Fairness::StronglyFair) {
                    return Ok(found);
                }
            }
        }
        Ok(found)
    }

    /// Finds the strongest fairness of the loop that begins at step `start`. Returns `None` if the
    /// loop misses the set that `search` must pass through.
    fn graded(&self, walk: Walk, start: usize, search: &Search) -> Option<Simulated> {
        let fairness = Fairness::ALL.into_iter().rev().find(|&fairness| {
            walk.meets_since(start, &self.loops.obligations(fairness, search.through.clone()))
        })?;
        let lap = walk.configurations[start + 1..].to_vec();
        Some(Simulated { lasso: self.trimmed(walk, start), fairness, lap })
    }

    /// Returns a simulated loop together with everything that it reaches, if none of that is
    /// legitimate. No member of such a set can converge.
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
