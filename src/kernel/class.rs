//! Lowers the rules of one class of nodes, and builds their kernels.

use hashbrown::HashMap;

use super::action::ActionKernel;
use super::builder::Builder;
use super::program::Program;
use crate::error::Result;
use crate::lang::typed::{Attribute, Expr, Kind, Statement};
use crate::lower::{LocalRule, Lowering, Partial, Term, Terms, Totals};
use crate::model::{Action, ActionId};

/// How many operators and operands may be lowered for one part of a class: its guards, its terms or
/// one action. For a larger part the plain evaluator is likely to be faster, as its loops can stop
/// early.
pub(super) const MAX_WORK_PER_PART: usize = 30_000;
/// How many operators and operands may be lowered for all classes together. The classes with the
/// most nodes are lowered first.
const MAX_TOTAL_WORK: usize = 2_000_000;
/// The most random draws in an action that gets a kernel. The program of each draw may repeat the
/// work of the draws before it.
const MAX_DRAWS: usize = 64;

/// From this degree on, the plain evaluator runs an action that only picks a neighbor. It does that
/// in constant time, while a kernel would list every neighbor.
const MIN_DEGREE_FOR_PLAIN_PICK: usize = 64;

/// Marks a term that could not be evaluated, or that is too large to be summed over all nodes.
pub const FAILED_TERM: i32 = i32::MIN;

/// The kernels of one class. A part is `None` if it was too large to lower.
#[derive(Debug, Default)]
pub(super) struct ClassKernels {
    /// Outputs whether a guard fails, then the set of enabled actions, and then, if `has_terms`,
    /// the node's term in each total.
    pub guards: Option<Program>,
    pub has_terms: bool,
    /// Outputs the node's term in each deferred total.
    pub deferred: Option<Program>,
    pub actions: Vec<Option<ActionKernel>>,
}

impl ClassKernels {
    /// Returns the number of operations in the guards' program, which takes most of a run's time.
    pub fn length(&self) -> usize {
        self.guards.as_ref().map_or(0, |guards| guards.code().operations.len())
    }

    /// Returns the guards' program if it also outputs the terms.
    #[inline(always)]
    pub fn with_terms(&self) -> Option<&Program> {
        self.guards.as_ref().filter(|_| self.has_terms)
    }
}

/// The parts of `ClassKernels` as terms, before programs are built from them.
pub(super) struct ClassRules<'t> {
    store: &'t Terms,
    guards: Option<Vec<Partial<'t>>>,
    terms: Option<Vec<Partial<'t>>>,
    deferred: Option<Vec<Partial<'t>>>,
    actions: Vec<Option<LocalRule<'t>>>,
}

/// How much may still be lowered, for all classes together.
pub(super) struct Budget {
    work: usize,
    /// For each part, the least degree at which it was too large to lower. The part is not tried
    /// again for a class of higher degree.
    too_large: HashMap<Part, usize>,
}

impl Default for Budget {
    fn default() -> Self {
        Self { work: MAX_TOTAL_WORK, too_large: HashMap::new() }
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Part {
    Guards,
    Terms,
    Deferred,
    Action(ActionId),
}

pub(super) struct BudgetedLowering<'b, 'a, 't> {
    pub lowering: Lowering<'a, 't>,
    pub degree: usize,
    pub budget: &'b mut Budget,
}

impl<'a, 't> BudgetedLowering<'_, 'a, 't> {
    fn part<T>(
        &mut self,
        part: Part,
        lower: impl FnOnce(&mut Lowering<'a, 't>) -> Result<T>,
    ) -> Option<T> {
        if self.budget.too_large.get(&part).is_some_and(|&least| least < self.degree) {
            return None;
        }
        let allowed = MAX_WORK_PER_PART.min(self.budget.work);
        self.lowering.work = allowed;
        let lowered = lower(&mut self.lowering).ok();
        self.budget.work -= allowed - self.lowering.work;
        if self.lowering.work == 0 {
            self.budget.too_large.insert(part, self.degree);
        }
        lowered
    }

    fn expressions(&mut self, part: Part, exprs: &[Expr]) -> Option<Vec<Partial<'t>>> {
        self.part(part, |lowering| exprs.iter().map(|expr| lowering.expression(expr)).collect())
    }
}

