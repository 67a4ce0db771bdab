//! Computes each result about a space when it is first needed, and keeps it for later queries.

use std::cell::OnceCell;

use num_bigint::BigUint;

use super::closure::{Closure, closed_subset, randomized_service};
use super::distances::{NEVER, fewest};
use super::fair::{FairComponents, Through};
use super::longest::{Longest, longest};
use super::path::Path;
use super::potential::first_non_decreasing_step;
use super::scans::{Terminals, count_terminals, first_closure_violation};
use super::service::{Service, Starvation};
use crate::check::limits::Budget;
use crate::check::memo::once;
use crate::check::query::{Intermediate, Query};
use crate::check::report::Options;
use crate::check::solver::{Executions, Expected, Goal};
use crate::check::space::components::Components;
use crate::check::space::{Cursor, Index, Space};
use crate::error::Result;
use crate::model::FairTo;
use crate::progress::Progress;
use crate::schedule::Fairness;

/// The bytes for each configuration that the search for components takes: a mark, a rank, and room
/// on its stack.
pub const COMPONENT_BYTES: f64 = 12.0;
/// The bytes for each configuration in a search for fair loops. Under strong fairness that search
/// splits a copy of the components.
pub const LOOP_BYTES: f64 = COMPONENT_BYTES + 8.0;

#[derive(Clone, Debug)]
pub enum Divergence {
    Deadlock,
    Loop(Path),
    /// A loop exists but was not constructed, because no witness was wanted or the memory did not
    /// allow it.
    UnseenLoop,
}

pub struct Analysis<'a> {
    pub space: &'a Space,
    pub progress: &'a Progress,
    pub options: &'a Options,
    /// The expected steps under the randomized daemon.
    pub expected_steps: OnceCell<Expected>,
    terminals: OnceCell<Terminals>,
    closure_violation: OnceCell<Option<Index>>,
    closure: OnceCell<Closure>,
    longest: OnceCell<Option<Longest>>,
    fewest: OnceCell<Vec<u32>>,
    cannot_converge: OnceCell<(u64, Option<Index>)>,
    closed_count: OnceCell<BigUint>,
    non_decreasing_step: OnceCell<Option<(Index, Index)>>,
    service: OnceCell<Service>,
    starvations: [OnceCell<Option<Starvation>>; PLACES],
    components: [OnceCell<Components>; 2],
    divergences: [[OnceCell<Option<Divergence>>; PLACES]; 2],
}

const PLACES: usize = 2 * Fairness::ALL.len() + 1;

/// Returns where the results about these executions are kept. The search for fair loops takes bounded
/// executions as weakly fair to nodes.
fn place_of(among: Executions) -> usize {
    match among {
        Executions::Fair(fairness) => fairness as usize,
        Executions::FairToNodes | Executions::Bounded(_) => Fairness::ALL.len(),
        Executions::Forced(fairness) => Fairness::ALL.len() + 1 + fairness as usize,
    }
}

/// Returns a wider kind of executions that is worth ruling out first, because the search for end
/// components is slow.
fn easier(among: Executions) -> Option<Executions> {
    match among {
        Executions::Forced(Fairness::Unfair) => Some(Executions::Fair(Fairness::Unfair)),
        Executions::Forced(Fairness::WeaklyFair) => Some(Executions::Forced(Fairness::Unfair)),
        Executions::Forced(Fairness::StronglyFair) => {
            Some(Executions::Forced(Fairness::WeaklyFair))
        }
        Executions::Fair(_) | Executions::FairToNodes | Executions::Bounded(_) => None,
    }
}

impl<'a> Analysis<'a> {
    pub fn new(space: &'a Space, options: &'a Options, progress: &'a Progress) -> Result<Self> {
        let analysis = Self {
            space,
            progress,
            options,
            expected_steps: Default::default(),
            terminals: Default::default(),
            closure_violation: Default::default(),
            closure: Default::default(),
            longest: Default::default(),
            fewest: Default::default(),
            cannot_converge: Default::default(),
            closed_count: Default::default(),
            non_decreasing_step: Default::default(),
            service: Default::default(),
            starvations: Default::default(),
            components: Default::default(),
            divergences: Default::default(),
        };
        // Counting the terminal configurations evaluates every move. Otherwise a search that ends early could miss an error
        // in a move.
        if !space.all_moves_evaluated() {
            analysis.terminals()?;
        }
        Ok(analysis)
    }

