//! The entry point of the explicit engine: it builds the space and answers each query in turn.

use super::analysis::COMPONENT_BYTES;
use super::changes;
use super::expectations::EXPECTATION_BYTES;
use super::on_a_space::{answer_on, closed_if_asked, sound_configurations};
use super::spaces::everything;
use crate::check::limits::Budget;
use crate::check::numeric::curve::CURVE_BYTES;
use crate::check::part::Part;
use crate::check::query::{Query, Verdict};
use crate::check::report::{Options, Scope};
use crate::check::space::{Reduction, Space};
use crate::error::Result;
use crate::model::System;
use crate::progress::Progress;
use crate::schedule::Daemon;

/// Returns the fewest bytes that a query keeps for each configuration. A search for loops may need
/// more.
fn bytes_each(query: Query) -> f64 {
    match query {
        Query::Changes
        | Query::Configurations
        | Query::Legitimate
        | Query::Terminal
        | Query::Deadlocks
        | Query::Verdict(
            Verdict::Closure | Verdict::Service(_) | Verdict::Silent | Verdict::Invariant,
        )
        | Query::HoldingTime => 0.0,
        Query::CannotConverge
        | Query::Verdict(_)
        | Query::WorstSteps
        | Query::WorstMoves
        | Query::WorstRounds
        | Query::AdversarialSteps => 1.0,
        Query::BestSteps => COMPONENT_BYTES + 4.0,
        Query::ExpectedSteps | Query::ExpectedMoves | Query::ExpectedRounds => EXPECTATION_BYTES,
        Query::Curve => CURVE_BYTES,
    }
}

/// Returns the budget of the query that needs the least memory.
fn budget_of(options: &Options) -> Budget {
    let asked = options.queries.iter().filter(|&&query| query != Query::Configurations);
    let least = asked.map(|&query| bytes_each(query)).reduce(f64::min).unwrap_or(0.0);
    Budget { limits: options.limits, bytes_each: least }
}

/// Like `answer`, on one configuration of each orbit. A query that needs more is unavailable.
pub fn answer_on_orbits(
    (system, daemon): (&System, Daemon),
    reduction: Reduction,
    options: &Options,
    progress: &Progress,
    note: &mut dyn FnMut(Part),
) -> Result<()> {
    let space = Space::of_orbits(
        (system, daemon),
        reduction,
        budget_of(options),
        options.tuning.explicit,
        progress,
    )?;
    answer_on(&closed_if_asked(space, options, progress)?, system, options, progress, note)
}

/// Passes the answer to each query to `note`. Fails at once if every query is sure to pass a limit.
pub fn answer(
    system: &System,
    daemon: Daemon,
    options: &Options,
    progress: &Progress,
    note: &mut dyn FnMut(Part),
) -> Result<()> {
    let budget = budget_of(options);
    let thresholds = options.tuning.explicit;
    let space = match &options.scope {
        Scope::Everything => {
            everything(system, daemon, options.paths, budget, thresholds, progress)?
        }
        &Scope::Faults(faults) => {
            let sound = sound_configurations(system, daemon, options, budget, progress)?;
            Space::after_faults((system, daemon), &sound, faults, budget, thresholds, progress)?
        }
        Scope::ReachableFrom(start) => {
            Space::from_configuration(system, daemon, start, budget, thresholds, progress)?
        }
        &Scope::Change(kind) => {
            return changes::answer((system, daemon), kind, options, budget, progress, note);
        }
    };
    answer_on(&closed_if_asked(space, options, progress)?, system, options, progress, note)
}
