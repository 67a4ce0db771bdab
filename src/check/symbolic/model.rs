//! The moves of each node, as a relation between its neighborhood and its own next state.

use std::sync::{Arc, Mutex};

use hashbrown::HashMap;

use super::circuit::Circuit;
use super::diagram::{Bdd, Level, Store};
use super::encoding::{Encoding, Time};
use super::relation::{Relation, Steps};
use crate::check::tuning::Tuning;
use crate::error::Result;
use crate::lower::{Factor, Lowering, Way};
use crate::network::Node;
use crate::schedule::Daemon;

/// The most combinations of choices and random outcomes that one action may have.
const MAX_WAYS: usize = 4_096;

/// The diagrams of one node.
#[derive(Clone)]
pub struct Process {
    pub enabled: Bdd,
    /// Relates the current state of the neighborhood to the node's next state. There are no moves
    /// where `fails` holds.
    pub moves: Bdd,
    /// The configurations in which one of the node's guards or enabled actions stops with an error.
    pub fails: Bdd,
    /// The first level that the node reads or writes.
    pub top: Level,
}

pub struct Model {
    pub encoding: Arc<Encoding>,
    pub daemon: Daemon,
    pub tuning: Tuning,
    /// By node.
    pub processes: Vec<Process>,
    pub(super) relations: Mutex<HashMap<Steps, Arc<Relation>>>,
}

impl Model {
    pub fn new(encoding: Arc<Encoding>, daemon: Daemon, tuning: Tuning) -> Result<Self> {
        let progress = encoding.store.progress();
        let network = encoding.system.network();
        progress.begin("building diagrams of the moves", network.len() as u64);
        let processes = encoding.lower(|lowering, circuit| {
            let process = |node| {
                progress.advance(1).and_then(|()| process(&encoding, node, lowering, circuit))
            };
            network.nodes().map(process).collect()
        })?;
        Ok(Self { encoding, daemon, tuning, processes, relations: Mutex::default() })
    }

    pub fn under(&self, daemon: Daemon) -> Self {
        let encoding = Arc::clone(&self.encoding);
        let processes = self.processes.clone();
        Self { encoding, daemon, tuning: self.tuning, processes, relations: Mutex::default() }
    }

    pub fn store(&self) -> &Store {
        &self.encoding.store
    }

    /// Returns the configurations in which none of these nodes is enabled.
    pub fn at_rest(&self, nodes: &[Node]) -> Result<Bdd> {
        self.store().all(nodes.iter().map(|&node| Ok(self.processes[node].enabled.not())))
    }

    pub fn require_moves_defined(&self, among: &Bdd) -> Result<()> {
        Node::enumerate(&self.processes).try_for_each(|(node, process)| {
            self.encoding.require_no_error(&process.fails.and(among)?, |evaluator| {
                let actions = evaluator.enabled_actions(node)?;
                actions.iter().try_for_each(|it| evaluator.for_each_way(node, it, |_, _| true))
            })
        })
    }
}

fn process<'t>(
    encoding: &Encoding,
    node: Node,
    lowering: &mut Lowering<'_, 't>,
    circuit: &mut Circuit<'_, 't>,
) -> Result<Process> {
    let store = &encoding.store;
    let system = &encoding.system;
    let [mut enabled, mut moves, mut fails] = [false; 3].map(|it| store.constant(it));
    lowering.set_node(node);
    for action in system.action_ids() {
        let rule = lowering.rule(action)?;
        let guard = circuit.truth(rule.guard.value)?;
        (enabled, fails) = (enabled.or(&guard)?, fails.or(&circuit.truth(rule.guard.fails)?)?);
        if guard.is_empty() {
            continue;
        }
        for way in rule.ways(MAX_WAYS)? {
            let mut possible = guard.clone();
            for factor in &way.factors {
                possible = possible.and(&match factor {
                    Factor::Share { present, .. } => circuit.truth(*present)?,
                    Factor::Side { heads, probability, reached } => {
                        let sides = circuit.sides(probability)?;
                        let undefined = sides[0].or(&sides[1])?.not();
                        let is_tossed = possible.and(&circuit.truth(*reached)?)?;
                        fails = fails.or(&is_tossed.and(&undefined)?)?;
                        sides[usize::from(*heads)].or(&undefined)?
                    }
                })?;
            }
            fails = fails.or(&possible.and(&circuit.truth(way.fails)?)?)?;
            moves = moves.or(&possible.and(&result(encoding, node, &way, circuit)?)?)?;
        }
    }
    let moves = moves.minus(&fails)?;
    let top = moves.level().min(enabled.level()).min(encoding.blocks[node].levels.start);
    Ok(Process { enabled, moves, fails, top })
}

/// Returns the node's next state after `way`.
fn result<'t>(
    encoding: &Encoding,
    node: Node,
    way: &Way<'t>,
    circuit: &mut Circuit<'_, 't>,
) -> Result<Bdd> {
    let store = &encoding.store;
    let system = &encoding.system;
    store.all(system.cell_ids().map(|cell| {
        let update = way.updates.iter().find(|(assigned, _)| *assigned == cell);
        let position = match update {
            Some((_, value)) => circuit.word(value.position_in(system.domain(node, cell)))?,
            None => encoding.position(node, cell)?,
        };
        encoding.code(node, cell, Time::Next)?.equals(store, &position)
    }))
}
