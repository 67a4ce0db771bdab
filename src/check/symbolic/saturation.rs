//! Computes what single moves reach, by constrained saturation (Zhao and Ciardo, 2009).
//!
//! A move reads and writes nothing above its top level, so it can be applied to each subdiagram
//! below that level on its own. Each subdiagram is first closed under the moves whose top level is
//! further down. So the search never builds a set such as "everything within k steps", whose
//! diagram is usually large.

use hashbrown::HashMap;

use super::diagram::{Bdd, Level};
use super::model::Model;
use super::relation::Direction;
use crate::error::Result;
use crate::network::Node;
use crate::sort;

/// The size of an entry in the table of results, while that table grows.
const ENTRY_BYTES: usize = 180;
/// The new results between two checks of the limits.
const BETWEEN_CHECKPOINTS: usize = 256;

/// Returns what one node's move adds to a set. It must read and write only levels from the node's `top` down.
pub type Event<'a> = Box<dyn Fn(Node, &Bdd) -> Result<Bdd> + 'a>;

pub struct Saturation<'a> {
    model: &'a Model,
    event: Event<'a>,
    /// The movers, grouped by their top level, from the top down.
    stages: Vec<(Level, Vec<Node>)>,
    known: HashMap<(usize, Bdd, Bdd), Bdd>,
}

impl<'a> Saturation<'a> {
    pub fn new(model: &'a Model, movers: &[Node], direction: Direction) -> Self {
        Self::of(
            model,
            movers,
            Box::new(move |node, set| model.image_of_move(node, direction, set)),
        )
    }

    pub fn of(model: &'a Model, movers: &[Node], event: Event<'a>) -> Self {
        let starts: Vec<Level> = model
            .encoding
            .order
            .iter()
            .map(|&node| model.encoding.blocks[node].levels.start)
            .collect();
        let top =
            |node: Node| starts[starts.partition_point(|&at| at <= model.processes[node].top) - 1];
        let mut movers = movers.to_vec();
        sort::by_key(&mut movers, |&node| top(node));
        let stages = movers.chunk_by(|&a, &b| top(a) == top(b));
        let stages = stages.map(|nodes| (top(nodes[0]), nodes.to_vec())).collect();
        Self { model, event, stages, known: HashMap::new() }
    }

    /// Returns the closure of `set`, a subset of `within`, under the moves inside `within`.
    pub fn close(&mut self, set: &Bdd, within: &Bdd) -> Result<Bdd> {
        self.below(0, set, within)
    }

    /// Returns the closure under the moves of this stage and of the later stages.
    fn below(&mut self, stage: usize, set: &Bdd, within: &Bdd) -> Result<Bdd> {
        if stage == self.stages.len() || set == within || set.is_empty() {
            return Ok(set.clone());
        }
        let key = (stage, set.clone(), within.clone());
        if let Some(known) = self.known.get(&key) {
            return Ok(known.clone());
        }
        let store = self.model.store();
        let level = set.level().min(within.level());
        let closed = if level < self.stages[stage].0 {
            let [high, low] = set.cofactors(level);
            let [within_high, within_low] = within.cofactors(level);
            let high = self.below(stage, &high, &within_high)?;
            store.variable(level)?.ite(&high, &self.below(stage, &low, &within_low)?)?
        } else {
            self.fire(stage, set, within)?
        };
        if self.known.len() % BETWEEN_CHECKPOINTS < 2 {
            store.checkpoint()?;
            if self.known.len() * ENTRY_BYTES > store.spare_bytes {
                self.known.clear();
            }
        }
        self.known.insert((stage, closed.clone(), within.clone()), closed.clone());
        self.known.insert(key, closed.clone());
        Ok(closed)
    }

    /// Applies the moves of this stage until they add nothing, and closes each new set under the
    /// later stages.
    fn fire(&mut self, stage: usize, set: &Bdd, within: &Bdd) -> Result<Bdd> {
        let mut set = self.below(stage + 1, set, within)?;
        let count = self.stages[stage].1.len();
        let mut idle = 0;
        for turn in 0.. {
            if idle == count || set == *within {
                break;
            }
            let node = self.stages[stage].1[turn % count];
            let image = (self.event)(node, &set)?.and(within)?;
            let grown = set.or(&image)?;
            idle += 1;
            if grown != set {
                (set, idle) = (self.below(stage + 1, &grown, within)?, 0);
            }
            if turn % BETWEEN_CHECKPOINTS == BETWEEN_CHECKPOINTS - 1 {
                self.model.store().checkpoint()?;
            }
        }
        Ok(set)
    }
}
