//! The value of an expression of any type in an unknown configuration, made of one or more terms.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::facts::Fact;
use super::rule::Item;
use super::term::{Form, Term, Terms};
use crate::lang::typed::*;

#[derive(Clone)]
pub enum Symbolic<'t> {
    One(Term<'t>),
    Tuple(Rc<[Self]>),
    /// Every item that could be in a collection.
    Many {
        items: Rc<[Item<'t, Self>]>,
        /// Whether the present items always come first, so that the i-th entry is the i-th item.
        is_dense: bool,
    },
}

/// Returns the value of the first case whose condition holds, or `otherwise` if none holds.
pub(super) fn first_of<'t>(
    cases: impl DoubleEndedIterator<Item = Item<'t, Symbolic<'t>>>,
    otherwise: Symbolic<'t>,
) -> Symbolic<'t> {
    cases.rfold(otherwise, |later, (holds, value)| value.or_else(holds, &later))
}

impl<'t> Symbolic<'t> {
    /// Returns some value of this type, for an expression that has failed or is never reached.
    pub(super) fn arbitrary(terms: &'t Terms, ty: Type) -> Self {
        match ty {
            BOOLEAN => Self::One(terms.truth(false)),
            NODE => Self::One(terms.number(NONE)),
            Type::One(_) | Type::Decimal => Self::One(terms.number(0)),
            Type::Tuple(parts) => {
                Self::Tuple(parts.iter().map(|&it| Self::arbitrary(terms, it)).collect())
            }
            Type::Many(_) | Type::Empty => Self::many(Vec::new()),
        }
    }

    pub(super) fn many(items: Vec<Item<'t, Self>>) -> Self {
        let is_dense = items.iter().rev().skip(1).all(|(present, _)| present.is(true));
        Self::Many { items: items.into(), is_dense }
    }

