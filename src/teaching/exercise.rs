//! Checks that an exercise has its fault, and that its fix cures that fault.

use serde::Serialize;

use crate::check::{Options, Query, Report, Verdict, check};
use crate::error::Result;
use crate::progress::Progress;
use crate::scenario::Scenario;
use crate::schedule::Fairness;

/// What an exercise fails to be, and what a solution must be.
pub(super) const STABILIZES: Verdict = Verdict::SelfStabilizing(Fairness::Unfair);

/// A field is `None` if its question was not settled, or if there is no fix.
#[derive(Clone, Serialize)]
pub struct ExerciseCheck {
    has_fault: Option<bool>,
    fix_cures: Option<bool>,
    #[serde(skip)]
    pub sentences: String,
}

impl ExerciseCheck {
    /// `report` is the scenario's own, and came from `options`. The result is `None` if the
    /// scenario is no exercise.
    pub fn of(
        scenario: &Scenario,
        report: &Report,
        options: &Options,
        progress: &Progress,
    ) -> Result<Option<Self>> {
        let Some(exercise) = &scenario.exercise else { return Ok(None) };
        let has_fault = report.holds(STABILIZES).map(|holds| !holds);
        let mut sentences = match has_fault {
            Some(true) => "The exercise's fault is there.",
            Some(false) => "The exercise's fault is not there: this algorithm is self-stabilizing.",
            None => "It was not settled whether the exercise's fault is there.",
        }
        .to_owned();
        let mut fix_cures = None;
        if exercise.has_fix() && has_fault != Some(false) {
            let options = Options {
                queries: vec![Query::Verdict(STABILIZES)],
                witnesses: false,
                ..options.clone()
            };
            let report =
                scenario.fixed().and_then(|it| check(&it.system, it.daemon, &options, progress));
            fix_cures = report.as_ref().ok().and_then(|report| report.holds(STABILIZES));
            let reason = match report {
                Ok(report) => report.findings.into_iter().map(|finding| finding.words).collect(),
                Err(error) if error.is_fatal() => return Err(error),
                Err(error) => {
                    fix_cures = (!error.is_limit()).then_some(false);
                    error.headline()
                }
            };
            sentences += &match fix_cures {
                Some(true) => " Its fix cures it.".to_owned(),
                Some(false) => format!(" Its fix does not cure it: {reason}."),
                None => format!(" It was not settled whether its fix cures it: {reason}."),
            };
        }
        Ok(Some(Self { has_fault, fix_cures, sentences }))
    }
}
