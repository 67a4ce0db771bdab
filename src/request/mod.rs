//! The commands that both the shell and the explorer offer. Each has its flags, which are the same
//! in both, and one function that runs it. Where the scenario comes from, and where the result
//! goes, is left to `cli` and `tui`.

mod campaign;
mod changes;
mod check;
mod hunt;
mod limits;
mod prove;
mod questions;
mod repair;
mod survey;
mod threads;

pub use campaign::CampaignFlags;
pub use changes::{Changes, OneDaemon};
pub use check::{CheckFlags, Checked, Checks, Comparison, Layout, Observer};
pub use hunt::HuntFlags;
pub use limits::time;
pub use prove::ProveFlags;
pub use repair::RepairFlags;
pub use survey::SurveyFlags;
pub use threads::Threads;

pub const DEFAULT_MAX_STEPS: u64 = 1_000_000;
