//! The symbolic engine's implementation of `Solver`.

use num_bigint::BigUint;

use super::analysis::Analysis;
use super::diagram::Bdd;
use super::loops::FairLoops;
use super::region::{Lasso, Region};
use super::walk::{Walk, disagreement};
use crate::check::memo::once;
use crate::check::query::{Query, Verdict};
use crate::check::report::{Curve, HoldingTime};
use crate::check::solver::{
    ClosureFault, Counted, Example, Executions, Expected, Failure, Goal, Length, Loop,
    NonConvergent, Scheduler, Solver, Unit,
};
use crate::check::witness::Witness;
use crate::error::{Error, Result, Stop};
use crate::model::{Expr, System};
use crate::network::Node;
use crate::schedule::{Daemon, Fairness, SetSize};
use crate::text::grouped;

/// Whether the diagrams can answer this query in every case. They answer another query only where a
/// verdict decides it, as when a loop makes a figure infinite.
pub fn computes(query: Query, system: &System, daemon: Daemon) -> bool {
    match query {
        Query::Changes
        | Query::Verdict(Verdict::Bounded)
        | Query::ExpectedSteps
        | Query::ExpectedMoves
        | Query::ExpectedRounds
        | Query::HoldingTime
        | Query::Curve => false,
        Query::AdversarialSteps | Query::Verdict(Verdict::AlmostSure(_)) => !system.is_random(),
        Query::Configurations
        | Query::Legitimate
        | Query::Terminal
        | Query::Deadlocks
        | Query::CannotConverge
        | Query::Verdict(_)
        | Query::BestSteps
        | Query::WorstSteps
        | Query::WorstRounds => true,
        Query::WorstMoves => daemon.moves_one(),
    }
}

fn needs_enumeration() -> Error {
    Error::stopped(Stop::Unsupported, "only the explicit engine computes this")
        .help("leave out --engine, or make the instance smaller")
}

