//! A configuration with what follows from it, kept up to date move by move.

use std::sync::Arc;

use super::marks::MarkedNodes;
use crate::error::Result;
use crate::kernel::{CellSet, DirectKernels, FastEvaluator, Kernels, RunningTotals, Workspace};
use crate::model::{ActionId, ActionSet, Chance, Configuration, Evaluator, Scratch, System, Value};
use crate::network::{Network, Node};
use crate::random::Rng;
use crate::schedule::{Counts, SchedulerState, Situation, choose_one};

const STEPS_IN_STRETCH: u64 = 1 << 12;
/// Nodes are put on or off the list of enabled ones in batches. Whether a node flips is a coin toss,
/// and a branch on it would stall the next one's kernel.
const NODES_IN_BATCH: usize = 16;

#[derive(Clone, Debug)]
pub struct State {
    system: System,
    configuration: Configuration,
    turns: SchedulerState,
    kernels: Arc<Kernels>,
    totals: RunningTotals,
    legitimate: bool,
    workspace: Workspace,
    /// The new variables of the nodes in the step under way.
    staged: Vec<Value>,
    /// The dependents of a step's nodes, and the set in which they are gathered.
    affected: Vec<Node>,
    marked: MarkedNodes,
}

impl State {
    pub fn new(system: &System, configuration: Configuration) -> Result<Self> {
        let size = system.network().len();
        let kernels = Kernels::of(system);
        let mut state = Self {
            system: system.clone(),
            configuration,
            turns: SchedulerState::new(size),
            totals: RunningTotals::new(system, &kernels),
            kernels,
            legitimate: false,
            workspace: Workspace::default(),
            staged: Vec::new(),
            affected: Vec::new(),
            marked: MarkedNodes::default(),
        };
        state.refresh(system.network().nodes())?;
        state.judge()?;
        Ok(state)
    }

    pub fn system(&self) -> &System {
        &self.system
    }

    pub fn configuration(&self) -> &[Value] {
        &self.configuration
    }

    pub fn values(&self, node: Node) -> &[Value] {
        self.system.layout().values(&self.configuration, node)
    }

    /// For questions about this configuration that the state does not keep the answer to.
    pub fn evaluator<'a>(&'a self, scratch: &'a mut Scratch) -> Evaluator<'a> {
        Evaluator::new(&self.system, &self.configuration, scratch)
    }

    #[inline]
    pub fn actions(&self, node: Node) -> ActionSet {
        self.turns.actions(node)
    }

    #[inline]
    pub fn is_enabled(&self, node: Node) -> bool {
        self.turns.is_enabled(node)
    }

    /// The nodes whose guards may read `node`, in node order.
    pub fn dependents(&self, node: Node) -> &[Node] {
        self.kernels.dependents(node)
    }

    /// In no particular order, but the same one after the same steps.
    #[inline]
    pub fn enabled(&self) -> &[Node] {
        self.turns.enabled()
    }

    pub fn enabled_in_order(&self) -> Vec<Node> {
        self.turns.enabled_in_order()
    }

    #[inline]
    pub fn is_terminal(&self) -> bool {
        self.enabled().is_empty()
    }

    #[inline]
    pub fn is_legitimate(&self) -> bool {
        self.legitimate
    }

    #[inline]
    pub fn counts(&self) -> Counts {
        self.turns.counts
    }

    /// Takes the step in which `movers` came to the values that they have in `ahead`.
    pub fn repeat(
        &mut self,
        movers: impl ExactSizeIterator<Item = Node> + Clone,
        ahead: &Self,
    ) -> Result<()> {
        let after: Vec<Value> =
            movers.clone().flat_map(|node| ahead.values(node)).copied().collect();
        self.step(movers, &after)
    }

    /// Whether the next step begins a round.
    pub fn is_between_rounds(&self) -> bool {
        self.turns.is_between_rounds()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>()
            + self.workspace.bytes()
            + size_of_val(&self.configuration[..])
            + self.turns.bytes()
            + self.totals.bytes()
            + size_of_val(&self.staged[..])
            + size_of_val(&self.affected[..])
            + self.marked.bytes()
    }

    /// Takes a step of (node, action) pairs. After an error the state must not be used again.
    pub fn fire(&mut self, moves: &[(Node, ActionId)], chance: &mut impl Chance) -> Result<()> {
        let mut staged = std::mem::take(&mut self.staged);
        staged.clear();
        let mut evaluator = FastEvaluator::new(
            &self.system,
            &self.kernels,
            &self.configuration,
            &mut self.workspace,
        );
        for &(node, action) in moves {
            staged.extend(evaluator.execute(node, action, chance)?);
        }
        self.step(moves.iter().map(|&(node, _)| node), &staged)?;
        self.staged = staged;
        self.judge()
    }

    /// Gives nodes the values that their moves produced. Legitimacy is left to the caller.
    pub(super) fn step(&mut self, nodes: impl Movers, values: &[Value]) -> Result<()> {
        self.turns.count_step(nodes.clone());
        self.write(nodes, values)
    }

    /// Overwrites nodes from outside, which takes a step's number and ends the round.
    pub(super) fn edit(&mut self, nodes: impl Movers, values: &[Value]) -> Result<()> {
        self.turns.count_edit();
        self.write(nodes, values)
    }

