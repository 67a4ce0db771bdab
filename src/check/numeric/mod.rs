//! Computes the figures that depend on probabilities: expectations and the convergence curve.

mod component;
pub mod curve;
mod elimination;
pub mod equations;
mod errors;
pub mod expected;
pub mod moves;
pub mod rounds;
