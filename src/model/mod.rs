//! An algorithm on a network: what is enabled, what a move does, and what is legitimate.

mod action;
mod build;
mod chance;
mod collections;
mod domain;
mod eval;
mod evaluator;
mod explain;
mod layout;
mod notation;
mod setup;
mod system;
#[cfg(test)]
mod tests;

pub use action::{Action, ActionId, ActionSet};
pub use build::{AlgorithmSpec, DomainSpec, GivenInput, constant, evaluate_constant};
pub use chance::{Chance, Draw, EveryWay, Logged, Recorded};
pub use domain::{Domain, Values, Variable};
pub use evaluator::{Evaluator, Outcome, Scratch};
pub use explain::{Conjunct, Reason};
pub use layout::{Configuration, StateLayout};
pub use system::{Input, Named, System};

pub use crate::lang::typed::{Expr, NONE, Scalar, Type, Value, VariableId};
