//! A configuration together with its enabled actions, legitimacy and counts, all updated
//! incrementally after each move.

use std::sync::Arc;

use super::marks::MarkedNodes;
use super::recorder::Move;
use crate::error::{Error, Result};
use crate::kernel::{CellSet, DirectKernels, FastEvaluator, Kernels, RunningTotals, Workspace};
use crate::model::{
    ActionId, ActionSet, Chance, Configuration, Evaluator, Recorded, Scratch, System, Value, Writes,
};
use crate::network::{Network, Node};
use crate::random::Rng;
use crate::schedule::{Counts, Daemon, SchedulerState, Situation, choose_one};

/// A failing guard may use up the limit on work, so only this many are evaluated in one state.
const MAX_FAILING_NODES: usize = 20;
const STEPS_PER_FAST_RUN: u64 = 1 << 12;
/// The list of enabled nodes is updated in batches of this size. The processor cannot predict
/// whether a node changes between enabled and disabled, so testing that after each node would stall
/// the next node's kernel.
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
    /// What a step writes, while it is being taken.
    staged: Writes,
    /// The nodes that must be evaluated again after a step. They are collected in `marked`.
    affected: Vec<Node>,
    marked: MarkedNodes,
    /// Why a guard or `legitimate` cannot be evaluated here. No step leaves such a state.
    fault: Option<Error>,
}

impl State {
    pub fn new(system: &System, configuration: Configuration) -> Result<Self> {
        let mut state = Self::unevaluated(system, configuration);
        state.refresh(system.network().nodes())?;
        state.update_legitimacy()?;
        Ok(state)
    }

    /// Like `new`, but keeps an error of evaluation as the state's `fault`, so that the configuration
    /// can be looked at. A node whose guard fails counts as not enabled.
    pub fn despite_errors(system: &System, configuration: Configuration) -> Self {
        Self::new(system, configuration.clone()).unwrap_or_else(|fault| {
            let mut state = Self::unevaluated(system, configuration);
            let mut scratch = Scratch::default();
            let mut failures = 0;
            for node in system.network().nodes() {
                match state.evaluator(&mut scratch).enabled_actions(node) {
                    Ok(actions) if state.turns.replace_actions(node, actions) => {
                        state.turns.relist(node)
                    }
                    Ok(_) => {}
                    Err(_) if failures == MAX_FAILING_NODES => break,
                    Err(_) => failures += 1,
                }
            }
            Self { fault: Some(fault), ..state }
        })
    }

    fn unevaluated(system: &System, configuration: Configuration) -> Self {
        let size = system.network().len();
        let kernels = Kernels::of(system);
        Self {
            system: system.clone(),
            configuration,
            turns: SchedulerState::new(size),
            totals: RunningTotals::new(system, &kernels),
            kernels,
            legitimate: false,
            workspace: Workspace::default(),
            staged: Writes::default(),
            affected: Vec::new(),
            marked: MarkedNodes::default(),
            fault: None,
        }
    }

    /// Returns the state after a change of the network, which takes a step number and ends the round.
    pub(super) fn after_change(
        &self,
        system: &System,
        configuration: Configuration,
    ) -> Result<Self> {
        let mut next = Self::new(system, configuration)?;
        next.turns.counts = self.counts();
        next.turns.count_edit();
        Ok(next)
    }

    pub fn fault(&self) -> Option<&Error> {
        self.fault.as_ref()
    }

