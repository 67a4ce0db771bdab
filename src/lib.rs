//! A terminal explorer and exact checker for stabilizing distributed algorithms.
//!
//! The interface of this crate is the `stabex` command; the library only starts it.

mod check;
mod cli;
mod diagnosis;
mod double;
mod error;
mod execution;
mod experiment;
mod export;
mod index;
mod job;
mod kernel;
mod lang;
mod lower;
mod map;
mod model;
mod network;
mod parallel;
mod platform;
mod progress;
mod prove;
mod random;
mod repair;
mod request;
mod scenario;
mod schedule;
mod sort;
mod survey;
mod teaching;
#[cfg(test)]
mod testing;
mod text;
mod tui;

pub use cli::main;

#[cfg(any(fuzzing, test))]
mod fuzz;
#[cfg(fuzzing)]
pub use fuzz::{expression, graph, scenario};
