//! Splits a DOT file into tokens.

use std::borrow::Cow;
use std::ops::Range;

use crate::error::{Error, Result, Span};

#[derive(Clone, Debug, PartialEq)]
pub enum Token<'a> {
    /// A name or number without quotes, which may be a keyword.
    Bare(&'a str),
    Quoted(Cow<'a, str>),
    /// One of `{ } [ ] = ; , : +`.
    Mark(char),
    Edge {
        arrow: bool,
    },
    End,
}

pub struct Lexer<'a> {
    file: &'a Span,
    at: usize,
}

const QUOTE_IT: &str = "put a name with such characters in double quotes";

fn in_name(c: char) -> bool {
    let typographic = matches!(c, '“' | '”' | '„' | '‘' | '’' | '–' | '—');
    c.is_ascii_alphanumeric() || c == '_' || !(c.is_ascii() || c.is_whitespace() || typographic)
}

impl<'a> Lexer<'a> {
    pub fn new(file: &'a Span) -> Self {
        Self { file, at: 0 }
    }

    pub fn next(&mut self) -> Result<(Token<'a>, Range<usize>)> {
        self.skip_blanks()?;
        let rest = self.rest();
        let (token, length) = match rest.chars().next() {
            None => (Token::End, 0),
            Some(mark) if "{}[]=;,:+".contains(mark) => (Token::Mark(mark), 1),
            Some('-') if rest.starts_with("--") => (Token::Edge { arrow: false }, 2),
            Some('-') if rest.starts_with("->") => (Token::Edge { arrow: true }, 2),
            Some('"') => self.quoted()?,
            Some('<') => self.html()?,
            Some('-' | '.' | '0'..='9') => self.numeral()?,
            Some(c) if in_name(c) => self.name()?,
            Some(c @ ('“' | '”' | '„' | '‘' | '’')) => {
                let error = self.error(c.len_utf8(), "a curly quote is not a quote in DOT");
                return Err(error.help("type a straight `\"` in its place"));
            }
            Some(c @ ('–' | '—')) => {
                let error = self.error(c.len_utf8(), "a long dash is not an edge");
                return Err(error.help("type two hyphens, `--`, in its place"));
            }
            Some(c) => {
                return Err(self.error(c.len_utf8(), &format!("unexpected `{c}`")).help(QUOTE_IT));
            }
        };
        self.at += length;
        Ok((token, self.at - length..self.at))
    }

    fn rest(&self) -> &'a str {
        &self.file.text()[self.at..]
    }

    fn error(&self, length: usize, message: &str) -> Error {
        self.file.part(self.at..self.at + length).error(message)
    }

    fn skip_blanks(&mut self) -> Result<()> {
        loop {
            self.at = self.file.text().len() - self.rest().trim_start().len();
            let rest = self.rest();
            if rest.starts_with("//") || rest.starts_with('#') {
                self.at += rest.find('\n').unwrap_or(rest.len());
            } else if let Some(comment) = rest.strip_prefix("/*") {
                let unclosed =
                    || self.error(2, "this comment never ends").help("close it with `*/`");
                self.at += comment.find("*/").ok_or_else(unclosed)? + 4;
            } else {
                return Ok(());
            }
        }
    }

    fn name(&self) -> Result<(Token<'a>, usize)> {
        self.bare(self.rest().find(|c| !in_name(c)).unwrap_or(self.rest().len()))
    }

    fn numeral(&self) -> Result<(Token<'a>, usize)> {
        let rest = self.rest();
        let digits = rest.strip_prefix('-').unwrap_or(rest);
        let after = digits.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
        let number = &rest[..rest.len() - after.len()];
        if number.parse::<f64>().is_err() {
            let help =
                "an edge is `--` or `->`, and a name with such characters needs double quotes";
            return Err(self.error(number.len(), &format!("unexpected `{number}`")).help(help));
        }
        self.bare(number.len())
    }

    /// Returns an unquoted token of this `length`. Graphviz would read `1a` and `a-1` as two names
    /// each, which is never what the author meant, so they are errors here.
    fn bare(&self, length: usize) -> Result<(Token<'a>, usize)> {
        let (word, after) = self.rest().split_at(length);
        let edge = after.starts_with("--") || after.starts_with("->");
        match after.chars().next() {
            Some(c) if !edge && (in_name(c) || c == '-' || c == '.') => {
                let message = format!("`{c}` cannot follow `{word}` in a name without quotes");
                Err(self.error(length + c.len_utf8(), &message).help(QUOTE_IT))
            }
            _ => Ok((Token::Bare(word), length)),
        }
    }

    fn quoted(&self) -> Result<(Token<'a>, usize)> {
        let mut text = String::new();
        let mut characters = self.rest().char_indices().skip(1);
        while let Some((at, c)) = characters.next() {
            match c {
                '"' => return Ok((Token::Quoted(Cow::Owned(text)), at + 1)),
                '\\' => match characters.next() {
                    Some((_, escaped @ ('"' | '\\'))) => text.push(escaped),
                    Some((_, '\n')) | None => {}
                    Some((_, other)) => text.extend(['\\', other]),
                },
                c => text.push(c),
            }
        }
        Err(self.error(1, "this quote is never closed").help("end the text with a straight `\"`"))
    }

    fn html(&self) -> Result<(Token<'a>, usize)> {
        let mut depth = 0;
        for (at, bracket) in self.rest().match_indices(['<', '>']) {
            depth += if bracket == "<" { 1 } else { -1 };
            if depth == 0 {
                return Ok((Token::Quoted(Cow::Borrowed(&self.rest()[1..at])), at + 1));
            }
        }
        Err(self
            .error(1, "this `<` is never closed")
            .help("an HTML label ends with a matching `>`"))
    }
}
