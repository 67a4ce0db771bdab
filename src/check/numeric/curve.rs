//! Computes the probability of having converged within t steps under the randomized daemon.

use crate::check::limits::Limits;
use crate::check::report::Curve;
use crate::check::space::Space;
use crate::error::Result;
use crate::index::pairs;
use crate::progress::Progress;

/// The bytes for each configuration: its probability for t steps and for t + 1 steps.
pub const CURVE_BYTES: f64 = 16.0;
const NEARLY_SURE: f64 = 0.99;
const MAX_STEPS_UNASKED: usize = 1000;

/// Computes the curve up to `horizon`. Without a horizon, it stops when convergence is nearly sure,
/// when the probabilities stop growing, or at a limit.
pub fn curve(
    space: &Space,
    horizon: Option<usize>,
    limits: Limits,
    progress: &Progress,
) -> Result<Curve> {
    // Without a fast path, a transition takes about ten times as long to list.
    let affordable = limits.curve_transitions
        / space.steps.max(1.0)
        / if space.has_fast_path() { 1.0 } else { 10.0 };
    let last = horizon.unwrap_or((affordable as usize).clamp(1, MAX_STEPS_UNASKED));
    let mut within = vec![
        space.indexes().map(|index| f64::from(space.is_legitimate(index))).collect::<Vec<_>>(),
    ];
    let mut curve = Curve::default();
    loop {
        let now = within.concat();
        drop(within);
        let (sum, min) =
            now.iter().fold((0.0, 1f64), |(sum, min), &chance| (sum + chance, min.min(chance)));
        let mean =
            if space.symmetry().is_some() { space.mean(&now) } else { sum / now.len() as f64 };
        let mean = if now.is_empty() { 1.0 } else { mean.min(1.0) };
        let has_settled = curve.mean.last().is_some_and(|&before| mean <= before);
        curve.mean.push(mean);
        curve.min.push(min);
        if curve.min.len() > last || (horizon.is_none() && (min >= NEARLY_SURE || has_settled)) {
            return Ok(curve);
        }
        within =
            space.in_parallel("computing the convergence curve", progress, |cursor, indexes| {
                let chance = |index| match space.is_legitimate(index) {
                    true => Ok(1.0),
                    false => cursor.distribution(index).map(|(targets, chances)| {
                        let mut sum = 0.0;
                        for (target, chance) in pairs(targets, chances) {
                            sum += chance * now[target as usize];
                        }
                        sum
                    }),
                };
                indexes.map(chance).collect()
            })?;
    }
}
