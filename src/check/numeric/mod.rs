//! The figures that depend on chance: expected steps and the convergence curve.

mod component;
pub mod curve;
mod elimination;
pub mod equations;
mod errors;
pub mod expected;
