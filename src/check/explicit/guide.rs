//! Tabulates the distances from each configuration to legitimacy, for the explorer to look up as
//! the user steps.

use super::analysis::{Analysis, COMPONENT_BYTES};
use super::distances::{NEVER, Unit, most};
use crate::check::limits::{Budget, Limits};
use crate::check::numeric::expected::{Extent, expected};
use crate::check::outlook::Distances;
use crate::check::report::FastPaths;
use crate::check::report::Options;
use crate::check::solver::Goal;
use crate::check::solver::Scheduler;
use crate::check::space::{Index, Space, Thresholds};
use crate::error::Result;
use crate::model::{System, Value};
use crate::progress::Progress;
use crate::schedule::Daemon;

pub(super) const GUIDE_BYTES: f64 = COMPONENT_BYTES + 16.0;

/// The distances of all configurations, for one system and one daemon.
#[derive(Debug)]
pub struct Table {
    pub(super) space: Space,
    pub(super) fewest: Vec<u32>,
    pub(super) most: Vec<u32>,
    pub(super) expected: Vec<f64>,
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
        let budget = Budget { limits, bytes_each: GUIDE_BYTES };
        Self::of(
            Space::everything(system, daemon, FastPaths::All, budget, thresholds, progress)?,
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
        drop((cursor, analysis));
        Ok(Self { space, fewest, most, expected })
    }

    pub fn daemon(&self) -> Daemon {
        self.space.daemon
    }

    pub fn distances(&self, configuration: &[Value]) -> Option<Distances> {
        self.space.find(configuration).map(|index| self.distances_at(index))
    }

    pub(super) fn distances_at(&self, index: Index) -> Distances {
        let finite = |steps: &[u32]| Some(steps[index as usize]).filter(|&steps| steps != NEVER);
        let expected = Some(self.expected[index as usize]).filter(|steps| steps.is_finite());
        Distances { fewest: finite(&self.fewest), most: finite(&self.most), expected }
    }
}
