//! Splits text into tokens. All accepted spellings of an operator become the same token.

use crate::error::{Result, Span};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token {
    Name,
    Integer(i64),
    Decimal,
    /// A keyword or operator, in its plain spelling.
    Word(&'static str),
    /// A character that the language does not use. No rule of the grammar accepts it.
    Unknown,
    End,
}

/// Each accepted spelling of an operator, with its plain spelling. The lexer takes the first match,
/// so a longer spelling must come before its prefixes.
#[rustfmt::skip]
const OPERATORS: &[(&str, &str)] = &[
    (":=", ":="), ("->", "->"), ("==>", "=>"), ("=>", "=>"), ("==", "=="), ("!=", "!="), ("<=", "<="), (">=", ">="),
    ("...", ".."), ("..", ".."), ("&&", "and"), ("||", "or"), ("!", "not"), ("=", "=="), ("<", "<"), (">", ">"),
    ("+", "+"), ("-", "-"), ("*", "*"), ("/", "/"), ("%", "%"), ("(", "("), (")", ")"),
    ("[", "["), ("]", "]"), (",", ","), (";", ";"), (".", "."),
    ("∧", "and"), ("∨", "or"), ("¬", "not"), ("≠", "!="), ("≤", "<="), ("≥", ">="), ("→", "->"),
    ("←", ":="), ("⊥", "none"), ("⟂", "none"), ("∈", "in"), ("∉", "∉"), ("∅", "∅"), ("−", "-"),
    ("×", "*"), ("⩽", "<="), ("⩾", ">="), ("⟶", "->"), ("⟵", ":="), ("≔", ":="), ("…", ".."),
    ("^", "^"), ("⇒", "=>"), ("⟹", "=>"),
];

#[rustfmt::skip]
const KEYWORDS: &[(&str, &str)] = &[
    ("if", "if"), ("then", "then"), ("else", "else"), ("or", "or"), ("and", "and"), ("not", "not"),
    ("in", "in"), ("for", "for"), ("skip", "skip"), ("mod", "%"),
    ("true", "true"), ("True", "true"), ("TRUE", "true"),
    ("false", "false"), ("False", "false"), ("FALSE", "false"),
    ("none", "none"), ("None", "none"), ("null", "none"),
];

const MAX_TOKENS: usize = 300_000;

fn starts_name(c: char) -> bool {
    c.is_alphabetic() || c == '_'
}

fn continues_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_'
}

pub fn is_name(text: &str) -> bool {
    text.starts_with(starts_name) && text.chars().all(continues_name)
}

/// Returns the plain spelling of `text` if it is a reserved word.
pub fn keyword(text: &str) -> Option<&'static str> {
    KEYWORDS.iter().find(|(spelling, _)| *spelling == text).map(|(_, word)| *word)
}

/// Returns the tokens of `source` with their places. The last token is always `Token::End`.
pub fn tokens(source: &Span) -> Result<Vec<(Token, Span)>> {
    let text = source.text();
    let mut tokens = Vec::new();
    let mut at = 0;
    while let Some(first) = text[at..].chars().next() {
        if first.is_whitespace() {
            at += first.len_utf8();
            continue;
        }
        let (token, length) = next_token(&source.part(at..text.len()), first)?;
        let span = source.part(at..at + length);
        if tokens.len() == MAX_TOKENS {
            let message = format!("this expression passes the limit of {MAX_TOKENS} tokens");
            return Err(span.error(message).help("give long tables of values as `inputs`"));
        }
        tokens.push((token, span));
        at += length;
    }
    let end = text.trim_end().len();
    tokens.push((Token::End, source.part(end..end)));
    Ok(tokens)
}

/// Returns the token at the start of `rest`, and its length in bytes.
fn next_token(rest: &Span, first: char) -> Result<(Token, usize)> {
    let text = rest.text();
    if first.is_ascii_digit() {
        return number(rest);
    }
    if starts_name(first) {
        let length = text.find(|c| !continues_name(c)).unwrap_or(text.len());
        return Ok((keyword(&text[..length]).map_or(Token::Name, Token::Word), length));
    }
    match OPERATORS.iter().find(|(spelling, _)| text.starts_with(spelling)) {
        Some((spelling, word)) => Ok((Token::Word(word), spelling.len())),
        None => Ok((Token::Unknown, first.len_utf8())),
    }
}

fn number(rest: &Span) -> Result<(Token, usize)> {
    let text = rest.text();
    let digits = |from: usize| from + text[from..].bytes().take_while(u8::is_ascii_digit).count();
    let whole = digits(0);
    let has_fraction = text[whole..].starts_with('.') && digits(whole + 1) > whole + 1;
    let mut length = if has_fraction { digits(whole + 1) } else { whole };
    if text[length..].starts_with("e-") && digits(length + 2) > length + 2 {
        length = digits(length + 2);
    }
    let token = match length == whole {
        true => text[..length].parse().ok().map(Token::Integer),
        false => Some(Token::Decimal),
    };
    let too_large = || {
        let help = format!("the largest is {}", i64::MAX);
        rest.part(0..length).error("this number does not fit in 64 bits").help(help)
    };
    Ok((token.ok_or_else(too_large)?, length))
}
