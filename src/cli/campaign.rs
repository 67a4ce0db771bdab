//! The command `stabex campaign`, which measures many random runs.

use std::num::NonZeroU64;
use std::path::PathBuf;

use clap::Args;

use super::destination::{Destination, Inputs};
use super::shard::Shard;
use super::work::watched;
use super::{arguments, campaign_json, campaign_shard, output};
use crate::error::{Error, Result};
use crate::experiment::{Point, Results, repeat_run};
use crate::request::CampaignFlags;
use crate::scenario::Scenario;

#[derive(Args)]
pub struct Campaign {
    /// A scenario file, the name of a bundled scenario, or - for standard input
    scenario: PathBuf,
    #[command(flatten)]
    flags: CampaignFlags,
    /// With --sweep: write the plot to this file, as SVG
    #[arg(long, value_name = "FILE", requires = "sweep")]
    svg: Option<PathBuf>,
    /// Save the slowest run to this file, which the explorer can open
    #[arg(long, value_name = "FILE", conflicts_with_all = ["sweep", "shard"])]
    save: Option<PathBuf>,
    /// With --save: save run number I instead of the slowest
    #[arg(long, value_name = "I", requires = "save")]
    save_run: Option<NonZeroU64>,
    /// Split the runs into N parts, make only part I, and print it for `stabex merge`
    #[arg(long, value_name = "I/N", conflicts_with_all = ["csv", "svg"])]
    shard: Option<Shard>,
    #[command(flatten)]
    format: Format,
}

#[derive(Args)]
pub struct Format {
    /// Print the result as JSON
    #[arg(long)]
    pub json: bool,
    /// Print the result as CSV, with one row for each run
    #[arg(long, conflicts_with = "json")]
    pub csv: bool,
}

impl Format {
    pub fn print(&self, results: &Results, svg: Option<&Destination>) -> Result<()> {
        svg.map_or(Ok(()), |file| file.write(&results.plot().svg()))?;
        match (self.csv, self.json) {
            (true, _) => results.write_csv(output::write),
            (false, true) => campaign_json::print(results),
            (false, false) => output::lines(results.sheet(&|_, _| None).lines()),
        }
    }
}

impl Campaign {
    pub fn run(self) -> Result<()> {
        self.flags.threads.start()?;
        let first = arguments::open_for(
            &self.scenario,
            &self.flags.overrides()?,
            self.flags.sweep.get().name().is_none(),
        )?;
        self.flags.require_sensible(&first)?;
        self.check_flags(&first)?;
        let inputs = Inputs::of(&self.scenario, &first);
        let save = inputs.save(self.save.as_deref())?;
        let svg = inputs.output("--svg", self.svg.as_deref())?;

        let numbers: Vec<u64> =
            self.shard.unwrap_or(Shard::WHOLE).numbers(self.flags.runs.get()).collect();
        let mut fingerprint = campaign_shard::Fingerprint::default();
        let mut note =
            |scenario: &Scenario| self.shard.map_or(Ok(()), |_| fingerprint.add(scenario));
        let results = watched(|progress| self.flags.run(&first, &numbers, progress, &mut note))?;
        match self.shard {
            Some(shard) => output::json(&campaign_shard::write(&results, shard, fingerprint)),
            None => {
                self.format.print(&results, svg.as_ref())?;
                save.map_or(Ok(()), |save| self.save_one(&first, &results.points[0], &save))
            }
        }
    }

    fn check_flags(&self, scenario: &Scenario) -> Result<()> {
        if self.shard.is_some() && scenario.seed_is_drawn() {
            return Err(Error::new("all shards of a campaign must use the same seed")
                .help("give every shard the same --seed"));
        }
        match self.save_run.filter(|&number| number > self.flags.runs) {
            Some(number) => Err(Error::new(format!("there is no run {number}"))
                .help(format!("the runs are numbered from 1 to {}", self.flags.runs))),
            None => Ok(()),
        }
    }

    fn save_one(&self, scenario: &Scenario, point: &Point, save: &Destination) -> Result<()> {
        let record = self
            .save_run
            .map_or_else(|| point.slowest(), |number| point.records.get(number.get() as usize - 1));
        let record = record.expect("a campaign has at least one run");
        if record.is_too_long_to_record() {
            let how = match self.flags.change {
                None => "`stabex run FILE` repeats the run",
                Some(_) => "A run in the explorer repeats it",
            };
            output::remark(&format!(
                "This run is too long to save step by step, so the file holds only its start and its seed. {how}."
            ));
        }
        let run = repeat_run(scenario, record, self.flags.change)?;
        save.save(&run.scenario, &run.history)
    }
}
