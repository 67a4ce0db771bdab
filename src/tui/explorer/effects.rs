//! What a command asks the app to show.

use std::sync::Arc;

use super::{Explorer, Popup};
use crate::check::{Options, Report};
use crate::scenario::Scenario;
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

/// A check that the user has asked for. The app runs it again after an edit.
#[derive(Clone)]
pub struct FinishedCheck {
    pub scenario: Scenario,
    pub options: Options,
    pub report: Arc<Report>,
}

#[derive(Default)]
#[must_use]
pub struct Effects {
    pub notice: Option<Notice>,
    pub popup: Option<Popup>,
    pub dialog: Option<Dialog>,
    /// Another exploration to switch to.
    pub successor: Option<Box<Explorer>>,
    pub checked: Option<FinishedCheck>,
}
