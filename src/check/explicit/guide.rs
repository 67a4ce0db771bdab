//! Tabulates the distances from each configuration to legitimacy, for the explorer to look up as
//! the user steps.

use std::sync::OnceLock;

use super::analysis::{Analysis, COMPONENT_BYTES};
use super::condensation::{Condensation, Group, fairest_loops};
use super::distances::{NEVER, Unit, most};
use super::path::shortest;
use super::spaces::everything;
use super::strategy::Strategy;
use crate::check::limits::{Budget, Limits};
use crate::check::numeric::expected::{Extent, expected};
use crate::check::outlook::{Convergence, Distances, LoopAhead, Outlook};
use crate::check::report::FastPaths;
use crate::check::report::Options;
use crate::check::solver::Goal;
use crate::check::solver::Scheduler;
use crate::check::space::{Cursor, Index, Space, Step, Thresholds};
use crate::error::Result;
use crate::execution::Move;
use crate::model::{System, Value};
use crate::progress::Progress;
use crate::schedule::{Daemon, Fairness};

pub(super) const GUIDE_BYTES: f64 = COMPONENT_BYTES + 16.0;

/// The distances of all configurations, for one system and one daemon.
#[derive(Debug)]
pub struct Table {
    pub(super) space: Space,
    pub(super) fewest: Vec<u32>,
    pub(super) most: Vec<u32>,
    pub(super) expected: Vec<f64>,
    /// The fairest loop that each configuration can reach.
    loops: Vec<Option<Fairness>>,
    condensation: Condensation,
    /// The daemon's strategies for illegitimate and for legitimate configurations, once a hint has needed them.
    pub(super) strategies: [OnceLock<Strategy>; 2],
}

impl Table {
    /// Builds the table, or fails at once if it would pass `limits`.
    pub fn build(
        system: &System,
        daemon: Daemon,
        limits: Limits,
        thresholds: Thresholds,
        progress: &Progress,
    ) -> Result<Self> {
        let budget = Budget { limits, bytes_each: GUIDE_BYTES + 2.0 };
        Self::of(
            everything(system, daemon, FastPaths::All, budget, thresholds, progress)?,
            limits,
            progress,
        )
    }

    pub(super) fn of(space: Space, limits: Limits, progress: &Progress) -> Result<Self> {
        let options = Options { limits, witnesses: false, ..Options::default() };
        let analysis = Analysis::new(&space, &options, progress)?;
        let components = analysis.components(Goal::Reach)?;
        let mut cursor = analysis.cursor();
        let most = most(&mut cursor, components, Unit::Steps)?;
        let expected =
            expected(&mut cursor, components, Scheduler::Randomized, Extent::EveryValue)?.values;
        let fewest = analysis.fewest()?.to_vec();
        let mut loops = fairest_loops(&mut cursor, components)?;
        let condensation =
            Condensation::new(&mut cursor, components, [&fewest, &most], &mut loops)?;
        drop((cursor, analysis));
        Ok(Self {
            space,
            fewest,
            most,
            expected,
            loops,
            condensation,
            strategies: Default::default(),
        })
    }

    pub fn daemon(&self) -> Daemon {
        self.space.daemon
    }

    pub fn outlook(&self, configuration: &[Value]) -> Option<Outlook> {
        let index = self.space.find(configuration)?;
        let distances = self.distances_at(index);
        let convergence = match (distances.fewest, distances.most) {
            (None, _) => Convergence::Impossible,
            (Some(_), None) => Convergence::Possible,
            (Some(_), Some(_)) => Convergence::Certain,
        };
        let loop_ahead = self.loops[index as usize].map_or(LoopAhead::None, LoopAhead::Fairest);
        Some(Outlook { convergence, loop_ahead, distances: Some(distances) })
    }

    pub fn groups(&self) -> &[Group] {
        &self.condensation.groups
    }

    pub fn group_of(&self, configuration: &[Value]) -> Option<usize> {
        self.space.find(configuration).map(|index| self.condensation.group_of(index))
    }

    /// Returns a configuration of a group, without the transformer's toss.
    pub fn member_of(&self, group: usize) -> Vec<Value> {
        self.space.configuration(self.groups()[group].member)
    }

    /// Returns the fewest steps that lead from a configuration into a group, if any do.
    pub fn way_into(
        &self,
        group: usize,
        configuration: &[Value],
        progress: &Progress,
    ) -> Result<Option<Vec<Vec<Move>>>> {
        let start = self.space.find(configuration).into_iter();
        let arrives =
            |target, _: &Step| (self.condensation.group_of(target) == group).then_some(());
        let mut cursor = Cursor::new(&self.space, progress);
        let path = shortest(&mut cursor, start, |_| true, arrives, &mut 0)?;
        path.map(|path| Ok(self.space.witness(&path)?.steps)).transpose()
    }

    pub(super) fn distances_at(&self, index: Index) -> Distances {
        let finite = |steps: &[u32]| Some(steps[index as usize]).filter(|&steps| steps != NEVER);
        let expected = Some(self.expected[index as usize]).filter(|steps| steps.is_finite());
        Distances { fewest: finite(&self.fewest), most: finite(&self.most), expected }
    }
}
