//! The commands that lead from a loop to its cause and its fix, and those that the shell has too.

mod answers;
mod asking;
mod cases;
mod comparing;
mod diagnosing;
mod editing;
mod repairing;
mod reporting;
mod results;
mod retrying;
mod rules;

use std::sync::Arc;

pub use asking::Question;
use cases::Cases;
use repairing::{AppliedRepair, Repairs};
use results::Results;

use crate::check::Scope;
use crate::tui::explorer::FinishedCheck;
use crate::tui::keys::Offer;

/// What all explorations of one scenario share.
#[derive(Default)]
pub struct Workbench {
    cases: Cases,
    last_check: Option<FinishedCheck>,
    results: Option<Results>,
    /// The last search for repairs, unless another result has come since.
    repairs: Option<Arc<Repairs>>,
    applied_repairs: Vec<AppliedRepair>,
}

impl Workbench {
    pub fn note_check(&mut self, check: FinishedCheck) {
        // A configuration of the old algorithm may mean nothing after an edit.
        if !matches!(check.options.scope, Scope::ReachableFrom(_)) {
            self.last_check = Some(check);
        }
    }

    pub fn offers(&self) -> Vec<Offer> {
        let offers = [
            (!self.applied_repairs.is_empty(), ":repair undo"),
            (self.cases.were_retried(), ":cases"),
            (self.results.is_some() || self.repairs.is_some(), ":results"),
        ];
        offers
            .into_iter()
            .filter_map(|(applies, line)| applies.then_some(Offer::Typed(line)))
            .collect()
    }
}
