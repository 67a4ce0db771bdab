//! The commands.

use clap::{Parser, Subcommand};

use super::arguments::Explore;
use super::campaign::Campaign;
use super::check::Check;
use super::export::Export;
use super::hunt::Hunt;
use super::list::List;
use super::merge::Merge;
use super::new::New;
use super::reference::{Completions, Manual};
use super::simulate::{Replay, Run};
use super::survey::Survey;

/// Explore and check stabilizing distributed algorithms
///
/// Without a command, stabex opens a scenario in the explorer, or its picker of bundled ones.
/// The exit status is 0 when done, 1 when a --require'd property or a --bound fails, and 2 on bad input or a limit.
#[derive(Parser)]
#[command(name = "stabex", version, args_conflicts_with_subcommands = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub explore: Explore,
}

#[derive(Subcommand)]
pub enum Command {
    /// List the bundled scenarios
    List(List),
    /// Replay a scenario's recorded steps
    Replay(Replay),
    /// Let the randomized daemon run until the configuration is legitimate or terminal
    Run(Run),
    /// Decide exactly whether, in which sense and how fast the algorithm stabilizes
    Check(Check),
    /// Check the algorithm on every tree or connected graph up to a size
    Survey(Survey),
    /// Make many runs from random configurations, and sum up what they cost
    Campaign(Campaign),
    /// Join the shards of a campaign or a survey into its result
    Merge(Merge),
    /// Search for a long or endless execution where the network is too large to check
    Hunt(Hunt),
    /// Write a configuration, an execution or the whole system for another tool
    Export(Export),
    /// Write a commented scenario to start from, or a copy of a bundled one
    New(New),
    /// Print the JSON Schema of scenario files, for editors
    Schema,
    /// Print a shell's completion script
    Completions(Completions),
    /// Print the manual page
    Man(Manual),
}
