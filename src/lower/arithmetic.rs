//! Builds numeric terms, each with bounds on its value.

use std::rc::Rc;

use super::term::{Form, Term, Terms, hull};
use crate::lang::typed::{Arithmetic, Value};

fn wide(term: Term) -> [i128; 2] {
    <[Value; 2]>::from(term.bounds()).map(i128::from)
}

fn wide_hull(values: impl Iterator<Item = i128> + Clone) -> (i128, i128) {
    (values.clone().min().unwrap_or(0), values.max().unwrap_or(0))
}

impl Terms {
    pub fn sum<'t>(&'t self, terms: impl IntoIterator<Item = Term<'t>>) -> Term<'t> {
        self.sum_of_numbers(terms.into_iter().map(Term::as_number).collect())
    }

    fn sum_of_numbers<'t>(&'t self, terms: Vec<Term<'t>>) -> Term<'t> {
        let total = |end: fn([i128; 2]) -> i128| terms.iter().map(|&term| end(wide(term))).sum();
        // No part of the sum may overflow, in whatever order it is added up.
        self.checked_bounds((total(|[low, _]| low.min(0)), total(|[_, high]| high.max(0))));
        let bounds = self.checked_bounds((total(|[low, _]| low), total(|[_, high]| high)));
        let constant = terms.iter().filter_map(|term| term.known()).fold(0, Value::wrapping_add);
        let mut operands: Vec<Term> =
            terms.into_iter().filter(|term| term.known().is_none()).collect();
        operands.extend((constant != 0).then(|| self.number(constant)));
        match operands[..] {
            [only] => only,
            _ => self.make(Form::Sum, &operands, false, bounds),
        }
    }

    /// Returns the minimum of `terms`, which must not be empty.
    pub fn least<'t>(&'t self, terms: Vec<Term<'t>>) -> Term<'t> {
        self.extreme(Form::Min, terms)
    }

    /// Returns the maximum of `terms`, which must not be empty.
    pub fn greatest<'t>(&'t self, terms: Vec<Term<'t>>) -> Term<'t> {
        self.extreme(Form::Max, terms)
    }

    fn extreme<'t>(&'t self, form: Form, mut terms: Vec<Term<'t>>) -> Term<'t> {
        let lows = hull(terms.iter().map(|term| term.bounds().0));
        let highs = hull(terms.iter().map(|term| term.bounds().1));
        let is_max = form == Form::Max;
        let bounds = if is_max { (lows.1, highs.1) } else { (lows.0, highs.0) };
        // A maximum is never below the highest lower bound of its operands. One operand with that
        // bound is kept, and the others are dropped unless they can exceed it. A minimum is the
        // reverse.
        let reaches = |term: &Term| {
            if is_max { term.bounds().0 == bounds.0 } else { term.bounds().1 == bounds.1 }
        };
        let passes = |term: &Term| {
            if is_max { term.bounds().1 > bounds.0 } else { term.bounds().0 < bounds.1 }
        };
        let setters = || terms.iter().copied().filter(reaches);
        let setter = setters().find(passes).or(setters().next());
        terms.retain(|term| passes(term) || Some(*term) == setter);
        match terms[..] {
            [only] => only,
            _ => self.make(form, &terms, false, bounds),
        }
    }
}

impl<'t> Term<'t> {
    pub fn plus(self, value: Value) -> Self {
        self.store.sum([self, self.store.number(value)])
    }

    pub fn minus(self, other: Self) -> Self {
        self.calculate(Arithmetic::Subtract, other)
    }

    pub fn times(self, value: Value) -> Self {
        self.calculate(Arithmetic::Multiply, self.store.number(value))
    }

    /// Returns the item of `table` at this position. A position outside the table is clamped to it.
    pub fn look_up(self, table: Rc<[Value]>) -> Self {
        let store = self.store;
        let last = table.len() as Value - 1;
        let position =
            store.greatest(vec![store.least(vec![self, store.number(last)]), store.number(0)]);
        if let Some(at) = position.known() {
            return store.number(table[at as usize]);
        }
        if table.iter().zip(0..).all(|(&item, at)| item.checked_sub(at) == Some(table[0])) {
            return position.plus(table[0]);
        }
        let bounds = hull(table.iter().copied());
        store.make(Form::Lookup(table), &[position], false, bounds)
    }

    /// The result is arbitrary for a divisor of 0, which the caller must rule out with `nonzero`.
    pub fn calculate(self, operator: Arithmetic, other: Self) -> Self {
        let store = self.store;
        let [low, high] = wide(self);
        let [other_low, other_high] = wide(other);
        let corners = |apply: fn(i128, i128) -> i128| {
            let ends = [(low, other_low), (low, other_high), (high, other_low), (high, other_high)];
            wide_hull(ends.into_iter().map(move |(a, b)| apply(a, b)))
        };
        let bounds = match (operator, other.known()) {
            (Arithmetic::Add, _) => return store.sum([self, other]),
            (Arithmetic::Subtract, Some(0))
            | (Arithmetic::Multiply | Arithmetic::Divide, Some(1)) => return self,
            (Arithmetic::Divide | Arithmetic::Remainder, Some(0)) => return other,
            (Arithmetic::Subtract, _) => corners(|a, b| a - b),
            (Arithmetic::Multiply, _) => corners(|a, b| a * b),
            (Arithmetic::Divide, _) if other_low > 0 => corners(i128::div_euclid),
            (Arithmetic::Divide, _) if other_high < 0 => corners(|a, b| (-a).div_euclid(-b)),
            (Arithmetic::Divide, _) => (-low.abs().max(high.abs()), low.abs().max(high.abs())),
            (Arithmetic::Remainder, _) => return self.remainder(other),
        };
        store.make(Form::Calculate(operator), &[self, other], false, store.checked_bounds(bounds))
    }

    /// Returns this term, with 1 in place of 0.
    pub fn nonzero(self) -> Self {
        let store = self.store;
        let one = self.store.number(1);
        if self.bounds().0 >= 0 {
            store.greatest(vec![self, one])
        } else {
            self.has_value(0).choose(one, self)
        }
    }

    fn remainder(self, divisor: Self) -> Self {
        let (low, high) = self.bounds();
        let (least, most) = divisor.bounds();
        if let Some(value) =
            self.known().zip(divisor.known()).and_then(|(a, b)| Arithmetic::Remainder.apply(a, b))
        {
            return self.store.number(value);
        }
        if low >= 0 && high < least {
            return self;
        }
        // Adding a multiple of the divisor makes the dividend non-negative. The remainder is then
        // cheaper, and means the same in every tool that reads an export.
        let is_small = |value: Value| value.unsigned_abs() < 1 << 29;
        if least == most && least > 0 && low < 0 && [low, high, most].into_iter().all(is_small) {
            return self.plus(-low.div_euclid(least) * least).remainder(divisor);
        }
        let bounds = (least.saturating_add(1).min(0), most.saturating_sub(1).max(0));
        self.store.make(Form::Calculate(Arithmetic::Remainder), &[self, divisor], false, bounds)
    }
}
