//! What a proof is asked, and the run that answers it.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, ValueEnum, ValueHint};

use super::changes::{Algorithm, OneDaemon};
use super::limits;
use super::threads::Threads;
use crate::error::{Error, Result, Warning};
use crate::progress::Progress;
use crate::prove::{Certificate, Claim, Networks, Setting, Verdict, prove, verify};
use crate::scenario::{Overrides, Template, read_text};

const USUAL_MAX_DEGREE: usize = 3;
const USUAL_FROM: usize = 3;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Graphs {
    /// ring(n) for every n
    Rings,
    /// chain(n) for every n
    Chains,
    /// Every connected network up to a degree, under every numbering and order of ports
    Connected,
}

#[derive(Args)]
pub struct ProveFlags {
    /// The networks that the proof is about
    #[arg(long, value_enum, ignore_case = true, required_unless_present = "verify")]
    graphs: Option<Graphs>,
    /// The highest degree of a connected network [default: 3]
    #[arg(long, value_name = "D")]
    max_degree: Option<usize>,
    /// The fewest nodes of a ring or a chain [default: 3]
    #[arg(long, value_name = "N")]
    from: Option<usize>,
    /// Check this certificate against the scenario, and search for nothing
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, conflicts_with_all = ["graphs", "max_degree", "from"])]
    pub verify: Option<PathBuf>,
    #[command(flatten)]
    daemon: OneDaemon,
    #[command(flatten)]
    algorithm: Algorithm,
    /// Give up where the checks or the inequalities need more memory, such as 500M or 16G
    #[arg(long, value_name = "SIZE", value_parser = limits::size, default_value = "4G")]
    max_memory: u64,
    /// Give up after this time, such as 30s, 5m or 2h
    #[arg(long, value_name = "TIME", value_parser = limits::time)]
    timeout: Option<Duration>,
    #[command(flatten)]
    pub threads: Threads,
}

impl ProveFlags {
    pub fn overrides(&self) -> Result<Overrides> {
        Ok(Overrides { daemon: self.daemon.parse()?, ..self.algorithm.overrides() })
    }

    fn networks(&self) -> Result<Networks> {
        let from = self.from.unwrap_or(USUAL_FROM);
        let networks = match (self.graphs, self.max_degree, self.from) {
            (Some(Graphs::Rings), None, _) => Networks::Rings { from },
            (Some(Graphs::Chains), None, _) => Networks::Chains { from },
            (Some(Graphs::Connected) | None, max_degree, None) => {
                Networks::Connected { max_degree: max_degree.unwrap_or(USUAL_MAX_DEGREE) }
            }
            (Some(Graphs::Connected) | None, _, Some(_)) => {
                return Err(Error::new("--from is only for rings and chains").help("leave it out"));
            }
            (Some(_), Some(_), _) => {
                return Err(
                    Error::new("--max-degree is only for connected networks").help("leave it out")
                );
            }
        };
        networks.require_sensible().map(|()| networks)
    }

    pub fn run(
        &self,
        template: &Template,
        warnings: &mut Vec<Warning>,
        progress: &Progress,
    ) -> Result<(Claim, Verdict)> {
        let setting = Setting {
            memory: self.max_memory,
            timeout: self.timeout,
            pool: &self.threads.pool()?,
            progress,
        };
        let read =
            |file: &PathBuf| Certificate::parse(&file.display().to_string(), &read_text(file)?);
        let certificate = self.verify.as_ref().map(read).transpose()?;
        let claim = match &certificate {
            Some(Certificate { claim, .. }) => {
                Claim { daemon: self.daemon.parse()?.unwrap_or(claim.daemon), ..*claim }
            }
            None => Claim { networks: self.networks()?, daemon: template.daemon },
        };
        warnings.extend(template.system_on(claim.networks.example(5)?)?.lints().warnings());
        warnings.extend(template.ignored_inputs());
        let verdict = match certificate {
            Some(certificate) => {
                verify(template, &Certificate::new(claim, certificate.argument), &setting)?
            }
            None => prove(template, claim, &setting)?,
        };
        Ok((claim, verdict))
    }
}
