//! An execution under construction. The diagrams say where it should go, and the plain evaluator
//! makes each move.

use super::diagram::Bdd;
use super::model::Model;
use super::relation::{Direction, Required, Steps};
use crate::check::witness::Witness;
use crate::error::{Error, Result};
use crate::execution::Move;
use crate::model::{Configuration, Evaluator, Scratch, Value};
use crate::network::Node;
use crate::schedule::SetSize;

pub struct Walk<'a> {
    pub model: &'a Model,
    /// The configuration before each step, and the one after the last.
    pub configurations: Vec<Configuration>,
    pub steps: Vec<Vec<Move>>,
}

/// What evaluating one move costs, in operations of the diagrams that take about as long.
const MOVE_COST: usize = 10;

/// Reports that the diagrams and the plain evaluator contradict each other.
pub fn disagreement() -> Error {
    Error::bug("the diagrams promise a step that the evaluator does not have")
}

impl<'a> Walk<'a> {
    pub fn at(model: &'a Model, start: Configuration) -> Self {
        Self { model, configurations: vec![start], steps: Vec::new() }
    }

    /// Starts a walk at some member of `set`, which must not be empty.
    pub fn from_member(model: &'a Model, set: &Bdd) -> Result<Self> {
        Ok(Self::at(model, model.encoding.pick(set, None).ok_or_else(disagreement)?))
    }

    pub fn here(&self) -> &[Value] {
        &self.configurations[self.steps.len()]
    }

    pub fn is_in(&self, set: &Bdd) -> bool {
        self.model.encoding.contains(set, self.here())
    }

    /// Drops the steps before `step`.
    pub fn start_at(&mut self, step: usize) {
        self.configurations.drain(..step);
        self.steps.drain(..step);
    }

    pub fn into_witness(mut self, loop_start: Option<usize>) -> Witness {
        let system = &self.model.encoding.system;
        let start = self.configurations.swap_remove(0);
        Witness { steps: self.steps, loop_start, ..Witness::at(system, self.model.daemon, start) }
    }

    /// Returns the node's first move for whose new values `wanted` returns true.
    fn find_move(
        &self,
        node: Node,
        mut wanted: impl FnMut(&[Value]) -> bool,
    ) -> Result<Option<Move>> {
        let store = self.model.store();
        store.charge(MOVE_COST);
        let mut scratch = Scratch::default();
        let mut evaluator = Evaluator::new(&self.model.encoding.system, self.here(), &mut scratch);
        for action in evaluator.enabled_actions(node)?.iter() {
            let mut draws = None;
            evaluator.for_each_way(node, action, |effect, way| {
                store.charge(MOVE_COST);
                draws = wanted(&effect.own).then(|| way.draws.clone());
                draws.is_none()
            })?;
            if draws.is_some() {
                return Ok(Some(Move { node, action, draws }));
            }
        }
        Ok(None)
    }

    /// Makes a move of the node that leads into `target`. Returns false if there is none.
    pub fn try_move(&mut self, node: Node, target: &Bdd) -> Result<bool> {
        let encoding = &self.model.encoding;
        let mut next = self.here().to_vec();
        let found = self.find_move(node, |values| {
            encoding.system.layout().values_mut(&mut next, node).copy_from_slice(values);
            encoding.store.charge(encoding.bits as usize / 4);
            encoding.contains(target, &next)
        })?;
        let Some(found) = found else { return Ok(false) };
        self.configurations.push(next);
        self.steps.push(vec![found]);
        Ok(true)
    }

    /// Makes the first move of each of these nodes in one step, if that leads into `target`.
    pub fn try_together(&mut self, mut nodes: Vec<Node>, target: &Bdd) -> Result<()> {
        let encoding = &self.model.encoding;
        let mut next = self.here().to_vec();
        let mut moves = Vec::new();
        nodes.sort_unstable();
        for node in nodes {
            moves.extend(self.find_move(node, |values| {
                encoding.system.layout().values_mut(&mut next, node).copy_from_slice(values);
                true
            })?);
        }
        if !moves.is_empty() && encoding.contains(target, &next) {
            self.configurations.push(next);
            self.steps.push(moves);
        }
        Ok(())
    }

    /// Takes one of these steps into `target`, which must be possible.
    pub fn step(&mut self, steps: &Steps, target: &Bdd) -> Result<()> {
        let model = self.model;
        let encoding = &self.model.encoding;
        model.store().checkpoint()?;
        let alone = match (model.daemon.size(), steps.required) {
            (SetSize::All, _) => Vec::new(),
            (_, Required::Node(node)) => vec![node],
            (_, Required::Nobody | Required::Somebody) => steps.movers.clone(),
        };
        for node in alone {
            if self.try_move(node, target)? {
                return Ok(());
            }
        }
        let successors =
            model.image(steps, Direction::Forward, &encoding.singleton(self.here())?)?;
        let next =
            encoding.pick(&successors.and(target)?, Some(self.here())).ok_or_else(disagreement)?;
        self.step_to(next, |node| steps.required == Required::Node(node))
    }

    /// Takes a step to `next`, in which the `required` nodes move even if that changes nothing.
    pub fn step_to(&mut self, next: Configuration, required: impl Fn(Node) -> bool) -> Result<()> {
        let model = self.model;
        let encoding = &model.encoding;
        let layout = encoding.system.layout();
        let mut moves = Vec::new();
        for node in encoding.system.network().nodes() {
            let wanted = layout.values(&next, node);
            let must = wanted != layout.values(self.here(), node) || required(node);
            if must || model.daemon.moves_all() {
                match self.find_move(node, |values| values == wanted)? {
                    None if must => return Err(disagreement()),
                    found => moves.extend(found),
                }
            }
        }
        self.configurations.push(next);
        self.steps.push(moves);
        Ok(())
    }

    /// Walks through `within` into `target`, which must be possible. It first grows `target`
    /// backward, by the moves of one node at a time, until the set holds the current configuration.
    /// Then it steps from each of those sets into the one before. The path is short, but not always
    /// the shortest.
    pub fn go(&mut self, target: &Bdd, within: &Bdd, movers: &[Node]) -> Result<()> {
        let model = self.model;
        let mut reached = target.clone();
        let singles = movers.iter().rev().chain(movers).filter(|_| !model.daemon.moves_all());
        let singles: Vec<Steps> = singles.map(|&node| Steps::alone(node)).collect();
        let together = model.together(movers);
        // The growing sets, each with the steps by which the next larger set enters it.
        let mut layers: Vec<(Bdd, &Steps)> = Vec::new();
        let here = model.encoding.encode(self.here());
        let has_arrived = |set: &Bdd| set.holds_at(|level| here[level as usize]);
        while !has_arrived(&reached) {
            let known = layers.len();
            for (place, steps) in singles.iter().chain(&together).enumerate() {
                if has_arrived(&reached) || (place == singles.len() && layers.len() > known) {
                    break;
                }
                let grown = reached.or(&model.before(steps, &reached)?.and(within)?)?;
                if grown != reached {
                    layers.push((std::mem::replace(&mut reached, grown), steps));
                }
            }
            if layers.len() == known {
                return Err(disagreement());
            }
        }
        while !self.is_in(target) {
            let outside = layers.partition_point(|(layer, _)| !self.is_in(layer));
            layers.truncate(outside);
            let (layer, steps) = layers.pop().ok_or_else(disagreement)?;
            self.step(steps, &layer)?;
        }
        Ok(())
    }
}
