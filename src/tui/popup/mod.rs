//! Popups cover part of the screen and receive the keys. A popup is a menu, a question with a typed
//! answer, or a page of text.

mod choice;
mod draw;
mod question;

use crossterm::event::KeyEvent;
use ratatui::layout::{Position, Rect};
use ratatui::text::Line;

pub use choice::Choice;
use choice::{Accessor, Callback, lift};
pub use question::{Answers, Completer, Suggestion};
use question::{Completion, Question};

use super::keys::{self, Command, Context};
use super::theme;
use super::widgets::{Input, Scroll};
use crate::error::{Error, Result};
use crate::text::printable;

const PAN_COLUMNS: usize = 20;
/// So many lines of a result fit above its cursor on the smallest screen.
const LINES_NEAR_TOP: usize = 10;

type AnswerCallback<Owner> = Box<dyn Fn(&mut Owner, &str) -> Result<()>>;

/// The result of a key or a click in a popup.
pub enum Outcome<Owner> {
    Open(Popup<Owner>),
    Closed,
    Chosen(Callback<Owner>),
    /// The question is kept, to be shown again if the answer is refused.
    Answered(Popup<Owner>, String),
}

/// What the drawing of a popup keeps between frames.
#[derive(Default)]
pub struct PopupViewport {
    scroll: Scroll,
    suggestions: Scroll,
    /// Where the choices or the suggestions were last drawn.
    spots: Vec<(Rect, usize)>,
    area: Rect,
    /// The columns that are cut off on the left of a wide table.
    sideways: usize,
}

/// A menu, a question or a page. Its choices and its answer act on a value of type `Owner`.
pub struct Popup<Owner> {
    title: String,
    text: Vec<Line<'static>>,
    choices: Vec<Choice<Owner>>,
    question: Option<Question>,
    on_answer: Option<AnswerCallback<Owner>>,
    on_interrupt: Option<Callback<Owner>>,
    cursor: usize,
    /// Whether the choices are the rows of a result, of which only some open anything.
    is_result: bool,
    /// Drawing takes this out of the popup, so that it can change the viewport while it only reads
    /// the rest.
    pub viewport: PopupViewport,
}

