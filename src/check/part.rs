//! Everything that one query adds to a report.

use num_bigint::BigUint;

use super::query::{Query, Verdict};
use super::report::{Finding, Report};
use super::solver::{ClosureFault, Executions, Goal};
use super::verdicts::Inquiry;
use super::witness::Witness;
use crate::error::{Error, Result};

#[derive(Clone)]
pub struct Part {
    pub finding: Finding,
    /// For a level of `self`: an execution that never converges, or the limit that kept it from
    /// being found.
    pub(super) divergence: Option<Result<Witness, String>>,
    pub(super) closed_subset: Option<BigUint>,
}

/// Separates a limit, which becomes the inner error, from any other error, which ends the check.
fn within_limits<T>(result: Result<T>) -> Result<Result<T>> {
    if result.as_ref().is_err_and(|error| !error.is_limit()) { result.map(Ok) } else { Ok(result) }
}

impl Part {
    pub fn unavailable(query: Query, limit: &Error) -> Self {
        Self::bare(Finding::unavailable(query, limit))
    }

    pub fn bare(finding: Finding) -> Self {
        Self { finding, divergence: None, closed_subset: None }
    }

    pub fn witnesses_mut(&mut self) -> impl Iterator<Item = &mut Witness> {
        self.finding.witness.iter_mut().chain(self.divergence.iter_mut().flatten())
    }

    pub fn of(inquiry: Inquiry, query: Query) -> Result<Self> {
        let finding = match within_limits(inquiry.finding(query))? {
            Ok(finding) => finding,
            Err(limit) => return Ok(Self::unavailable(query, &limit)),
        };
        let mut part = Self::bare(finding);
        if query.needs_closure()
            && inquiry.options.explains
            && inquiry.solver.closure_fault()? == Some(ClosureFault::Leaks)
        {
            let size = within_limits(inquiry.solver.closed_subset())?;
            part.closed_subset = size.ok().filter(|size| *size != BigUint::ZERO);
        }
        if let Query::Verdict(Verdict::SelfStabilizing(fairness)) = query
            && inquiry.options.witnesses
        {
            // If closure fails, the verdict is known, and a hard search for a loop must not delay
            // it.
            if !inquiry.options.names_witnesses && inquiry.solver.closure_fault()?.is_some() {
                inquiry.solver.cap_remaining_work();
            }
            let found = inquiry.against_executions(Goal::Reach, Executions::Fair(fairness));
            part.divergence = match within_limits(found)? {
                Ok(found) => found.and_then(|it| it.witness.map(Ok).or(it.unshown.map(Err))),
                Err(limit) => Some(Err(limit.in_a_line())),
            };
        }
        Ok(part)
    }

    pub fn add_to(self, report: &mut Report) {
        if let Query::Verdict(Verdict::SelfStabilizing(fairness)) = self.finding.query {
            match self.divergence {
                Some(Ok(witness)) => report.divergences.push((fairness, witness)),
                Some(Err(reason)) => report.unshown.push((fairness, reason)),
                None => {}
            }
        }
        report.closed_subset = report.closed_subset.take().or(self.closed_subset);
        report.findings.push(self.finding);
    }
}
