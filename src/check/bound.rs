//! A conjecture about a figure, such as `worst_moves <= 3 * N - 5`.

use std::cmp::Ordering;

use super::query::Query;
use super::report::{Answer, decimal};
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
    /// The bound holds, and would fail if it were stricter by one. For an expectation, the two sides are equal
    /// within its error bound.
    Tight,
    Broken,
}

/// The two sides of a bound on one network.
pub struct Compared {
    /// The figure, which may be infinite.
    pub value: f64,
    pub limit: Side,
    pub fit: Fit,
    /// As in "13 against 15".
    pub words: String,
}

/// The value of one side of a bound.
#[derive(Clone, Copy, serde::Serialize)]
#[serde(untagged)]
pub enum Side {
    Integer(Value),
    Real(f64),
}

impl Bound {
    pub fn parse(text: &str) -> Result<Self> {
        let source = Span::named("--bound", text);
        let figure =
            |side: &Syntax| Query::all().find(|it| it.is_number() && it.path() == side.span.text());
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
                "put a figure such as worst_rounds, expected_steps or holding_time alone on one side, \
                 as in `worst_moves <= 3 * N - 5`",
            )
        })?;
        Ok(Self { text: one_line(text), figure, comparison, limit })
    }

    /// Evaluates the side of the comparison that is not the figure, on this system's network.
    fn limit(&self, system: &System, lints: &mut Lints) -> Result<Side> {
        match self.figure.is_length() {
            true => system.integer_of_network(&self.limit, lints).map(Side::Integer),
            false => system.real_of_network(&self.limit, lints).map(Side::Real),
        }
    }

    /// Evaluates the bound once, and returns the warnings about its text.
    pub fn warnings(&self, system: &System) -> Result<Vec<Warning>> {
        let mut lints = Lints::default();
        self.limit(system, &mut lints).map(|_| lints.warnings())
    }

    /// Compares the answer to the bound's query with the other side. Returns `None` if the answer is no number.
    pub fn compare(&self, answer: &Answer, system: &System) -> Result<Option<Compared>> {
        let Some((value, error)) = answer.number() else { return Ok(None) };
        let limit = self.limit(system, &mut Lints::default())?;
        let holds_if = |order: Ordering| self.comparison.holds(order as Value, 0);
        let (holds, is_tight, limit_text) = match limit {
            Side::Integer(limit) => {
                let holds_at = |figure: f64| holds_if((figure as i128).cmp(&limit.into()));
                (
                    holds_at(value),
                    !(holds_at(value - 1.0) && holds_at(value + 1.0)),
                    limit.to_string(),
                )
            }
            Side::Real(limit) => {
                // The last term covers the rounding in the limit.
                let is_equal = (value - limit).abs() <= limit.abs() * (error + 1e-12);
                let order = if is_equal { Ordering::Equal } else { value.total_cmp(&limit) };
                (holds_if(order), is_equal, decimal(limit))
            }
        };
        let fit = match (holds, is_tight) {
            (false, _) => Fit::Broken,
            (true, true) => Fit::Tight,
            (true, false) => Fit::Slack,
        };
        Ok(Some(Compared { value, limit, fit, words: format!("{answer} against {limit_text}") }))
    }
}
