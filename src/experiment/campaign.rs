//! A campaign: many seeded runs, each from a uniformly random configuration.

use rayon::prelude::*;

use crate::error::Result;
use crate::execution::{Ending, Runner, State};
use crate::model::System;
use crate::progress::Progress;
use crate::random::Rng;
use crate::schedule::{Counts, Daemon};

/// The number of runs that are made in parallel before their results are inspected. An error then
/// ends the campaign early, and the same error is reported on any number of threads.
const BATCH: usize = 1 << 12;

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
                let record = self.run_one(number).map_err(|error| {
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

    fn run_one(&self, number: u64) -> Result<RunRecord> {
        let seed = run_seed(self.seed, number);
        let state = State::new(self.system, self.system.random_start(seed)?)?;
        let mut runner = Runner::new(state, self.daemon, seed);
        Ok(RunRecord { number, ending: runner.run(self.max_steps)?, counts: runner.state.counts() })
    }
}
