//! Helps to understand a defect of an algorithm, and to see whether an edit has cured it.

mod blame;
mod causes;
mod comparison;
mod counterexample;
mod regression;
mod shrink;
#[cfg(test)]
mod tests;
mod unused;

pub use blame::blame;
pub use causes::{Occurrence, enablers, last_change};
pub use comparison::Comparison;
pub use counterexample::Counterexample;
pub use regression::{Case, Retrial};
pub use shrink::{Networks, Shrunk, Size, shrink};
pub use unused::Unused;
