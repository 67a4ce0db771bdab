//! What a command asks the app to show.

use super::{Explorer, Popup};
use crate::tui::notice::Notice;

/// A popup that a command needs, but that only the app can build.
pub enum Dialog {
    Inspection,
    About,
    Answer,
    /// Asks whether to restart from this seed although there is unsaved work.
    Restart {
        seed: u64,
    },
}

#[derive(Default)]
#[must_use]
pub struct Effects {
    pub notice: Option<Notice>,
    pub popup: Option<Popup>,
    pub dialog: Option<Dialog>,
    /// Another exploration to switch to.
    pub successor: Option<Box<Explorer>>,
}
