//! `stabex hunt`

use std::num::NonZeroU64;
use std::path::PathBuf;

use clap::Args;
use serde::Serialize;

use super::arguments::{DEFAULT_MAX_STEPS, Subject};
use super::json::ConfigurationJson;
use super::output::{self, heading};
use super::work::{Threads, watched};
use crate::error::Result;
use crate::experiment::{Harm, Hunt as Search, Measure};
use crate::text::counted;

#[derive(Args)]
pub struct Hunt {
    #[command(flatten)]
    subject: Subject,
    /// What to make as large as it can
    #[arg(long, value_enum, ignore_case = true, default_value = "steps")]
    aim: Measure,
    /// How many initial configurations to try [default: up to 10,000, within some 400,000 moves]
    #[arg(long, value_name = "N")]
    tries: Option<NonZeroU64>,
    /// Give up on an execution after this many steps
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_STEPS)]
    max_steps: u64,
    /// Save the worst execution found as a scenario that the explorer opens
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
    #[command(flatten)]
    threads: Threads,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct HuntJson {
    seed: u64,
    tries: u64,
    /// In the unit of `--aim`; `null` if the worst case is infinite.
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
        let (catch, tries) = watched("", |progress| {
            search.search(
                &scenario.initial,
                scenario.seed,
                self.tries.map(NonZeroU64::get),
                progress,
            )
        })?;
        let figure = self.aim.of(catch.counts);
        let size = counted(self.aim.of(catch.counts), self.aim.unit());
        let steps = counted(catch.counts.steps, "step");
        let (ending, words) = match catch.harm {
            Harm::Converges => (
                "converged",
                format!("Lower bound on the worst case: {size}. A worse execution may exist."),
            ),
            Harm::OutOfSteps => (
                "out_of_steps",
                format!(
                    "Lower bound on the worst case: {size}, where --max-steps stopped the execution."
                ),
            ),
            Harm::Deadlocks => (
                "deadlocked",
                format!("An execution deadlocks after {steps}, so the worst case is infinite."),
            ),
            Harm::Loops => (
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
                lower_bound: (catch.harm <= Harm::OutOfSteps).then_some(figure),
                ending,
                steps: catch.counts.steps,
                moves: catch.counts.moves,
                rounds: (self.aim == Measure::Rounds).then_some(figure),
                initial: ConfigurationJson::new(&scenario.system, &catch.start),
            })?;
        } else {
            let start = format!(
                "It is the worst of {} tried, and starts at {}",
                counted(tries, "execution"),
                scenario.system.describe(&catch.start, 32)
            );
            let advice =
                self.save.is_none().then(|| "--save FILE keeps it for the explorer.".to_owned());
            output::lines([heading(&scenario), words.clone(), start].into_iter().chain(advice))?;
        }
        let mut saved = scenario.clone();
        saved.description = format!("Found by a hostile search. {words}");
        save.map_or(Ok(()), |save| save.write(&saved.render(&search.history(&catch)?)))
    }
}
