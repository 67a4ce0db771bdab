//! The part of an exploration that a save writes, and whether it has been saved.

use std::path::Path;

use super::starts::Replaced;
use super::{Kind, Opened, Source};
use crate::execution::{History, Runner};
use crate::random::Rng;
use crate::scenario::Scenario;
use crate::text::printable;

pub struct Document {
    /// The scenario, updated with the user's changes to the daemon, seed, watches and breakpoints.
    pub scenario: Scenario,
    pub history: History,
    pub source: Source,
    /// The history's revision when it was last opened or saved. `None` means that something else is
    /// unsaved, such as a new watch.
    pub saved_revision: Option<u64>,
    /// A counter that grows with every change to what a save would write, including the history's
    /// cursor.
    pub version: u64,
    pub(super) rng: Rng,
    /// What the changes of the start and of the inputs replaced, the latest last.
    pub(super) replaced: Vec<Replaced>,
}

impl Document {
    pub(super) fn new(Opened { scenario, history, source, is_saved }: Opened) -> Self {
        let saved_revision = is_saved.then_some(history.revision());
        let rng = Runner::generator(scenario.seed);
        Self { scenario, history, source, saved_revision, version: 1, rng, replaced: Vec::new() }
    }

    /// Returns a title such as `witness: Two tokens`. The distinguishing part comes first, so that
    /// it survives when the title is cut.
    pub fn title(&self) -> String {
        let kind = self.source.kind.words().map(|words| format!("{words}: "));
        printable(&(kind.unwrap_or_default() + &self.scenario.name)).into_owned()
    }

    pub fn is_unsaved(&self) -> bool {
        self.saved_revision != Some(self.history.revision())
    }

    /// Returns whether the exploration can be closed without loss, because repeating the command
    /// that opened it would recreate it.
    pub fn is_untouched(&self) -> bool {
        self.source.kind != Kind::Opened && !self.is_unsaved() && !self.source.was_saved()
    }

    /// Notes that another exploration was saved as `path`. If that file held this exploration, this
    /// exploration is now unsaved.
    pub fn note_overwritten(&mut self, path: &Path) {
        if self.source.known_stamp(path).is_some() && !self.history.is_blank() {
            (self.saved_revision, self.source.revision_in_file) = (None, None);
        }
    }
}
