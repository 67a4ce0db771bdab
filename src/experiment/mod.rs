//! Experiments with many runs: random campaigns with their statistics, and searches for long
//! executions.

mod campaign;
mod hunt;
mod statistics;

pub use campaign::{Campaign, RunRecord, run_seed};
pub use hunt::{Hunt, Measure, Outcome};
pub use statistics::Summary;
