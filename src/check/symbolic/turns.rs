//! Follows one round on diagrams, in either direction.
//!
//! A *pair* is a configuration with a set of awaited nodes. A node has its *turn* when it moves or is
//! disabled, and a round is a path on which every node has a turn. Going backward, a set holds the pair
//! (c, A) if some path from c to a target gives each node of A a turn. Going forward, the path leads from
//! a source to c instead. Either set is closed under awaiting fewer nodes. So a turn only has to ignore
//! its own node's flag, and each move reads only its own neighborhood, which saturation needs.

use super::diagram::{Bdd, Substitution};
use super::encoding::{Block, Time};
use super::model::Model;
use super::relation::Direction;
use super::walk::disagreement;
use crate::error::Result;
use crate::model::{Configuration, Value};
use crate::network::Node;

struct Turn {
    /// Relates the neighborhood to the node's next state, which is the same if the node is disabled.
    relation: Bdd,
    /// The node's current state and its flag, as a conjunction of variables.
    own: Bdd,
    /// The current states that no later node of the order reads.
    last_read: Bdd,
}

pub struct Turns<'a> {
    model: &'a Model,
    /// By node.
    turns: Vec<Turn>,
    /// From the current state to the next, and from the next to the current.
    renamings: [Substitution; 2],
}

impl<'a> Turns<'a> {
    pub fn new(model: &'a Model) -> Result<Self> {
        let encoding = &model.encoding;
        let store = model.store();
        let now = |node: Node| &encoding.blocks[node].variables[Time::Now as usize];
        let mut last_reader: Vec<Node> = encoding.system.network().nodes().collect();
        for &reader in &encoding.order {
            let read = encoding.nodes_in(&model.processes[reader].moves);
            read.into_iter().chain([reader]).for_each(|node| last_reader[node] = reader);
        }
        let turn = |(node, block): (Node, &Block)| {
            let process = &model.processes[node];
            let last_read = Node::enumerate(&last_reader).filter(|&(_, &reader)| reader == node);
            Ok(Turn {
                relation: block.stays.minus(&process.enabled)?.or(&process.moves)?,
                own: now(node).and(&block.awaited)?,
                last_read: store.all(last_read.map(|(read, _)| Ok(now(read).clone())))?,
            })
        };
        let renaming = |from, to| {
            let pairs = encoding
                .state_levels()
                .into_iter()
                .map(|level| Ok((level + from, store.variable(level + to)?)));
            store.substitution(pairs.collect::<Result<_>>()?)
        };
        let turns = Node::enumerate(&encoding.blocks).map(turn).collect::<Result<_>>()?;
        Ok(Self { model, turns, renamings: [renaming(0, 1)?, renaming(1, 0)?] })
    }

    /// Returns the pairs that one turn of the node adds to `set`.
    pub fn of_one(&self, node: Node, direction: Direction, set: &Bdd) -> Result<Bdd> {
        let Block { variables: [_, next], stays, .. } = &self.model.encoding.blocks[node];
        let Turn { relation, own, .. } = &self.turns[node];
        match direction {
            Direction::Backward => set.and_exists(stays, own)?.and_exists(relation, next),
            Direction::Forward => set.and_exists(relation, own)?.and_exists(stays, next),
        }
    }

    /// Returns the pairs that a step of any number of nodes adds to `set`. It goes through the nodes, and
    /// lets each move or stay.
    pub fn of_several(&self, direction: Direction, set: &Bdd) -> Result<Bdd> {
        let model = self.model;
        let encoding = &model.encoding;
        let avoids_conflicts = model.daemon.avoids_conflicts();
        let mut set = match direction {
            Direction::Backward => set.substituted(&self.renamings[0])?,
            Direction::Forward => set.clone(),
        };
        for &node in &encoding.order {
            let Block { variables: [_, next], stays, awaited, moves: flag, .. } =
                &encoding.blocks[node];
            let finished = match direction {
                Direction::Backward => next,
                Direction::Forward => &self.turns[node].last_read,
            };
            let moving = set.and_exists(&model.processes[node].moves, &finished.and(awaited)?)?;
            let staying = set.and_exists(stays, finished)?;
            set = if avoids_conflicts {
                flag.ite(&moving, &staying)?
            } else {
                moving.or(&staying)?
            };
            model.store().checkpoint()?;
        }
        if avoids_conflicts {
            let flags =
                model.store().all(encoding.blocks.iter().map(|block| Ok(block.moves.clone())))?;
            set = set.and_exists(&model.permitted(&model.all_steps())?, &flags)?;
        }
        match direction {
            Direction::Backward => Ok(set),
            Direction::Forward => set.substituted(&self.renamings[1]),
        }
    }

