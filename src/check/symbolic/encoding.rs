//! Assigns the variables of the diagrams to the cells of a configuration.
//!
//! Each node has one variable that says whether it moves, and one that says whether the current round
//! awaits it. Then come its cells. A cell is coded by
//! the position of its value in its domain, the highest bit first, and each bit is followed by the
//! same bit after a step. So a node with `x: 0..2` has the variables moves, awaited, x1, x1', x0, x0'.
//!
//! A code past the end of a domain stands for the last value: above, both 2 and 3 mean x = 2. No
//! set therefore has to exclude such codes until its members are counted.

use std::ops::Range;
use std::sync::Arc;

use super::diagram::{Bdd, Level, Store};
use super::order::node_order;
use super::word::Word;
use crate::error::{Error, Result, Stop};
use crate::lower::MAX_ITEMS;
use crate::model::{CellId, Configuration, Evaluator, FairTo, Scratch, System, Value};
use crate::network::Node;
use crate::progress::Progress;
use crate::text::grouped;

/// The most bits that a configuration may have.
const MAX_BITS: usize = 10_000;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Time {
    Now,
    Next,
}

fn bits(system: &System, node: Node, cell: CellId) -> Level {
    Level::BITS * 2 - (system.domain(node, cell).len() - 1).leading_zeros()
}

/// Fails if the diagrams cannot hold the configurations of this system.
pub fn require_fit(system: &System) -> Result<()> {
    if let Some(variable) = system.variables().iter().find(|it| it.starts.is_some()) {
        let message = format!("`{}` is unbounded, which diagrams cannot hold", variable.name);
        return Err(Error::stopped(Stop::Unsupported, message).help("use --engine explicit"));
    }
    let declined = match (system.writes_neighbors(), system.fair_to()) {
        (true, _) => Some("`writes: neighbors`".to_owned()),
        (false, FairTo::Nodes) => None,
        (false, fair_to @ (FairTo::Actions | FairTo::Choices)) => {
            Some(format!("fairness to {}", fair_to.name()))
        }
    };
    if let Some(what) = declined {
        return Err(Error::stopped(Stop::Unsupported, format!("the diagrams do not take {what}"))
            .help("use --engine explicit"));
    }
    require_few_bits(system)
}

fn require_few_bits(system: &System) -> Result<()> {
    let cells = system.layout().cells().map(|(node, cell)| bits(system, node, cell) as usize);
    if system.network().len() > MAX_ITEMS || cells.sum::<usize>() > MAX_BITS {
        let [nodes, bits] = [MAX_ITEMS, MAX_BITS].map(|limit| grouped(limit as u64));
        return Err(Error::limit(format!(
            "the diagrams hold at most {nodes} nodes and {bits} bits of state"
        ))
        .help("make the instance smaller with --set, or sample runs with `stabex campaign`"));
    }
    Ok(())
}

/// The variables of a node that come before its state.
const FLAGS: Level = 2;

/// The variables of one node.
pub struct Block {
    pub levels: Range<Level>,
    /// Whether the node moves in the step.
    pub moves: Bdd,
    /// Whether the current round awaits the node.
    pub awaited: Bdd,
    /// For each `Time`, the conjunction of the node's variables.
    pub variables: [Bdd; 2],
    /// Says that the next state equals the current one.
    pub stays: Bdd,
}

impl Block {
    /// Returns the levels of the node's current state.
    pub fn state_levels(&self) -> impl Iterator<Item = Level> + use<> {
        (self.levels.start + FLAGS..self.levels.end).step_by(2)
    }
}

pub struct Encoding {
    pub store: Store,
    pub system: System,
    pub order: Vec<Node>,
    /// By node.
    pub blocks: Vec<Block>,
    /// The levels of each cell, by its place in a configuration.
    cells: Vec<Range<Level>>,
    /// The bits of one configuration.
    pub bits: Level,
}

impl Encoding {
    pub fn new(system: &System, memory: u64, progress: &Arc<Progress>) -> Result<Self> {
        require_fit(system)?;
        Self::of_states(system, memory, progress)
    }

    /// Like `new`, but also takes a system whose moves the diagrams cannot follow. Its variables must be bounded.
    pub fn of_states(system: &System, memory: u64, progress: &Arc<Progress>) -> Result<Self> {
        require_few_bits(system)?;
        let order = node_order(system.network());
        let layout = system.layout();
        let mut cells = vec![0..0; layout.cell_count()];
        let mut levels = vec![0..0; order.len()];
        let mut end = 0;
        for &node in &order {
            let start = end;
            end += FLAGS;
            for cell in system.cell_ids() {
                cells[layout.place(node, cell)] = end..end + 2 * bits(system, node, cell);
                end += 2 * bits(system, node, cell);
            }
            levels[node] = start..end;
        }
        let store = Store::new(end, memory, Arc::clone(progress));
        let block = |levels: Range<Level>| {
            let now = || (levels.start + FLAGS..levels.end).step_by(2);
            let at = |shift| store.all(now().map(|level| store.variable(level + shift)));
            let same = |level| Ok(store.variable(level)?.xor(&store.variable(level + 1)?)?.not());
            let variables = [at(0)?, at(1)?];
            let stays = store.all(now().map(same))?;
            let (moves, awaited) =
                (store.variable(levels.start)?, store.variable(levels.start + 1)?);
            Ok(Block { moves, awaited, variables, stays, levels })
        };
        let blocks = levels.into_iter().map(block).collect::<Result<_>>()?;
        let bits = (end - FLAGS * order.len() as Level) / 2;
        Ok(Self { store, system: system.clone(), order, blocks, cells, bits })
    }

