//! A file that does not load: its errors stay on the screen, and it opens when it has been mended.

use std::path::{Path, PathBuf};
use std::time::Instant;

use super::{App, Popup};
use crate::error::Error;
use crate::scenario::Scenario;
use crate::tui::explorer::{CHECK_INTERVAL, Opened, Stamp};
use crate::tui::paths;
use crate::tui::popup::error_lines;
use crate::tui::task::Work;

pub struct Broken {
    pub(super) path: PathBuf,
    pub(super) error: Error,
    /// The scenario and the files in which its errors stand, each with its stamp.
    watched: Vec<(PathBuf, Stamp)>,
    pub(super) due: Instant,
}

impl Broken {
    /// Returns `None` if the error stands in no file, so that no edit can mend it.
    pub fn new(path: &Path, error: &Error) -> Option<Self> {
        let mut files: Vec<_> = error.sources().into_iter().map(PathBuf::from).collect();
        files.retain(|file| file.is_file());
        (path.is_file() && !files.is_empty()).then(|| {
            let stamped = |file: PathBuf| (file.clone(), Stamp::of(&file));
            let watched = [path.to_owned()].into_iter().chain(files).map(stamped).collect();
            Self { path: path.to_owned(), error: error.clone(), watched, due: Instant::now() }
        })
    }
}

impl App {
    pub fn wait_for(&mut self, broken: Broken) {
        let title = format!("{} does not load", paths::shown(&broken.path));
        let how = if self.editor.is_some() { " [Y] edits it." } else { "" };
        let mut lines = error_lines(&broken.error);
        lines.splice(
            ..0,
            [
                format!("It opens here as soon as you save it without errors.{how}").into(),
                "".into(),
            ],
        );
        self.show(Popup::page(title, lines));
        self.broken = Some(broken);
    }

    /// Opens a file, or shows its errors and waits for the next save.
    pub(super) fn open_or_wait(&mut self, path: PathBuf) {
        let overrides = self.overrides.clone();
        let before = Stamp::of(&path);
        let work = move |progress: &_| {
            let opened = Scenario::open_with_stale(&path, &overrides)
                .and_then(|it| Opened::new(it, progress));
            opened.map(Ok).or_else(|error| Broken::new(&path, &error).map(Err).ok_or(error))
        };
        self.start_task(Work::Opening, work, move |app, opened| match opened {
            Ok(opened) => app.enter_when_saved(opened, |_| {}),
            Err(mut broken) => {
                // A save during the reading must not be missed.
                broken.watched[0].1 = before;
                app.wait_for(broken);
                Ok(())
            }
        });
    }

    /// Reads the broken file again if it has changed, and returns whether it had.
    pub(super) fn tick_broken(&mut self, now: Instant) -> bool {
        self.broken.take_if(|_| self.popup.is_none());
        let Some(broken) = self.broken.as_mut().filter(|broken| broken.due <= now) else {
            return false;
        };
        broken.due = now + CHECK_INTERVAL;
        let has_changed =
            |(file, stamp): &(PathBuf, Stamp)| file.is_file() && Stamp::of(file) != *stamp;
        let Some(broken) = self.broken.take_if(|it| it.watched.iter().any(has_changed)) else {
            return false;
        };
        self.popup = None;
        self.open_or_wait(broken.path);
        true
    }
}
