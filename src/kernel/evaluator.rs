//! Answers what the plain evaluator answers, from kernels wherever they can.

use super::action::Drawn;
use super::kernels::Kernels;
use super::program::{Cells, Machine};
use super::reads::CellSet;
use crate::error::Result;
use crate::lang::rational::Bias;
use crate::lang::typed::{Expr, Picker, Scalar, Value};
use crate::model::{ActionId, ActionSet, Chance, Draw, Evaluator, Scratch, System, Values};
use crate::network::Node;

/// Stands for a term that could not be evaluated, or that leaves no room for a sum over all nodes.
pub const FAILED_TERM: i32 = i32::MIN;

/// Buffers that evaluations reuse. Keep one for as long as speed matters.
#[derive(Clone, Debug, Default)]
pub struct Workspace {
    machine: Machine,
    drawn: Drawn,
    /// A node's new variables, or its terms where the plain evaluator found them.
    values: Vec<Value>,
    pub plain: Scratch,
    /// All cells, once the plain evaluator has had to stand in for a kernel's guards, since it may
    /// read what the kernel does not.
    also_read: CellSet,
}

impl Workspace {
    /// What the last `FastEvaluator::execute` gave.
    #[inline(always)]
    pub fn new_values(&self) -> &[Value] {
        &self.values
    }

    /// What to take as changed, when looking for the nodes that a change affects.
    #[inline(always)]
    pub fn as_changed(&self, changed: CellSet) -> CellSet {
        changed | self.also_read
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

    pub(super) fn plain(&mut self) -> Evaluator<'_> {
        Evaluator::new(self.system, self.cells.values, &mut self.workspace.plain)
    }

    pub fn enabled_actions(&mut self, node: Node) -> Result<ActionSet> {
        let (class, frame) = self.kernels.at(node);
        match class.guards.as_ref().map(|it| it.run(frame, self.cells, &mut self.workspace.machine))
        {
            Some(&[0, set, ..]) => Ok(ActionSet::from_bits(set as u64)),
            _ => self.plain().enabled_actions(node),
        }
    }

    /// Whether the kernel finds a node's guards without the plain evaluator.
    #[cfg(test)]
    pub(super) fn guards_hold_up(&mut self, node: Node) -> bool {
        let (class, frame) = self.kernels.at(node);
        class
            .guards
            .as_ref()
            .is_some_and(|it| it.run(frame, self.cells, &mut self.workspace.machine)[0] == 0)
    }

    /// A node's enabled actions, and its term in each total, which may be `FAILED_TERM`.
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
            self.workspace.also_read = CellSet::ALL;
        }
        let actions = self.enabled_actions(node)?;
        Ok((actions, self.plain_terms(&self.kernels.totals.terms, node)))
    }

    /// A node's deferred terms, which may be `FAILED_TERM`.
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

    /// Runs an enabled action and gives the node's new variables. The configuration stays as it is.
    #[inline(always)]
    pub fn execute(
        &mut self,
        node: Node,
        action: ActionId,
        chance: &mut dyn Chance,
    ) -> Result<&[Value]> {
        self.workspace.drawn.draws.clear();
        match self.run_kernel(node, action, chance) {
            Some(()) => Ok(&self.workspace.values),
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
        let Workspace { machine, drawn, values, .. } = &mut *self.workspace;
        let before = self.system.layout().values(self.cells.values, node);
        values.resize(before.len(), 0);
        // Most nodes have too few variables for a call to copy them to pay.
        if let ([value], [old]) = (&mut values[..], before) {
            *value = *old;
        } else {
            values.copy_from_slice(before);
        }
        if let Some(toss) = self.system.layout().toss() {
            let heads = chance.coin(Bias::FAIR).ok()?;
            drawn.draws.push(Draw::coin(heads));
            values[toss] = heads.into();
            if !heads {
                return Some(());
            }
        }
        let results = kernel.run((frame, self.cells), machine, drawn, chance)?;
        kernel.written.iter().zip(results).for_each(|(&cell, &new)| values[cell] = new);
        Some(())
    }

    #[inline(never)]
    fn execute_plainly(
        &mut self,
        node: Node,
        action: ActionId,
        chance: &mut dyn Chance,
    ) -> Result<&[Value]> {
        let Workspace { drawn, values, plain, .. } = &mut *self.workspace;
        let mut resumed = Resumed { done: drawn.draws.iter(), rest: chance };
        let mut plain = Evaluator::new(self.system, self.cells.values, plain);
        values.clear();
        values.extend(plain.execute(node, action, &mut resumed)?);
        Ok(values)
    }

    /// The value of the global expression, given the sums of its terms, none of which failed.
    #[inline(always)]
    pub(super) fn verdict(&mut self, totals: &[Value]) -> Result<Value> {
        if let Some(program) = &self.kernels.verdict {
            let machine = &mut self.workspace.machine;
            totals
                .iter()
                .enumerate()
                .for_each(|(index, &total)| machine.set_argument(index, total));
            if let &[0, value] = program.run(&[], self.cells, machine) {
                return Ok(value);
            }
        }
        let verdict = &self.kernels.totals.verdict;
        self.plain().value_given(verdict, totals)
    }
}

/// Repeats the draws that a kernel made before it gave up, and then goes on drawing.
struct Resumed<'a> {
    done: std::slice::Iter<'a, Draw>,
    rest: &'a mut dyn Chance,
}

impl Chance for Resumed<'_> {
    fn coin(&mut self, bias: Bias) -> Result<bool> {
        self.done.next().map_or_else(|| self.rest.coin(bias), |draw| Ok(draw.value == 1))
    }

    fn pick(&mut self, picker: Picker, scalar: Scalar, among: Values) -> Result<Value> {
        self.done
            .next()
            .map_or_else(|| self.rest.pick(picker, scalar, among), |draw| Ok(draw.value))
    }
}
