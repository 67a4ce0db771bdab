//! An evaluator with the same results as the plain one, which uses kernels wherever it can.

use super::action::Drawn;
use super::class::FAILED_TERM;
use super::code::{Cells, Machine};
use super::kernels::Kernels;
use super::reads::CellSet;
use crate::error::Result;
use crate::index::pairs;
use crate::lang::rational::Bias;
use crate::lang::typed::{Expr, Picker, Scalar, Value};
use crate::model::{ActionId, ActionSet, Chance, Draw, Effect, Evaluator, Scratch, System, Values};
use crate::network::Node;

/// Buffers that evaluations reuse. Keep a workspace between calls to avoid allocations.
#[derive(Clone, Debug, Default)]
pub struct Workspace {
    machine: Machine,
    drawn: Drawn,
    effect: Effect,
    /// A node's terms, if the plain evaluator computed them.
    values: Vec<Value>,
    pub plain: Scratch,
    /// Becomes the set of all cells once the plain evaluator has evaluated guards in place of a
    /// kernel, since the plain evaluator may read cells that the kernel does not.
    assumed_changed: CellSet,
}

impl Workspace {
    /// Returns the result of the last `FastEvaluator::execute`.
    #[inline(always)]
    pub fn effect(&self) -> &Effect {
        &self.effect
    }

    /// Returns the cells to treat as changed when looking for the nodes that a change affects.
    #[inline(always)]
    pub fn as_changed(&self, changed: CellSet) -> CellSet {
        changed | self.assumed_changed
    }

    pub fn bytes(&self) -> usize {
        self.machine.bytes() + size_of_val(&self.values[..])
    }
}

pub struct FastEvaluator<'a> {
    pub(super) system: &'a System,
    pub(super) kernels: &'a Kernels,
    cells: Cells<'a>,
    workspace: &'a mut Workspace,
}

impl<'a> FastEvaluator<'a> {
    #[inline(always)]
    pub fn new(
        system: &'a System,
        kernels: &'a Kernels,
        configuration: &'a [Value],
        workspace: &'a mut Workspace,
    ) -> Self {
        Self {
            system,
            kernels,
            cells: Cells { values: configuration, stride: system.layout().stride() },
            workspace,
        }
    }

