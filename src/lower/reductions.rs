//! Lowers the operations that make one value of a collection: reductions, searches, indexing and
//! picks.

use super::collections::{AnyItem, scalar_items};
use super::context::{BestKey, Lowering};
use super::rule::{Distribution, Item};
use super::symbolic::{Symbolic, first_of};
use super::term::{Bounds, Term, hull};
use crate::error::Result;
use crate::lang::typed::*;

fn bounds(items: &[Item]) -> Bounds {
    hull(items.iter().flat_map(|(_, value)| <[_; 2]>::from(value.bounds())))
}

fn is_of_integers(ty: Type) -> bool {
    matches!(ty, Type::Tuple(parts) if parts.iter().all(|&part| part == INTEGER))
}

impl<'t> Lowering<'_, 't> {
    /// Returns the two ends of `expr` if it is written as a range. A range need not be unrolled.
    fn ends(&mut self, expr: &Expr) -> Result<Option<[Term<'t>; 2]>> {
        let Kind::Range(ends) = &expr.unwrapped().kind else { return Ok(None) };
        self.both(ends).map(Some)
    }

    fn has_any<T>(&self, items: &[Item<'t, T>]) -> Term<'t> {
        self.terms.any(items.iter().map(|&(present, _)| present))
    }

    fn any(
        &mut self,
        expr: &Expr,
        test: impl Fn(&mut Self, &Symbolic<'t>) -> Result<Term<'t>>,
    ) -> Result<Term<'t>> {
        self.until_first(expr, test).map(|matches| self.has_any(&matches))
    }

    pub(super) fn reduce(
        &mut self,
        reducer: Reducer,
        expr: &Expr,
        ty: Type,
    ) -> Result<Symbolic<'t>> {
        let terms = self.terms;
        Ok(Symbolic::One(match reducer {
            Reducer::Count => match self.ends(expr)? {
                Some([low, high]) => terms.greatest(vec![high.minus(low).plus(1), terms.number(0)]),
                None => self.all_items(expr).map(|items| self.size(&items))?,
            },
            Reducer::Sum => {
                let items = scalar_items(&self.all_items(expr)?).into_iter();
                terms.sum(items.map(|(present, value)| present.choose(value, terms.number(0))))
            }
            Reducer::Any => self.any(expr, |_, value| Ok(value.term()))?,
            Reducer::All => self.any(expr, |_, value| Ok(value.term().negated()))?.negated(),
            Reducer::First => {
                let items = self.until_first(expr, |_, _| Ok(terms.truth(true)))?;
                if ty != NODE {
                    self.fail(self.has_any(&items).negated());
                }
                return Ok(first_of(items.into_iter(), Symbolic::arbitrary(terms, ty)));
            }
            Reducer::Min | Reducer::Max if ty == INTEGER => {
                let items = scalar_items(&self.all_items(expr)?);
                self.fail(self.has_any(&items).negated());
                self.extreme(&items, reducer == Reducer::Max)
            }
            Reducer::Min | Reducer::Max if self.facts.is_anonymous() && is_of_integers(ty) => {
                let items = self.all_items(expr)?;
                self.fail(self.has_any(&items).negated());
                return Ok(self.extreme_tuple(items, reducer == Reducer::Max, ty));
            }
            Reducer::Min | Reducer::Max | Reducer::ArgMin | Reducer::ArgMax => {
                return self.all_items(expr).and_then(|items| self.best(reducer, &items, ty));
            }
        }))
    }

    /// Returns the least or the greatest of the items that are present.
    fn extreme(&self, items: &[Item<'t>], is_max: bool) -> Term<'t> {
        let terms = self.terms;
        let (low, high) = bounds(items);
        let absent = terms.number(if is_max { low } else { high });
        let values = items.iter().map(|&(present, it)| present.choose(it, absent)).collect();
        match is_max {
            _ if items.is_empty() => terms.number(0),
            true => terms.greatest(values),
            false => terms.least(values),
        }
    }

    /// Returns the least or the greatest tuple, one part at a time. Unlike `best`, this treats all
    /// items alike, so the result does not appear to depend on their order.
    fn extreme_tuple(&self, mut items: Vec<AnyItem<'t>>, is_max: bool, ty: Type) -> Symbolic<'t> {
        let Type::Tuple(parts) = ty else { unreachable!("it was asked for a tuple") };
        let best = |at: usize| {
            let keys: Vec<_> =
                items.iter().map(|(present, it)| (*present, it.part(at).term())).collect();
            let best = self.extreme(&keys, is_max);
            for ((present, _), (_, key)) in items.iter_mut().zip(keys) {
                *present = present.and(key.equals(best));
            }
            Symbolic::One(best)
        };
        Symbolic::Tuple((0..parts.len()).map(best).collect())
    }

    /// Records the key of the node that `argmin` or `argmax` selects. See `BestKey`.
    fn record_best_key(&mut self, winner: Term<'t>, items: &[AnyItem<'t>], is_max: bool) {
        let candidate = |(present, pair): &AnyItem<'t>| {
            let node = pair.part(1).term();
            let key = pair.part(0).leading_number()?;
            (node.is_fixed() && node.bounds().0 > NONE).then_some(((*present, key), (node, key)))
        };
        if let Some((keys, candidates)) =
            items.iter().map(candidate).collect::<Option<(Vec<_>, _)>>()
        {
            self.best_keys.insert(winner, BestKey { key: self.extreme(&keys, is_max), candidates });
        }
    }

    /// Lowers `min`, `max`, `argmin` or `argmax` as a scan. Only a strictly better key replaces the
    /// best item so far, so the first item wins a tie.
    fn best(&mut self, reducer: Reducer, items: &[AnyItem<'t>], ty: Type) -> Result<Symbolic<'t>> {
        let has_keys = matches!(reducer, Reducer::ArgMin | Reducer::ArgMax);
        let is_max = matches!(reducer, Reducer::Max | Reducer::ArgMax);
        let mut is_found = self.terms.truth(false);
        let mut best = None::<Symbolic>;
        let key = |item: &Symbolic<'t>| if has_keys { item.part(0) } else { item.clone() };
        for (present, item) in items {
            let item = self.densified(item)?;
            let known = best.unwrap_or_else(|| item.clone());
            let (lower, higher) = if is_max { (&known, &item) } else { (&item, &known) };
            let [is_better, _] = self.order(&key(lower), &key(higher))?;
            best = Some(item.or_else(present.and(is_found.negated().or(is_better)), &known));
            is_found = is_found.or(*present);
        }
        let nothing = Symbolic::arbitrary(self.terms, ty);
        let best = best.map_or(nothing.clone(), |best| if has_keys { best.part(1) } else { best });
        if ty == NODE {
            let winner = best.or_else(is_found, &nothing);
            if has_keys && self.is_for_class() {
                self.record_best_key(winner.term(), items, is_max);
            }
            return Ok(winner);
        }
        self.fail(is_found.negated());
        Ok(best)
    }

    pub(super) fn contains(&mut self, item: &Expr, expr: &Expr) -> Result<Term<'t>> {
        let wanted = self.value(item)?;
        if item.ty == NODE
            && let Some(holds) = self.has_neighbor(expr, wanted.term())?
        {
            return Ok(holds);
        }
        if let Kind::Sorted(unsorted) = &expr.kind {
            let items = scalar_items(&self.all_items(unsorted)?).into_iter();
            let is_wanted =
                |(present, item): Item<'t>| present.and(item.equals_or_both_none(wanted.term()));
            return Ok(self.terms.any(items.map(is_wanted)));
        }
        match self.ends(expr)? {
            Some([low, high]) => {
                let [is_none, number] = wanted.term().split_none();
                Ok(is_none.negated().and(number.between(low, high)))
            }
            None => self.any(expr, |this, value| Ok(this.order(value, &wanted)?[1])),
        }
    }

    pub(super) fn index(&mut self, expr: &Expr, position: &Expr, ty: Type) -> Result<Symbolic<'t>> {
        let terms = self.terms;
        let index = self.scalar(position)?;
        if let Some([low, high]) = self.ends(expr)? {
            self.fail(index.between(terms.number(0), high.minus(low)).negated());
            return Ok(Symbolic::One(terms.sum([low, index])));
        }
        if let (Kind::Nodes, Some(node)) = (&expr.kind, index.known())
            && (0..self.facts.system.network().len() as Value).contains(&node)
        {
            return Ok(Symbolic::One(self.node_at(node)));
        }
        let collection = self.value(expr)?;
        let items = collection.items();
        // This has the form in which users write the last index, so that the simplifier sees that a
        // loop up to `count(…) - 1` cannot fail.
        let last_place = self.size(&items).minus(terms.number(1));
        self.fail(index.between(terms.number(0), last_place).negated());
        let Some((_, last)) = items.last() else { return Ok(Symbolic::arbitrary(terms, ty)) };
        let is_tabulated = matches!(ty, Type::One(Scalar::Integer | Scalar::Symbol | Scalar::Node));
        let constant = |(present, value): &AnyItem| {
            (is_tabulated && present.is(true)).then(|| value.term().known())?
        };
        if let Some(table) = items.iter().map(constant).collect() {
            return Ok(Symbolic::One(index.look_up(table)));
        }
        if collection.is_dense() {
            return Ok(self.at_place(&items, index));
        }
        self.charge(items.len().pow(2) / 8)?;
        let case = |(at, (present, value)): (usize, &AnyItem<'t>)| {
            (present.and(index.equals(self.size(&items[..at]))), value.clone())
        };
        Ok(first_of(items.iter().enumerate().map(case), last.clone()))
    }

    pub(super) fn pick(&mut self, picker: Picker, expr: &Expr, ty: Type) -> Result<Term<'t>> {
        let Type::One(scalar) = ty else { unreachable!("others are picked by their index") };
        if let Some([low, high]) = self.ends(expr)? {
            self.fail(low.compare(Comparison::Greater, high));
            let bounds = hull([low.bounds().0, high.bounds().1]);
            return Ok(self.draw(picker, Distribution::Range([low, high]), false, bounds));
        }
        let items = scalar_items(&self.all_items(expr)?);
        self.fail(self.size(&items).has_value(0));
        if items.is_empty() {
            return Ok(Symbolic::arbitrary(self.terms, ty).term());
        }
        let bounds = bounds(&items);
        Ok(self.draw(picker, Distribution::Listed(scalar, items), ty == BOOLEAN, bounds))
    }
}
