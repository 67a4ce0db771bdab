//! The expected steps, moves and rounds to converge, and the holding time.

use super::analysis::{Analysis, COMPONENT_BYTES};
use super::distances::highest;
use super::path::trapped_loop;
use crate::check::limits::{Budget, Limits};
use crate::check::memo::once;
use crate::check::numeric::expected::{Extent, expected};
use crate::check::numeric::moves::ByMoves;
use crate::check::numeric::rounds::ByRounds;
use crate::check::report::{Expectation, HoldingTime};
use crate::check::solver::{Expected, Goal, Scheduler, Unit};
use crate::check::space::components::Components;
use crate::check::space::{Graph, Index};
use crate::error::Result;
use crate::model::Configuration;
use crate::schedule::SetSize;

/// The bytes for each vertex of a graph whose expectations are computed.
pub const EXPECTATION_BYTES: f64 = COMPONENT_BYTES + 8.0;

impl Analysis<'_> {
    pub(super) fn randomized(&self, unit: Unit) -> Result<Expected> {
        let steps =
            once(&self.expected_steps, || self.expectation_on(self.space, Scheduler::Randomized))?;
        match (steps, unit, self.space.daemon.size()) {
            (Expected::Infinite(_), _, _)
            | (_, Unit::Step, _)
            | (_, Unit::Move, SetSize::One)
            | (_, Unit::Round, SetSize::All) => Ok(steps.clone()),
            (_, Unit::Move, _) => self.expectation_on(&ByMoves(self.space), Scheduler::Randomized),
            (Expected::Finite(steps), Unit::Round, _) => {
                self.expected_rounds(steps.max).map(Expected::Finite)
            }
        }
    }

    /// `graph` must have the vertices and the edges of the space.
    pub(super) fn expectation_on(
        &self,
        graph: &dyn Graph,
        scheduler: Scheduler,
    ) -> Result<Expected> {
        self.require(EXPECTATION_BYTES)?;
        let components = self.components(Goal::Reach)?;
        let found =
            expected(&mut *graph.edges(self.progress), components, scheduler, Extent::Maximum)?;
        if !found.values.contains(&f64::INFINITY) {
            return Ok(Expected::Finite(self.summary(&found.values, found.error, scheduler)));
        }
        let trap = || self.witness_from_root(trapped_loop(&mut self.cursor(), &found.trap)?);
        let is_wanted = self.options.witnesses && self.cannot_converge()?.0 == 0;
        Ok(Expected::Infinite(is_wanted.then(trap).transpose()?.map(Box::new)))
    }

    fn expected_rounds(&self, most_steps: f64) -> Result<Expectation> {
        self.space.require_distinct_nodes()?;
        // The product keeps the enabled nodes and an offset for each configuration, and then its value.
        let own_bytes = COMPONENT_BYTES + 20.0;
        self.require(own_bytes)?;
        let limits = Limits { memory: self.spare_bytes(own_bytes) as u64, ..self.options.limits };
        let budget = Budget { limits, bytes_each: EXPECTATION_BYTES };
        let product = ByRounds::new(self.space, most_steps, budget, self.progress)?;
        let edges = &mut *product.edges(self.progress);
        let components = Components::new(edges, |vertex| vertex != 0)?;
        let found = expected(edges, &components, Scheduler::Randomized, Extent::EveryValue)?;
        let rounds = |index| found.values[product.beginning(index) as usize] / product.unit;
        let values: Vec<f64> = self.space.indexes().map(rounds).collect();
        Ok(self.summary(&values, found.error, Scheduler::Randomized))
    }

    fn summary(&self, values: &[f64], error: f64, scheduler: Scheduler) -> Expectation {
        let (max_at, max) = highest(values.iter().copied()).unwrap_or_default();
        let mean = (scheduler == Scheduler::Randomized).then(|| self.space.mean(values));
        Expectation { max, mean, error, max_at: Some(self.real_configuration(max_at)) }
    }

    fn real_configuration(&self, index: Index) -> Configuration {
        self.space.real_system().adopt(&self.space.configuration(index))
    }

    pub(super) fn expected_time_in_legitimacy(&self) -> Result<HoldingTime> {
        let space = self.space;
        if space.legitimate.is_clear() {
            return Ok(HoldingTime::OF_NOTHING);
        } else if self.closure_violation()?.is_none() {
            return Ok(HoldingTime::FOR_EVER);
        }
        self.require(EXPECTATION_BYTES)?;
        let cursor = &mut self.cursor();
        let components = Components::new(cursor, |index| space.is_legitimate(index))?;
        let found = expected(cursor, &components, Scheduler::Randomized, Extent::EveryValue)?;
        let mut time = HoldingTime { error: found.error, ..HoldingTime::OF_NOTHING };
        let mut min_at = None;
        for index in space.legitimate.ones() {
            let value = found.values[index];
            if value < time.min {
                (time.min, min_at) = (value, Some(index as Index));
            }
            time.max = time.max.max(value);
        }
        Ok(HoldingTime { min_at: min_at.map(|index| self.real_configuration(index)), ..time })
    }
}
