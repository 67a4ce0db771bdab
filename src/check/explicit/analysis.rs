//! The results about one space, each worked out when it is first needed and then kept.

use std::cell::OnceCell;

use super::census::{Census, census, first_leak};
use super::closure::{Closure, closed_subset, randomized_service};
use super::components::Components;
use super::distances::{NEVER, fewest};
use super::fair::{FairComponents, Through};
use super::longest::{Longest, longest};
use super::path::Path;
use super::potential::first_rise;
use super::service::{Service, Starvation};
use super::space::{Cursor, Index, Space};
use crate::check::limits::Budget;
use crate::check::memo::once;
use crate::check::query::{Intermediate, Query};
use crate::check::report::Options;
use crate::check::solver::Goal;
use crate::error::Result;
use crate::progress::Progress;
use crate::schedule::Fairness;

/// Marks, ranks, and room for the search's stack.
pub const COMPONENT_BYTES: f64 = 12.0;
/// With the copy of the components that a search for strongly fair loops splits.
pub const LOOP_BYTES: f64 = COMPONENT_BYTES + 8.0;

#[derive(Clone, Debug)]
pub enum Divergence {
    Deadlock,
    Loop(Path),
    /// A loop that was not looked for, as no witness was wanted or there was no room.
    UnseenLoop,
}

pub struct Analysis<'a> {
    pub space: &'a Space,
    pub progress: &'a Progress,
    pub options: &'a Options,
    census: OnceCell<Census>,
    leak: OnceCell<Option<Index>>,
    closure: OnceCell<Closure>,
    longest: OnceCell<Option<Longest>>,
    fewest: OnceCell<Vec<u32>>,
    lost: OnceCell<(u64, Option<Index>)>,
    closed_count: OnceCell<usize>,
    rise: OnceCell<Option<(Index, Index)>>,
    service: OnceCell<Service>,
    starvations: [OnceCell<Option<Starvation>>; 3],
    components: [OnceCell<Components>; 2],
    divergences: [[OnceCell<Option<Divergence>>; 3]; 2],
}

impl<'a> Analysis<'a> {
    pub fn new(space: &'a Space, options: &'a Options, progress: &'a Progress) -> Result<Self> {
        let (census, leak, closure, longest, fewest, components, divergences) = Default::default();
        let (lost, closed_count, rise, service, starvations) = Default::default();
        let analysis = Self {
            space,
            progress,
            options,
            census,
            leak,
            closure,
            longest,
            fewest,
            lost,
            closed_count,
            rise,
            service,
            starvations,
            components,
            divergences,
        };
        // A search that ends early must not hide an error in a move that it never came to.
        if !space.all_moves_evaluated() {
            analysis.census()?;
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

    /// What is left of the memory allowed, beside so much for each configuration.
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

    pub fn census(&self) -> Result<&Census> {
        once(&self.census, || census(self.space, self.progress))
    }

    fn leak(&self) -> Result<Option<Index>> {
        once(&self.leak, || first_leak(self.space, self.progress)).copied()
    }

    pub fn closure(&self) -> Result<&Closure> {
        once(&self.closure, || match (self.leak()?, self.space.system().infinitely_often()) {
            _ if self.space.legitimate.is_clear() => Ok(Closure::NoneLegitimate),
            (Some(index), _) => Ok(Closure::Leaks(index)),
            (None, Some(wanted)) => self
                .require(COMPONENT_BYTES / 2.0)
                .and_then(|()| randomized_service(&mut self.cursor(), wanted)),
            (None, None) => Ok(Closure::Holds),
        })
    }

    pub fn closed_count(&self) -> Result<usize> {
        let count = || Ok(closed_subset(&mut self.cursor(), self.options.limits)?.count_ones(..));
        once(&self.closed_count, count).copied()
    }

    /// A step that does not lower the potential.
    pub fn rise(&self) -> Result<Option<(Index, Index)>> {
        once(&self.rise, || first_rise(self.space, |bytes| self.require(bytes), self.progress))
            .copied()
    }

    /// None if some execution never converges.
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

    /// How many configurations cannot converge, and the first of them.
    pub fn lost(&self) -> Result<(u64, Option<Index>)> {
        let compute = || {
            if self.longest()?.is_some() {
                return Ok((0, None));
            }
            let fewest = self.fewest()?;
            let lost = || self.space.indexes().filter(|&index| fewest[index as usize] == NEVER);
            Ok((lost().count() as u64, lost().next()))
        };
        once(&self.lost, compute).copied()
    }

    /// A node that some loop of this fairness starves inside the legitimate set. Closure must hold.
    pub fn starving_loop(&self, fairness: Fairness) -> Result<Option<&Starvation>> {
        let compute = || {
            self.search_starvation(|cursor, components| {
                FairComponents::new(cursor, components, Through::Any, fairness).short_loop(cursor)
            })
        };
        once(&self.starvations[fairness as usize], compute).map(Option::as_ref)
    }

    pub fn search_starvation(
        &self,
        find_loop: impl Fn(&mut Cursor, &Components) -> Result<Option<Path>>,
    ) -> Result<Option<Starvation>> {
        let space = self.space;
        let mut cursor = self.cursor();
        let Some(wanted) = space.system().infinitely_often() else { return Ok(None) };
        let compute = || {
            let share = space.legitimate.count_ones(..) as f64 / space.len() as f64;
            let each_legitimate =
                COMPONENT_BYTES + 8.0 + space.system().network().len() as f64 / 8.0;
            self.require(COMPONENT_BYTES / 2.0 + share * each_legitimate)?;
            Service::new(&mut cursor, wanted)
        };
        once(&self.service, compute)?.starvation(&mut cursor, find_loop)
    }

    /// Why some execution of this fairness misses the goal, if one does.
    pub fn divergence(&self, goal: Goal, fairness: Fairness) -> Result<Option<&Divergence>> {
        if goal == Goal::Stay && self.leak()?.is_none() {
            return self.divergence(Goal::Reach, fairness);
        }
        let compute = || {
            if goal == Goal::Reach && self.longest()?.is_some() {
                return Ok(None);
            }
            if self.census()?.first_deadlock.is_some() {
                return Ok(Some(Divergence::Deadlock));
            }
            let room = self.require(LOOP_BYTES);
            let is_known = (goal, fairness) == (Goal::Reach, Fairness::Unfair);
            if is_known && !(self.options.witnesses && room.is_ok()) {
                return Ok(Some(Divergence::UnseenLoop));
            }
            room?;
            let components = self.components(goal)?;
            let mut cursor = self.cursor();
            let search = FairComponents::new(&cursor, components, Through::Illegitimate, fairness);
            if !self.options.explains {
                return Ok(search.exists(&mut cursor)?.then_some(Divergence::UnseenLoop));
            }
            Ok(search.short_loop(&mut cursor)?.map(Divergence::Loop))
        };
        once(&self.divergences[goal as usize][fairness as usize], compute).map(Option::as_ref)
    }
}
