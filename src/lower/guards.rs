//! Lowers which actions are enabled, priorities included.

use super::context::Lowering;
use super::rule::Partial;
use super::term::{Form, Term};
use crate::error::Result;
use crate::lang::typed::Value;
use crate::model::ActionId;

impl<'t> Lowering<'_, 't> {
    /// Lowers the condition under which an action is enabled. The action's guard is evaluated only
    /// where no action of higher priority is enabled.
    pub fn guard(&mut self, id: ActionId) -> Result<Partial<'t>> {
        if let Some(&known) = self.guards.get(&(self.own, id)) {
            return Ok(known);
        }
        let terms = self.terms;
        let action = &self.facts.system.actions()[id];
        let prior = ActionId::range(action.outranked_by).map(|it| Ok(self.guard(it)?.value));
        let is_free = terms.any(prior.collect::<Result<Vec<_>>>()?).negated();
        let (holds, fails) =
            self.isolated(|this| this.under(is_free, |this| this.scalar(&action.guard)))?;
        let guard = Partial { value: is_free.and(holds.unwrap_or(terms.truth(false))), fails };
        self.guards.insert((self.own, id), guard);
        Ok(guard)
    }

    /// Lowers the condition under which some action is enabled at a fixed node. A failure of any
    /// guard is recorded.
    pub(super) fn enabled(&mut self, node: Term<'t>) -> Result<Term<'t>> {
        let home = std::mem::replace(&mut self.own, node);
        let guards: Result<Vec<_>> =
            self.facts.system.action_ids().map(|it| self.guard(it)).collect();
        self.own = home;
        let guards = guards?;
        self.fail(self.terms.any(guards.iter().map(|guard| guard.fails)));
        Ok(self.terms.any(guards.iter().map(|guard| guard.value)))
    }

    pub(super) fn terminal(&mut self) -> Result<Term<'t>> {
        let terms = self.terms;
        let mut enabled = Vec::new();
        // `terminal` depends on no order that the guards do not depend on, and the guards' errors
        // are lowered with the rules. So an opaque boolean can stand for it.
        if self.facts.is_anonymous() {
            return Ok(terms.make(Form::Argument(usize::MAX), &[], true, (0, 1)));
        }
        let mut reached = terms.truth(true);
        for node in self.facts.system.network().nodes() {
            let Some(found) =
                self.under(reached, |this| this.enabled(terms.number(Value::from(node))))?
            else {
                break;
            };
            self.charge(1)?;
            reached = reached.and(found.negated());
            enabled.push(found);
        }
        Ok(terms.any(enabled).negated())
    }
}
