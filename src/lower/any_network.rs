//! Lowers rules for one node of a network of any size, so that the terms show all that a node can see.
//!
//! The ordinary lowering simplifies with what it knows of its network: on five nodes, `id > 9` is false
//! and `N` is 5. Here identifiers have no useful bounds, `N` is a `Form::Argument`, and an input is
//! replaced by its definition. Only the bounds of the degrees and of the domains are taken from the system.

use super::context::Lowering;
use super::node_facts::{NodeFacts, Scope};
use super::term::Terms;
use crate::error::Span;
use crate::lang::typed::*;

/// How many operators and operands may be lowered.
const WORK: usize = 500_000;

impl<'a, 't> Lowering<'a, 't> {
    /// `sizes` are the places at which `N` is written, and the i-th becomes `Form::Argument(i)`.
    /// An expression must have no `global_part`.
    pub fn for_any_network(terms: &'t Terms, facts: &'a NodeFacts<'a>, sizes: &'a [Span]) -> Self {
        assert!(facts.scope == Scope::AnySize);
        let lowering = Self::new(terms, facts, WORK);
        Self { sizes, own: lowering.any_node(), ..lowering }
    }
}

/// What no term for one node can express.
pub enum Global {
    AllNodes,
    OneNode,
    Distances,
    Weights,
}

/// Returns the first part of `expr` that is about the network as a whole.
pub fn global_part(expr: &Expr) -> Option<(&Expr, Global)> {
    let global = match &expr.kind {
        Kind::Nodes | Kind::Terminal | Kind::Total(_) => Global::AllNodes,
        Kind::Constant(value) if expr.ty.contains(Scalar::Node) && *value != NONE => {
            Global::OneNode
        }
        Kind::Distance(..) | Kind::Reaches(_) | Kind::Diameter => Global::Distances,
        Kind::Weight(_) => Global::Weights,
        Kind::Constant(_)
        | Kind::Decimal(_)
        | Kind::Own
        | Kind::Local(_)
        | Kind::Let(..)
        | Kind::Defined(_)
        | Kind::Read(..)
        | Kind::Stored(_)
        | Kind::Port(_)
        | Kind::Not(_)
        | Kind::Negate(_)
        | Kind::Abs(_)
        | Kind::And(_)
        | Kind::Or(_)
        | Kind::If(_)
        | Kind::Arithmetic(..)
        | Kind::Power(_)
        | Kind::Compare(..)
        | Kind::CompareItems(..)
        | Kind::Unwrap(_)
        | Kind::Tuple(_)
        | Kind::Part(..)
        | Kind::For(_)
        | Kind::Join(_)
        | Kind::In(_)
        | Kind::Index(_)
        | Kind::Reduce(..)
        | Kind::Range(_)
        | Kind::List(_)
        | Kind::Sorted(_)
        | Kind::Pick(..)
        | Kind::Coin(_) => return expr.operands().into_iter().find_map(global_part),
    };
    Some((expr, global))
}
