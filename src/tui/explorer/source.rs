//! The files of an exploration: which files it was read from, whether they have changed, and where
//! it was saved.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant, SystemTime};

use serde::{Deserialize, Serialize};

use crate::error::Error;
use crate::platform::files::generation;
use crate::scenario::{Origin, Scenario, same_file};

pub const CHECK_INTERVAL: Duration = Duration::from_millis(500);
/// An editor may remove a file just before it writes it again, so one check is not enough.
const MISSES_UNTIL_GONE: u32 = 2;
const LONGEST_PROPOSED_NAME: usize = 40;

/// Identifies one version of a file. It is `None` if the file is missing.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stamp(Option<Version>);

/// A file's modification time, its length and its `generation`. Recovery copies from older releases
/// lack the generation.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
struct Version(SystemTime, u64, #[serde(default)] [u64; 3]);

impl Stamp {
    pub fn of(path: &Path) -> Self {
        let file = std::fs::metadata(path).ok().filter(|file| file.is_file());
        Self(
            file.and_then(|file| {
                Some(Version(file.modified().ok()?, file.len(), generation(&file)))
            }),
        )
    }
}

#[derive(Clone, Serialize, Deserialize)]
struct StampedFile {
    path: PathBuf,
    /// The file's stamp when this exploration last read or wrote it.
    known: Stamp,
    /// The file's stamp at the last check in which it existed.
    #[serde(skip)]
    seen: Stamp,
    /// How many checks in a row have found the file missing.
    #[serde(skip)]
    misses: u32,
}

impl StampedFile {
    fn new(path: &Path, known: Stamp) -> Self {
        Self { path: path.to_owned(), known, seen: Stamp::default(), misses: 0 }
    }

    fn latest(&self) -> Stamp {
        Stamp(self.seen.0.or(self.known.0))
    }
}

/// A watch or a breakpoint as it was typed, to be compiled again for a changed algorithm.
#[derive(Clone, Serialize, Deserialize)]
pub struct TypedProbe {
    pub name: String,
    pub text: String,
    pub is_breakpoint: bool,
    /// Whether it failed to compile the last time.
    pub is_dropped: bool,
}

/// How an exploration was opened.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Kind {
    #[default]
    Opened,
    Witness,
    NewStart,
    Untransformed,
    /// Opened with another setting, which the text describes.
    Variant(String),
    Shrunk,
    /// Opened from a row of a result. The text is a word such as `witness` or `run`.
    Linked(String),
}

impl Kind {
    /// Returns the words that distinguish this exploration from the one that was opened first.
    pub fn words(&self) -> Option<&str> {
        match self {
            Self::Opened => None,
            Self::Witness => Some("witness"),
            Self::NewStart => Some("new start"),
            Self::Untransformed => Some("no coin"),
            Self::Shrunk => Some("shrunk"),
            Self::Variant(words) | Self::Linked(words) => Some(words),
        }
    }

    /// Returns whether stabex found the steps, and the user is to follow them.
    pub fn is_witness(&self) -> bool {
        matches!(self, Self::Witness | Self::Shrunk | Self::Linked(_))
    }
}

/// The files behind an exploration. A recovery copy stores this too, so that a recovered
/// exploration keeps watching the same files.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Source {
    pub kind: Kind,
    pub origin: Option<Origin>,
    inputs: Vec<StampedFile>,
    saved_as: Option<StampedFile>,
    /// The watches and breakpoints that the user typed, and that the scenario's file does not
    /// contain.
    pub(super) typed: Vec<TypedProbe>,
    /// Whether the file is the explorer's copy of an exercise, which lacks the answer and the fix.
    pub lacks_answer: bool,
    #[serde(skip)]
    checked_at: Option<Instant>,
    /// Why the last reload failed. While this is set, the explorer runs an older version of the
    /// files.
    #[serde(skip)]
    pub failure: Option<Error>,
    /// The revision at which the history held exactly the steps recorded in the scenario's file.
    #[serde(skip)]
    pub(super) revision_in_file: Option<u64>,
}

impl Source {
    pub fn of(scenario: &Scenario) -> Self {
        let mut source = Self::default();
        source.note_read(scenario, Origin::of(scenario));
        source
    }

    /// Records that the scenario's files were read. A file that changed while it was being read
    /// keeps its older stamp, so it will be read again.
    pub fn note_read(&mut self, scenario: &Scenario, origin: Option<Origin>) {
        let stamped = |path: &PathBuf| {
            let before = self.inputs.iter().find(|input| input.path == *path);
            StampedFile::new(path, before.map_or_else(|| Stamp::of(path), StampedFile::latest))
        };
        // A pipe cannot be read again, but a file that was deleted just now may come back.
        let is_watched = |path: &&PathBuf| path.is_file() || !path.exists();
        self.inputs = scenario.files.iter().filter(is_watched).map(stamped).collect();
        (self.origin, self.failure, self.checked_at) = (origin, None, Some(Instant::now()));
    }

    /// Returns the source for another exploration of the same files.
    pub(super) fn derived(&self, kind: Kind) -> Self {
        Self { kind, saved_as: None, revision_in_file: None, ..self.clone() }
    }

