//! The weights of edges, stored as text. A weight must be an integer only if the algorithm reads
//! weights.

use std::fmt::Display;
use std::sync::Arc;

use super::Node;
use super::number::{integer, real};
use crate::error::{Error, Result};
use crate::lang::typed::Value;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Weight {
    /// The ends of the edge. `Weights` puts the lower node first, unless the edge is an arrow.
    ends: (Node, Node),
    written: Arc<str>,
}

impl Weight {
    pub fn new(a: u32, b: u32, written: Arc<str>) -> Self {
        Self { ends: (a.into(), b.into()), written }
    }

    pub fn ends(&self) -> (u32, u32) {
        (self.ends.0.index() as u32, self.ends.1.index() as u32)
    }

    pub fn reversed(&self) -> Self {
        Self { ends: (self.ends.1, self.ends.0), written: Arc::clone(&self.written) }
    }
}

/// The weights, sorted by their edges and without duplicates.
#[derive(Debug, Default)]
pub struct Weights {
    sorted: Vec<Weight>,
    is_directed: bool,
}

fn key((a, b): (Node, Node), is_directed: bool) -> (Node, Node) {
    if is_directed { (a, b) } else { (a.min(b), a.max(b)) }
}

impl Weights {
    pub fn new(mut weights: Vec<Weight>, is_directed: bool) -> Self {
        weights.iter_mut().for_each(|weight| weight.ends = key(weight.ends, is_directed));
        weights.sort_unstable();
        weights.dedup();
        Self { sorted: weights, is_directed }
    }

    pub fn all(&self) -> impl Iterator<Item = &str> {
        self.sorted.iter().map(|weight| &*weight.written)
    }

    /// Returns an error if a weight is not an integer, or if an edge has two different weights.
    pub fn require_integers<S: Display>(&self, name: impl Fn(Node) -> S) -> Result<()> {
        for same in self.sorted.chunk_by(|a, b| a.ends == b.ends) {
            let first = &same[0].written;
            let (a, b) = same[0].ends;
            let other = same.iter().find(|it| integer(&it.written) != integer(first));
            let (problem, help) = match (integer(first), other) {
                (None, _) => {
                    let (cause, help) = why_no_integer(first);
                    (format!("the weight `{first}`, which {cause}"), help)
                }
                (_, Some(other)) => (
                    format!("the two weights {first} and {}", other.written),
                    "list each edge once",
                ),
                _ => continue,
            };
            return Err(Error::new(format!(
                "the edge from {} to {} has {problem}",
                name(a),
                name(b)
            ))
            .help(help));
        }
        Ok(())
    }

    /// Returns the weight of the edge from `a` to `b`. Call `require_integers` first.
    pub fn integer(&self, a: Node, b: Node) -> Value {
        self.between(a, b).next().and_then(integer).unwrap_or(1)
    }

    /// Returns a lower and an upper bound on the results of `integer`.
    pub fn bounds(&self) -> (Value, Value) {
        self.all().filter_map(integer).fold((1, 1), |(low, high), it| (low.min(it), high.max(it)))
    }

    /// Returns the weights that were written for the edge from `a` to `b`. No weight means 1.
    /// There are several if the edge was listed again with another weight.
    pub fn between(&self, a: Node, b: Node) -> impl Iterator<Item = &str> {
        let ends = key((a, b), self.is_directed);
        let rest = &self.sorted[self.sorted.partition_point(|weight| weight.ends < ends)..];
        rest.iter().take_while(move |weight| weight.ends == ends).map(|weight| &*weight.written)
    }
}

/// Returns what is wrong with a weight that `integer` cannot read, and the remedy.
fn why_no_integer(written: &str) -> (&'static str, &'static str) {
    match real(written).filter(|value| !value.is_nan()) {
        None => ("is not a number", "write an integer there, or nothing for a weight of 1"),
        Some(value) if value.abs() >= Value::MAX as f64 => {
            ("is too large for a 64-bit integer", "use smaller weights")
        }
        Some(value) if value.fract() == 0.0 && written.contains(',') => {
            ("could have a decimal comma or a separator of thousands", "write it without the comma")
        }
        Some(_) => ("is not an integer", "scale the weights to whole numbers"),
    }
}
