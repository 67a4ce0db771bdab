//! Finds where each node of a parsed tree stands in the text.
//!
//! serde_yaml gives no positions. Once it has accepted the text, though, the tree says what comes
//! next, so one pass over the text can skip the punctuation and measure each scalar.

use std::collections::HashMap;
use std::mem;
use std::ops::Range;

use super::parse::{Cause, Failure, Raw};

/// Returns the byte range of each node of `tree`, in reading order. A scalar's range includes its
/// quotes or its `|` or `>`, but not its anchor or tag. A collection's range is empty, and marks
/// where the collection starts. The nodes of an alias get the ranges of the anchored nodes.
///
/// Fails if serde_yaml has given an alias the wrong value.
pub fn ranges(text: &str, tree: &Raw) -> Result<Vec<Range<u32>>, Failure> {
    let mut scanner = Scanner { text, ..Scanner::default() };
    scanner.skip_document_start();
    scanner.node(tree, false);
    match scanner.anchors.misread() {
        Some(failure) => Err(failure),
        None => Ok(scanner.ranges),
    }
}

/// Returns the failure for the first anchor that seems to be defined twice. It explains why
/// serde_yaml has found an endless tree, and goes by the text alone because there is no tree.
pub fn repeated_anchor(text: &str) -> Option<Failure> {
    let mut anchors = Anchors::default();
    for (at, _) in text.match_indices('&') {
        let name = anchor_name(&text[at + 1..]);
        if !name.is_empty() {
            anchors.define(name, at, false);
        }
    }
    anchors.first_repeat.map(repeat_failure)
}

fn repeat_failure((name, offset): (&str, usize)) -> Failure {
    Failure { cause: Cause::RepeatedAnchor(name.to_owned()), offset }
}

fn anchor_name(text: &str) -> &str {
    let is_allowed = |c: char| c.is_ascii_alphanumeric() || c == '_' || c == '-';
    &text[..text.len() - text.trim_start_matches(is_allowed).len()]
}

