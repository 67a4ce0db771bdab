//! The list of commands, whose doc comments are their lines in `--help`.

use clap::{Parser, Subcommand};

use super::arguments::Explore;
use super::campaign::Campaign;
use super::check::Check;
use super::export::Export;
use super::grade::Grade;
use super::hunt::Hunt;
use super::list::List;
use super::merge::Merge;
use super::new::New;
use super::prove::Prove;
use super::reference::{Completions, Manual};
use super::repair::Repair;
use super::simulate::{Replay, Run};
use super::survey::Survey;

/// Explore and check stabilizing distributed algorithms
///
/// `stabex` alone opens the explorer, where you run an algorithm step by step and hunt for loops.
/// Begin with `stabex first-hunt`, which takes five minutes. `stabex SCENARIO` opens a YAML file
/// with a network and an algorithm of your own. The commands below print their results instead.
#[derive(Parser)]
#[command(name = "stabex", version, args_conflicts_with_subcommands = true)]
#[command(after_long_help = "The exit status is 0 on success, 1 if a property that was asked for \
    does not hold, and 2 if the input is wrong or a limit is reached.")]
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
    /// Write a new scenario: an example, or a copy of a bundled one
    New(New),
    /// Decide whether the algorithm stabilizes, and how fast
    Check(Check),
    /// Check the algorithm on every network up to a size
    Survey(Survey),
    /// Search for a small edit that makes the algorithm stabilize
    Repair(Repair),
    /// Prove self-stabilization for networks of every size
    Prove(Prove),
    /// Make one random run, until it is legitimate or terminal
    Run(Run),
    /// Replay a scenario's recorded steps, and print where they lead
    Replay(Replay),
    /// Make many random runs, and print statistics of their length
    Campaign(Campaign),
    /// Search for a long or endless execution on a large network
    Hunt(Hunt),
    /// Combine the parts of a campaign or survey that --shard split
    Merge(Merge),
    /// Write a figure, a table or a model in another tool's format
    Export(Export),
    /// Judge the files that students hand back for an exercise
    Grade(Grade),
    /// Print the JSON Schema of scenario files, for an editor
    Schema,
    /// Print the script that lets a shell complete commands and flags
    Completions(Completions),
    /// Print the manual page
    Man(Manual),
}
