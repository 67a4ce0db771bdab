//! The symbolic engine's answers to what every engine must decide.

use std::time::Duration;

use num_bigint::BigUint;

use super::analysis::{Analysis, SHORTCUT};
use super::answers::{PATIENCE, impatient_deadline};
use super::diagram::Bdd;
use super::loops::{FairLoops, Lasso, Region};
use super::walk::{Walk, disagreement};
use crate::check::memo::once;
use crate::check::numeric::equations::Scheduler;
use crate::check::query::{Query, Verdict};
use crate::check::report::Curve;
use crate::check::solver::{
    ClosureFault, Counted, Example, Executions, Expected, Failure, Goal, Length, Loop, Lost, Solver,
};
use crate::check::witness::Witness;
use crate::error::{Error, Result};
use crate::model::System;
use crate::network::Node;
use crate::schedule::{Daemon, Fairness};

/// What a loop gets to be written out, unless `--only` names witnesses.
const WITNESS_PATIENCE: Duration = Duration::from_secs(60);

/// Whether diagrams give this whatever its answer. The rest they give only where a verdict settles it.
pub fn computes(query: Query, system: &System, daemon: Daemon) -> bool {
    match query {
        Query::Verdict(Verdict::Bounded) | Query::ExpectedSteps | Query::Curve => false,
        Query::Configurations
        | Query::Legitimate
        | Query::Terminal
        | Query::Deadlocks
        | Query::CannotConverge
        | Query::Verdict(_)
        | Query::BestSteps
        | Query::WorstSteps => true,
        Query::WorstMoves => daemon == Daemon::Central,
        Query::WorstRounds => daemon == Daemon::Synchronous,
        Query::AdversarialSteps => !system.is_random(),
    }
}

fn needs_enumeration() -> Error {
    Error::limit("only the explicit engine computes this")
        .help("leave out --engine, or make the instance smaller")
}

impl<'a> Analysis<'a> {
    /// A walk that ends in `target`: from a root through illegitimate configurations, if there is one.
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
        let start = walk.close_loop(region.clone())?;
        Ok(self.trimmed(walk, start))
    }

    /// The shortest loop may have more steps than could ever be listed.
    fn timely_lasso(&self, region: &Region) -> Result<Lasso> {
        if self.options.names_witnesses {
            return self.lasso(region);
        }
        let time = if self.options.witnesses { WITNESS_PATIENCE } else { PATIENCE };
        let late = Error::limit(format!("diagrams did not close it within {} s", time.as_secs()))
            .help("name witnesses under --only to wait for it");
        self.model.store().within(time, late, || self.lasso(region))
    }

    /// The loop that moving the nodes in turn comes to, if it happens to be this fair. That spares a
    /// fixed point over all nodes.
    fn lucky_lasso(&self, loops: &FairLoops, fairness: Fairness) -> Result<Option<Lasso>> {
        let Some(unfair) = loops.region(&self.loops, Fairness::Unfair)? else { return Ok(None) };
        let obligations = self.loops.obligations(fairness, loops.search.through.clone());
        let mut walk = self.approach(&unfair.set)?;
        let start = walk.come_round(&Region { obligations, ..unfair.clone() })?;
        Ok(start.map(|start| self.trimmed(walk, start)))
    }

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
        // Synchronous loops are all as fair as can be.
        let fairness = match self.model.daemon {
            Daemon::Synchronous => Fairness::Unfair,
            Daemon::Central | Daemon::Distributed | Daemon::LocallyCentral => among.fairness(),
        };
        let lucky = once(&loops.lucky_lassos[fairness as usize], || match fairness {
            Fairness::Unfair => Ok(None),
            Fairness::WeaklyFair | Fairness::StronglyFair => self.lucky_lasso(loops, fairness),
        })?;
        let (witness, relapses) = match lucky {
            Some(lucky) => lucky.clone(),
            None => {
                let Some(region) = loops.region(&self.loops, fairness)? else { return Ok(None) };
                let is_wanted = self.options.witnesses
                    || (self.options.explains && among.fairness() != Fairness::Unfair);
                if !is_wanted && matches!(among, Executions::Fair(_)) {
                    return Ok(Some(Loop::Unseen(None)));
                }
                let found =
                    loops.lassos[fairness as usize].get_or_init(|| self.timely_lasso(region));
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

    /// None if it is fair enough but not bounded.
    fn accepted(&self, (witness, relapses): Lasso, among: Executions) -> Result<Option<Loop>> {
        let is_among = match among {
            Executions::Fair(_) => true,
            Executions::Bounded(bound) => {
                witness.is_bounded(bound, &self.model.store().progress)?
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
                // Where the verdicts do not need this count, it must not hold them up.
                let is_named = self.options.named.contains(&Query::CannotConverge);
                if !is_named && self.lost_so_far()? == Lost::Uncounted {
                    self.limit_patience();
                }
                self.size(self.lost()?)
            }
        }
    }

    fn lost_so_far(&self) -> Result<Lost> {
        self.some_lost()?;
        self.all_lost.get().map_or(Ok(Lost::Uncounted), |all| self.size(all).map(Lost::Exactly))
    }

    fn limit_patience(&self) {
        self.model.store().set_deadline(Some(impatient_deadline(Duration::ZERO)));
    }

    fn closure_fault(&self) -> Result<Option<ClosureFault>> {
        Ok(self.closure()?.map(|(fault, _)| *fault))
    }

    fn closed_subset(&self) -> Result<BigUint> {
        // It is only advice, so it must not hold each verdict up.
        let quickly = || self.model.store().briefly(SHORTCUT, || self.size(self.closed()?));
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

    fn potential_decreases(&self) -> Result<bool> {
        Ok(self.rise()?.is_none())
    }

    fn example(&self, example: Example) -> Result<Witness> {
        let walk = match example {
            Example::Deadlock => Walk::from_member(self.model, &self.deadlocks()?)?,
            Example::WayToDeadlock => self.approach(&self.deadlocks()?)?,
            Example::CannotConverge => self.approach(self.some_lost()?)?,
            Example::ClosureFault => {
                let (fault, set) = self.closure()?.ok_or_else(disagreement)?;
                return self.closure_example(*fault, set);
            }
            Example::Rise => {
                let [from, to] = self.rise()?.as_ref().ok_or_else(disagreement)?;
                let mut walk = self.approach(from)?;
                walk.step(&self.model.all_steps(), to).map(|()| walk)?
            }
        };
        Ok(walk.into_witness(None))
    }

    fn length(&self, length: Length) -> Result<(u32, Option<Witness>)> {
        match (length, self.model.daemon) {
            (Length::BestSteps, _) => self.best_steps(),
            (Length::WorstSteps, _)
            | (Length::WorstMoves, Daemon::Central)
            | (Length::WorstRounds, Daemon::Synchronous) => self.worst_steps(),
            (Length::WorstMoves | Length::WorstRounds, _) => Err(needs_enumeration()),
        }
    }

    fn expected(&self, _: Scheduler) -> Result<Expected> {
        if self.some_lost()?.is_empty() {
            Err(needs_enumeration())
        } else {
            Ok(Expected::Infinite(None))
        }
    }

    fn curve(&self) -> Result<Curve> {
        Err(needs_enumeration())
    }
}
