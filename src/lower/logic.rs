//! Builds conditions, comparisons and choices, and applies cheap local simplifications to them.

use hashbrown::{HashMap, HashSet};

use super::facts::Fact;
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

    /// Builds a conjunction or a disjunction. An operand of the same form is not flattened, so that
    /// other terms can share it.
    fn joined<'t>(
        &'t self,
        form: Form,
        absorbing: bool,
        terms: impl IntoIterator<Item = Term<'t>>,
    ) -> Term<'t> {
        let mut operands = Vec::new();
        for term in terms {
            match term.known() {
                Some(value) if value == Value::from(absorbing) => return term,
                Some(_) => {}
                None => operands.push(term),
            }
        }
        self.joined_without_constants(form, absorbing, &operands)
    }

    /// Does the same for terms that are not constants.
    fn joined_without_constants<'t>(
        &'t self,
        form: Form,
        absorbing: bool,
        terms: &[Term<'t>],
    ) -> Term<'t> {
        if let &[only] = terms {
            return only;
        }
        let (mut operands, mut parts, seen) = (Vec::new(), Vec::new(), self.new_marks());
        for &term in terms {
            if seen.contains(term) {
                continue;
            }
            operands.push(term);
            parts.clear();
            parts.push(term);
            for _ in 0..MAX_PARTS_SEARCHED {
                let Some(part) = parts.pop() else { break };
                if seen.contains(part.negated()) {
                    return self.truth(absorbing);
                }
                if seen.insert(part) {
                    part.push_operands(&form, &mut parts);
                }
            }
        }
        match operands[..] {
            [] => self.truth(!absorbing),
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
        self.cached_negation(|| match (self.form(), &self.operands()[..]) {
            (Form::Not, &[operand]) => operand,
            (Form::Compare(operator), operands) => {
                self.store.make(Form::Compare(operator.opposite()), operands, true, (0, 1))
            }
            _ => self.store.make(Form::Not, &[self], true, (0, 1)),
        })
    }

    /// Returns this disjunction with nested disjunctions flattened and duplicates removed.
    pub fn flattened(self) -> Self {
        let mut seen = HashSet::new();
        let mut pending = vec![self];
        let mut parts = Vec::new();
        while let Some(part) = pending.pop() {
            match part.form() {
                _ if !seen.insert(part) => {}
                Form::Any => pending.extend(part.operands().into_iter().rev()),
                _ => parts.push(part),
            }
        }
        self.store.any(parts)
    }

    /// Adds to `known` the truth values that follow directly where this condition holds. For
    /// `a and not (b or c)`, it records that `a` is true and that `b` and `c` are false.
    pub fn record_consequences(self, known: &mut HashMap<Self, Self>) {
        if self.known().is_some() || known.insert(self, self.store.truth(true)).is_some() {
            return;
        }
        let negation = self.negated();
        let mut parts = Vec::new();
        let mut excluded = Vec::new();
        known.insert(negation, self.store.truth(false));
        self.push_operands(&Form::All, &mut parts);
        negation.push_operands(&Form::Any, &mut excluded);
        let parts = parts.into_iter().chain(excluded.into_iter().map(Self::negated));
        parts.for_each(|part| part.record_consequences(known));
    }

    /// Converts a boolean to 0 or 1, and returns a number unchanged.
    pub fn as_number(self) -> Self {
        let store = self.store;
        if self.is_boolean() { self.choose(store.number(1), store.number(0)) } else { self }
    }

    /// Undoes `as_number`: returns the condition of a term that is 1 where it holds and 0
    /// elsewhere.
    pub fn as_indicator(self) -> Option<Self> {
        let [holds, one, zero] = self.operands_if(&Form::Choice)?;
        (one.is(true) && zero.is(false)).then_some(holds)
    }

    /// Returns `then` where this condition holds, and `otherwise` elsewhere.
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

    /// Returns the condition `low <= self <= high`.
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

    /// Returns the result of the comparison if the operands' bounds allow only one result.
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

    /// Returns a simpler form of a comparison with a constant, if there is one. Both results of the
    /// comparison must be possible.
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
        if let Some([condition, then, otherwise]) = self.operands_if(&Form::Choice)
            && let [Some(then), Some(otherwise)] = [then, otherwise]
                .map(|arm| arm.compared_by_bounds(operator, self.store.number(value)))
        {
            return Some(condition.choose(then, otherwise));
        }
        if let Some([rest, added]) = self.operands_if(&Form::Sum)
            && let Some(value) = added.known().and_then(|added| value.checked_sub(added))
        {
            return Some(rest.compare(operator, self.store.number(value)));
        }
        // `count(…) > 0` is a disjunction, so the count need not be computed.
        let parts = if self.form() == Form::Sum { self.operands() } else { vec![self] };
        let counted: Vec<Self> =
            parts.into_iter().map(Self::as_indicator).collect::<Option<_>>()?;
        let asks_for_any = (1..=counted.len() as Value).all(|count| holds(count) == holds(1));
        asks_for_any.then(|| either(self.store.any(counted), holds(1)))
    }
}

/// Returns whether one term is the `pred`, the `succ` or a neighbor of the other. A node is never
/// its own neighbor.
fn are_distinct(a: Term, b: Term) -> bool {
    let is_beside = |node: Term, other: Term| {
        matches!(other.form(), Form::Fact(Fact::Pred | Fact::Succ | Fact::Neighbor(_)))
            && other.operands()[0] == node
    };
    is_beside(a, b) || is_beside(b, a)
}
