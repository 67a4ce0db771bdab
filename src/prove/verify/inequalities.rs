//! Linear inequalities over named unknowns, with integer coefficients.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use crate::sort;

/// Larger linear programs take the solver many minutes.
pub const MAX_INEQUALITIES: usize = 120_000;

/// The value of each unknown, by its name. An unknown that is not listed is 0.
pub type Values = BTreeMap<String, i64>;

/// A sum of unknowns, each with its coefficient.
pub type Sum = Vec<(usize, i64)>;

/// Numbers the unknowns in the order in which they are first named.
#[derive(Default)]
pub struct Unknowns {
    pub names: Vec<String>,
    numbers: HashMap<String, usize>,
}

impl Unknowns {
    pub fn named(&mut self, name: String) -> usize {
        *self.numbers.entry(name).or_insert_with_key(|name| {
            self.names.push(name.clone());
            self.names.len() - 1
        })
    }

    /// Returns the values in the order of the unknowns.
    pub fn read(&self, values: &Values) -> Vec<i64> {
        self.names.iter().map(|name| values.get(name).copied().unwrap_or(0)).collect()
    }

    /// The inverse of `read`.
    pub fn write(&self, values: &[i64]) -> Values {
        self.names
            .iter()
            .cloned()
            .zip(values.iter().copied())
            .filter(|&(_, value)| value != 0)
            .collect()
    }
}

/// Sorts a sum, and adds up the coefficients of each unknown.
pub fn simplified(mut sum: Sum) -> Sum {
    sort::by_key(&mut sum, |&(unknown, _)| unknown);
    let same_unknown = sum.chunk_by(|a, b| a.0 == b.0);
    same_unknown
        .map(|same| (same[0].0, same.iter().map(|it| it.1).sum()))
        .filter(|&(_, times)| times != 0)
        .collect()
}

/// The coefficients are small and few, so this cannot overflow.
pub fn evaluate(sum: &Sum, values: &[i64]) -> i128 {
    sum.iter().map(|&(unknown, times)| i128::from(times) * i128::from(values[unknown])).sum()
}
