//! Computes the configurations one step before or after a set.

use std::sync::{Arc, PoisonError};

use super::diagram::Bdd;
use super::encoding::{Block, Time};
use super::model::Model;
use super::relation::{Cluster, Direction, Relation, Required, Steps};
use crate::error::Result;
use crate::network::Node;
use crate::schedule::SetSize;

const MAX_KEPT_RELATIONS: usize = 8;

impl Model {
    /// Returns the image under the moves of one node. Backward, that is ∃ x'. moves(x, x') ∧
    /// set(x'), where x' is the next state of that node alone.
    pub fn image_of_move(&self, node: Node, direction: Direction, set: &Bdd) -> Result<Bdd> {
        let Block { variables: [now, next], stays, .. } = &self.encoding.blocks[node];
        let moves = &self.processes[node].moves;
        // The product with `stays` renames the node's variables. Unlike a substitution, it costs
        // nothing for the other levels.
        match direction {
            Direction::Backward => set.and_exists(stays, now)?.and_exists(moves, next),
            Direction::Forward => set.and_exists(moves, now)?.and_exists(stays, next),
        }
    }

    pub fn all_steps(&self) -> Steps {
        Steps { movers: self.encoding.order.clone(), required: Required::Somebody }
    }

    /// Returns the node that moves in each of these steps, if no other node can move with it.
    pub fn lone_mover(&self, steps: &Steps) -> Option<Node> {
        let Required::Node(node) = steps.required else { return None };
        let is_alone = match self.daemon.size() {
            SetSize::One => true,
            SetSize::Any => steps.movers.len() == 1,
            SetSize::All => false,
        };
        is_alone.then_some(node)
    }

    /// Returns the configurations that have one of these steps into `set`.
    pub fn before(&self, steps: &Steps, set: &Bdd) -> Result<Bdd> {
        if self.daemon.moves_all() || steps.required == Required::Somebody {
            return self.image(steps, Direction::Backward, set);
        }
        // If the set does not depend on a node, that node need not move to enter the set.
        let read = if self.daemon.moves_one() { Vec::new() } else { self.encoding.nodes_in(set) };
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

    /// Returns the sets of movers that the daemon may pick, as a function of the variables that say
    /// who moves. Under the synchronous daemon it also requires that no other node is enabled.
    pub fn permitted(&self, Steps { movers, required }: &Steps) -> Result<Bdd> {
        let store = self.store();
        let network = self.encoding.system.network();
        let flag = |node: Node| &self.encoding.blocks[node].moves;
        let mut none = store.constant(true);
        let mut one = store.constant(false);
        for &node in movers.iter().rev() {
            (one, none) = (flag(node).ite(&none, &one)?, none.minus(flag(node))?);
        }
        let picks = match self.daemon.size() {
            SetSize::One => one.or(&none)?,
            SetSize::Any if !self.daemon.avoids_conflicts() => store.constant(true),
            SetSize::Any => {
                let inside =
                    network.conflicts().filter(|(a, b)| movers.contains(a) && movers.contains(b));
                store.all(inside.map(|(a, b)| Ok(flag(a).and(flag(b))?.not())))?
            }
            SetSize::All => self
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
            let rests = match self.daemon.size() {
                SetSize::All => block.stays.minus(&process.enabled)?,
                SetSize::One | SetSize::Any => block.stays.clone(),
            };
            let own = block.moves.ite(&process.moves, &rests)?;
            store.checkpoint()?;
            let (relation, nodes) = parts.last_mut().expect("there is a first");
            if relation.size() > self.tuning.cluster_nodes {
                parts.push((own, vec![node]));
            } else {
                nodes.push(node);
                *relation = relation.and(&own)?;
            }
        }
        // No other cluster reads whether the nodes of the first cluster move, so those variables
        // can be quantified away now.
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
            let levels = steps.movers.iter().flat_map(|&node| blocks[node].state_levels());
            let pairs =
                levels.map(|level| Ok((level + from as u32, store.variable(level + to as u32)?)));
            store.substitution(pairs.collect::<Result<_>>()?)
        };
        let renamings =
            [renaming([Time::Now, Time::Next])?, renaming([Time::Next, Time::Now])?].into();
        Ok(Relation { clusters, renamings })
    }
}
