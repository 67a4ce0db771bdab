//! Writes the branch or the configuration on the screen in another tool's format.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::execution::History;
use crate::export::{Figure, csv, dot, svg, tikz};
use crate::network::layout::LayoutKind;
use crate::progress::Progress;
use crate::scenario::write_atomically;
use crate::tui::app::{App, Choice, Popup};
use crate::tui::notice::{Notice, Tone};
use crate::tui::paths;
use crate::tui::task::Work;

const ENDINGS: &str = "end it in .svg, .tex, .csv or .dot";

#[derive(Clone, Copy, PartialEq, Eq)]
enum Format {
    Svg,
    Tikz,
    Csv,
    Dot,
}

impl Format {
    fn of(path: &Path) -> Result<Self> {
        match path.extension().unwrap_or_default().to_string_lossy().to_lowercase().as_str() {
            "svg" => Ok(Self::Svg),
            "tex" | "tikz" => Ok(Self::Tikz),
            "csv" => Ok(Self::Csv),
            "dot" | "gv" => Ok(Self::Dot),
            _ => Err(Error::new("the file's name does not say its format").help(ENDINGS)),
        }
    }
}

struct Export {
    path: PathBuf,
    format: Format,
    steps: RangeInclusive<usize>,
    title: String,
    layout: LayoutKind,
    history: History,
}

impl Export {
    fn write(mut self, progress: &Progress) -> Result<()> {
        let history = &mut self.history;
        let steps = self.steps;
        let title = &self.title;
        let text = match self.format {
            Format::Svg => {
                Figure::new(history, steps, title, self.layout).map(|figure| svg::write(&figure))
            }
            Format::Tikz => {
                Figure::new(history, steps, title, self.layout).and_then(|it| tikz::write(&it))
            }
            Format::Csv => csv::table(history, steps, progress),
            Format::Dot => {
                history.seek(*steps.end());
                dot::configuration(history.state(), title)
            }
        };
        // Replace the error's own remedy, which names command-line flags.
        let remedy = "give fewer steps, as in `export run.svg 0..11`, or use .csv or .dot";
        let text = text.map_err(|error| error.help(remedy))?;
        progress.proceed()?;
        write_atomically(&self.path, &text)
    }
}

impl App {
    /// Exports the current branch. The argument is `FILE` or `FILE FIRST..LAST`.
    pub(super) fn export_execution(&mut self, argument: &str) -> Result<()> {
        let end = self.explorer()?.document.history.end();
        let ranged = argument.rsplit_once(' ').and_then(|(file, range)| {
            let (first, last) = range.split_once("..").unwrap_or((range, range));
            Some((file.trim_end(), first.parse().ok()?..=last.parse().ok()?))
        });
        let (file, steps) = ranged.unwrap_or((argument, 0..=end));
        if steps.is_empty() || *steps.end() > end {
            return Err(Error::new("this branch has no such steps")
                .help(format!("write FIRST..LAST, within 0..{end}")));
        }
        self.export(file, steps)
    }

    pub(super) fn export_picture(&mut self, file: &str) -> Result<()> {
        let here = self.explorer()?.document.history.position();
        self.export(file, here..=here)
    }

    fn export(&mut self, file: &str, steps: RangeInclusive<usize>) -> Result<()> {
        let path = paths::of_a_file(file, ENDINGS)?;
        self.require_not_an_input(&path)?;
        let format = Format::of(&path)?;
        let explorer = self.explorer()?;
        if format == Format::Dot && steps.start() != steps.end() {
            return Err(Error::new("a DOT file holds one configuration")
                .help(format!("`picture {file}` writes the one on the screen")));
        }
        let title = explorer.document.scenario.name.clone();
        let history = explorer.document.history.clone();
        let export = Export { path, format, steps, title, layout: explorer.layout(), history };
        if !export.path.exists() {
            self.start_export(export);
            return Ok(());
        }
        let text = format!("{} exists.", paths::shown(&export.path));
        let overwrite = Choice::new("overwrite it", move |app| {
            app.start_export(export);
            Ok(())
        });
        let choices = vec![Choice::new("keep it", |_| Ok(())).on("n"), overwrite.on("y")];
        self.show(Popup::menu("Overwrite?", choices).saying(text));
        Ok(())
    }

    fn start_export(&mut self, export: Export) {
        let what = match export.steps.clone().into_inner() {
            (first, last) if first == last => format!("step {last}"),
            (first, last) => format!("steps {first} to {last}"),
        };
        let text = format!("Wrote {what} to {}.", paths::shown(&export.path));
        self.start_task(
            Work::Exporting,
            |progress| export.write(progress),
            |app, ()| {
                app.notice = Some(Notice::new(Tone::Good, text));
                Ok(())
            },
        );
    }
}
