//! Writes the branch, the configuration or the map on the screen in another tool's format.

use std::ops::RangeInclusive;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::execution::History;
use crate::export::{Figure, csv, dot, state_graph, svg, tikz};
use crate::network::layout::LayoutKind;
use crate::progress::Progress;
use crate::scenario::write_atomically;
use crate::text::in_words;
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

/// Makes the text of a file.
type Writer = Box<dyn FnOnce(&Progress) -> Result<String> + Send>;

struct Export {
    format: Format,
    steps: RangeInclusive<usize>,
    title: String,
    layout: LayoutKind,
    history: History,
}

impl Export {
    fn text(mut self, progress: &Progress) -> Result<String> {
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
        text.map_err(|error| error.help(remedy))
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

    pub(super) fn export_map(&mut self, file: &str) -> Result<()> {
        let path = paths::of_a_file(file, ENDINGS)?;
        self.require_not_an_input(&path)?;
        let explorer = self.explorer()?;
        let title = &explorer.document.scenario.name;
        let unknown =
            || Error::new("the components are not known yet").help("check first, or zoom in");
        let map = &explorer.selection.map.as_ref().ok_or_else(unknown)?.map;
        let text = match Format::of(&path)? {
            Format::Svg => svg::write(&Figure::of_map(map, title)),
            Format::Tikz => tikz::write(&Figure::of_map(map, title))?,
            Format::Dot => state_graph::of_map(map, title),
            Format::Csv => {
                return Err(Error::new("a map is not a table").help("use .svg, .tex or .dot"));
            }
        };
        self.write_after_asking(path, "the map".to_owned(), Box::new(|_| Ok(text)));
        Ok(())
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
        let what = match steps.clone().into_inner() {
            (first, last) if first == last => format!("step {last}"),
            (first, last) => format!("steps {first} to {last}"),
        };
        let export = Export { format, steps, title, layout: explorer.layout(), history };
        self.write_after_asking(path, what, Box::new(|progress| export.text(progress)));
        Ok(())
    }

    /// Writes a file, but asks first if it exists. `what` names its content.
    fn write_after_asking(&mut self, path: PathBuf, what: String, writer: Writer) {
        let existing = Vec::from_iter(path.exists().then(|| path.clone()));
        self.confirm_overwriting(&existing, move |app| app.start_export(path, &what, writer));
    }

    /// Calls `write` at once if there are no `existing` files, and otherwise once the user agrees.
    pub(in crate::tui::app) fn confirm_overwriting(
        &mut self,
        existing: &[PathBuf],
        write: impl FnOnce(&mut Self) + 'static,
    ) {
        let names: Vec<_> = existing.iter().map(|path| paths::shown(path)).collect();
        let (verb, them) = match names.len() {
            0 => return write(self),
            1 => ("exists", "it"),
            _ => ("exist", "them"),
        };
        let overwrite = Choice::new(format!("overwrite {them}"), move |app| {
            write(app);
            Ok(())
        });
        let choices =
            vec![Choice::new(format!("keep {them}"), |_| Ok(())).on("n"), overwrite.on("y")];
        self.show(
            Popup::menu("Overwrite?", choices).saying(format!("{} {verb}.", in_words(&names))),
        );
    }

    fn start_export(&mut self, path: PathBuf, what: &str, writer: Writer) {
        let news = format!("Wrote {what} to {}.", paths::shown(&path));
        let work = move |progress: &Progress| {
            let text = writer(progress)?;
            progress.proceed()?;
            write_atomically(&path, &text)
        };
        self.start_task(Work::Exporting, work, |app, ()| {
            app.notice = Some(Notice::new(Tone::Good, news));
            Ok(())
        });
    }
}
