//! A campaign: many seeded runs, each from a uniformly random configuration.

use rayon::prelude::*;

use crate::error::Result;
use crate::execution::{Ending, History, Runner, State};
use crate::export::Exhibit;
use crate::model::System;
use crate::progress::Progress;
use crate::random::Rng;
use crate::scenario::Scenario;
use crate::schedule::{Counts, Daemon};
use crate::text::capitalized;

/// The number of runs that are made in parallel before their results are inspected. An error then
/// ends the campaign early, and the same error is reported on any number of threads.
const BATCH: usize = 1 << 12;
/// A run pauses this often to see whether it has been cancelled.
const STEPS_BETWEEN_PAUSES: u64 = 1 << 12;
/// A run with more moves than this is not recorded step by step.
const MAX_RECORDED_MOVES: u64 = 1_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RunRecord {
    /// The run's number, counted from 1.
    pub number: u64,
    pub ending: Ending,
    pub counts: Counts,
}

/// Returns the seed that decides one run's start, daemon and coins. The seed has 53 bits, so that a
/// JSON reader that uses doubles keeps it exact.
pub fn run_seed(campaign_seed: u64, number: u64) -> u64 {
    Rng::stream(campaign_seed, number).bits() >> 11
}

impl RunRecord {
    pub fn is_too_long_to_record(&self) -> bool {
        self.counts.moves > MAX_RECORDED_MOVES
    }
}

/// Records one run of a campaign on `scenario`, whose seed is the campaign's. Of a run that is too
/// long, only the start and the seed are kept.
pub fn repeat_run(scenario: &Scenario, record: &RunRecord) -> Result<Exhibit> {
    let mut caption = format!("run {} of the campaign with seed {}", record.number, scenario.seed);
    let mut scenario = scenario.clone();
    scenario.description = format!("{}.", capitalized(&caption));
    scenario.seed = run_seed(scenario.seed, record.number);
    let mut steps = record.counts.steps;
    if record.is_too_long_to_record() {
        caption += ", which is too long to record; running from here repeats it";
        steps = 0;
    }
    let start = scenario.system.random_start(scenario.seed)?;
    let history = History::of_run(&scenario.system, start, scenario.daemon, scenario.seed, steps)?;
    Ok(Exhibit { scenario, history, caption })
}

pub struct Campaign<'a> {
    pub system: &'a System,
    pub daemon: Daemon,
    pub seed: u64,
    pub max_steps: u64,
}

impl Campaign<'_> {
    /// Makes the runs that have these `numbers`. A run depends only on its number and the
    /// campaign's seed, so shards can divide the numbers in any way.
    pub fn run(&self, numbers: &[u64], progress: &Progress) -> Result<Vec<RunRecord>> {
        progress.begin("running", numbers.len() as u64);
        let mut records = Vec::with_capacity(numbers.len());
        for batch in numbers.chunks(BATCH) {
            let one = |&number: &u64| {
                let record = self.run_one(number, progress).map_err(|error| {
                    error
                        .note(format!("in run {number}, with seed {}", run_seed(self.seed, number)))
                })?;
                progress.advance(1).map(|()| record)
            };
            for record in batch.par_iter().map(one).collect::<Vec<Result<_>>>() {
                records.push(record?);
            }
        }
        Ok(records)
    }

    fn run_one(&self, number: u64, progress: &Progress) -> Result<RunRecord> {
        progress.proceed()?;
        let seed = run_seed(self.seed, number);
        let state = State::new(self.system, self.system.random_start(seed)?)?;
        let mut runner = Runner::new(state, self.daemon, seed);
        loop {
            let steps = runner.state.counts().steps;
            let pause = self.max_steps.min(steps.saturating_add(STEPS_BETWEEN_PAUSES));
            match runner.run(pause)? {
                Ending::OutOfSteps if pause < self.max_steps => progress.proceed()?,
                ending => return Ok(RunRecord { number, ending, counts: runner.state.counts() }),
            }
        }
    }
}
