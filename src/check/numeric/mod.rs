//! Computes the figures that depend on probabilities: the expected steps and the convergence curve.

mod component;
pub mod curve;
mod elimination;
pub mod equations;
mod errors;
pub mod expected;
