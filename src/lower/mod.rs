//! Lowers the typed tree to local rules: terms without loops, definitions or errors.
//!
//! Kernels, the checker and the PRISM printer all read these. So each construct of the language is
//! written twice: here, and in the plain evaluator, against which this is tested.

mod arithmetic;
mod class;
mod collections;
mod expressions;
mod facts;
mod fold;
mod guards;
mod logic;
mod nodes;
mod reductions;
mod rule;
mod sequences;
mod sight;
mod statements;
mod stored;
mod symbolic;
mod symmetry;
mod term;
#[cfg(test)]
mod tests;
mod totals;
mod ways;

pub use class::classes;
pub use expressions::{Lowering, Partial};
pub use facts::{Fact, NodeFacts};
pub use rule::{Distribution, Draw, LocalRule, Probability};
pub use sight::{Sight, SightKey};
pub use term::{Form, Term, Terms};
pub use totals::Totals;
pub use ways::{Factor, Way};

use crate::error::Error;

/// The most items in a collection that is written out.
pub const MAX_ITEMS: usize = 1_000;

/// What cannot be lowered stays with the plain evaluator; only an export has to refuse it.
pub fn too_large(what: &str) -> Error {
    Error::limit(format!("this is too large to write out: {what}"))
        .help("use a smaller instance; every loop is written out for every node")
}
