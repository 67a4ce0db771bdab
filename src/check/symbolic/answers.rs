//! Answers queries with diagrams.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::analysis::Analysis;
use super::encoding::Encoding;
use super::model::Model;
use super::worker::Worker;
use crate::check::part::Part;
use crate::check::query::{Query, Verdict};
use crate::check::report::Options;
use crate::check::verdicts::Inquiry;
use crate::error::{Error, Result};
use crate::model::System;
use crate::progress::Progress;
use crate::schedule::Daemon;

/// What a figure gets that was not asked for by name.
pub(super) const PATIENCE: Duration = Duration::from_secs(5);
/// How much longer an operation that is under way is waited for.
const GRACE: Duration = Duration::from_secs(3);

pub(super) fn impatient_deadline(grace: Duration) -> (Instant, Error) {
    let error = Error::limit(format!("diagrams did not find it within {} s", PATIENCE.as_secs()));
    (Instant::now() + PATIENCE + grace, error.help("name it under --only to wait for it"))
}

fn patience(query: Query, options: &Options, grace: Duration) -> Option<(Instant, Error)> {
    let is_hard = query >= Query::Verdict(Verdict::PotentialDecreases);
    let shares_work = |other: &Query| {
        *other == query || (*other >= Query::WorstSteps && query >= Query::WorstSteps)
    };
    (is_hard && !options.named.iter().any(shares_work)).then(|| impatient_deadline(grace))
}

/// Gives up at the time `until`. An error that is a limit holds for all queries not yet answered.
pub fn answer(
    (system, daemon): (&System, Daemon),
    options: Options,
    until: Option<Instant>,
    progress: &Progress,
    note: &mut dyn FnMut(Part),
) -> Result<()> {
    let inner = Arc::new(Progress::default());
    let system = system.clone();
    let asked = options.clone();
    let worker = Worker::spawn(Arc::clone(&inner), move |send| {
        let encoding = Arc::new(Encoding::new(&system, options.limits.memory, inner)?);
        encoding.store.enter(|| {
            let model = Model::new(Arc::clone(&encoding), daemon)?;
            let universe = model.universe(&options.scope, options.closed)?;
            let analysis = Analysis::new(&model, &universe, &options);
            let inquiry = Inquiry { solver: &analysis, system: &system, daemon, options: &options };
            send(None);
            options.queries.iter().try_for_each(|&query| {
                model.store().set_deadline(patience(query, &options, Duration::ZERO));
                Part::of(inquiry, query).map(|part| send(Some(part)))
            })
        })
    })?;
    let trial = until
        .map(|time| (time, Error::limit("diagrams were not quick").help("use --engine symbolic")));
    worker.next(progress, trial.clone())?;
    for &query in &asked.queries {
        let deadline = [trial.clone(), patience(query, &asked, GRACE)]
            .into_iter()
            .flatten()
            .min_by_key(|it| it.0);
        worker.next(progress, deadline)?.into_iter().for_each(&mut *note);
    }
    Ok(())
}
