//! The flags that the commands share.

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
    /// A scenario file or a bundled name
    pub scenario: Option<PathBuf>,
    #[command(flatten)]
    pub daemon: OneDaemon,
    #[command(flatten)]
    pub changes: Changes,
    /// The explorer's colors [default: by NO_COLOR and COLORFGBG]
    #[arg(long, ignore_case = true)]
    pub theme: Option<Palette>,
    /// Draw in plain ASCII, as happens anyway where the locale or the terminal needs it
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
    /// A scenario file, a bundled name, or - for standard input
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
    /// central, distributed, synchronous or locally-central
    #[arg(long)]
    daemon: Option<String>,
}

impl OneDaemon {
    pub fn parse(&self) -> Result<Option<Daemon>> {
        self.daemon.as_deref().map(str::parse).transpose()
    }
}

/// Changes to the algorithm, whatever its network.
#[derive(Args)]
pub struct Algorithm {
    /// Override a param or a constant; may be repeated
    #[arg(long, value_name = "NAME=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
    /// Apply the coin-toss transformer
    #[arg(long)]
    transform: bool,
    /// Replace the algorithm's `assume`: only configurations that meet this are starts
    #[arg(long, value_name = "PREDICATE")]
    assume: Option<String>,
    /// Replace the algorithm's `legitimate`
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
    /// Replace the topology: a family such as 'ring(8)', or a file in DOT, GraphML, GML, graph6,
    /// DIMACS, or an edge or adjacency list, which may be gzipped
    #[arg(long, value_hint = ValueHint::FilePath)]
    topology: Option<String>,
    /// The seed of everything that is drawn
    #[arg(long)]
    seed: Option<u64>,
}

impl Changes {
    pub fn overrides(&self) -> Overrides {
        Overrides { seed: self.seed, topology: self.topology.clone(), ..self.algorithm.overrides() }
    }
}

pub fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write NAME=VALUE, as in n=7")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}
