//! Solves linear programs in floating point, and turns their solutions into integers.
//!
//! The programs have many more inequalities than unknowns, so the solver gets the dual program, which has one
//! row for each unknown. The unknowns' values are the shadow prices of those rows.

use microlp::{ComparisonOp, OptimizationDirection, Problem};

use super::verify::Prover;
use super::verify::inequalities::{MAX_INEQUALITIES, Sum};
use crate::error::{Error, Result};
use crate::job::Job;

/// What the solver takes for each condition or unknown, and for each coefficient. These are two to five times
/// what was measured, because its factorizations grow by an amount that cannot be foreseen.
const BYTES_OF_A_CONDITION: usize = 1_500;
const BYTES_OF_A_COEFFICIENT: usize = 300;
const MAX_DENOMINATOR: i64 = 1_000_000_000;

#[derive(Clone, Copy)]
pub enum Condition {
    AtMost(f64),
    Zero,
    /// At most 0. The program gains by how far the sum is below 0, up to 1.
    PreferablyNegative,
}

#[derive(Default)]
pub struct Program {
    /// What one of each unknown costs. The program minimizes the total.
    pub costs: Vec<f64>,
    pub conditions: Vec<(Sum, Condition)>,
}

impl Program {
    /// Returns `None` if the conditions cannot be met. The solver cannot be interrupted, so it gets a thread of
    /// its own, which a cancellation leaves behind.
    pub fn solve(self, prover: &Prover) -> Result<Option<Vec<f64>>> {
        if self.conditions.len() > MAX_INEQUALITIES {
            return Err(Error::limit("the linear program is too large")
                .help("lower --max-degree, narrow the domains, or use the central daemon"));
        }
        prover.require_memory(self.bytes(), "the linear program")?;
        let job = Job::spawn(move |progress| {
            progress.begin("solving a linear program", 0);
            self.solve_dual()
        });
        job.wait(prover.progress)
    }

    fn bytes(&self) -> usize {
        let of_condition = |(sum, condition): &(Sum, Condition)| {
            let copies = if let Condition::PreferablyNegative = condition { 2 } else { 1 };
            copies * (BYTES_OF_A_CONDITION + sum.len() * BYTES_OF_A_COEFFICIENT)
        };
        self.costs.len() * BYTES_OF_A_CONDITION
            + self.conditions.iter().map(of_condition).sum::<usize>()
    }

    fn solve_dual(self) -> Result<Option<Vec<f64>>> {
        let mut dual = Problem::new(OptimizationDirection::Minimize);
        let mut rows = vec![Vec::new(); self.costs.len()];
        for (sum, condition) in self.conditions.iter() {
            let multipliers: &[(f64, (f64, f64))] = match *condition {
                Condition::AtMost(limit) => &[(limit, (0.0, f64::INFINITY))],
                Condition::Zero => &[(0.0, (f64::NEG_INFINITY, f64::INFINITY))],
                Condition::PreferablyNegative => &[(0.0, (0.0, f64::INFINITY)), (-1.0, (0.0, 1.0))],
            };
            for &(cost, range) in multipliers {
                let multiplier = dual.add_var(cost, range);
                sum.iter()
                    .for_each(|&(unknown, times)| rows[unknown].push((multiplier, times as f64)));
            }
        }
        let add_row = |(row, cost): (&Vec<_>, &f64)| {
            (!row.is_empty()).then(|| dual.add_constraint(&row[..], ComparisonOp::Eq, -cost))
        };
        let rows: Vec<_> = rows.iter().zip(&self.costs).map(add_row).collect();
        match dual.solve().map(|outcome| outcome.into_solution()) {
            Ok(Ok(solution)) => Ok(Some(
                rows.iter()
                    .map(|row| row.and_then(|row| solution.dual(row)).unwrap_or(0.0))
                    .collect(),
            )),
            Err(microlp::Error::Unbounded | microlp::Error::Infeasible) => Ok(None),
            Ok(Err(_)) | Err(_) => {
                Err(Error::limit("the solver of linear programs has lost its precision"))
            }
        }
    }
}

/// Returns the least denominator with which `value` is nearly a fraction, by continued fractions.
fn denominator(value: f64) -> i64 {
    let (mut before, mut denominator, mut rest) = (0, 1, value.abs().fract());
    while (value * denominator as f64 - (value * denominator as f64).round()).abs() > 1e-6
        && denominator < 100_000
    {
        (before, denominator, rest) =
            (denominator, (1.0 / rest).floor() as i64 * denominator + before, (1.0 / rest).fract());
    }
    denominator
}

/// Returns the factors that are worth trying for making `values` whole, the smallest first.
pub fn factors(values: &[f64]) -> impl Iterator<Item = i64> + use<> {
    let common = values.iter().try_fold(1i64, |common, &value| {
        common.checked_mul(denominator(value * common as f64)).filter(|&it| it <= MAX_DENOMINATOR)
    });
    (1..=60).chain(common).chain([720_720])
}

pub fn rounded(values: &[f64], factor: i64) -> Vec<i64> {
    values.iter().map(|value| (value * factor as f64).round() as i64).collect()
}