    /// Returns the pairs in which exactly the nodes that pass `is_awaited` are awaited.
    pub fn awaiting(&self, is_awaited: &dyn Fn(Node) -> bool) -> Result<Bdd> {
        let flag = |(node, block): (Node, &Block)| {
            Ok(if is_awaited(node) { block.awaited.clone() } else { block.awaited.not() })
        };
        self.model.store().all(Node::enumerate(&self.model.encoding.blocks).map(flag))
    }

    /// Returns the steps of one round that begins or ends in `from`, in the order in which they lead away
    /// from there. `pairs` is what a search in this direction has found, and must hold `from` with every
    /// node awaited.
    pub fn retrace(&self, from: &[Value], direction: Direction, pairs: &Bdd) -> Result<Vec<Hop>> {
        let model = self.model;
        let encoding = &model.encoding;
        let still_awaited = |mut nodes: Vec<Node>, at: &[Value]| {
            nodes.retain(|&node| encoding.contains(&model.processes[node].enabled, at));
            nodes
        };
        let mut unseen = pairs.clone();
        let mut hops = Vec::<Hop>::new();
        // The nodes that are awaited before each hop, and after the last. The search is depth-first.
        let mut awaited = vec![still_awaited(encoding.order.clone(), from)];
        while !awaited[hops.len()].is_empty() {
            let waiting = &awaited[hops.len()];
            let here = hops.last().map_or(from, |hop| &hop.to);
            let Some(hop) = self.hop(here, waiting, direction, &unseen)? else {
                hops.pop().ok_or_else(disagreement)?;
                awaited.pop();
                continue;
            };
            let rest: Vec<Node> =
                waiting.iter().copied().filter(|node| !hop.movers.contains(node)).collect();
            let pair =
                encoding.singleton(&hop.to)?.and(&self.awaiting(&|node| rest.contains(&node))?)?;
            unseen = unseen.minus(&pair)?;
            awaited.push(still_awaited(rest, &hop.to));
            hops.push(hop);
        }
        Ok(hops)
    }

    /// Returns a step against `direction` that leads into `pairs`. It prefers one that moves an awaited node.
    fn hop(
        &self,
        from: &[Value],
        awaited: &[Node],
        direction: Direction,
        pairs: &Bdd,
    ) -> Result<Option<Hop>> {
        let model = self.model;
        let encoding = &model.encoding;
        let store = model.store();
        store.checkpoint()?;
        let variables = |time: Time| {
            store
                .all(encoding.blocks.iter().map(|block| Ok(block.variables[time as usize].clone())))
        };
        let (here, known) = match direction {
            Direction::Backward => (encoding.singleton(from)?, variables(Time::Now)?),
            Direction::Forward => {
                (encoding.singleton(from)?.substituted(&self.renamings[0])?, variables(Time::Next)?)
            }
        };
        let own = |(node, block): (Node, &Block)| {
            let step = block.moves.ite(&model.processes[node].moves, &block.stays)?;
            let flag = if awaited.contains(&node) {
                block.moves.xor(&block.awaited)?
            } else {
                block.awaited.not()
            };
            step.and_exists(&here, &known)?.substituted(&self.renamings[1])?.and(&flag)
        };
        let steps = store.all(Node::enumerate(&encoding.blocks).map(own))?;
        let steps = steps
            .and(&model.permitted(&model.all_steps())?)?
            .and(&encoding.canonical()?)?
            .and(pairs)?;
        let block = |node: &Node| &encoding.blocks[*node];
        let serving =
            steps.and(&store.any(awaited.iter().map(|node| Ok(block(node).moves.clone())))?)?;
        let values = serving.pick(|_| false).or_else(|| steps.pick(|_| false));
        Ok(values.map(|values| {
            let movers =
                encoding.order.iter().filter(|node| values[block(node).levels.start as usize]);
            Hop { movers: movers.copied().collect(), to: encoding.decode(&values) }
        }))
    }
}

/// A step, or a step taken backward.
pub struct Hop {
    pub movers: Vec<Node>,
    pub to: Configuration,
}
