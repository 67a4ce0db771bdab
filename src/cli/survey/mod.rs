//! `stabex survey`

mod conclusion;
mod json;
mod shard;

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};

use clap::Args;

pub use self::conclusion::conclude;
pub use self::json::NetworkJson;
pub use self::shard::{FORMAT_KEY, merge};
use super::destination::Inputs;
use super::output;
use super::shard::Shard;
use super::witness_files::WitnessFolder;
use super::work::{watched, watched_printing};
use crate::error::{Error, Result};
use crate::platform::signals::on_interrupt;
use crate::request::SurveyFlags;
use crate::scenario::Template;
use crate::survey::Results;

#[derive(Args)]
pub struct Survey {
    /// A scenario file, a bundled name, or - for standard input
    scenario: PathBuf,
    #[command(flatten)]
    flags: SurveyFlags,
    /// Write the smallest counterexamples, and the execution that reaches each maximum, into this folder
    #[arg(long, value_name = "DIR", conflicts_with = "shard")]
    witness: Option<PathBuf>,
    /// Check only the I-th of N shares of the networks, and print it for `stabex merge`
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

impl Survey {
    pub fn run(self) -> Result<ExitCode> {
        self.flags.threads.start()?;
        let graphs = &self.flags.graphs;
        if [&self.scenario, graphs].iter().all(|path| path.as_os_str() == "-") {
            return Err(Error::new("the scenario and the graphs cannot both be on standard input")
                .help("put one in a file"));
        }
        let template = Template::open(&self.scenario, &self.flags.overrides()?)?;
        let mut warnings = Vec::new();
        let request = watched(|progress| self.flags.prepare(template, &mut warnings, progress));
        warnings.iter().for_each(output::warn);
        let request = request?;
        let inputs =
            Inputs::files(&[&request.template.files[..], std::slice::from_ref(graphs)].concat());
        let create = |folder| WitnessFolder::create(folder, &inputs);
        let folder = self.witness.as_deref().map(create).transpose()?;

        let finished = Mutex::new(None::<Results>);
        let finished = || finished.lock().unwrap_or_else(PoisonError::into_inner);
        let print_part = || {
            if let Some(results) = &*finished() {
                conclusion::print_part(results, self.json, self.shard.is_some());
            }
        };
        let interrupted = || {
            // The empty line ends the line of progress.
            output::remark("");
            output::remark("Interrupted, so this is only what was finished.");
            print_part();
        };
        let share = self.shard.unwrap_or(Shard::WHOLE).remainder();
        let outcome = on_interrupt(interrupted, || {
            watched_printing(|progress, print| {
                request.run(share, progress, &mut |results| {
                    *finished() = Some(results.clone());
                    match self.json || self.shard.is_some() {
                        true => Ok(()),
                        false => print(results.size_lines(results.sizes.len() - 1)),
                    }
                })
            })
        });
        let results = outcome.inspect_err(|_| print_part())?;
        match self.shard {
            Some(share) => {
                output::json(&shard::ShardFile::new(results, share)).map(|()| ExitCode::SUCCESS)
            }
            None => conclude(&results, self.json, folder, &request.asked.options),
        }
    }
}
