//! Describes the steps of all rings, or of all chains, by one finite graph, and checks rankings against it.
//!
//! An automaton reads a configuration from the first node to the last. It remembers the last two states, the
//! counters of the goal so far and, on a ring, the states of the first and the last node. What it knows at a node,
//! with the next node's state, is that node's *letter*. To read a step, it reads the configurations before and
//! after side by side. So each step, on any number of nodes, is a path from a source to a sink.
//!
//! A *ranking* gives each letter a weight a, and a weight b that is multiplied by the node's position. Two
//! numbers g and h for each vertex show that the sum of the weights never rises in a step. On each edge:
//!
//! - b(after) − b(before) + g(head) − g(tail) = 0, so the second weights change by the sum of g along the path;
//! - a(after) − a(before) + g(head) + h(head) − h(tail) ≤ 0, which adds up to the change of the whole sum.
//!
//! A step with an edge on which this is negative lowers the ranking, so no loop has it. Those edges are dropped.
//! If no path is left after the last ranking, there is no loop.

use std::collections::BTreeSet;

use hashbrown::HashMap;

use super::goal::Goal;
use super::inequalities::{Sum, Unknowns, Values, evaluate, simplified};
use super::locality::Locality;
use super::{Prover, rejected};
use crate::error::{Error, Result};
use crate::model::{Evaluator, Scratch, System, Value};
use crate::network::Node;

/// Smaller rings and chains have windows that the others lack, and are checked directly.
pub const FEWEST_NODES: usize = 4;
const MAX_STATES: u64 = 40;
const MAX_EDGES: usize = 2_000_000;
const BYTES_OF_AN_EDGE: u64 = 100;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Place {
    /// Beyond the end of a chain.
    Outside,
    First,
    Inner,
    Last,
}

/// A node's place, and the number of its state among those of that place.
type State = (Place, u8);
const NOBODY: State = (Place::Outside, 0);

/// A node's state before and after a step, and whether it moves.
type Change = ([State; 2], bool);

/// What a node does between two neighbors.
struct Window {
    results: BTreeSet<State>,
    /// Its term in each counter of the goal.
    terms: Vec<Value>,
}

pub struct Windows {
    is_ring: bool,
    goal: Goal,
    windows: HashMap<[State; 3], Window>,
    /// What some node can do in a step, including nothing.
    changes: BTreeSet<Change>,
}

/// The places on five nodes, which have every window of a longer ring or chain.
const PLACES: [Place; 5] = [Place::First, Place::Inner, Place::Inner, Place::Inner, Place::Last];

fn count_states(system: &System, node: Node) -> u64 {
    system
        .cell_ids()
        .fold(1, |count: u64, cell| count.saturating_mul(system.domain(node, cell).len()))
}

/// A state is numbered by the positions of its values in their domains. For a pointer, that is its port.
fn write(system: &System, node: Node, (_, number): State, configuration: &mut [Value]) {
    let mut rest = u64::from(number);
    for cell in system.cell_ids() {
        let domain = system.domain(node, cell);
        configuration[system.layout().place(node, cell)] = domain.get(rest % domain.len());
        rest /= domain.len();
    }
}

fn read(system: &System, node: Node, cells: &[Value]) -> State {
    let number = system.cell_ids().rev().fold(0, |number, cell| {
        let domain = system.domain(node, cell);
        number * domain.len() + domain.position(cells[cell]).unwrap_or_default()
    });
    (PLACES[node], number as u8)
}

#[derive(Clone, PartialEq, Eq, Hash)]
struct Vertex {
    /// On a ring, the last node and the first.
    ends: [Change; 2],
    left: Change,
    here: Change,
    /// The counters before the node `here`, before and after the step.
    counts: [Vec<Value>; 2],
    has_mover: bool,
}

/// Says which steps are wanted, given whether a node moves, and whether the configurations before and after are legitimate.
type Wanted = fn(bool, [bool; 2]) -> bool;

