//! A campaign's results as JSON.

use serde::Serialize;

use super::json::{PointJson, SweepJson};
use super::output;
use crate::error::Result;
use crate::execution::Ending;
use crate::experiment::{Measure, Point, Results, Summary, run_seed};
use crate::network::ChangeKind;

#[derive(Serialize)]
struct CampaignJson {
    seed: u64,
    runs: u64,
    max_steps: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    change: Option<ChangeKind>,
    converged: usize,
    deadlocked: usize,
    out_of_steps: usize,
    /// Each summary is `null` if no run converged.
    steps: Option<SummaryJson>,
    moves: Option<SummaryJson>,
    rounds: Option<SummaryJson>,
    slowest: Option<RunJson>,
}

#[derive(Serialize)]
struct SummaryJson {
    mean: f64,
    /// Both ends are `null` for a single run.
    ci95: [Option<f64>; 2],
    min: u64,
    median: u64,
    p99: u64,
    max: u64,
}

impl From<Summary> for SummaryJson {
    fn from(Summary { mean, ci95, min, median, p99, max, .. }: Summary) -> Self {
        Self { mean, ci95: ci95.map_or([None; 2], |ends| ends.map(Some)), min, median, p99, max }
    }
}

#[derive(Serialize)]
struct RunJson {
    run: u64,
    seed: u64,
    steps: u64,
    ending: &'static str,
}

pub fn print(results: &Results) -> Result<()> {
    let Some(sweep) = &results.sweep else {
        return output::json(&point_json(results, &results.points[0]));
    };
    let entry = |point: &Point| PointJson::new(point.value.as_deref(), point_json(results, point));
    output::json(&SweepJson { sweep, points: results.points.iter().map(entry).collect() })
}

fn point_json(results: &Results, point: &Point) -> CampaignJson {
    let [steps, moves, rounds] =
        Measure::ALL.map(|measure| point.summary(measure).map(SummaryJson::from));
    CampaignJson {
        seed: results.seed,
        runs: results.runs,
        max_steps: results.max_steps,
        change: results.change,
        converged: point.ended(Ending::Converged).count(),
        deadlocked: point.ended(Ending::Deadlocked).count(),
        out_of_steps: point.ended(Ending::OutOfSteps).count(),
        steps,
        moves,
        rounds,
        slowest: point.slowest().map(|run| RunJson {
            run: run.number,
            seed: run_seed(results.seed, run.number),
            steps: run.counts.steps,
            ending: run.ending.key(),
        }),
    }
}
