//! One line of text being typed.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use crate::tui::keys::{self, Command, Context};
use crate::tui::theme;

fn is_in_word(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

#[derive(Default)]
pub struct Input {
    before: String,
    after: String,
    /// Whether the text is a proposal, which typing replaces.
    proposed: bool,
}

impl Input {
    pub fn new(text: &str) -> Self {
        let mut input = Self::default();
        input.insert(text);
        input
    }

    pub fn proposing(text: &str) -> Self {
        Self { proposed: true, ..Self::new(text) }
    }

    pub fn text(&self) -> String {
        format!("{}{}", self.before, self.after)
    }

    pub fn insert(&mut self, text: &str) {
        if std::mem::take(&mut self.proposed) {
            self.before.clear();
        }
        let text = text.trim_end_matches(['\r', '\n']);
        self.before.extend(text.chars().map(|c| if c.is_control() { ' ' } else { c }));
    }

    /// Edits the line as a shell would.
    pub fn press(&mut self, key: KeyEvent) {
        let command = keys::command(Context::Typing, key);
        let has_alt = key.modifiers.contains(KeyModifiers::ALT);
        match (key.code, key.modifiers.contains(KeyModifiers::CONTROL)) {
            _ if command == Some(Command::WordLeft) => {
                let word = self.before.split_off(self.start_of_word());
                self.after.insert_str(0, &word);
            }
            _ if command == Some(Command::WordRight) => {
                let rest = self.after.trim_start_matches(|c| !is_in_word(c));
                let end = self.after.len() - rest.trim_start_matches(is_in_word).len();
                self.before.extend(self.after.drain(..end));
            }
            (KeyCode::Backspace, _) if has_alt => self.before.truncate(self.start_of_word()),
            _ if has_alt => return,
            (KeyCode::Home, _) | (KeyCode::Char('a'), true) => {
                *self = Self { after: self.text(), ..Self::default() };
            }
            (KeyCode::End, _) | (KeyCode::Char('e'), true) => *self = Self::new(&self.text()),
            (KeyCode::Char('u'), true) => self.before.clear(),
            (KeyCode::Char('k'), true) => self.after.clear(),
            (KeyCode::Char('w'), true) => {
                let kept = self.before.trim_end().trim_end_matches(|c| c != ' ');
                self.before.truncate(kept.len());
            }
            (KeyCode::Backspace, _) | (KeyCode::Char('h'), true) => drop(self.before.pop()),
            (KeyCode::Char(c), false) => self.insert(c.encode_utf8(&mut [0; 4])),
            (KeyCode::Left, _) => {
                self.before.pop().into_iter().for_each(|c| self.after.insert(0, c))
            }
            (KeyCode::Right, _) if !self.after.is_empty() => self.before.push(self.after.remove(0)),
            (KeyCode::Delete, _) if !self.after.is_empty() => drop(self.after.remove(0)),
            _ => {}
        }
        self.proposed = false;
    }

    /// Returns the offset of the last word that starts before the cursor.
    fn start_of_word(&self) -> usize {
        self.before.trim_end_matches(|c| !is_in_word(c)).trim_end_matches(is_in_word).len()
    }

    /// Returns the text with its cursor, scrolled so that the cursor lies within `room` columns.
    pub fn line(&self, room: usize) -> Line<'static> {
        let starts = self.before.char_indices().rev().map(|(start, _)| &self.before[start..]);
        let before = starts.take_while(|tail| tail.width() + 2 <= room).last().unwrap_or("");
        let mut after = self.after.chars();
        let cursor = Span::styled(after.next().unwrap_or(' ').to_string(), theme::CURSOR);
        let before = Span::styled(
            before.to_owned(),
            if self.proposed { theme::CURSOR } else { theme::PLAIN },
        );
        Line::from(vec![before, cursor, after.as_str().to_owned().into()])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn editing_works_in_the_middle_of_wide_text() {
        let mut input = Input::new("a ≠ b\x1b\n");
        for code in [KeyCode::Left, KeyCode::Left, KeyCode::Left, KeyCode::Backspace] {
            input.press(code.into());
        }
        input.press(KeyCode::Char('<').into());
        assert_eq!(input.text(), "a < b ");
        input.press(KeyEvent::new(KeyCode::Char('u'), KeyModifiers::CONTROL));
        assert_eq!(input.text(), " b ");
    }

    #[test]
    fn alt_moves_by_words_and_types_nothing() {
        let mut input = Input::new("count(p.é_1) <= 2");
        for name in "alt-b alt-← A alt-x ctrl-← ctrl-← alt-f B alt-→ alt-backspace C".split(' ')
        {
            input.press(keys::parse(name).unwrap());
        }
        assert_eq!(input.text(), "count(pB.C) <= 2");
    }
}
