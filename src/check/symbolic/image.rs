//! The configurations one step before or after a set.

use std::sync::{Arc, PoisonError};

use super::diagram::{Bdd, Store, Substitution};
use super::encoding::{Block, Time};
use super::model::Model;
use crate::error::Result;
use crate::network::Node;
use crate::schedule::Daemon;

/// A relation is kept as a conjunction of clusters of about this many nodes. Tests keep them small,
/// so that small cases come to both ways.
const CLUSTER_SIZE: usize = if cfg!(test) { 40 } else { 100_000 };
const MAX_KEPT_RELATIONS: usize = 8;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Backward,
    Forward,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Required {
    /// Standing still counts as a step.
    Nobody,
    Somebody,
    Node(Node),
}

/// The steps of the daemon in which only `movers` move.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Steps {
    /// In the diagrams' order.
    pub movers: Vec<Node>,
    pub required: Required,
}

impl Steps {
    pub fn alone(node: Node) -> Self {
        Self { movers: vec![node], required: Required::Node(node) }
    }
}

#[derive(Clone)]
struct Cluster {
    relation: Bdd,
    /// By `Direction`, the variables that no later cluster needs.
    finished: [Bdd; 2],
}

#[derive(Clone)]
pub struct Relation {
    clusters: Vec<Cluster>,
    /// By `Direction`: primes the movers' variables, or takes the primes off.
    renamings: Arc<[Substitution; 2]>,
}

impl Relation {
    pub fn image(&self, store: &Store, direction: Direction, set: &Bdd) -> Result<Bdd> {
        let through = |set: Bdd| {
            self.clusters.iter().try_fold(set, |set, Cluster { relation, finished }| {
                store.checkpoint()?;
                set.and_exists(relation, &finished[direction as usize])
            })
        };
        let renaming = &self.renamings[direction as usize];
        match direction {
            Direction::Backward => through(set.substituted(renaming)?),
            Direction::Forward => through(set.clone())?.substituted(renaming),
        }
    }

    /// Only its steps from `source`, for going backward.
    pub fn leaving(&self, source: &Bdd) -> Result<Self> {
        let mut fewer = self.clone();
        if let Some(cluster) = fewer.clusters.last_mut() {
            cluster.relation = cluster.relation.and(source)?;
        }
        Ok(fewer)
    }
}

impl Model {
    /// Backward, ∃ x'. moves(x, x') ∧ set(x'), where only the node's own variables are primed.
    pub fn image_of_move(&self, node: Node, direction: Direction, set: &Bdd) -> Result<Bdd> {
        let Block { variables: [now, next], stays, .. } = &self.encoding.blocks[node];
        let moves = &self.processes[node].moves;
        // A product with `stays` renames, and unlike a substitution costs nothing for other levels.
        match direction {
            Direction::Backward => set.and_exists(stays, now)?.and_exists(moves, next),
            Direction::Forward => set.and_exists(moves, now)?.and_exists(stays, next),
        }
    }

    pub fn all_steps(&self) -> Steps {
        Steps { movers: self.encoding.order.clone(), required: Required::Somebody }
    }

    /// The node that moves in each of these steps, if no other can move with it.
    pub fn lone_mover(&self, steps: &Steps) -> Option<Node> {
        let Required::Node(node) = steps.required else { return None };
        let is_alone = match self.daemon {
            Daemon::Central => true,
            Daemon::Distributed | Daemon::LocallyCentral => steps.movers.len() == 1,
            Daemon::Synchronous => false,
        };
        is_alone.then_some(node)
    }

    pub fn before(&self, steps: &Steps, set: &Bdd) -> Result<Bdd> {
        if self.daemon == Daemon::Synchronous || steps.required == Required::Somebody {
            return self.image(steps, Direction::Backward, set);
        }
        // A node that the set does not read may as well stay.
        let read =
            if self.daemon == Daemon::Central { Vec::new() } else { self.encoding.nodes_in(set) };
        let matters = |node: &Node| steps.required == Required::Node(*node) || read.contains(node);
        let movers = steps.movers.iter().copied().filter(matters).collect();
        self.image(&Steps { movers, required: steps.required }, Direction::Backward, set)
    }

    pub fn image(&self, steps: &Steps, direction: Direction, set: &Bdd) -> Result<Bdd> {
        self.store().checkpoint()?;
        if set.is_empty() {
            return Ok(set.clone());
        }
        if let Some(node) = self.lone_mover(steps) {
            return self.image_of_move(node, direction, set);
        }
        self.relation(steps)?.image(self.store(), direction, set)
    }