    pub fn plain(&mut self) -> Evaluator<'_> {
        Evaluator::new(self.system, self.cells.values, &mut self.workspace.plain)
    }

    pub fn enabled_actions(&mut self, node: Node) -> Result<ActionSet> {
        let (class, frame) = self.kernels.at(node);
        match class.guards.as_ref().map(|it| it.run(frame, self.cells, &mut self.workspace.machine))
        {
            Some(&[0, set, ..]) => Ok(ActionSet::from_bits(set as u64)),
            _ => {
                self.kernels.count_plain_evaluation(self.system, node);
                self.plain().enabled_actions(node)
            }
        }
    }

    /// Returns whether the kernel evaluates a node's guards without the plain evaluator.
    #[cfg(test)]
    pub(super) fn kernel_evaluates_guards(&mut self, node: Node) -> bool {
        let (class, frame) = self.kernels.at(node);
        class
            .guards
            .as_ref()
            .is_some_and(|it| it.run(frame, self.cells, &mut self.workspace.machine)[0] == 0)
    }

    /// Returns a node's enabled actions, and its term in each total. A term may be `FAILED_TERM`.
    #[inline(always)]
    pub(super) fn guards_and_terms(&mut self, node: Node) -> Result<(ActionSet, &[Value])> {
        let (class, frame) = self.kernels.at(node);
        if let Some(program) = class.with_terms()
            && let &[0, set, ..] = program.run(frame, self.cells, &mut self.workspace.machine)
        {
            return Ok((ActionSet::from_bits(set as u64), &self.workspace.machine.slots[2..]));
        }
        self.plain_guards_and_terms(node)
    }

    #[inline(never)]
    fn plain_guards_and_terms(&mut self, node: Node) -> Result<(ActionSet, &[Value])> {
        if self.kernels.at(node).0.with_terms().is_some() {
            self.workspace.assumed_changed = CellSet::ALL;
        }
        let actions = self.enabled_actions(node)?;
        Ok((actions, self.plain_terms(&self.kernels.totals.terms, node)))
    }

    /// Returns a node's deferred terms. A term may be `FAILED_TERM`.
    pub(super) fn deferred_terms(&mut self, node: Node) -> &[Value] {
        let (class, frame) = self.kernels.at(node);
        match &class.deferred {
            Some(program) => program.run(frame, self.cells, &mut self.workspace.machine),
            None => self.plain_terms(&self.kernels.totals.deferred, node),
        }
    }

    fn plain_terms(&mut self, terms: &[Expr], node: Node) -> &[Value] {
        let Workspace { values, plain, .. } = &mut *self.workspace;
        let mut plain = Evaluator::new(self.system, self.cells.values, plain);
        let term = |term| {
            plain.term(term, node).and_then(|it| i32::try_from(it).ok()).unwrap_or(FAILED_TERM)
        };
        values.clear();
        values.extend(terms.iter().map(term).map(Value::from));
        values
    }

    /// Runs an enabled action and returns what it writes. The configuration does not
    /// change.
    #[inline(always)]
    pub fn execute(
        &mut self,
        node: Node,
        action: ActionId,
        chance: &mut dyn Chance,
    ) -> Result<&Effect> {
        self.workspace.drawn.draws.clear();
        match self.run_kernel(node, action, chance) {
            Some(()) => Ok(&self.workspace.effect),
            None => self.execute_plainly(node, action, chance),
        }
    }

    #[inline(always)]
    pub(super) fn run_kernel(
        &mut self,
        node: Node,
        action: ActionId,
        chance: &mut dyn Chance,
    ) -> Option<()> {
        let (class, frame) = self.kernels.at(node);
        let kernel = class.actions.get(action.index())?.as_ref()?;
        let Workspace { machine, drawn, effect, .. } = &mut *self.workspace;
        effect.reset(self.system.layout().values(self.cells.values, node));
        let results = kernel.run((frame, self.cells), machine, drawn, chance)?;
        for (cell, new) in pairs(&kernel.written, results) {
            effect.own[cell] = new;
        }
        Some(())
    }

    #[inline(never)]
    fn execute_plainly(
        &mut self,
        node: Node,
        action: ActionId,
        chance: &mut dyn Chance,
    ) -> Result<&Effect> {
        let Workspace { drawn, effect, plain, .. } = &mut *self.workspace;
        let mut resumed = ReplayedDraws { done: drawn.draws.iter(), rest: chance };
        Evaluator::new(self.system, self.cells.values, plain).execute(
            node,
            action,
            &mut resumed,
        )?;
        plain.swap_effect(effect);
        Ok(effect)
    }

    /// Returns the value of the global expression, given its totals. No term of a total may have
    /// failed.
    #[inline(always)]
    pub(super) fn formula(&mut self, totals: &[Value]) -> Result<Value> {
        if let Some(program) = &self.kernels.formula {
            let machine = &mut self.workspace.machine;
            totals
                .iter()
                .enumerate()
                .for_each(|(index, &total)| machine.set_argument(index, total));
            if let &[0, value] = program.run(&[], self.cells, machine) {
                return Ok(value);
            }
        }
        let formula = &self.kernels.totals.formula;
        self.plain().value_given(formula, totals)
    }
}

/// Repeats the draws that a kernel made before it failed, and then makes new draws.
struct ReplayedDraws<'a> {
    done: std::slice::Iter<'a, Draw>,
    rest: &'a mut dyn Chance,
}

impl Chance for ReplayedDraws<'_> {
    fn coin(&mut self, bias: Bias) -> Result<bool> {
        self.done.next().map_or_else(|| self.rest.coin(bias), |draw| Ok(draw.value == 1))
    }

    fn pick(&mut self, picker: Picker, scalar: Scalar, among: Values) -> Result<Value> {
        self.done
            .next()
            .map_or_else(|| self.rest.pick(picker, scalar, among), |draw| Ok(draw.value))
    }
}
