//! Converts an expression to the type that its context needs, or reports a type error.
//!
//! The word `none` has the type of a node until its context needs another type. Where an optional
//! integer is used as a plain integer, a run-time check is inserted.

use super::Typer;
use crate::error::{Error, Result};
use crate::lang::typed::*;
use crate::text::{one_line, shorten};

impl Typer<'_> {
    pub(super) fn convert(&mut self, expr: Expr, wanted: Type) -> Result<Expr> {
        if expr.ty.unify(wanted) == Some(wanted) {
            return Ok(expr);
        }
        let type_error = mismatch(&expr, &wanted.to_string());
        if expr.ty.unify_with_none(wanted).is_none() || expr.ty == Type::Decimal {
            return Err(type_error);
        }
        self.note_version_2();
        self.converted(expr, wanted).map_err(|_| type_error)
    }

    /// Converts `expr` to a type that differs from its own only in where `none` is allowed.
    fn converted(&mut self, mut expr: Expr, wanted: Type) -> Result<Expr> {
        let span = expr.span.clone();
        let mut in_place = |part: &mut Expr, wanted| {
            let taken = std::mem::replace(part, Expr::new(Kind::Own, NODE, &span));
            self.convert(taken, wanted).map(|converted| *part = converted)
        };
        match (&mut expr.kind, expr.ty, wanted) {
            (_, OPTIONAL, INTEGER) => {
                return Ok(Expr::new(Kind::Unwrap(expr.into()), INTEGER, &span));
            }
            (Kind::Constant(none @ NONE), NODE, OPTIONAL) => *none = NO_NUMBER,
            (Kind::Constant(NONE), NODE, Type::One(Scalar::Symbol)) => {}
            (Kind::Defined(body), ..) => in_place(body, wanted)?,
            (Kind::Let(_, two), ..) => in_place(&mut two[1], wanted)?,
            (Kind::If(parts), ..) => {
                parts[1..].iter_mut().try_for_each(|it| in_place(it, wanted))?
            }
            (Kind::Join(two), ..) => two.iter_mut().try_for_each(|it| in_place(it, wanted))?,
            (Kind::Tuple(parts) | Kind::List(parts), ..) => {
                (0..).zip(parts).try_for_each(|(at, part)| in_place(part, wanted.at(at)))?
            }
            (Kind::For(each), ..) => {
                in_place(&mut each.item, if each.flattens { wanted } else { wanted.at(0) })?
            }
            (_, Type::Many(_), _) => {
                return self.mapped(expr, |this, item| this.convert(item, wanted.at(0)));
            }
            (_, Type::Tuple(parts), _) => {
                return self.with_value(expr, |this, whole| {
                    let part =
                        |at| Expr::new(Kind::Part(at, whole.clone().into()), parts[at], &span);
                    let parts = (0..parts.len()).map(part).collect();
                    this.converted(Expr::new(Kind::Tuple(parts), whole.ty, &span), wanted)
                });
            }
            _ => return Err(mismatch(&expr, "")),
        }
        Ok(Expr { ty: wanted, ..expr })
    }

    /// Converts one or more expressions to a common type, and returns them with that type.
    pub(super) fn unify_all(&mut self, all: Vec<Expr>) -> Result<(Vec<Expr>, Type)> {
        let first = all[0].ty;
        let mut ty = all[0].ty;
        for expr in &all {
            ty = ty.unify_with_none(expr.ty).ok_or_else(|| mismatch(expr, &ty.to_string()))?;
        }
        let odd = all.iter().find(|expr| first.unify(expr.ty).is_none());
        let type_error = odd.map(|odd| mismatch(odd, &first.to_string()));
        let converted = all.into_iter().map(|expr| self.convert(expr, ty)).collect::<Result<_>>();
        Ok((converted.map_err(|error| type_error.unwrap_or(error))?, ty))
    }

    pub(super) fn unify_pair(&mut self, two: [Expr; 2]) -> Result<(Box<[Expr; 2]>, Type)> {
        let (two, ty) = self.unify_all(two.into())?;
        Ok((two.try_into().expect("there are still two"), ty))
    }

    /// Checks that `expr` can be an operand of `<` or `min`: it must be an integer, or a tuple or a
    /// collection of ordered values.
    pub(super) fn ordered(&mut self, expr: Expr) -> Result<Expr> {
        if !matches!(expr.ty, Type::Tuple(_) | Type::Many(_) | Type::Empty) {
            return self.convert(expr, INTEGER);
        }
        self.note_version_2();
        if expr.ty.contains(Scalar::Node) || expr.ty.contains(Scalar::Symbol) {
            let error = expr.span.error(format!("{} has no order", expr.ty));
            return Err(error
                .help("nodes and symbols cannot be ordered; use `q.id` or `port(q)` for a node"));
        }
        let ty = expr.ty.without_none();
        self.convert(expr, ty)
    }
}

/// Returns the error for an expression of the wrong type, with advice for the common cases.
pub(super) fn mismatch(found: &Expr, wanted: &str) -> Error {
    let text = one_line(found.span.text());
    let text = shorten(&text, 40);
    let error = found.span.error(format!("expected {wanted}, but `{text}` is {}", found.ty));
    error.help(match (found.ty, wanted) {
        (Type::Decimal, _) => "decimals are only for probabilities, as in `coin(0.5)`",
        (BOOLEAN, "an integer") => "to use a boolean as a number, write `if C then 1 else 0`",
        (INTEGER, "a boolean") => "compare it with something, as in `x != 0`",
        (NODE, "an integer" | "a symbol")
            if matches!(found.unwrapped().kind, Kind::Constant(NONE)) =>
        {
            "to allow `none`, declare the variable as `D or none`"
        }
        (Type::Tuple(_), _) => "take one part of it with `[0]`, `[1]` and so on",
        (NODE, "an integer") => "nodes have no order; read `q.id`, `port(q)` or a variable",
        (Type::Many(&BOOLEAN), "a collection of integers") => {
            "to count what holds, write `count(p for p in nodes if CONDITION)`"
        }
        (NODES, "a collection of integers") => {
            "nodes have no order; `first(…)` takes the first one, which for neighbors is in port order"
        }
        (Type::Many(_), "a boolean") => "reduce it with `any(…)`, `all(…)` or `count(…) > 0`",
        (Type::Many(_), "a single value" | "a node" | "an integer") => {
            "take one item with `first(…)`, `min(…)` or `[0]`, or the length with `count(…)`"
        }
        _ => "values of different types never mix; check the domain under `variables`",
    })
}