impl<'a> Analysis<'a> {
    /// Returns a walk that ends in `target`. If one of the scope's starts reaches `target` through
    /// illegitimate configurations, the walk begins at that start.
    fn approach(&self, target: &Bdd) -> Result<Walk<'a>> {
        let model = self.model;
        if let Some(roots) = self.universe.roots.as_ref().filter(|_| self.options.witnesses) {
            let way = model.reaching(target, &self.universe.illegitimate.or(target)?)?;
            if let Some(root) = model.encoding.pick(&way.and(roots)?, None) {
                let mut walk = Walk::at(model, root);
                return walk.go(target, &way, &model.encoding.order).map(|()| walk);
            }
        }
        Walk::from_member(model, target)
    }

    fn lasso(&self, region: &Region) -> Result<Lasso> {
        let mut walk = self.approach(&region.set)?;
        let start = walk.close_loop(region.clone(), self.options.limits.round_robin_moves)?;
        Ok(self.trimmed(walk, start))
    }

    /// Like `lasso`, but gives up after a budget. Even the shortest loop may have more steps than
    /// could ever be listed.
    fn lasso_within_budget(&self, region: &Region) -> Result<Lasso> {
        if self.options.names_witnesses {
            return self.lasso(region);
        }
        // Without witnesses, the loop is listed only to report its length.
        let limits = self.options.limits;
        let operations = if self.options.witnesses { limits.witness } else { limits.question };
        let message = format!(
            "the diagrams did not close the loop within {} operations",
            grouped(operations)
        );
        let exhausted = Error::stopped(Stop::WitnessBudget, message)
            .help("name witnesses under --only to wait for it");
        self.model.store().within(operations, exhausted, || self.lasso(region))
    }

    /// Moves the nodes round-robin until a configuration repeats, and returns that loop if it
    /// happens to have this fairness. A success saves the fixed point for fair loops, which is
    /// slow.
    fn round_robin_lasso(&self, loops: &FairLoops, fairness: Fairness) -> Result<Option<Lasso>> {
        let Some(unfair) = loops.region(&self.loops, Fairness::Unfair)? else { return Ok(None) };
        let obligations = self.loops.obligations(fairness, loops.search.through.clone());
        let mut walk = self.approach(&unfair.set)?;
        let start = walk.close_loop_round_robin(
            &Region { obligations, ..unfair.clone() },
            self.options.limits.round_robin_moves,
        )?;
        Ok(start.map(|start| self.trimmed(walk, start)))
    }

    /// Turns a walk whose loop begins at step `start` into a witness. The steps before the loop are
    /// dropped if any configuration may be a start, or if they would make it seem to converge.
    pub fn trimmed(&self, mut walk: Walk, mut start: usize) -> Lasso {
        let is_legitimate =
            |at: &Vec<_>| self.model.encoding.contains(&self.universe.legitimate, at);
        let [before, relapses] = [&walk.configurations[..start], &walk.configurations[start..]]
            .map(|part| part.iter().any(is_legitimate));
        if self.universe.roots.is_none() || (before && !relapses) {
            walk.start_at(std::mem::take(&mut start));
        }
        (walk.into_witness(Some(start)), relapses)
    }

    fn find_loop(&self, loops: &FairLoops, among: Executions) -> Result<Option<Loop>> {
        // Every synchronous loop is strongly fair, so any loop will do.
        let fairness =
            if self.model.daemon.moves_all() { Fairness::Unfair } else { among.fairness() };
        let round_robin = once(&loops.round_robin_lassos[fairness as usize], || match fairness {
            Fairness::Unfair => Ok(None),
            Fairness::WeaklyFair | Fairness::StronglyFair => {
                self.round_robin_lasso(loops, fairness)
            }
        })?;
        let (witness, relapses) = match round_robin {
            Some(round_robin) => round_robin.clone(),
            None => {
                let Some(region) = loops.region(&self.loops, fairness)? else { return Ok(None) };
                if matches!(among, Executions::Forced(_)) && self.model.encoding.system.is_random()
                {
                    return Err(needs_enumeration());
                }
                let is_wanted = self.options.witnesses
                    || (self.options.explains && among.fairness() != Fairness::Unfair);
                if !is_wanted && matches!(among, Executions::Fair(_)) {
                    return Ok(Some(Loop::Unseen(None)));
                }
                let found = loops.lassos[fairness as usize]
                    .get_or_init(|| self.lasso_within_budget(region));
                match (found.clone(), among) {
                    (Err(limit), Executions::Fair(_)) if limit.is_limit() => {
                        return Ok(Some(Loop::Unseen(Some(limit))));
                    }
                    (found, _) => found?,
                }
            }
        };
        self.accepted((witness, relapses), among)?.map(Some).ok_or_else(needs_enumeration)
    }

    /// Returns `None` if this loop, which has the fairness of `among`, is not known to be among them.
    fn accepted(&self, (witness, relapses): Lasso, among: Executions) -> Result<Option<Loop>> {
        let is_among = match among {
            Executions::Fair(_) | Executions::FairToNodes => true,
            Executions::Forced(_) => !self.model.encoding.system.is_random(),
            Executions::Bounded(bound) => {
                witness.is_bounded(bound, &self.model.store().progress())?
            }
        };
        Ok(is_among.then(|| Loop::Found { witness: witness.into(), relapses }))
    }

    fn closure_example(&self, fault: ClosureFault, set: &Bdd) -> Result<Witness> {
        let model = self.model;
        let order = &self.model.encoding.order;
        let mut walk = match fault {
            ClosureFault::NoneLegitimate => self.approach(set)?,
            ClosureFault::Leaks => {
                let mut last = Walk::from_member(model, set)?;
                last.go(&self.universe.illegitimate, &self.universe.all, order)?;
                let edge = model.encoding.singleton(&last.configurations[last.steps.len() - 1])?;
                self.approach(&edge)?
            }
            ClosureFault::NeverServes(_) => match set.and(self.terminal()?)? {
                ends if !ends.is_empty() => self.approach(&ends)?,
                _ => {
                    let obligations = self.loops.obligations(Fairness::StronglyFair, None);
                    let region = Region { set: set.clone(), movers: order.clone(), obligations };
                    return self.lasso(&region).map(|(witness, _)| witness);
                }
            },
        };
        if fault == ClosureFault::Leaks {
            walk.step(&model.all_steps(), &self.universe.illegitimate)?;
        }
        Ok(walk.into_witness(None))
    }

    fn size(&self, set: &Bdd) -> Result<BigUint> {
        let encoding = &self.model.encoding;
        Ok(encoding.store.count(&set.and(&encoding.canonical()?)?, encoding.bits))
    }
}

