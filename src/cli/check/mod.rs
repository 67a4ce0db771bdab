//! `stabex check`

mod json;
mod limits;
mod parts;
mod print;
mod queries;
mod requirements;
mod text;
mod witness_files;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;

use super::arguments::Changes;
use super::destination::Inputs;
use super::sweep::Sweeping;
use super::work::{Threads, watched};
use crate::check::{Options, Report, Scope, check};
use crate::error::Result;
use crate::scenario::{Overrides, Scenario};
use crate::schedule::Daemon;
use witness_files::WitnessFolder;

#[derive(Args)]
pub struct Check {
    /// A scenario file, a bundled name, or - for standard input
    scenario: PathBuf,
    /// central, distributed, synchronous, locally-central, or all of them side by side
    #[arg(long)]
    daemon: Option<String>,
    #[command(flatten)]
    changes: Changes,
    /// Compute only these fields of the report, such as weak,self.unfair,worst_steps
    #[arg(long, value_name = "FIELD,…", value_delimiter = ',')]
    only: Vec<String>,
    /// Exit with status 1 unless these verdicts hold, such as weak,self.strongly_fair
    #[arg(long, value_name = "FIELD,…", value_delimiter = ',')]
    require: Vec<String>,
    /// Write each witness into this folder, as a scenario that the explorer opens
    #[arg(long, value_name = "DIR")]
    witness: Option<PathBuf>,
    /// Check only what is reachable from within K nodes' states of a legitimate configuration
    #[arg(long, value_name = "K", conflicts_with = "from_initial")]
    faults: Option<usize>,
    /// Check only what is reachable from the scenario's own configuration
    #[arg(long)]
    from_initial: bool,
    /// Add the verdict under the K-bounded daemon
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u8).range(1..))]
    bounded: Option<u8>,
    /// Follow the chance of convergence for exactly this many steps
    #[arg(long, value_name = "T", value_parser = clap::value_parser!(u32).range(..=10_000_000))]
    horizon: Option<u32>,
    /// Refuse a check that needs more memory, such as 500M or 16G
    #[arg(long, value_name = "SIZE", value_parser = limits::size, default_value = "4G")]
    max_memory: u64,
    /// Refuse a check with more possible steps over all configurations
    #[arg(long, value_name = "N", value_parser = limits::count, default_value = "1e10")]
    max_transitions: u64,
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
}

impl Check {
    pub fn run(self) -> Result<ExitCode> {
        self.threads.start()?;
        let required = self.required()?;
        let options = self.options(&required)?;
        let daemon =
            self.daemon.as_deref().filter(|_| !self.all_daemons()).map(str::parse).transpose()?;
        let base = Overrides { daemon, ..self.changes.overrides() };
        let first = self.sweeping.open(&self.scenario, &base)?;
        let inputs = Inputs::of(&self.scenario, &first);
        let svg = self.sweeping.svg(&inputs)?;
        self.require_service_defined(&first, &required)?;
        let create = |folder| WitnessFolder::create(folder, &inputs);
        let mut folder = self.witness.as_deref().map(create).transpose()?;
        // What was finished is still printed when a later part is refused.
        let mut points = Vec::new();
        let outcome = self.sweeping.points().into_iter().try_for_each(|value| {
            let scenario = self.sweeping.scenario_at(&first, &base, value);
            let checked = scenario.and_then(|scenario| {
                self.check_point(value, scenario, &options, &mut points, &mut folder)
            });
            checked.map_err(|error| self.sweeping.locate(error, value))
        });
        points.retain(|point| !point.reports.is_empty());
        if !points.is_empty() {
            self.print(&points, &options, svg.as_ref(), folder.as_ref())?;
        }
        folder.iter().for_each(WitnessFolder::warn_of_stale);
        outcome?;
        Ok(self.exit_status(&points, &required, &self.named(&required)?))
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
        let mut point = Point { value, scenario, reports: Vec::new() };
        let daemons =
            if self.all_daemons() { Daemon::ALL.to_vec() } else { vec![point.scenario.daemon] };
        let outcome = daemons.into_iter().try_for_each(|daemon| {
            let label: String =
                self.circumstances(value, daemon).iter().map(|part| format!("{part}: ")).collect();
            let report = watched(&label, |progress| {
                check(&point.scenario.system, daemon, &options, progress)
            });
            let report = report.map_err(|error| {
                if self.all_daemons() {
                    error.note(format!("under the {daemon} daemon"))
                } else {
                    error
                }
            })?;
            if let Some(folder) = folder {
                let parts = self.circumstances(value, daemon);
                let prefix: String =
                    parts.iter().map(|part| part.replace(" = ", "") + "-").collect();
                folder.write(&prefix, &point.scenario, &report)?;
            }
            point.reports.push(report);
            Ok(())
        });
        points.push(point);
        outcome
    }

    /// What tells one report from the others of this command.
    fn circumstances(&self, value: Option<&str>, daemon: Daemon) -> Vec<String> {
        self.sweeping
            .label(value)
            .into_iter()
            .chain(self.all_daemons().then(|| daemon.to_string()))
            .collect()
    }

    /// Each report, with its circumstances in parentheses.
    fn reports<'p>(&self, points: &'p [Point]) -> Vec<(&'p Report, String)> {
        let of_point = |point: &'p Point| {
            point.reports.iter().map(|report| {
                let parts = self.circumstances(point.value, report.daemon);
                (report, parts.iter().map(|part| format!(" ({part})")).collect())
            })
        };
        points.iter().flat_map(of_point).collect()
    }
}
