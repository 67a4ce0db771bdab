//! The command `stabex hunt`, which searches for a long execution.

use std::num::NonZeroU64;
use std::path::PathBuf;

use clap::Args;
use serde::Serialize;

use super::arguments::{DEFAULT_MAX_STEPS, Subject};
use super::json::ConfigurationJson;
use super::output::{self, heading};
use super::work::{Threads, watched};
use crate::error::Result;
use crate::experiment::{Hunt as Search, Measure, Outcome};
use crate::text::counted;

#[derive(Args)]
pub struct Hunt {
    #[command(flatten)]
    subject: Subject,
    /// What to maximize
    #[arg(long, value_enum, ignore_case = true, default_value = "steps")]
    aim: Measure,
    /// How many initial configurations to try [default: 10,000, or fewer if they take more than
    /// about 400,000 moves in all]
    #[arg(long, value_name = "N")]
    tries: Option<NonZeroU64>,
    /// Stop an execution after this many steps
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_STEPS)]
    max_steps: u64,
    /// Save the worst execution found to this file, which the explorer can open
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    #[command(flatten)]
    threads: Threads,
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct HuntJson {
    seed: u64,
    tries: u64,
    /// The steps, moves or rounds found, as `--aim` says. It is `null` if the worst case is
    /// infinite.
    lower_bound: Option<u64>,
    ending: &'static str,
    steps: u64,
    moves: u64,
    #[serde(skip_serializing_if = "Option::is_none")]
    rounds: Option<u64>,
    initial: ConfigurationJson,
}

impl Hunt {
    pub fn run(self) -> Result<()> {
        self.threads.start()?;
        let scenario = self.subject.open()?;
        scenario.require_start()?;
        let save = self.subject.inputs(&scenario).save(self.save.as_deref())?;
        let search = Search {
            system: &scenario.system,
            daemon: scenario.daemon,
            max_steps: self.max_steps,
            aim: self.aim,
        };
        let (worst, tries) = watched("", |progress| {
            search.search(
                &scenario.initial,
                scenario.seed,
                self.tries.map(NonZeroU64::get),
                progress,
            )
        })?;
        let figure = self.aim.of(worst.counts);
        let size = counted(self.aim.of(worst.counts), self.aim.unit());
        let steps = counted(worst.counts.steps, "step");
        let (ending, words) = match worst.outcome {
            Outcome::Converges => (
                "converged",
                format!("Lower bound on the worst case: {size}. A worse execution may exist."),
            ),
            Outcome::OutOfSteps => (
                "out_of_steps",
                format!(
                    "Lower bound on the worst case: {size}, where --max-steps stopped the execution."
                ),
            ),
            Outcome::Deadlocks => (
                "deadlocked",
                format!("An execution deadlocks after {steps}, so the worst case is infinite."),
            ),
            Outcome::Loops => (
                "looped",
                format!(
                    "An execution has closed a loop after {steps}, so the worst case is infinite."
                ),
            ),
        };
        if self.json {
            output::json(&HuntJson {
                seed: scenario.seed,
                tries,
                lower_bound: (worst.outcome <= Outcome::OutOfSteps).then_some(figure),
                ending,
                steps: worst.counts.steps,
                moves: worst.counts.moves,
                rounds: (self.aim == Measure::Rounds).then_some(figure),
                initial: ConfigurationJson::new(&scenario.system, &worst.start),
            })?;
        } else {
            let start = format!(
                "It is the worst of {} tried, and starts at {}",
                counted(tries, "execution"),
                scenario.system.describe(&worst.start, 32)
            );
            let advice =
                self.save.is_none().then(|| "--save FILE keeps it for the explorer.".to_owned());
            output::lines([heading(&scenario), words.clone(), start].into_iter().chain(advice))?;
        }
        let mut saved = scenario.clone();
        saved.description = format!("Found by a hostile search. {words}");
        save.map_or(Ok(()), |save| save.save(&saved, &search.history(&worst)?))
    }
}
