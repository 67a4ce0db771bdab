//! Saves an exploration. An existing file is overwritten only if the user agrees.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::files::Continuation;
use super::{App, Choice, Popup};
use crate::error::{Error, Result};
use crate::execution::History;
use crate::progress::Progress;
use crate::scenario::{
    IfExists, OldFile, Origin, Overrides, Scenario, has_additions, read_text, write_file,
};
use crate::tui::explorer::Stamp;
use crate::tui::keys::{Command, key};
use crate::tui::notice::{Notice, Tone};
use crate::tui::paths;
use crate::tui::task::Work;

struct Destination {
    path: PathBuf,
    is_scenario_file: bool,
    /// The file's stamp when the exploration last read or wrote it.
    known: Option<Stamp>,
    old: OldFile,
}

struct Saved {
    /// The backup that holds the file's old text, if one was made.
    copy: Option<PathBuf>,
    /// The scenario's new origin, if the save replaced the scenario's own file.
    origin: Option<Origin>,
}

impl Destination {
    fn has_changed(&self) -> bool {
        self.known.is_some_and(|known| known != Stamp::of(&self.path))
    }

    fn write(&self, scenario: &Scenario, history: &History, progress: &Progress) -> Result<Saved> {
        let path = &self.path;
        let text = scenario.text_to_save(history, progress)?;
        progress.begin("writing", 0);
        let label = path.display().to_string();
        let reread = || Scenario::from_text(&label, &text, Some(path), &Overrides::default());
        let origin = self.is_scenario_file.then(reread).transpose()?.as_ref().and_then(Origin::of);
        let needs_backup = self.old != OldFile::SameScenario
            || self.has_changed()
            || read_text(path).is_ok_and(|old| has_additions(&old));
        progress.proceed()?;
        let if_exists = if needs_backup { IfExists::BackUp } else { IfExists::Replace };
        write_file(path, &text, if_exists).map(|copy| Saved { copy, origin })
    }

    /// Returns the sentence that says what the file holds, and the choice that overwrites it.
    fn warning(&self) -> (String, &'static str) {
        let with_backup = "overwrite it, and keep the old file as .bak";
        let (problem, choice) = match self.old {
            _ if self.has_changed() => {
                ("has changed on disk since it was last read or saved here", with_backup)
            }
            OldFile::SameScenario if !self.is_scenario_file => ("exists", "overwrite it"),
            OldFile::SameScenario => ("is the scenario itself", "overwrite it"),
            _ if self.is_scenario_file => ("is the scenario itself", with_backup),
            OldFile::OtherAlgorithm => {
                ("holds a different algorithm, with its own steps", with_backup)
            }
            OldFile::OtherSetting => {
                ("holds an exploration with a different setting or start", with_backup)
            }
            OldFile::Unrelated => ("exists", with_backup),
        };
        (format!("{} {problem}.", paths::shown(&self.path)), choice)
    }
}

impl App {
    pub fn save_then(&mut self, then: impl Fn(&mut App) -> Result<()> + 'static) -> Result<()> {
        let explorer = self.explorer()?;
        explorer.playback.run = None;
        let proposal = explorer.document.source.name_to_save_as(&explorer.document.scenario);
        let then = Rc::new(then);
        let question = Popup::ask("Save", &proposal, move |app, typed| {
            let mut path = paths::of_a_file(typed, "end it in NAME.yaml")?;
            if path.extension().is_none() {
                path.set_extension("yaml");
            }
            app.save_unless_taken(path, then.clone())
        });
        self.show(question.for_a_path().saying("All branches are saved in one scenario file:"));
        Ok(())
    }

    /// Refuses a path that an open scenario is read from, because no output may replace such a
    /// file.
    pub fn require_not_an_input(&self, path: &Path) -> Result<()> {
        match self.explorations().any(|explorer| explorer.document.source.reads(path)) {
            true => Err(Error::new(format!("the scenario is read from {}", path.display()))
                .help("choose another name")),
            false => Ok(()),
        }
    }

    fn save_unless_taken(&mut self, path: PathBuf, then: Continuation) -> Result<()> {
        let source = &self.explorer()?.document.source;
        let is_scenario_file = source.is_scenario_file(&path);
        let known = source.known_stamp(&path);
        if !is_scenario_file {
            self.require_not_an_input(&path)?;
        }
        let explorer = self.explorer()?;
        let old = explorer.document.scenario.compare_with_file(&explorer.document.history, &path);
        let to = Destination { path, is_scenario_file, known, old };
        if !to.path.exists() {
            return self.save(to, then);
        }
        let (text, overwrite) = to.warning();
        let again = Rc::clone(&then);
        let choices = vec![
            Choice::new("choose another name", |app| app.save_then(move |app| again(app))).on("n"),
            Choice::new(overwrite, move |app| app.save(to, then)).on("y"),
        ];
        self.show(Popup::menu("Overwrite?", choices).saying(text));
        Ok(())
    }

    fn save(&mut self, to: Destination, then: Continuation) -> Result<()> {
        let explorer = self.explorer()?;
        let scenario = explorer.document.scenario.clone();
        let history = explorer.document.history.clone();
        let path = to.path.clone();
        let work = move |progress: &_| to.write(&scenario, &history, progress);
        self.start_task(Work::Saving, work, move |app, saved| {
            app.note_saved(&path, saved)?;
            then(app)
        });
        Ok(())
    }

    fn note_saved(&mut self, path: &Path, Saved { copy, origin }: Saved) -> Result<()> {
        self.aside.iter_mut().for_each(|left| left.document.note_overwritten(path));
        let explorer = self.explorer()?;
        explorer.document.saved_revision = Some(explorer.document.history.revision());
        explorer.document.source.note_saved(path, origin);
        let id = explorer.id;
        self.recovery.remove(id);
        let more = match copy {
            Some(copy) => format!("Its old text is in {}.", paths::shown(&copy)),
            None => format!("{} opens it again.", key(Command::Open)),
        };
        self.notice =
            Some(Notice::new(Tone::Good, format!("Saved {}. {more}", paths::shown(path))));
        Ok(())
    }
}
