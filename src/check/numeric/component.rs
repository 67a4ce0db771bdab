//! Solves the equations of one component, given the values of all components that it leads to.

use super::elimination::eliminate;
use super::equations::{Equation, Equations, Source};
use super::errors::{ACCEPTED_ERROR, Accuracy, MAX_ERROR, TARGET_RESIDUAL, imprecise};
use crate::check::solver::Scheduler;
use crate::check::space::Index;
use crate::error::Result;

const MAX_SWEEPS: usize = 1_000_000;
const FIRST_ELIMINATION: usize = 64;
/// The fewest operations that an attempt at elimination is allowed.
const LEAST_WORK: usize = 1 << 20;
/// The operations that an elimination is allowed once further sweeps cannot reach the accuracy.
const MOST_WORK: usize = 1 << 29;

pub enum Solution {
    Finite(Accuracy),
    /// The values are infinite. The list holds the members among which the daemon can stay for
    /// ever, and is empty if the component instead leads to an infinite value.
    Infinite(Vec<Index>),
}

/// Returns twice the relative error of any coefficient. Each term of a coefficient adds one
/// rounding.
fn rounding(equations: &Equations) -> f64 {
    (equations.widest + equations.roundings + 4) as f64 * f64::EPSILON
}

/// Solves for the member at `place`, which is a component by itself and has no step to a later
/// member.
#[inline]
pub fn solve_single(
    equations: &mut Equations,
    source: &Source,
    x: &mut [f64],
    place: usize,
) -> Result<Solution> {
    let row = equations.row(source, place)?;
    let value = row.solve(x);
    // With several equations, the maximum would hide one whose solution is not a number.
    if !value.is_finite() || row.equations.len() > 1 {
        let diverges =
            |it: &Equation| it.can_diverge || row.terms(it).any(|(at, _)| x[at].is_infinite());
        let stays = |it: &Equation| !it.can_exit && row.terms(it).next().is_none();
        if row.equations.iter().any(diverges) {
            return Ok(Solution::Infinite(Vec::new()));
        } else if row.equations.iter().any(stays) {
            return Ok(Solution::Infinite(vec![source.members[place]]));
        } else if !value.is_finite() {
            return Err(imprecise());
        }
    }
    let relative = rounding(equations);
    x[place] = value;
    Ok(Solution::Finite(Accuracy { residual: relative * value, relative }))
}

/// Solves a component into `x`, by Gauss–Seidel sweeps with extrapolation. If the sweeps converge
/// slowly, or the values are so large that rounding leaves a large residual, it tries elimination.
pub fn solve(equations: &mut Equations, source: &Source, x: &mut [f64]) -> Result<Solution> {
    if let Some(trap) = find_divergence(equations, source)? {
        return Ok(Solution::Infinite(trap));
    }
    let rounding = rounding(equations);
    let mut changes = vec![0.0; x.len()];
    let mut extrapolation = Extrapolation::default();
    let mut next_elimination = FIRST_ELIMINATION;
    let mut can_eliminate = true;
    for sweep in 1..=MAX_SWEEPS {
        source.progress.proceed()?;
        // After a Gauss–Seidel sweep, no equation fails by more than the largest change.
        let mut largest_change = 0f64;
        let mut largest = 0f64;
        let mut drift = 0.0;
        for place in 0..x.len() {
            let value = equations.row(source, place)?.solve(x);
            let change = value - std::mem::replace(&mut x[place], value);
            changes[place] = change;
            (largest_change, largest, drift) =
                (largest_change.max(change.abs()), largest.max(value), drift + change);
        }
        if !drift.is_finite() {
            break;
        }
        let floor = rounding * largest;
        let has_settled = largest_change <= TARGET_RESIDUAL.max(rounding * largest);
        let residual = largest_change + floor;
        if has_settled && (residual <= ACCEPTED_ERROR || !can_eliminate) {
            return Ok(Solution::Finite(Accuracy { residual, relative: f64::INFINITY }));
        }
        // If the values have settled and the residual is still large, further sweeps cannot help.
        if sweep == next_elimination || has_settled {
            let sweeps_cannot_help = has_settled || floor > MAX_ERROR;
            let least = if sweeps_cannot_help { MOST_WORK } else { LEAST_WORK };
            let work = (8 * sweep * (equations.size_kept() + x.len())).max(least);
            let solved = eliminate(equations, source, x, work)?;
            let largest = x.iter().copied().fold(0.0, f64::max);
            // Each equation's own coefficients were rounded too.
            match solved.map(|error| error + x.len() as f64 * rounding) {
                Some(relative) if relative <= ACCEPTED_ERROR.max(rounding * largest) => {
                    return Ok(Solution::Finite(Accuracy { residual: f64::INFINITY, relative }));
                }
                None if floor > MAX_ERROR => break,
                Some(_) => can_eliminate = false,
                None => (can_eliminate, next_elimination) = (!has_settled, sweep * 4),
            }
            extrapolation = Extrapolation::default();
        } else if let Some(factor) = extrapolation.factor_after(drift) {
            x.iter_mut().zip(&changes).for_each(|(value, change)| *value += change * factor);
        }
    }
    Err(imprecise())
}

/// Returns `Some` if the daemon can prevent convergence with a probability above 0. The list holds
/// the members among which it can stay for ever, and is empty if a step leads to an infinite value.
fn find_divergence(equations: &mut Equations, source: &Source) -> Result<Option<Vec<Index>>> {
    let size = source.members.len();
    let mut has_exit = false;
    for place in 0..size {
        for equation in equations.row(source, place)?.equations {
            if equation.can_diverge {
                return Ok(Some(Vec::new()));
            }
            has_exit |= equation.can_exit;
        }
    }
    if !has_exit || source.scheduler == Scheduler::Randomized {
        return Ok((!has_exit).then(|| source.members.to_vec()));
    }
    // Computes the largest set in which each member has a decision whose outcomes all stay in the
    // set.
    let mut can_stay = vec![true; size];
    for sweep in 0.. {
        source.progress.proceed()?;
        let mut changed = false;
        for place in (0..size).map(|place| if sweep % 2 == 0 { place } else { size - 1 - place }) {
            if can_stay[place] {
                let row = equations.row(source, place)?;
                let stays = |equation| row.terms(equation).all(|(other, _)| can_stay[other]);
                can_stay[place] =
                    row.equations.iter().any(|equation| !equation.can_exit && stays(equation));
                changed |= !can_stay[place];
            }
        }
        if !changed {
            break;
        }
    }
    let trap: Vec<Index> =
        (0..size).filter(|&at| can_stay[at]).map(|at| source.members[at]).collect();
    Ok((!trap.is_empty()).then_some(trap))
}

/// Aitken's extrapolation. Once the change from one sweep to the next shrinks by a steady ratio r,
/// the remaining changes form a geometric series, which adds up to r / (1 − r) times the last
/// change.
#[derive(Default)]
struct Extrapolation {
    drift: f64,
    ratio: f64,
    sweeps: usize,
}

impl Extrapolation {
    /// Records a sweep's total change. Returns the factor r / (1 − r) if the ratio has become
    /// steady.
    fn factor_after(&mut self, drift: f64) -> Option<f64> {
        let ratio = drift / self.drift;
        let is_steady = self.sweeps >= 5
            && (0.3..1.0).contains(&ratio)
            && (ratio - self.ratio).abs() < 0.005 * (1.0 - ratio);
        *self = if is_steady {
            Self::default()
        } else {
            Self { drift, ratio, sweeps: self.sweeps + 1 }
        };
        is_steady.then(|| ratio / (1.0 - ratio))
    }
}
