//! Printing the reports of a check: one, one for each daemon, or a sweep of them.

use super::json::{CheckJson, ReportJson, SettingsJson};
use super::witness_files::WitnessFolder;
use super::{Check, Point, text};
use crate::check::{Options, Scope};
use crate::cli::destination::Destination;
use crate::cli::json::{PointJson, SweepJson};
use crate::cli::{output, sweep};
use crate::error::Result;
use crate::text::counted;

impl Check {
    fn footnotes(&self, points: &[Point]) -> Vec<String> {
        let is_bare = self.all_daemons() || self.sweeping.sweep.is_some();
        let reports = self.reports(points).into_iter();
        let notes: Vec<_> =
            reports.flat_map(|(report, at)| text::footnotes(report, &at, is_bare)).collect();
        (!notes.is_empty()).then(String::new).into_iter().chain(notes).collect()
    }

    fn point_json<'p>(&self, point: &'p Point) -> Result<CheckJson<'p>> {
        let seed = self.from_initial.then_some(point.scenario.seed);
        let restricts =
            point.scenario.system.restricts_starts() && seed.is_none() && self.faults.is_none();
        let settings = SettingsJson {
            scope: restricts.then_some("reachable_from_starts"),
            faults: self.faults,
            bound: self.bounded,
            seed,
        };
        let json = |report| {
            ReportJson::new(report, &point.scenario.system, settings, self.prints_witnesses())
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
        options: &Options,
        svg: Option<&Destination>,
        folder: Option<&WitnessFolder>,
    ) -> Result<()> {
        let (first, scenario) = (&points[0], &points[0].scenario);
        let mut heading = self.sweeping.title(scenario);
        if let [only] = &first.reports[..] {
            heading += &format!(", {} daemon", only.daemon);
        }
        if let Scope::Faults(faults) = options.scope {
            heading += &format!(", after {}", counted(faults as u64, "fault"));
        } else if self.from_initial {
            heading += &format!(", from the initial configuration (seed {})", scenario.seed);
        } else if scenario.system.restricts_starts() {
            heading += ", from the starts and all that they reach";
        }
        let Some(name) = self.sweeping.name() else {
            return if self.json {
                output::json(&self.point_json(first)?)
            } else {
                self.print_point(heading, first, folder)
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
                    .chain(self.footnotes(points))
                    .chain(plot.lines()),
            );
        }
        let entries =
            points.iter().map(|point| Ok(PointJson::new(point.value, self.point_json(point)?)));
        output::json(&SweepJson { sweep: name, points: entries.collect::<Result<_>>()? })
    }

    fn print_point(
        &self,
        heading: String,
        point: &Point,
        folder: Option<&WitnessFolder>,
    ) -> Result<()> {
        let mut lines = vec![heading, String::new()];
        lines.extend(text::to_lines(&point.reports));
        lines.extend(self.footnotes(std::slice::from_ref(point)));
        if let [only] = &point.reports[..] {
            lines.extend(text::details(only, &point.scenario.system));
        }
        let written = folder.iter().flat_map(|folder| &folder.written);
        let rows: Vec<_> = written
            .map(|(path, caption)| vec![format!("  {}", path.display()), caption.clone()])
            .collect();
        if !rows.is_empty() {
            lines.extend(
                [String::new(), "Witnesses, each for `stabex FILE`:".to_owned()]
                    .into_iter()
                    .chain(output::table(&rows)),
            );
        } else if self.only.is_empty() && self.witness.is_none() {
            lines.extend([
                String::new(),
                "To step through a witness, add --witness DIR, or press c in the explorer."
                    .to_owned(),
            ]);
        }
        output::lines(lines)
    }
}
