//! Makes a system evaluate every item of a collection, so that the order of the items cannot hide
//! an error.

use std::sync::Arc;

use super::system::System;
use crate::lang::typed::*;

/// Rewrites `any`, `all` and `in` so that they evaluate every item and never stop early. For
/// example, `any(C)` becomes `max([0] + C) == 1`.
pub fn make_strict(expr: &mut Expr) {
    expr.operands_mut().into_iter().for_each(make_strict);
    let span = expr.span.clone();
    let make = |kind, ty| Expr::new(kind, ty, &span);
    if let Kind::Reduce(reducer @ (Reducer::Any | Reducer::All), items) = &expr.kind {
        let (extreme, neutral) =
            if *reducer == Reducer::Any { (Reducer::Max, 0) } else { (Reducer::Min, 1) };
        let padding = make(Kind::List(vec![make(Kind::Constant(neutral), INTEGER)]), INTEGERS);
        let padded = make(Kind::Join(Box::new([padding, (**items).clone()])), INTEGERS);
        let sides =
            [make(Kind::Reduce(extreme, padded.into()), INTEGER), make(Kind::Constant(1), INTEGER)];
        expr.kind = Kind::Compare(Comparison::Equal, sides.into());
    } else if let Kind::In(two) = &mut expr.kind
        && matches!(two[0].ty, Type::One(_))
        && two[1].contains(&|it| matches!(it, Kind::For(_)))
    {
        two[1] = make(Kind::Sorted(two[1].clone().into()), two[1].ty);
    }
}

fn make_statements_strict(body: &mut [Statement]) {
    for statement in body {
        match statement {
            Statement::Assign { owner, link, value, .. } => {
                owner.iter_mut().chain(link).chain([value]).for_each(make_strict)
            }
            Statement::Let { value, .. } => make_strict(value),
            Statement::If { condition, then, otherwise } => {
                make_strict(condition);
                make_statements_strict(then);
                make_statements_strict(otherwise);
            }
            Statement::For { items, body, .. } => {
                make_strict(items);
                make_statements_strict(body);
            }
        }
    }
}

impl System {
    /// Returns a system that fails wherever this system would fail for some order of a collection's
    /// items.
    pub fn into_strict(mut self) -> Self {
        let rules = Arc::make_mut(&mut self.rules);
        rules.derived = Default::default();
        for action in &mut rules.actions {
            make_strict(&mut action.guard);
            make_statements_strict(&mut action.body);
        }
        let predicates = rules.infinitely_often.iter_mut().chain(&mut rules.assumption);
        predicates.chain(&mut rules.potential).chain([&mut rules.legitimate]).for_each(make_strict);
        self
    }
}
