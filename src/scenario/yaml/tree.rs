//! A YAML tree whose every node can say where it stands in its file.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;
use std::vec::IntoIter;

use super::blanks::with_ordinary_blanks;
use super::emit;
use super::faults::explain;
use super::parse::{self, Cause, Failure, Raw};
use super::ranges::{is_line_break, ranges, repeated_anchor};
use crate::error::{Error, Errors, Origin, Place, Result, Span};
use crate::lang::advice;
use crate::text::suggest;

#[derive(Debug)]
struct Document {
    name: String,
    text: String,
}

#[derive(Clone, Debug)]
struct Position {
    document: Arc<Document>,
    /// The node's bytes in the text of the document. See `ranges::ranges`.
    range: Range<u32>,
}

#[derive(Clone, Debug)]
pub struct Yaml {
    pub content: Content,
    position: Position,
}

#[derive(Clone, Debug)]
pub enum Content {
    /// A null, with its spelling: the empty string, `null` or `~`.
    Null(String),
    Text(String),
    List(Vec<Yaml>),
    Map(Vec<(Yaml, Yaml)>),
}

impl Position {
    fn range(&self) -> Range<usize> {
        self.range.start as usize..self.range.end as usize
    }

    /// Returns the offset at which the node's value begins: after a quote, or on the line below `|`
    /// or `>`.
    fn start_of_value(&self) -> usize {
        let written = &self.document.text[self.range()];
        self.range().start
            + match written.chars().next() {
                Some('"' | '\'') => 1,
                Some('|' | '>') => written.find(is_line_break).unwrap_or(0),
                _ => 0,
            }
    }
}

impl Origin for Position {
    fn layout(&self) -> Option<&str> {
        let text = &self.document.text;
        let written = &text[self.range()];
        let has_escapes = written.starts_with('"') && written.contains('\\');
        if has_escapes || !written.contains(is_line_break) {
            return None;
        }
        let line_start = text[..self.range().start].rfind(['\n', '\r']).map_or(0, |at| at + 1);
        let closing_quote = usize::from(written.starts_with(['"', '\'']));
        text.get(line_start..self.range().end - closing_quote)
    }

    /// Quotes, folding and indentation make a scalar differ from its text in the file, so the two
    /// are lined up by their visible characters.
    fn locate(&self, scalar: &str, range: Range<usize>) -> Place {
        let Document { name, text } = &*self.document;
        let mut at = self.start_of_value();
        let mut found = None::<Range<usize>>;
        for (index, wanted) in
            scalar[..range.end].char_indices().filter(|(_, c)| !c.is_whitespace())
        {
            let Some(skipped) = text[at..].find(wanted) else { break };
            at += skipped + wanted.len_utf8();
            if index >= range.start {
                found.get_or_insert(at - wanted.len_utf8()..at).end = at;
            }
        }
        Place::within(name, text, found.unwrap_or(at..at))
    }
}

impl Yaml {
    /// Parses `text`. Error messages use `name` as the file name.
    pub fn parse(name: &str, text: &str) -> Result<Self> {
        let mended = with_ordinary_blanks(text);
        let ((raw, ranges), text) = match with_ranges(&mended) {
            Ok(parsed) => (parsed, &*mended),
            // Replacing a no-break space after a colon can break a description, so try the original
            // text too.
            Err(failure) => match (mended != text).then(|| with_ranges(text)) {
                Some(Ok(parsed)) => (parsed, text),
                _ => return Err(explain(failure, name, &mended)),
            },
        };
        let document = Arc::new(Document { name: name.to_owned(), text: text.to_owned() });
        Self::adopt(raw, &document, &mut ranges.into_iter())
    }

    /// Reads the value of a flag. A value in braces is parsed as a mapping, and any other value is
    /// taken literally.
    pub fn of_flag(flag: &str, text: &str) -> Result<Self> {
        Self::parse(flag, &if text.starts_with('{') { text.to_owned() } else { emit::line(text) })
    }

    fn adopt(
        raw: Raw,
        document: &Arc<Document>,
        ranges: &mut IntoIter<Range<u32>>,
    ) -> Result<Self> {
        let range = ranges.next().unwrap_or_default();
        let position = Position { document: Arc::clone(document), range };
        let mut adopt_all = |items: Vec<Raw>| -> Result<Vec<Self>> {
            items.into_iter().map(|item| Self::adopt(item, document, ranges)).collect()
        };
        let content = match raw {
            Raw::Scalar(text, true) => Content::Null(text),
            Raw::Scalar(text, false) => Content::Text(text),
            Raw::List(items) => Content::List(adopt_all(items)?),
            Raw::Map(items) => {
                let mut items = adopt_all(items)?.into_iter();
                Content::Map(merged(
                    std::iter::from_fn(|| items.next().zip(items.next())).collect(),
                )?)
            }
        };
        Ok(Self { content, position })
    }