    pub(super) fn term(&self) -> Term<'t> {
        let Self::One(term) = self else { unreachable!("the types say that this is one value") };
        *term
    }

    pub(super) fn part(&self, at: usize) -> Self {
        let Self::Tuple(parts) = self else { unreachable!("the types say that this is a tuple") };
        parts[at].clone()
    }

    pub(super) fn items(&self) -> Rc<[Item<'t, Self>]> {
        let Self::Many { items, .. } = self else {
            unreachable!("the types say that this is a collection")
        };
        Rc::clone(items)
    }

    /// Returns the part that a lexicographic comparison looks at first, if that part is a number.
    pub(super) fn leading_number(&self) -> Option<Term<'t>> {
        match self {
            Self::One(term) => (!term.is_boolean()).then_some(*term),
            Self::Tuple(parts) => parts.first()?.leading_number(),
            Self::Many { .. } => None,
        }
    }

    /// Returns roughly how many terms the value holds.
    pub(super) fn size(&self) -> usize {
        match self {
            Self::One(_) => 1,
            Self::Tuple(parts) => parts.iter().map(Self::size).sum(),
            Self::Many { items, .. } => {
                1 + items.iter().map(|(_, item)| item.size()).sum::<usize>()
            }
        }
    }

    /// Returns this value where `holds` is true, and `other` elsewhere.
    pub(super) fn or_else(&self, holds: Term<'t>, other: &Self) -> Self {
        match (self, other) {
            (Self::One(a), _) => Self::One(holds.choose(*a, other.term())),
            _ if holds.known().is_some() => if holds.is(true) { self } else { other }.clone(),
            (Self::Tuple(parts), _) => Self::Tuple(
                (0..).zip(&**parts).map(|(at, it)| it.or_else(holds, &other.part(at))).collect(),
            ),
            (Self::Many { items: a, .. }, _) => {
                let b = other.items();
                let item = |at: usize| match (a.get(at), b.get(at)) {
                    (Some(a), Some(b)) => Some((holds.choose(a.0, b.0), a.1.or_else(holds, &b.1))),
                    (Some(a), None) => Some((holds.and(a.0), a.1.clone())),
                    (None, b) => b.map(|b| (holds.negated().and(b.0), b.1.clone())),
                };
                Self::Many {
                    items: (0..).map_while(item).collect(),
                    is_dense: self.is_dense() && other.is_dense(),
                }
            }
        }
    }

    pub(super) fn is_dense(&self) -> bool {
        matches!(self, Self::Many { is_dense: true, .. })
    }

    /// Returns roughly how many terms `densified` makes.
    pub(super) fn work_to_densify(&self) -> usize {
        match self {
            Self::One(_) => 0,
            Self::Tuple(parts) => parts.iter().map(Self::work_to_densify).sum(),
            Self::Many { items, is_dense } => {
                let inner: usize = items.iter().map(|(_, item)| item.work_to_densify()).sum();
                inner + if *is_dense { 0 } else { items.len() * self.size() }
            }
        }
    }

    /// Returns the same value with every collection in it dense. For example, the entries
    /// `[(a, x), (b, y)]` become `[(a or b, if a then x else y), (a and b, y)]`.
    pub(super) fn densified(&self) -> Self {
        let items: Vec<_> = match self {
            Self::One(_) => return self.clone(),
            Self::Tuple(parts) => return Self::Tuple(parts.iter().map(Self::densified).collect()),
            Self::Many { items, .. } => {
                items.iter().map(|(present, it)| (*present, it.densified())).collect()
            }
        };
        let (false, Some((last_is_present, last))) = (self.is_dense(), items.last()) else {
            return Self::Many { items: items.into(), is_dense: true };
        };
        let terms = last_is_present.store;
        let before: Vec<Term> =
            (0..=items.len()).map(|at| terms.sum(items[..at].iter().map(|it| it.0))).collect();
        let at_place = |place: usize| {
            let lands = |at: usize| {
                (items[at].0.and(before[at].has_value(place as Value)), items[at].1.clone())
            };
            let present =
                before[items.len()].compare(Comparison::Greater, terms.number(place as Value));
            (present, first_of((place..items.len() - 1).map(lands), last.clone()))
        };
        Self::Many { items: (0..items.len()).map(at_place).collect(), is_dense: true }
    }

    /// Returns the condition under which two collections are equal, if both are subsets of one
    /// ordered list of distinct items, as sets of neighbors or of numbers are. This avoids making
    /// them dense.
    pub(super) fn has_same_members(&self, other: &Self, terms: &'t Terms) -> Option<Term<'t>> {
        let mut members = BTreeMap::new();
        let mut owners = Vec::new();
        for (side, collection) in [self, other].into_iter().enumerate() {
            let Self::Many { items, .. } = collection else { return None };
            let mut last = None;
            for (present, item) in items.iter() {
                let Self::One(item) = item else { return None };
                let (owner, rank) = item.rank().filter(|&(_, rank)| last < Some(rank))?;
                members.entry(rank).or_insert([terms.truth(false); 2])[side] = *present;
                owners.push(owner);
                last = Some(rank);
            }
        }
        let agree = members.into_values().map(|[a, b]| a.equals(b));
        owners.iter().all(|&owner| owner == owners[0]).then(|| terms.all(agree))
    }

    /// Returns two conditions: that this value is lexicographically less than `other`, and that the
    /// two are equal. Both values must be dense.
    pub(super) fn order(&self, other: &Self, terms: &'t Terms) -> [Term<'t>; 2] {
        let no = terms.truth(false);
        let yes = terms.truth(true);
        match self {
            Self::One(a) => {
                let b = other.term();
                [a.as_number().compare(Comparison::Less, b.as_number()), a.equals_or_both_none(b)]
            }
            Self::Tuple(parts) => (0..parts.len()).rfold([no, yes], |[less, equal], at| {
                let [is_less, is_equal] = parts[at].order(&other.part(at), terms);
                [is_less.or(is_equal.and(less)), is_equal.and(equal)]
            }),
            Self::Many { items: a, .. } => {
                let b = other.items();
                (0..a.len().max(b.len())).rfold([no, yes], |[less, equal], at| {
                    let [in_a, in_b] =
                        [a.get(at), b.get(at)].map(|item| item.map_or(no, |it| it.0));
                    let pair = a.get(at).zip(b.get(at));
                    let [is_less, is_equal] =
                        pair.map_or([no, no], |(a, b)| a.1.order(&b.1, terms));
                    [
                        in_b.and(terms.any([in_a.negated(), is_less, is_equal.and(less)])),
                        in_a.choose(terms.all([in_b, is_equal, equal]), in_b.negated()),
                    ]
                })
            }
        }
    }
}

impl<'t> Term<'t> {
    /// Splits an integer that may be `none` into the condition that it is `none`, and its value
    /// elsewhere. Neither result contains `NO_NUMBER`, which would make every bound useless.
    pub(super) fn split_none(self) -> [Self; 2] {
        let store = self.store;
        let leaves = |leaf: &dyn Fn(Self) -> Self| {
            let replace = |term: Self| match term.form() {
                _ if term.is_boolean() => Some(term),
                Form::Choice => None,
                _ => Some(leaf(term)),
            };
            self.rewritten(&replace, &mut Default::default())
        };
        if self.bounds().0 > NO_NUMBER {
            return [store.truth(false), self];
        }
        let is_none = |leaf: Self| leaf.has_value(NO_NUMBER);
        [leaves(&is_none), leaves(&|leaf| is_none(leaf).choose(store.number(0), leaf))]
    }

    /// Returns where this item stands in a set. A constant is ranked by its value. A neighbor is
    /// ranked by its port, and comes with the node that has this port.
    fn rank(self) -> Option<(Option<Self>, Value)> {
        if let Form::Fact(Fact::Neighbor(port)) = self.form() {
            return (self.bounds().0 > NONE).then(|| (Some(self.operands()[0]), port as Value));
        }
        self.known().map(|value| (None, value))
    }

    pub(super) fn equals_or_both_none(self, other: Self) -> Self {
        let [a_is_none, a] = self.split_none();
        let [b_is_none, b] = other.split_none();
        a_is_none.choose(b_is_none, b_is_none.negated().and(a.equals(b)))
    }
}