    /// Makes a new file the scenario's own. It counts as changed, so it is read at the next check.
    pub fn adopt_file(&mut self, path: &Path, origin: Origin) {
        self.origin = Some(origin);
        self.inputs = vec![StampedFile::new(path, Stamp::default())];
    }

    /// Stops reloading, for an exploration that its files no longer describe.
    pub(super) fn forget_files(&mut self) {
        self.origin = None;
    }

    /// Returns a copy with absolute paths, for a process in another working folder.
    pub fn for_recovery(&self) -> Self {
        let origin = self.origin.clone().filter(|origin| origin.path.is_some());
        let mut source = Self { origin: origin.map(Origin::absolute), ..self.clone() };
        for StampedFile { path, .. } in source.inputs.iter_mut().chain(&mut source.saved_as) {
            *path = std::path::absolute(&path).unwrap_or_else(|_| path.clone());
        }
        source
    }

    pub fn scenario_file(&self) -> Option<&Path> {
        self.origin.as_ref()?.path.as_deref()
    }

    pub fn is_scenario_file(&self, path: &Path) -> bool {
        self.scenario_file().is_some_and(|own| same_file(own, path))
    }

    /// Returns whether the scenario, its algorithm or its graph is read from this file.
    pub fn reads(&self, path: &Path) -> bool {
        self.inputs.iter().any(|input| same_file(&input.path, path))
    }

    pub fn was_saved(&self) -> bool {
        self.saved_as.is_some()
    }

    /// Returns the stamp that a file had when this exploration last read or wrote it.
    pub fn known_stamp(&self, path: &Path) -> Option<Stamp> {
        let mut files = self.inputs.iter().chain(&self.saved_as);
        files.find(|file| same_file(&file.path, path)).map(|file| file.known)
    }

    /// Returns whether another program has changed or removed the file that the exploration was
    /// saved to. This excludes the scenario's own file, whose changes cause a reload.
    pub fn has_lost_its_save(&self) -> bool {
        self.saved_as.as_ref().is_some_and(|StampedFile { path, known, .. }| {
            *known != Stamp::of(path) && !self.reads(path)
        })
    }

    /// Returns a file that the scenario was read from and that no longer exists.
    pub fn missing_file(&self) -> Option<&Path> {
        let missing = self.inputs.iter().find(|input| input.misses >= MISSES_UNTIL_GONE);
        missing.map(|input| input.path.as_path())
    }

    pub fn next_check(&self) -> Option<Instant> {
        let due =
            self.checked_at.map_or_else(Instant::now, |checked_at| checked_at + CHECK_INTERVAL);
        (self.origin.is_some() && !self.inputs.is_empty()).then_some(due)
    }

    /// Checks the files if that is due, and returns whether any of them has a new version.
    pub fn has_changed(&mut self, now: Instant) -> bool {
        let is_due = self.next_check().is_some_and(|due| due <= now || self.checked_at.is_none());
        is_due && self.check_files(now)
    }

    pub fn check_files(&mut self, now: Instant) -> bool {
        self.checked_at = Some(now);
        let mut changed = false;
        for input in &mut self.inputs {
            let before = input.latest();
            let Stamp(present) = Stamp::of(&input.path);
            input.misses = if present.is_some() { 0 } else { input.misses.saturating_add(1) };
            input.seen = Stamp(present.or(before.0));
            changed |= input.seen != before;
        }
        changed
    }

    /// Records a save. `origin` is given if the save replaced the scenario's own file, which then
    /// needs no other files.
    pub fn note_saved(&mut self, path: &Path, origin: Option<Origin>) {
        let saved = StampedFile::new(path, Stamp::of(path));
        if origin.is_some() {
            (self.origin, self.inputs) = (origin, vec![saved.clone()]);
            (self.failure, self.revision_in_file) = (None, None);
            self.typed.retain(|probe| probe.is_dropped);
        }
        self.saved_as = Some(saved);
    }

    /// Returns the name that the save prompt offers: the file of the last save, or else a name that
    /// is not in use.
    pub fn name_to_save_as(&self, scenario: &Scenario) -> String {
        if let Some(saved) = &self.saved_as {
            return saved.path.display().to_string();
        }
        let stem = self.scenario_file().map(|path| path.with_extension("").display().to_string());
        let stem = stem.unwrap_or_else(|| file_name_from(&scenario.name, 2));
        let stem = stem
            .trim_end_matches(char::is_numeric)
            .trim_end_matches('-')
            .strip_suffix("-explored")
            .unwrap_or(&stem);
        let ending = file_name_from(self.kind.words().unwrap_or("explored"), usize::MAX);
        let stem = if stem.is_empty() { ending } else { format!("{stem}-{ending}") };
        let numbered = (2..).map(|number| format!("{stem}-{number}.yaml"));
        let is_fit = |name: &String| {
            let path = Path::new(name);
            !path.exists() || self.kind == Kind::Opened && self.is_scenario_file(path)
        };
        [format!("{stem}.yaml")].into_iter().chain(numbered).find(is_fit).unwrap_or(stem)
    }
}

pub fn file_name_from(text: &str, most_words: usize) -> String {
    let text = text.to_lowercase();
    let words = text
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !["", "a", "an", "the", "s"].contains(word));
    let name = words.take(most_words).collect::<Vec<_>>().join("-");
    name.chars().take(LONGEST_PROPOSED_NAME).collect()
}