    /// Returns the bytes of this scalar in the text that was parsed, with its quotes or its `|` or
    /// `>`. For a collection, the range is empty and marks the start.
    pub(in crate::scenario) fn range(&self) -> Range<usize> {
        self.position.range()
    }

    /// Returns the text that was parsed. It differs from the given text only where ordinary spaces
    /// have replaced no-break spaces.
    pub(in crate::scenario) fn parsed_text(&self) -> &str {
        &self.position.document.text
    }

    /// Returns the name of the file, the bundled scenario or the flag that this node stands in.
    pub fn file_name(&self) -> &str {
        &self.position.document.name
    }

    /// Returns a scalar that stands in no file. Errors in it are reported under `name`.
    pub fn of_text(name: &str, text: &str) -> Self {
        let document = Arc::new(Document { name: name.to_owned(), text: text.to_owned() });
        let position = Position { document, range: 0..text.len() as u32 };
        Self { content: Content::Text(text.to_owned()), position }
    }

    /// Returns this mapping with `value` under `key`, or without `key` if there is no value.
    pub fn with_entry(self, key: &str, value: Option<Self>) -> Self {
        match value {
            Some(value) => self.with(&Self::of_text(key, key), value),
            None => self.without(&[key]),
        }
    }

    /// Returns a mapping with these entries, which stands where this node does.
    pub fn mapping(&self, entries: Vec<(Self, Self)>) -> Self {
        Self { content: Content::Map(entries), position: self.position.clone() }
    }

    pub fn is_null(&self) -> bool {
        matches!(self.content, Content::Null(_))
    }

    /// Returns the text of a scalar, including a null.
    pub fn as_text(&self) -> Option<&str> {
        match &self.content {
            Content::Null(text) | Content::Text(text) => Some(text),
            Content::List(_) | Content::Map(_) => None,
        }
    }

    pub fn span(&self) -> Span {
        Span::new(self.as_text().unwrap_or_default(), self.position.clone())
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        self.span().error(message)
    }

    /// Attaches this node's place to an error that has no place yet.
    pub fn blame<T>(&self, result: Result<T>) -> Result<T> {
        result.map_err(|error| error.at(&self.span()))
    }

    pub fn expected(&self, wanted: &str) -> Error {
        let found = match &self.content {
            Content::Null(_) => "nothing".to_owned(),
            Content::Text(text) => format!("`{text}`"),
            Content::List(_) => "a list".to_owned(),
            Content::Map(_) => "a mapping".to_owned(),
        };
        self.error(format!("expected {wanted}, found {found}"))
    }

    pub fn text(&self) -> Result<&str> {
        self.as_text().ok_or_else(|| {
            self.expected("a single value").help("put text with `: ` or `[` in quotes")
        })
    }

    /// Returns the text of an expression. If YAML parsed the expression's brackets as a list, the
    /// text is put together again.
    pub fn expression(&self) -> Result<Span> {
        match &self.content {
            Content::Null(text) if text.is_empty() => Err(self
                .expected("an expression")
                .help("write the expression after the colon; ` #` starts a comment")),
            Content::List(items) => {
                let items = items.iter().map(|item| Ok(item.expression()?.text().to_owned()));
                let text = format!("[{}]", items.collect::<Result<Vec<_>>>()?.join(", "));
                Ok(Span::new(text, self.position.clone()))
            }
            Content::Map(entries) => {
                Err(self.expected("an expression").help(self.instead_of_mapping(entries)))
            }
            _ => Ok(self.span()),
        }
    }

    /// Returns whether this mapping is rather a formula that YAML has split at a colon, such as
    /// `forall p in nodes: p.x == 0`, or a set in braces.
    pub fn is_formula_with_colon(&self) -> bool {
        let Content::Map(entries) = &self.content else { return false };
        let [(name, value)] = &entries[..] else { return false };
        let name = name.as_text().unwrap_or_default();
        let binds = name.contains(" in ") || name.contains('∈') || name.starts_with(['∀', '∃']);
        let reads_bound_name = name.split(|c: char| !c.is_alphanumeric()).any(|word| {
            word.len() == 1
                && value.as_text().is_some_and(|text| {
                    text.contains(&format!("{word}.")) && !text.contains(&format!("for {word} in"))
                })
        });
        value.as_text() == Some("") || binds && reads_bound_name
    }

    /// Returns the advice for an expression that YAML has read as a mapping with these `entries`.
    fn instead_of_mapping(&self, entries: &[(Self, Self)]) -> String {
        let rest = &self.position.document.text[self.range().start..];
        let has_no_values = entries.iter().all(|(_, value)| value.as_text() == Some(""));
        if rest.starts_with('{') && (has_no_values || advice::is_set_builder(rest)) {
            return advice::for_braces(rest);
        }
        advice::for_formula(rest.lines().next().unwrap_or_default()).unwrap_or_else(|| {
            "YAML reads `: ` as the start of a mapping; an expression has no colon, except in `:=`"
                .to_owned()
        })
    }

