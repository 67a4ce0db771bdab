//! Builds the space of a plain check, and lists the configurations that a check begins with.

use crate::check::limits::{Budget, nothing_assumed};
use crate::check::report::FastPaths;
use crate::check::space::{Space, Thresholds};
use crate::check::symbolic;
use crate::error::Result;
use crate::model::{Expr, System};
use crate::progress::Progress;
use crate::schedule::Daemon;

/// Returns the space of all configurations. If the system restricts its starts, the space holds the starts
/// and what they reach. A space that would pass the budget is refused before any long work.
pub fn everything(
    system: &System,
    daemon: Daemon,
    paths: FastPaths,
    budget: Budget,
    thresholds: Thresholds,
    progress: &Progress,
) -> Result<Space> {
    if !system.restricts_starts() {
        return Space::product(system, daemon, paths, budget, thresholds, progress);
    }
    let always = Expr::truth(&system.legitimate().span);
    let assumed = system.assumption().unwrap_or(&always);
    let starts = starts_meeting(system, assumed, budget, thresholds, progress)?;
    if starts.legitimate.is_clear() {
        return Err(nothing_assumed(assumed));
    }
    Space::from_starts((system, daemon), &starts, budget, thresholds, progress)
}

/// Returns a space whose `legitimate` marks the combinations of starting values that meet `predicate`.
pub fn starts_meeting(
    system: &System,
    predicate: &Expr,
    budget: Budget,
    thresholds: Thresholds,
    progress: &Progress,
) -> Result<Space> {
    let layout = system.layout();
    let combinations: f64 =
        layout.cells().map(|(node, cell)| layout.starts(node, cell).len() as f64).product();
    if combinations > thresholds.scanned_starts as f64
        && let Some(members) = symbolic::starts_meeting(system, predicate, budget, progress)?
    {
        return Ok(members.into_space());
    }
    Space::starts_meeting(system, predicate, budget.limits, progress)
}