impl Windows {
    /// Fails if a rule or the goal can stop with an error. `Locality` is the evidence that windows are enough.
    pub fn new(prover: &Prover, _: &Locality, is_ring: bool) -> Result<Self> {
        let system = &prover.template.system_on(prover.claim.networks.example(PLACES.len())?)?;
        if system.network().nodes().any(|node| count_states(system, node) > MAX_STATES) {
            return Err(Error::limit(format!(
                "a ranking takes at most {MAX_STATES} states of a node"
            ))
            .help("narrow the domains"));
        }
        let states = |node: Option<Node>| match node {
            Some(node) => {
                (0..count_states(system, node) as u8).map(|number| (PLACES[node], number)).collect()
            }
            None => vec![NOBODY],
        };
        let mut all = Self {
            is_ring,
            goal: Goal::of(system)?,
            windows: HashMap::new(),
            changes: BTreeSet::new(),
        };
        let mut configuration = system.random_configuration(0);
        let scratch = &mut Scratch::default();
        for node in system.network().nodes() {
            let nodes = [system.network().pred(node), Some(node), system.network().succ(node)];
            let [lefts, own, rights]: [Vec<State>; 3] = nodes.map(states);
            let pairs = lefts.iter().flat_map(|&left| own.iter().map(move |&here| (left, here)));
            for window in
                pairs.flat_map(|(left, here)| rights.iter().map(move |&right| [left, here, right]))
            {
                prover.progress.proceed()?;
                for (node, state) in nodes.into_iter().zip(window) {
                    node.into_iter()
                        .for_each(|node| write(system, node, state, &mut configuration));
                }
                let mut results = BTreeSet::new();
                let mut evaluator = Evaluator::new(system, &configuration, scratch);
                for action in evaluator.enabled_actions(node)?.iter() {
                    evaluator.for_each_way(node, action, |effect, _| {
                        results.insert(read(system, node, &effect.own));
                        true
                    })?;
                }
                let terms = all
                    .goal
                    .counters
                    .iter()
                    .map(|it| it.term(system, &configuration, node, scratch))
                    .collect::<Result<_>>()?;
                all.changes.insert(([window[1]; 2], false));
                all.changes.extend(results.iter().map(|&after| ([window[1], after], true)));
                all.windows.insert(window, Window { results, terms });
            }
        }
        Ok(all)
    }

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
            if edges.len() > MAX_EDGES || edges.len() as u64 * BYTES_OF_AN_EDGE > prover.memory {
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
struct Edge {
    tail: Option<usize>,
    head: Option<usize>,
    right: Change,
}

/// Each edge lies on a path from the source to the sink.
pub struct Steps {
    vertices: Vec<Vertex>,
    edges: Vec<Edge>,
}

/// The conditions on a ranking, one of each kind for each edge.
pub struct Conditions {
    pub unknowns: Unknowns,
    pub at_most_zero: Vec<Sum>,
    pub zero: Vec<Sum>,
}

fn state_name((place, number): State) -> String {
    match place {
        Place::Outside => "-".to_owned(),
        Place::First => format!("F{number}"),
        Place::Inner => number.to_string(),
        Place::Last => format!("L{number}"),
    }
}

impl Vertex {
    fn name(&self) -> String {
        let change = |([before, after], moves): Change| {
            state_name(before)
                + &if moves { format!(">{}", state_name(after)) } else { String::new() }
        };
        let changes = [self.ends[0], self.ends[1], self.left, self.here].map(change).join(" ");
        format!("{changes} {:?} {}", self.counts, self.has_mover)
    }

    fn letter(&self, right: Change, time: usize) -> String {
        let states = [self.ends[0], self.ends[1], self.left, self.here, right]
            .map(|(states, _)| state_name(states[time]));
        format!("{} {:?}", states.join(" "), self.counts[time])
    }
}

impl Steps {
    pub fn is_empty(&self) -> bool {
        self.edges.is_empty()
    }

    /// Drops the edges that lie on no path from the source to the sink.
    fn trim(&mut self) {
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
