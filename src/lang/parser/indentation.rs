//! Finds the statements whose indentation suggests another nesting than the one that the grammar
//! gives them. The grammar itself ignores indentation.

use crate::error::{Error, Span};
use crate::lang::lexer::Token;
use crate::lang::lints::MAX_WARNINGS;

/// What the parser records about nested statements. Every number is the index of a token.
#[derive(Default)]
pub struct Nesting {
    /// The `if` statements whose `then` branch is being parsed, within the innermost parentheses.
    pub open_ifs: Vec<usize>,
    /// The first token after the latest `then`, `else` or `do`.
    pub last_body: usize,
    successors: Vec<Successor>,
    elses: Vec<Else>,
}

/// A statement that follows an `if` or a `for` after a `;`.
struct Successor {
    header: usize,
    last_body: usize,
    next: usize,
}

/// An `else` that could also have belonged to an outer `if`.
struct Else {
    word: usize,
    own_if: usize,
    outer_ifs: Vec<usize>,
}

/// Where a token stands.
#[derive(Clone, Copy, Default)]
struct Position {
    line: usize,
    column: usize,
    /// The column of the first visible character on the line.
    indent: usize,
}

impl Position {
    fn starts_line(self) -> bool {
        self.column == self.indent
    }
}

impl Nesting {
    /// Records that the statement at `next` follows the statement at `first`.
    pub fn note_successor(&mut self, first: usize, next: usize) {
        if self.last_body > first {
            self.successors.push(Successor { header: first, last_body: self.last_body, next });
        }
    }

    pub fn note_else(&mut self, own_if: usize, word: usize) {
        if !self.open_ifs.is_empty() {
            self.elses.push(Else { word, own_if, outer_ifs: self.open_ifs.clone() });
        }
    }

    pub fn warnings(&self, source: &Span, tokens: &[(Token, Span)]) -> Vec<(Span, Error)> {
        if self.successors.is_empty() && self.elses.is_empty() {
            return Vec::new();
        }
        let at = positions(source.as_laid_out(), tokens);
        let outside = self.successors.iter().filter(|it| it.looks_inside(&at, tokens)).map(|it| {
            let word = tokens[it.header].1.text();
            let example = if word == "for" { "for q in C do (S; S)" } else { "if C then (S; S)" };
            let warning = Error::new(format!(
                "this statement is indented as a part of the `{word}`, but runs after it in any case"
            ));
            let help = format!(
                "put the statements in parentheses, as in `{example}`, or line this statement up with the `{word}`"
            );
            (tokens[it.next].1.clone(), warning.help(help))
        });
        let dangling = self.elses.iter().filter(|it| it.looks_outer(&at)).map(|it| {
            let warning = Error::new(
                "this `else` is lined up with an outer `if`, but belongs to the nearest `if`",
            );
            let help = "put the inner `if` in parentheses, as in `if C then (if D then S) else S`";
            (tokens[it.word].1.clone(), warning.help(help))
        });
        outside.chain(dangling).take(MAX_WARNINGS).collect()
    }
}

impl Successor {
    /// Returns whether the next statement is laid out as a part of the body. That holds for
    /// `y := 0` in each of these:
    ///
    /// ```text
    /// if c then x := 0;      g -> if c then       if c then
    ///   y := 0                 x := 0;              x := 0; y := 0
    ///                          y := 0
    /// ```
    fn looks_inside(&self, at: &[Position], tokens: &[(Token, Span)]) -> bool {
        let [header, body, next] = [self.header, self.last_body, self.next].map(|token| at[token]);
        let is_indented_body = tokens[self.last_body].0 != Token::Word("(")
            && body.line > header.line
            && body.column > header.indent
            && body.column != header.column;
        match next.starts_line() {
            true if next.column == header.column => false,
            true => next.column > header.column || is_indented_body && next.column >= body.column,
            false => is_indented_body && body.starts_line() && next.line == body.line,
        }
    }
}

impl Else {
    fn looks_outer(&self, at: &[Position]) -> bool {
        let word = at[self.word];
        let own = at[self.own_if];
        let is_lined_up = |outer: Position| {
            word.column == outer.column || word.column < outer.column.min(own.indent)
        };
        word.starts_line()
            && word.column != own.column
            && self.outer_ifs.iter().any(|&outer| is_lined_up(at[outer]))
    }
}

/// Returns the position of each token in `text`. The visible characters of `text` must end with
/// those of the tokens; any others, such as a YAML key, come before the first token.
fn positions(text: &str, tokens: &[(Token, Span)]) -> Vec<Position> {
    let mut visible = Vec::new();
    for (line, characters) in text.split(['\n', '\r']).enumerate() {
        let columns = characters.chars().enumerate().filter(|(_, c)| !c.is_whitespace());
        let indent = columns.clone().next().map_or(0, |(column, _)| column);
        visible.extend(columns.map(|(column, _)| Position { line, column, indent }));
    }
    let lengths = tokens.iter().map(|(_, span)| span.text().chars().count());
    let mut next = visible.len().saturating_sub(lengths.clone().sum());
    let position = |length| {
        next += length;
        visible.get(next - length).copied().unwrap_or_default()
    };
    lengths.map(position).collect()
}
