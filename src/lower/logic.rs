//! Builds conditions, comparisons and choices, simplified as far as a glance allows.

use hashbrown::{HashMap, HashSet};

use super::facts::are_distinct;
use super::term::{Form, Term, Terms, hull};
use crate::lang::typed::{Comparison, Value};

/// How many parts of nested conjunctions are searched for one that contradicts another.
const MAX_PARTS_SEARCHED: usize = 64;

impl Terms {
    pub fn all<'t>(&'t self, terms: impl IntoIterator<Item = Term<'t>>) -> Term<'t> {
        self.joined(Form::All, false, terms)
    }

    pub fn any<'t>(&'t self, terms: impl IntoIterator<Item = Term<'t>>) -> Term<'t> {
        self.joined(Form::Any, true, terms)
    }

    /// Nested terms of the same form stay whole, so that others can share them.
    fn joined<'t>(
        &'t self,
        form: Form,
        decisive: bool,
        terms: impl IntoIterator<Item = Term<'t>>,
    ) -> Term<'t> {
        let mut operands = Vec::new();
        let mut parts = Vec::new();
        let mut seen = HashSet::with_capacity(MAX_PARTS_SEARCHED / 2);
        for term in terms.into_iter().filter(|term| !term.is(!decisive)) {
            if term.is(decisive) {
                return term;
            }
            if seen.contains(&term) {
                continue;
            }
            operands.push(term);
            parts.clear();
            parts.push(term);
            for _ in 0..MAX_PARTS_SEARCHED {
                let Some(part) = parts.pop() else { break };
                if seen.contains(&part.negated()) {
                    return self.truth(decisive);
                }
                if seen.insert(part) {
                    part.open(&form, &mut parts);
                }
            }
        }
        match operands[..] {
            [] => self.truth(!decisive),
            [only] => only,
            _ => self.make(form, &operands, true, (0, 1)),
        }
    }
}

impl<'t> Term<'t> {
    pub fn and(self, other: Self) -> Self {
        self.store.all([self, other])
    }

    pub fn or(self, other: Self) -> Self {
        self.store.any([self, other])
    }

    pub fn negated(self) -> Self {
        if let Some(value) = self.known() {
            return self.store.truth(value == 0);
        }
        self.kept_negation(|| match (self.form(), &self.operands()[..]) {
            (Form::Not, &[operand]) => operand,
            (Form::Compare(operator), operands) => {
                self.store.make(Form::Compare(operator.opposite()), operands, true, (0, 1))
            }
            _ => self.store.make(Form::Not, &[self], true, (0, 1)),
        })
    }

    /// The same disjunction with each of its parts once, however they were nested.
    pub fn flattened(self) -> Self {
        let mut seen = HashSet::new();
        let mut open = vec![self];
        let mut parts = Vec::new();
        while let Some(part) = open.pop() {
            match part.form() {
                _ if !seen.insert(part) => {}
                Form::Any => open.extend(part.operands().into_iter().rev()),
                _ => parts.push(part),
            }
        }
        self.store.any(parts)
    }

    /// Notes the truth of each condition that plainly follows where this one holds.
    pub fn note_consequences(self, known: &mut HashMap<Self, Self>) {
        if self.known().is_some() || known.insert(self, self.store.truth(true)).is_some() {
            return;
        }
        let negation = self.negated();
        let mut parts = Vec::new();
        let mut excluded = Vec::new();
        known.insert(negation, self.store.truth(false));
        self.open(&Form::All, &mut parts);
        negation.open(&Form::Any, &mut excluded);
        let parts = parts.into_iter().chain(excluded.into_iter().map(Self::negated));
        parts.for_each(|part| part.note_consequences(known));
    }

    /// A boolean as 0 or 1; a number stays as it is.
    pub fn as_number(self) -> Self {
        let store = self.store;
        if self.is_boolean() { self.choose(store.number(1), store.number(0)) } else { self }
    }

    /// The condition behind a term that `as_number` made.
    pub fn as_indicator(self) -> Option<Self> {
        match (self.form(), &self.operands()[..]) {
            (Form::Choice, &[holds, one, zero]) if one.is(true) && zero.is(false) => Some(holds),
            _ => None,
        }
    }

