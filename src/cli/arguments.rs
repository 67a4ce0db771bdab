//! The arguments that several commands share.

use std::path::PathBuf;

use clap::{Args, ValueHint};

use super::destination::Inputs;
use super::output;
use crate::error::Result;
use crate::scenario::{Overrides, Scenario};
use crate::schedule::Daemon;
use crate::tui::Palette;

pub const DEFAULT_MAX_STEPS: u64 = 1_000_000;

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
        let scenario = Scenario::open(&self.scenario, &self.overrides()?)?;
        scenario.warnings.iter().for_each(output::warn);
        Ok(scenario)
    }

    pub fn inputs(&self, scenario: &Scenario) -> Inputs {
        Inputs::of(&self.scenario, scenario)
    }
}

#[derive(Args)]
pub struct OneDaemon {
    /// Use this daemon instead of the scenario's: central, distributed, synchronous or
    /// locally-central
    #[arg(long)]
    daemon: Option<String>,
}

impl OneDaemon {
    pub fn parse(&self) -> Result<Option<Daemon>> {
        self.daemon.as_deref().map(str::parse).transpose()
    }
}

/// The flags that change the algorithm and do not depend on its network.
#[derive(Args)]
pub struct Algorithm {
    /// Give a param or a constant another value, as in n=7; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
    /// Apply the transformer, which makes each node toss a coin and move only if it wins
    #[arg(long)]
    transform: bool,
    /// Start only from configurations that satisfy this predicate; it replaces the algorithm's
    /// `assume`
    #[arg(long, value_name = "PREDICATE")]
    assume: Option<String>,
    /// Use this predicate instead of the algorithm's `legitimate`
    #[arg(long, value_name = "PREDICATE")]
    legitimate: Option<String>,
}

impl Algorithm {
    pub fn overrides(&self) -> Overrides {
        Overrides {
            sets: self.set.clone(),
            transform: self.transform,
            assume: self.assume.clone(),
            legitimate: self.legitimate.clone(),
            ..Overrides::default()
        }
    }
}

#[derive(Args)]
pub struct Changes {
    #[command(flatten)]
    algorithm: Algorithm,
    /// Use this network instead of the scenario's: a family such as 'ring(8)', or a graph file
    /// (DOT, GraphML, GML, graph6, an edge list and other formats, also gzipped)
    #[arg(long, value_hint = ValueHint::FilePath)]
    topology: Option<String>,
    /// The seed for all random choices; the same seed gives the same result
    #[arg(long)]
    seed: Option<u64>,
}

impl Changes {
    pub fn overrides(&self) -> Overrides {
        Overrides { seed: self.seed, topology: self.topology.clone(), ..self.algorithm.overrides() }
    }
}

/// Splits `NAME=VALUE` into its two sides.
pub fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write NAME=VALUE, as in n=7")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}
