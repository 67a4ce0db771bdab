//! `stabex check`

mod bounds;
mod json;
mod parts;
mod print;
mod requirements;
mod text;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;

use super::arguments::Changes;
use super::destination::Inputs;
use super::questions::{Asked, Questions};
use super::sweep::Sweeping;
use super::witness_files::WitnessFolder;
use super::work::{Threads, watched_printing};
use crate::check::{Options, Plan, Query, Report, Scope, Verdict};
use crate::error::Result;
use crate::model::System;
use crate::scenario::{Overrides, Scenario};
use crate::schedule::Daemon;

#[derive(Args)]
pub struct Check {
    /// A scenario file, a bundled name, or - for standard input
    scenario: PathBuf,
    /// central, distributed, synchronous, locally-central, or all of them side by side
    #[arg(long)]
    daemon: Option<String>,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    questions: Questions,
    /// Write each witness into this folder, as a scenario that the explorer opens
    #[arg(long, value_name = "DIR")]
    witness: Option<PathBuf>,
    /// Check only what is reachable after faults change up to K nodes of a legitimate configuration
    #[arg(long, value_name = "K", conflicts_with = "from_initial")]
    faults: Option<usize>,
    /// Check only what is reachable from the scenario's own configuration
    #[arg(long)]
    from_initial: bool,
    /// Add the verdict self.bounded, where no node moves more than K times while another waits
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u8).range(1..))]
    bounded: Option<u8>,
    /// Compute the chance of having converged for each number of steps up to T
    #[arg(long, value_name = "T", value_parser = clap::value_parser!(u32).range(..=10_000_000))]
    horizon: Option<u32>,
    #[command(flatten)]
    sweeping: Sweeping,
    #[command(flatten)]
    threads: Threads,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// The reports for one value of a sweep, one for each daemon.
struct Point<'a> {
    value: Option<&'a str>,
    scenario: Scenario,
    reports: Vec<Report>,
    /// Whether the rows were printed while the check ran.
    is_printed: bool,
}

impl Check {
    pub fn run(self) -> Result<ExitCode> {
        self.threads.start()?;
        let asked = self.asked()?;
        let daemon =
            self.daemon.as_deref().filter(|_| !self.all_daemons()).map(str::parse).transpose()?;
        let base = Overrides { daemon, ..self.changes.overrides() };
        let first = self.sweeping.open(&self.scenario, &base)?;
        let inputs = Inputs::of(&self.scenario, &first);
        let svg = self.sweeping.svg(&inputs)?;
        asked.require_defined(&first.system)?;
        let create = |folder| WitnessFolder::create(folder, &inputs);
        let mut folder = self.witness.as_deref().map(create).transpose()?;
        // What was finished is still printed when a later part is refused.
        let mut points = Vec::new();
        let outcome = self.sweeping.points().into_iter().try_for_each(|value| {
            let scenario = self.sweeping.scenario_at(&first, &base, value);
            let checked = scenario.and_then(|scenario| {
                self.check_point(value, scenario, &asked.options, &mut points, &mut folder)
            });
            checked.map_err(|error| self.sweeping.locate(error, value))
        });
        points.retain(|point| !point.reports.is_empty());
        if !points.is_empty() {
            self.print(&points, &asked, svg.as_ref(), folder.as_ref())?;
        }
        folder.iter().for_each(WitnessFolder::warn_of_stale);
        outcome?;
        self.exit_status(&points, &asked)
    }

    fn asked(&self) -> Result<Asked> {
        let mut asked = self.questions.read(self.bounded)?;
        let options = &mut asked.options;
        options.queries.push(Query::Configurations);
        if self.questions.only.is_empty() {
            let fits = |query: &Query| *query != Query::Curve || self.sweeping.sweep.is_none();
            options.queries.extend(Query::all().filter(fits));
        }
        options.queries.extend(self.bounded.map(|_| Query::Verdict(Verdict::Bounded)));
        options.queries.extend(self.horizon.map(|_| Query::Curve));
        options.witnesses = self.prints_witnesses() || self.witness.is_some();
        options.names_witnesses = self.questions.names_witnesses();
        options.scope = self.faults.map_or(Scope::Everything, Scope::Faults);
        options.horizon = self.horizon.map(|steps| steps as usize);
        Ok(asked)
    }

    fn prints_witnesses(&self) -> bool {
        let is_whole = self.questions.only.is_empty() && self.sweeping.sweep.is_none();
        is_whole || self.questions.names_witnesses()
    }

    fn all_daemons(&self) -> bool {
        self.daemon.as_deref().is_some_and(|name| name.eq_ignore_ascii_case("all"))
    }

    fn check_point<'a>(
        &self,
        value: Option<&'a str>,
        scenario: Scenario,
        options: &Options,
        points: &mut Vec<Point<'a>>,
        folder: &mut Option<WitnessFolder>,
    ) -> Result<()> {
        let mut options = options.clone();
        if self.from_initial {
            scenario.require_start()?;
            options.scope = Scope::ReachableFrom(scenario.initial.clone());
        }
        let mut point = Point { value, scenario, reports: Vec::new(), is_printed: false };
        let daemons =
            if self.all_daemons() { Daemon::ALL.to_vec() } else { vec![point.scenario.daemon] };
        let outcome = daemons.into_iter().try_for_each(|daemon| {
            let label: String =
                self.circumstances(value, daemon).iter().map(|part| format!("{part}: ")).collect();
            let plan = Plan::new(&point.scenario.system, daemon, &options);
            let prints_early = plan.is_large && !self.json && label.is_empty();
            let mut rows = text::Rows::under(self.heading(&point.scenario, Some(daemon)));
            let report = watched_printing(&label, |progress, print| {
                plan.run(progress, &mut |finding| {
                    if prints_early {
                        print(rows.next(finding));
                    }
                })
            });
            point.is_printed = prints_early;
            let parts = self.circumstances(value, daemon);
            let prefix: String = parts.iter().map(|part| part.replace(" = ", "") + "-").collect();
            let report = report.map_err(|mut error| {
                if let Some(folder) = folder {
                    error = folder.write_error(&format!("{prefix}error"), &point.scenario, error);
                }
                if self.all_daemons() {
                    error.note(format!("under the {daemon} daemon"))
                } else {
                    error
                }
            })?;
            if let Some(folder) = folder {
                for (name, witness) in parts::witnesses(&report) {
                    folder.write(&format!("{prefix}{name}"), &point.scenario, witness)?;
                }
            }
            point.reports.push(report);
            Ok(())
        });
        points.push(point);
        outcome
    }

    /// Returns the value of the sweep and the daemon, as far as they differ between the reports of
    /// this command.
    fn circumstances(&self, value: Option<&str>, daemon: Daemon) -> Vec<String> {
        self.sweeping
            .label(value)
            .into_iter()
            .chain(self.all_daemons().then(|| daemon.to_string()))
            .collect()
    }

    /// Returns each report with its system, and with its `circumstances` in parentheses.
    fn reports<'p>(&self, points: &'p [Point]) -> Vec<(&'p Report, &'p System, String)> {
        let of_point = |point: &'p Point| {
            point.reports.iter().map(|report| {
                let parts = self.circumstances(point.value, report.daemon);
                (
                    report,
                    &point.scenario.system,
                    parts.iter().map(|part| format!(" ({part})")).collect(),
                )
            })
        };
        points.iter().flat_map(of_point).collect()
    }
}
