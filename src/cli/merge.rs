//! The command `stabex merge`, which combines the shards of a campaign or a survey.

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;

use super::campaign::Format;
use super::destination::Inputs;
use super::witness_files::WitnessFolder;
use super::{campaign_shard, output, shard, survey};
use crate::check::Options;
use crate::error::{Error, Result};

#[derive(Args)]
pub struct Merge {
    /// The files with the output of `stabex campaign --shard` or `stabex survey --shard`; one file
    /// may hold several shards
    #[arg(required = true, value_name = "SHARD")]
    shards: Vec<PathBuf>,
    /// For a campaign with --sweep: write the plot to this file, as SVG
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// For a survey: write the witnesses into this folder
    #[arg(long, value_name = "DIR")]
    witness: Option<PathBuf>,
    #[command(flatten)]
    format: Format,
}

impl Merge {
    pub fn run(self) -> Result<ExitCode> {
        let inputs = Inputs::files(&self.shards);
        let svg = inputs.output("--svg", self.svg.as_deref())?;
        let documents = shard::read(&self.shards)?;
        let refuse = |what: &str, flag: &str| {
            Err(Error::new(format!("these shards are {what}")).help(format!("leave out {flag}")))
        };
        if documents.iter().any(|document| document.json.get(survey::FORMAT_KEY).is_some()) {
            if self.svg.is_some() || self.format.csv {
                return refuse("from a survey, which has no plot and no CSV", "--svg and --csv");
            }
            let results = survey::merge(documents)?;
            let folder =
                self.witness.as_deref().map(|it| WitnessFolder::create(it, &inputs)).transpose()?;
            if !self.format.json {
                (0..results.sizes.len())
                    .try_for_each(|place| output::lines(results.size_lines(place)))?;
            }
            return survey::conclude(&results, self.format.json, folder, &Options::default());
        }
        let results = campaign_shard::merge(documents)?;
        if self.witness.is_some() {
            return refuse("from a campaign, which has no witnesses", "--witness");
        }
        if self.svg.is_some() && results.sweep.is_none() {
            return refuse("not from a sweep, so there is no plot", "--svg");
        }
        self.format.print(&results, svg.as_ref()).map(|()| ExitCode::SUCCESS)
    }
}