    pub fn require_defined(&self) -> Result<()> {
        self.fault.clone().map_or(Ok(()), Err)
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

    /// Returns a plain evaluator on this configuration, for values that the state does not cache.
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

    /// Returns the nodes whose guards may read `node`, in node order.
    pub fn dependents(&self, node: Node) -> &[Node] {
        self.kernels.dependents(node)
    }

    /// Returns the enabled nodes. Their order is arbitrary, but the same steps always give the same
    /// order.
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

    /// Takes a step whose random outcomes are all given.
    pub fn repeat(&mut self, moves: &[Move]) -> Result<()> {
        let draws: Vec<_> =
            moves.iter().flat_map(|each| each.draws.iter().flatten()).copied().collect();
        let moves: Vec<_> = moves.iter().map(|each| (each.node, each.action)).collect();
        self.fire(&moves, &mut Recorded(&draws))
    }

    /// Returns whether the next step begins a round.
    pub fn is_between_rounds(&self) -> bool {
        self.turns.is_between_rounds()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of::<Self>()
            + self.workspace.bytes()
            + size_of_val(&self.configuration[..])
            + self.turns.bytes()
            + self.totals.bytes()
            + self.staged.bytes()
            + size_of_val(&self.affected[..])
            + self.marked.bytes()
    }

    /// Takes a step of (node, action) pairs. After an error the state must not be used again.
    pub fn fire(&mut self, moves: &[(Node, ActionId)], chance: &mut impl Chance) -> Result<()> {
        self.require_one_writer(moves.len())?;
        let mut staged = std::mem::take(&mut self.staged);
        staged.clear();
        let mut evaluator = FastEvaluator::new(
            &self.system,
            &self.kernels,
            &self.configuration,
            &mut self.workspace,
        );
        for &(node, action) in moves {
            staged.add(node, evaluator.execute(node, action, chance)?);
        }
        self.step(moves.iter().map(|&(node, _)| node), &staged)?;
        self.staged = staged;
        self.update_legitimacy()
    }

    /// Fails if several nodes move in one step although they may write their neighbors.
    #[inline]
    pub(super) fn require_one_writer(&self, movers: usize) -> Result<()> {
        if movers > 1 { Daemon::Distributed.require_suiting(&self.system) } else { Ok(()) }
    }

    /// Counts a step of `movers`, and writes its results. The caller must update legitimacy.
    pub(super) fn step(
        &mut self,
        movers: impl ExactSizeIterator<Item = Node>,
        writes: &Writes,
    ) -> Result<()> {
        self.turns.count_step(movers);
        self.write(writes)
    }

    /// Overwrites nodes from outside the algorithm. An edit takes a step number and ends the
    /// current round.
    pub(super) fn edit(&mut self, writes: &Writes) -> Result<()> {
        self.turns.count_edit();
        self.write(writes)
    }

    /// Writes new values to nodes, and evaluates again only the nodes that read a changed cell.
    pub(super) fn write(&mut self, writes: &Writes) -> Result<()> {
        let layout = self.system.layout();
        let mut affected = std::mem::take(&mut self.affected);
        for (place, &node) in writes.nodes().iter().enumerate() {
            let values = writes.cells(place, layout.stride());
            let changed =
                CellSet::write_all(layout.values_mut(&mut self.configuration, node), values);
            if changed == CellSet::default() {
                continue;
            }
            let readers =
                self.kernels.affected(node, self.workspace.as_changed(changed), &mut affected);
            readers.iter().for_each(|&node| self.marked.mark(node));
        }
        // Sorting keeps the order of the enabled nodes independent of how reads are analyzed.
        // Seeded runs depend on that order.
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

    /// Evaluates one node's guards and terms. The caller must update the list of enabled nodes.
    #[inline(never)]
    fn guards_of(&mut self, node: Node) -> Result<ActionSet> {
        let Self { system, kernels, configuration, workspace, totals, .. } = self;
        totals.refresh(&mut FastEvaluator::new(system, kernels, configuration, workspace), node)
    }

    #[inline(never)]
    pub(super) fn update_legitimacy(&mut self) -> Result<()> {
        let mut evaluator = FastEvaluator::new(
            &self.system,
            &self.kernels,
            &self.configuration,
            &mut self.workspace,
        );
        self.legitimate = self.totals.value(&mut evaluator)? == 1;
        Ok(())
    }

    /// A fast path for the randomized central daemon, which takes exactly the steps that `fire`
    /// would. It stops when the configuration is legitimate or terminal, or after `max_steps`. It
    /// may also return earlier, so call it in a loop.
    pub(super) fn run_central_fast(&mut self, rng: &mut Rng, max_steps: u64) -> Result<()> {
        // Kernels are compiled to native code during a run, so return regularly to pick up the
        // newly compiled ones.
        let last_step = max_steps.min(self.counts().steps + STEPS_PER_FAST_RUN);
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
                None => match self.execute_in_place(mover, action, rng)? {
                    Some(changed) => changed,
                    None => continue,
                },
            };
            let affected = kernels.affected(mover, self.workspace.as_changed(changed), &mut buffer);
            self.turns.count_step([mover].into_iter());
            self.refresh_directly::<TOTALS>(&mut direct, affected)?;
            if self.totals.known_value(TOTALS) != Some(0) {
                self.update_legitimacy()?;
            }
        }
        Ok(())
    }

    /// Like `refresh`, but calls the native kernels directly.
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

    /// Makes a move and returns the node's changed cells. If the move changes nothing or has a
    /// partner, this takes the whole step and returns `None`.
    #[inline(never)]
    fn execute_in_place(
        &mut self,
        node: Node,
        action: ActionId,
        rng: &mut Rng,
    ) -> Result<Option<CellSet>> {
        let mut evaluator = FastEvaluator::new(
            &self.system,
            &self.kernels,
            &self.configuration,
            &mut self.workspace,
        );
        if evaluator.execute(node, action, rng)?.has_partners() {
            let mut staged = std::mem::take(&mut self.staged);
            staged.clear();
            staged.add(node, self.workspace.effect());
            let is_idle =
                self.workspace.effect().written(node).all(|(it, values)| self.values(it) == values);
            self.step([node].into_iter(), &staged)?;
            self.staged = staged;
            return if is_idle { Ok(None) } else { self.update_legitimacy().map(|()| None) };
        }
        let values = self.system.layout().values_mut(&mut self.configuration, node);
        let changed = CellSet::write_all(values, &self.workspace.effect().own);
        if changed == CellSet::default() {
            self.turns.count_step([node].into_iter());
            return Ok(None);
        }
        Ok(Some(changed))
    }

    /// Sets legitimacy without evaluating it, for replaying a step whose result is recorded.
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
