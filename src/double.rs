//! Double-double numbers: a sum of two floats, good for about 31 digits (Dekker, 1971).

use std::ops::{Add, AddAssign, Div, Mul, Sub};

/// A bound on the relative error of each operation. For `-`, the error is relative to the larger
/// operand. The bound is 64 times the square of a float's unit roundoff, which is several times the
/// real error.
pub const ROUNDING: f64 = 16.0 * f64::EPSILON * f64::EPSILON;

/// The number `high + low`. `low` is at most half a unit in the last place of `high`, so the
/// derived ordering is the numeric one.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Double {
    high: f64,
    low: f64,
}

impl Double {
    /// Returns the nearest float.
    pub fn rounded(self) -> f64 {
        self.high
    }

    /// Returns `a + b` exactly, by Knuth's two-sum algorithm.
    fn sum(a: f64, b: f64) -> Self {
        let high = a + b;
        let part_of_b = high - a;
        Self { high, low: (a - (high - part_of_b)) + (b - part_of_b) }
    }
}

impl From<f64> for Double {
    fn from(high: f64) -> Self {
        Self { high, low: 0.0 }
    }
}

impl Add for Double {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let highs = Self::sum(self.high, other.high);
        Self::sum(highs.high, highs.low + (self.low + other.low))
    }
}

impl AddAssign for Double {
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Double {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + Self { high: -other.high, low: -other.low }
    }
}

impl Mul for Double {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let high = self.high * other.high;
        let lost = self.high.mul_add(other.high, -high);
        Self::sum(high, lost + (self.high * other.low + self.low * other.high))
    }
}

impl Div for Double {
    type Output = Self;

    fn div(self, other: Self) -> Self {
        let first = self.high / other.high;
        let rest = self - other * first.into();
        Self::sum(first, rest.high / other.high)
    }
}

#[cfg(test)]
mod tests {
    use num_rational::BigRational;
    use num_traits::Signed;
    use proptest::prelude::*;

    use super::*;
    use crate::testing::seeded;

    fn exact(number: Double) -> BigRational {
        [number.high, number.low].map(|part| BigRational::from_float(part).unwrap()).iter().sum()
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn each_operation_keeps_within_its_bound(parts in prop::array::uniform4(0.1..10f64), shift in -70..70) {
            let a = Double::from(parts[0]) / parts[1].into();
            let b = Double::from(parts[2] * 2f64.powi(shift)) / parts[3].into();
            let x = exact(a);
            let y = exact(b);
            let cases = [(a + b, &x + &y), (a * b, &x * &y), (a / b, &x / &y)];
            let within = |found, truth: &BigRational, scale: &BigRational| {
                (exact(found) - truth).abs() <= scale * exact((ROUNDING / 2.0).into())
            };
            prop_assert!(cases.iter().all(|(found, truth)| within(*found, truth, truth)));
            prop_assert!(within(a - b, &(&x - &y), (&x).max(&y)));
        }
    }
}
