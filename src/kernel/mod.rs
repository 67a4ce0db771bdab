//! Runs lowered rules fast: as straight-line programs, interpreted at first and native once hot.
//!
//! A kernel never makes an error of its own. Where its rule would fail, or was too large to lower,
//! the plain evaluator takes over.

mod action;
mod builder;
mod class;
mod direct;
mod evaluator;
mod groups;
mod incremental;
mod kernels;
#[cfg_attr(not(any(target_arch = "x86_64", target_arch = "aarch64")), path = "no_native.rs")]
mod native;
mod program;
mod reads;
#[cfg(test)]
mod tests;

pub use builder::Builder;
pub use direct::DirectKernels;
pub use evaluator::{FastEvaluator, Workspace};
pub use incremental::{IncrementalExpr, RunningTotals};
pub use kernels::Kernels;
pub use program::{Cells, Machine, Program};
pub use reads::CellSet;
