//! Collects the errors of one input, so that they are reported together.

use std::collections::HashSet;

use super::{Error, Result};
use crate::sort;

const MAX_REPORTED: usize = 12;

#[derive(Default)]
pub struct Errors {
    found: Vec<Error>,
    /// The names whose declarations failed. An error about one of them is only a consequence.
    undeclared: HashSet<String>,
    /// Whether further errors are passed over.
    is_closed: bool,
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').filter(|word| !word.is_empty())
}

impl Errors {
    /// Returns the value of `result`, or else keeps its errors. An error is left out if it repeats
    /// an earlier error, or follows from one.
    pub fn note<T>(&mut self, result: Result<T>) -> Option<T> {
        result.map_err(|error| self.add(error)).ok()
    }

    fn add(&mut self, mut error: Error) {
        let others = std::mem::take(&mut error.0.others);
        let marked = error.marked_text().unwrap_or_default();
        let follows = self.undeclared.contains(marked.rsplit('.').next().unwrap_or(marked));
        let repeats = |known: &Error| {
            let places = known.0.span.as_ref().zip(error.0.span.as_ref());
            places.map_or(known.0.message == error.0.message, |(known, new)| known.is_same(new))
        };
        let is_new = !(self.is_closed || follows || self.found.iter().any(repeats));
        if is_new && self.found.len() == MAX_REPORTED {
            self.found.push(Error::new("there are more errors than these"));
            self.close();
        } else if is_new || self.found.is_empty() {
            self.found.push(error);
        }
        others.into_iter().for_each(|other| self.add(other));
    }

    /// Notes that the names in `text` could not be declared.
    pub fn excuse(&mut self, text: &str) {
        self.undeclared.extend(words(text).map(str::to_owned));
    }

    /// Passes over all further errors, because they would only be consequences.
    pub fn close(&mut self) {
        self.is_closed = true;
    }

    pub fn is_empty(&self) -> bool {
        self.found.is_empty()
    }

    /// Returns the error on the earliest line, which carries the others, or else the result of the last step.
    pub fn finish<T>(mut self, last: Result<T>) -> Result<T> {
        if self.is_empty() {
            return last;
        }
        self.note(last);
        let line = |error: &Error| error.0.span.as_ref().map_or(usize::MAX, |it| it.place().line);
        sort::by_key(&mut self.found, line);
        let mut first = self.found.remove(0);
        first.0.others = self.found;
        Err(first)
    }

    /// Returns the values of all `results`, or else all of their errors.
    pub fn all<T>(results: impl IntoIterator<Item = Result<T>>) -> Result<Vec<T>> {
        let mut errors = Self::default();
        let values = results.into_iter().filter_map(|result| errors.note(result)).collect();
        errors.finish(Ok(values))
    }
}
