//! What commands do while the picker is open.

use std::path::PathBuf;

use super::{App, Choice, Popup};
use crate::error::Result;
use crate::scenario::{IfExists, Scenario, bundled, student_copy, write_file};
use crate::tui::explorer::Opened;
use crate::tui::keys::{Command, key};
use crate::tui::notice::{Notice, Tone};
use crate::tui::picker::{Source, open_bundled};
use crate::tui::{paths, recovery};

const PAGE: isize = 10;

impl App {
    pub fn execute_in_picker(&mut self, command: Command) -> Result<()> {
        let Some(picker) = &mut self.picker else { return Ok(()) };
        match (command, picker.current().map(|item| item.source.clone())) {
            (Command::Find, _) => picker.is_searching = true,
            (Command::Cancel, _) if picker.is_searching => picker.stop_searching(),
            (Command::Cancel, _) if self.explorer.is_some() => self.picker = None,
            (Command::NewFile, source) => self.offer_new_file(source),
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

    /// Offers what `stabex new` writes. `source` is the item under the cursor.
    fn offer_new_file(&mut self, source: Option<Source>) {
        let mut offers = vec![(
            "the commented example".to_owned(),
            "mine".to_owned(),
            bundled::TEMPLATE.to_owned(),
        )];
        if let Some(Source::Bundled(bundled)) = source {
            let name = bundled.name;
            let text = bundled.standalone();
            let for_students = student_copy(name, &text).ok();
            offers.push((format!("a copy of {name}"), format!("my-{name}"), text));
            offers.extend(for_students.map(|text| {
                (
                    format!("a copy of {name} for students, without the answer"),
                    format!("my-{name}"),
                    text,
                )
            }));
        }
        let choice = |(words, stem, text): (String, String, String)| {
            Choice::new(words, move |app| {
                app.ask_for_new_file(&stem, "The name of the new file:", move |app, path| {
                    write_file(path, &text, IfExists::Refuse)?;
                    let news =
                        format!("Wrote {}. {} edits it.", paths::shown(path), key(Command::Editor));
                    let path = path.to_owned();
                    app.open(
                        move |overrides, progress| {
                            Opened::new(Scenario::open(&path, overrides)?, progress)
                        },
                        move |app| {
                            app.collect(Ok(()));
                            app.notice = Some(Notice::new(Tone::Good, &news));
                        },
                    );
                    Ok(())
                });
                Ok(())
            })
        };
        self.show(Popup::menu("Write a new file", offers.into_iter().map(choice).collect()));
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