    /// `then` where this holds, else `otherwise`.
    pub fn choose(self, then: Self, otherwise: Self) -> Self {
        if then.is_boolean() != otherwise.is_boolean() {
            return self.choose(then.as_number(), otherwise.as_number());
        }
        let is_boolean = then.is_boolean();
        match (self.known(), then.known(), otherwise.known()) {
            (Some(0), ..) => otherwise,
            (Some(_), ..) => then,
            _ if then == otherwise => then,
            (_, Some(0), _) if is_boolean => self.negated().and(otherwise),
            (_, Some(_), _) if is_boolean => self.or(otherwise),
            (_, _, Some(0)) if is_boolean => self.and(then),
            (_, _, Some(_)) if is_boolean => self.negated().or(then),
            _ => {
                let ends = [then.bounds(), otherwise.bounds()].into_iter().flat_map(<[_; 2]>::from);
                self.store.make(Form::Choice, &[self, then, otherwise], is_boolean, hull(ends))
            }
        }
    }

    pub fn equals(self, other: Self) -> Self {
        self.compare(Comparison::Equal, other)
    }

    pub fn has_value(self, value: Value) -> Self {
        self.equals(self.store.number(value))
    }

    /// Both ends are included.
    pub fn between(self, low: Self, high: Self) -> Self {
        self.compare(Comparison::AtLeast, low).and(self.compare(Comparison::AtMost, high))
    }

    pub fn compare(self, operator: Comparison, other: Self) -> Self {
        let simpler = self.compared_by_bounds(operator, other).or_else(|| {
            match (self.known(), other.known()) {
                (Some(_), None) => Some(other.compare(operator.reversed(), self)),
                (None, Some(value)) => self.compared_to(operator, value),
                (Some(_), Some(_)) | (None, None) => None,
            }
        });
        simpler.unwrap_or_else(|| {
            self.store.make(Form::Compare(operator), &[self, other], true, (0, 1))
        })
    }

    /// The result, if only one is possible.
    fn compared_by_bounds(self, operator: Comparison, other: Self) -> Option<Self> {
        let (low, high) = self.bounds();
        let (other_low, other_high) = other.bounds();
        let may_differ = self != other;
        let may_equal = low <= other_high && other_low <= high && !are_distinct(self, other);
        let orderings = [
            (may_differ && low < other_high, 0, 1),
            (may_equal, 0, 0),
            (may_differ && high > other_low, 1, 0),
        ];
        let possible = orderings.iter().filter(|(is_possible, ..)| *is_possible);
        let (least, most) =
            hull(possible.map(|&(_, left, right)| operator.holds(left, right).into()));
        (least >= most).then(|| self.store.truth(least == 1))
    }

    /// A simpler way to compare with a constant, where both results are possible.
    fn compared_to(self, operator: Comparison, value: Value) -> Option<Self> {
        let holds = |own: Value| operator.holds(own, value);
        let either =
            |condition: Self, when_true| if when_true { condition } else { condition.negated() };
        if self.is_boolean() {
            return Some(either(self, holds(1)));
        }
        if let Form::Lookup(table) = self.form() {
            let position = self.operands()[0];
            let (passing, failing): (Vec<_>, Vec<_>) =
                (0..table.len()).partition(|&at| holds(table[at]));
            let (fewer, when_true) =
                if passing.len() <= failing.len() { (passing, true) } else { (failing, false) };
            let is_one_of = fewer.iter().map(|&at| position.has_value(at as Value));
            return (fewer.len() <= 1).then(|| either(self.store.any(is_one_of), when_true));
        }
        if let (Form::Choice, &[condition, then, otherwise]) = (self.form(), &self.operands()[..])
            && let [Some(then), Some(otherwise)] = [then, otherwise]
                .map(|arm| arm.compared_by_bounds(operator, self.store.number(value)))
        {
            return Some(condition.choose(then, otherwise));
        }
        if let (Form::Sum, &[rest, added]) = (self.form(), &self.operands()[..])
            && let Some(value) = added.known().and_then(|added| value.checked_sub(added))
        {
            return Some(rest.compare(operator, self.store.number(value)));
        }
        // A count that is only asked whether it is 0 need not be added up.
        let parts = if self.form() == Form::Sum { self.operands() } else { vec![self] };
        let counted: Vec<Self> =
            parts.into_iter().map(Self::as_indicator).collect::<Option<_>>()?;
        let asks_for_any = (1..=counted.len() as Value).all(|count| holds(count) == holds(1));
        asks_for_any.then(|| either(self.store.any(counted), holds(1)))
    }
}
