//! The command `stabex hunt`, which searches for a long execution.

use std::path::PathBuf;

use clap::Args;
use serde::Serialize;

use super::destination::Inputs;
use super::json::ConfigurationJson;
use super::work::watched;
use super::{arguments, output};
use crate::error::Result;
use crate::experiment::{Measure, Outcome};
use crate::request::HuntFlags;

#[derive(Args)]
pub struct Hunt {
    /// A scenario file, the name of a bundled scenario, or - for standard input
    scenario: PathBuf,
    #[command(flatten)]
    flags: HuntFlags,
    /// Save the worst execution found to this file, which the explorer can open
    #[arg(long, value_name = "FILE")]
    save: Option<PathBuf>,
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
        self.flags.threads.start()?;
        let scenario = arguments::open(&self.scenario, &self.flags.overrides()?)?;
        let save = Inputs::of(&self.scenario, &scenario).save(self.save.as_deref())?;
        let hunted = watched(|progress| self.flags.run(scenario, progress))?;
        let worst = &hunted.worst;
        if self.json {
            let figure = self.flags.aim.of(worst.counts);
            output::json(&HuntJson {
                seed: hunted.scenario.seed,
                tries: hunted.tries,
                lower_bound: (worst.outcome <= Outcome::OutOfSteps).then_some(figure),
                ending: match worst.outcome {
                    Outcome::Converges => "converged",
                    Outcome::OutOfSteps => "out_of_steps",
                    Outcome::Deadlocks => "deadlocked",
                    Outcome::Loops => "looped",
                },
                steps: worst.counts.steps,
                moves: worst.counts.moves,
                rounds: (self.flags.aim == Measure::Rounds).then_some(figure),
                initial: ConfigurationJson::new(&hunted.scenario.system, &worst.start),
            })?;
        } else {
            let advice =
                save.is_none().then(|| "--save FILE keeps it for the explorer.".to_owned());
            output::lines(hunted.sheet().lines().into_iter().chain(advice))?;
        }
        let Some(save) = save else { return Ok(()) };
        let exhibit = hunted.exhibit()?;
        save.save(&exhibit.scenario, &exhibit.history)
    }
}
