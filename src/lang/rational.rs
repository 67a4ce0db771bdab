//! Exact rational numbers. Decimals and probabilities stay exact until a float is needed.

use std::fmt;
use std::sync::{Arc, OnceLock};

use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive};

use super::syntax::Arithmetic;
use crate::error::{Error, Span};

/// The maximum number of bits in a numerator or a denominator.
const MAX_BITS: u64 = 4096;
/// A float holds every integer up to this exactly, so the quotient of two such integers is rounded
/// only once.
const SMALL: u128 = 1 << 53;

#[derive(Clone, Debug)]
pub struct Rational(Repr);

#[derive(Clone, Debug)]
enum Repr {
    /// A numerator and a positive denominator. They are not reduced to lowest terms, because a run
    /// may compute a probability at every move.
    Small(i64, i64),
    Big(Arc<(BigRational, OnceLock<Option<Bias>>)>),
}

/// The probabilities of a coin's two sides. Whether a side is possible is decided exactly, and each
/// probability is rounded to a float separately.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bias {
    /// The probabilities of tails and of heads, with `None` for exactly 0.
    chances: [Option<f64>; 2],
}

impl Bias {
    pub const FAIR: Self = Self { chances: [Some(0.5); 2] };

    pub fn can_land(self, heads: bool) -> bool {
        self.chances[usize::from(heads)].is_some()
    }

