//! The entry point of the explicit engine: it builds the space and answers each query in turn.

use super::analysis::{Analysis, COMPONENT_BYTES};
use crate::check::limits::Budget;
use crate::check::numeric::curve::CURVE_BYTES;
use crate::check::part::Part;
use crate::check::query::{Query, Verdict};
use crate::check::report::{FastPaths, Options, Scope};
use crate::check::space::Space;
use crate::check::validation::Validator;
use crate::check::verdicts::Inquiry;
use crate::error::Result;
use crate::model::System;
use crate::progress::Progress;
use crate::schedule::Daemon;

/// Returns the fewest bytes that a query keeps for each configuration. A search for loops may need
/// more.
fn bytes_each(query: Query) -> f64 {
    match query {
        Query::Configurations
        | Query::Legitimate
        | Query::Terminal
        | Query::Deadlocks
        | Query::Verdict(Verdict::Closure | Verdict::Service(_)) => 0.0,
        Query::CannotConverge
        | Query::Verdict(_)
        | Query::WorstSteps
        | Query::WorstMoves
        | Query::WorstRounds
        | Query::AdversarialSteps => 1.0,
        Query::BestSteps => COMPONENT_BYTES + 4.0,
        Query::ExpectedSteps => COMPONENT_BYTES + 8.0,
        Query::Curve => CURVE_BYTES,
    }
}

/// Passes the answer to each query to `note`. Fails at once if every query is sure to pass a limit.
pub fn answer(
    system: &System,
    daemon: Daemon,
    options: &Options,
    progress: &Progress,
    note: &mut dyn FnMut(Part),
) -> Result<()> {
    let asked = options.queries.iter().filter(|&&query| query != Query::Configurations);
    let least = asked.map(|&query| bytes_each(query)).reduce(f64::min).unwrap_or(0.0);
    let budget = Budget { limits: options.limits, bytes_each: least };
    let thresholds = options.tuning.explicit;
    let everything = |paths| Space::everything(system, daemon, paths, budget, thresholds, progress);
    let closed = |space: Space| match options.closed {
        true => space.with_closed_subset(options.limits, progress),
        false => Ok(space),
    };
    let space = closed(match &options.scope {
        Scope::Everything => everything(options.paths)?,
        &Scope::Faults(faults) => {
            let fault_free = match options.closed || system.restricts_starts() {
                // Faults corrupt the toss too, and the fast paths leave the toss out of the space.
                true if system.is_transformed() => closed(everything(FastPaths::None)?)?,
                true => closed(everything(options.paths)?)?,
                false => {
                    Space::starts_meeting(system, system.legitimate(), options.limits, progress)?
                }
            };
            Space::after_faults(
                (system, daemon),
                &fault_free,
                faults,
                budget,
                thresholds,
                progress,
            )?
        }
        Scope::ReachableFrom(start) => {
            Space::from_configuration(system, daemon, start, budget, thresholds, progress)?
        }
    })?;
    let mut analysis = Analysis::new(&space, options, progress)?;
    let validator = &Validator::new(options.closed, progress);
    for (place, &query) in options.queries.iter().enumerate() {
        analysis.keep_only_for(&options.queries[place..]);
        note(Part::of(Inquiry { solver: &analysis, validator, system, daemon, options }, query)?);
    }
    Ok(())
}
