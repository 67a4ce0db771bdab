//! The arguments that several commands share.

use std::path::{Path, PathBuf};

use clap::Args;

use super::destination::Inputs;
use super::output;
use crate::error::Result;
use crate::request::{Changes, OneDaemon};
use crate::scenario::{Overrides, Scenario};
use crate::tui::Palette;

#[derive(Args)]
pub struct Explore {
    /// A scenario file, or the name of a bundled scenario (see `stabex list`)
    pub scenario: Option<PathBuf>,
    #[command(flatten)]
    pub daemon: OneDaemon,
    #[command(flatten)]
    pub changes: Changes,
    /// The explorer's color theme [default: chosen from the variables NO_COLOR and COLORFGBG]
    #[arg(long, ignore_case = true)]
    pub theme: Option<Palette>,
    /// Draw with ASCII characters only; this is automatic if the terminal or the locale needs it
    #[arg(long)]
    pub ascii: bool,
}

impl Explore {
    pub fn overrides(&self) -> Result<Overrides> {
        Ok(Overrides { daemon: self.daemon.parse()?, ..self.changes.overrides() })
    }
}

/// The scenario that a command works on.
#[derive(Args)]
pub struct Subject {
    /// A scenario file, the name of a bundled scenario, or - for standard input
    pub scenario: PathBuf,
    #[command(flatten)]
    pub daemon: OneDaemon,
    #[command(flatten)]
    pub changes: Changes,
}

impl Subject {
    pub fn overrides(&self) -> Result<Overrides> {
        Ok(Overrides { daemon: self.daemon.parse()?, ..self.changes.overrides() })
    }

    pub fn open(&self) -> Result<Scenario> {
        open(&self.scenario, &self.overrides()?)
    }

    pub fn inputs(&self, scenario: &Scenario) -> Inputs {
        Inputs::of(&self.scenario, scenario)
    }
}

/// Opens a scenario, and prints its warnings.
pub fn open(given: &Path, overrides: &Overrides) -> Result<Scenario> {
    open_for(given, overrides, true)
}

/// Like `open`. Unless the command `uses_start`, the start is left out, so that it need not fit
/// every point of a sweep.
pub fn open_for(given: &Path, overrides: &Overrides, uses_start: bool) -> Result<Scenario> {
    let open = if uses_start { Scenario::open } else { Scenario::open_without_start };
    let scenario = open(given, overrides)?;
    scenario.warnings.iter().for_each(output::warn);
    Ok(scenario)
}
