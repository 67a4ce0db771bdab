//! Writes `legitimate` as a formula over counters. A counter is a sum with one term for each node.
//!
//! For example, `count(p for p in nodes if p.token) == 1` compares one counter with 1. `all(…)` compares the
//! count of the nodes that fail with 0, and `terminal` the count of the enabled nodes.

use crate::error::{Error, Result};
use crate::lang::typed::{Arithmetic, Comparison, Expr, Kind, Value};
use crate::lower::as_total;
use crate::model::{Evaluator, Scratch, System, make_strict};
use crate::network::Node;

/// The highest number that a counter may be compared with.
const MAX_COMPARED: Value = 100;

enum Formula {
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
    /// Compares the counter with this number to a constant.
    Compare(usize, Comparison, Value),
}

pub struct Counter {
    /// Expressions of one node, whose sum is the node's term. They evaluate every item of a collection.
    pub terms: Vec<Expr>,

    /// The constant that the counter is compared with, as it was written.
    pub compared: Option<Expr>,
    /// Every count from this one on gives the same result.
    pub cap: Value,
    pub is_terminal: bool,
}

pub struct Goal {
    formula: Formula,
    pub counters: Vec<Counter>,
}

fn outside(expr: &Expr) -> Error {
    expr.span.error("this part of the goal is neither local nor a sum of local counts that is compared with a constant")
        .help("write it with `terminal`, `all(… for p in nodes)` or `count(p for p in nodes if …) == 1`")
}

/// Returns the terms of a sum of counts and sums over the nodes.
fn terms_of(expr: &Expr) -> Option<Vec<Expr>> {
    match &expr.unwrapped().kind {
        Kind::Arithmetic(Arithmetic::Add, two) => {
            Some([terms_of(&two[0])?, terms_of(&two[1])?].concat())
        }
        _ => as_total(expr.unwrapped())
            .filter(|(_, test)| test.is_none())
            .map(|(term, _)| vec![term]),
    }
}

impl Goal {
    pub fn of(system: &System) -> Result<Self> {
        let mut counters = Vec::new();
        Ok(Self { formula: Self::read(system.legitimate(), &mut counters)?, counters })
    }

    fn read(expr: &Expr, counters: &mut Vec<Counter>) -> Result<Formula> {
        let expr = expr.unwrapped();
        let mut each = |parts: &[Expr]| {
            parts.iter().map(|part| Self::read(part, counters)).collect::<Result<_>>()
        };
        let (mut terms, comparison, compared) = match &expr.kind {
            Kind::And(parts) => return each(parts).map(Formula::All),
            Kind::Or(parts) => return each(parts).map(Formula::Any),
            Kind::Not(part) => return Ok(Formula::Not(Self::read(part, counters)?.into())),
            Kind::Compare(comparison, two) => match (terms_of(&two[0]), terms_of(&two[1])) {
                (Some(terms), None) => (terms, *comparison, Some(two[1].unwrapped())),
                (None, Some(terms)) => (terms, comparison.reversed(), Some(two[0].unwrapped())),
                _ => return Err(outside(expr)),
            },
            _ => match as_total(expr) {
                Some((term, Some(comparison))) => (vec![term], comparison, None),
                _ => return Err(outside(expr)),
            },
        };
        let constant = match compared.map(|it| &it.kind) {
            None => 0,
            Some(&Kind::Constant(value @ 0..=MAX_COMPARED)) => value,
            Some(_) => return Err(outside(expr)),
        };

        terms.iter_mut().for_each(make_strict);
        let is_terminal = matches!(expr.kind, Kind::Terminal);
        counters.push(Counter {
            terms,
            compared: compared.cloned(),
            cap: constant + 1,
            is_terminal,
        });
        Ok(Formula::Compare(counters.len() - 1, comparison, constant))
    }

    pub fn holds(&self, counts: &[Value]) -> bool {
        self.formula.holds(counts)
    }

    /// Returns whether the goal says exactly that every counter is 0.
    pub fn is_all_zero(&self) -> bool {
        self.formula.is_all_zero(true)
    }
}

impl Formula {
    fn holds(&self, counts: &[Value]) -> bool {
        match self {
            Self::Not(part) => !part.holds(counts),
            Self::All(parts) => parts.iter().all(|part| part.holds(counts)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(counts)),
            &Self::Compare(counter, comparison, constant) => {
                comparison.holds(counts[counter], constant)
            }
        }
    }

    /// Returns whether the formula has the value `wanted` exactly if all of its counters are 0.
    fn is_all_zero(&self, wanted: bool) -> bool {
        match self {
            Self::Not(part) => part.is_all_zero(!wanted),
            Self::All(parts) => {
                (wanted || parts.len() == 1) && parts.iter().all(|part| part.is_all_zero(wanted))
            }
            Self::Any(parts) => {
                (!wanted || parts.len() == 1) && parts.iter().all(|part| part.is_all_zero(wanted))
            }
            &Self::Compare(_, comparison, constant) => (0..=constant + 1)
                .all(|count| (comparison.holds(count, constant) == wanted) == (count == 0)),
        }
    }
}

impl Counter {
    /// Returns a node's term, or `cap` if it is higher.
    pub fn term(
        &self,
        system: &System,
        configuration: &[Value],
        node: Node,
        scratch: &mut Scratch,
    ) -> Result<Value> {
        let mut sum = 0;
        for term in &self.terms {
            // The highest value keeps a sum over any network from overflowing.
            match Evaluator::new(system, configuration, scratch).value_at(term, node)? {
                value @ 0..=1_000_000 => sum += value,
                _ => {
                    return Err(term
                        .span
                        .error("a node adds a negative or a huge number to this sum")
                        .help("count nodes instead"));
                }
            }
        }
        Ok(sum.min(self.cap))
    }
}
