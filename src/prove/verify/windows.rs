//! Lists what a node of a ring or a chain does between any two neighbors.

use hashbrown::HashMap;

use super::Prover;
use super::goal::Goal;
use super::locality::Locality;
use crate::error::{Error, Result};
use crate::model::{Evaluator, Scratch, System, Value};
use crate::network::Node;
use crate::sort;

const MAX_STATES: u64 = 40;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Place {
    /// Beyond the end of a chain.
    Outside,
    First,
    Inner,
    Last,
}

/// A node's place, and the number of its state among those of that place.
pub type State = (Place, u8);
pub const NOBODY: State = (Place::Outside, 0);

/// A node's state before and after a step, and whether it moves.
pub type Change = ([State; 2], bool);

/// What a node does between two neighbors.
pub struct Window {
    pub results: Vec<State>,
    /// Its term in each counter of the goal.
    pub terms: Vec<Value>,
}

pub struct Windows {
    pub is_ring: bool,
    pub goal: Goal,
    pub windows: HashMap<[State; 3], Window>,
    /// What some node can do in a step, including nothing.
    pub changes: Vec<Change>,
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

impl Windows {
    /// Fails if a rule or the goal can stop with an error. It also fails if a node sees more than its window.
    pub fn new(prover: &Prover, is_ring: bool) -> Result<Self> {
        Locality::of(prover.template, prover.claim.networks)?;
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
        let mut all =
            Self { is_ring, goal: Goal::of(system)?, windows: HashMap::new(), changes: Vec::new() };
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
                let mut results = Vec::new();
                let mut evaluator = Evaluator::new(system, &configuration, scratch);
                for action in evaluator.enabled_actions(node)?.iter() {
                    evaluator.for_each_way(node, action, |effect, _| {
                        results.push(read(system, node, &effect.own));
                        true
                    })?;
                }
                let terms = all
                    .goal
                    .counters
                    .iter()
                    .map(|it| it.term(system, &configuration, node, scratch))
                    .collect::<Result<_>>()?;
                all.changes.push(([window[1]; 2], false));
                all.changes.extend(results.iter().map(|&after| ([window[1], after], true)));
                all.windows.insert(window, Window { results, terms });
            }
        }
        Ok(Self { changes: sort::distinct(all.changes), ..all })
    }
}
