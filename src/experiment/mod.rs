//! Experiments with many runs: random campaigns with their statistics, sweeps, and searches for long
//! executions.

mod campaign;
mod hunt;
mod recovery;
mod results;
mod statistics;
mod sweep;

pub use campaign::{Campaign, RunRecord, repeat_run, run_seed};
pub use hunt::{Candidate, Hunt, Measure, Outcome};
pub use results::{MAX_RUNS, Point, Results};
pub use statistics::Summary;
pub use sweep::Sweep;