/// Returns whether the statements pick from `neighbors`, and use that collection in no other way.
fn only_picks_a_neighbor(action: &Action) -> bool {
    fn count(expr: &Expr, test: &dyn Fn(&Kind) -> bool) -> usize {
        usize::from(test(&expr.kind))
            + expr.operands().into_iter().map(|it| count(it, test)).sum::<usize>()
    }
    let total = |test: &dyn Fn(&Kind) -> bool| -> usize {
        Statement::expressions(&action.body).into_iter().map(|expr| count(expr, test)).sum()
    };
    let is_neighbors = |kind: &Kind| matches!(kind, Kind::Read(Attribute::Neighbors, _));
    let picks = total(&|kind| matches!(kind, Kind::Pick(_, among) if is_neighbors(&among.kind)));
    picks > 0 && picks == total(&is_neighbors)
}

impl<'t> ClassRules<'t> {
    pub fn new(
        store: &'t Terms,
        mut budgeted: BudgetedLowering<'_, '_, 't>,
        actions: &[Action],
        totals: &Totals,
    ) -> Self {
        let ids = || ActionId::range(actions.len());
        let guards: Option<Vec<_>> = budgeted
            .part(Part::Guards, |lowering| ids().map(|action| lowering.guard(action)).collect());
        let Some(guards) = guards else {
            // The plain evaluator's time for the guards will then far exceed that for the moves, so
            // the actions need no kernels either.
            return Self { store, guards: None, terms: None, deferred: None, actions: Vec::new() };
        };
        let terms = budgeted.expressions(Part::Terms, &totals.terms);
        let deferred = budgeted.expressions(Part::Deferred, &totals.deferred);
        let rule = |action| {
            if budgeted.degree >= MIN_DEGREE_FOR_PLAIN_PICK
                && only_picks_a_neighbor(&actions[action])
            {
                return None;
            }
            let rule =
                budgeted.part(Part::Action(action), |lowering| lowering.enabled_rule(action))?;
            (rule.draws.len() <= MAX_DRAWS).then_some(rule)
        };
        Self { store, terms, deferred, actions: ids().map(rule).collect(), guards: Some(guards) }
    }

    /// Returns these rules, simplified for the nodes at which each fixed term in `known` has the
    /// value given there.
    pub fn given(&self, mut known: HashMap<Term<'t>, Term<'t>>) -> Self {
        let keep_fixed = |term: Term<'t>| term.is_fixed().then_some(term);
        let convert = &mut |term: Term<'t>| term.rewritten(&keep_fixed, &mut known);
        let [guards, terms, deferred] = [&self.guards, &self.terms, &self.deferred]
            .map(|all| Some(all.as_ref()?.iter().map(|it| it.map(convert)).collect()));
        let actions = self.actions.iter().map(|rule| Some(rule.as_ref()?.map(convert))).collect();
        Self { store: self.store, guards, terms, deferred, actions }
    }

    pub fn kernels(&self, builder: &mut Builder<'t>) -> ClassKernels {
        let guards = self.guards.as_ref().map(|guards| {
            builder.output(self.store.any(guards.iter().map(|guard| guard.fails)).flattened());
            builder.output_set(&guards.iter().map(|guard| guard.value).collect::<Vec<_>>());
            self.finish(self.terms.as_deref().unwrap_or_default(), builder)
        });
        let deferred = self.deferred.as_ref().map(|terms| self.finish(terms, builder));
        let action =
            |rule: &Option<LocalRule<'t>>| Some(ActionKernel::new(rule.as_ref()?, builder));
        let actions = self.actions.iter().map(action).collect();
        ClassKernels { guards, has_terms: self.terms.is_some(), deferred, actions }
    }

    /// Adds `terms` as outputs, with `FAILED_TERM` for a term that fails, and finishes the program.
    fn finish(&self, terms: &[Partial<'t>], builder: &mut Builder<'t>) -> Program {
        let [failed, most] = [FAILED_TERM, i32::MAX].map(|it| self.store.number(it.into()));
        for &Partial { value, fails } in terms {
            let is_small = value.between(failed.plus(1), most).and(fails.flattened().negated());
            builder.output(is_small.choose(value, failed));
        }
        builder.finish(0)
    }
}
