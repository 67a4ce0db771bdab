//! Evaluates, once for the whole network, the loops that depend on no node and no configuration.
//!
//! `max(q.weight for q in nodes)` becomes a number. In `dist(p, r) for r in nodes if r.root`,
//! `nodes` becomes the list of roots. The resulting expression no longer costs a pass over the
//! network.

use super::limits::MAX_ITEMS;
use crate::lang::typed::*;
use crate::model::{Evaluator, Scratch, System};

/// After this many loops have failed or passed the limit on work, the other loops are left
/// unchanged.
const MAX_FAILURES: usize = 2;
const MAX_LOOPS: usize = 64;

pub(super) fn folded(expr: &Expr, system: &System) -> Expr {
    let mut expr = expr.clone();
    let mut scratch = Scratch::default();
    Folder { evaluator: Evaluator::new(system, &[], &mut scratch), failures: 0, loops: 0 }
        .fold(&mut expr, false);
    expr
}

struct Folder<'a> {
    evaluator: Evaluator<'a>,
    failures: usize,
    loops: usize,
}

impl Folder<'_> {
    /// Folds the loops in `expr`. An outermost loop over `nodes` keeps that source, so that it can
    /// become a total.
    fn fold(&mut self, expr: &mut Expr, is_nested: bool) {
        if self.failures == MAX_FAILURES || self.loops == MAX_LOOPS {
            return;
        }
        let is_loop = matches!((&expr.kind, expr.ty), (Kind::Reduce(..), Type::One(_)))
            && expr.contains(&|kind| matches!(kind, Kind::Nodes));
        if is_loop && is_closed(expr, &mut Vec::new()) {
            return self
                .values(expr)
                .into_iter()
                .flatten()
                .for_each(|value| expr.kind = Kind::Constant(value));
        }
        if let Kind::For(each) = &mut expr.kind
            && is_nested
            && matches!(each.source.kind, Kind::Nodes)
            && !matches!(each.filter.kind, Kind::Constant(_))
            && is_closed(&each.filter, &mut vec![each.slot])
        {
            self.filter_nodes(each);
        }
        let is_nested = is_nested || matches!(expr.kind, Kind::For(_));
        expr.operands_mut().into_iter().for_each(|operand| self.fold(operand, is_nested));
    }

    fn values(&mut self, expr: &Expr) -> Option<Vec<Value>> {
        let found = self.evaluator.fixed_values(expr).ok();
        self.loops += 1;
        self.failures += usize::from(found.is_none());
        found
    }

    /// Replaces the source `nodes` by the list of nodes that pass the filter, if that list is
    /// short.
    fn filter_nodes(&mut self, each: &mut Comprehension) {
        let source = &each.source;
        let span = &each.source.span;
        let item = Expr::new(Kind::Local(each.slot), NODE, span);
        let passing = Expr::new(
            Kind::For(Comprehension { item, flattens: false, ..each.clone() }.into()),
            source.ty,
            span,
        );
        if let Some(nodes) = self.values(&passing).filter(|nodes| nodes.len() <= MAX_ITEMS) {
            let list = nodes.into_iter().map(|node| Expr::new(Kind::Constant(node), NODE, span));
            (each.source.kind, each.filter.kind) = (Kind::List(list.collect()), Kind::Constant(1));
        }
    }
}

/// Returns whether `expr` depends only on the network, the inputs and the `bound` names.
fn is_closed(expr: &Expr, bound: &mut Vec<Slot>) -> bool {
    let binds = match &expr.kind {
        Kind::Local(slot) => return bound.contains(slot),
        Kind::Read(attribute, _) if attribute.changes() => return false,
        Kind::Own
        | Kind::Terminal
        | Kind::Total(_)
        | Kind::Pick(..)
        | Kind::Coin(_)
        | Kind::Stored(_) => {
            return false;
        }
        Kind::Let(slot, _) => Some(*slot),
        Kind::For(each) => Some(each.slot),
        Kind::Constant(_)
        | Kind::Decimal(_)
        | Kind::Diameter
        | Kind::Nodes
        | Kind::Defined(_)
        | Kind::Read(..)
        | Kind::Not(_)
        | Kind::Negate(_)
        | Kind::Abs(_)
        | Kind::And(_)
        | Kind::Or(_)
        | Kind::If(_)
        | Kind::Arithmetic(..)
        | Kind::Compare(..)
        | Kind::CompareItems(..)
        | Kind::Unwrap(_)
        | Kind::Power(_)
        | Kind::Tuple(_)
        | Kind::Part(..)
        | Kind::Join(_)
        | Kind::Weight(_)
        | Kind::In(_)
        | Kind::Index(_)
        | Kind::Reduce(..)
        | Kind::Port(_)
        | Kind::Distance(..)
        | Kind::Reaches(_)
        | Kind::Range(_)
        | Kind::List(_)
        | Kind::Sorted(_) => None,
    };
    let outer = bound.len();
    bound.extend(binds);
    let is_closed = expr.operands().into_iter().all(|operand| is_closed(operand, bound));
    bound.truncate(outer);
    is_closed
}
