//! Opens the user's editor on the algorithm. An algorithm that is in none of the user's files is
//! copied to one first.

use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::time::Instant;

use crate::check::Defect;
use crate::error::{Error, Location, Result};
use crate::model::ActionId;
use crate::scenario::bundled::Bundled;
use crate::scenario::{Home, IfExists, student_copy, write_atomically, write_file};
use crate::tui::app::files::Continuation;
use crate::tui::app::{App, Choice, Popup, Request};
use crate::tui::editor::Invocation;
use crate::tui::explorer::{Explorer, file_name_from};
use crate::tui::notice::{Notice, Tone};
use crate::tui::paths;

/// Returns the action that the cursor's node can run, or else the one that it runs next or ran
/// last on this branch, or else the first.
pub(super) fn action_at_cursor(explorer: &Explorer) -> ActionId {
    const MAX_STEPS_SEARCHED: usize = 1_000;
    let history = &explorer.document.history;
    let node = explorer.selection.cursor;
    let run_at = |step: usize| {
        history.tree().changes(history.line()[step]).find(|it| it.node == node)?.action
    };
    let here = history.position();
    let enabled = explorer.state().actions(node);
    let (first, end) = history.segment().into_inner();
    let next = (here < end).then(|| run_at(here + 1)).flatten();
    let last = || (first + 1..=here).rev().take(MAX_STEPS_SEARCHED).find_map(run_at);
    let has_left_goal =
        explorer.counterexample().is_some_and(|it| it.defect == Defect::ClosureBreach);
    let culprit = history
        .tree()
        .changes(history.current())
        .find_map(|it| it.action)
        .filter(|_| has_left_goal);
    culprit.or(next).or(enabled.iter().next()).or_else(last).unwrap_or(ActionId::FIRST)
}

/// Returns the place of the last error, or else of the action at the cursor.
fn place_to_edit(explorer: &Explorer) -> Location {
    let error = explorer.document.source.failure.as_ref().or(explorer.fault());
    let action = || explorer.system().actions()[action_at_cursor(explorer)].source.location();
    error.and_then(Error::location).unwrap_or_else(action)
}

impl App {
    pub fn edit_rules(&mut self) -> Result<()> {
        if let (Some(broken), Some(editor)) = (&self.broken, &self.editor) {
            let place = broken.error.location().filter(|place| Path::new(&place.file).is_file());
            let (file, line) =
                place.map_or((broken.path.clone(), 1), |it| (it.file.into(), it.line));
            self.request = Some(Request::Edit(Invocation::new(editor, &file, line)?));
            return Ok(());
        } else if self.picker.is_some() {
            return Ok(());
        }
        self.popup = None;
        let Some(editor) = self.editor.clone() else { return self.list_rules() };
        let explorer = self.explorer()?;
        explorer.playback.run = None;
        let Location { file: name, line } = place_to_edit(explorer);
        // A file that has just been added to the scenario may be the one that does not load.
        let has_failed = explorer.document.source.failure.is_some() && Path::new(&name).is_file();
        let file = if has_failed {
            Some(PathBuf::from(&name))
        } else {
            self.own_file(&name, Rc::new(Self::edit_rules))?
        };
        if let Some(file) = file {
            let line = if file.display().to_string() == name { line } else { 1 };
            self.request = Some(Request::Edit(Invocation::new(&editor, &file, line)?));
        }
        Ok(())
    }

    /// Reloads at once if the editor has changed a file, even if it has failed afterward. The file is
    /// the user's latest word either way.
    pub fn return_from_editor(&mut self, outcome: Result<()>) {
        let explorer = self.explorer.as_mut().filter(|_| self.broken.is_none());
        let has_changed = explorer.map(|it| it.document.source.check_files(Instant::now()));
        match (has_changed, outcome) {
            (Some(true), _) => self.reload(),
            (_, Err(error)) => self.notice = Some(Notice::refusal(&error)),
            (Some(false), Ok(())) => {
                self.notice = Some(Notice::new(
                    Tone::Plain,
                    "The file is unchanged. It is reloaded whenever you save it.",
                ));
            }
            (None, Ok(())) => {}
        }
    }

    /// Returns the user's file that has the text from `name`. If there is none, offers to make one,
    /// and calls `retry` once that is loaded.
    pub(super) fn own_file(&mut self, name: &str, retry: Continuation) -> Result<Option<PathBuf>> {
        let document = &self.explorer()?.document;
        let stem = file_name_from(&document.scenario.name, 2);
        match document.scenario.home_of(name, document.source.origin.as_ref()) {
            Home::File(file) => return Ok(Some(file)),
            Home::Bundled(bundled) => {
                let reason =
                    format!("{} is bundled, so you edit a copy. Your steps stay.", bundled.name);
                self.ask_for_new_file(
                    &format!("my-{}", bundled.name),
                    &reason,
                    move |app, path| {
                        app.copy_scenario(bundled, path)?;
                        app.reload_then(Some(Rc::clone(&retry)));
                        Ok(())
                    },
                );
            }
            Home::Named { algorithm, by } => self.offer_copy_of_algorithm(algorithm, by, retry),
            Home::Nowhere => {
                let reason = "No file has this scenario, so it is written to one. Your steps stay.";
                self.ask_for_new_file(&format!("my-{stem}"), reason, move |app, path| {
                    let document = &mut app.explorer()?.document;
                    let (text, origin) = document.scenario.as_new_file(&document.history, path)?;
                    write_file(path, &text, IfExists::Refuse)?;
                    document.source.adopt_file(path, origin);
                    app.reload_then(Some(Rc::clone(&retry)));
                    Ok(())
                });
            }
        }
        Ok(None)
    }

    /// Copies a bundled scenario, and makes every exploration of it follow the copy. The copy of an
    /// exercise has no answer, which would be in plain view in the editor.
    fn copy_scenario(&mut self, bundled: Bundled, path: &Path) -> Result<()> {
        let text = bundled.standalone();
        let for_students = student_copy(bundled.name, &text).ok();
        write_file(path, for_students.as_ref().unwrap_or(&text), IfExists::Refuse)?;
        for Explorer { document, .. } in self.explorer.iter_mut().chain(&mut self.aside) {
            if let Some(origin) = document.scenario.origin_in_copy(bundled, path) {
                document.source.adopt_file(path, origin);
                document.source.lacks_answer = for_students.is_some();
            }
        }
        Ok(())
    }

    fn offer_copy_of_algorithm(&mut self, algorithm: Bundled, by: PathBuf, retry: Continuation) {
        let folder = by.parent().unwrap_or(Path::new(""));
        let copy = PathBuf::from(paths::unused_yaml(
            &folder.join(format!("my-{}", algorithm.name)).display().to_string(),
        ));
        let reason = format!(
            "{} names the bundled algorithm {}, which cannot be edited.",
            paths::shown(&by),
            algorithm.name
        );
        let words = format!("copy it to {}, and name that file instead", paths::shown(&copy));
        let copy_it = Choice::new(words, move |app| {
            let name = copy.file_name().unwrap_or_default().to_string_lossy();
            let text =
                app.explorer()?.document.scenario.referring_to_copy(&by, algorithm, &name)?;
            write_file(&copy, &algorithm.standalone(), IfExists::Refuse)?;
            write_atomically(&by, &text)?;
            app.reload_then(Some(retry));
            Ok(())
        });
        let choices = vec![copy_it.on("y"), Choice::new("leave it", |_| Ok(())).on("n")];
        self.show(Popup::menu("Copy the algorithm?", choices).saying(reason));
    }
}
