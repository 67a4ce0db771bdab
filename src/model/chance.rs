//! The sources of outcomes for `coin`, `random` and `choose`: a random generator or a recording. A
//! third source, in `ways.rs`, enumerates all outcomes.

use super::domain::Values;
use crate::error::{Error, Result};
use crate::lang::rational::Bias;
use crate::lang::typed::{Picker, Scalar, Value};
use crate::random::Rng;

/// The outcome of one `coin`, `random` or `choose`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Draw {
    pub scalar: Scalar,
    pub value: Value,
}

impl Draw {
    pub fn coin(heads: bool) -> Self {
        Self { scalar: Scalar::Boolean, value: heads.into() }
    }
}

/// A source of outcomes for `coin`, `random` and `choose`.
pub trait Chance {
    fn coin(&mut self, bias: Bias) -> Result<bool>;
    /// Returns one of the values in `among`, which is never empty.
    fn pick(&mut self, picker: Picker, scalar: Scalar, among: Values) -> Result<Value>;
}

impl Chance for Rng {
    fn coin(&mut self, bias: Bias) -> Result<bool> {
        Ok(self.unit() < bias.chance(true))
    }

    fn pick(&mut self, _: Picker, _: Scalar, among: Values) -> Result<Value> {
        Ok(among.get(self.below(among.len())))
    }
}

/// Records the outcomes that another source gives.
pub struct Logged<'a> {
    pub source: &'a mut dyn Chance,
    pub draws: &'a mut Vec<Draw>,
}

impl Chance for Logged<'_> {
    fn coin(&mut self, bias: Bias) -> Result<bool> {
        self.source.coin(bias).inspect(|&heads| self.draws.push(Draw::coin(heads)))
    }

    fn pick(&mut self, picker: Picker, scalar: Scalar, among: Values) -> Result<Value> {
        self.source
            .pick(picker, scalar, among)
            .inspect(|&value| self.draws.push(Draw { scalar, value }))
    }
}

/// Replays recorded outcomes, and returns an error for an outcome that is impossible.
pub struct Recorded<'a>(pub &'a [Draw]);

impl Recorded<'_> {
    fn next(&mut self, scalar: Scalar, possible: impl Fn(Value) -> bool) -> Result<Value> {
        let (draw, rest) = self.0.split_first().ok_or_else(|| mismatch("are too few for"))?;
        self.0 = rest;
        match draw.scalar == scalar && possible(draw.value) {
            true => Ok(draw.value),
            false => Err(mismatch("cannot come from")),
        }
    }

    pub fn require_used_up(&self) -> Result<()> {
        if self.0.is_empty() { Ok(()) } else { Err(mismatch("are too many for")) }
    }
}

fn mismatch(how: &str) -> Error {
    Error::new(format!("the recorded random outcomes {how} this action")).help(
        "list one for each `coin`, `random` and `choose` that runs, the transformer's toss first",
    )
}

impl Chance for Recorded<'_> {
    fn coin(&mut self, bias: Bias) -> Result<bool> {
        self.next(Scalar::Boolean, |value| bias.can_land(value == 1)).map(|value| value == 1)
    }

    fn pick(&mut self, _: Picker, scalar: Scalar, among: Values) -> Result<Value> {
        self.next(scalar, |value| among.position(value).is_some())
    }
}
