//! Integers that depend on the configuration: a diagram for each bit, in two's complement.

use super::diagram::{Bdd, Level, Store};
use crate::error::Result;
use crate::model::Value;

/// The lowest bit comes first. The last bit is the sign, and also stands for all higher bits.
#[derive(Clone)]
pub struct Word(Vec<Bdd>);

/// Returns the number of bits that hold every value from `low` to `high`.
pub fn width((low, high): (Value, Value)) -> usize {
    let of = |value: Value| (65 - (value ^ value >> 63).leading_zeros()) as usize;
    of(low).max(of(high))
}

impl Word {
    pub fn constant(store: &Store, value: Value) -> Self {
        Self((0..width((value, value))).map(|bit| store.constant(value >> bit & 1 == 1)).collect())
    }

    pub fn unsigned(store: &Store, bits: impl IntoIterator<Item = Bdd>) -> Self {
        Self(bits.into_iter().chain([store.constant(false)]).collect())
    }

    pub fn from_bits(bits: Vec<Bdd>) -> Self {
        Self(bits)
    }

    pub fn bit(&self, place: usize) -> &Bdd {
        &self.0[place.min(self.0.len() - 1)]
    }

    /// Evaluates the word, where `value_at` gives the value of each level's variable.
    pub fn value(&self, value_at: impl Fn(Level) -> bool + Copy) -> Value {
        (0..64).fold(0, |all, place| all | Value::from(self.bit(place).holds_at(value_at)) << place)
    }

    fn sign(&self) -> &Bdd {
        self.bit(usize::MAX)
    }

    fn places(&self, other: &Self) -> usize {
        self.0.len().max(other.0.len())
    }

    /// Drops the high bits. The result is right wherever the value fits into `width` bits.
    pub fn narrowed(mut self, width: usize) -> Self {
        self.0.truncate(width);
        self
    }

    fn flipped(&self) -> Self {
        Self(self.0.iter().map(Bdd::not).collect())
    }

    fn add(&self, store: &Store, other: &Self, carries: bool, width: usize) -> Result<Self> {
        let mut carry = store.constant(carries);
        let bit = |place| {
            store.checkpoint()?;
            let differ = self.bit(place).xor(other.bit(place))?;
            let sum = differ.xor(&carry)?;
            if place + 1 < width {
                carry = differ.select(&carry, self.bit(place))?;
            }
            Ok(sum)
        };
        (0..width).map(bit).collect::<Result<_>>().map(Self)
    }

    /// The sum, the difference and the product are taken modulo 2 to the `width`.
    pub fn plus(&self, store: &Store, other: &Self, width: usize) -> Result<Self> {
        self.add(store, other, false, width.min(self.places(other) + 1))
    }

    pub fn minus(&self, store: &Store, other: &Self, width: usize) -> Result<Self> {
        self.add(store, &other.flipped(), true, width.min(self.places(other) + 1))
    }

    pub fn times(&self, store: &Store, other: &Self, width: usize) -> Result<Self> {
        let mut product = Self::constant(store, 0);
        for (shift, factor) in other.0.iter().enumerate().take(width).filter(|it| !it.1.is_empty())
        {
            let zeros = std::iter::repeat_n(Ok(store.constant(false)), shift);
            let bits = zeros.chain(self.0.iter().map(|bit| bit.and(factor))).take(width);
            let part = Self(bits.collect::<Result<_>>()?);
            product = match shift + 1 == other.0.len() {
                true => product.minus(store, &part, width)?,
                false => product.plus(store, &part, width)?,
            };
        }
        Ok(product)
    }

    fn negated_where(&self, store: &Store, condition: &Bdd) -> Result<Self> {
        if condition.is_empty() {
            return Ok(self.clone());
        }
        Self::choice(condition, &Self::constant(store, 0).minus(store, self, usize::MAX)?, self)
    }

    /// Returns the quotient, rounded down, and the remainder, which has the sign of the divisor.
    /// The results mean nothing where the divisor is 0.
    pub fn divided(&self, store: &Store, divisor: &Self) -> Result<[Self; 2]> {
        let dividend = self.negated_where(store, self.sign())?;
        let size = divisor.negated_where(store, divisor.sign())?;
        let mut rest = Self::constant(store, 0);
        let mut quotient = Vec::new();
        for bit in dividend.0.iter().rev() {
            rest.0.insert(0, bit.clone());
            let less = rest.minus(store, &size, usize::MAX)?;
            quotient.insert(0, less.sign().not());
            rest = Self::choice(less.sign(), &rest, &less)?.narrowed(size.0.len());
        }
        let signs_differ = self.sign().xor(divisor.sign())?;
        let quotient = Self(quotient).negated_where(store, &signs_differ)?;
        let rest = rest.negated_where(store, self.sign())?;
        let is_rounded = signs_differ.minus(&rest.equals(store, &Self::constant(store, 0))?)?;
        let lowered =
            quotient.minus(store, &Self::unsigned(store, [is_rounded.clone()]), usize::MAX)?;
        Ok([lowered, Self::choice(&is_rounded, &rest.plus(store, divisor, usize::MAX)?, &rest)?])
    }

    pub fn choice(condition: &Bdd, then: &Self, otherwise: &Self) -> Result<Self> {
        let bit = |place| condition.select(then.bit(place), otherwise.bit(place));
        (0..then.places(otherwise)).map(bit).collect::<Result<_>>().map(Self)
    }

    pub fn equals(&self, store: &Store, other: &Self) -> Result<Bdd> {
        store.all((0..self.places(other)).map(|at| Ok(self.bit(at).xor(other.bit(at))?.not())))
    }

    pub fn is_less(&self, store: &Store, other: &Self) -> Result<Bdd> {
        let last = self.places(other) - 1;
        (0..=last).try_fold(store.constant(false), |below, place| {
            store.checkpoint()?;
            let deciding = if place == last { self } else { other };
            self.bit(place).xor(other.bit(place))?.select(deciding.bit(place), &below)
        })
    }
}
