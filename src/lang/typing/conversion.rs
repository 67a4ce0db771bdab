//! Converts an expression to the type that its context needs, or reports a type error.
//!
//! The word `none` has the type of a node until its context needs another type. Where an optional
//! integer is used as a plain integer, a run-time check is inserted.

use super::Typer;
use crate::error::Result;
use crate::lang::typed::*;

impl Typer<'_> {
    pub(super) fn convert(&mut self, expr: Expr, wanted: Type) -> Result<Expr> {
        if expr.ty.unify(wanted) == Some(wanted) {
            return Ok(expr);
        }
        let type_error = self.mismatch(&expr, &wanted.to_string());
        if expr.ty.unify_with_none(wanted).is_none() || expr.ty == Type::Decimal {
            return Err(type_error);
        }
        self.lints.note_version_2();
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
            _ => return Err(self.mismatch(&expr, "")),
        }
        Ok(Expr { ty: wanted, ..expr })
    }

    /// Converts one or more expressions to a common type, and returns them with that type.
    pub(super) fn unify_all(&mut self, all: Vec<Expr>) -> Result<(Vec<Expr>, Type)> {
        let first = all[0].ty;
        let mut ty = all[0].ty;
        for expr in &all {
            ty = ty.unify_with_none(expr.ty).ok_or_else(|| self.mismatch(expr, &ty.to_string()))?;
        }
        let odd = all.iter().find(|expr| first.unify(expr.ty).is_none());
        let type_error = odd.map(|odd| self.mismatch(odd, &first.to_string()));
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
        self.lints.note_version_2();
        if expr.ty.contains(Scalar::Node) || expr.ty.contains(Scalar::Symbol) {
            let error = expr.span.error(format!("{} has no order", expr.ty));
            return Err(error
                .help("nodes and symbols cannot be ordered; use `q.id` or `port(q)` for a node"));
        }
        let ty = expr.ty.without_none();
        self.convert(expr, ty)
    }
}
