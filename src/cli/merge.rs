//! `stabex merge`

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;

use super::destination::Inputs;
use super::results::Format;
use super::witness_files::WitnessFolder;
use super::{campaign_shard, shard, survey};
use crate::check::Options;
use crate::error::{Error, Result};

#[derive(Args)]
pub struct Merge {
    /// What each `stabex campaign --shard` or `stabex survey --shard` printed; a file may hold several
    #[arg(required = true, value_name = "SHARD")]
    shards: Vec<PathBuf>,
    /// Write a sweep's plot to a file
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Write a survey's witnesses into this folder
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
                return refuse("of a survey, which has no plot and no CSV", "--svg and --csv");
            }
            let results = survey::merge(documents)?;
            let folder =
                self.witness.as_deref().map(|it| WitnessFolder::create(it, &inputs)).transpose()?;
            return results.conclude(self.format.json, folder, &Options::default());
        }
        let results = campaign_shard::merge(documents)?;
        if self.witness.is_some() {
            return refuse("of a campaign, which has no witnesses", "--witness");
        }
        if self.svg.is_some() && results.sweep.is_none() {
            return refuse("not of a sweep, so there is no plot", "--svg");
        }
        results.print(&self.format, svg.as_ref()).map(|()| ExitCode::SUCCESS)
    }
}
