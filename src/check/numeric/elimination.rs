//! Solves a component by Gaussian elimination, where sweeps are too slow or the values are too
//! large for them.
//!
//! The elimination never subtracts (after Grassmann, Taksar and Heyman), so each operation only
//! changes one equation's coefficients by a rounding error. By the matrix-tree theorem, each value
//! is a ratio of two sums of products, with one coefficient from each equation in every product. So
//! a relative change of δ in one equation changes no value by more than about 2δ, however large the
//! values are.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::equations::{Equation, Equations, Row, Source};
use crate::check::solver::Scheduler;
use crate::double::{Double, ROUNDING};
use crate::error::Result;

/// The most terms in all reduced equations together.
const MAX_FILL: usize = 1 << 22;
/// A decision of the daemon that gains less than this fraction of a step is not worth another
/// elimination.
const NEGLIGIBLE_GAIN: f64 = 1e-12;

/// The equation `x = constant + Σ chance · x[later place]`. The chances and `exiting` add up to 1.
struct Reduced {
    constant: Double,
    exiting: Double,
    terms: Vec<(usize, Double)>,
}

/// Improves `x`. If it solves the equations within `work` operations, it returns the relative error
/// of `x`, on the assumption that the equations' coefficients are exact.
///
/// For an adversary this is policy iteration: it takes each member's equation that is largest at
/// `x`, solves these equations, and repeats until no other equation is larger.
pub fn eliminate(
    equations: &mut Equations,
    source: &Source,
    x: &mut [f64],
    mut work: usize,
) -> Result<Option<f64>> {
    let mut precise: Vec<Double> = x.iter().map(|&value| value.into()).collect();
    loop {
        let before = work;
        if !solve_largest(equations, source, &mut precise, &mut work)? {
            return Ok(None);
        }
        x.iter_mut().zip(&precise).for_each(|(value, precise)| *value = precise.rounded());
        // Each unit of work perturbs one equation by at most four roundings.
        let error = 8.0 * (before - work) as f64 * ROUNDING;
        if source.scheduler == Scheduler::Randomized {
            return Ok(Some(error + f64::EPSILON));
        }
        let mut residual = 0f64;
        let mut is_best = true;
        let mut has_choices = false;
        for place in 0..x.len() {
            let row = equations.row(source, place)?;
            has_choices |= row.equations.len() > 1;
            let mut highest = f64::NEG_INFINITY;
            for equation in row.equations {
                let (gained, leaving) = sides(row, equation, &precise);
                let gain = (gained - leaving * precise[place]).rounded() / equation.constant;
                let scale = gained.rounded().max(x[place] * leaving.rounded()) / equation.constant;
                let doubt = 2.0 * (row.terms(equation).count() + 2) as f64 * ROUNDING * scale;
                is_best &= gain <= NEGLIGIBLE_GAIN.max(doubt + 2.0 * error * scale);
                (highest, residual) = (highest.max(gain - doubt), residual.max(gain + doubt));
            }
            residual = residual.max(-highest);
        }
        if !has_choices || is_best {
            return Ok(Some(if has_choices { residual } else { error } + f64::EPSILON));
        }
    }
}

/// Returns `(gained, leaving)`, for which the equation says that `leaving · x = gained`.
fn sides(row: Row, equation: &Equation, x: &[Double]) -> (Double, Double) {
    let start = (equation.constant.into(), equation.exiting.into());
    row.terms(equation).fold(start, |(gained, leaving), (other, chance)| {
        (gained + x[other] * chance.into(), leaving + chance.into())
    })
}

fn largest<'a>(row: Row<'a>, x: &[Double]) -> Option<&'a Equation> {
    let solved = row.equations.iter().map(|equation| {
        let (gained, leaving) = sides(row, equation, x);
        (gained / leaving, equation)
    });
    solved.reduce(|a, b| if b.0 > a.0 { b } else { a }).map(|(_, equation)| equation)
}

/// Replaces `x` by the solution of the equations that are largest at `x`. Returns false if it runs
/// out of work, memory or precision.
fn solve_largest(
    equations: &mut Equations,
    source: &Source,
    x: &mut [Double],
    work: &mut usize,
) -> Result<bool> {
    let mut reduced = Vec::<Reduced>::new();
    let mut fill = 0;
    let mut row = SparseRow { chances: vec![None; x.len()], places: BinaryHeap::new() };
    let mut spend = |terms: usize| work.checked_sub(1 + terms).map(|left| *work = left).is_some();
    for place in 0..x.len() {
        source.progress.proceed()?;
        let given = equations.row(source, place)?;
        let Some(equation) = largest(given, x) else { return Ok(false) };
        let mut constant = Double::from(equation.constant);
        let mut exiting = Double::from(equation.exiting);
        let mut terms = Vec::new();
        given.terms(equation).for_each(|(other, chance)| row.add(other, chance.into()));
        while let Some((other, chance)) = row.take_first() {
            if let Some(earlier) = reduced.get(other) {
                constant += chance * earlier.constant;
                exiting += chance * earlier.exiting;
                earlier.terms.iter().for_each(|&(later, onward)| row.add(later, chance * onward));
                if !spend(earlier.terms.len()) {
                    return Ok(false);
                }
            } else if other != place {
                terms.push((other, chance));
            }
        }
        let leaving = terms.iter().fold(exiting, |sum, &(_, chance)| sum + chance);
        terms.iter_mut().for_each(|(_, chance)| *chance = *chance / leaving);
        fill += terms.len();
        let is_affordable = fill <= MAX_FILL && spend(terms.len() + given.terms(equation).count());
        if !is_affordable || !leaving.rounded().is_normal() {
            return Ok(false);
        }
        reduced.push(Reduced { constant: constant / leaving, exiting: exiting / leaving, terms });
    }
    for (place, equation) in reduced.iter().enumerate().rev() {
        x[place] = equation
            .terms
            .iter()
            .fold(equation.constant, |sum, &(later, chance)| sum + chance * x[later]);
    }
    Ok(x.iter().all(|value| value.rounded().is_finite()))
}

struct SparseRow {
    chances: Vec<Option<Double>>,
    places: BinaryHeap<Reverse<usize>>,
}

impl SparseRow {
    fn add(&mut self, place: usize, chance: Double) {
        *self.chances[place].get_or_insert_with(|| {
            self.places.push(Reverse(place));
            Double::default()
        }) += chance;
    }

    fn take_first(&mut self) -> Option<(usize, Double)> {
        let Reverse(place) = self.places.pop()?;
        Some((place, self.chances[place].take()?))
    }
}