    pub fn relation(&self, steps: &Steps) -> Result<Arc<Relation>> {
        let mut kept = self.relations.lock().unwrap_or_else(PoisonError::into_inner);
        if !kept.contains_key(steps) {
            if kept.len() >= MAX_KEPT_RELATIONS {
                kept.retain(|known, _| {
                    known.movers.len() == self.processes.len()
                        && !matches!(known.required, Required::Node(_))
                });
            }
            kept.insert(steps.clone(), self.build_relation(steps)?.into());
        }
        Ok(Arc::clone(&kept[steps]))
    }

    /// Which sets of movers the daemon may pick, over the variables that say who moves. What it
    /// asks of nodes that may not move is over their state.
    fn permitted(&self, Steps { movers, required }: &Steps) -> Result<Bdd> {
        let store = self.store();
        let network = self.encoding.system.network();
        let flag = |node: Node| &self.encoding.blocks[node].moves;
        let mut none = store.constant(true);
        let mut one = store.constant(false);
        for &node in movers.iter().rev() {
            (one, none) = (flag(node).ite(&none, &one)?, none.minus(flag(node))?);
        }
        let picks = match self.daemon {
            Daemon::Central => one.or(&none)?,
            Daemon::Distributed => store.constant(true),
            Daemon::LocallyCentral => {
                let inside =
                    network.edges().filter(|(a, b)| movers.contains(a) && movers.contains(b));
                store.all(inside.map(|(a, b)| Ok(flag(a).and(flag(b))?.not())))?
            }
            Daemon::Synchronous => self
                .at_rest(&network.nodes().filter(|it| !movers.contains(it)).collect::<Vec<_>>())?,
        };
        match *required {
            Required::Nobody => Ok(picks),
            Required::Somebody => picks.minus(&none),
            Required::Node(node) => picks.and(flag(node)),
        }
    }

    fn build_relation(&self, steps: &Steps) -> Result<Relation> {
        let store = self.store();
        let blocks = &self.encoding.blocks;
        let of = |nodes: &[Node], part: &dyn Fn(&Block) -> &Bdd| {
            store.all(nodes.iter().map(|&node| Ok(part(&blocks[node]).clone())))
        };
        let mut parts = vec![(self.permitted(steps)?, Vec::new())];
        for &node in steps.movers.iter().rev() {
            let block = &blocks[node];
            let process = &self.processes[node];
            let rests = match self.daemon {
                Daemon::Synchronous => block.stays.minus(&process.enabled)?,
                _ => block.stays.clone(),
            };
            let own = block.moves.ite(&process.moves, &rests)?;
            store.checkpoint()?;
            let (relation, nodes) = parts.last_mut().expect("there is a first");
            if relation.size() > CLUSTER_SIZE {
                parts.push((own, vec![node]));
            } else {
                nodes.push(node);
                *relation = relation.and(&own)?;
            }
        }
        // Only the first cluster reads whether another's nodes move, so it can drop its own at once.
        parts[0].0 = parts[0].0.exists(&of(&parts[0].1, &|block| &block.moves)?)?;
        let mut clusters = Vec::new();
        let mut unread = steps.movers.clone();
        for (place, (relation, nodes)) in parts.into_iter().enumerate().rev() {
            let read = self.encoding.nodes_in(&relation);
            let is_last_read = |node: &mut Node| place == 0 || read.contains(node);
            let last_read: Vec<Node> = unread.extract_if(.., is_last_read).collect();
            let flags = of(if place == 0 { &[] } else { &nodes }, &|block| &block.moves)?;
            let finished = [
                flags.and(&of(&nodes, &|block| &block.variables[Time::Next as usize])?)?,
                flags.and(&of(&last_read, &|block| &block.variables[Time::Now as usize])?)?,
            ];
            clusters.insert(0, Cluster { relation, finished });
        }
        let renaming = |[from, to]: [Time; 2]| {
            let levels = steps
                .movers
                .iter()
                .flat_map(|&node| blocks[node].levels.clone().skip(1).step_by(2));
            let pairs =
                levels.map(|level| Ok((level + from as u32, store.variable(level + to as u32)?)));
            pairs.collect::<Result<_>>().map(Substitution::new)
        };
        let renamings =
            [renaming([Time::Now, Time::Next])?, renaming([Time::Next, Time::Now])?].into();
        Ok(Relation { clusters, renamings })
    }
}
