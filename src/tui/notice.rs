//! The message above the bottom bar, which stays until the next key.

use ratatui::text::{Line, Span};

use super::theme;
use crate::error::Error;
use crate::text::printable;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Plain,
    Good,
    Loop,
    Refusal,
}

pub struct Notice {
    tone: Tone,
    text: String,
}

impl Notice {
    pub fn new(tone: Tone, text: impl AsRef<str>) -> Self {
        Self { tone, text: printable(text.as_ref()).into_owned() }
    }

    /// Turns an error that has no source location into a one-line notice.
    pub fn refusal(error: &Error) -> Self {
        let text = error.to_string().replace("\nhelp: ", "; ");
        let mut letters = text.chars();
        let starts_with_article = text.starts_with("the ");
        let first =
            letters.next().map(|c| if starts_with_article { c.to_ascii_uppercase() } else { c });
        Self::new(Tone::Refusal, first.into_iter().chain(letters).chain(['.']).collect::<String>())
    }

    pub fn is_refusal(&self) -> bool {
        self.tone == Tone::Refusal
    }

    pub fn and(self, sentence: &str) -> Self {
        Self::new(self.tone, format!("{} {sentence}", self.text))
    }

    pub fn line(&self) -> Line<'static> {
        let (sign, style) = match self.tone {
            Tone::Plain => ("", theme::PLAIN),
            Tone::Good => ("✓ ", theme::GOOD),
            Tone::Loop => ("↻ ", theme::LOOP),
            Tone::Refusal => ("! ", theme::BAD),
        };
        Span::styled(format!("{sign}{}", self.text), style).into()
    }
}
