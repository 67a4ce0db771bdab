//! Printing the reports of a check: one, one for each daemon, or a sweep of them.

use super::json::{CheckJson, ReportJson, SettingsJson};
use super::{Check, Point, bounds, text};
use crate::check::{Scope, conclusion};
use crate::cli::destination::Destination;
use crate::cli::json::{PointJson, SweepJson};
use crate::cli::questions::Asked;
use crate::cli::witness_files::WitnessFolder;
use crate::cli::{output, sweep};
use crate::error::Result;
use crate::scenario::Scenario;
use crate::schedule::Daemon;
use crate::text::{counted, wrapped};

impl Check {
    fn footnotes(&self, points: &[Point], asked: &Asked) -> Result<Vec<String>> {
        let is_bare = self.all_daemons() || self.sweeping.sweep.is_some();
        let mut notes = Vec::new();
        for (report, system, at) in self.reports(points) {
            notes.extend(text::footnotes(report, &at, is_bare));
            notes.extend(
                bounds::compare(&asked.bounds, report, system)?
                    .iter()
                    .map(|it| it.words(&at) + "."),
            );
        }
        Ok((!notes.is_empty()).then(String::new).into_iter().chain(notes).collect())
    }

    pub(super) fn heading(&self, scenario: &Scenario, daemon: Option<Daemon>) -> String {
        let mut heading = self.sweeping.title(scenario);
        heading.extend(daemon.map(|daemon| format!(", {daemon} daemon")));
        if let Some(faults) = self.faults {
            heading += &format!(", after {}", counted(faults as u64, "fault"));
        } else if self.from_initial {
            heading += &format!(", from the initial configuration (seed {})", scenario.seed);
        } else if scenario.system.restricts_starts() {
            heading += ", from the starts and all that they reach";
        }
        heading + if self.questions.closed { ", to the closed subset" } else { "" }
    }

    fn point_json<'p>(&self, point: &'p Point, asked: &'p Asked) -> Result<CheckJson<'p>> {
        let seed = self.from_initial.then_some(point.scenario.seed);
        let restricts =
            point.scenario.system.restricts_starts() && seed.is_none() && self.faults.is_none();
        let settings = SettingsJson {
            scope: restricts.then_some("reachable_from_starts"),
            faults: self.faults,
            bound: self.bounded,
            seed,
            closed: self.questions.closed.then_some(true),
        };
        let json = |report| {
            let system = &point.scenario.system;
            let bounds = bounds::compare(&asked.bounds, report, system)?;
            ReportJson::new(report, system, (settings, bounds), self.prints_witnesses())
        };
        match &point.reports[..] {
            [only] if !self.all_daemons() => Ok(CheckJson::OneDaemon(json(only)?.into())),
            reports => {
                let named = reports.iter().map(|report| Ok((report.daemon.name(), json(report)?)));
                named.collect::<Result<_>>().map(CheckJson::ByDaemon)
            }
        }
    }

    pub(super) fn print(
        &self,
        points: &[Point],
        asked: &Asked,
        svg: Option<&Destination>,
        folder: Option<&WitnessFolder>,
    ) -> Result<()> {
        let first = &points[0];
        let scenario = &points[0].scenario;
        let heading =
            self.heading(scenario, (!self.all_daemons()).then(|| first.reports[0].daemon));
        let Some(name) = self.sweeping.name() else {
            return if self.json {
                output::json(&self.point_json(first, asked)?)
            } else {
                self.print_point(heading, first, asked, folder)
            };
        };
        let swept: Vec<_> = points
            .iter()
            .map(|point| (point.value.unwrap_or_default(), &point.reports[..]))
            .collect();
        let (table, plot) = text::sweep(heading.clone(), name, &swept);
        sweep::write_svg(svg, &plot)?;
        if !self.json {
            return output::lines(
                [heading, String::new()]
                    .into_iter()
                    .chain(table)
                    .chain(self.footnotes(points, asked)?)
                    .chain(plot.lines()),
            );
        }
        let entries = points
            .iter()
            .map(|point| Ok(PointJson::new(point.value, self.point_json(point, asked)?)));
        output::json(&SweepJson { sweep: name, points: entries.collect::<Result<_>>()? })
    }

    fn print_point(
        &self,
        heading: String,
        point: &Point,
        asked: &Asked,
        folder: Option<&WitnessFolder>,
    ) -> Result<()> {
        let is_whole = self.questions.only.is_empty();
        let mut summary = Vec::new();
        let table = match &point.reports[..] {
            [only] if !self.all_daemons() => {
                let mut options = asked.options.clone();
                if self.from_initial {
                    options.scope = Scope::ReachableFrom(point.scenario.initial.clone());
                }
                if is_whole {
                    summary =
                        wrapped(&conclusion(only, &point.scenario.system, &options).join(" "), 79);
                }
                text::to_lines(only, is_whole)
            }
            reports => text::side_by_side(reports),
        };
        // The rows of a large instance were printed as they came, so there the conclusion follows.
        let blocks = match point.is_printed {
            true => vec![summary],
            false => vec![summary, table],
        };
        let mut lines: Vec<_> = (!point.is_printed).then_some(heading).into_iter().collect();
        for block in blocks.into_iter().filter(|block| !block.is_empty()) {
            lines.push(String::new());
            lines.extend(block);
        }
        lines.extend(self.footnotes(std::slice::from_ref(point), asked)?);
        if let [only] = &point.reports[..] {
            lines.extend(text::details(only, &point.scenario.system));
        }
        lines.extend(folder.iter().flat_map(|folder| folder.lines()));
        if self.questions.only.is_empty() && self.witness.is_none() {
            lines.extend([
                String::new(),
                "To step through a witness, add --witness DIR, or press c in the explorer."
                    .to_owned(),
            ]);
        }
        output::lines(lines)
    }
}
