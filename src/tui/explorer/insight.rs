//! What the checker knows about the open system under the current daemon.

use std::sync::Arc;
use std::time::Instant;

use super::Document;
use crate::check::{self, Engine, Guide, Limits, Outlook, Query, Report};
use crate::error::{Error, ErrorKind};
use crate::execution::State;
use crate::job::Job;
use crate::model::System;
use crate::schedule::Daemon;
use crate::tui::options::Options;

#[derive(Default)]
pub enum Guidance {
    #[default]
    TooLarge,
    /// The exercise turns hints off.
    Withheld,
    Building(Job<Guide>),
    Ready(Arc<Guide>),
    /// The algorithm fails in some configuration.
    Failed(Error),
}

#[derive(Default)]
pub struct Insight {
    /// The daemon, and whether the transformer is on.
    setting: Option<(Daemon, bool)>,
    pub guidance: Guidance,
    /// The report of the check of all configurations, and the query that the user last chose in it.
    pub(super) report: Option<(Arc<Report>, Option<Query>)>,
    /// The sentences about unused rules, which every report of this system shows.
    pub(super) unused: Vec<String>,
}

impl Insight {
    /// Starts a new background check if the daemon or the transformer has changed.
    pub fn follow_setting(&mut self, document: &Document, options: Options) {
        let Document { scenario, history, .. } = document;
        let system = history.system();
        let daemon = scenario.daemon;
        if !scenario.allows_hints() {
            self.guidance = Guidance::Withheld;
            return;
        }
        let setting = Some((daemon, system.is_transformed()));
        if self.setting != setting {
            *self = Self { setting, ..Self::default() };
            let tries_diagrams = system.network().len() <= options.max_nodes_for_diagrams;
            let outlook = if tries_diagrams { Limits::SMALL.outlook } else { 0 };
            self.build(system, daemon, Limits { outlook, ..Limits::SMALL });
        }
    }

    /// Returns a copy of the results so far, for another exploration of the same system.
    pub(super) fn shared(&self) -> Self {
        let guidance = match &self.guidance {
            Guidance::Ready(guide) => Guidance::Ready(Arc::clone(guide)),
            Guidance::Failed(error) => Guidance::Failed(error.clone()),
            Guidance::Building(_) if self.report.is_none() => return Self::default(),
            Guidance::Building(_) | Guidance::TooLarge => Guidance::TooLarge,
            Guidance::Withheld => Guidance::Withheld,
        };
        Self {
            setting: self.setting,
            guidance,
            report: self.report.clone(),
            unused: self.unused.clone(),
        }
    }

    pub fn note_report(&mut self, report: &Arc<Report>, unused: Vec<String>, system: &System) {
        self.unused = unused;
        self.report = Some((Arc::clone(report), None));
        // Diagrams give no distances, so a table is still worth having where there is room.
        let lacks_table = match &self.guidance {
            Guidance::Ready(guide) => {
                matches!(**guide, Guide::Diagrams(_)) && report.engine() == Engine::Explicit
            }
            Guidance::TooLarge | Guidance::Building(_) => true,
            Guidance::Failed(_) | Guidance::Withheld => false,
        };
        if lacks_table {
            self.build(system, report.daemon, Limits::AFTER_A_CHECK);
        }
    }

    fn build(&mut self, system: &System, daemon: Daemon, limits: Limits) {
        let system = system.clone();
        let options = check::Options { limits, ..Default::default() };
        let job = Job::spawn(move |progress| Guide::build(&system, daemon, &options, progress));
        self.guidance = Guidance::Building(job);
    }

    /// Returns the report of the check of all configurations, with its sentences about unused rules.
    pub fn whole_report(&self) -> Option<(&Arc<Report>, &[String])> {
        self.report.as_ref().map(|(report, _)| (report, &self.unused[..]))
    }

    /// Returns whether a check has found an execution that refutes a verdict.
    pub fn has_counterexample(&self) -> bool {
        let mut findings = self.report.iter().flat_map(|(report, _)| &report.findings);
        findings.any(|finding| finding.query.is_verdict() && finding.witness.is_some())
    }

    pub fn due(&self) -> Option<Instant> {
        if let Guidance::Building(job) = &self.guidance { Some(job.due) } else { None }
    }

    pub(super) fn poll(&mut self, now: Instant) {
        let Guidance::Building(job) = &mut self.guidance else { return };
        self.guidance = match job.poll(now) {
            None => return,
            Some(Ok(guide)) => Guidance::Ready(guide.into()),
            Some(Err(error)) => match error.kind() {
                ErrorKind::Limit(_) | ErrorKind::Cancelled => Guidance::TooLarge,
                ErrorKind::Evaluation | ErrorKind::Input | ErrorKind::Bug => {
                    Guidance::Failed(error)
                }
            },
        };
    }

    pub fn guide(&self) -> Option<&Arc<Guide>> {
        if let Guidance::Ready(guide) = &self.guidance { Some(guide) } else { None }
    }

    pub fn outlook(&self, state: &State) -> Option<Outlook> {
        self.guide()?.outlook(state.configuration())
    }
}
