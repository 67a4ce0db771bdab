//! Runs lowered rules fast. A rule becomes a *kernel*: a few programs without branches, which are
//! interpreted at first and compiled to machine code once they have run often.
//!
//! A kernel never reports an error itself. Where its rule would fail, or was too large to lower,
//! the plain evaluator of `model` takes over.

mod action;
mod builder;
mod class;
mod code;
mod direct;
mod evaluator;
mod groups;
mod hubs;
mod incremental;
mod kernels;
#[cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), path = "no_native.rs")]
mod native;
mod options;
mod program;
mod reads;
#[cfg(test)]
mod tests;

pub use builder::Builder;
pub use code::{Cells, Machine};
pub use direct::DirectKernels;
pub use evaluator::{FastEvaluator, Workspace};
pub use incremental::{IncrementalExpr, RunningTotals};
pub use kernels::Kernels;
pub use program::Program;
pub use reads::CellSet;
