//! Acts on what the user chose or answered in a popup.

use super::{App, Popup};
use crate::error::Result;
use crate::tui::popup::Outcome;

impl App {
    pub(super) fn act_on(&mut self, outcome: Outcome<Self>) -> Result<()> {
        self.broken.take_if(|_| !matches!(outcome, Outcome::Open(_)));
        match outcome {
            Outcome::Open(popup) => self.show(popup),
            Outcome::Closed => {}
            Outcome::Chosen(callback) => return callback(self),
            Outcome::Answered(question, answer) => match self.answer(&question, &answer) {
                Ok(()) => self.asked = self.busy_with().is_some().then_some(question),
                Err(error) => self.show(question.refused(&error)),
            },
        }
        Ok(())
    }

    /// Passes the answer to the question. An accepted answer is remembered, so that the up arrow
    /// can recall it.
    pub(super) fn answer(&mut self, question: &Popup, answer: &str) -> Result<()> {
        question.answer_with(answer, self)?;
        if let Some(topic) = question.topic() {
            self.answers.add(topic, answer);
        }
        Ok(())
    }
}
