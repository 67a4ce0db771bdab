//! Computes a proven bound on the error of the expected steps.
//!
//! There are two kinds of bound. The *residual* is the amount by which an equation fails to hold.
//! Every step costs 1, so if no residual exceeds ε, the values found are the exact solution for
//! step costs between 1 − ε and 1 + ε. Each value is then within a relative ε of the true one. The
//! residuals of components combine by their maximum, but rounding alone leaves a residual that
//! grows with the values.
//!
//! A direct solution instead has a *relative* error, which does not grow with the values. Relative
//! errors add up along each path through the components.

use crate::check::space::components::Components;
use crate::check::space::{Edges, Index};
use crate::error::{Error, Result};

/// The largest relative error that a reported figure may have.
pub const MAX_ERROR: f64 = 1e-6;
/// The residual at which the iteration stops.
pub const TARGET_RESIDUAL: f64 = 1e-9;
/// An error up to this size is accepted without trying another method.
pub const ACCEPTED_ERROR: f64 = 1e-8;

/// The error bounds of one component's values, given exact values for the components that it leads
/// to.
#[derive(Clone, Copy)]
pub struct Accuracy {
    /// The largest amount by which an equation may fail to hold.
    pub residual: f64,
    /// The relative error of a direct solution, which stays small however large the values are.
    pub relative: f64,
}

/// Accumulates the errors of the components that have been solved so far.
#[derive(Default)]
pub struct Errors {
    largest_value: f64,
    /// The largest residual among the components that are bounded by their residual.
    residual: f64,
    /// The sum of the relative errors of the other components.
    sum: f64,
    /// Each component's relative error, stored at its first member. The list is empty as long as
    /// `sum` is small enough to serve as the bound.
    own: Vec<f32>,
    /// The part of `sum` that was added before `own` came into use.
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
        if residual <= error.max(ACCEPTED_ERROR) {
            self.residual = self.residual.max(residual);
            return;
        }
        self.sum += error;
        if self.sum <= TARGET_RESIDUAL {
            self.untracked = self.sum;
            return;
        }
        self.own.resize(configurations, 0.0);
        self.own[first as usize] = (error as f32).next_up();
    }

    /// Returns a bound on the relative error of every value, or an error if it exceeds `MAX_ERROR`.
    pub fn bound(self, edges: &mut dyn Edges, components: &Components) -> Result<f64> {
        // A probability that underflows has a tiny absolute error instead of a relative one. That
        // error is multiplied by a value.
        let underflow = self.largest_value * f64::MIN_POSITIVE;
        let first_order = self.residual + underflow + self.along_paths(edges, components)?;
        // The last term covers the rounding in a mean of the values.
        let error = first_order * (1.0 + 1e-3) + 1e-10;
        if error <= MAX_ERROR { Ok(error) } else { Err(imprecise()) }
    }

    /// Returns the largest sum of relative errors along a path through the components.
    fn along_paths(mut self, edges: &mut dyn Edges, components: &Components) -> Result<f64> {
        if self.sum <= ACCEPTED_ERROR {
            return Ok(self.sum);
        }
        edges.progress().begin("bounding the error", components.ranks().len() as u64);
        let mut highest = 0f32;
        for component in components.iter() {
            edges.progress().reach(component.start);
            let members = components.members(&component);
            let own = std::mem::take(&mut self.own[members[0] as usize]);
            let mut inherited = 0f32;
            for &index in members {
                let successors = edges.successors(index)?.iter();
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
    Error::limit("the expected steps are too large, or converge too slowly, to be computed with a relative error below 1e-6")
        .help("make the instance smaller")
}
