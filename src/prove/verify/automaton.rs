//! Describes the steps of all rings, or of all chains, by one finite graph.
//!
//! An automaton reads a configuration from the first node to the last. It remembers the last two states, the
//! counters of the goal so far and, on a ring, the states of the first and the last node. What it knows at a node,
//! with the next node's state, is that node's *letter*. To read a step, it reads the configurations before and
//! after side by side. So each step, on any number of nodes, is a path from a source to a sink.

use hashbrown::HashMap;

use super::Prover;
use super::windows::{Change, NOBODY, Place, Windows};
use crate::error::{Error, Result};
use crate::model::Value;

/// Smaller rings and chains have windows that the others lack, and are checked directly.
pub const FEWEST_NODES: usize = 4;
const MAX_EDGES: usize = 2_000_000;
const BYTES_OF_AN_EDGE: usize = 100;
const BYTES_OF_A_VERTEX: usize = 400;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Vertex {
    /// On a ring, the last node and the first.
    pub ends: [Change; 2],
    pub left: Change,
    pub here: Change,
    /// The counters before the node `here`, before and after the step.
    pub counts: [Vec<Value>; 2],
    pub has_mover: bool,
}

/// Says which steps are wanted, given whether a node moves, and whether the configurations before and after are legitimate.
type Wanted = fn(bool, [bool; 2]) -> bool;

impl Windows {
    /// Returns the steps between illegitimate configurations. Fails if there is a deadlock, or if closure fails.
    pub fn steps(&self, prover: &Prover) -> Result<Steps> {
        let defects: [(bool, Wanted, &str); 2] = [
            (true, |_, [before, _]| !before, "has a deadlock"),
            (
                false,
                |moves, [before, after]| moves && before && !after,
                "has a step that leaves the legitimate set",
            ),
        ];
        for (is_at_rest, wanted, defect) in defects {
            if !self.graph(prover, is_at_rest, wanted)?.is_empty() {
                let shape = if self.is_ring { "ring" } else { "chain" };
                return Err(Error::new(format!(
                    "some {shape} of {FEWEST_NODES} or more nodes {defect}"
                )));
            }
        }
        self.graph(prover, false, |moves, [before, after]| moves && !before && !after)
    }

    fn changes_at(&self, place: Place) -> impl Iterator<Item = Change> {
        let nobody = (place == Place::Outside).then_some(([NOBODY; 2], false));
        self.changes.iter().copied().filter(move |([before, _], _)| before.0 == place).chain(nobody)
    }

    /// Returns what the node after `vertex.here` may do.
    fn ahead(&self, Vertex { ends: [last, first], left, here, .. }: &Vertex) -> Vec<Change> {
        match (left.0[0].0, here.0[0].0) {
            (_, Place::Last | Place::Outside) => vec![*first],
            (Place::First, Place::Inner) | (_, Place::First) => {
                self.changes_at(Place::Inner).collect()
            }
            (_, Place::Inner) if self.is_ring => {
                self.changes_at(Place::Inner).chain([*last]).collect()
            }
            (_, Place::Inner) => {
                self.changes_at(Place::Inner).chain(self.changes_at(Place::Last)).collect()
            }
        }
    }

    /// Reads one more node. Returns `None` if the node or the daemon cannot do what the vertex says.
    fn advance(
        &self,
        prover: &Prover,
        is_at_rest: bool,
        vertex: &Vertex,
        right: Change,
    ) -> Option<Vertex> {
        let daemon = prover.claim.daemon;
        let &Vertex { ends, left, here, has_mover, .. } = vertex;
        let windows =
            [0, 1].map(|time| &self.windows[&[left.0[time], here.0[time], right.0[time]]]);
        let is_allowed = match here {
            ([_, after], true) => {
                let is_excluded =
                    (daemon.moves_one() && has_mover) || (daemon.avoids_conflicts() && left.1);
                windows[0].results.contains(&after) && !is_at_rest && !is_excluded
            }
            (_, false) => windows[0].results.is_empty() || !(is_at_rest || daemon.moves_all()),
        };
        let counts = [0, 1].map(|time| {
            let added =
                vertex.counts[time].iter().zip(&windows[time].terms).zip(&self.goal.counters);
            added.map(|((count, term), counter)| counter.cap.min(count + term)).collect()
        });
        is_allowed.then_some(Vertex {
            ends,
            left: here,
            here: right,
            counts,
            has_mover: has_mover || here.1,
        })
    }

