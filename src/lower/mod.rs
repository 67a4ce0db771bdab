//! Lowers the typed tree to local rules, which are made of terms without loops, definitions or
//! errors. For example, at a node with two neighbors, `any(q.x > x for q in neighbors)` becomes
//! `neighbor(0).x > x or neighbor(1).x > x`.
//!
//! The kernels, the checker and the PRISM printer all read local rules. So each construct of the
//! language is implemented twice: here, and in the plain evaluator, which the tests compare it
//! with.

mod any_network;
mod arithmetic;
mod class;
mod collections;
mod context;
mod dependence;
mod expressions;
mod facts;
mod fold;
mod guards;
mod limits;
mod logic;
mod node_facts;
mod nodes;
mod reductions;
mod rule;
mod sequences;
mod statements;
mod stored;
mod symbolic;
mod symmetry;
mod term;
#[cfg(test)]
mod tests;
mod totals;
mod ways;

pub use any_network::{Global, global_part};
pub use class::{Class, classes};
pub use context::Lowering;
pub use dependence::DependenceKey;
pub use facts::Fact;
pub use limits::{MAX_ITEMS, too_large};
pub use node_facts::{ID_LIMIT, NodeFacts};
pub use rule::{Distribution, Draw, LocalRule, Partial, Probability};
pub use symmetry::OrderDependence;
pub use term::{Form, Term, Terms};
pub use totals::{Totals, as_total};
pub use ways::{Factor, Way};