    pub fn boolean(&self) -> Result<bool> {
        match self.text()?.to_lowercase().as_str() {
            "true" | "yes" | "on" => Ok(true),
            "false" | "no" | "off" => Ok(false),
            _ => Err(self.expected("a boolean").help("write `true` or `false`")),
        }
    }

    pub fn number<T: std::str::FromStr>(&self) -> Result<T> {
        let wrong =
            |_| self.expected("a whole number").help("write a number that is 0 or more, in digits");
        self.text()?.parse().map_err(wrong)
    }

    pub fn list(&self) -> Result<&[Self]> {
        match &self.content {
            Content::List(items) => Ok(items),
            Content::Null(_) => Ok(&[]),
            _ => Err(self.expected("a list").help("write `[a, b]`, or one `- item` on each line")),
        }
    }

    pub fn entries(&self) -> Result<&[(Self, Self)]> {
        match &self.content {
            Content::Map(entries) => Ok(entries),
            Content::Null(_) => Ok(&[]),
            _ => Err(self
                .expected("a mapping")
                .help("write one `name: value` on each line, with a blank after the colon")),
        }
    }

    /// Returns the value under a key of a mapping, unless it is absent or null.
    pub fn get(&self, key: &str) -> Option<&Self> {
        let entries = self.entries().ok()?;
        let (_, value) = entries.iter().find(|(known, _)| known.as_text() == Some(key))?;
        (!value.is_null()).then_some(value)
    }

    pub fn require(&self, key: &str) -> Result<&Self> {
        self.get(key).ok_or_else(|| {
            self.error(format!("`{key}` is missing")).help(format!("add `{key}: …` here"))
        })
    }

    /// Returns the entries of the mapping under `key`. The result is empty if the key is absent.
    pub fn entries_of(&self, key: &str) -> Result<&[(Self, Self)]> {
        self.get(key).map_or(Ok(&[]), Self::entries)
    }

    /// Returns the items of the list under `key`. The result is empty if the key is absent.
    pub fn list_of(&self, key: &str) -> Result<&[Self]> {
        self.get(key).map_or(Ok(&[]), Self::list)
    }

    /// Returns an error unless this is a mapping whose keys are all in `known`.
    pub fn allow_keys(&self, known: &[&str]) -> Result<()> {
        let allowed = |(key, _): &(Self, Self)| {
            let name = key.text()?;
            // As in Compose files, `x-` keys are there to hold anchors.
            match known.contains(&name) || name.starts_with("x-") {
                true => Ok(()),
                false => Err(key.error(format!("unknown key `{name}`")).help(suggest(name, known))),
            }
        };
        Errors::all(self.entries()?.iter().map(allowed)).map(drop)
    }

    /// Returns this mapping with `key` set to `value`.
    pub fn with(mut self, key: &Self, value: Self) -> Self {
        if let Content::Map(entries) = &mut self.content {
            match entries.iter_mut().find(|(known, _)| known.as_text() == key.as_text()) {
                Some((_, known)) => *known = value,
                None => entries.push((key.clone(), value)),
            }
        }
        self
    }

    /// Returns this mapping without `keys`.
    pub fn without(mut self, keys: &[impl AsRef<str>]) -> Self {
        if let Content::Map(entries) = &mut self.content {
            entries.retain(|(key, _)| keys.iter().all(|it| key.as_text() != Some(it.as_ref())));
        }
        self
    }
}

/// Parses `text`, and finds the range of each node.
fn with_ranges(text: &str) -> Result<(Raw, Vec<Range<u32>>), Failure> {
    let raw = parse::parse(text).map_err(|failure| match failure.cause {
        Cause::Nesting | Cause::Aliases => repeated_anchor(text).unwrap_or(failure),
        _ => failure,
    })?;
    ranges(text, &raw).map(|ranges| (raw, ranges))
}

/// Rejects repeated keys and applies `<<` merges. A mapping's own keys override merged keys.
fn merged(entries: Vec<(Yaml, Yaml)>) -> Result<Vec<(Yaml, Yaml)>> {
    let mut seen = HashMap::new();
    for (key, _) in &entries {
        if let Some(first) = seen.insert(key.text()?, key) {
            let Position { document, .. } = &first.position;
            let line = 1 + document.text[..first.position.range().start].matches('\n').count();
            let message =
                format!("the key `{}` is repeated; it first stands on line {line}", key.text()?);
            return Err(key.error(message).help("remove or rename one of the two"));
        }
    }
    if !seen.contains_key("<<") {
        return Ok(entries);
    }
    let mut taken: HashSet<String> = seen.into_keys().map(str::to_owned).collect();
    let mut all = Vec::new();
    for (key, value) in entries {
        if key.as_text() != Some("<<") {
            all.push((key, value));
            continue;
        }
        for source in value.list().unwrap_or(std::slice::from_ref(&value)) {
            for (key, value) in source.entries()? {
                if taken.insert(key.text()?.to_owned()) {
                    all.push((key.clone(), value.clone()));
                }
            }
        }
    }
    Ok(all)
}
