//! A *space* is a set of configurations that is closed under steps and numbered from 0. The explicit
//! engine and the numeric solvers both work on spaces.
//!
//! `scopes.rs` builds a space, a `Cursor` lists the steps out of a configuration, and
//! `components.rs` finds the strongly connected components.

mod choices;
mod codec;
mod compiled;
pub mod components;
mod cursor;
mod deltas;
mod enabled_moves;
mod explore;
mod graph;
mod numbered;
mod orbits;
mod parallel;
mod predicate;
mod product;
mod reached;
mod scopes;
mod starts;
mod stored;
mod symmetry;
mod tables;
mod thresholds;
mod whole;

pub use choices::Choice;
pub use codec::Index;
pub use cursor::Cursor;
pub use enabled_moves::Step;
pub use graph::{Distribution, Edges, Graph, Size};
pub use numbered::Space;
pub use orbits::Reduction;
pub use parallel::{PIECE, Threads};
pub use product::estimate_steps;
pub use starts::Members;
#[cfg(test)]
pub use symmetry::Symmetry;
pub use thresholds::Thresholds;
pub use whole::MAX_CONFIGURATIONS;
