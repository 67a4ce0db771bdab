//! The reports of a check as rows of text.

use super::{Checked, Checks, Layout};
use crate::check::conclusion;
use crate::export::report_text::{self, Column};
use crate::export::{Link, Plot, RowKind, Sheet};
use crate::network::ChangeKind;
use crate::text::counted;

impl Checked {
    fn column(&self) -> Column<'_> {
        Column { scenario: &self.scenario, report: &self.report }
    }

    fn conclusion(&self) -> String {
        conclusion(&self.report, &self.scenario.system, &self.options).join(" ")
    }
}

impl Checks {
    pub fn heading(&self) -> String {
        let flags = &self.flags;
        let scenario = &self.subjects[0].1;
        let mut heading = self.sweep.title(scenario);
        if !flags.all_daemons() && self.scenarios().all(|other| other.daemon == scenario.daemon) {
            heading += &format!(", {} daemon", scenario.daemon);
        }
        if let Some(faults) = flags.faults {
            heading += &format!(", after {}", counted(faults as u64, "fault"));
        } else if let Some(kind) = flags.change {
            heading += &format!(
                ", after one {}",
                if kind == ChangeKind::Cut { "cut" } else { "new link" }
            );
        } else if flags.from_initial {
            heading += &format!(", from the initial configuration (seed {})", scenario.seed);
        } else if scenario.system.restricts_starts() {
            heading += ", from the starts and all that they reach";
        }
        heading + if flags.questions.closed { ", to the closed subset" } else { "" }
    }

    /// Returns the table of a sweep, and the plot of its figures.
    pub fn sweep_table(&self) -> (Sheet, Plot) {
        let points: Vec<_> = self
            .done
            .iter()
            .map(|it| (it.label.as_deref().unwrap_or_default(), it.column()))
            .collect();
        let name = self.sweep.name().unwrap_or_default();
        report_text::sweep(self.heading(), name, &points, self.flags.all_daemons())
    }

    /// Returns all that was found. With `has_table`, the heading and the table of a single report
    /// have been printed already.
    pub fn sheet(&self, has_table: bool) -> Sheet {
        let mut sheet = Sheet::default();
        if !has_table {
            sheet.say(self.heading());
        }
        let is_whole = self.flags.is_whole();
        let columns: Vec<_> = self.done.iter().map(Checked::column).collect();
        let headings = self.done.iter().map(|it| it.circumstances.concat()).collect();
        let mut plot = Vec::new();
        let table = match self.layout() {
            Layout::Single => report_text::explained(columns[0], is_whole),
            Layout::Daemons => report_text::side_by_side(headings, &columns, false, is_whole),
            Layout::Variants => report_text::side_by_side(headings, &columns, true, is_whole),
            Layout::Sweep => {
                let (table, figures) = self.sweep_table();
                plot = figures.lines();
                table
            }
        };
        let has_conclusions = is_whole && self.layout() != Layout::Daemons;
        for checked in self.done.iter().filter(|it| has_conclusions && !it.conclusion().is_empty())
        {
            let name = checked.label.as_ref().map(|name| format!("{name}: ")).unwrap_or_default();
            sheet.blank();
            sheet.add(RowKind::Paragraph, name + &checked.conclusion(), None);
            checked
                .exercise
                .iter()
                .for_each(|it| sheet.add(RowKind::Paragraph, &it.sentences, None));
        }
        if !has_table {
            sheet.blank();
            sheet.append(table);
        }
        self.add_notes(&mut sheet);
        sheet.draw(plot);
        if let (Layout::Single, [only]) = (self.layout(), &self.done[..]) {
            sheet.draw(report_text::details(&only.report, &only.scenario.system));
        }
        self.add_shrunk(&mut sheet);
        sheet
    }

    fn add_notes(&self, sheet: &mut Sheet) {
        let mut notes = Vec::new();
        for checked in &self.done {
            let at = checked.at();
            notes.extend(report_text::footnotes(
                &checked.report,
                &at,
                self.layout() != Layout::Single,
            ));
            notes.extend(checked.bounds.iter().map(|it| it.words(&at) + "."));
            notes.extend(checked.unused.sentences());
        }
        if !notes.is_empty() {
            sheet.blank();
        }
        notes.into_iter().for_each(|note| sheet.say(note));
    }

    fn add_shrunk(&self, sheet: &mut Sheet) {
        for checked in &self.done {
            let Some(all) = &checked.shrunk else { continue };
            let name: String =
                checked.circumstances.iter().map(|part| format!("{part}: ")).collect();
            if all.is_empty() {
                sheet.blank();
                sheet.say(format!(
                    "{name}No verdict above has a loop, a deadlock or a breach of closure to shrink."
                ));
            }
            for shrunk in all {
                let link = Link::to_witness(&shrunk.scenario, &shrunk.witness);
                sheet.blank();
                sheet.add(
                    RowKind::Paragraph,
                    format!("{name}{} {}", shrunk.outcome(), shrunk.minimality()),
                    Some(link),
                );
                sheet.draw(report_text::steps(&shrunk.witness));
            }
        }
    }
}
