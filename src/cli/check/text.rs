//! The checker's report as text.

use super::parts::unavailable;
use crate::check::{Answer, Finding, Query, Report, Row, Section, Verdict, decimal, folded};
use crate::cli::output;
use crate::cli::plot::Plot;
use crate::model::System;
use crate::schedule::Fairness;
use crate::text::grouped_digits;

fn explanation(finding: &Finding) -> &str {
    if finding.answer == Answer::Unavailable { "unavailable, see below" } else { &finding.words }
}

/// Formats one report row by row, as its findings arrive.
pub struct Rows {
    heading: Option<String>,
    section: Option<Section>,
}

impl Rows {
    pub fn under(heading: String) -> Self {
        Self { heading: Some(heading), section: None }
    }

    pub fn next(&mut self, finding: &Finding) -> Vec<String> {
        let here = Some(finding.query.section());
        let gap = (std::mem::replace(&mut self.section, here) != here).then(String::new);
        let row =
            format!("{:23}{:3}  {}", finding.query.label(), finding.answer, explanation(finding));
        self.heading.take().into_iter().chain(gap).chain([row]).collect()
    }
}

/// Formats one report with its explanations. If `folds`, a row that another implies is left out.
pub fn to_lines(report: &Report, folds: bool) -> Vec<String> {
    let rows = match folds {
        true => folded(&report.findings),
        false => report.findings.iter().map(Row::of).collect(),
    };
    in_sections(
        rows.into_iter().map(|Row { label, finding }| {
            (finding, vec![label, finding.answer.to_string(), explanation(finding).to_owned()])
        }),
        Vec::new(),
    )
}

/// Formats several reports side by side, without explanations.
pub fn side_by_side(reports: &[Report]) -> Vec<String> {
    let daemons = reports.iter().map(|report| report.daemon.to_string());
    let heading = [String::new()].into_iter().chain(daemons).collect();
    let findings = reports.iter().take(1).flat_map(|first| first.findings.iter().enumerate());
    let rows = findings.map(|(index, finding)| {
        let answers = reports.iter().map(|report| report.findings[index].answer.to_string());
        let label = finding.query.label().to_owned();
        (finding, [label].into_iter().chain(answers).chain([String::new()]).collect())
    });
    in_sections(rows, vec![heading])
}

/// Appends the rows to `table`, with an empty row between two sections, and aligns them.
fn in_sections<'a>(
    rows: impl Iterator<Item = (&'a Finding, Vec<String>)>,
    mut table: Vec<Vec<String>>,
) -> Vec<String> {
    let mut section = None;
    for (finding, row) in rows {
        let here = finding.query.section();
        table.extend(section.replace(here).filter(|&before| before != here).map(|_| Vec::new()));
        table.push(row);
    }
    output::table(&table)
}

/// Returns the notes under the table: caveats, and why answers are missing. `at` says which report
/// this is, if the command has several.
pub fn footnotes(report: &Report, at: &str, with_caveats: bool) -> Vec<String> {
    let mut notes: Vec<(Vec<String>, String)> = Vec::new();
    let caveats = report.findings.iter().filter(|_| with_caveats).filter_map(|finding| {
        Some((
            finding.query.path().to_owned(),
            format!("in the loop, {}", finding.caveat.as_ref()?),
        ))
    });
    let missing = unavailable(report).map(|(name, why)| (name, format!("unavailable, as {why}")));
    for (name, note) in caveats.chain(missing) {
        match notes.iter_mut().find(|(_, known)| *known == note) {
            Some((names, _)) => names.push(name),
            None => notes.push((vec![name], note)),
        }
    }
    let closed = report.closed_subset.iter().map(|size| {
        let size = grouped_digits(size);
        format!(
            "closure{at}: no step leaves a subset of {size}; --closed takes that as legitimate."
        )
    });
    let notes = notes.into_iter().map(|(names, note)| format!("{}{at}: {note}.", names.join(", ")));
    closed.chain(notes).collect()
}

