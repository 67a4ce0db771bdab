//! The flags that change a scenario before a command works on it.

use clap::{Args, ValueHint};

use crate::error::Result;
use crate::experiment::Sweep;
use crate::model::FairTo;
use crate::scenario::Overrides;
use crate::schedule::Daemon;

#[derive(Args, Clone)]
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
#[derive(Args, Clone)]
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
    /// What a fair daemon owes a turn to; it replaces the algorithm's `fairness`
    #[arg(long, value_name = "TO")]
    fairness: Option<FairTo>,
}

impl Algorithm {
    pub fn overrides(&self) -> Overrides {
        Overrides {
            sets: self.set.clone(),
            transform: self.transform,
            assume: self.assume.clone(),
            legitimate: self.legitimate.clone(),
            fairness: self.fairness,
            ..Overrides::default()
        }
    }
}

#[derive(Args, Clone)]
pub struct Changes {
    #[command(flatten)]
    algorithm: Algorithm,
    /// Use this network instead of the scenario's: a family such as 'ring(8)', or a graph file
    /// (DOT, GraphML, GML, graph6, an edge list and other formats, also gzipped)
    #[arg(long, value_hint = ValueHint::FilePath)]
    topology: Option<String>,
    /// Read the edges of the network as arrows: an edge from a to b lets b read a
    #[arg(long)]
    directed: bool,
    /// The seed for all random choices; the same seed gives the same result
    #[arg(long)]
    seed: Option<u64>,
}

impl Changes {
    pub fn overrides(&self) -> Overrides {
        Overrides {
            seed: self.seed,
            topology: self.topology.clone(),
            directed: self.directed,
            ..self.algorithm.overrides()
        }
    }
}

/// Splits `NAME=VALUE` into its two sides.
fn assignment(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write NAME=VALUE, as in n=7")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

#[derive(Args, Clone)]
pub struct Sweeping {
    /// Repeat for each value of a param or a constant: n=4..64 for a range, n=4..64:4 for every
    /// fourth value, or n=4,8,16 for a list
    #[arg(long, value_name = "NAME=VALUES")]
    sweep: Option<Sweep>,
}

impl Sweeping {
    pub fn get(&self) -> Sweep {
        self.sweep.clone().unwrap_or_default()
    }
}
