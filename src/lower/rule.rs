//! What an action is once it has been lowered.

use super::MAX_ITEMS;
use super::collections::{range_items, require_few};
use super::expressions::Partial;
use super::term::Term;
use crate::error::Result;
use crate::lang::typed::{Arithmetic, CellId, Picker, Rational, Scalar, Value};

/// `(present, value)` for a possible item.
pub type Item<'t, T = Term<'t>> = (Term<'t>, T);

/// One action, for one node or for a class of them. It knows nothing of the transformer.
pub struct LocalRule<'t> {
    pub guard: Partial<'t>,
    /// In the order in which they are made. Each may use the outcomes of those before it.
    pub draws: Vec<Draw<'t>>,
    /// The new value of each cell that may change. All are written at once.
    pub updates: Vec<(CellId, Term<'t>)>,
    /// When the statement stops with an error, other than for the probability of a coin.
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
    /// Uniform from the first to the second.
    Range([Term<'t>; 2]),
    /// Uniform among the items that are present.
    Listed(Scalar, Vec<Item<'t>>),
}

impl<'t> LocalRule<'t> {
    /// The same rule with each of its terms converted.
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

    /// What a pick may give; nothing for a coin.
    pub(super) fn items(&self) -> Result<Vec<Item<'t>>> {
        let items = match self {
            Self::Coin(_) => Vec::new(),
            Self::Range(ends) => range_items(*ends).take(MAX_ITEMS + 1).collect(),
            Self::Listed(_, items) => items.clone(),
        };
        require_few(items.len()).map(|()| items)
    }
}

/// An exact ratio that may depend on integers of type `T`, such as terms.
#[derive(Clone, Debug)]
pub enum Probability<T> {
    Known(Rational),
    Integer(T),
    /// If the condition, then the first, else the second.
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

    /// None if it is undefined, or needs an integer that `value_of` does not know.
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