/// Returns the lines on where the expected steps peak, how exact they are, and the convergence
/// curve.
pub fn details(report: &Report, system: &System) -> Vec<String> {
    let mut lines = Vec::new();
    if let Some(Answer::Expected(Some(found))) =
        report.get(Query::ExpectedSteps).map(|finding| &finding.answer)
    {
        lines.extend([
            String::new(),
            format!("Expected steps are proven to a relative {:.0e}.", found.error * 1.5),
        ]);
        lines.extend(
            found.max_at.iter().map(|at| format!("They peak at {}", system.describe(at, 32))),
        );
    }
    if let Some(Answer::Curve(curve)) = report.get(Query::Curve).map(|finding| &finding.answer) {
        let bars = |chances: &[f64]| -> String {
            let bar = |chance: &f64| {
                ['_', '▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'][(chance * 8.0 + 0.1) as usize]
            };
            chances.iter().step_by(chances.len().div_ceil(56)).map(bar).collect()
        };
        lines.extend([
            String::new(),
            format!("The chance of having converged within 0 to {} steps:", curve.min.len() - 1),
        ]);
        for (start, chances) in [("random", &curve.mean), ("worst", &curve.min)] {
            let reached = (chances.last().unwrap_or(&0.0) * 1000.0 + 1e-9).floor() / 10.0;
            lines.push(format!("  {start:>6} start {} {reached}%", bars(chances)));
        }
    }
    lines
}

/// The figures of a sweep, one row for each value and daemon, and a plot of the costs among them.
pub fn sweep(title: String, name: &str, points: &[(&str, &[Report])]) -> (Vec<String>, Plot) {
    let mut plot = Plot::new(title, name);
    let Some((_, first)) = points.first() else { return (Vec::new(), plot) };
    let many_daemons = first.len() > 1;
    let all: Vec<Query> = first
        .iter()
        .take(1)
        .flat_map(|report| &report.findings)
        .map(|finding| finding.query)
        .collect();
    let headline = [
        Query::Configurations,
        Query::Verdict(Verdict::Weak),
        Query::Verdict(Verdict::SelfStabilizing(Fairness::Unfair)),
        Query::BestSteps,
        Query::WorstSteps,
        Query::WorstRounds,
        Query::ExpectedSteps,
    ];
    let shown: Vec<Query> =
        all.iter().copied().filter(|query| all.len() <= 12 || headline.contains(query)).collect();
    let mut rows = vec![
        [name.to_owned()]
            .into_iter()
            .chain(many_daemons.then(|| "daemon".to_owned()))
            .collect::<Vec<_>>(),
    ];
    for query in &shown {
        rows[0].push(query.label().to_owned());
        rows[0].extend((*query == Query::ExpectedSteps).then(|| "mean".to_owned()));
    }
    for (value, report) in
        points.iter().flat_map(|(value, reports)| reports.iter().map(move |report| (value, report)))
    {
        let mut row = vec![value.to_string()];
        row.extend(many_daemons.then(|| report.daemon.to_string()));
        for finding in shown.iter().filter_map(|&query| report.get(query)) {
            row.push(finding.answer.to_string());
            let (figure, mean) = match &finding.answer {
                Answer::Length(length) => (length.map(f64::from), None),
                Answer::Expected(found) => (
                    found.as_ref().map(|found| found.max),
                    found.as_ref().and_then(|found| found.mean),
                ),
                Answer::Unavailable if finding.query.section() == Section::Figures => (None, None),
                _ => continue,
            };
            row.extend(
                (finding.query == Query::ExpectedSteps)
                    .then(|| mean.map_or_else(|| finding.answer.to_string(), decimal)),
            );
            for (label, figure) in [(finding.query.label(), figure), ("mean", mean)] {
                let name = if many_daemons {
                    format!("{label}, {}", report.daemon)
                } else {
                    label.to_owned()
                };
                plot.add(name, value.parse().ok().zip(figure));
            }
        }
        rows.push(row);
    }
    (output::table(&rows), plot)
}
