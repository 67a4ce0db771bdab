//! Keeps the value of a global expression up to date while a few nodes change at a time.
//!
//! For `count(p for p in nodes if p.enabled) == 1`, each node's *term* is 1 if the node is enabled
//! and 0 otherwise, and the *total* is the sum of the terms. After a move, only the nodes that read
//! the mover compute their terms again, and the total changes by the differences.

use std::sync::Arc;

use super::class::FAILED_TERM;
use super::direct::DirectKernels;
use super::evaluator::{FastEvaluator, Workspace};
use super::kernels::Kernels;
use crate::error::Result;
use crate::index::pairs;
use crate::model::{ActionSet, System, Value};
use crate::network::Node;

/// Each node's terms, and their sums.
#[derive(Clone, Debug)]
pub struct RunningTotals {
    /// All terms of the first node, then all terms of the second node, and so on.
    terms: Vec<i32>,
    /// The deferred totals come last. They are out of date unless `sum_deferred` has just run.
    totals: Vec<Value>,
    failed_terms: usize,
    /// The expression's value when the totals were `totals_at_value`. It is `None` if the
    /// expression depends on more than the totals.
    value: Option<Value>,
    totals_at_value: Vec<Value>,
    needs_first_zero: bool,
}

impl RunningTotals {
    /// The caller must `refresh` every node before it asks for the value.
    pub fn new(system: &System, kernels: &Kernels) -> Self {
        let count = kernels.totals.terms.len();
        Self {
            terms: vec![0; count * system.network().len()],
            totals: vec![0; count + kernels.totals.deferred.len()],
            failed_terms: 0,
            value: None,
            totals_at_value: vec![0; count],
            needs_first_zero: kernels.totals.needs_first_zero,
        }
    }

    /// Evaluates a node's terms and guards again, and returns its enabled actions.
    #[inline(always)]
    pub fn refresh(&mut self, evaluator: &mut FastEvaluator, node: Node) -> Result<ActionSet> {
        let (actions, terms) = evaluator.guards_and_terms(node)?;
        let count = self.totals_at_value.len();
        let kept = &mut self.terms[node.index() * count..][..count];
        for (at, &new) in terms[..count].iter().enumerate() {
            let old = Value::from(std::mem::replace(&mut kept[at], new as i32));
            self.totals[at] += new - old;
            if old.min(new) == Value::from(FAILED_TERM) {
                self.failed_terms += usize::from(new < old);
                self.failed_terms -= usize::from(old < new);
                self.value = None;
            }
        }
        Ok(actions)
    }

    /// Does what `refresh` does, for an expression with `TOTALS` totals. Returns `None`, and
    /// changes nothing, if the caller must use `refresh` instead.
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

    /// Returns how many totals are kept up to date.
    pub fn count(&self) -> usize {
        self.totals_at_value.len()
    }

    /// Returns the value if no evaluation is needed: either the first total already makes the
    /// expression false, or the `count` totals have not changed since the value was last computed.
    #[inline(always)]
    pub fn known_value(&self, count: usize) -> Option<Value> {
        if count > 0 && self.needs_first_zero && self.totals[0] != 0 && self.failed_terms == 0 {
            return Some(0);
        }
        let mut differences = 0;
        for (now, then) in pairs(&self.totals[..count], &self.totals_at_value[..count]) {
            differences |= now ^ then;
        }
        self.value.filter(|_| differences == 0)
    }

    pub fn value(&mut self, evaluator: &mut FastEvaluator) -> Result<Value> {
        if let Some(value) = self.known_value(self.count()) {
            return Ok(value);
        }
        let totals = &evaluator.kernels.totals;
        let has_deferred = !totals.deferred.is_empty();
        if self.failed_terms > 0 || has_deferred && self.sum_deferred(evaluator).is_none() {
            // Evaluated as it was written, the expression may stop before the node whose term
            // failed.
            return evaluator.plain().value(&totals.whole);
        }
        let value = evaluator.formula(&self.totals)?;
        self.value = (!totals.reads_configuration && !has_deferred).then_some(value);
        for (at, then) in self.totals_at_value.iter_mut().enumerate() {
            *then = self.totals[at];
        }
        Ok(value)
    }

    /// Sums the deferred terms over all nodes. Returns `None` if a term fails.
    fn sum_deferred(&mut self, evaluator: &mut FastEvaluator) -> Option<()> {
        let sums = &mut self.totals[self.totals_at_value.len()..];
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
    /// Returns an expression for each part of the algorithm's `potential`.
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

    /// Takes in that the nodes in `changed` have changed. `configuration` holds their new values.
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
