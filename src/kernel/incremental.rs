//! Keeps a global expression's value up to date as a few nodes change.

use std::sync::Arc;

use super::direct::DirectKernels;
use super::evaluator::{FAILED_TERM, FastEvaluator, Workspace};
use super::kernels::Kernels;
use crate::error::Result;
use crate::model::{ActionSet, System, Value};
use crate::network::Node;

/// Each node's terms, and their sums.
#[derive(Clone, Debug)]
pub struct RunningTotals {
    /// Node after node.
    terms: Vec<i32>,
    /// The deferred ones come last, and are stale unless they have just been summed.
    totals: Vec<Value>,
    failed_terms: usize,
    /// The expression's value for the totals `judged`; never kept if it reads more than the totals.
    value: Option<Value>,
    judged: Vec<Value>,
    needs_first_zero: bool,
}

impl RunningTotals {
    /// Every node must be refreshed before the value means anything.
    pub fn new(system: &System, kernels: &Kernels) -> Self {
        let count = kernels.totals.terms.len();
        Self {
            terms: vec![0; count * system.network().len()],
            totals: vec![0; count + kernels.totals.deferred.len()],
            failed_terms: 0,
            value: None,
            judged: vec![0; count],
            needs_first_zero: kernels.totals.needs_first_zero,
        }
    }

    /// Evaluates a node's terms again, and with them its guards.
    #[inline(always)]
    pub fn refresh(&mut self, evaluator: &mut FastEvaluator, node: Node) -> Result<ActionSet> {
        let (actions, terms) = evaluator.guards_and_terms(node)?;
        let count = self.judged.len();
        let kept = &mut self.terms[node.index() * count..][..count];
        for ((total, kept), &new) in self.totals.iter_mut().zip(kept).zip(terms) {
            let old = Value::from(std::mem::replace(kept, new as i32));
            *total += new - old;
            if old.min(new) == Value::from(FAILED_TERM) {
                self.failed_terms += usize::from(new < old);
                self.failed_terms -= usize::from(old < new);
                self.value = None;
            }
        }
        Ok(actions)
    }

    /// As `refresh`, where there are `TOTALS` totals. None, with nothing changed, if it cannot.
    #[inline(always)]
    pub fn refresh_directly<const TOTALS: usize>(
        &mut self,
        kernels: &mut DirectKernels,
        configuration: &[Value],
        node: Node,
    ) -> Option<ActionSet> {
        let (actions, terms) = kernels.guards_and_terms::<TOTALS>(node, configuration)?;
        let kept = self.terms.get_mut(node.index() * TOTALS..)?.first_chunk_mut::<TOTALS>()?;
        let totals = self.totals.first_chunk_mut::<TOTALS>()?;
        if (0..TOTALS).any(|at| kept[at] == FAILED_TERM || terms[at] == Value::from(FAILED_TERM)) {
            return None;
        }
        for at in 0..TOTALS {
            totals[at] +=
                terms[at] - Value::from(std::mem::replace(&mut kept[at], terms[at] as i32));
        }
        Some(actions)
    }

    /// How many totals are kept up to date.
    pub fn count(&self) -> usize {
        self.judged.len()
    }

    /// The value, if it is plain from the `count` totals or they are what they were when it was last
    /// worked out.
    #[inline(always)]
    pub fn known_value(&self, count: usize) -> Option<Value> {
        if count > 0 && self.needs_first_zero && self.totals[0] != 0 && self.failed_terms == 0 {
            return Some(0);
        }
        let pairs = self.totals[..count].iter().zip(&self.judged[..count]);
        self.value.filter(|_| pairs.fold(0, |differs, (now, then)| differs | (now ^ then)) == 0)
    }

    pub fn value(&mut self, evaluator: &mut FastEvaluator) -> Result<Value> {
        if let Some(value) = self.known_value(self.count()) {
            return Ok(value);
        }
        let totals = &evaluator.kernels.totals;
        let has_deferred = !totals.deferred.is_empty();
        if self.failed_terms > 0 || has_deferred && self.sum_deferred(evaluator).is_none() {
            // The expression as a whole may never come to the node whose term failed.
            return evaluator.plain().value(&totals.whole);
        }
        let value = evaluator.verdict(&self.totals)?;
        self.value = (!totals.reads_configuration && !has_deferred).then_some(value);
        self.judged.iter_mut().zip(&self.totals).for_each(|(then, &now)| *then = now);
        Ok(value)
    }

    /// None if a term fails.
    fn sum_deferred(&mut self, evaluator: &mut FastEvaluator) -> Option<()> {
        let sums = &mut self.totals[self.judged.len()..];
        sums.fill(0);
        for node in evaluator.system.network().nodes() {
            for (sum, &term) in sums.iter_mut().zip(evaluator.deferred_terms(node)) {
                *sum += Some(term).filter(|&term| term != Value::from(FAILED_TERM))?;
            }
        }
        Some(())
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.terms[..])
    }
}

/// A global expression with kernels of its own.
pub struct IncrementalExpr {
    system: System,
    kernels: Arc<Kernels>,
    totals: RunningTotals,
    workspace: Workspace,
}

impl IncrementalExpr {
    /// One for each part of the algorithm's `potential`.
    pub fn of_potential(system: &System, configuration: &[Value]) -> Result<Vec<Self>> {
        let parts = Kernels::of_potential(system).into_iter();
        parts.map(|kernels| Self::new(system, kernels, configuration)).collect()
    }

    pub(super) fn new(
        system: &System,
        kernels: Arc<Kernels>,
        configuration: &[Value],
    ) -> Result<Self> {
        let totals = RunningTotals::new(system, &kernels);
        let mut expr =
            Self { system: system.clone(), kernels, totals, workspace: Workspace::default() };
        let mut evaluator =
            FastEvaluator::new(system, &expr.kernels, configuration, &mut expr.workspace);
        for node in system.network().nodes() {
            expr.totals.refresh(&mut evaluator, node)?;
        }
        Ok(expr)
    }

    /// `configuration` is the one after the nodes changed.
    pub fn update(
        &mut self,
        configuration: &[Value],
        changed: impl Iterator<Item = Node>,
    ) -> Result<()> {
        let mut evaluator =
            FastEvaluator::new(&self.system, &self.kernels, configuration, &mut self.workspace);
        for &node in changed.flat_map(|node| self.kernels.dependents(node)) {
            self.totals.refresh(&mut evaluator, node)?;
        }
        Ok(())
    }

    pub fn value(&mut self, configuration: &[Value]) -> Result<Value> {
        self.totals.value(&mut FastEvaluator::new(
            &self.system,
            &self.kernels,
            configuration,
            &mut self.workspace,
        ))
    }
}