    pub fn cursor(&self) -> Cursor<'a> {
        Cursor::new(self.space, self.progress)
    }

    pub fn require(&self, bytes_each: f64) -> Result<()> {
        let bytes_each = bytes_each + self.space.bytes_each();
        Budget { limits: self.options.limits, bytes_each }.require_memory(self.space.len())
    }

    /// Returns how much of the allowed memory is left when each configuration takes `bytes_each`.
    pub fn spare_bytes(&self, bytes_each: f64) -> f64 {
        let taken = (bytes_each + self.space.bytes_each()) * self.space.len() as f64;
        self.options.limits.memory as f64 - taken
    }

    /// Frees the large results that none of `queries` needs, so that they have all the memory.
    pub fn keep_only_for(&mut self, queries: &[Query]) {
        let is_unneeded = |result| !queries.iter().any(|query| query.needs(result));
        if is_unneeded(Intermediate::Service) {
            self.service.take();
        }
        if is_unneeded(Intermediate::AllComponents) {
            self.components[Goal::Stay as usize].take();
        }
        if is_unneeded(Intermediate::IllegitimateComponents) {
            self.components[Goal::Reach as usize].take();
        }
        if is_unneeded(Intermediate::FewestSteps) {
            self.fewest.take();
        }
        if is_unneeded(Intermediate::MostSteps) {
            self.longest.take();
        }
    }

    pub fn terminals(&self) -> Result<&Terminals> {
        once(&self.terminals, || count_terminals(self.space, self.progress))
    }

    pub fn closure_violation(&self) -> Result<Option<Index>> {
        once(&self.closure_violation, || first_closure_violation(self.space, self.progress))
            .copied()
    }

    pub fn closure(&self) -> Result<&Closure> {
        once(&self.closure, || {
            match (self.closure_violation()?, self.space.system().infinitely_often()) {
                _ if self.space.legitimate.is_clear() => Ok(Closure::NoneLegitimate),
                (Some(index), _) => Ok(Closure::LeftFrom(index)),
                (None, Some(wanted)) => self
                    .space
                    .require_distinct_nodes()
                    .and_then(|()| self.require(COMPONENT_BYTES / 2.0))
                    .and_then(|()| randomized_service(&mut self.cursor(), wanted)),
                (None, None) => Ok(Closure::Holds),
            }
        })
    }

    pub fn closed_count(&self) -> Result<&BigUint> {
        once(&self.closed_count, || {
            let closed = closed_subset(&mut self.cursor(), self.options.limits)?;
            Ok(self.space.count(&mut closed.ones().map(|index| index as Index)))
        })
    }

    /// Returns a step between illegitimate configurations that does not lower the potential, if
    /// there is one.
    pub fn non_decreasing_step(&self) -> Result<Option<(Index, Index)>> {
        self.space.require_distinct_nodes()?;
        once(&self.non_decreasing_step, || {
            first_non_decreasing_step(self.space, |bytes| self.require(bytes), self.progress)
        })
        .copied()
    }

    /// Returns the most steps from each configuration, or `None` if some execution never converges.
    pub fn longest(&self) -> Result<Option<&Longest>> {
        let budget = Budget { limits: self.options.limits, bytes_each: 0.0 };
        once(&self.longest, || longest(self.space, budget, self.progress)).map(Option::as_ref)
    }

    pub fn components(&self, goal: Goal) -> Result<&Components> {
        once(&self.components[goal as usize], || {
            self.require(COMPONENT_BYTES)?;
            Components::new(&mut self.cursor(), |index| {
                goal == Goal::Stay || !self.space.is_legitimate(index)
            })
        })
    }

    pub fn fewest(&self) -> Result<&[u32]> {
        let compute = || {
            self.require(COMPONENT_BYTES + 4.0)?;
            fewest(&mut self.cursor(), self.components(Goal::Reach)?)
        };
        once(&self.fewest, compute).map(Vec::as_slice)
    }

    /// Returns how many configurations cannot converge, and the first of them.
    pub fn cannot_converge(&self) -> Result<(u64, Option<Index>)> {
        let compute = || {
            if self.longest()?.is_some() {
                return Ok((0, None));
            }
            let fewest = self.fewest()?;
            let cannot_converge =
                || self.space.indexes().filter(|&index| fewest[index as usize] == NEVER);
            Ok((cannot_converge().count() as u64, cannot_converge().next()))
        };
        once(&self.cannot_converge, compute).copied()
    }

    /// Returns a loop of this fairness inside the legitimate set that starves a node, if there is
    /// one. Closure must hold.
    pub fn starving_loop(&self, among: Executions) -> Result<Option<&Starvation>> {
        let compute = || {
            if let Some(easier) = easier(among)
                && self.starving_loop(easier)?.is_none()
            {
                return Ok(None);
            }
            self.search_starvation(|cursor, components| {
                FairComponents::new(cursor, components, Through::Any, among).short_loop(cursor)
            })
        };
        once(&self.starvations[place_of(among)], compute).map(Option::as_ref)
    }

    pub fn search_starvation(
        &self,
        find_loop: impl Fn(&mut Cursor, &Components) -> Result<Option<Path>>,
    ) -> Result<Option<Starvation>> {
        let space = self.space;
        let mut cursor = self.cursor();
        let Some(wanted) = space.system().infinitely_often() else { return Ok(None) };
        space.require_distinct_nodes()?;
        let compute = || {
            let share = space.legitimate.count_ones(..) as f64 / space.len() as f64;
            let each_legitimate =
                COMPONENT_BYTES + 8.0 + space.system().network().len() as f64 / 8.0;
            self.require(COMPONENT_BYTES / 2.0 + share * each_legitimate)?;
            Service::new(&mut cursor, wanted)
        };
        once(&self.service, compute)?.starvation(&mut cursor, find_loop)
    }

    /// Returns why some execution of this fairness misses the goal, or `None` if all executions
    /// meet it.
    pub fn divergence(&self, goal: Goal, among: Executions) -> Result<Option<&Divergence>> {
        if goal == Goal::Stay && self.closure_violation()?.is_none() {
            return self.divergence(Goal::Reach, among);
        }
        let compute = || {
            if goal == Goal::Reach && self.longest()?.is_some() {
                return Ok(None);
            }
            if self.terminals()?.first_deadlock.is_some() {
                return Ok(Some(Divergence::Deadlock));
            }
            if let Some(easier) = easier(among)
                && self.divergence(goal, easier)?.is_none()
            {
                return Ok(None);
            }
            // Under the synchronous daemon, every loop is fair to nodes.
            let is_always_fair = self.space.daemon.moves_all()
                && among.fair_to(&self.space.real_system()) == FairTo::Nodes;
            if among.fairness() != Fairness::Unfair && !is_always_fair {
                self.space.require_distinct_nodes()?;
            }
            let room = self.require(LOOP_BYTES);
            let is_known = (goal, among) == (Goal::Reach, Executions::Fair(Fairness::Unfair));
            if is_known && !(self.options.witnesses && room.is_ok()) {
                return Ok(Some(Divergence::UnseenLoop));
            }
            room?;
            let components = self.components(goal)?;
            let mut cursor = self.cursor();
            let search = FairComponents::new(&cursor, components, Through::Illegitimate, among);
            if !self.options.explains {
                return Ok(search.exists(&mut cursor)?.then_some(Divergence::UnseenLoop));
            }
            Ok(search.short_loop(&mut cursor)?.map(Divergence::Loop))
        };
        once(&self.divergences[goal as usize][place_of(among)], compute).map(Option::as_ref)
    }
}
