//! `stabex repair`

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::sync::{Mutex, PoisonError};

use clap::Args;
use serde::Serialize;

use super::destination::Inputs;
use super::output;
use super::status::{BAD_INPUT, REQUIREMENT_FAILS};
use super::work::watched;
use crate::error::Result;
use crate::platform::signals::on_interrupt;
use crate::repair::{self, EditKind, Findings, GoalChange, Task};
use crate::request::RepairFlags;
use crate::scenario::{Scenario, same_file, write_atomically};
use crate::text::one_line;

#[derive(Args)]
pub struct Repair {
    /// A scenario file, a bundled name, or - for standard input
    scenario: PathBuf,
    #[command(flatten)]
    flags: RepairFlags,
    /// Write the scenario with the first repair to this file, which may be the scenario's own
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

#[derive(Serialize)]
struct FindingsJson<'a> {
    repairs: Vec<RepairJson<'a>>,
    candidates: usize,
    undecided: usize,
    silencing: usize,
    tried: &'a BTreeMap<EditKind, usize>,
    complete: bool,
}

#[derive(Serialize)]
struct RepairJson<'a> {
    edits: &'a [EditKind],
    rules: Vec<RuleJson<'a>>,
    diff: String,
    worst_steps: Option<u32>,
    legitimate: Option<GoalChange>,
    also_holds_for: Vec<String>,
    fails_for: Vec<String>,
}

#[derive(Serialize)]
struct RuleJson<'a> {
    name: &'a str,
    old: String,
    new: Option<String>,
}

impl<'a> RepairJson<'a> {
    fn new(scenario: &Scenario, repair: &'a repair::Repair) -> Result<Self> {
        let rules = repair.rewrites.iter().map(|it| RuleJson {
            name: &it.rule.name,
            old: it.rule.text(),
            new: it.new.as_deref().map(one_line),
        });
        Ok(Self {
            edits: &repair.kinds,
            rules: rules.collect(),
            diff: scenario
                .patches(&repair.rewrites)?
                .into_iter()
                .flat_map(|it| it.diff)
                .map(|line| line + "\n")
                .collect(),
            worst_steps: repair.worst_steps,
            legitimate: repair.goal_change,
            also_holds_for: repair.neighbors_with(Some(true)),
            fails_for: repair.neighbors_with(Some(false)),
        })
    }
}

impl Repair {
    pub fn run(self) -> Result<ExitCode> {
        self.flags.threads.start()?;
        let scenario = Scenario::open_without_start(&self.scenario, &self.flags.overrides()?)?;
        let mut warnings = scenario.warnings.clone();
        let task = watched(|progress| self.flags.task(scenario, &mut warnings, progress));
        warnings.iter().for_each(output::warn);
        let task = task?;
        let findings = Mutex::default();
        let so_far = || findings.lock().unwrap_or_else(PoisonError::into_inner);
        let interrupted = || _ = self.print(&task, &so_far());
        on_interrupt(interrupted, || {
            watched(|progress| self.flags.run(&task, &findings, progress))
        })?;
        let findings: Findings = so_far().clone();
        self.print(&task, &findings)?;
        let Some(best) = findings.repairs.first() else {
            return Ok(if findings.is_at_limit() { BAD_INPUT } else { REQUIREMENT_FAILS }.into());
        };
        let advice = match &self.output {
            Some(path) => {
                self.write(path, &task.scenario, best)?;
                format!(
                    "Wrote {}. `stabex prove` may show that it holds for every size.",
                    path.display()
                )
            }
            None if best.kinds.is_empty() => {
                "`stabex prove` may show that it holds for every size.".to_owned()
            }
            None => "-o FILE writes the first. `stabex prove` may then show it for every size."
                .to_owned(),
        };
        output::lines([String::new(), advice].into_iter().filter(|_| !self.json))?;
        Ok(ExitCode::SUCCESS)
    }

    fn print(&self, task: &Task, findings: &Findings) -> Result<()> {
        if !self.json {
            return output::lines(findings.sheet(task)?.lines());
        }
        output::json(&FindingsJson {
            repairs: findings
                .repairs
                .iter()
                .map(|it| RepairJson::new(&task.scenario, it))
                .collect::<Result<_>>()?,
            candidates: findings.candidates,
            undecided: findings.undecided,
            silencing: findings.silencing,
            tried: &findings.tried,
            complete: findings.is_complete,
        })
    }

    /// `path` may be the one input that holds all the edited rules, but no other input.
    fn write(&self, path: &Path, scenario: &Scenario, repair: &repair::Repair) -> Result<()> {
        match &scenario.patches(&repair.rewrites)?[..] {
            [only] if same_file(Path::new(&only.name), path) => write_atomically(path, &only.new),
            [] if Inputs::of(&self.scenario, scenario).contains(path) => Ok(()),
            _ => {
                let text = scenario.text_with(&repair.rewrites)?;
                Inputs::of(&self.scenario, scenario)
                    .output("-o", Some(path))?
                    .iter()
                    .try_for_each(|it| it.write(&text))
            }
        }
    }
}
