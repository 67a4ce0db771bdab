//! The command `stabex campaign`, which measures many random runs.

use std::num::NonZeroU64;
use std::path::PathBuf;

use clap::Args;

use super::arguments::{DEFAULT_MAX_STEPS, Subject};
use super::campaign_shard;
use super::destination::Destination;
use super::output;
use super::results::{Format, MAX_RUNS, Point, Results};
use super::shard::Shard;
use super::sweep::Sweeping;
use super::work::{Threads, watched};
use crate::error::{Error, Result};
use crate::execution::History;
use crate::experiment::{Campaign as Runs, run_seed};
use crate::scenario::Scenario;
use crate::text::grouped;

/// A run with more moves than this is saved as only its start and its seed.
const MAX_SAVED_MOVES: u64 = 1_000_000;

#[derive(Args)]
pub struct Campaign {
    #[command(flatten)]
    subject: Subject,
    /// How many runs to make; with --sweep, how many for each value
    #[arg(long, value_name = "N", default_value = "1000")]
    runs: NonZeroU64,
    /// Stop a run after this many steps
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_STEPS)]
    max_steps: u64,
    /// Save the slowest run to this file, which the explorer can open
    #[arg(long, value_name = "FILE", conflicts_with_all = ["sweep", "shard"])]
    save: Option<PathBuf>,
    /// With --save: save run number I instead of the slowest
    #[arg(long, value_name = "I", requires = "save")]
    save_run: Option<NonZeroU64>,
    /// Split the runs into N parts, make only part I, and print it for `stabex merge`
    #[arg(long, value_name = "I/N", conflicts_with_all = ["csv", "svg"])]
    shard: Option<Shard>,
    #[command(flatten)]
    sweeping: Sweeping,
    #[command(flatten)]
    threads: Threads,
    #[command(flatten)]
    format: Format,
}

impl Campaign {
    pub fn run(self) -> Result<()> {
        self.threads.start()?;
        let base = self.subject.overrides()?;
        let values = self.sweeping.points();
        let runs = self.runs.get();
        let first = self.sweeping.open(&self.subject.scenario, &base)?;
        self.check_flags(&first, values.len() as u64)?;
        let inputs = self.subject.inputs(&first);
        let save = inputs.save(self.save.as_deref())?;
        let svg = self.sweeping.svg(&inputs)?;
        let numbers: Vec<u64> = self.shard.unwrap_or(Shard::WHOLE).numbers(runs).collect();
        let mut points = Vec::new();
        let mut fingerprint = campaign_shard::Fingerprint::default();
        for value in values {
            let mut at_point = || {
                let scenario = self.sweeping.scenario_at(&first, &base, value)?;
                if self.shard.is_some() {
                    fingerprint.add(&scenario)?;
                }
                let campaign = Runs {
                    system: &scenario.system,
                    daemon: scenario.daemon,
                    seed: first.seed,
                    max_steps: self.max_steps,
                };
                let label =
                    self.sweeping.label(value).map(|label| label + ": ").unwrap_or_default();
                watched(&label, |progress| campaign.run(&numbers, progress))
            };
            let records = at_point().map_err(|error| self.sweeping.locate(error, value))?;
            points.push(Point { value: value.map(str::to_owned), records });
        }
        let results = Results {
            title: format!("{}, {} daemon", self.sweeping.title(&first), first.daemon),
            seed: first.seed,
            runs,
            max_steps: self.max_steps,
            sweep: self.sweeping.name().map(str::to_owned),
            points,
        };
        match self.shard {
            Some(shard) => output::json(&campaign_shard::write(&results, shard, fingerprint)),
            None => {
                results.print(&self.format, svg.as_ref())?;
                save.map_or(Ok(()), |save| self.save_one(first, &results.points[0], &save))
            }
        }
    }

    fn check_flags(&self, scenario: &Scenario, points: u64) -> Result<()> {
        if self.runs.get().saturating_mul(points) > MAX_RUNS {
            let message =
                format!("this campaign passes the limit of {} runs in all", grouped(MAX_RUNS));
            return Err(Error::limit(message).help("lower --runs"));
        }
        if self.shard.is_some() && scenario.seed_is_drawn() {
            return Err(Error::new("all shards of a campaign must use the same seed")
                .help("give every shard the same --seed"));
        }
        match self.save_run.filter(|&number| number > self.runs) {
            Some(number) => Err(Error::new(format!("there is no run {number}"))
                .help(format!("the runs are numbered from 1 to {}", self.runs))),
            None => Ok(()),
        }
    }

    fn save_one(&self, mut scenario: Scenario, point: &Point, save: &Destination) -> Result<()> {
        let record = self
            .save_run
            .map_or_else(|| point.slowest(), |number| point.records.get(number.get() as usize - 1));
        let record = record.expect("a campaign has at least one run");
        scenario.description =
            format!("Run {} of the campaign with seed {}.", record.number, scenario.seed);
        scenario.seed = run_seed(scenario.seed, record.number);
        let is_too_long = record.counts.moves > MAX_SAVED_MOVES;
        if is_too_long {
            output::remark(
                "This run is too long to save step by step, so the file holds only its start and its seed. `stabex run FILE` repeats the run.",
            );
        }
        let start = scenario.system.random_start(scenario.seed)?;
        let steps = if is_too_long { 0 } else { self.max_steps };
        let history =
            History::of_run(&scenario.system, start, scenario.daemon, scenario.seed, steps)?;
        save.save(&scenario, &history)
    }
}
