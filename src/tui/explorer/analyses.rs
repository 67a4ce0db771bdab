//! What the explorer works out about an exploration. All of it can be computed again from the
//! document.

use std::time::Instant;

use super::checking::RunningCheck;
use super::evaluations::Evaluations;
use super::facts::Facts;
use super::insight::Insight;
use crate::execution::Cycle;
use crate::job::Job;

#[derive(Default)]
pub struct Analyses {
    pub facts: Facts,
    pub evaluations: Evaluations,
    pub insight: Insight,
    /// The background job that grades a long loop that ends at the cursor.
    pub(super) grading: Option<Job<Option<Cycle>>>,
    /// The check that was started last, until its report is listed.
    pub(super) check: Option<RunningCheck>,
}

impl Analyses {
    /// Returns when to poll the background jobs next, or `None` if there are none.
    pub(super) fn due(&self) -> Option<Instant> {
        let grading = self.grading.as_ref().map(|job| job.due);
        [grading, self.insight.due(), self.evaluations.due()].into_iter().flatten().min()
    }
}
