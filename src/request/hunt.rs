//! What a hunt is asked, and the search that answers it.

use std::num::NonZeroU64;

use clap::Args;

use super::DEFAULT_MAX_STEPS;
use super::changes::{Changes, OneDaemon};
use super::threads::Threads;
use crate::error::Result;
use crate::experiment::{Candidate, Hunt, Measure, Outcome};
use crate::export::{Exhibit, Link, RowKind, Sheet};
use crate::progress::Progress;
use crate::scenario::{Overrides, Scenario};
use crate::text::counted;

#[derive(Args, Clone)]
pub struct HuntFlags {
    #[command(flatten)]
    daemon: OneDaemon,
    #[command(flatten)]
    changes: Changes,
    /// What to maximize
    #[arg(long, value_enum, ignore_case = true, default_value = "steps")]
    pub aim: Measure,
    /// How many initial configurations to try [default: 10,000, or fewer if they take more than
    /// about 400,000 moves in all]
    #[arg(long, value_name = "N")]
    tries: Option<NonZeroU64>,
    /// Stop an execution after this many steps
    #[arg(long, value_name = "N", default_value_t = DEFAULT_MAX_STEPS)]
    max_steps: u64,
    #[command(flatten)]
    pub threads: Threads,
}

/// The worst execution that a hunt has found.
#[derive(Clone)]
pub struct Hunted {
    flags: HuntFlags,
    pub scenario: Scenario,
    pub worst: Candidate,
    pub tries: u64,
}

impl HuntFlags {
    pub fn overrides(&self) -> Result<Overrides> {
        Ok(Overrides { daemon: self.daemon.parse()?, ..self.changes.overrides() })
    }

    fn hunt<'a>(&self, scenario: &'a Scenario) -> Hunt<'a> {
        Hunt {
            system: &scenario.system,
            daemon: scenario.daemon,
            max_steps: self.max_steps,
            aim: self.aim,
        }
    }

    pub fn run(&self, scenario: Scenario, progress: &Progress) -> Result<Hunted> {
        scenario.require_start()?;
        let tries = self.tries.map(NonZeroU64::get);
        let (worst, tries) =
            self.hunt(&scenario).search(&scenario.initial, scenario.seed, tries, progress)?;
        Ok(Hunted { flags: self.clone(), scenario, worst, tries })
    }
}

impl Hunted {
    fn words(&self) -> String {
        let aim = self.flags.aim;
        let size = counted(aim.of(self.worst.counts), aim.unit());
        let steps = counted(self.worst.counts.steps, "step");
        match self.worst.outcome {
            Outcome::Converges => {
                format!("Lower bound on the worst case: {size}. A worse execution may exist.")
            }
            Outcome::OutOfSteps => format!(
                "Lower bound on the worst case: {size}, where --max-steps stopped the execution."
            ),
            Outcome::Deadlocks => {
                format!("An execution deadlocks after {steps}, so the worst case is infinite.")
            }
            Outcome::Loops => format!(
                "An execution has closed a loop after {steps}, so the worst case is infinite."
            ),
        }
    }

    pub fn exhibit(&self) -> Result<Exhibit> {
        let mut scenario = self.scenario.clone();
        scenario.description = format!("Found by a hostile search. {}", self.words());
        let history = self.flags.hunt(&self.scenario).history(&self.worst)?;
        Ok(Exhibit {
            scenario,
            history,
            caption: "the worst execution that the hunt found".to_owned(),
        })
    }

    pub fn sheet(&self) -> Sheet {
        let mut sheet = Sheet::default();
        sheet.say(self.scenario.heading());
        let hunted = self.clone();
        sheet.add(
            RowKind::Sentence,
            self.words(),
            Some(Link::new("that execution", move |_| hunted.exhibit())),
        );
        sheet.say(format!(
            "It is the worst of {} tried, and starts at {}",
            counted(self.tries, "execution"),
            self.scenario.system.describe(&self.worst.start, 32)
        ));
        sheet
    }
}
