//! The checker's report as text.

use super::plot::Plot;
use super::sheet::{Link, Sheet};
use crate::check::{
    Answer, Finding, Query, Report, Row, Section, Verdict, Witness, decimal, folded, is_redundant,
    unavailable,
};
use crate::model::System;
use crate::scenario::Scenario;
use crate::schedule::Fairness;
use crate::text::{grouped_digits, listing, table};

fn explanation(finding: &Finding) -> &str {
    if finding.answer == Answer::Unavailable { "unavailable, see below" } else { &finding.words }
}

/// Formats one report row by row, as its findings arrive.
pub struct Rows {
    heading: Option<String>,
    section: Option<Section>,
    /// The findings so far, if the rows that add nothing to them are left out.
    earlier: Option<Vec<Finding>>,
}

impl Rows {
    pub fn under(heading: String, folds: bool) -> Self {
        Self { heading: Some(heading), section: None, earlier: folds.then(Vec::new) }
    }

    pub fn next(&mut self, finding: &Finding) -> Vec<String> {
        if let Some(earlier) = &mut self.earlier {
            if is_redundant(finding, earlier) {
                return Vec::new();
            }
            earlier.push(Finding { witness: None, ..finding.clone() });
        }
        let here = Some(finding.query.section());
        let gap = (std::mem::replace(&mut self.section, here) != here).then(String::new);
        let row =
            format!("{:27} {:3}  {}", finding.query.label(), finding.answer, explanation(finding));
        self.heading.take().into_iter().chain(gap).chain([row]).collect()
    }
}

/// A report, with the scenario that it is about.
#[derive(Clone, Copy)]
pub struct Column<'a> {
    pub scenario: &'a Scenario,
    pub report: &'a Report,
}

impl Column<'_> {
    fn link(self, query: Query) -> Option<Link> {
        Some(Link::to_witness(self.scenario, self.report.get(query)?.witness.as_ref()?))
    }

    /// Returns a link to the witness of the fairest verdict that fails, or else to the worst case.
    fn link_to_worst(self) -> Option<Link> {
        let selfs = Fairness::ALL.map(|it| Query::Verdict(Verdict::SelfStabilizing(it)));
        let mut preferred = selfs.into_iter().rev().chain([Query::WorstSteps]).chain(Query::all());
        preferred.find_map(|query| self.link(query))
    }
}

/// Formats one report with its explanations. If `folds`, a row that another implies is left out.
pub fn explained(column: Column, folds: bool) -> Sheet {
    let findings = &column.report.findings;
    let rows = if folds { folded(findings) } else { findings.iter().map(Row::of).collect() };
    let mut table = SectionedTable::default();
    for Row { label, finding } in rows {
        let cells = vec![label, finding.answer.to_string(), explanation(finding).to_owned()];
        table.push(finding.query, cells, column.link(finding.query));
    }
    table.finish()
}

/// Formats several reports side by side under their `headings`, without explanations. If
/// `marks_differences`, a row whose answers differ ends in `≠`. If `folds`, a row that adds nothing
/// in any report is left out. A row links to its last witness.
pub fn side_by_side(
    headings: Vec<String>,
    columns: &[Column],
    marks_differences: bool,
    folds: bool,
) -> Sheet {
    let mut table = SectionedTable::default();
    table.cells.push([vec![String::new()], headings, vec![String::new()]].concat());
    table.links.push(None);
    for query in Query::all() {
        let is_left_out = |Column { report, .. }: &Column| {
            report.get(query).is_none_or(|it| folds && is_redundant(it, &report.findings))
        };
        if columns.iter().all(is_left_out) {
            continue;
        }
        let answers: Vec<_> = columns.iter().map(|column| answer(column.report, query)).collect();
        let is_marked = marks_differences && differ(&answers);
        let mark = if is_marked { "≠" } else { "" }.to_owned();
        let link = columns.iter().rev().find_map(|column| column.link(query));
        table.push(query, [vec![query.label().to_owned()], answers, vec![mark]].concat(), link);
    }
    table.finish()
}

/// Returns a report's answer to a query as it is printed, or `-` if the report lacks that query.
pub fn answer(report: &Report, query: Query) -> String {
    report.get(query).map_or("-".to_owned(), |finding| finding.answer.to_string())
}