    /// Returns the probability of a side. A tiny probability may round to 0, so use `can_land` to
    /// ask whether the side is possible.
    pub fn chance(self, heads: bool) -> f64 {
        self.chances[usize::from(heads)].unwrap_or(0.0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Undefined {
    DivisionByZero,
    TooManyBits,
}

pub fn too_precise(place: &Span) -> Error {
    let message = format!("as an exact ratio, this passes the limit of {MAX_BITS} bits");
    place.error(message).help("use fewer digits, or toss several coins")
}

fn whole(number: i128) -> BigRational {
    BigRational::from_integer(number.into())
}

impl Rational {
    pub const HALF: Self = Self(Repr::Small(1, 2));

    /// Parses digits with an optional fraction and an optional `e-N`. Returns `None` if the number
    /// needs more than `MAX_BITS` bits.
    pub fn parse(text: &str) -> Option<Self> {
        let (digits, exponent) = text.split_once("e-").unwrap_or((text, "0"));
        let (before, after) = digits.split_once('.').unwrap_or((digits, ""));
        let after = after.trim_end_matches('0');
        let places = after.len() + usize::from(exponent.parse::<u16>().ok()?);
        if (before.len() + places) as u64 > MAX_BITS {
            return None;
        }
        Self::of_big(format!("{before}{after}/1{}", "0".repeat(places)).parse().ok()?).ok()
    }

    fn of_big(value: BigRational) -> Result<Self, Undefined> {
        let small =
            |part: Option<i64>| part.filter(|part| u128::from(part.unsigned_abs()) <= SMALL);
        match (small(value.numer().to_i64()), small(value.denom().to_i64())) {
            (Some(numerator), Some(denominator)) => Ok(Self(Repr::Small(numerator, denominator))),
            _ if value.numer().bits().max(value.denom().bits()) > MAX_BITS => {
                Err(Undefined::TooManyBits)
            }
            _ => Ok(Self(Repr::Big(Arc::new((value, OnceLock::new()))))),
        }
    }

    fn big(&self) -> BigRational {
        match &self.0 {
            &Repr::Small(numerator, denominator) => {
                BigRational::new(numerator.into(), denominator.into())
            }
            Repr::Big(big) => big.0.clone(),
        }
    }

    /// Estimates how many more operations arithmetic takes with this number than with an integer.
    pub fn cost(&self) -> i64 {
        match &self.0 {
            Repr::Small(..) => 0,
            Repr::Big(big) => 8 * (big.0.numer().bits() + big.0.denom().bits()) as i64,
        }
    }

    /// Applies `operator` exactly, so `/` does not round. The type checker allows `%` only on
    /// integers.
    pub fn calculate(&self, operator: Arithmetic, other: &Self) -> Result<Self, Undefined> {
        if matches!(operator, Arithmetic::Divide | Arithmetic::Remainder) && other.is_zero() {
            return Err(Undefined::DivisionByZero);
        }
        if let (&Repr::Small(a, b), &Repr::Small(c, d)) = (&self.0, &other.0) {
            let [a, b, c, d] = [a, b, c, d].map(i128::from);
            let (numerator, denominator) = match operator {
                Arithmetic::Add => (a * d + c * b, b * d),
                Arithmetic::Subtract => (a * d - c * b, b * d),
                Arithmetic::Multiply => (a * c, b * d),
                Arithmetic::Divide => (a * d * c.signum(), b * c.abs()),
                Arithmetic::Remainder => unreachable!("`%` takes integers"),
            };
            return match numerator.unsigned_abs().max(denominator.unsigned_abs()) <= SMALL {
                true => Ok(Self(Repr::Small(numerator as i64, denominator as i64))),
                false => Self::of_big(whole(numerator) / whole(denominator)),
            };
        }
        let left = self.big();
        let right = other.big();
        Self::of_big(match operator {
            Arithmetic::Add => left + right,
            Arithmetic::Subtract => left - right,
            Arithmetic::Multiply => left * right,
            Arithmetic::Divide => left / right,
            Arithmetic::Remainder => unreachable!("`%` takes integers"),
        })
    }

    pub fn is_zero(&self) -> bool {
        matches!(self.0, Repr::Small(0, _))
    }

    /// Returns the coin that shows heads with this probability, or `None` if the number is not
    /// between 0 and 1.
    #[inline]
    pub fn bias(&self) -> Option<Bias> {
        match &self.0 {
            &Repr::Small(heads, all) => (0..=all).contains(&heads).then(|| Bias {
                chances: [all - heads, heads]
                    .map(|ways| (ways > 0).then(|| ways as f64 / all as f64)),
            }),
            Repr::Big(big) => *big.1.get_or_init(|| {
                let heads = &big.0;
                let tails = BigRational::one() - &big.0;
                (heads.is_positive() && tails.is_positive())
                    .then(|| Bias { chances: [tails.to_f64(), heads.to_f64()] })
            }),
        }
    }

    /// Returns the nearest float.
    pub fn to_float(&self) -> f64 {
        self.big().to_f64().unwrap_or(f64::NAN)
    }

    /// Returns the numerator and the denominator in lowest terms, as decimal digits.
    pub fn parts(&self) -> [String; 2] {
        let value = self.big();
        [value.numer().to_string(), value.denom().to_string()]
    }

    /// Returns the exact decimal expansion, if it is finite.
    pub fn decimal(&self) -> Option<String> {
        let value = self.big();
        // If the denominator has b bits and no prime factors but 2 and 5, it divides 10^b.
        let places = value.denom().bits() as usize;
        let scaled = value.abs() * whole(10).pow(places as i32);
        let digits =
            scaled.is_integer().then(|| format!("{:0>1$}", scaled.to_string(), places + 1))?;
        let (before, after) = digits.split_at(digits.len() - places);
        let sign = if value.is_negative() { "-" } else { "" };
        Some(
            format!("{sign}{before}.{}", after.trim_end_matches('0'))
                .trim_end_matches('.')
                .to_owned(),
        )
    }
}

impl From<i64> for Rational {
    #[inline]
    fn from(number: i64) -> Self {
        match u128::from(number.unsigned_abs()) <= SMALL {
            true => Self(Repr::Small(number, 1)),
            false => Self(Repr::Big(Arc::new((whole(number.into()), OnceLock::new())))),
        }
    }
}

impl PartialEq for Rational {
    fn eq(&self, other: &Self) -> bool {
        self.big() == other.big()
    }
}

/// Prints a decimal if that is exact, and otherwise a fraction such as `1/3`.
impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.decimal().unwrap_or_else(|| self.parts().join("/")))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn read(text: &str) -> Rational {
        Rational::parse(text).unwrap()
    }

    #[test]
    fn decimals_are_read_and_shown_as_written() {
        for text in ["0.1", "0.999999999999", "12", "0", "0.33333333333333333333333333", "10.5"] {
            assert_eq!(read(text).to_string(), text);
        }
        assert_eq!(read("2.50e-3").to_string(), "0.0025");
        assert_eq!(
            read("1").calculate(Arithmetic::Divide, &(-3).into()).unwrap().to_string(),
            "-1/3"
        );
        assert_eq!((Rational::parse("1e-1300"), Rational::parse("1e-99999999999")), (None, None));
    }

    #[test]
    fn each_side_of_a_coin_is_rounded_by_itself() {
        assert_eq!(read("0.999999999999").bias().unwrap().chance(false), 1e-12);
        let nearly_sure = read("0.99999999999999999999").bias().unwrap();
        assert_eq!((nearly_sure.chance(true), nearly_sure.chance(false)), (1.0, 1e-20));
        assert!(read("1e-400").bias().unwrap().can_land(true));
        assert!(!read("1.0").bias().unwrap().can_land(false));
        assert_eq!(read("1.00000000000000000001").bias(), None);
    }

    proptest! {
        #![proptest_config(seeded(300))]

        /// Seeded runs compare their draws with this float.
        #[test]
        fn a_literal_gives_the_float_nearest_to_it(digits: u64, cut in 0..64u32, places in 0..30u32) {
            let text = format!("0.{}e-{places}", digits >> cut);
            prop_assert_eq!(read(&text).bias().unwrap().chance(true), text.parse::<f64>().unwrap());
        }

        #[test]
        fn small_arithmetic_agrees_with_big(numbers: [i64; 4], cut in 0..62u32) {
            let [a, b, c, d] = numbers.map(|number| Rational::from(number >> cut | 1));
            let ratio = |a: &Rational, b| a.calculate(Arithmetic::Divide, b).unwrap();
            let x = ratio(&a, &b);
            let y = ratio(&c, &d);
            prop_assert_eq!(x.big(), a.big() / b.big());
            let found = [Arithmetic::Add, Arithmetic::Subtract, Arithmetic::Multiply, Arithmetic::Divide]
                .map(|operator| x.calculate(operator, &y).unwrap().big());
            let x = x.big();
            let y = y.big();
            prop_assert_eq!(found, [&x + &y, &x - &y, &x * &y, &x / &y]);
        }
    }
}
