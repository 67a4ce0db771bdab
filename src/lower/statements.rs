//! Lowers an action. Its statements become a list of draws and one simultaneous update. For
//! example, `x := x + 1; if x > 2 then y := x` becomes `x := x + 1` together with
//! `y := if x + 1 > 2 then x + 1 else y`.

use hashbrown::HashMap;

use super::context::Lowering;
use super::limits::writes_a_neighbor;
use super::rule::{Distribution, Draw, Item, LocalRule, Probability};
use super::symbolic::Symbolic;
use super::term::{Bounds, Form, Term};
use crate::error::Result;
use crate::lang::typed::*;
use crate::model::ActionId;

/// The statements after a draw of a node are lowered separately for each outcome, if there are at
/// most this many outcomes.
const MAX_CASES: usize = 8;

impl<'t> Lowering<'_, 't> {
    pub fn rule(&mut self, id: ActionId) -> Result<LocalRule<'t>> {
        let guard = self.guard(id)?;
        let action = &self.facts.system.actions()[id];
        // The statement runs only where the guard holds, which often rules out its failures.
        let ran =
            self.isolated(|this| this.under(guard.value, |this| this.run_action(&action.body)));
        let assigned = std::mem::take(&mut self.assigned);
        let draws = std::mem::take(&mut self.draws);
        let (_, fails) = ran.map_err(|error| error.at(&action.source))?;
        let mut updates = Vec::new();
        for (cell, value) in assigned {
            updates.extend((value != self.cell(self.own, cell)?).then_some((cell, value)));
        }
        Ok(LocalRule { guard, draws, updates, fails })
    }

    /// Lowers an action for a node at which it is known to be enabled. The rule is simplified with
    /// what the guard implies.
    pub fn enabled_rule(&mut self, id: ActionId) -> Result<LocalRule<'t>> {
        let rule = self.rule(id)?;
        let mut known = HashMap::new();
        rule.guard.value.record_consequences(&mut known);
        let mut rule = rule.map(&mut |term| term.rewritten(&|_| None, &mut known));
        // For a value beyond ±2^30, the lowered guard fails but the real guard may hold. The
        // simplification above is then wrong, so the rule must fail too.
        if self.facts.system.is_unbounded() {
            for action in ActionId::range(self.facts.system.actions()[id].outranked_by).chain([id])
            {
                rule.fails = rule.fails.or(self.guard(action)?.fails);
            }
        }
        rule.fails = rule.fails.flattened();
        self.terms.require_sound().map(|()| rule)
    }

    /// Under the transformer, the statements `S` become `toss := coin(); if toss then S`.
    fn run_action(&mut self, body: &[Statement]) -> Result<()> {
        let Some(toss) = self.facts.system.layout().toss() else { return self.run(body) };
        let fair = Distribution::Coin(Probability::Known(Rational::HALF));
        let heads = self.draw(Picker::Chance, fair, true, (0, 1));
        self.branch(heads, body, &[])?;
        self.assigned.insert(toss, heads);
        Ok(())
    }

    fn run(&mut self, body: &[Statement]) -> Result<()> {
        for (place, statement) in body.iter().enumerate() {
            match statement {
                Statement::Assign { owner: Some(owner), .. } => {
                    return Err(writes_a_neighbor().at(&owner.span));
                }
                Statement::Assign { owner: None, variable, link, value } => {
                    let link = link.as_ref().map(|link| self.scalar(link)).transpose()?;
                    let cells = self.cells(self.own, *variable, link)?;
                    let code =
                        self.value(value).and_then(|value| self.encode(*variable, &value))?;
                    for (is_selected, cell) in cells {
                        let old =
                            self.assigned.get(&cell).copied().unwrap_or(self.cell(self.own, cell)?);
                        self.assigned.insert(cell, is_selected.choose(code, old));
                    }
                }
                Statement::If { condition, then, otherwise } => {
                    let holds = self.scalar(condition)?;
                    self.branch(holds, then, otherwise)?;
                }
                Statement::Let { slot, value } => {
                    self.bind(*slot, value)?;
                    if let Some(cases) = self.drawn_neighbors(*slot, value.ty) {
                        return self.run_for_each(*slot, &cases, &body[place + 1..]);
                    }
                }
                Statement::For { slot, items, body, .. } => {
                    for (present, item) in self.value(items)?.items().iter() {
                        self.charge(1)?;
                        self.locals.insert(*slot, item.clone());
                        self.branch(*present, body, &[])?;
                    }
                }
            }
        }
        Ok(())
    }

    /// If the rule of a class has just bound `slot` to a draw among a few fixed nodes, returns each
    /// of these nodes with the condition that it was drawn.
    fn drawn_neighbors(&self, slot: Slot, ty: Type) -> Option<Vec<Item<'t>>> {
        let draw = self.draws.last().filter(|_| !self.class.is_empty() && ty == NODE)?;
        let Distribution::Listed(_, items) = &draw.source else { return None };
        let case = |&(present, node): &Item<'t>| {
            node.is_fixed().then(|| (present.and(draw.outcome.equals(node)), node))
        };
        let is_drawn = self.locals[&slot].term() == draw.outcome && !draw.outcome.is_fixed();
        (is_drawn && items.len() <= MAX_CASES).then(|| items.iter().map(case).collect())?
    }

    /// Lowers `rest` once for each case, and selects the first case that holds. Reading the
    /// neighbors of a fixed node takes far fewer terms than reading those of a drawn node.
    fn run_for_each(&mut self, slot: Slot, cases: &[Item<'t>], rest: &[Statement]) -> Result<()> {
        let Some((&(holds, node), others)) = cases.split_first() else { return Ok(()) };
        self.locals.insert(slot, Symbolic::One(node));
        self.either(holds, |this| this.run(rest), |this| this.run_for_each(slot, others, rest))
    }

    fn branch(
        &mut self,
        holds: Term<'t>,
        then: &[Statement],
        otherwise: &[Statement],
    ) -> Result<()> {
        self.either(holds, |this| this.run(then), |this| this.run(otherwise))
    }

    fn either(
        &mut self,
        holds: Term<'t>,
        then: impl FnOnce(&mut Self) -> Result<()>,
        otherwise: impl FnOnce(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let before = self.assigned.clone();
        self.under(holds, then)?;
        let after_then = std::mem::replace(&mut self.assigned, before);
        self.under(holds.negated(), otherwise)?;
        let after_else = self.assigned.clone();
        for &cell in after_then.keys().chain(after_else.keys()) {
            self.charge(1)?;
            let old = self.cell(self.own, cell)?;
            let [then, otherwise] =
                [&after_then, &after_else].map(|after| *after.get(&cell).unwrap_or(&old));
            self.assigned.insert(cell, holds.choose(then, otherwise));
        }
        Ok(())
    }

    pub(super) fn draw(
        &mut self,
        picker: Picker,
        source: Distribution<'t>,
        is_boolean: bool,
        bounds: Bounds,
    ) -> Term<'t> {
        let outcome = self.terms.make(Form::Draw(self.draws.len()), &[], is_boolean, bounds);
        self.draws.push(Draw { reached: self.path, picker, outcome, source });
        outcome
    }

    pub(super) fn probability(&mut self, expr: &Expr) -> Result<Probability<Term<'t>>> {
        self.charge(1)?;
        let found = if let Kind::Decimal(value) = &expr.kind {
            Probability::Known(value.clone())
        } else if let Kind::Constant(value) = expr.kind {
            Probability::Integer(self.number_at(value, &expr.span))
        } else if let Kind::Defined(body) = &expr.kind {
            self.probability(body)?
        } else if let Kind::Let(slot, two) = &expr.kind {
            self.bind(*slot, &two[0]).and_then(|()| self.probability(&two[1]))?
        } else if let Kind::If(parts) = &expr.kind {
            let holds = self.scalar(&parts[0])?;
            let then = self.under(holds, |this| this.probability(&parts[1]))?;
            match (then, self.under(holds.negated(), |this| this.probability(&parts[2]))?) {
                (Some(then), Some(otherwise)) => {
                    Probability::Choice(holds, [then, otherwise].into())
                }
                (then, otherwise) => then.or(otherwise).unwrap_or(Probability::Known(0.into())),
            }
        } else if let Kind::Arithmetic(operator, two) = &expr.kind
            && *operator != Arithmetic::Remainder
        {
            let two = [self.probability(&two[0])?, self.probability(&two[1])?];
            Probability::Arithmetic(*operator, two.into())
        } else {
            Probability::Integer(self.scalar(expr)?)
        };
        let known = found.evaluate(&Term::known);
        self.charge(known.as_ref().map_or(0, |value| value.cost() as usize))?;
        Ok(known.map_or(found, Probability::Known))
    }
}
