//! Extends a walk until it closes a loop that meets a region's obligations.
//!
//! The walk first moves the nodes round-robin. If that closes no suitable loop, it meets the
//! obligations one by one and then returns to where it began. If it cannot return, it has left a
//! strongly connected component for good, and it starts over from where it is.

use super::region::{Obligation, Region};
use super::relation::{Direction, Required};
use super::round_robin::Schedule;
use super::walk::Walk;
use crate::error::Result;
use crate::network::Node;
use crate::schedule::SetSize;

/// What has happened since the loop began.
struct Activity {
    /// The steps of the walk that the fields below cover.
    steps: std::ops::Range<usize>,
    moved: Vec<bool>,
    was_enabled: Vec<bool>,
    was_disabled: Vec<bool>,
}

impl Activity {
    fn beginning(walk: &Walk) -> Self {
        Self::since(walk, walk.steps.len())
    }

    fn since(walk: &Walk, step: usize) -> Self {
        let [moved, was_enabled, was_disabled] =
            [(); 3].map(|()| vec![false; walk.model.processes.len()]);
        Self { steps: step..step, moved, was_enabled, was_disabled }
    }

    fn catch_up(&mut self, walk: &Walk) {
        walk.steps[self.steps.end..].iter().flatten().for_each(|it| self.moved[it.node] = true);
        for configuration in &walk.configurations[self.steps.end..] {
            walk.model.store().charge(walk.model.encoding.bits as usize);
            let values = walk.model.encoding.encode(configuration);
            for (node, process) in Node::enumerate(&walk.model.processes) {
                let is_enabled = process.enabled.holds_at(|level| values[level as usize]);
                self.was_enabled[node] |= is_enabled;
                self.was_disabled[node] |= !is_enabled;
            }
        }
        self.steps.end = walk.steps.len();
    }

    fn meets(&self, obligation: &Obligation, walk: &Walk) -> bool {
        match *obligation {
            Obligation::Step(Required::Node(node)) => self.moved[node],
            Obligation::Step(Required::Nobody | Required::Somebody) => !self.steps.is_empty(),
            Obligation::Visit(ref wanted) => {
                let mut lap = walk.configurations[self.steps.start..].iter();
                lap.any(|configuration| walk.model.encoding.contains(wanted, configuration))
            }
            Obligation::WeaklyFair(node) => self.moved[node] || self.was_disabled[node],
            Obligation::StronglyFair(node) => self.moved[node] || !self.was_enabled[node],
        }
    }
}

impl Obligation {
    fn node(&self) -> Option<Node> {
        match *self {
            Self::Step(Required::Node(node))
            | Self::WeaklyFair(node)
            | Self::StronglyFair(node) => Some(node),
            Self::Step(Required::Nobody | Required::Somebody) | Self::Visit(_) => None,
        }
    }
}

impl Walk<'_> {
    /// Closes a loop, and returns the step at which the loop begins. The walk must end inside the
    /// region. `max_moves` bounds each round-robin run.
    pub fn close_loop(&mut self, mut region: Region, max_moves: usize) -> Result<usize> {
        let model = self.model;
        let mut activity = Activity::beginning(self);
        model.store().progress().begin("walking into a loop", 0);
        if let Some(start) = self.close_loop_round_robin(&region, max_moves)? {
            return Ok(start);
        }
        loop {
            activity.catch_up(self);
            model.store().progress().reach(self.steps.len());
            let unmet = region.obligations.iter().filter(|it| !activity.meets(it, self));
            let unmet: Vec<&Obligation> = unmet.collect();
            let start = &self.configurations[activity.steps.start];
            if !unmet.is_empty() {
                if !self.meet_one(&unmet, &region)? {
                    activity = Activity::beginning(self);
                }
            } else if start == self.here() {
                return Ok(activity.steps.start);
            } else {
                let home = model.encoding.singleton(start)?;
                let returning =
                    model.reach(&region.movers, Direction::Backward).close(&home, &region.set)?;
                if self.is_in(&returning) {
                    self.go(&home, &returning, &region.movers)?;
                } else {
                    region.set = region.set.minus(&returning)?;
                    activity = Activity::beginning(self);
                }
            }
        }
    }

    /// Tries each round-robin schedule. If one closes a loop that meets the obligations, returns
    /// the step at which that loop begins. Otherwise leaves the walk unchanged.
    pub fn close_loop_round_robin(
        &mut self,
        region: &Region,
        max_moves: usize,
    ) -> Result<Option<usize>> {
        let first = self.steps.len();
        let (schedules, moves_a_step): (&[Schedule], _) = match self.model.daemon.size() {
            SetSize::All => (&[Schedule::Together], region.movers.len()),
            SetSize::One | SetSize::Any => (&Schedule::ALONE, 1),
        };
        for &schedule in schedules {
            let start = self.repeat(max_moves * moves_a_step, |walk| {
                let known = walk.steps.len();
                walk.take_pass(schedule, &region.movers, &region.set)?;
                if walk.steps.len() == known {
                    walk.step(&region.steps(Required::Somebody), &region.set)?;
                }
                Ok(())
            })?;
            if start.is_some_and(|start| self.meets_since(start, &region.obligations)) {
                return Ok(start);
            }
            self.steps.truncate(first);
            self.configurations.truncate(first + 1);
        }
        Ok(None)
    }

    /// Whether the loop from step `start` to the end of the walk meets the obligations.
    pub fn meets_since(&self, start: usize, obligations: &[Obligation]) -> bool {
        let mut activity = Activity::since(self, start);
        activity.catch_up(self);
        // `Obligation::Step` only guides the search for an unfair loop. Every loop is one,
        // whichever nodes move in it.
        obligations.iter().all(|it| matches!(it, Obligation::Step(_)) || activity.meets(it, self))
    }

    /// Meets any obligation that a single move can meet, and otherwise walks on to meet the first.
    /// Returns false if that is no longer possible, because the node in question was enabled only
    /// in a component that the walk has left.
    fn meet_one(&mut self, unmet: &[&Obligation], region: &Region) -> Result<bool> {
        let model = self.model;
        let Region { set, movers, .. } = region;
        model.store().checkpoint()?;
        for node in unmet.iter().filter_map(|it| it.node()) {
            if !model.daemon.moves_all() && self.try_move(node, set)? {
                return Ok(true);
            }
        }
        let (required, excused) = match *unmet[0] {
            Obligation::Visit(ref wanted) => {
                return self.go(&wanted.and(set)?, set, movers).map(|()| true);
            }
            Obligation::Step(required) => (required, model.store().constant(false)),
            Obligation::StronglyFair(node) => (Required::Node(node), model.store().constant(false)),
            Obligation::WeaklyFair(node) => {
                (Required::Node(node), set.minus(&model.processes[node].enabled)?)
            }
        };
        let ready = model.stepping(region, required)?.or(&excused)?;
        let way = model.reach(movers, Direction::Backward).close(&ready, set)?;
        if !self.is_in(&way) {
            return Ok(false);
        }
        self.go(&ready, &way, movers)?;
        if !self.is_in(&excused) {
            self.step(&region.steps(required), set)?;
        }
        Ok(true)
    }
}
