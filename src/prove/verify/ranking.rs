//! Checks a ranking against the automaton of steps.
//!
//! A *ranking* gives each letter a weight a, and a weight b that is multiplied by the node's position. Two
//! numbers g and h for each vertex show that the sum of the weights never rises in a step. On each edge:
//!
//! - b(after) − b(before) + g(head) − g(tail) = 0, so the second weights change by the sum of g along the path;
//! - a(after) − a(before) + g(head) + h(head) − h(tail) ≤ 0, which adds up to the change of the whole sum.
//!
//! A step with an edge on which this is negative lowers the ranking, so no loop has it. Those edges are dropped.
//! If no path is left after the last ranking, there is no loop.

use super::automaton::{Steps, Vertex};
use super::inequalities::{Sum, Unknowns, Values, evaluate, simplified};
use super::rejected;
use crate::error::Result;

/// The conditions on a ranking, one of each kind for each edge.
pub struct Conditions {
    pub unknowns: Unknowns,
    pub at_most_zero: Vec<Sum>,
    pub zero: Vec<Sum>,
}

impl Steps {
    pub fn conditions(&self) -> Conditions {
        let mut all = Conditions {
            unknowns: Unknowns::default(),
            at_most_zero: Vec::new(),
            zero: Vec::new(),
        };
        for edge in &self.edges {
            let [tail, head] =
                [edge.tail, edge.head].map(|end| end.map(|vertex| &self.vertices[vertex]));
            let [before, after] = [0, 1].map(|time| tail.map(|it| it.letter(edge.right, time)));
            let [tail, head] = [tail, head].map(|end| end.map(Vertex::name));
            let mut sum = |terms: &[(&str, &Option<String>, i64)]| {
                let named = terms.iter().filter_map(|&(kind, of, times)| {
                    Some((all.unknowns.named(format!("{kind} {}", of.as_ref()?)), times))
                });
                simplified(named.collect())
            };
            all.zero.push(sum(&[
                ("b", &after, 1),
                ("b", &before, -1),
                ("g", &head, 1),
                ("g", &tail, -1),
            ]));
            all.at_most_zero.push(sum(&[
                ("a", &after, 1),
                ("a", &before, -1),
                ("g", &head, 1),
                ("h", &head, 1),
                ("h", &tail, -1),
            ]));
        }
        all
    }

    /// Drops the steps that lower the ranking. Fails unless it is shown that no step raises it.
    pub fn drop_falling(&mut self, ranking: &Values) -> Result<()> {
        let Conditions { unknowns, at_most_zero, zero } = self.conditions();
        let values = unknowns.read(ranking);
        let changes: Vec<i128> = at_most_zero.iter().map(|sum| evaluate(sum, &values)).collect();
        if changes.iter().any(|&change| change > 0)
            || zero.iter().any(|sum| evaluate(sum, &values) != 0)
        {
            return Err(rejected("a step may raise one of its rankings"));
        }
        let mut changes = changes.into_iter();
        self.edges.retain(|_| changes.next() == Some(0));
        self.trim();
        Ok(())
    }
}
