//! Shows the result of a command as a list, and opens the execution behind a row.

use ratatui::text::Span;

use crate::error::{Error, Result};
use crate::export::{Link, RowKind, Sheet, SheetRow};
use crate::progress::Progress;
use crate::scenario::WITNESS_PREFIX;
use crate::text::{capitalized, printable, shorten};
use crate::tui::app::{App, Choice, Popup};
use crate::tui::explorer::Kind;
use crate::tui::task::Work;
use crate::tui::theme;

const LONGEST_TARGET: usize = 120;

pub struct Results {
    pub title: &'static str,
    /// The shell's command for the same result, or what is needed for one.
    pub command: Option<String>,
    pub sheet: Sheet,
    /// The row that the user has opened last.
    pub cursor: Option<usize>,
}

/// Turns the rows into choices. `open` is called with the index of the chosen one, and its link.
pub(super) fn choices(sheet: &Sheet, open: fn(&mut App, usize, Link)) -> Vec<Choice> {
    let rows = sheet.rows.iter().filter(|row| row.kind != RowKind::ShellAdvice);
    let choice = |(index, row): (usize, &SheetRow)| {
        let style = if row.kind == RowKind::Paragraph { theme::STRONG } else { theme::PLAIN };
        let text = Span::styled(printable(&row.text).into_owned(), style);
        let choice = match row.link.clone() {
            None => Choice::inert(text),
            Some(link) => {
                let explanation =
                    format!("[enter] opens {}.", shorten(&printable(&link.target), LONGEST_TARGET));
                let choice = Choice::new(text, move |app| {
                    open(app, index, link);
                    Ok(())
                });
                choice.explained(explanation)
            }
        };
        choice.aligned(row.kind == RowKind::Aligned)
    };
    rows.enumerate().map(choice).collect()
}

impl App {
    pub(super) fn show_new_results(
        &mut self,
        title: &'static str,
        command: Option<String>,
        sheet: Sheet,
    ) -> Result<()> {
        self.workbench.repairs = None;
        self.workbench.results = Some(Results { title, command, sheet, cursor: None });
        self.show_results()
    }

    pub fn show_results(&mut self) -> Result<()> {
        if self.workbench.repairs.is_some() {
            return self.show_repairs();
        }
        let Results { title, command, sheet, cursor } =
            self.workbench.results.as_ref().ok_or_else(|| {
                Error::new("there is no result yet")
                    .help("try `check --sweep`, `survey`, `campaign`, `hunt` or `blame`")
            })?;
        let rows = choices(sheet, |app, row, link| {
            app.workbench.results.iter_mut().for_each(|results| results.cursor = Some(row));
            app.open_link(link);
        });
        let command =
            command.iter().map(|text| Span::styled(printable(text).into_owned(), theme::MUTED));
        self.show(command.fold(Popup::result(*title, rows, *cursor), Popup::saying));
        Ok(())
    }

    pub(super) fn open_link(&mut self, link: Link) {
        let work = move |progress: &Progress| (link.open)(progress);
        self.start_task(Work::Opening, work, |app, exhibit| {
            app.comparison = None;
            let (word, news) = match exhibit.scenario.description.starts_with(WITNESS_PREFIX) {
                true => ("witness", format!("Witness: {}.", exhibit.caption)),
                false => ("run", format!("{}.", capitalized(&exhibit.caption))),
            };
            app.explorer()?.open_exhibit(Kind::Linked(word.to_owned()), exhibit, &news);
            Ok(())
        });
    }
}
