//! The witnesses of a report as JSON.

use serde::Serialize;

use crate::check::{Report, Witness, named_witnesses};
use crate::cli::json::{ChangeJson, ConfigurationJson, Object};
use crate::diagnosis::{Shrunk, Size};
use crate::error::Result;
use crate::model::Value;
use crate::schedule::Fairness;

#[derive(Serialize)]
pub struct WitnessesJson<'a> {
    /// The divergences, by fairness.
    witnesses: Object<WitnessJson<'a>>,
    other_witnesses: Object<WitnessJson<'a>>,
}

#[derive(Serialize)]
pub struct WitnessJson<'a> {
    /// The change of the network after which the witness begins.
    #[serde(skip_serializing_if = "Option::is_none")]
    change: Option<ChangeJson>,
    configurations: Vec<ConfigurationJson>,
    /// The nodes that move in each step.
    moves: Vec<Vec<String>>,
    #[serde(rename = "loop")]
    loop_start: Option<usize>,
    shows: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    starved: Option<String>,
    /// The index of the configuration at which each whole round ends.
    #[serde(skip_serializing_if = "Option::is_none")]
    round_ends: Option<Vec<usize>>,
}

impl<'a> WitnessesJson<'a> {
    pub fn new(report: &'a Report) -> Result<Self> {
        let mut all = named_witnesses(report)
            .into_iter()
            .map(|(name, witness)| WitnessJson::new(witness).map(|json| (name, json)));
        let witnesses = all.by_ref().take(report.divergences.len()).collect::<Result<_>>()?;
        Ok(Self { witnesses, other_witnesses: all.collect::<Result<_>>()? })
    }
}

impl<'a> WitnessJson<'a> {
    pub fn new(witness: &'a Witness) -> Result<Self> {
        let mut history = witness.history()?;
        let name = |node| witness.system.network().name(node).into_owned();
        let is_marked = |step: &usize| history.tree().mark(history.line()[*step]).is_some();
        let round_ends =
            witness.marks_rounds.then(|| (0..=history.end()).filter(is_marked).collect());
        let configurations = (0..=history.end()).map(|step| {
            history.seek(step);
            ConfigurationJson::new(&witness.system, history.state().configuration())
        });
        let moves =
            witness.steps.iter().map(|step| step.iter().map(|each| name(each.node)).collect());
        Ok(Self {
            change: witness.change().map(ChangeJson::new),
            configurations: configurations.collect(),
            moves: moves.collect(),
            loop_start: witness.loop_start,
            shows: &witness.caption,
            starved: witness.starved.map(name),
            round_ends,
        })
    }
}

#[derive(Serialize)]
pub struct ShrunkJson<'a> {
    kind: &'static str,
    /// This is `null` unless the witness is a loop.
    fairness: Option<&'static str>,
    smallest: bool,
    before: Size,
    after: Size,
    topology: TopologyJson,
    params: Object<Value>,
    witness: WitnessJson<'a>,
}

#[derive(Serialize)]
struct TopologyJson {
    nodes: Vec<String>,
    edges: Vec<[String; 2]>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    directed: bool,
}

impl<'a> ShrunkJson<'a> {
    pub fn new(shrunk: &'a Shrunk) -> Result<Self> {
        let network = shrunk.witness.system.network();
        let name = |node| network.name(node).into_owned();
        Ok(Self {
            kind: shrunk.defect.key(),
            fairness: shrunk.defect.fairness().map(Fairness::key),
            smallest: shrunk.is_smallest(),
            before: shrunk.before,
            after: shrunk.after,
            topology: TopologyJson {
                nodes: network.nodes().map(name).collect(),
                edges: network.edges().map(|(a, b)| [name(a), name(b)]).collect(),
                directed: network.is_directed(),
            },
            params: shrunk
                .scenario
                .integer_params()
                .into_iter()
                .map(|it| (it.name, it.value))
                .collect(),
            witness: WitnessJson::new(&shrunk.witness)?,
        })
    }
}
