//! `stabex check`

mod json;
mod requirements;
mod witness_json;

pub use witness_json::WitnessJson;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;

use super::destination::Inputs;
use super::witness_files::WitnessFolder;
use super::work::watched_printing;
use super::{arguments, output};
use crate::check::{Finding, named_witnesses};
use crate::error::{Error, Result};
use crate::export::report_text::Rows;
use crate::request::{CheckFlags, Checks, Layout, Observer};
use crate::scenario::Scenario;

#[derive(Args)]
pub struct Check {
    /// A scenario file, a bundled name, or - for standard input
    scenario: PathBuf,
    #[command(flatten)]
    flags: CheckFlags,
    /// Write each witness into this folder, as a scenario that the explorer opens
    #[arg(long, value_name = "DIR")]
    witness: Option<PathBuf>,
    /// With --sweep: write the plot to this file, as SVG
    #[arg(long, value_name = "FILE", requires = "sweep")]
    svg: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

/// Prints the rows of a large check as they come, and saves the configuration of an error.
struct Printer<'a> {
    /// This is `None` if the output is JSON.
    rows: Option<Rows>,
    has_printed: bool,
    print: &'a dyn Fn(Vec<String>) -> Result<()>,
    folder: Option<&'a WitnessFolder<'a>>,
}

impl Observer for Printer<'_> {
    fn found_early(&mut self, finding: &Finding) {
        if let Some(rows) = &mut self.rows {
            // If the output fails, the command's last lines fail too and report it.
            _ = (self.print)(rows.next(finding));
            self.has_printed = true;
        }
    }

    fn failed(&mut self, scenario: &Scenario, circumstances: &[String], error: Error) -> Error {
        let name = file_prefix(circumstances) + "error";
        self.folder.iter().fold(error, |error, folder| folder.write_error(&name, scenario, error))
    }
}

/// Returns the start of the names of one report's witness files, as in `n5-central-`.
fn file_prefix(circumstances: &[String]) -> String {
    let safe = |c: char| if c.is_alphanumeric() || "-_.".contains(c) { c } else { '_' };
    circumstances
        .iter()
        .map(|part| part.replace(" = ", "").chars().map(safe).collect::<String>() + "-")
        .collect()
}

impl Check {
    pub fn run(self) -> Result<ExitCode> {
        let flags = &self.flags;
        flags.threads.start()?;
        let uses_start = flags.from_initial || flags.sweep.get().name().is_none();
        let first = arguments::open_for(&self.scenario, &flags.overrides()?, uses_start)?;
        let shows_witnesses = flags.is_whole() || flags.questions.names_witnesses();
        let mut warnings = Vec::new();
        let checks =
            flags.prepare(first.clone(), shows_witnesses || self.witness.is_some(), &mut warnings);
        warnings.iter().for_each(output::warn);
        let mut checks = checks?;
        let inputs =
            checks.scenarios().skip(1).fold(Inputs::of(&self.scenario, &first), Inputs::and);
        let svg = inputs.output("--svg", self.svg.as_deref())?;
        let create = |folder| WitnessFolder::create(folder, &inputs);
        let mut folder = self.witness.as_deref().map(create).transpose()?;

        let (outcome, has_table) = watched_printing(|progress, print| {
            let rows = (!self.json).then(|| Rows::under(checks.heading(), checks.flags.is_whole()));
            let mut printer = Printer { rows, has_printed: false, print, folder: folder.as_ref() };
            (checks.run(progress, &mut printer), printer.has_printed)
        });
        // What was finished is still printed when a later part is refused.
        if !checks.done.is_empty() {
            folder.iter_mut().try_for_each(|folder| write_witnesses(&checks, folder))?;
            svg.map_or(Ok(()), |file| file.write(&checks.sweep_table().1.svg()))?;
            match self.json {
                true => json::print(&checks, shows_witnesses)?,
                false => print(&checks, has_table, folder.as_ref())?,
            }
        }
        folder.iter().for_each(WitnessFolder::warn_of_stale);
        outcome.map(|()| requirements::exit_status(&checks))
    }
}

fn write_witnesses(checks: &Checks, folder: &mut WitnessFolder) -> Result<()> {
    for checked in &checks.done {
        let prefix = file_prefix(&checked.circumstances);
        for (name, witness) in named_witnesses(&checked.report) {
            folder.write(&format!("{prefix}{name}"), &checked.scenario, witness)?;
        }
        for shrunk in checked.shrunk.iter().flatten() {
            folder.write(
                &format!("{prefix}shrunk-{}", shrunk.defect.key()),
                &shrunk.scenario,
                &shrunk.witness,
            )?;
        }
    }
    Ok(())
}

fn print(checks: &Checks, has_table: bool, folder: Option<&WitnessFolder>) -> Result<()> {
    let mut lines = checks.sheet(has_table).lines();
    match folder {
        _ if checks.layout() == Layout::Sweep => {}
        Some(folder) => lines.extend(folder.lines()),
        None if checks.flags.is_whole() => {
            let advice =
                "To step through a witness, add --witness DIR, or press c in the explorer.";
            lines.extend([String::new(), advice.to_owned()]);
        }
        None => {}
    }
    output::lines(lines)
}
