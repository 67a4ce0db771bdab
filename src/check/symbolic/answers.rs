//! Answers queries with diagrams. The work runs on a thread of its own, which has a deep stack.

use std::sync::Arc;

use super::analysis::Analysis;
use super::encoding::Encoding;
use super::model::Model;
use crate::check::limits::more_memory;
use crate::check::part::Part;
use crate::check::report::Options;
use crate::check::solver::Solver;
use crate::check::validation::Validator;
use crate::check::verdicts::Inquiry;
use crate::error::{Error, Result, Stop};
use crate::job::Job;
use crate::model::System;
use crate::platform::address_space;
use crate::progress::Progress;
use crate::schedule::Daemon;

/// The diagrams' nodes are counted only now and then, so a smaller limit could not be kept.
const LEAST_MEMORY: u64 = 1 << 20;

/// Calls `note` with the finding of each query, and spends at most `operations` on all of them
/// together. A limit that is returned as an error holds for all queries that have no finding yet.
pub fn answer(
    system: &System,
    daemon: Daemon,
    options: Options,
    operations: u64,
    progress: &Progress,
    note: &mut dyn FnMut(Part),
) -> Result<()> {
    if options.limits.memory < LEAST_MEMORY {
        return Err(Error::stopped(Stop::Memory, "the diagrams need at least 1 MB of memory")
            .help(more_memory()));
    }
    let system = system.clone();
    let count = options.queries.len();
    let job = Job::stream(Some(address_space::for_deep_stack()), move |progress, send| {
        let encoding = Arc::new(Encoding::new(&system, options.limits.memory, progress)?);
        let exhausted = Error::stopped(Stop::TrialBudget, "the diagrams used up their budget");
        let store = &encoding.store;
        store.enter(progress, || {
            store.within(operations, exhausted, || answer_each(&encoding, daemon, &options, send))
        })
    });
    (0..count).try_for_each(|_| job.wait(progress).map(&mut *note))
}

fn answer_each(
    encoding: &Arc<Encoding>,
    daemon: Daemon,
    options: &Options,
    send: &dyn Fn(Part),
) -> Result<()> {
    let Encoding { store, system, .. } = &**encoding;
    let progress = store.progress();
    let model = Model::new(Arc::clone(encoding), daemon, options.tuning)?;
    let universe = model.universe(&options.scope, options.closed)?;
    let analysis = Analysis::new(&model, &universe, options);
    let validator = Validator::new(options.closed, &progress);
    let inquiry = Inquiry { solver: &analysis, validator: &validator, system, daemon, options };
    for &query in &options.queries {
        // A budget that the query sets for itself ends with it, and never touches the next query.
        let part = store.with_own_budgets(|| {
            if query.is_budgeted(&options.named) {
                analysis.cap_remaining_work();
            }
            Part::of(inquiry, query)
        })?;
        // If the trial ran out during this query, the finding may lack a witness that the explicit
        // engine would give. So that engine takes the query again.
        match store.checkpoint() {
            Err(error) if error.stop() == Some(Stop::TrialBudget) => return Err(error),
            _ => send(part),
        }
    }
    Ok(())
}