    /// Changes nodes, and evaluates again only what reads them.
    pub(super) fn write(&mut self, nodes: impl Movers, values: &[Value]) -> Result<()> {
        let layout = self.system.layout();
        let mut affected = std::mem::take(&mut self.affected);
        for (node, values) in nodes.zip(layout.by_node(values)) {
            let changed =
                CellSet::write_all(layout.values_mut(&mut self.configuration, node), values);
            let readers =
                self.kernels.affected(node, self.workspace.as_changed(changed), &mut affected);
            readers.iter().for_each(|&node| self.marked.mark(node));
        }
        // The order of the enabled nodes, which seeds depend on, then owes nothing to the analysis of reads.
        self.marked.move_into(&mut affected);
        self.refresh(affected.iter().copied())?;
        self.affected = affected;
        Ok(())
    }

    /// Evaluates the guards and terms of `nodes`.
    #[inline(never)]
    fn refresh(&mut self, nodes: impl Iterator<Item = Node>) -> Result<()> {
        let mut evaluator = FastEvaluator::new(
            &self.system,
            &self.kernels,
            &self.configuration,
            &mut self.workspace,
        );
        let mut flipped = [Node::FIRST; NODES_IN_BATCH];
        let mut count = 0;
        for node in nodes {
            let actions = self.totals.refresh(&mut evaluator, node)?;
            flipped[count] = node;
            count += usize::from(self.turns.replace_actions(node, actions));
            if count == NODES_IN_BATCH {
                flipped.iter().for_each(|&node| self.turns.relist(node));
                count = 0;
            }
        }
        flipped[..count].iter().for_each(|&node| self.turns.relist(node));
        Ok(())
    }

    /// Evaluates a node's guards and terms, and leaves the turns to the caller.
    #[inline(never)]
    fn guards_of(&mut self, node: Node) -> Result<ActionSet> {
        let Self { system, kernels, configuration, workspace, totals, .. } = self;
        totals.refresh(&mut FastEvaluator::new(system, kernels, configuration, workspace), node)
    }

    #[inline(never)]
    pub(super) fn judge(&mut self) -> Result<()> {
        let mut evaluator = FastEvaluator::new(
            &self.system,
            &self.kernels,
            &self.configuration,
            &mut self.workspace,
        );
        self.legitimate = self.totals.value(&mut evaluator)? == 1;
        Ok(())
    }

    /// Takes the very steps that `fire` would under the randomized central daemon, until the
    /// configuration is legitimate or terminal, or `max_steps` are done. It may stop sooner.
    pub(super) fn run_central_fast(&mut self, rng: &mut Rng, max_steps: u64) -> Result<()> {
        // Kernels become native while they run, so the direct ones are gathered anew now and then.
        let last_step = max_steps.min(self.counts().steps + STEPS_IN_STRETCH);
        match self.totals.count() {
            0 => self.run_central::<0>(rng, last_step),
            1 => self.run_central::<1>(rng, last_step),
            2 => self.run_central::<2>(rng, last_step),
            3 => self.run_central::<3>(rng, last_step),
            4 => self.run_central::<4>(rng, last_step),
            _ => self.fire(&[choose_one(&self.turns, rng)], rng),
        }
    }

    #[inline(never)]
    fn run_central<const TOTALS: usize>(&mut self, rng: &mut Rng, last_step: u64) -> Result<()> {
        let kernels = Arc::clone(&self.kernels);
        let mut direct = DirectKernels::new(&self.system, &kernels);
        let mut buffer = Vec::new();
        while !self.legitimate && !self.is_terminal() && self.turns.counts.steps < last_step {
            let (mover, action) = choose_one(&self.turns, rng);
            let changed = match direct.execute(mover, action, &mut self.configuration) {
                Some(changed) => changed,
                None => self.execute_in_place(mover, action, rng)?,
            };
            let affected = kernels.affected(mover, self.workspace.as_changed(changed), &mut buffer);
            self.turns.count_step([mover].into_iter());
            self.refresh_directly::<TOTALS>(&mut direct, affected)?;
            if self.totals.known_value(TOTALS) != Some(0) {
                self.judge()?;
            }
        }
        Ok(())
    }

    /// As `refresh`, by the shortest way to the kernels.
    #[inline(always)]
    fn refresh_directly<const TOTALS: usize>(
        &mut self,
        direct: &mut DirectKernels,
        affected: &[Node],
    ) -> Result<()> {
        let mut flipped = [Node::FIRST; NODES_IN_BATCH];
        for nodes in affected.chunks(NODES_IN_BATCH) {
            let mut count = 0;
            for &node in nodes {
                let actions =
                    self.totals.refresh_directly::<TOTALS>(direct, &self.configuration, node);
                let actions = actions.map_or_else(|| self.guards_of(node), Ok)?;
                flipped[count % NODES_IN_BATCH] = node;
                count += usize::from(self.turns.replace_actions(node, actions));
            }
            flipped[..count].iter().for_each(|&node| self.turns.relist(node));
        }
        Ok(())
    }

    #[inline(never)]
    fn execute_in_place(&mut self, node: Node, action: ActionId, rng: &mut Rng) -> Result<CellSet> {
        let mut evaluator = FastEvaluator::new(
            &self.system,
            &self.kernels,
            &self.configuration,
            &mut self.workspace,
        );
        evaluator.execute(node, action, rng)?;
        let values = self.system.layout().values_mut(&mut self.configuration, node);
        Ok(CellSet::write_all(values, self.workspace.new_values()))
    }

    /// For replaying a step whose verdict is on record.
    pub(super) fn assume_legitimate(&mut self, legitimate: bool) {
        self.legitimate = legitimate;
    }
}

impl Situation for State {
    fn network(&self) -> &Network {
        self.system.network()
    }

    #[inline]
    fn scheduler(&self) -> &SchedulerState {
        &self.turns
    }
}

pub(super) trait Movers: ExactSizeIterator<Item = Node> + Clone {}

impl<T: ExactSizeIterator<Item = Node> + Clone> Movers for T {}