impl Solver for Analysis<'_> {
    fn count(&self, counted: Counted) -> Result<BigUint> {
        match counted {
            Counted::Configurations => self.size(&self.universe.all),
            Counted::Legitimate => self.size(&self.universe.legitimate),
            Counted::Terminal => self.size(self.terminal()?),
            Counted::Deadlocks => self.size(&self.deadlocks()?),
            Counted::CannotConverge => {
                // If the verdicts are known without this count, the count must not delay them.
                let is_named = self.options.named.contains(&Query::CannotConverge);
                if !is_named && self.count_non_convergent()? == NonConvergent::Uncounted {
                    self.cap_remaining_work();
                }
                self.size(self.non_convergent()?)
            }
        }
    }

    fn count_non_convergent(&self) -> Result<NonConvergent> {
        self.some_non_convergent()?;
        self.all_non_convergent
            .get()
            .map_or(Ok(NonConvergent::Uncounted), |all| self.size(all).map(NonConvergent::Exactly))
    }

    fn cap_remaining_work(&self) {
        let operations = self.options.limits.question;
        let message =
            format!("the diagrams did not find it within {} operations", grouped(operations));
        let exhausted = Error::stopped(Stop::QuestionBudget, message)
            .help("name it under --only to wait for it");
        self.model.store().cap(operations, exhausted);
    }

    fn has_counted_rounds(&self) -> Result<bool> {
        if self.model.daemon.moves_all() || !self.deadlocks()?.is_empty() {
            return Ok(false);
        }
        let loops = self.divergences(Goal::Reach)?;
        let has_loop = || {
            let fairness = Fairness::WeaklyFair;
            Ok(self.simulated(loops, fairness)?.is_some()
                || loops.region(&self.loops, fairness)?.is_some())
        };
        if self.model.store().try_shortcut(self.options.limits.first_round, has_loop)?.is_some() {
            return Ok(false);
        }
        match self.worst_rounds() {
            // A loop may still show that the figure is infinite.
            Err(error) if error.stop() == Some(Stop::Memory) => Ok(false),
            counted => Ok(counted?.is_some()),
        }
    }

    fn closure_fault(&self) -> Result<Option<ClosureFault>> {
        Ok(self.closure()?.map(|(fault, _)| *fault))
    }

    fn closed_subset(&self) -> Result<BigUint> {
        // The size is only advice to the user, so it must not delay the verdicts.
        let quickly = || {
            self.model
                .store()
                .try_shortcut(self.options.limits.shortcut, || self.size(self.closed()?))
        };
        once(&self.closed_size, quickly)?.clone().ok_or_else(needs_enumeration)
    }

    fn failure(&self, goal: Goal, among: Executions) -> Result<Option<Failure>> {
        if !self.deadlocks()?.is_empty() {
            return Ok(Some(Failure::Deadlock));
        }
        let loops = self.divergences(goal)?;
        if let Some(simulated) = self.simulated(loops, among.fairness())?
            && let Some(found) = self.accepted(simulated.lasso.clone(), among)?
        {
            return Ok(Some(Failure::Loop(found)));
        }
        Ok(self.find_loop(loops, among)?.map(Failure::Loop))
    }

    fn starvation(&self, among: Executions) -> Result<Option<(Node, Loop)>> {
        for (node, loops) in self.starvations()?.iter().enumerate().rev() {
            if let Some(found) = self.find_loop(loops, among)? {
                return Ok(Some((Node::new(node), found)));
            }
        }
        Ok(None)
    }

    fn is_silent(&self) -> Result<bool> {
        Ok(self.universe.legitimate.minus(self.terminal()?)?.is_empty())
    }

    fn potential_decreases(&self) -> Result<bool> {
        Ok(self.potential_violation()?.is_none())
    }

    fn violation(&self, predicate: &Expr) -> Result<Option<Witness>> {
        let all = &self.universe.all;
        let violating = all.minus(&self.model.holding(predicate, all)?)?;
        (!violating.is_empty())
            .then(|| Ok(self.approach(&violating)?.into_witness(None)))
            .transpose()
    }

    fn example(&self, example: Example) -> Result<Witness> {
        let walk = match example {
            Example::Deadlock => Walk::from_member(self.model, &self.deadlocks()?)?,
            Example::WayToDeadlock => self.approach(&self.deadlocks()?)?,
            Example::CannotConverge => self.approach(self.some_non_convergent()?)?,
            Example::ClosureFault => {
                let (fault, set) = self.closure()?.ok_or_else(disagreement)?;
                return self.closure_example(*fault, set);
            }
            Example::LegitimateStep => {
                let mut walk = self.approach(&self.universe.legitimate.minus(self.terminal()?)?)?;
                walk.step(&self.model.all_steps(), &self.universe.all).map(|()| walk)?
            }
            Example::PotentialViolation => {
                let [from, to] = self.potential_violation()?.as_ref().ok_or_else(disagreement)?;
                let mut walk = self.approach(from)?;
                walk.step(&self.model.all_steps(), to).map(|()| walk)?
            }
        };
        Ok(walk.into_witness(None))
    }

    fn length(&self, length: Length) -> Result<(u32, Option<Witness>)> {
        match (length, self.model.daemon.size()) {
            (Length::BestSteps, _) => self.best_steps(),
            (Length::WorstSteps, _)
            | (Length::WorstMoves, SetSize::One)
            | (Length::WorstRounds, SetSize::All) => self.worst_steps(),
            (Length::WorstRounds, _) => self
                .worst_rounds()?
                .ok_or_else(|| Error::bug("rounds that are known to be finite never run out")),
            (Length::WorstMoves, _) => Err(needs_enumeration()),
        }
    }

    fn expected(&self, _: Scheduler, _: Unit) -> Result<Expected> {
        if self.some_non_convergent()?.is_empty() {
            Err(needs_enumeration())
        } else {
            Ok(Expected::Infinite(None))
        }
    }

    fn holding_time(&self) -> Result<HoldingTime> {
        match self.leaking()?.is_empty() {
            _ if self.universe.legitimate.is_empty() => Ok(HoldingTime::OF_NOTHING),
            true => Ok(HoldingTime::FOR_EVER),
            false => Err(needs_enumeration()),
        }
    }

    fn curve(&self) -> Result<Curve> {
        Err(needs_enumeration())
    }
}
