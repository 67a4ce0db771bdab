//! The input line of a question, with recall of earlier answers and with completion.

use std::collections::HashMap;

use crossterm::event::KeyEvent;
use ratatui::text::Line;

use crate::tui::keys::Command;
use crate::tui::widgets::Input;
use crate::tui::{paths, theme};

const MAX_ANSWERS_KEPT: usize = 200;

/// What was answered earlier, by topic, the latest first.
#[derive(Default)]
pub struct Answers(HashMap<String, Vec<String>>);

impl Answers {
    pub fn add(&mut self, topic: &str, answer: &str) {
        let known = self.0.entry(topic.to_owned()).or_default();
        known.retain(|other| other != answer);
        known.splice(..0, (!answer.is_empty()).then(|| answer.to_owned()));
        known.truncate(MAX_ANSWERS_KEPT);
    }

    fn get(&self, topic: &str, age: usize) -> Option<&str> {
        self.0.get(topic)?.get(age).map(String::as_str)
    }
}

/// Completes the commands that can be typed.
pub trait Completer {
    /// Returns the suggestions for a line, and whether the line is a search among them rather than
    /// a complete command.
    fn suggest(&self, typed: &str) -> (Vec<Suggestion>, bool);

    /// Returns where a path starts in the line, and which files it may name, or `None` if the line
    /// takes no path.
    fn path_in(&self, line: &str) -> Option<(usize, paths::Filter)>;
}

pub enum Completion {
    None,
    Paths,
    Commands(Box<dyn Completer>),
}

/// A completion that is listed under the input line.
pub struct Suggestion {
    /// The text that replaces the input line when the suggestion is picked.
    pub text: String,
    pub row: Line<'static>,
    /// False if more must be typed before the line can be accepted.
    pub is_whole: bool,
}

/// Which line is active. The up arrow moves from the typed line to earlier answers, and the down
/// arrow moves to the suggestions.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Focus {
    Earlier(usize),
    Typed,
    Suggested(usize),
}

pub struct Question {
    pub input: Input,
    /// Questions on one topic share their earlier answers.
    pub topic: String,
    pub completion: Completion,
    pub suggestions: Vec<Suggestion>,
    /// Why the last answer was refused, or how it could be completed.
    pub remark: Vec<Line<'static>>,
    focus: Focus,
    /// What was typed before an earlier answer took its place.
    draft: String,
}

impl Question {
    pub fn new(topic: String, proposal: &str) -> Self {
        let input = Input::proposing(proposal);
        let completion = Completion::None;
        let focus = Focus::Typed;
        let (suggestions, remark, draft) = Default::default();
        Self { input, topic, completion, suggestions, remark, focus, draft }
    }

    pub fn picked(&self) -> Option<usize> {
        if let Focus::Suggested(row) = self.focus { Some(row) } else { None }
    }

    /// Updates the suggestions. Must be called whenever the line has been edited.
    pub fn suggest(&mut self) {
        self.focus = Focus::Typed;
        if let Completion::Commands(completer) = &self.completion {
            let is_search;
            (self.suggestions, is_search) = completer.suggest(&self.input.text());
            self.remark.clear();
            if is_search && !self.suggestions.is_empty() {
                self.focus = Focus::Suggested(0);
            }
        }
    }

    fn fill(&mut self, text: &str) {
        self.input = Input::new(text);
        self.suggest();
    }

    /// Returns the answer, or `None` if the picked suggestion is only the beginning of an answer.
    pub fn accept(&mut self, picked: Option<usize>) -> Option<String> {
        let Some(picked) = picked.and_then(|row| self.suggestions.get(row)) else {
            return Some(self.input.text().trim().to_owned());
        };
        let text = picked.text.clone();
        let is_whole = picked.is_whole;
        self.fill(&text);
        is_whole.then(|| text.trim().to_owned())
    }

    pub fn press(&mut self, key: KeyEvent, command: Option<Command>, earlier: &Answers) {
        match command {
            Some(Command::Complete) => self.complete(),
            Some(Command::Up) => self.go_up(earlier),
            Some(Command::Down) => self.go_down(earlier),
            _ => {
                self.input.press(key);
                self.suggest();
            }
        }
    }

    fn go_up(&mut self, earlier: &Answers) {
        match self.focus {
            Focus::Suggested(row @ 1..) => self.focus = Focus::Suggested(row - 1),
            Focus::Earlier(age) => self.recall(age + 1, earlier),
            Focus::Suggested(0) | Focus::Typed => {
                self.draft = self.input.text();
                // Skip the last answer if it is already on the line, as a proposed answer often is.
                let is_shown = earlier.get(&self.topic, 0) == Some(&self.draft);
                self.recall(is_shown.into(), earlier);
            }
        }
    }

    fn go_down(&mut self, earlier: &Answers) {
        match self.focus {
            Focus::Earlier(0) => self.fill(&self.draft.clone()),
            Focus::Earlier(age) => self.recall(age - 1, earlier),
            Focus::Typed | Focus::Suggested(_) => self.shift(1),
        }
    }

    /// Moves among the suggestions.
    pub fn shift(&mut self, rows: isize) {
        let Some(last) = self.suggestions.len().checked_sub(1) else { return };
        let row = self.picked().map_or(0, |row| row.saturating_add_signed(rows));
        self.focus = Focus::Suggested(row.min(last));
    }

    fn recall(&mut self, age: usize, earlier: &Answers) {
        if let Some(text) = earlier.get(&self.topic, age) {
            self.fill(text);
            self.focus = Focus::Earlier(age);
        }
    }

    fn complete(&mut self) {
        let typed = self.input.text();
        let path_starts = match &self.completion {
            Completion::None => return,
            Completion::Paths => Some((0, paths::is_yaml as paths::Filter)),
            Completion::Commands(completer) => completer.path_in(&typed),
        };
        let suggested = self.suggestions.get(self.picked().unwrap_or(0));
        match (suggested.map(|it| it.text.clone()), path_starts) {
            (Some(text), _) => self.fill(&text),
            (None, Some((start, is_wanted))) => {
                let (completed, candidates) = paths::complete(&typed[start..], is_wanted);
                self.fill(&format!("{}{completed}", &typed[..start]));
                self.remark = vec![Line::styled(candidates, theme::MUTED)];
            }
            (None, None) => {}
        }
    }
}
