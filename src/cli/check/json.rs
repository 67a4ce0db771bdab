//! The checker's report as JSON.

use serde::Serialize;

use super::witness_json::{ShrunkJson, WitnessesJson};
use crate::check::{Answer, Finding, Query, Report, unavailable};
use crate::cli::json::{ChangeJson, ConfigurationJson, Exact, Object, PointJson, SweepJson};
use crate::cli::output;
use crate::diagnosis::Unused;
use crate::error::Result;
use crate::model::System;
use crate::network::ChangeKind;
use crate::request::{Checked, Checks, Comparison, Layout};
use crate::teaching::ExerciseCheck;

pub fn print(checks: &Checks, with_witnesses: bool) -> Result<()> {
    let mut points = Vec::new();
    for same in checks.done.chunk_by(|a, b| a.place == b.place) {
        let json = |checked| ReportJson::new(checks, checked, with_witnesses);
        let reports = match checks.flags.all_daemons() {
            true => CheckJson::ByDaemon(
                same.iter()
                    .map(|it| Ok((it.report.daemon.name(), json(it)?)))
                    .collect::<Result<_>>()?,
            ),
            false => CheckJson::OneDaemon(json(&same[0])?.into()),
        };
        points.push((same[0].label.as_deref(), reports));
    }
    match checks.layout() {
        Layout::Single | Layout::Daemons => output::json(&points[0].1),
        Layout::Sweep => {
            let points =
                points.into_iter().map(|(value, report)| PointJson::new(value, report)).collect();
            output::json(&SweepJson { sweep: checks.sweep_name().unwrap_or_default(), points })
        }
        Layout::Variants => {
            let variants =
                points.into_iter().map(|(name, report)| VariantJson { name, report }).collect();
            output::json(&VariantsJson { variants })
        }
    }
}

#[derive(Serialize)]
#[serde(untagged)]
enum CheckJson<'a> {
    OneDaemon(Box<ReportJson<'a>>),
    ByDaemon(Object<ReportJson<'a>>),
}

#[derive(Serialize)]
struct VariantsJson<'a> {
    variants: Vec<VariantJson<'a>>,
}

#[derive(Serialize)]
struct VariantJson<'a> {
    name: Option<&'a str>,
    report: CheckJson<'a>,
}

#[derive(Serialize)]
struct ReportJson<'a> {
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
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    bounds: &'a [Comparison],
    #[serde(skip_serializing_if = "Unused::is_empty")]
    unused: &'a Unused,
    #[serde(skip_serializing_if = "Option::is_none")]
    exercise: Option<&'a ExerciseCheck>,
    #[serde(skip_serializing_if = "Option::is_none")]
    shrunk: Option<Vec<ShrunkJson<'a>>>,
    #[serde(flatten)]
    witnesses: Option<WitnessesJson<'a>>,
    #[serde(flatten)]
    settings: SettingsJson,
}

/// The flags that change what the findings mean.
#[derive(Serialize)]
struct SettingsJson {
    #[serde(skip_serializing_if = "Option::is_none")]
    scope: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    faults: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    change: Option<ChangeKind>,
    #[serde(skip_serializing_if = "Option::is_none")]
    bound: Option<u8>,
    #[serde(skip_serializing_if = "Option::is_none")]
    seed: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    closed: Option<bool>,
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
        /// The change of the network that `max_at` follows.
        #[serde(skip_serializing_if = "Option::is_none")]
        change: Option<ChangeJson>,
    },
    HoldingTime {
        min: f64,
        /// This is `null` if it is infinite.
        max: Option<f64>,
        error_bound: f64,
    },
    Curve {
        mean: &'a [f64],
        min: &'a [f64],
    },
    /// One verdict at several levels of fairness.
    Levels(Object<Self>),
}

impl<'a> ReportJson<'a> {
    fn new(checks: &Checks, checked: &'a Checked, with_witnesses: bool) -> Result<Self> {
        let Checked { report, scenario, .. } = checked;
        let system = &scenario.system;
        let flags = &checks.flags;
        let seed = flags.from_initial.then_some(scenario.seed);
        let restricts = system.restricts_starts()
            && seed.is_none()
            && flags.faults.is_none()
            && flags.change.is_none();
        let settings = SettingsJson {
            scope: restricts.then_some("reachable_from_starts"),
            faults: flags.faults,
            change: flags.change,
            bound: flags.bounded,
            seed,
            closed: flags.questions.closed.then_some(true),
        };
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
            bounds: &checked.bounds,
            unused: &checked.unused,
            exercise: checked.exercise.as_ref(),
            shrunk: checked
                .shrunk
                .as_ref()
                .map(|all| all.iter().map(ShrunkJson::new).collect())
                .transpose()?,
            findings: findings(report, system),
            caveats: report.findings.iter().filter_map(caveat).collect(),
            unavailable: unavailable(report).collect(),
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
            max_at: found
                .max_at
                .as_ref()
                .map(|at| ConfigurationJson::new(finding.system(system), at)),
            change: finding.after.as_ref().map(|it| ChangeJson::new(&it.change)),
        },
        Answer::Holding(time) if time.min.is_infinite() => FindingJson::Infinite,
        Answer::Holding(time) => FindingJson::HoldingTime {
            min: time.min,
            max: time.max.is_finite().then_some(time.max),
            error_bound: time.error,
        },
        Answer::Curve(curve) => FindingJson::Curve { mean: &curve.mean, min: &curve.min },
        Answer::Inapplicable | Answer::Unavailable => return Vec::new(),
    };
    vec![(path, value)]
}
