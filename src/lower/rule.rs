//! The lowered form of an action: a guard, random draws, and a simultaneous update.

use super::limits::{MAX_ITEMS, require_few};
use super::term::Term;
use crate::error::Result;
use crate::lang::typed::{Arithmetic, CellId, Picker, Rational, Scalar, Value};

/// A possible item of a collection: the condition under which it is present, and its value.
pub type Item<'t, T = Term<'t>> = (Term<'t>, T);

/// A value that is arbitrary wherever `fails` holds.
#[derive(Clone, Copy)]
pub struct Partial<'t> {
    pub value: Term<'t>,
    pub fails: Term<'t>,
}

impl<'t> Partial<'t> {
    pub fn map(self, convert: &mut impl FnMut(Term<'t>) -> Term<'t>) -> Self {
        Self { value: convert(self.value), fails: convert(self.fails) }
    }
}

/// One action, for one node or for a class of nodes. Under the transformer, its first draw is the toss.
pub struct LocalRule<'t> {
    pub guard: Partial<'t>,
    /// The draws, in the order in which they are made. A draw may use the outcomes of earlier
    /// draws.
    pub draws: Vec<Draw<'t>>,
    /// The new value of each of the node's own cells that may change. All are written at once.
    pub updates: Vec<(CellId, Term<'t>)>,
    /// The condition under which the statement stops with an error. It does not cover a coin whose
    /// probability is invalid.
    pub fails: Term<'t>,
}

pub struct Draw<'t> {
    /// Where this does not hold, nothing is drawn and the outcome does not matter.
    pub reached: Term<'t>,
    pub picker: Picker,
    /// A `Form::Draw`, unless only one outcome is possible.
    pub outcome: Term<'t>,
    pub source: Distribution<'t>,
}

pub enum Distribution<'t> {
    Coin(Probability<Term<'t>>),
    /// Uniform over the integers from the first term to the second.
    Range([Term<'t>; 2]),
    /// Uniform among the items that are present.
    Listed(Scalar, Vec<Item<'t>>),
}

impl<'t> LocalRule<'t> {
    /// Returns this rule with `convert` applied to each of its terms.
    pub fn map(&self, convert: &mut impl FnMut(Term<'t>) -> Term<'t>) -> Self {
        let draws = self.draws.iter().map(|draw| Draw {
            reached: convert(draw.reached),
            source: draw.source.map(convert),
            ..*draw
        });
        Self {
            draws: draws.collect(),
            guard: self.guard.map(convert),
            updates: self.updates.iter().map(|&(cell, value)| (cell, convert(value))).collect(),
            fails: convert(self.fails),
        }
    }
}

impl<'t> Distribution<'t> {
    fn map(&self, convert: &mut impl FnMut(Term<'t>) -> Term<'t>) -> Self {
        match self {
            Self::Coin(probability) => Self::Coin(probability.map(convert)),
            Self::Range(ends) => Self::Range(ends.map(convert)),
            Self::Listed(scalar, items) => {
                let items = items.iter().map(|&(present, item)| (convert(present), convert(item)));
                Self::Listed(*scalar, items.filter(|(present, _)| !present.is(false)).collect())
            }
        }
    }

    /// Returns the possible outcomes of a pick. The list is empty for a coin.
    pub(super) fn items(&self) -> Result<Vec<Item<'t>>> {
        let items = match self {
            Self::Coin(_) => Vec::new(),
            Self::Range(ends) => range_items(*ends).take(MAX_ITEMS + 1).collect(),
            Self::Listed(_, items) => items.clone(),
        };
        require_few(items.len()).map(|()| items)
    }
}

/// Returns each value that the range can contain, with the condition under which it does.
pub(super) fn range_items<'t>([low, high]: [Term<'t>; 2]) -> impl Iterator<Item = Item<'t>> {
    let values = (low.bounds().0..=high.bounds().1).map(move |value| low.store.number(value));
    values.map(move |value| (value.between(low, high), value))
}

/// An exact ratio that may depend on integers of type `T`, such as terms.
#[derive(Clone, Debug)]
pub enum Probability<T> {
    Known(Rational),
    Integer(T),
    /// The first ratio where the condition holds, and the second ratio elsewhere.
    Choice(T, Box<[Self; 2]>),
    /// Here `/` does not round.
    Arithmetic(Arithmetic, Box<[Self; 2]>),
}

impl<T: Copy> Probability<T> {
    pub fn map<U>(&self, convert: &mut impl FnMut(T) -> U) -> Probability<U> {
        match self {
            Self::Known(value) => Probability::Known(value.clone()),
            Self::Integer(value) => Probability::Integer(convert(*value)),
            Self::Choice(holds, two) => Probability::Choice(
                convert(*holds),
                two.each_ref().map(|it| it.map(convert)).into(),
            ),
            Self::Arithmetic(operator, two) => {
                Probability::Arithmetic(*operator, two.each_ref().map(|it| it.map(convert)).into())
            }
        }
    }

    /// Returns `None` if the ratio is undefined, or needs an integer that `value_of` does not know.
    pub fn evaluate(&self, value_of: &impl Fn(T) -> Option<Value>) -> Option<Rational> {
        match self {
            Self::Known(value) => Some(value.clone()),
            Self::Integer(value) => value_of(*value).map(Rational::from),
            Self::Choice(holds, two) => two[usize::from(value_of(*holds)? == 0)].evaluate(value_of),
            Self::Arithmetic(operator, two) => {
                two[0].evaluate(value_of)?.calculate(*operator, &two[1].evaluate(value_of)?).ok()
            }
        }
    }
}
