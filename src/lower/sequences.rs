//! Lowers a collection that is needed as a whole, and keeps it dense where that is possible.
//!
//! Making a sparse collection dense takes a number of terms that is quadratic in its length. An
//! algorithm that extends, cuts and compares a path would pay that for each operation.

use super::collections::AnyItem;
use super::context::Lowering;
use super::limits::require_few;
use super::symbolic::{Symbolic, first_of};
use super::term::Term;
use crate::error::Result;
use crate::lang::typed::*;

/// The concatenation of two dense collections is dense if one of them has at most this many items.
const MAX_ITEMS_SHIFTED: usize = 4;

impl<'t> Lowering<'_, 't> {
    pub(super) fn sequence(&mut self, expr: &Expr) -> Result<Symbolic<'t>> {
        if let Kind::Join(two) = &expr.kind {
            let front = self.value(&two[0])?;
            let back = self.value(&two[1])?;
            return self.joined(&front, &back);
        }
        if let Kind::For(each) = &expr.kind
            && let (Kind::Range(ends), Kind::Constant(1)) = (&each.source.kind, &each.filter.kind)
            && !each.flattens
        {
            return self.over_range(each, ends);
        }
        self.all_items(expr).map(Symbolic::many)
    }

    /// Lowers a comprehension over a range. The i-th entry is that of `low + i`, so the result is
    /// dense even if `low` is unknown.
    fn over_range(&mut self, each: &Comprehension, ends: &[Expr; 2]) -> Result<Symbolic<'t>> {
        let [low, high] = self.both(ends)?;
        let mut items = Vec::new();
        for offset in 0..=high.bounds().1.saturating_sub(low.bounds().0) {
            let value = low.plus(offset);
            let present = value.compare(Comparison::AtMost, high);
            self.charge(1)?;
            self.locals.insert(each.slot, Symbolic::One(value));
            let Some(item) = self.under(present, |this| this.value(&each.item))? else { break };
            items.push((present, item));
            require_few(items.len())?;
        }
        Ok(Symbolic::Many { items: items.into(), is_dense: true })
    }

    fn joined(&mut self, front: &Symbolic<'t>, back: &Symbolic<'t>) -> Result<Symbolic<'t>> {
        let first = front.items();
        let second = back.items();
        let terms = self.terms;
        require_few(first.len() + second.len())?;
        let is_short = first.len().min(second.len()) <= MAX_ITEMS_SHIFTED;
        if !(front.is_dense() && back.is_dense() && is_short) {
            return Ok(Symbolic::many([first, second].concat()));
        }
        let has = |place: usize| first.get(place).map_or(terms.truth(false), |item| item.0);
        let ends_before = |place: usize| {
            has(place).negated().and(place.checked_sub(1).map_or(terms.truth(true), has))
        };
        let at_place = |place: usize| {
            let shifted = (0..second.len().min(place + 1))
                .map(|at| (ends_before(place - at).and(second[at].0), second[at].1.clone()));
            let mut cases: Vec<_> = first.get(place).cloned().into_iter().chain(shifted).collect();
            cases.retain(|(holds, _)| !holds.is(false));
            let present = terms.any(cases.iter().map(|case| case.0));
            cases.pop().map(|(_, last)| (present, first_of(cases.into_iter(), last)))
        };
        let items = (0..first.len() + second.len()).map_while(at_place).collect();
        Ok(Symbolic::Many { items, is_dense: true })
    }

    /// Returns the item at `index` in a dense collection that is not empty.
    pub(super) fn at_place(&self, items: &[AnyItem<'t>], index: Term<'t>) -> Symbolic<'t> {
        let clamped = |end: Value| end.clamp(0, items.len() as Value - 1) as usize;
        let [low, high] = <[Value; 2]>::from(index.bounds()).map(clamped);
        let case = |place: usize| (index.has_value(place as Value), items[place].1.clone());
        first_of((low..high).map(case), items[high].1.clone())
    }
}
