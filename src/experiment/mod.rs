//! Many runs at once: campaigns with their statistics, and hostile searches.

mod campaign;
mod hunt;
mod statistics;

pub use campaign::{Campaign, RunRecord, run_seed};
pub use hunt::{Harm, Hunt, Measure};
pub use statistics::Summary;
