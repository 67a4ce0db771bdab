//! A recursive-descent parser, which turns tokens into the syntax tree.

mod domains;
mod expressions;
mod indentation;
mod statements;

pub use domains::{DomainSyntax, Holder, ItemsSyntax, domain};

use std::ops::Range;

use super::advice::{self, Advice};
use super::lexer::{Token, tokens};
use super::syntax::{ActionSyntax, Form, Syntax};
use crate::error::{Error, Result, Span};
use indentation::Nesting;

/// The maximum height of a tree. Every pass over a tree is recursive, so this limit protects the
/// stack.
pub const MAX_DEPTH: usize = 200;
/// The maximum number of parameters of a definition. Each parameter adds a level to the tree when
/// the definition is expanded.
const MAX_PARAMETERS: usize = 8;

pub fn expression(source: &Span) -> Result<Syntax> {
    Parser::whole(source, Parser::comprehension)
}

pub fn action(source: &Span) -> Result<ActionSyntax> {
    Parser::whole(source, |parser| {
        let guard = parser.choice()?;
        parser.expect("->").map_err(|error| match parser.peek() {
            Token::Word("if" | "for") => error,
            _ => error.help("an action is `LABEL: GUARD -> STATEMENTS`"),
        })?;
        let body = parser.statements()?;
        if parser.peek() != Token::End {
            return Err(parser.after_statement("`;` or the end"));
        }
        let warnings = parser.nesting.warnings(&parser.source, &parser.tokens);
        Ok(ActionSyntax { guard, body, warnings })
    })
}

/// Parses the name and the parameters of a definition, such as `token` or `closer(q)`.
pub fn signature(source: &Span) -> Result<(Span, Vec<Span>)> {
    Parser::whole(source, |parser| {
        let name = parser.name()?;
        let parameters = if parser.eat("(") { parser.until(")", Parser::name)? } else { vec![] };
        if let Some(extra) = parameters.get(MAX_PARAMETERS) {
            return Err(extra
                .error(format!("this passes the limit of {MAX_PARAMETERS} parameters"))
                .help("use fewer parameters"));
        }
        let is_repeat = |at: &usize| {
            parameters[..*at].iter().any(|known| known.text() == parameters[*at].text())
        };
        match (0..parameters.len()).find(is_repeat) {
            Some(at) => Err(parameters[at]
                .error("two parameters have this name")
                .help("rename one of them")),
            None => Ok((name, parameters)),
        }
    })
}

pub fn too_deep(span: &Span) -> Error {
    span.error(format!("this expression nests more than {MAX_DEPTH} levels deep, the limit"))
        .help("flatten it; `sum([a, b, c])` replaces a long chain of `+`")
}

struct Parser {
    source: Span,
    tokens: Vec<(Token, Span)>,
    at: usize,
    depth: usize,
    nesting: Nesting,
    is_domain: bool,
}

type Rule<T> = fn(&mut Parser) -> Result<T>;

impl Parser {
    /// Parses all of `source` with `rule`. Text that is left over is an error.
    fn whole<T>(source: &Span, rule: Rule<T>) -> Result<T> {
        let mut parser = Self {
            source: source.clone(),
            tokens: tokens(source)?,
            at: 0,
            depth: 0,
            nesting: Nesting::default(),
            is_domain: false,
        };
        let parsed = rule(&mut parser).and_then(|parsed| match parser.peek() {
            Token::End => Ok(parsed),
            _ => Err(parser.unexpected("an operator or the end")),
        });
        parsed.map_err(|error| parser.foreign_notation().unwrap_or(error))
    }

    /// If the parser has stopped at the notation of a paper or of another language, returns the
    /// error that gives the spelling to use here.
    fn foreign_notation(&self) -> Option<Error> {
        let text = self.source.text();
        let current = self.bytes_of(self.at);
        let previous = self.at.checked_sub(1).map_or(0..0, |at| self.bytes_of(at));
        let in_domain = self.is_domain.then(|| advice::in_domain(text, current.start)).flatten();
        let is_unknown = self.peek() == Token::Unknown;
        let Advice { range, help } = in_domain
            .or_else(|| advice::at_token(text, previous, current.clone()))
            .or_else(|| is_unknown.then(|| advice::for_character(text, current)))?;
        let found = self.source.part(range);
        Some(found.error(format!("`{}` has no meaning here", found.text())).help(help))
    }