pub fn is_line_break(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

fn is_blank(c: char) -> bool {
    c == ' ' || c == '\t' || is_line_break(c)
}

#[derive(Clone, Copy)]
struct Anchor {
    offset: usize,
    in_brackets: bool,
    /// The number under which serde_yaml keeps the anchor.
    number: usize,
}

/// The anchors of a document.
///
/// serde_yaml numbers an anchor by the count of different names before it. So in `&a … &a … &b`, the
/// second `&a` and `&b` both get the number 1, and `*a` is given the value of `&b`.
#[derive(Default)]
struct Anchors<'a> {
    by_name: HashMap<&'a str, Vec<Anchor>>,
    /// For each number, the offset of the last anchor that got it.
    last_with_number: HashMap<usize, usize>,
    /// The anchor that each alias refers to, with its name.
    used: Vec<(&'a str, Anchor)>,
    first_repeat: Option<(&'a str, usize)>,
}

impl<'a> Anchors<'a> {
    fn define(&mut self, name: &'a str, offset: usize, in_brackets: bool) {
        let number = self.by_name.len();
        self.last_with_number.insert(number, offset);
        let definitions = self.by_name.entry(name).or_default();
        if !definitions.is_empty() {
            self.first_repeat.get_or_insert((name, offset));
        }
        definitions.push(Anchor { offset, in_brackets, number });
    }

    /// Returns the latest anchor with this name before `offset`.
    fn find(&self, name: &str, offset: usize) -> Option<Anchor> {
        let definitions = self.by_name.get(name)?;
        definitions[..definitions.partition_point(|it| it.offset < offset)].last().copied()
    }

    /// Returns the failure for the first alias whose anchor has lost its number to a later anchor.
    fn misread(&self) -> Option<Failure> {
        let is_replaced = |it: &Anchor| self.last_with_number.get(&it.number) != Some(&it.offset);
        let (name, anchor) = self.used.iter().find(|(_, anchor)| is_replaced(anchor))?;
        Some(repeat_failure((name, anchor.offset)))
    }
}

#[derive(Default)]
struct Scanner<'a> {
    text: &'a str,
    at: usize,
    /// Whether the scanner is inside `[…]` or `{…}`.
    in_brackets: bool,
    /// Whether the scanner is reading an anchored node again, for an alias.
    in_alias: bool,
    anchors: Anchors<'a>,
    ranges: Vec<Range<u32>>,
}

impl<'a> Scanner<'a> {
    fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    fn skip_while(&mut self, is_skipped: impl Fn(char) -> bool) {
        self.at = self.text.len() - self.rest().trim_start_matches(is_skipped).len();
    }

    /// Skips blanks and comments.
    fn skip_space(&mut self) {
        loop {
            self.skip_while(|c| is_blank(c) || c == '\u{feff}');
            if !self.rest().starts_with('#') {
                return;
            }
            self.skip_while(|c| !is_line_break(c));
        }
    }

    fn skip_document_start(&mut self) {
        self.skip_space();
        while self.rest().starts_with('%') {
            self.skip_while(|c| !is_line_break(c));
            self.skip_space();
        }
        self.eat_indicator("---");
    }

    /// Consumes `mark` if it comes next. Otherwise the scanner stays where it is.
    fn eat(&mut self, mark: &str, is_followed_well: impl Fn(&str) -> bool) -> bool {
        let before = self.at;
        self.skip_space();
        let found = self.rest().strip_prefix(mark).is_some_and(is_followed_well);
        self.at = if found { self.at + mark.len() } else { before };
        found
    }

    fn eat_punctuation(&mut self, mark: &str) -> bool {
        self.eat(mark, |_| true)
    }

    /// Consumes a mark such as `-` or `:`. Outside brackets it counts only before a blank, because
    /// it can also begin a scalar.
    fn eat_indicator(&mut self, mark: &str) -> bool {
        let in_brackets = self.in_brackets;
        self.eat(mark, |after| in_brackets || after.chars().next().is_none_or(is_blank))
    }

    /// Skips anchors and tags, and the space around them.
    fn skip_properties(&mut self) {
        loop {
            self.skip_space();
            if let Some(after) = self.rest().strip_prefix('&') {
                let name = anchor_name(after);
                if !self.in_alias {
                    self.anchors.define(name, self.at, self.in_brackets);
                }
                self.at += 1 + name.len();
            } else if self.rest().starts_with('!') {
                let ends_at_comma = self.in_brackets && !self.rest().starts_with("!<");
                self.skip_while(|c| !(is_blank(c) || ends_at_comma && c == ','));
            } else {
                return;
            }
        }
    }

    /// Scans `node`. `is_key` says whether it is the key of a mapping.
    fn node(&mut self, node: &Raw, is_key: bool) {
        let before = self.at;
        self.skip_properties();
        if !self.alias(node, is_key) {
            self.content(node, before);
        }
    }

    /// Scans `node` after its anchor and its tag. An empty value is placed at `before`.
    fn content(&mut self, node: &Raw, before: usize) {
        let start = self.at;
        match node {
            // What follows an empty value belongs to the next key.
            Raw::Scalar(text, true) if text.is_empty() => self.push(before..before),
            Raw::Scalar(text, _) => {
                self.scalar(text);
                self.push(start..self.at);
            }
            Raw::List(items) => self.collection(["[", "]"], |scanner, is_bracketed| {
                for item in items {
                    if !is_bracketed {
                        scanner.eat_indicator("-");
                    }
                    scanner.node(item, false);
                    scanner.end_item(is_bracketed);
                }
            }),
            Raw::Map(items) => self.collection(["{", "}"], |scanner, is_bracketed| {
                for [key, value] in items.as_chunks().0 {
                    scanner.eat_indicator("?");
                    scanner.node(key, true);
                    match scanner.eat_indicator(":") {
                        true => scanner.node(value, false),
                        false => scanner.absent(value),
                    }
                    scanner.end_item(is_bracketed);
                }
            }),
        }
    }

    fn push(&mut self, range: Range<usize>) {
        self.ranges.push(range.start as u32..range.end as u32);
    }

    /// Gives an empty range to all the nodes of a value that is not written, as in `{a, b}`.
    fn absent(&mut self, node: &Raw) {
        self.push(self.at..self.at);
        if let Raw::List(items) | Raw::Map(items) = node {
            items.iter().for_each(|item| self.absent(item));
        }
    }

    /// Scans a collection. `items` scans its items, and is told whether they stand in `brackets`.
    fn collection(&mut self, [opener, closer]: [&str; 2], items: impl FnOnce(&mut Self, bool)) {
        self.push(self.at..self.at);
        let is_bracketed = self.eat_punctuation(opener);
        let outer = self.in_brackets;
        self.in_brackets |= is_bracketed;
        items(self, is_bracketed);
        self.in_brackets = outer;
        if is_bracketed {
            self.eat_punctuation(closer);
        }
    }

    fn end_item(&mut self, is_bracketed: bool) {
        if is_bracketed {
            self.eat_punctuation(",");
        }
    }

    /// If `node` is written as an alias, scans the anchored node in its place and returns true.
    fn alias(&mut self, node: &Raw, is_key: bool) -> bool {
        let Some(name) = self.rest().strip_prefix('*').map(anchor_name) else { return false };
        let end = self.at + 1 + name.len();
        // In `*a : b` the alias is a key, and not the mapping or the empty value before that key.
        if !is_key && self.text[end..].trim_start_matches([' ', '\t']).starts_with(':') {
            return false;
        }
        let Some(anchor) = self.anchors.find(name, self.at) else { return false };
        if !self.in_alias {
            self.anchors.used.push((name, anchor));
        }
        let in_brackets = mem::replace(&mut self.in_brackets, anchor.in_brackets);
        let in_alias = mem::replace(&mut self.in_alias, true);
        self.at = anchor.offset;
        self.skip_properties();
        self.content(node, anchor.offset);
        self.at = end;
        self.in_brackets = in_brackets;
        self.in_alias = in_alias;
        true
    }

    /// Moves past the scalar whose value is `value`.
    fn scalar(&mut self, value: &str) {
        let rest = self.rest();
        match rest.chars().next() {
            Some(quote @ ('"' | '\'')) => self.at += quoted_length(rest, quote),
            Some('|' | '>') => {
                self.skip_while(|c| "|>+-0123456789".contains(c));
                if !value.chars().all(is_blank) {
                    self.skip_while(|c| !is_line_break(c));
                    self.skip_visible(value);
                }
            }
            _ if rest.starts_with(value) => self.at += value.len(),
            _ => self.skip_visible(value),
        }
    }

    /// Moves past as many visible characters as `value` has. Folding and indentation change only
    /// the blanks of a scalar.
    fn skip_visible(&mut self, value: &str) {
        let count = value.chars().filter(|&c| !is_blank(c)).count();
        let visible = self.rest().char_indices().filter(|&(_, c)| !is_blank(c));
        self.at += visible.take(count).last().map_or(0, |(at, c)| at + c.len_utf8());
    }
}

/// Returns the length of the quoted scalar that `text` starts with, including both quotes.
fn quoted_length(text: &str, quote: char) -> usize {
    let mut characters = text.char_indices().skip(1);
    while let Some((at, c)) = characters.next() {
        let is_escape = match quote {
            '"' => c == '\\',
            _ => text[at..].starts_with("''"),
        };
        if is_escape {
            characters.next();
        } else if c == quote {
            return at + 1;
        }
    }
    text.len()
}
