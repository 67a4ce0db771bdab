//! What a campaign is asked, and the runs that answer it.

use std::num::NonZeroU64;

use clap::Args;

use super::DEFAULT_MAX_STEPS;
use super::changes::{Changes, OneDaemon, Sweeping};
use super::threads::Threads;
use crate::error::{Error, Result};
use crate::experiment::{Campaign, MAX_RUNS, Point, Results, repeat_run};
use crate::export::{Link, Sheet};
use crate::network::ChangeKind;
use crate::progress::Progress;
use crate::scenario::{Overrides, Scenario};
use crate::text::{counted, grouped};

#[derive(Args)]
pub struct CampaignFlags {
    #[command(flatten)]
    daemon: OneDaemon,
    #[command(flatten)]
    changes: Changes,
    /// How many runs to make; with --sweep, how many for each value
    #[arg(long, value_name = "N", default_value = "1000")]
    pub runs: NonZeroU64,
    /// Stop a run after this many steps
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_STEPS)]
    max_steps: u64,
    /// Let each run converge, then change one random link, and measure only the recovery
    #[arg(long, value_name = "KIND")]
    pub change: Option<ChangeKind>,
    #[command(flatten)]
    pub sweep: Sweeping,
    #[command(flatten)]
    pub threads: Threads,
}

impl CampaignFlags {
    /// Returns the overrides that give the scenario at the first point of the sweep.
    pub fn overrides(&self) -> Result<Overrides> {
        let base = Overrides { daemon: self.daemon.parse()?, ..self.changes.overrides() };
        Ok(self.sweep.get().first_overrides(base))
    }

    /// Fails if the campaign has too many runs, or sweeps a param that has no effect.
    pub fn require_sensible(&self, first: &Scenario) -> Result<()> {
        let sweep = self.sweep.get();
        if self.runs.get().saturating_mul(sweep.points().len() as u64) > MAX_RUNS {
            let message =
                format!("this campaign passes the limit of {} runs in all", grouped(MAX_RUNS));
            return Err(Error::limit(message).help("lower --runs"));
        }
        sweep.require_effect(first)
    }

    /// Makes the runs that have these `numbers` at each point of the sweep. `observe` is given the
    /// scenario of each point.
    pub fn run(
        &self,
        first: &Scenario,
        numbers: &[u64],
        progress: &Progress,
        observe: &mut dyn FnMut(&Scenario) -> Result<()>,
    ) -> Result<Results> {
        let sweep = self.sweep.get();
        let mut points = Vec::new();
        for value in sweep.points() {
            progress.enter(sweep.label(value).unwrap_or_default());
            let records = sweep.scenario_at(first, value).and_then(|scenario| {
                observe(&scenario)?;
                let Scenario { ref system, daemon, .. } = scenario;
                Campaign {
                    system,
                    daemon,
                    seed: first.seed,
                    max_steps: self.max_steps,
                    change: self.change,
                }
                .run(numbers, progress)
            });
            let records = records.map_err(|error| sweep.locate(error, value))?;
            points.push(Point { value: value.map(str::to_owned), records });
        }
        Ok(Results {
            title: format!("{}, {} daemon", sweep.title(first), first.daemon),
            seed: first.seed,
            runs: self.runs.get(),
            max_steps: self.max_steps,
            change: self.change,
            sweep: sweep.name().map(str::to_owned),
            points,
        })
    }

    /// Returns the results of all runs as rows, with links to the runs that they name.
    pub fn sheet(&self, first: &Scenario, results: &Results) -> Sheet {
        results.sheet(&|place, number| {
            let point = &results.points[place];
            let record = *point.records.get(number as usize - 1)?;
            let target = format!("run {number}, of {}", counted(record.counts.steps, "step"));
            let sweep = self.sweep.get();
            let first = first.clone();
            let value = point.value.clone();
            let change = self.change;
            Some(Link::new(target, move |_| {
                repeat_run(&sweep.scenario_at(&first, value.as_deref())?, &record, change)
            }))
        })
    }
}
