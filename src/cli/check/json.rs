//! The checker's report as JSON.

use serde::Serialize;

use super::bounds::Comparison;
use super::parts;
use crate::check::{Answer, Finding, Query, Report, Witness};
use crate::cli::json::{ConfigurationJson, Exact, Object};
use crate::error::Result;
use crate::model::System;

#[derive(Serialize)]
#[serde(untagged)]
pub enum CheckJson<'a> {
    OneDaemon(Box<ReportJson<'a>>),
    ByDaemon(Object<ReportJson<'a>>),
}

#[derive(Serialize)]
pub struct ReportJson<'a> {
    daemon: &'static str,
    engine: &'static str,
    /// The engine of each field, if both engines gave answers.
    #[serde(skip_serializing_if = "Object::is_empty")]
    engines: Object<&'static str>,
    /// The answers, under the keys that `Query::path` gives. An answer that was not computed is
    /// absent.
    #[serde(flatten)]
    findings: Object<FindingJson<'a>>,
    #[serde(skip_serializing_if = "Object::is_empty")]
    caveats: Object<&'a str>,
    #[serde(skip_serializing_if = "Object::is_empty")]
    unavailable: Object<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    closed_subset: Option<Exact>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    bounds: Vec<Comparison<'a>>,
    #[serde(flatten)]
    witnesses: Option<WitnessesJson<'a>>,
    #[serde(flatten)]
    settings: SettingsJson,
}

/// The flags that change what the findings mean.
#[derive(Clone, Copy, Serialize)]
pub struct SettingsJson {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scope: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub faults: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub bound: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub seed: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub closed: Option<bool>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum FindingJson<'a> {
    Count(Exact),
    Length(u32),
    Verdict(bool),
    Real(f64),
    /// Written as `null`.
    Infinite,
    Expectation {
        max: f64,
        mean: Option<f64>,
        error_bound: f64,
        max_at: Option<ConfigurationJson>,
    },
    Curve {
        mean: &'a [f64],
        min: &'a [f64],
    },
    /// One verdict at several levels of fairness.
    Levels(Object<Self>),
}

#[derive(Serialize)]
struct WitnessesJson<'a> {
    /// The divergences, by fairness.
    witnesses: Object<WitnessJson<'a>>,
    other_witnesses: Object<WitnessJson<'a>>,
}

#[derive(Serialize)]
struct WitnessJson<'a> {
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

impl<'a> ReportJson<'a> {
    pub fn new(
        report: &'a Report,
        system: &System,
        (settings, bounds): (SettingsJson, Vec<Comparison<'a>>),
        with_witnesses: bool,
    ) -> Result<Self> {
        let caveat =
            |finding: &'a Finding| Some((finding.query.path(), finding.caveat.as_deref()?));
        let answered = || report.findings.iter().filter(|it| it.answer != Answer::Unavailable);
        let is_mixed = answered().any(|finding| finding.engine != report.engine());
        let engines = answered().filter(|_| is_mixed).map(|it| (it.query.path(), it.engine.name()));
        Ok(Self {
            daemon: report.daemon.name(),
            engine: report.engine().name(),
            engines: engines.collect(),
            closed_subset: report.closed_subset.clone().map(Exact),
            bounds,
            findings: findings(report, system),
            caveats: report.findings.iter().filter_map(caveat).collect(),
            unavailable: parts::unavailable(report).collect(),
            witnesses: with_witnesses.then(|| WitnessesJson::new(report)).transpose()?,
            settings,
        })
    }
}

/// Nests `self.unfair` and `self.gouda` under `self`. A report lists such levels in a row.
fn findings<'a>(report: &'a Report, system: &System) -> Object<FindingJson<'a>> {
    let mut entries =
        report.findings.iter().flat_map(|finding| entries(finding, system)).peekable();
    let mut nested = Vec::new();
    while let Some((path, value)) = entries.next() {
        let Some((verdict, level)) = path.split_once('.') else {
            nested.push((path, value));
            continue;
        };
        let prefix = format!("{verdict}.");
        let mut levels = vec![(level, value)];
        while let Some((path, value)) = entries.next_if(|(path, _)| path.starts_with(&prefix)) {
            levels.push((&path[prefix.len()..], value));
        }
        nested.push((verdict, FindingJson::Levels(levels.into_iter().collect())));
    }
    nested.into_iter().collect()
}

/// The paths and values that a finding adds to the report.
fn entries<'a>(finding: &'a Finding, system: &System) -> Vec<(&'static str, FindingJson<'a>)> {
    let path = finding.query.path();
    let value = match &finding.answer {
        Answer::Count(count) => FindingJson::Count(Exact(count.clone())),
        Answer::Verdict(holds) => FindingJson::Verdict(*holds),
        Answer::Length(Some(length)) => FindingJson::Length(*length),
        Answer::Length(None) | Answer::Expected(None) => FindingJson::Infinite,
        Answer::Expected(Some(found)) if finding.query == Query::AdversarialSteps => {
            return vec![
                ("adversarial_error_bound", FindingJson::Real(found.error)),
                (path, FindingJson::Real(found.max)),
            ];
        }
        Answer::Expected(Some(found)) => FindingJson::Expectation {
            max: found.max,
            mean: found.mean,
            error_bound: found.error,
            max_at: found.max_at.as_ref().map(|at| ConfigurationJson::new(system, at)),
        },
        Answer::Curve(curve) => FindingJson::Curve { mean: &curve.mean, min: &curve.min },
        Answer::Inapplicable | Answer::Unavailable => return Vec::new(),
    };
    vec![(path, value)]
}

impl<'a> WitnessesJson<'a> {
    fn new(report: &'a Report) -> Result<Self> {
        let mut all = parts::witnesses(report)
            .into_iter()
            .map(|(name, witness)| WitnessJson::new(witness).map(|json| (name, json)));
        let witnesses = all.by_ref().take(report.divergences.len()).collect::<Result<_>>()?;
        Ok(Self { witnesses, other_witnesses: all.collect::<Result<_>>()? })
    }
}

impl<'a> WitnessJson<'a> {
    fn new(witness: &'a Witness) -> Result<Self> {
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
            configurations: configurations.collect(),
            moves: moves.collect(),
            loop_start: witness.loop_start,
            shows: &witness.caption,
            starved: witness.starved.map(name),
            round_ends,
        })
    }
}