    pub fn level_count(&self) -> usize {
        2 * self.bits as usize + FLAGS as usize * self.order.len()
    }

    /// Returns the levels of the current configuration, from the top down.
    pub fn state_levels(&self) -> Vec<Level> {
        self.order.iter().flat_map(|&node| self.blocks[node].state_levels()).collect()
    }

    /// Returns the levels of a cell's current value, the lowest bit first.
    pub fn levels(&self, node: Node, cell: CellId) -> impl Iterator<Item = Level> {
        self.cells[self.system.layout().place(node, cell)].clone().step_by(2).rev()
    }

    pub fn code(&self, node: Node, cell: CellId, time: Time) -> Result<Word> {
        let bits = self.levels(node, cell).map(|level| self.store.variable(level + time as Level));
        Ok(Word::unsigned(&self.store, bits.collect::<Result<Vec<_>>>()?))
    }

    fn last(&self, node: Node, cell: CellId) -> Word {
        Word::constant(&self.store, self.system.domain(node, cell).len() as Value - 1)
    }

    fn is_spare(&self, node: Node, cell: CellId) -> Result<Bdd> {
        self.last(node, cell).is_less(&self.store, &self.code(node, cell, Time::Now)?)
    }

    pub fn position(&self, node: Node, cell: CellId) -> Result<Word> {
        let code = self.code(node, cell, Time::Now)?;
        Word::choice(&self.is_spare(node, cell)?, &self.last(node, cell), &code)
    }

    /// Returns the set that holds exactly one code for each configuration.
    pub fn canonical(&self) -> Result<Bdd> {
        let cells = self.system.layout().cells();
        self.store.all(cells.map(|(node, cell)| Ok(self.is_spare(node, cell)?.not())))
    }

    /// Returns the value of each level in this configuration.
    pub fn encode(&self, configuration: &[Value]) -> Vec<bool> {
        let mut values = vec![false; self.level_count()];
        for ((node, cell), &value) in self.system.layout().cells().zip(configuration) {
            let position = self.system.domain(node, cell).position(value).unwrap_or(0);
            for (bit, level) in self.levels(node, cell).enumerate() {
                values[level as usize] = position >> bit & 1 == 1;
            }
        }
        values
    }

    pub fn contains(&self, set: &Bdd, configuration: &[Value]) -> bool {
        let values = self.encode(configuration);
        set.holds_at(|level| values[level as usize])
    }

    pub fn singleton(&self, configuration: &[Value]) -> Result<Bdd> {
        let values = self.encode(configuration);
        let levels = self.cells.iter().flat_map(|levels| levels.clone().step_by(2));
        self.store.all(levels.map(|level| {
            self.store.variable(level).map(|it| if values[level as usize] { it } else { it.not() })
        }))
    }

    /// Returns a member of the set that differs little from `near`. Without `near`, it has low
    /// values.
    pub fn pick(&self, set: &Bdd, near: Option<&[Value]>) -> Option<Configuration> {
        let near = near.map(|near| self.encode(near));
        let values = set.pick(|level| near.as_ref().is_some_and(|near| near[level as usize]))?;
        Some(self.decode(&values))
    }

    /// Returns the configuration that has these values at the levels.
    pub fn decode(&self, values: &[bool]) -> Configuration {
        let value = |(node, cell)| {
            let bits = self.levels(node, cell).enumerate();
            let code: u64 = bits.map(|(bit, level)| u64::from(values[level as usize]) << bit).sum();
            let domain = self.system.domain(node, cell);
            domain.get(code.min(domain.len() - 1))
        };
        self.system.layout().cells().map(value).collect()
    }

    /// Fails if `failing` is not empty. The error comes from running `evaluate` on one member with
    /// the plain evaluator, so that it has the usual message and place.
    pub fn require_no_error(
        &self,
        failing: &Bdd,
        evaluate: impl FnOnce(&mut Evaluator) -> Result<()>,
    ) -> Result<()> {
        let Some(configuration) = self.pick(failing, None) else { return Ok(()) };
        let system = &self.system;
        evaluate(&mut Evaluator::new(system, &configuration, &mut Scratch::default()))?;
        Err(Error::bug("the diagrams find an error that the evaluator does not")
            .note(format!("in the configuration {}", system.describe(&configuration, 32))))
    }

    /// Returns the nodes on whose state a set depends, in the diagrams' order.
    pub fn nodes_in(&self, set: &Bdd) -> Vec<Node> {
        let support = set.support();
        let is_read = |node: &Node| {
            let Range { start, end } = self.blocks[*node].levels;
            support.contains_any_in_range(start as usize..end as usize)
        };
        self.order.iter().copied().filter(is_read).collect()
    }
}
