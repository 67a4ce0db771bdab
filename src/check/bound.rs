//! A conjecture about a figure, such as `worst_moves <= 3 * N - 5`.

use std::cmp::Ordering;

use super::query::Query;
use crate::error::{Result, Span, Warning};
use crate::lang::lints::Lints;
use crate::lang::parser;
use crate::lang::syntax::{Comparison, Form, Syntax};
use crate::model::{System, Value};
use crate::text::one_line;

#[derive(Debug)]
pub struct Bound {
    pub text: String,
    pub figure: Query,
    /// The comparison, written with the figure on the left.
    comparison: Comparison,
    limit: Syntax,
}

/// How the figure of one network compares with a bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fit {
    /// The bound holds with room to spare.
    Slack,
    /// The bound holds, and would fail if it were stricter by one.
    Tight,
    Broken,
}

impl Bound {
    pub fn parse(text: &str) -> Result<Self> {
        let source = Span::named("--bound", text);
        let figure =
            |side: &Syntax| Query::LENGTHS.into_iter().find(|it| it.path() == side.span.text());
        let sides = match parser::expression(&source)?.form {
            Form::Compare(comparison, sides) if comparison != Comparison::NotEqual => {
                let [left, right] = *sides;
                match (figure(&left), figure(&right)) {
                    (Some(figure), None) => Some((figure, comparison, right)),
                    (None, Some(figure)) => Some((figure, comparison.reversed(), left)),
                    _ => None,
                }
            }
            _ => None,
        };
        let (figure, comparison, limit) = sides.ok_or_else(|| {
            source.error("a bound compares one figure with an expression").help(
                "put best_steps, worst_steps, worst_moves or worst_rounds alone on one side, \
                 as in `worst_moves <= 3 * N - 5`",
            )
        })?;
        Ok(Self { text: one_line(text), figure, comparison, limit })
    }

    /// Evaluates the side of the comparison that is not the figure, on this system's network.
    pub fn limit(&self, system: &System) -> Result<Value> {
        system.integer_of_network(&self.limit, &mut Lints::default())
    }

    /// Evaluates the bound once, and returns the warnings about its text.
    pub fn warnings(&self, system: &System) -> Result<Vec<Warning>> {
        let mut lints = Lints::default();
        system.integer_of_network(&self.limit, &mut lints).map(|_| lints.warnings())
    }

    /// Compares a figure with the value of the other side. `None` stands for an infinite figure.
    pub fn fit(&self, figure: Option<u32>, limit: Value) -> Fit {
        let figure = figure.map_or(i128::MAX - 1, i128::from);
        let holds_at = |figure: i128| {
            let order: Ordering = figure.cmp(&limit.into());
            self.comparison.holds(order as Value, 0)
        };
        match holds_at(figure) {
            false => Fit::Broken,
            true if holds_at(figure - 1) && holds_at(figure + 1) => Fit::Slack,
            true => Fit::Tight,
        }
    }
}
