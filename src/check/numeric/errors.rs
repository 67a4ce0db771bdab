//! The proven bound on the error of expected steps.
//!
//! Errors are bounded in two ways. Every step costs 1, so if each equation holds to within ε, the
//! values found are the exact ones for costs between 1 − ε and 1 + ε, and each is within a relative
//! ε of the truth. Such *residuals* combine by their maximum, but rounding alone leaves one that
//! grows with the values. A direct solution has a *relative* error that does not; those add up
//! along each path through the components.

use crate::check::explicit::components::Components;
use crate::check::explicit::space::{Cursor, Index};
use crate::error::{Error, Result};

pub const PROMISED: f64 = 1e-6;
pub const AIMED_AT: f64 = 1e-9;
pub const GOOD_ENOUGH: f64 = 1e-8;

/// How far one component's values may be off, given those of what it leads to.
#[derive(Clone, Copy)]
pub struct Accuracy {
    /// By how much an equation may fail.
    pub residual: f64,
    /// The relative error of a direct solution, which stays small however large the values are.
    pub relative: f64,
}

/// The errors of the components so far.
#[derive(Default)]
pub struct Errors {
    largest_value: f64,
    /// The largest among the components that are bounded by their residual.
    residual: f64,
    /// Of the relative errors of the others.
    sum: f64,
    /// At each component's first member. Empty until `sum` is too large to serve as the bound.
    own: Vec<f32>,
    /// The part of `sum` from before that.
    untracked: f64,
}

impl Errors {
    #[inline]
    pub fn note(
        &mut self,
        configurations: usize,
        first: Index,
        values: &[f64],
        accuracy: Accuracy,
    ) {
        self.largest_value = values.iter().copied().fold(self.largest_value, f64::max);
        let Accuracy { residual, relative: error } = accuracy;
        if residual <= error.max(GOOD_ENOUGH) {
            self.residual = self.residual.max(residual);
            return;
        }
        self.sum += error;
        if self.sum <= AIMED_AT {
            self.untracked = self.sum;
            return;
        }
        self.own.resize(configurations, 0.0);
        self.own[first as usize] = (error as f32).next_up();
    }

    /// No value is further than this share of itself from the truth.
    pub fn bound(self, cursor: &mut Cursor, components: &Components) -> Result<f64> {
        // A chance too small for a float is off by a tiny amount, not a share, and it multiplies a value.
        let underflow = self.largest_value * f64::MIN_POSITIVE;
        let first_order = self.residual + underflow + self.along_paths(cursor, components)?;
        // The last term covers the rounding in a mean of the values.
        let error = first_order * (1.0 + 1e-3) + 1e-10;
        if error <= PROMISED { Ok(error) } else { Err(imprecise()) }
    }

    /// The largest sum of relative errors along a path.
    fn along_paths(mut self, cursor: &mut Cursor, components: &Components) -> Result<f64> {
        if self.sum <= GOOD_ENOUGH {
            return Ok(self.sum);
        }
        cursor.progress.begin("bounding the error", components.ranks().len() as u64);
        let mut highest = 0f32;
        for component in components.iter() {
            cursor.progress.reach(component.start);
            let members = components.members(&component);
            let own = std::mem::take(&mut self.own[members[0] as usize]);
            let mut inherited = 0f32;
            for &index in members {
                let successors = cursor.successors(index)?.iter();
                inherited = successors.fold(inherited, |most, &to| most.max(self.own[to as usize]));
            }
            let total = if own > 0.0 { (own + inherited).next_up() } else { inherited };
            members.iter().for_each(|&index| self.own[index as usize] = total);
            highest = highest.max(total);
        }
        Ok(self.sum.min(self.untracked + f64::from(highest)))
    }
}

pub fn imprecise() -> Error {
    Error::limit("the expected steps are too large, or settle too slowly, to be bounded within a relative 1e-6")
        .help("make the instance smaller")
}
