//! The engine that works on sets of configurations, as binary decision diagrams.

mod analysis;
mod answers;
mod circuit;
mod convergence;
mod diagram;
mod distances;
mod encoding;
mod image;
mod lasso;
mod loops;
mod members;
mod model;
mod order;
mod potential;
mod reach;
mod region;
mod relation;
mod rotation;
mod round_robin;
mod rounds;
mod saturation;
mod scope;
mod simulation;
mod solver;
#[cfg(test)]
mod tests;
mod turns;
mod walk;
mod word;

pub use answers::answer;
pub use convergence::ConvergenceSets;
pub use encoding::require_fit;
pub use members::starts_meeting;
pub use scope::no_changes;
pub use solver::computes;
