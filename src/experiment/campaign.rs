//! Many seeded runs from uniformly random configurations.

use rayon::prelude::*;

use crate::error::Result;
use crate::execution::{Ending, Runner, State};
use crate::model::System;
use crate::progress::Progress;
use crate::random::Rng;
use crate::schedule::{Counts, Daemon};

/// Runs are gathered in batches, so that an error ends a campaign soon and is the same on any
/// number of threads.
const BATCH: usize = 1 << 12;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RunRecord {
    /// Counts from 1.
    pub number: u64,
    pub ending: Ending,
    pub counts: Counts,
}

/// The seed of one run's configuration, daemon and coins. It fits a double, for JSON's sake.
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
    /// A run depends on its number alone, so any split of the numbers gives the same records.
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
