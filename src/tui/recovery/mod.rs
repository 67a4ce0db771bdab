//! Decides when to write recovery copies, which preserve unsaved work if the process is killed or
//! the terminal closes.

mod folder;

use std::collections::HashMap;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

pub use folder::{Abandoned, discard, open};

use super::explorer::Explorer;
use super::notice::{Notice, Tone};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::scenario::write_atomically;

/// A copy is made once no key has been pressed for this long.
const IDLE_DELAY: Duration = Duration::from_millis(500);
/// Copying more moves than this keeps a core busy, so such a history waits for `LONG_IDLE_DELAY`.
const MAX_MOVES_COPIED_AT_ONCE: u64 = 20_000;
const LONG_IDLE_DELAY: Duration = Duration::from_secs(3);
/// During a run or continuous typing, a short history is still copied this often.
const LONGEST_DELAY: Duration = Duration::from_secs(5);

struct RecoveryFile {
    path: PathBuf,
    /// This process holds the lock while it owns the copy, so that other processes do not offer it.
    _lock: File,
    /// The version of the exploration that the copy holds, or that is being written.
    version: u64,
    writer: Option<(JoinHandle<Result<()>>, Arc<Progress>)>,
}

impl RecoveryFile {
    fn finish(&mut self) -> Option<Error> {
        self.writer.take()?.0.join().ok()?.err()
    }

    fn abort(&mut self) {
        self.writer.iter().for_each(|(_, progress)| progress.cancel());
        self.finish();
    }

    fn is_being_written(&self) -> bool {
        self.writer.as_ref().is_some_and(|(thread, _)| !thread.is_finished())
    }
}

pub struct Recovery {
    folder: PathBuf,
    /// Whether a copy has failed, and the user has been told.
    has_failed: bool,
    /// The copy of each exploration, by the exploration's id.
    files: HashMap<u64, RecoveryFile>,
    last_key: Instant,
    last_copy: Instant,
}

impl Recovery {
    pub fn in_state_folder() -> Self {
        Self::in_folder(&folder::standard())
    }

    pub fn in_folder(folder: &Path) -> Self {
        let folder = folder.to_owned();
        let now = Instant::now();
        Self { folder, has_failed: false, files: HashMap::new(), last_key: now, last_copy: now }
    }

    pub fn postpone(&mut self, now: Instant) {
        self.last_key = now;
    }

    pub fn deadline(&self, explorer: &Explorer) -> Option<Instant> {
        let file = self.files.get(&explorer.id);
        if file.is_some_and(|file| file.writer.is_some()) {
            // Wake up again to learn whether the writing failed.
            return Some(self.last_copy + IDLE_DELAY);
        }
        let wanted = explorer.document.is_unsaved().then_some(explorer.document.version);
        if self.has_failed || wanted == file.map(|file| file.version) {
            return None;
        }
        let history = &explorer.document.history;
        let moves = history.line().last().map_or(0, |&end| history.tree()[end].moves);
        let is_long = moves.max(history.step_count() as u64) > MAX_MOVES_COPIED_AT_ONCE;
        match (is_long, explorer.playback.run.is_some()) {
            (true, true) => None,
            (true, false) => Some(self.last_key + LONG_IDLE_DELAY),
            (false, true) => Some(self.last_copy + LONGEST_DELAY),
            (false, false) => {
                Some((self.last_key + IDLE_DELAY).min(self.last_copy + LONGEST_DELAY))
            }
        }
    }

    /// Makes a copy if one is due. Returns a notice the first time that a copy fails.
    pub fn tick(&mut self, explorer: &Explorer, now: Instant) -> Option<Notice> {
        self.deadline(explorer).filter(|&due| due <= now)?;
        self.last_copy = now;
        let failure = match self.files.get_mut(&explorer.id).filter(|file| file.writer.is_some()) {
            Some(file) if file.is_being_written() => None,
            Some(file) => file.finish(),
            None => self.keep(explorer),
        }?;
        self.has_failed = true;
        let text =
            format!("No recovery file is being kept ({}), so save often.", failure.headline());
        Some(Notice::new(Tone::Refusal, text))
    }

    /// Brings an exploration's copy up to date, in the background.
    pub fn keep(&mut self, explorer: &Explorer) -> Option<Error> {
        if !explorer.document.is_unsaved() {
            self.remove(explorer.id);
            return None;
        }
        if !self.files.contains_key(&explorer.id) {
            let (path, _lock) = match folder::reserve(&self.folder) {
                Ok(reserved) => reserved,
                Err(error) => return Some(error),
            };
            self.files.insert(explorer.id, RecoveryFile { path, _lock, version: 0, writer: None });
        }
        let file = self.files.get_mut(&explorer.id)?;
        file.abort();
        let scenario = explorer.document.scenario.clone();
        let mut history = explorer.document.history.clone();
        let path = file.path.clone();
        let heading = folder::heading(explorer);
        let progress = Arc::<Progress>::default();
        let watched = Arc::clone(&progress);
        let thread = std::thread::spawn(move || {
            history.unshare();
            write_atomically(&path, &(heading + &scenario.text_to_save(&history, &watched)?))
        });
        (file.version, file.writer) = (explorer.document.version, Some((thread, progress)));
        None
    }

    /// Makes this process the owner of a recovered exploration's copy.
    pub fn take_over(&mut self, explorer: &Explorer, path: PathBuf) {
        if let Ok(_lock) = folder::lock(&path) {
            let file =
                RecoveryFile { path, _lock, version: explorer.document.version, writer: None };
            self.files.insert(explorer.id, file);
        }
    }

    /// Waits for the copies that are being written.
    pub fn finish(&mut self) {
        self.files.values_mut().for_each(|file| drop(file.finish()));
    }

    pub fn remove(&mut self, id: u64) {
        if let Some(mut file) = self.files.remove(&id) {
            file.abort();
            let path = std::mem::take(&mut file.path);
            drop(file);
            discard(&path);
        }
    }

    pub fn clear(&mut self) {
        self.files.keys().copied().collect::<Vec<_>>().into_iter().for_each(|id| self.remove(id));
    }

    /// Returns the copies left by processes that have ended, latest first.
    pub fn abandoned(&self) -> Vec<Abandoned> {
        let mut found = folder::abandoned(&self.folder);
        found.retain(|copy| self.files.values().all(|file| file.path != copy.path));
        found
    }
}
