//! Opens scenarios and quits, without losing unsaved work.

use std::cell::Cell;
use std::path::Path;
use std::rc::Rc;

use super::{App, Choice, Popup, Request};
use crate::error::Result;
use crate::progress::Progress;
use crate::scenario::bundled::with_yaml_ending;
use crate::scenario::{Overrides, Scenario};
use crate::text::{counted, printable};
use crate::tui::explorer::{Explorer, Opened};
use crate::tui::notice::{Notice, Tone};
use crate::tui::paths;
use crate::tui::picker::Picker;
use crate::tui::task::Work;

/// What to do once the work is saved, or the user has agreed to drop it.
pub type Continuation = Rc<dyn Fn(&mut App) -> Result<()>>;

/// The key that confirms dropping unsaved work (`y` always does), and a verb for what the user
/// asked to do, such as `quit`.
type Confirmation = (char, &'static str);

/// Asks whether to `save` unsaved work or to `drop` it.
pub fn unsaved_work(
    (key, verb): Confirmation,
    save: impl FnOnce(&mut App) -> Result<()> + 'static,
    drop: impl FnOnce(&mut App) -> Result<()> + 'static,
) -> Popup {
    let choices = vec![
        Choice::new(format!("save, then {verb}"), save).on("s"),
        Choice::new(format!("{verb} without saving"), drop).on(&format!("y{key}")),
        Choice::new("go on exploring", |_| Ok(())).on("n"),
    ];
    Popup::menu("Unsaved work", choices)
}

/// Returns the sentence that warns of unsaved work. It names the exploration unless that is on the
/// screen.
pub fn what_is_unsaved(explorer: &Explorer, is_shown: bool) -> String {
    let steps = counted(explorer.document.history.step_count() as u64, "step");
    match is_shown {
        true => format!("This exploration of {steps} is not saved."),
        false => format!("“{}”, set aside with {steps}, is not saved.", explorer.document.title()),
    }
}

impl App {
    /// Runs `then`, which closes every exploration, once each of them is saved or the user has
    /// agreed to drop it.
    fn when_saved(&mut self, confirmation: Confirmation, then: Continuation) -> Result<()> {
        for explorer in self.explorer.iter_mut().chain(&mut self.aside) {
            explorer
                .document
                .saved_revision
                .take_if(|_| explorer.document.source.has_lost_its_save());
        }
        let unsaved =
            || self.explorations().enumerate().filter(|(_, each)| each.document.is_unsaved());
        let Some(first) = unsaved().next().map(|(_, each)| each.id) else { return then(self) };
        let after_saving = Rc::clone(&then);
        let save = move |app: &mut App| {
            app.return_to(first);
            app.save_then(move |app| app.when_saved(confirmation, Rc::clone(&after_saving)))
        };
        let question = unsaved_work(confirmation, save, move |app| then(app));
        let lines = unsaved().map(|(place, each)| what_is_unsaved(each, place == 0));
        self.show(lines.fold(question, Popup::saying));
        self.explorer()?.playback.run = None;
        Ok(())
    }

    pub fn quit(&mut self) -> Result<()> {
        let leave = |app: &mut App| {
            app.recovery.clear();
            app.request = Some(Request::Quit);
            Ok(())
        };
        self.when_saved(('q', "quit"), Rc::new(leave))?;
        // A second Ctrl-C quits anyway, and leaves a recovery copy of the work.
        self.popup = self.popup.take().map(|question| {
            question.on_interrupt(|app| {
                app.write_recovery_files();
                app.request = Some(Request::Quit);
                Ok(())
            })
        });
        Ok(())
    }

    /// Writes the recovery files now, because the process is about to end.
    pub fn write_recovery_files(&mut self) {
        for explorer in self.explorer.iter().chain(&self.aside) {
            self.recovery.keep(explorer);
        }
        self.recovery.finish();
    }

    pub fn open_picker(&mut self) {
        self.explorer.iter_mut().for_each(|explorer| explorer.playback.run = None);
        self.picker = Some(Picker::new(self.recovery.abandoned(), Path::new(".")));
    }

    pub fn offer_recovered_work(&mut self) {
        if let Some(latest) = self.recovery.abandoned().first() {
            let how = if self.picker.is_some() { "[enter] opens" } else { "[O] lists" };
            let text = format!("Unsaved work on “{}” was recovered: {how} it.", latest.name);
            let warning = self.notice.take().filter(Notice::is_refusal);
            self.notice = Some(match warning {
                Some(warning) => warning.and(&text),
                None => Notice::new(Tone::Good, text),
            });
        }
    }

    pub fn enter(&mut self, opened: Opened) {
        self.recovery.clear();
        let left = self.explorer.replace(Explorer::open(opened));
        left.into_iter().chain(self.aside.drain(..)).for_each(Explorer::close);
        (self.picker, self.overrides, self.workbench) = Default::default();
    }

    /// Opens the scenario that `load` returns. Loading comes before the question about unsaved
    /// work, so that a broken file closes nothing.
    pub fn open(
        &mut self,
        load: impl FnOnce(&Overrides, &Progress) -> Result<Opened> + Send + 'static,
        afterwards: impl Fn(&mut App) + 'static,
    ) {
        let overrides = self.overrides.clone();
        let work = move |progress: &Progress| {
            progress.begin("reading", 0);
            load(&overrides, progress)
        };
        self.start_task(Work::Opening, work, |app, opened| {
            app.enter_when_saved(opened, afterwards)
        });
    }

    pub(super) fn enter_when_saved(
        &mut self,
        opened: Opened,
        afterwards: impl Fn(&mut App) + 'static,
    ) -> Result<()> {
        let opened = Cell::new(Some(opened));
        let enter = move |app: &mut App| {
            opened.take().into_iter().for_each(|opened| app.enter(opened));
            afterwards(app);
            Ok(())
        };
        self.when_saved(('o', "open the other"), Rc::new(enter))
    }

    pub fn open_path(&mut self, path: &Path) {
        // The loader reads `-` as standard input, but here standard input is the keyboard.
        let path = if path == Path::new("-") { Path::new("./-") } else { path }.to_owned();
        self.open(
            move |overrides, progress| {
                Opened::new(Scenario::open_with_stale(&path, overrides)?, progress)
            },
            |_| {},
        );
    }

    /// Asks for the name of a scenario file that does not exist yet, and proposes one like `stem`.
    pub(super) fn ask_for_new_file(
        &mut self,
        stem: &str,
        reason: &str,
        write: impl Fn(&mut App, &Path) -> Result<()> + 'static,
    ) {
        let question = Popup::ask("New file", &paths::unused_yaml(stem), move |app, typed| {
            write(app, &with_yaml_ending(paths::of_a_file(typed, "end it in NAME.yaml")?))
        });
        self.show(question.for_a_path().saying(printable(reason).into_owned()));
    }

    pub fn ask_for_a_file(&mut self) {
        let question = Popup::ask("Open a file", "", |app, typed| {
            app.open_path(&paths::expand(typed));
            Ok(())
        });
        self.show(question.for_a_path().saying("The path of a scenario; [tab] completes it."));
    }
}
