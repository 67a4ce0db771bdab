//! Splits a global expression into sums of per-node terms, so that a move changes only a few terms.
//! For example, `all(p.x == 0 for p in nodes)` becomes `total == 0`, where each node's term is 1 if
//! its `x` is not 0.

use super::fold::folded;
use crate::lang::reach::{Reach, variables_read};
use crate::lang::typed::*;
use crate::model::System;

/// A term may read nodes two edges away only if that gives at most this many pairs of a node and a
/// node that it reads.
const MAX_WIDE_READS: usize = 20_000_000;

#[derive(Debug)]
pub struct Totals {
    /// The per-node terms. `Kind::Total(i)` is the sum of the i-th term over all nodes.
    pub terms: Vec<Expr>,
    pub reach: Reach,
    /// The terms of the part that follows `terminal and`, numbered after `terms`. They are summed
    /// only when no node is enabled.
    pub deferred: Vec<Expr>,
    /// Whether the expression begins with `terminal` or `all`, and so is false unless the first
    /// total is 0.
    pub needs_first_zero: bool,
    /// The expression, rewritten to use the totals.
    pub formula: Expr,
    /// The expression without totals.
    pub whole: Expr,
    /// Whether `formula` reads variables in addition to the totals.
    pub reads_configuration: bool,
}

impl Totals {
    pub fn of(expr: &Expr, system: &System) -> Self {
        let whole = folded(expr, system);
        let network = system.network();
        let mut formula = whole.clone();
        let mut terms = Vec::new();
        let pairs = network.max_degree().pow(2).min(network.len()) * network.len();
        let widest = if pairs <= MAX_WIDE_READS { 2 } else { 1 };
        let needs_terminal = matches!(first_conjunct(&formula).kind, Kind::Terminal);
        extract(&mut formula, &mut terms, widest);
        let deferred = terms.split_off(if needs_terminal { 1 } else { terms.len() });
        let needs_first_zero = matches!(
            &first_conjunct(&formula).kind,
            Kind::Compare(Comparison::Equal, two)
                if matches!([&two[0].kind, &two[1].kind], [Kind::Total(0), Kind::Constant(0)])
        );
        let reach = terms.iter().map(variables_read).fold(Reach::OWN, Reach::union);
        let reads_configuration = variables_read(&formula) != Reach::default();
        Self { terms, reach, deferred, needs_first_zero, formula, whole, reads_configuration }
    }
}

fn first_conjunct(expr: &Expr) -> &Expr {
    if let Kind::And(parts) = &expr.unwrapped().kind {
        first_conjunct(&parts[0])
    } else {
        expr.unwrapped()
    }
}

fn extract(expr: &mut Expr, terms: &mut Vec<Expr>, widest: u32) {
    if let Some((term, test)) = as_total(expr)
        && variables_read(&term).distance() <= widest
    {
        let integer = |kind| Expr::new(kind, INTEGER, &expr.span);
        let total = Kind::Total(terms.len());
        terms.push(term);
        expr.kind = match test {
            None => total,
            Some(test) => {
                Kind::Compare(test, Box::new([integer(total), integer(Kind::Constant(0))]))
            }
        };
    } else if !matches!(expr.kind, Kind::For(_) | Kind::Let(..)) {
        // Inside a loop or a `let`, a term could depend on the bound name as well as on its own
        // node.
        expr.operands_mut().into_iter().for_each(|operand| extract(operand, terms, widest));
    }
}

/// Returns the per-node term whose sum is `expr`. If `expr` is a boolean, also returns how that sum
/// is compared with 0.
pub fn as_total(expr: &Expr) -> Option<(Expr, Option<Comparison>)> {
    let make = |kind, ty| Expr::new(kind, ty, &expr.span);
    if let Kind::Terminal = expr.kind {
        let enabled = Kind::Read(Attribute::Enabled, make(Kind::Own, NODE).into());
        return Some((make(enabled, BOOLEAN), Some(Comparison::Equal)));
    }
    let Kind::Reduce(reducer, items) = &expr.kind else { return None };
    let Kind::For(each) = &items.kind else { return None };
    let Kind::Nodes = each.source.kind else { return None };
    let mut filter = each.filter.clone();
    let mut item = each.item.clone();
    make_own(&mut filter, each.slot);
    make_own(&mut item, each.slot);
    if each.flattens {
        item = make(Kind::Reduce(*reducer, item.into()), expr.ty);
    }
    let (share, test) = match reducer {
        Reducer::Count if each.flattens => (item, None),
        Reducer::Count if matches!(item.kind, Kind::Own) => return Some((filter, None)),
        // The item is still evaluated, as it may fail.
        Reducer::Count => {
            let one = make(Kind::Constant(1), INTEGER);
            (make(Kind::Let(each.slot, Box::new([item, one])), INTEGER), None)
        }
        Reducer::Sum => (item, None),
        Reducer::Any => (item, Some(Comparison::Greater)),
        Reducer::All => (make(Kind::Not(item.into()), BOOLEAN), Some(Comparison::Equal)),
        Reducer::Min | Reducer::Max | Reducer::First | Reducer::ArgMin | Reducer::ArgMax => {
            return None;
        }
    };
    let nothing = make(Kind::Constant(0), INTEGER);
    Some((make(Kind::If(Box::new([filter, share, nothing])), INTEGER), test))
}

fn make_own(expr: &mut Expr, slot: Slot) {
    if matches!(expr.kind, Kind::Local(bound) if bound == slot) {
        expr.kind = Kind::Own;
    }
    expr.operands_mut().into_iter().for_each(|operand| make_own(operand, slot));
}
