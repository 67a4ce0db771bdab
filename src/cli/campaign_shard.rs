//! The file format of one shard of a campaign, and the merging of all shards.

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::shard::{Document, Shard, Share, complete};
use crate::error::Result;
use crate::execution::{Ending, History};
use crate::experiment::{MAX_RUNS, Point, Results, RunRecord};
use crate::network::ChangeKind;
use crate::scenario::Scenario;
use crate::schedule::Counts;

/// A hash of the scenarios that a shard ran. It does not depend on the names or paths of their
/// files.
#[derive(Default)]
pub struct Fingerprint(Sha256);

impl Fingerprint {
    pub fn add(&mut self, scenario: &Scenario) -> Result<()> {
        let start =
            History::new(&scenario.system, scenario.system.random_configuration(scenario.seed))?;
        let mut nameless = scenario.clone();
        nameless.name.clear();
        self.0.update(nameless.render(&start));
        Ok(())
    }
}

/// The settings that all shards of one campaign must have in common.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
struct Identity {
    scenario: String,
    seed: u64,
    runs: u64,
    max_steps: u64,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    change: Option<ChangeKind>,
    sweep: Option<String>,
    values: Vec<Option<String>>,
}

#[derive(Serialize, Deserialize)]
pub struct ShardFile {
    shard_format: u64,
    shard: Shard,
    title: String,
    campaign: Identity,
    /// One list for each value of the sweep. It has the ending, steps, moves and rounds of each
    /// run.
    records: Vec<Vec<(Ending, u64, u64, u64)>>,
}

pub fn write(results: &Results, shard: Shard, fingerprint: Fingerprint) -> ShardFile {
    let row = |run: &RunRecord| (run.ending, run.counts.steps, run.counts.moves, run.counts.rounds);
    let campaign = Identity {
        scenario: fingerprint.0.finalize().iter().map(|byte| format!("{byte:02x}")).collect(),
        seed: results.seed,
        runs: results.runs,
        max_steps: results.max_steps,
        change: results.change,
        sweep: results.sweep.clone(),
        values: results.points.iter().map(|point| point.value.clone()).collect(),
    };
    let records =
        results.points.iter().map(|point| point.records.iter().map(row).collect()).collect();
    ShardFile {
        shard_format: ShardFile::FORMAT.1,
        shard,
        title: results.title.clone(),
        campaign,
        records,
    }
}

impl Share for ShardFile {
    const COMMAND: &str = "campaign";
    const FORMAT: (&str, u64) = ("shard_format", 1);

    fn shard(&self) -> Shard {
        self.shard
    }

    fn is_whole(&self) -> bool {
        let Identity { runs, values, sweep, .. } = &self.campaign;
        let is_number = |value: &Option<String>| {
            value.as_ref().map_or(sweep.is_none(), |value| value.parse::<f64>().is_ok())
        };
        (1..=MAX_RUNS).contains(runs)
            && !values.is_empty()
            && values.iter().all(is_number)
            && self.records.len() == values.len()
            && self.records.iter().all(|records| records.len() == self.shard.numbers(*runs).count())
    }

    fn difference(&self, other: &Self) -> Option<&'static str> {
        let x = &self.campaign;
        let y = &other.campaign;
        let checks = [
            (x.seed != y.seed, "--seed"),
            (x.runs != y.runs, "--runs"),
            (x.max_steps != y.max_steps, "--max-steps"),
            (x.change != y.change, "--change"),
            ((&x.sweep, &x.values) != (&y.sweep, &y.values), "--sweep"),
            (x != y, "scenario, --set, --daemon or --transform"),
        ];
        checks.into_iter().find_map(|(differs, what)| differs.then_some(what))
    }
}

pub fn merge(documents: Vec<Document>) -> Result<Results> {
    let shards = complete::<ShardFile>(documents)?;
    let first = &shards[0];
    let Identity { seed, runs, max_steps, change, sweep, values, .. } = first.campaign.clone();
    let point = |(place, value): (usize, Option<String>)| {
        let numbered =
            shards.iter().flat_map(|file| file.shard.numbers(runs).zip(&file.records[place]));
        let record = |(number, &(ending, steps, moves, rounds))| RunRecord {
            number,
            ending,
            counts: Counts { steps, moves, rounds },
        };
        let mut records: Vec<RunRecord> = numbered.map(record).collect();
        records.sort_unstable_by_key(|record| record.number);
        Point { value, records }
    };
    Ok(Results {
        title: first.title.clone(),
        seed,
        runs,
        max_steps,
        change,
        sweep,
        points: values.into_iter().enumerate().map(point).collect(),
    })
}
