//! Implements `Solver` for the explicit engine.

use num_bigint::BigUint;

use super::analysis::{Analysis, COMPONENT_BYTES, Divergence, LOOP_BYTES};
use super::bounded::bounded_loop;
use super::closure::Closure;
use super::distances::{NEVER, Unit, highest, most};
use super::fair::Through;
use super::path::{Path, best_step, descend};
use super::rounds::{ROUND_BYTES, Rounds};
use super::service::Starvation;
use crate::check::numeric::curve::{CURVE_BYTES, curve};
use crate::check::query::Query;
use crate::check::report::{Curve, HoldingTime};
use crate::check::solver::{self, Scheduler};
use crate::check::solver::{
    ClosureFault, Counted, Example, Executions, Expected, Failure, Goal, Length, Loop, Solver,
};
use crate::check::space::{Index, Step};
use crate::check::witness::Witness;
use crate::error::{Error, Result};
use crate::model::Expr;
use crate::network::Node;
use crate::schedule::SetSize;

impl Analysis<'_> {
    /// Returns the witness for `path`. If the space has roots and witnesses are wanted, the witness
    /// begins at a root.
    pub(super) fn witness_from_root(&self, path: Path) -> Result<Witness> {
        // A witness against convergence contains no legitimate configuration, so it cannot begin at
        // a legitimate root.
        let is_only_legitimate = self.space.roots().len() == 1 && self.space.is_legitimate(0);
        match is_only_legitimate || !self.options.witnesses {
            true => self.space.witness(&path),
            false => self.space.witness(&path.with_prefix_from_root(&mut self.cursor())?),
        }
    }

    fn found(&self, path: Path) -> Result<Loop> {
        let relapses = path.transitions.iter().any(|it| self.space.is_legitimate(it.target));
        Ok(Loop::Found { witness: self.witness_from_root(path)?.into(), relapses })
    }

    fn is_bounded(&self, path: &Path, bound: u8) -> Result<bool> {
        self.space.witness(path)?.is_bounded(bound, self.progress)
    }

    fn bounded_divergence(&self, bound: u8) -> Result<Option<Divergence>> {
        match self
            .divergence(Goal::Reach, Executions::of_whole_rounds(&self.space.real_system()))?
        {
            Some(Divergence::Loop(short)) if !self.is_bounded(short, bound)? => {}
            Some(Divergence::UnseenLoop) => {}
            settled => return Ok(settled.cloned()),
        }
        self.space.require_distinct_nodes()?;
        let components = self.components(Goal::Reach)?;
        let limits = self.options.limits;
        bounded_loop(&mut self.cursor(), components, Through::Illegitimate, bound, limits)
            .map(|found| found.map(Divergence::Loop))
    }

    fn farthest(
        &self,
        unit: Unit,
        distance: impl Fn(Index) -> u32,
    ) -> Result<(u32, Option<Witness>)> {
        let (start, length) = highest(self.space.indexes().map(&distance)).unwrap_or_default();
        let witness = || self.space.witness(&descend(&mut self.cursor(), start, unit, distance)?);
        Ok((length, self.options.witnesses.then(witness).transpose()?))
    }

    fn count_by_orbits(&self, counted: Counted) -> Result<BigUint> {
        let space = self.space;
        let mut cursor = self.cursor();
        let mut members = Vec::new();
        for index in space.indexes() {
            let is_counted = match counted {
                Counted::Configurations => true,
                Counted::Legitimate => space.is_legitimate(index),
                Counted::Terminal => cursor.successors(index)?.is_empty(),
                Counted::Deadlocks => {
                    !space.is_legitimate(index) && cursor.successors(index)?.is_empty()
                }
                Counted::CannotConverge => {
                    self.cannot_converge()?.0 > 0 && self.fewest()?[index as usize] == NEVER
                }
            };
            members.extend(is_counted.then_some(index));
        }
        Ok(space.count(&mut members.into_iter()))
    }

    /// Returns the first legitimate configuration that has a step.
    fn first_legitimate_step(&self) -> Result<Option<Index>> {
        let mut cursor = self.cursor();
        for index in self.space.legitimate.ones().map(|index| index as Index) {
            if !cursor.successors(index)?.is_empty() {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    fn worst_steps(&self) -> Result<(u32, Option<Witness>)> {
        let longest = self
            .longest()?
            .ok_or_else(|| Error::bug("a finite figure has an endless execution"))?;
        match self.options.witnesses {
            true => self.farthest(Unit::Steps, |index| longest.of(index)),
            false => Ok((longest.most, None)),
        }
    }

    fn worst_rounds(&self) -> Result<(u32, Option<Witness>)> {
        self.space.require_distinct_nodes()?;
        self.require(COMPONENT_BYTES + ROUND_BYTES)?;
        let mut cursor = self.cursor();
        let components = self.components(Goal::Reach)?;
        let spare = self.spare_bytes(COMPONENT_BYTES + ROUND_BYTES);
        let limits = self.options.limits;
        let comparisons = match self.options.named.contains(&Query::WorstRounds) {
            true => f64::INFINITY,
            false => {
                limits.round_comparisons
                    + limits.round_comparisons_per_transition * self.space.steps
            }
        };
        let rounds = Rounds::new(&mut cursor, components, spare, comparisons)?;
        let (start, most) = rounds.highest();
        let witness = || self.space.witness(&rounds.longest_from(&mut cursor, start)?);
        Ok((most, self.options.witnesses.then(witness).transpose()?))
    }
}

impl Solver for Analysis<'_> {
    fn count(&self, counted: Counted) -> Result<BigUint> {
        if self.space.symmetry().is_some() {
            return self.count_by_orbits(counted);
        }
        let count = match counted {
            Counted::Configurations => self.space.len() as u64,
            Counted::Legitimate => self.space.legitimate.count_ones(..) as u64,
            Counted::Terminal => self.terminals()?.terminal,
            Counted::Deadlocks => self.terminals()?.deadlocks,
            Counted::CannotConverge => self.cannot_converge()?.0,
        };
        Ok(BigUint::from(count) * self.space.multiplicity())
    }

    fn closure_fault(&self) -> Result<Option<ClosureFault>> {
        Ok(match self.closure()? {
            Closure::Holds => None,
            Closure::NoneLegitimate => Some(ClosureFault::NoneLegitimate),
            Closure::LeftFrom(_) => Some(ClosureFault::Leaks),
            &Closure::NeverServes(node, _) => Some(ClosureFault::NeverServes(node)),
        })
    }

    fn closed_subset(&self) -> Result<BigUint> {
        self.closed_count().cloned()
    }

    fn failure(&self, goal: Goal, among: Executions) -> Result<Option<Failure>> {
        let found = match among {
            Executions::Fair(_) | Executions::FairToNodes | Executions::Forced(_) => {
                self.divergence(goal, among)?.cloned()
            }
            Executions::Bounded(bound) => self.bounded_divergence(bound)?,
        };
        let failure = |divergence| match divergence {
            Divergence::Deadlock => Ok(Failure::Deadlock),
            Divergence::UnseenLoop => {
                Ok(Failure::Loop(Loop::Unseen(self.require(LOOP_BYTES).err())))
            }
            Divergence::Loop(path) => self.found(path).map(Failure::Loop),
        };
        found.map(failure).transpose()
    }

    fn starvation(&self, among: Executions) -> Result<Option<(Node, Loop)>> {
        let found = match among {
            Executions::Fair(_) | Executions::FairToNodes | Executions::Forced(_) => {
                self.starving_loop(among)?.cloned()
            }
            Executions::Bounded(bound) => {
                match self.starving_loop(Executions::of_whole_rounds(&self.space.real_system()))? {
                    None => None,
                    Some(short) if self.is_bounded(&short.path, bound)? => Some(short.clone()),
                    Some(_) => self.search_starvation(|cursor, components| {
                        bounded_loop(cursor, components, Through::Any, bound, self.options.limits)
                    })?,
                }
            }
        };
        found.map(|Starvation { node, path }| Ok((node, self.found(path)?))).transpose()
    }

    fn is_silent(&self) -> Result<bool> {
        Ok(self.first_legitimate_step()?.is_none())
    }

    fn potential_decreases(&self) -> Result<bool> {
        Ok(self.non_decreasing_step()?.is_none())
    }

    fn violation(&self, predicate: &Expr) -> Result<Option<Witness>> {
        self.space.require_distinct_nodes()?;
        let holding = self.space.holding(predicate, self.options.paths, self.progress)?;
        let first = holding.zeroes().next().filter(|&index| index < self.space.len());
        first.map(|index| self.witness_from_root(Path::at(index as Index))).transpose()
    }

    fn example(&self, example: Example) -> Result<Witness> {
        let missing = || Error::bug(format!("the example {example:?} does not exist"));
        let at = |index: Option<Index>| index.map(Path::at).ok_or_else(missing);
        let step = |start, wanted: &dyn Fn(Index) -> bool| -> Result<Path> {
            let score = |target, _: &Step| wanted(target).then_some(());
            let transitions = best_step(&mut self.cursor(), start, &score)?.into_iter().collect();
            Ok(Path { transitions, ..Path::at(start) })
        };
        self.witness_from_root(match example {
            Example::Deadlock => return self.space.witness(&at(self.terminals()?.first_deadlock)?),
            Example::WayToDeadlock => at(self.terminals()?.first_deadlock)?,
            Example::CannotConverge => at(self.cannot_converge()?.1)?,
            Example::ClosureFault => match self.closure()? {
                Closure::Holds | Closure::NoneLegitimate => Path::at(0),
                &Closure::LeftFrom(start) => step(start, &|to| !self.space.is_legitimate(to))?,
                Closure::NeverServes(_, path) => path.clone(),
            },
            Example::LegitimateStep => {
                step(self.first_legitimate_step()?.ok_or_else(missing)?, &|_| true)?
            }
            Example::PotentialViolation => {
                let (start, target) = self.non_decreasing_step()?.ok_or_else(missing)?;
                step(start, &|to| to == target)?
            }
        })
    }

    fn length(&self, length: Length) -> Result<(u32, Option<Witness>)> {
        match (length, self.space.daemon.size()) {
            (Length::BestSteps, _) => {
                let fewest = self.fewest()?;
                self.farthest(Unit::Steps, |index| fewest[index as usize])
            }
            (Length::WorstSteps, _)
            | (Length::WorstMoves, SetSize::One)
            | (Length::WorstRounds, SetSize::All) => self.worst_steps(),
            (Length::WorstMoves, _) => {
                self.require(COMPONENT_BYTES + 4.0)?;
                let moves = most(&mut self.cursor(), self.components(Goal::Reach)?, Unit::Moves)?;
                self.farthest(Unit::Moves, |index| moves[index as usize])
            }
            (Length::WorstRounds, _) => self.worst_rounds(),
        }
    }

    fn expected(&self, scheduler: Scheduler, unit: solver::Unit) -> Result<Expected> {
        match (scheduler, unit) {
            (Scheduler::Adversary, _) => self.expectation_on(self.space, Scheduler::Adversary),
            (Scheduler::Randomized, unit) => self.randomized(unit),
        }
    }

    fn holding_time(&self) -> Result<HoldingTime> {
        self.expected_time_in_legitimacy()
    }

    fn curve(&self) -> Result<Curve> {
        self.require(CURVE_BYTES)?;
        curve(self.space, self.options.horizon, self.options.limits, self.progress)
    }
}
