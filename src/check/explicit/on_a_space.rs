//! The steps that the checks of all scopes share.

use super::analysis::Analysis;
use super::spaces::{everything, starts_meeting};
use crate::check::limits::Budget;
use crate::check::part::Part;
use crate::check::report::{FastPaths, Options};
use crate::check::space::Space;
use crate::check::validation::Validator;
use crate::check::verdicts::Inquiry;
use crate::error::Result;
use crate::model::System;
use crate::progress::Progress;
use crate::schedule::Daemon;

pub fn closed_if_asked(space: Space, options: &Options, progress: &Progress) -> Result<Space> {
    if options.closed { space.with_closed_subset(options.limits, progress) } else { Ok(space) }
}

/// Returns a space whose legitimate configurations are those of a plain check, each with every
/// value of the transformer's toss.
pub fn sound_configurations(
    system: &System,
    daemon: Daemon,
    options: &Options,
    budget: Budget,
    progress: &Progress,
) -> Result<Space> {
    if !options.closed && !system.restricts_starts() {
        return starts_meeting(
            system,
            system.legitimate(),
            budget,
            options.tuning.explicit,
            progress,
        );
    }
    // The fast paths leave the toss out of the space.
    let paths = if system.is_transformed() { FastPaths::None } else { options.paths };
    let all = everything(system, daemon, paths, budget, options.tuning.explicit, progress)?;
    closed_if_asked(all, options, progress)
}

/// Passes the answer to each query about `space` to `note`.
pub fn answer_on(
    space: &Space,
    system: &System,
    options: &Options,
    progress: &Progress,
    note: &mut dyn FnMut(Part),
) -> Result<()> {
    let mut analysis = Analysis::new(space, options, progress)?;
    let validator = &Validator::new(options.closed, progress);
    for (place, &query) in options.queries.iter().enumerate() {
        analysis.keep_only_for(&options.queries[place..]);
        note(Part::of(
            Inquiry { solver: &analysis, validator, system, daemon: space.daemon, options },
            query,
        )?);
    }
    Ok(())
}
