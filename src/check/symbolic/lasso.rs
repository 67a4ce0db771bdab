//! Walks into a loop that meets a region's obligations.
//!
//! It first lets the nodes move in turn. If that does not do, it meets the obligations one by one
//! and then heads back to where it began. If there is no way back, it has left a component for
//! good, and begins again from where it is.

use super::image::{Direction, Required};
use super::loops::{Obligation, Region};
use super::turns::{MAX_MOVES, Turns};
use super::walk::Walk;
use crate::error::Result;
use crate::network::Node;
use crate::schedule::Daemon;

/// What has happened since the loop began.
struct Activity {
    /// The steps of the walk that are accounted for.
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
    /// From inside the region. Gives the step at which the loop begins.
    pub fn close_loop(&mut self, mut region: Region) -> Result<usize> {
        let model = self.model;
        let mut activity = Activity::beginning(self);
        model.store().progress.begin("walking into a loop", 0);
        if let Some(start) = self.come_round(&region)? {
            return Ok(start);
        }
        loop {
            activity.catch_up(self);
            model.store().progress.reach(self.steps.len());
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

    /// Leaves the walk as it was unless that closes a loop which will do.
    pub fn come_round(&mut self, region: &Region) -> Result<Option<usize>> {
        let first = self.steps.len();
        let (schedules, moves_a_step): (&[Turns], _) = match self.model.daemon {
            Daemon::Synchronous => (&[Turns::Together], region.movers.len()),
            Daemon::Central | Daemon::Distributed | Daemon::LocallyCentral => (&Turns::ALONE, 1),
        };
        for &turns in schedules {
            let start = self.repeat(MAX_MOVES * moves_a_step, |walk| {
                let known = walk.steps.len();
                walk.take_turns(turns, &region.movers, &region.set)?;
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

    /// Whether the loop from this step to the end meets them.
    pub fn meets_since(&self, start: usize, obligations: &[Obligation]) -> bool {
        let mut activity = Activity::since(self, start);
        activity.catch_up(self);
        // Any loop is an unfair one, whoever moves in it.
        obligations.iter().all(|it| matches!(it, Obligation::Step(_)) || activity.meets(it, self))
    }

    /// At once if a single move can, and otherwise the first. False if that is owed to a node
    /// which was enabled only in a component that the walk has left.
    fn meet_one(&mut self, unmet: &[&Obligation], region: &Region) -> Result<bool> {
        let model = self.model;
        let Region { set, movers, .. } = region;
        model.store().checkpoint()?;
        for node in unmet.iter().filter_map(|it| it.node()) {
            if model.daemon != Daemon::Synchronous && self.try_move(node, set)? {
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