/// Returns whether two of the printed answers differ. An unknown answer differs from none.
fn differ(answers: &[String]) -> bool {
    let unknown = Answer::Unavailable.to_string();
    let mut known = answers.iter().filter(|&answer| *answer != unknown);
    known.next().is_some_and(|first| known.any(|other| other != first))
}

/// A table with an empty row between two sections of a report.
#[derive(Default)]
struct SectionedTable {
    cells: Vec<Vec<String>>,
    links: Vec<Option<Link>>,
    section: Option<Section>,
}

impl SectionedTable {
    fn push(&mut self, query: Query, cells: Vec<String>, link: Option<Link>) {
        if self.section.replace(query.section()).is_some_and(|before| before != query.section()) {
            self.cells.push(Vec::new());
            self.links.push(None);
        }
        self.cells.push(cells);
        self.links.push(link);
    }

    fn finish(self) -> Sheet {
        let mut sheet = Sheet::default();
        sheet.table(&self.cells, self.links);
        sheet
    }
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
    if let Some(finding @ Finding { answer: Answer::Expected(Some(found)), .. }) =
        report.get(Query::ExpectedSteps)
    {
        let system = finding.system(system);
        let after: String =
            finding.after.iter().map(|it| format!("after `{}`, ", it.change)).collect();
        lines.extend([
            String::new(),
            format!("Expected steps are proven to a relative {:.0e}.", found.error * 1.5),
        ]);
        lines.extend(
            found
                .max_at
                .iter()
                .map(|at| format!("They peak {after}at {}", system.describe(at, 32))),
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

/// Lists the first steps of a witness, each with its movers and the configuration that it reaches.
pub fn steps(witness: &Witness) -> Vec<String> {
    const MAX_STEPS: usize = 24;
    const MAX_NODES: usize = 16;
    let Ok(mut history) = witness.history() else { return Vec::new() };
    let system = &witness.system;
    let mut rows = Vec::new();
    for step in 0..=witness.steps.len().min(MAX_STEPS) {
        history.seek(step);
        let moves = step.checked_sub(1).into_iter().flat_map(|before| &witness.steps[before]);
        let moves = moves.map(|it| {
            format!("{}/{}", system.network().name(it.node), system.actions()[it.action].label)
        });
        let repeats = witness.loop_start.filter(|_| step == witness.steps.len());
        let repeats = repeats.map(|start| format!("  (as at step {start})")).unwrap_or_default();
        let configuration = system.describe(history.state().configuration(), MAX_NODES);
        rows.push(vec![format!("{step:4}"), listing(moves, 4), configuration + &repeats]);
    }
    let more = witness.steps.len().saturating_sub(MAX_STEPS);
    table(&rows).into_iter().chain((more > 0).then(|| format!("      and {more} more"))).collect()
}

/// The figures of a sweep, one row for each value and daemon, and a plot of the costs among them.
pub fn sweep(
    title: String,
    name: &str,
    points: &[(&str, Column)],
    many_daemons: bool,
) -> (Sheet, Plot) {
    let mut plot = Plot::new(title, name);
    let findings = points.iter().take(1).flat_map(|(_, first)| &first.report.findings);
    let all: Vec<Query> = findings.map(|finding| finding.query).collect();
    let headline = [
        Query::Configurations,
        Query::Verdict(Verdict::Weak),
        Query::Verdict(Verdict::SelfStabilizing(Fairness::Unfair)),
        Query::BestSteps,
        Query::WorstSteps,
        Query::WorstRounds,
        Query::ExpectedSteps,
        Query::ExpectedMoves,
        Query::ExpectedRounds,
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
        rows[0].extend(query.has_mean().then(|| "mean".to_owned()));
    }
    let mut links = vec![None];
    for &(value, column) in points {
        let report = column.report;
        links.push(column.link_to_worst());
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
                Answer::Holding(time) => (time.min.is_finite().then_some(time.min), None),
                Answer::Unavailable if finding.query.section() == Section::Figures => (None, None),
                _ => continue,
            };
            row.extend(
                finding
                    .query
                    .has_mean()
                    .then(|| mean.map_or_else(|| finding.answer.to_string(), decimal)),
            );
            let mean_label = match finding.query {
                Query::ExpectedSteps => "mean".to_owned(),
                other => format!("mean {}", other.label().trim_start_matches("expected ")),
            };
            for (label, figure) in [(finding.query.label(), figure), (&mean_label, mean)] {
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
    let mut sheet = Sheet::default();
    sheet.table(&rows, links);
    (sheet, plot)
}
