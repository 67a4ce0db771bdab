//! The weights of edges, kept as written: only an algorithm that reads one needs it to be an integer.

use std::fmt::Display;
use std::sync::Arc;

use super::Node;
use crate::error::{Error, Result};
use crate::lang::typed::Value;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Weight {
    /// The earlier node first.
    ends: (Node, Node),
    written: Arc<str>,
}

impl Weight {
    pub fn new(a: u32, b: u32, written: Arc<str>) -> Self {
        Self { ends: (a.min(b).into(), a.max(b).into()), written }
    }
}

/// In order of their ends, without repeats.
#[derive(Debug, Default)]
pub struct Weights(Vec<Weight>);

impl Weights {
    pub fn new(mut weights: Vec<Weight>) -> Self {
        weights.sort_unstable();
        weights.dedup();
        Self(weights)
    }

    pub fn all(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(|weight| &*weight.written)
    }

    /// Refuses a weight that is no integer, and an edge with two.
    pub fn require_integers<S: Display>(&self, name: impl Fn(Node) -> S) -> Result<()> {
        for same in self.0.chunk_by(|a, b| a.ends == b.ends) {
            let first = &same[0].written;
            let (a, b) = same[0].ends;
            let other = same.iter().find(|it| integer(&it.written) != integer(first));
            let (problem, help) = match (integer(first), other) {
                (None, _) => (
                    format!("the weight `{first}`, which is no integer"),
                    "scale the weights to whole numbers",
                ),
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

    /// The weight of an edge, where `require_integers` has passed.
    pub fn integer(&self, a: Node, b: Node) -> Value {
        self.between(a, b).next().and_then(integer).unwrap_or(1)
    }

    /// The least and the greatest that `integer` can give.
    pub fn bounds(&self) -> (Value, Value) {
        self.all().filter_map(integer).fold((1, 1), |(low, high), it| (low.min(it), high.max(it)))
    }

    /// What was written for the edge from `a` to `b`: nothing, which stands for 1, or one weight,
    /// or several if the edge was listed again with another.
    pub fn between(&self, a: Node, b: Node) -> impl Iterator<Item = &str> {
        let ends = (a.min(b), a.max(b));
        let rest = &self.0[self.0.partition_point(|weight| weight.ends < ends)..];
        rest.iter().take_while(move |weight| weight.ends == ends).map(|weight| &*weight.written)
    }
}

/// Some programs write every number with a fraction.
fn integer(written: &str) -> Option<Value> {
    let (whole, fraction) = written.trim().split_once('.').unwrap_or((written.trim(), ""));
    whole.parse().ok().filter(|_| fraction.bytes().all(|digit| digit == b'0'))
}
