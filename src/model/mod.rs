//! An algorithm on a network: what is enabled, what a move does, and what is legitimate.

mod action;
mod behavior;
mod build;
mod cache;
mod chance;
mod collections;
mod conjuncts;
mod declaration;
mod domain;
mod effect;
mod eval;
mod evaluator;
mod explain;
mod heap;
mod layout;
mod literal;
mod local_starts;
mod measures;
mod memo;
mod mutants;
mod notation;
mod obligation;
mod setup;
mod spec;
mod starts;
mod statements;
mod strict;
mod system;
#[cfg(test)]
mod tests;
mod topology_change;
mod variable;
mod ways;
mod windows;
mod work_limits;

pub use action::{Action, ActionId, ActionSet};
pub use build::{declare_params, evaluate_constant};
pub use chance::{Chance, Draw, Logged, Recorded};
pub use conjuncts::Conjunct;
pub use domain::{Domain, Values};
pub use effect::{Effect, Writes};
pub use evaluator::{Evaluator, Scratch};
pub use explain::Reason;
pub use layout::{Configuration, StateLayout};
pub use literal::{Literal, Word};
pub use notation::Datum;
pub use obligation::{FairTo, Obligation};
pub use spec::{AlgorithmSpec, DomainSpec, GivenInput, LayerSpec};
pub use strict::make_strict;
pub use system::{Input, Layer, Named, System};
pub use topology_change::Transition;
pub use variable::{Coding, Variable};
pub use ways::{EveryWay, Outcome};
pub use windows::Windows;

pub use crate::lang::typed::{CellId, Expr, Scalar, Type, Value, VariableId};
