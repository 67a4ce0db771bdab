//! What commands do while the picker is open.

use std::path::PathBuf;

use super::{App, Choice, Popup};
use crate::error::Result;
use crate::tui::keys::Command;
use crate::tui::notice::{Notice, Tone};
use crate::tui::picker::{Source, open_bundled};
use crate::tui::recovery;

const PAGE: isize = 10;

impl App {
    pub fn execute_in_picker(&mut self, command: Command) -> Result<()> {
        let Some(picker) = &mut self.picker else { return Ok(()) };
        match (command, picker.current().map(|item| item.source.clone())) {
            (Command::Find, _) => picker.is_searching = true,
            (Command::Cancel, _) if picker.is_searching => picker.stop_searching(),
            (Command::Cancel, _) if self.explorer.is_some() => self.picker = None,
            (Command::Open, _) => self.ask_for_a_file(),
            (Command::Accept, Some(Source::File(path))) => self.open_or_wait(path),
            (Command::Accept, Some(Source::Bundled(bundled))) => {
                self.open(
                    move |overrides, progress| open_bundled(bundled, overrides, progress),
                    |_| {},
                );
            }
            (Command::Accept, Some(Source::Recovered(path))) => self.recover(path),
            (Command::Delete, Some(Source::Recovered(path))) => self.ask_to_discard(path),
            (Command::Delete, _) => {
                self.notice =
                    Some(Notice::new(Tone::Refusal, "Only recovered work can be discarded here."));
            }
            _ => picker.shift(command.rows(PAGE).unwrap_or(0)),
        }
        Ok(())
    }

    fn recover(&mut self, path: PathBuf) {
        let copy = path.clone();
        let take_over = move |app: &mut App| {
            app.explorer.iter().for_each(|explorer| app.recovery.take_over(explorer, path.clone()));
        };
        self.open(move |_, progress| recovery::open(&copy, progress), take_over);
    }

    fn ask_to_discard(&mut self, path: PathBuf) {
        let discard = Choice::new("discard it for good", move |app| {
            recovery::discard(&path);
            app.open_picker();
            Ok(())
        });
        let choices = vec![Choice::new("keep it", |_| Ok(())).on("n"), discard.on("yD")];
        self.show(Popup::menu("Discard the recovered work?", choices));
    }
}