    /// Builds the graph whose paths are the wanted steps or, with `is_at_rest`, the wanted terminal configurations.
    fn graph(&self, prover: &Prover, is_at_rest: bool, wanted: Wanted) -> Result<Steps> {
        prover.progress.begin("building the automaton", 0);
        let nobody = ([NOBODY; 2], false);
        let mut vertices = Vec::new();
        for left in self.changes_at(if self.is_ring { Place::Last } else { Place::Outside }) {
            for here in self.changes_at(Place::First) {
                let counts = [0, 1].map(|_| vec![0; self.goal.counters.len()]);
                vertices.push(Vertex {
                    ends: [left, if self.is_ring { here } else { nobody }],
                    left,
                    here,
                    counts,
                    has_mover: false,
                });
            }
        }
        let mut numbers: HashMap<Vertex, usize> = vertices.iter().cloned().zip(0..).collect();
        let mut edges: Vec<Edge> = (0..vertices.len())
            .map(|head| Edge { tail: None, head: Some(head), right: nobody })
            .collect();
        let mut tail = 0;
        while let Some(vertex) = vertices.get(tail).cloned() {
            for right in self.ahead(&vertex) {
                let Some(next) = self.advance(prover, is_at_rest, &vertex, right) else { continue };
                if vertex.here.0[0].0 != Place::Last {
                    let head = *numbers.entry(next.clone()).or_insert(vertices.len());
                    vertices.extend((head == vertices.len()).then_some(next));
                    edges.push(Edge { tail: Some(tail), head: Some(head), right });
                } else if wanted(
                    next.has_mover,
                    [0, 1].map(|time| self.goal.holds(&next.counts[time])),
                ) {
                    edges.push(Edge { tail: Some(tail), head: None, right });
                }
            }
            prover.require_memory(
                edges.len() * BYTES_OF_AN_EDGE + vertices.len() * BYTES_OF_A_VERTEX,
                "the automaton",
            )?;
            if edges.len() > MAX_EDGES {
                return Err(Error::limit("the automaton that reads a step is too large")
                    .help("narrow the domains, or use the central daemon"));
            }
            tail += 1;
            prover.progress.advance(1)?;
        }
        let mut steps = Steps { vertices, edges };
        steps.trim();
        Ok(steps)
    }
}

/// An edge without a tail begins at the source, and one without a head ends at the sink.
pub struct Edge {
    pub tail: Option<usize>,
    pub head: Option<usize>,
    pub right: Change,
}

/// Each edge lies on a path from the source to the sink.
pub struct Steps {
    pub vertices: Vec<Vertex>,
    pub edges: Vec<Edge>,
}

impl Steps {
    pub fn is_empty(&self) -> bool {
        self.edges.is_empty()
    }

    /// Drops the edges that lie on no path from the source to the sink.
    pub fn trim(&mut self) {
        for is_forward in [true, false] {
            let ends = |edge: &Edge| {
                if is_forward { (edge.tail, edge.head) } else { (edge.head, edge.tail) }
            };
            let mut onward = HashMap::<Option<usize>, Vec<usize>>::new();
            self.edges
                .iter()
                .map(ends)
                .for_each(|(from, to)| onward.entry(from).or_default().extend(to));
            let mut is_reached = vec![false; self.vertices.len()];
            let mut waiting = onward.remove(&None).unwrap_or_default();
            while let Some(vertex) = waiting.pop() {
                is_reached[vertex] = true;
                waiting.extend(onward.remove(&Some(vertex)).unwrap_or_default());
            }
            self.edges.retain(|edge| ends(edge).0.is_none_or(|from| is_reached[from]));
        }
    }
}
