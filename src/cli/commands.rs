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
/// A scenario is a YAML file with a network and an algorithm. `stabex SCENARIO` opens one in the
/// explorer, where you run the algorithm step by step. `stabex` alone lets you pick a bundled
/// scenario. The commands below print their results instead.
///
/// The exit status is 0 on success, 1 if a property named by --require or --bound does not hold,
/// and 2 if the input is wrong or a limit is reached.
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
    /// Replay the steps that are recorded in a scenario, and print where they lead
    Replay(Replay),
    /// Make one random run, until the configuration is legitimate or no node is enabled
    Run(Run),
    /// Decide whether the algorithm stabilizes, in which sense, and how fast
    Check(Check),
    /// Check the algorithm on every connected graph, or every tree, up to a size
    Survey(Survey),
    /// Search for a small edit of the rules that makes the algorithm stabilize
    Repair(Repair),
    /// Prove self-stabilization for rings, chains or connected networks of every size
    Prove(Prove),
    /// Make many runs from random configurations, and print statistics of their length
    Campaign(Campaign),
    /// Combine the parts of a campaign or a survey that was split with --shard
    Merge(Merge),
    /// Search for a long or endless execution, on a network that is too large to check
    Hunt(Hunt),
    /// Write a configuration, an execution or the whole system in another tool's format
    Export(Export),
    /// Write a new scenario file: a commented example, or a copy of a bundled scenario
    New(New),
    /// Judge the files that students hand back for an exercise: what they found, and what they fixed
    Grade(Grade),
    /// Print the JSON Schema of scenario files, with which an editor can check them
    Schema,
    /// Print the script that lets a shell complete commands and flags
    Completions(Completions),
    /// Print the manual page
    Man(Manual),
}