    /// Returns the position of a token in the source.
    fn bytes_of(&self, token: usize) -> Range<usize> {
        let (_, span) = &self.tokens[token];
        let end = self.source.to(span).text().len();
        end - span.text().len()..end
    }

    fn peek(&self) -> Token {
        self.tokens[self.at].0
    }

    fn here(&self) -> Span {
        self.tokens[self.at].1.clone()
    }

    /// Consumes the next token if it is `word`, and returns whether it was.
    fn eat(&mut self, word: &'static str) -> bool {
        let found = self.peek() == Token::Word(word);
        self.at += usize::from(found);
        found
    }

    /// Like `eat`, for a word that is not reserved, such as `do`. Such a word has its special
    /// meaning only where a name would be a syntax error.
    fn eat_name(&mut self, word: &str) -> bool {
        let found = self.peek() == Token::Name && self.here().text() == word;
        self.at += usize::from(found);
        found
    }

    fn eat_one_of<T: Copy>(&mut self, table: &[(&'static str, T)]) -> Option<T> {
        table.iter().find(|(word, _)| self.eat(word)).map(|(_, meaning)| *meaning)
    }

    fn expect(&mut self, word: &'static str) -> Result<()> {
        if self.eat(word) { Ok(()) } else { Err(self.unexpected(&format!("`{word}`"))) }
    }

    fn unexpected(&self, wanted: &str) -> Error {
        let here = self.here();
        let error = here.error(format!("expected {wanted}, found `{}`", here.text()));
        match self.peek() {
            Token::End => here.error(format!("expected {wanted}, but the text ends here")),
            Token::Word(":=") => {
                error.help("`==` compares; `;` separates statements, which run in order")
            }
            Token::Word("->") => {
                error.help("`->` stands once, after the guard; an implication is `P implies Q`")
            }
            Token::Word(")") if wanted == "`]`" => {
                error.help("a range includes both its ends, so `[A, B)` is written `A..B - 1`")
            }
            Token::Word("if") => error.help("a choice is written `if C then A else B`"),
            Token::Word("for") => error.help("put `ITEM for x in COLLECTION` in parentheses"),
            _ => error,
        }
    }

    fn name(&mut self) -> Result<Span> {
        if self.peek() != Token::Name {
            return Err(self.unexpected("a name"));
        }
        self.at += 1;
        Ok(self.tokens[self.at - 1].1.clone())
    }

    /// Returns a node of the tree that spans the tokens from `start` to the last one consumed.
    fn node(&self, start: &Span, form: Form) -> Syntax {
        Syntax { form, span: self.since(start), warning: None }
    }

    /// Returns the text from `start` to the last token that was consumed.
    fn since(&self, start: &Span) -> Span {
        start.to(&self.tokens[self.at - 1].1)
    }

    fn descend(&mut self) -> Result<()> {
        self.depth += 1;
        if self.depth > MAX_DEPTH { Err(too_deep(&self.here())) } else { Ok(()) }
    }

    /// Runs `rule`, and then restores the nesting depth.
    fn scoped<T>(&mut self, rule: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let depth = self.depth;
        let parsed = rule(self);
        self.depth = depth;
        parsed
    }

    fn nested<T>(&mut self, rule: Rule<T>) -> Result<T> {
        self.scoped(|parser| parser.descend().and_then(|()| rule(parser)))
    }

    /// Parses items separated by commas, up to and including `closer`.
    fn until<T>(&mut self, closer: &'static str, rule: Rule<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while !self.eat(closer) {
            items.push(self.nested(rule)?);
            if !self.eat(",") {
                self.expect(closer)?;
                break;
            }
        }
        Ok(items)
    }
}
