//! Computes the potential of a configuration, and expressions over the size of the network.

use super::build::{typed_constant, value_of_constant};
use super::evaluator::{Evaluator, Scratch};
use super::system::System;
use crate::error::{Error, Result, Span};
use crate::lang::lints::Lints;
use crate::lang::names::{Constant, Meaning, Names};
use crate::lang::syntax::Syntax;
use crate::lang::typed::{Arithmetic, Expr, INTEGER, Kind, Reducer, Scalar, Slot, Type, Value};

fn reads_nodes(expr: &Expr) -> bool {
    expr.ty.contains(Scalar::Node) || expr.operands().into_iter().any(reads_nodes)
}

impl System {
    /// Returns the parts of the potential in a configuration. Potentials compare lexicographically.
    pub fn potential_at(&self, configuration: &[Value]) -> Result<Vec<Value>> {
        let mut scratch = Scratch::default();
        let mut evaluator = Evaluator::new(self, configuration, &mut scratch);
        self.potential().iter().map(|part| evaluator.value(part)).collect()
    }

    /// Evaluates an integer expression over `N`, `edges`, `diameter`, `max_degree`, params and
    /// constants.
    pub fn integer_of_network(&self, syntax: &Syntax, lints: &mut Lints) -> Result<Value> {
        let expr = self.typed_over_network(syntax, lints)?;
        match value_of_constant(&expr, Some(self))? {
            Constant::One(Scalar::Integer, value) | Constant::Rounded(value) => Ok(value),
            _ => Err(syntax
                .span
                .error("expected an integer")
                .help("`/` rounds down, as in `N * N / 2`")),
        }
    }

    /// Like `integer_of_network`, but `/` does not round, and decimal numbers are allowed.
    pub fn real_of_network(&self, syntax: &Syntax, lints: &mut Lints) -> Result<f64> {
        let expr = self.typed_over_network(syntax, lints)?;
        let value = Real { system: self, bound: Vec::new() }.of(&expr)?;
        match value.is_finite() {
            true => Ok(value),
            false => Err(syntax
                .span
                .error("this is not a finite number")
                .help("see whether it divides by zero")),
        }
    }

    fn typed_over_network(&self, syntax: &Syntax, lints: &mut Lints) -> Result<Expr> {
        let own = &self.rules.names;
        let mut names = Names::default();
        let mut declare =
            |name: &str, value| names.declare(&Span::named(name, name), Meaning::Param(value));
        for name in own.all().filter(|name| Names::is_free(name)) {
            if let Some(Meaning::Param(value) | Meaning::Constant(value)) = own.get(name) {
                declare(name, value.clone())?;
            }
        }
        declare("edges", Constant::One(Scalar::Integer, self.network().edge_count() as Value))?;
        names.network = own.network.clone();
        let expr = typed_constant(syntax, &names, lints)?;
        // A survey could not tell whether such a bound depends on how the nodes are numbered.
        if reads_nodes(&expr) {
            let error = syntax.span.error("a bound cannot read the nodes");
            return Err(error
                .help("compute it under the algorithm's `constants`, and use that constant here"));
        }
        Ok(expr)
    }
}

/// Evaluates a constant expression in real numbers.
struct Real<'a> {
    system: &'a System,
    /// The values of the `for` names that are in scope.
    bound: Vec<(Slot, Value)>,
}

impl Real<'_> {
    /// Evaluates an expression as the language does.
    fn plainly(&self, expr: &Expr) -> Result<Constant> {
        let bind = |inner: Expr, &(slot, value): &(Slot, Value)| {
            let value = Expr::new(Kind::Constant(value), INTEGER, &expr.span);
            Expr::new(Kind::Let(slot, Box::new([value, inner])), expr.ty, &expr.span)
        };
        value_of_constant(&self.bound.iter().rev().fold(expr.clone(), bind), Some(self.system))
    }

    fn holds(&self, condition: &Expr) -> Result<bool> {
        Ok(matches!(self.plainly(condition)?, Constant::One(_, 1)))
    }

    fn of(&mut self, expr: &Expr) -> Result<f64> {
        let divides = |kind: &Kind| matches!(kind, Kind::Arithmetic(Arithmetic::Divide, _));
        match &expr.kind {
            Kind::Arithmetic(Arithmetic::Add, two) => Ok(self.of(&two[0])? + self.of(&two[1])?),
            Kind::Arithmetic(Arithmetic::Subtract, two) => {
                Ok(self.of(&two[0])? - self.of(&two[1])?)
            }
            Kind::Arithmetic(Arithmetic::Multiply, two) => {
                Ok(self.of(&two[0])? * self.of(&two[1])?)
            }
            Kind::Arithmetic(Arithmetic::Divide, two) => Ok(self.of(&two[0])? / self.of(&two[1])?),
            Kind::Power(two) => Ok(self.of(&two[0])?.powf(self.of(&two[1])?)),
            Kind::Negate(one) => Ok(-self.of(one)?),
            Kind::Abs(one) => Ok(self.of(one)?.abs()),
            Kind::If(three) => self.of(&three[if self.holds(&three[0])? { 1 } else { 2 }]),
            Kind::Reduce(reducer @ (Reducer::Sum | Reducer::Min | Reducer::Max), items)
                if items.contains(&divides) =>
            {
                let items = self.items(items)?.into_iter();
                Ok(match reducer {
                    Reducer::Min => items.fold(f64::INFINITY, f64::min),
                    Reducer::Max => items.fold(f64::NEG_INFINITY, f64::max),
                    _ => items.sum(),
                })
            }
            _ if expr.contains(&divides) => Err(inexact(expr)),
            _ => match (self.plainly(expr)?, expr.ty) {
                (Constant::Decimal(value), _) => Ok(value.to_float()),
                (
                    Constant::One(_, value) | Constant::Rounded(value),
                    Type::One(Scalar::Integer),
                ) => Ok(value as f64),
                _ => Err(expr
                    .span
                    .error("expected a number")
                    .help("write a bound such as `N * (N - 1) / 2`")),
            },
        }
    }

    fn items(&mut self, collection: &Expr) -> Result<Vec<f64>> {
        let each = match &collection.kind {
            Kind::List(items) => return items.iter().map(|item| self.of(item)).collect(),
            Kind::For(each) => each,
            _ => return Err(inexact(collection)),
        };
        let Constant::Many(_, values) = self.plainly(&each.source)? else {
            return Err(inexact(collection));
        };
        let mut items = Vec::new();
        for value in values {
            self.bound.push((each.slot, value));
            match self.holds(&each.filter)? {
                true if each.flattens => items.extend(self.items(&each.item)?),
                true => items.push(self.of(&each.item)?),
                false => {}
            }
            self.bound.pop();
        }
        Ok(items)
    }
}

fn inexact(expr: &Expr) -> Error {
    expr.span
        .error("`/` is exact in a bound on an expectation, and this needs an integer")
        .help("to round down, compute the quotient under the algorithm's `constants`")
}
