//! The command `:report FILE`, which writes a Markdown page with its figures.

use std::path::PathBuf;
use std::sync::Arc;

use super::asking::shell_line;
use super::diagnosing::Subject;
use crate::check::{Options, Report, check};
use crate::diagnosis::Unused;
use crate::error::Result;
use crate::export::markdown::{self, Page};
use crate::progress::Progress;
use crate::scenario::{Overrides, write_atomically};
use crate::text::in_words;
use crate::tui::app::App;
use crate::tui::notice::{Notice, Tone};
use crate::tui::paths;
use crate::tui::task::Work;

/// Writes the page and its figures, and returns their paths.
fn write(
    subject: &Subject,
    known: Option<Arc<Report>>,
    path: PathBuf,
    progress: &Progress,
) -> Result<Vec<PathBuf>> {
    let scenario = &subject.scenario;
    let report = match known {
        Some(report) => Ok(report),
        None => match check(&scenario.system, scenario.daemon, &Options::default(), progress) {
            Err(error) if error.is_fatal() => return Err(error),
            report => report.map(Arc::new),
        },
    };
    let own = subject.witness(progress)?.map(|(_, witness)| witness);
    let found = || Some(report.as_ref().ok()?.defects().first()?.1.clone());
    let command = scenario
        .shell_arguments(&Overrides::default(), false, false)
        .filter(|_| scenario.path.is_none());
    let page = Page {
        scenario,
        report: report.as_deref(),
        remarks: Unused::of(&scenario.system, progress)?.sentences(),
        witness: own.or_else(found),
        short_command: command.map(|subject| shell_line("check", Some(subject), &[])),
    };
    let files = page.files(&path)?;
    progress.proceed()?;
    files.into_iter().map(|(path, text)| write_atomically(&path, &text).map(|()| path)).collect()
}

impl App {
    pub fn write_report(&mut self, typed: &str) -> Result<()> {
        let mut path = paths::of_a_file(typed, "end it in NAME.md")?;
        if path.extension().is_none() {
            path.set_extension("md");
        }
        let mut all = markdown::paths(&path).to_vec();
        all.iter().try_for_each(|path| self.require_not_an_input(path))?;
        all.retain(|path| path.exists());
        let explorer = self.explorer()?;
        explorer.require_hints()?;
        let subject = Subject::of(explorer)?;
        let known = explorer.analyses.insight.whole_report().map(|(report, _)| Arc::clone(report));
        self.confirm_overwriting(&all, move |app| {
            app.start_task(
                Work::Exporting,
                move |progress| write(&subject, known, path, progress),
                |app, written| {
                    let names: Vec<_> = written.iter().map(|path| paths::shown(path)).collect();
                    app.notice =
                        Some(Notice::new(Tone::Good, format!("Wrote {}.", in_words(&names))));
                    Ok(())
                },
            );
        });
        Ok(())
    }
}
