//! A row of a menu, and what choosing it does.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::text::Line;

use crate::error::Result;

/// The effect of a choice on the popup's owner. Popups hold their callbacks, so that each feature's
/// code stays in one place.
pub type Callback<Owner> = Box<dyn FnOnce(&mut Owner) -> Result<()>>;

/// Finds the owner of a popup within a larger value.
pub type Accessor<Outer, Owner> = fn(&mut Outer) -> Result<&mut Owner>;

pub fn lift<Outer: 'static, Owner: 'static>(
    callback: Callback<Owner>,
    owner: Accessor<Outer, Owner>,
) -> Callback<Outer> {
    Box::new(move |outer| callback(owner(outer)?))
}

pub struct Choice<Owner> {
    /// The keys that pick this choice. The first is shown beside it.
    pub(super) keys: String,
    pub(super) text: Line<'static>,
    /// What the popup says about this choice while the cursor is on it.
    pub(super) explanation: String,
    /// Whether the row belongs to a table. It is then cut at the border, and never wrapped.
    pub(super) is_aligned: bool,
    pub(super) callback: Option<Callback<Owner>>,
}

impl<Owner: 'static> Choice<Owner> {
    pub fn new(
        text: impl Into<Line<'static>>,
        callback: impl FnOnce(&mut Owner) -> Result<()> + 'static,
    ) -> Self {
        Self { callback: Some(Box::new(callback)), ..Self::inert(text) }
    }

    /// Converts the choice so that it acts on a value that contains its owner.
    pub fn lift<Outer: 'static>(self, owner: Accessor<Outer, Owner>) -> Choice<Outer> {
        let Self { keys, text, explanation, is_aligned, callback } = self;
        Choice {
            keys,
            text,
            explanation,
            is_aligned,
            callback: callback.map(|callback| lift(callback, owner)),
        }
    }

    /// Creates a row that shows text but does nothing when chosen.
    pub fn inert(text: impl Into<Line<'static>>) -> Self {
        Self {
            keys: String::new(),
            text: text.into(),
            explanation: String::new(),
            is_aligned: false,
            callback: None,
        }
    }

    pub fn explained(self, explanation: String) -> Self {
        Self { explanation, ..self }
    }

    pub fn aligned(self, is_aligned: bool) -> Self {
        Self { is_aligned, ..self }
    }

    pub fn on(self, keys: &str) -> Self {
        Self { keys: keys.to_owned(), ..self }
    }

    pub(super) fn answers_to(&self, key: KeyEvent) -> bool {
        let plain = !key.modifiers.contains(KeyModifiers::CONTROL);
        plain && matches!(key.code, KeyCode::Char(c) if self.keys.contains(c))
    }
}