impl<Owner: 'static> Popup<Owner> {
    pub fn page(title: impl Into<String>, text: Vec<Line<'static>>) -> Self {
        let title = printable(&title.into()).into_owned();
        let (choices, question, on_answer, on_interrupt, cursor, is_result, viewport) =
            Default::default();
        Self {
            title,
            text,
            choices,
            question,
            on_answer,
            on_interrupt,
            cursor,
            is_result,
            viewport,
        }
    }

    pub fn error(title: &str, error: &Error) -> Self {
        Self::page(title, error_lines(error))
    }

    /// Creates a menu that assigns no keys to its choices, with the cursor on a given row.
    pub fn list(title: impl Into<String>, choices: Vec<Choice<Owner>>, cursor: usize) -> Self {
        Self { choices, cursor, ..Self::page(title, Vec::new()) }
    }

    /// Creates a list of the rows of a result. Without a `cursor`, it starts on the first row that
    /// opens something, unless that would scroll the top of the result out of view.
    pub fn result(
        title: impl Into<String>,
        rows: Vec<Choice<Owner>>,
        cursor: Option<usize>,
    ) -> Self {
        let height =
            |row: &Choice<Owner>| if row.is_aligned { 1 } else { 1 + row.text.width() / 64 };
        let is_near_top =
            |&row: &usize| rows[..row].iter().map(height).sum::<usize>() <= LINES_NEAR_TOP;
        let first_link = rows.iter().position(|row| row.callback.is_some()).filter(is_near_top);
        Self { is_result: true, ..Self::list(title, rows, cursor.or(first_link).unwrap_or(0)) }
    }

    /// Returns whether the popup only shows something, so that closing it loses nothing.
    pub fn is_dismissible(&self) -> bool {
        self.is_result || self.context() == Context::Page
    }

    /// Keeps the proposed answer when the user begins to type.
    pub fn editable(mut self) -> Self {
        self.question
            .iter_mut()
            .for_each(|question| question.input = Input::new(&question.input.text()));
        self
    }

    /// Creates a menu. The first nine choices that have no key get the digits 1 to 9.
    pub fn menu(title: impl Into<String>, choices: Vec<Choice<Owner>>) -> Self {
        let mut menu = Self::list(title, choices, 0);
        let keyless = menu.choices.iter_mut().filter(|choice| choice.keys.is_empty());
        keyless.zip('1'..='9').for_each(|(choice, digit)| choice.keys.push(digit));
        menu
    }

    /// Creates a question. If `answer` fails, the question stays open and shows the error.
    pub fn ask(
        title: impl Into<String>,
        proposal: &str,
        answer: impl Fn(&mut Owner, &str) -> Result<()> + 'static,
    ) -> Self {
        let page = Self::page(title, Vec::new());
        let question = Question::new(page.title.clone(), proposal);
        Self { question: Some(question), on_answer: Some(Box::new(answer)), ..page }
    }

    /// Converts the popup so that it acts on a value that contains its owner.
    pub fn lift<Outer: 'static>(self, owner: Accessor<Outer, Owner>) -> Popup<Outer> {
        let Self {
            title,
            text,
            choices,
            question,
            on_answer,
            on_interrupt,
            cursor,
            is_result,
            viewport,
        } = self;
        let choices = choices.into_iter().map(|choice| choice.lift(owner)).collect();
        let on_answer = on_answer.map(|answer| -> AnswerCallback<Outer> {
            Box::new(move |outer, typed| answer(owner(outer)?, typed))
        });
        let on_interrupt = on_interrupt.map(|callback| lift(callback, owner));
        Popup {
            title,
            text,
            choices,
            question,
            on_answer,
            on_interrupt,
            cursor,
            is_result,
            viewport,
        }
    }

    pub fn topic(&self) -> Option<&str> {
        self.question.as_ref().map(|question| question.topic.as_str())
    }

    /// Sets the question's topic, which is its title by default. Questions with the same topic
    /// share their earlier answers.
    pub fn on_topic(mut self, topic: &str) -> Self {
        self.question.iter_mut().for_each(|question| question.topic = topic.to_owned());
        self
    }

    pub fn for_a_path(self) -> Self {
        self.completing(Completion::Paths)
    }

    pub fn for_a_command(self, completer: impl Completer + 'static) -> Self {
        self.completing(Completion::Commands(Box::new(completer)))
    }

    fn completing(mut self, completion: Completion) -> Self {
        if let Some(question) = &mut self.question {
            question.completion = completion;
            question.suggest();
        }
        self
    }

    pub fn saying(mut self, line: impl Into<Line<'static>>) -> Self {
        self.text.push(line.into());
        self
    }

    /// Returns the question with the reason why its answer was refused.
    pub fn refused(mut self, error: &Error) -> Self {
        self.question.iter_mut().for_each(|question| question.remark = error_lines(error));
        self
    }

    /// Inserts a choice before the last choice.
    pub fn with(mut self, choice: Choice<Owner>) -> Self {
        self.choices.insert(self.choices.len().saturating_sub(1), choice);
        self
    }

    /// Sets what Ctrl-C does in addition to closing the popup.
    pub fn on_interrupt(self, callback: impl FnOnce(&mut Owner) -> Result<()> + 'static) -> Self {
        Self { on_interrupt: Some(Box::new(callback)), ..self }
    }

    pub fn interrupt(self, owner: &mut Owner) -> Result<()> {
        self.on_interrupt.map_or(Ok(()), |callback| callback(owner))
    }

    pub fn context(&self) -> Context {
        match (&self.question, self.choices.is_empty()) {
            (Some(_), _) => Context::Typing,
            (None, true) => Context::Page,
            (None, false) => Context::Menu,
        }
    }

    pub fn paste(&mut self, text: &str) {
        if let Some(question) = &mut self.question {
            question.input.insert(text);
            question.suggest();
        }
    }

    pub fn press(mut self, key: KeyEvent, earlier: &Answers) -> Outcome<Owner> {
        if let Some(keyed) = self.choices.iter().position(|choice| choice.answers_to(key)) {
            return self.choose(keyed);
        }
        let command = keys::command(self.context(), key);
        let page = self.viewport.area.height.saturating_sub(3).max(1);
        let cursor = self.cursor;
        match (command, &mut self.question) {
            (Some(Command::Cancel), _) => return Outcome::Closed,
            (Some(Command::Accept), None) => return self.choose(cursor),
            (Some(Command::Accept), Some(question)) => {
                let picked = question.picked();
                return self.accept(picked);
            }
            (_, Some(question)) => question.press(key, command, earlier),
            (Some(Command::PanLeft), None) => {
                self.viewport.sideways = self.viewport.sideways.saturating_sub(PAN_COLUMNS)
            }
            (Some(Command::PanRight), None) => self.viewport.sideways += PAN_COLUMNS,
            (Some(command), None) => self.shift(command.rows(page as isize).unwrap_or(0)),
            (None, None) => {}
        }
        Outcome::Open(self)
    }

    /// Answers the question with the line that was typed, or with a suggestion.
    fn accept(mut self, picked: Option<usize>) -> Outcome<Owner> {
        match self.question.as_mut().and_then(|question| question.accept(picked)) {
            Some(answer) => Outcome::Answered(self, answer),
            None => Outcome::Open(self),
        }
    }

    pub fn answer_with(&self, answer: &str, owner: &mut Owner) -> Result<()> {
        self.on_answer.as_ref().map_or(Ok(()), |callback| callback(owner, answer))
    }

    pub fn click(self, position: Position) -> Outcome<Owner> {
        let is_inside = self.viewport.area.contains(position);
        match self.viewport.spots.iter().find(|(spot, _)| spot.contains(position)) {
            Some(&(_, row)) if self.question.is_some() => self.accept(Some(row)),
            Some(&(_, choice)) => self.choose(choice),
            None if is_inside || self.question.is_some() => Outcome::Open(self),
            None => Outcome::Closed,
        }
    }

    pub fn shift(&mut self, rows: isize) {
        self.question.iter_mut().for_each(|question| question.shift(rows));
        match self.choices.len() {
            0 => self.viewport.scroll.by(rows),
            count => {
                // At the first choice, going further up shows the text above it.
                if self.cursor == 0 && rows < 0 {
                    self.viewport.scroll.by(rows);
                }
                self.cursor = self.cursor.saturating_add_signed(rows).min(count - 1);
                let is_blank = |row: usize| self.choices[row].text.width() == 0;
                while is_blank(self.cursor) && (1..count - 1).contains(&self.cursor) && rows != 0 {
                    self.cursor = self.cursor.saturating_add_signed(rows.signum());
                }
            }
        }
    }

    fn choose(mut self, cursor: usize) -> Outcome<Owner> {
        match self.choices.get_mut(cursor).and_then(|choice| choice.callback.take()) {
            Some(callback) => Outcome::Chosen(callback),
            None => Outcome::Open(Self { cursor, ..self }),
        }
    }
}

pub fn error_lines(error: &Error) -> Vec<Line<'static>> {
    let text = error.to_string();
    let styled = |(index, line): (usize, &str)| match line.strip_prefix("error: ") {
        None if index > 0 => Line::from(line.to_owned()),
        headline => Line::styled(headline.unwrap_or(line).to_owned(), theme::BAD),
    };
    text.lines().enumerate().map(styled).collect()
}
