//! `stabex prove`

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Args;
use serde::Serialize;

use super::check::WitnessJson;
use super::destination::Inputs;
use super::output;
use super::status::{BAD_INPUT, REQUIREMENT_FAILS};
use super::survey::NetworkJson;
use super::witness_files::WitnessFolder;
use super::work::watched;
use crate::error::{Error, Result};
use crate::prove::{Claim, Verdict};
use crate::request::ProveFlags;
use crate::scenario::Template;

#[derive(Args)]
pub struct Prove {
    /// A scenario file, a bundled name, or - for standard input
    scenario: PathBuf,
    #[command(flatten)]
    flags: ProveFlags,
    /// Write the proof to this file, for --verify
    #[arg(long, value_name = "FILE")]
    certificate: Option<PathBuf>,
    /// Write the theorem and its weights to this file, as LaTeX
    #[arg(long, value_name = "FILE")]
    latex: Option<PathBuf>,
    /// Write a counterexample into this folder
    #[arg(long, value_name = "DIR")]
    witness: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct ProofJson<'a> {
    #[serde(flatten)]
    verdict: VerdictJson<'a>,
    #[serde(flatten)]
    claim: Claim,
    /// Whether `infinitely_often` was proved too, which no method does.
    service: bool,
}

#[derive(Serialize)]
#[serde(tag = "verdict", rename_all = "snake_case")]
enum VerdictJson<'a> {
    Proved { moves_per_node: Option<f64>, theorem: String, potential: Option<String> },
    Refuted { nodes: usize, topology: TopologyJson<'a>, witness: Box<WitnessJson<'a>> },
    Unknown { reason: String, checked_up_to: usize },
}

/// Serves as a scenario's `topology`.
#[derive(Serialize)]
#[serde(untagged)]
enum TopologyJson<'a> {
    Family(&'a str),
    Graph(NetworkJson),
}

impl<'a> VerdictJson<'a> {
    fn new(verdict: &'a Verdict) -> Result<Self> {
        Ok(match verdict {
            Verdict::Proved(proof) => Self::Proved {
                moves_per_node: proof.theorem.rounded_bound(),
                theorem: proof.statement(),
                potential: proof.potential(),
            },
            Verdict::Refuted(found) => Self::Refuted {
                nodes: found.scenario.system.network().len(),
                topology: found
                    .graph
                    .as_ref()
                    .map_or(TopologyJson::Family(&found.topology), |it| {
                        TopologyJson::Graph(NetworkJson::new(it))
                    }),
                witness: WitnessJson::new(&found.witness)?.into(),
            },
            &Verdict::Unknown { checked_up_to, .. } => {
                Self::Unknown { reason: verdict.reasons().join(". "), checked_up_to }
            }
        })
    }
}

impl Prove {
    pub fn run(self) -> Result<ExitCode> {
        self.flags.threads.start()?;
        let template = Template::open(&self.scenario, &self.flags.overrides()?)?;
        let inputs = Inputs::files(&[&template.files[..], self.flags.verify.as_slice()].concat());
        let certificate = inputs.output("--certificate", self.certificate.as_deref())?;
        let latex = inputs.output("--latex", self.latex.as_deref())?;
        let mut warnings = Vec::new();
        let outcome = watched(|progress| self.flags.run(&template, &mut warnings, progress));
        warnings.iter().for_each(output::warn);
        let (claim, verdict) = outcome?;
        match self.json {
            true => output::json(&ProofJson {
                verdict: VerdictJson::new(&verdict)?,
                claim,
                service: false,
            })?,
            false => output::lines(verdict.sheet(&template, claim, None).lines())?,
        }
        match (&verdict, &self.witness) {
            (Verdict::Proved(proof), _) => {
                let text = serde_json::to_string_pretty(&proof.certificate)
                    .map_err(|cause| Error::bug(cause.to_string()))?;
                certificate.iter().try_for_each(|file| file.write(&format!("{text}\n")))?;
                latex.iter().try_for_each(|file| file.write(&proof.latex(&template.name)))?;
                return Ok(ExitCode::SUCCESS);
            }
            (Verdict::Refuted(found), Some(folder)) => {
                let mut folder = WitnessFolder::create(folder, &inputs)?;
                folder.write("counterexample", &found.scenario, &found.witness)?;
                output::lines(folder.lines().into_iter().filter(|_| !self.json))?;
            }
            (Verdict::Refuted(_), None) => output::lines(
                (!self.json).then(|| "--witness DIR saves it for the explorer.".to_owned()),
            )?,
            (Verdict::Unknown { .. }, _) => return Ok(BAD_INPUT.into()),
        }
        Ok(REQUIREMENT_FAILS.into())
    }
}
