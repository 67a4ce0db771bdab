//! The engine that works on sets of configurations, as binary decision diagrams.

mod analysis;
mod answers;
mod circuit;
mod diagram;
mod distances;
mod encoding;
mod fates;
mod image;
mod lasso;
mod loops;
mod model;
mod order;
mod potential;
mod reach;
mod rotation;
mod saturation;
mod scope;
mod simulation;
mod solver;
#[cfg(test)]
mod tests;
mod turns;
mod walk;
mod word;
mod worker;

pub use answers::answer;
pub use encoding::require_fit;
pub use fates::Fates;
pub use solver::computes;
