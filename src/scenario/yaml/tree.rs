//! A YAML tree whose every node can say where it stands in its file.

use std::collections::{HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use super::blanks::with_ordinary_blanks;
use super::emit;
use super::faults::explain;
use super::parse::{self, Raw};
use crate::error::{Error, Origin, Place, Result, Span};
use crate::text::suggest;

#[derive(Debug)]
struct Document {
    name: String,
    text: String,
}

#[derive(Clone, Debug)]
struct Position {
    document: Arc<Document>,
    ordinal: usize,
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
    fn offset(&self) -> usize {
        let text = &self.document.text;
        let offset = parse::offset_of(text, self.ordinal);
        if text.is_char_boundary(offset) { offset } else { 0 }
    }
}

impl Origin for Position {
    /// Quotes, folding and indentation stand between a scalar and its text in the file, so the
    /// two are lined up by their visible characters.
    fn locate(&self, scalar: &str, range: Range<usize>) -> Place {
        let Document { name, text } = &*self.document;
        let start = self.offset();
        let mut at = start;
        if text[at..].starts_with('&') {
            at += text[at..].find(char::is_whitespace).unwrap_or(0);
        }
        if text[at..].trim_start().starts_with(['>', '|']) {
            at += text[at..].find('\n').unwrap_or(0);
        }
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
        let (raw, text) = match parse::parse(&mended) {
            Ok(raw) => (raw, &*mended),
            // Replacing a no-break space after a colon can break a description, so try the original
            // text too.
            Err(failure) => match (mended != text).then(|| parse::parse(text)) {
                Some(Ok(raw)) => (raw, text),
                _ => return Err(explain(failure, name, &mended)),
            },
        };
        let document = Arc::new(Document { name: name.to_owned(), text: text.to_owned() });
        Self::adopt(raw, &document, &mut 0)
    }

    /// Reads the value of a flag. A value in braces is parsed as a mapping, and any other value is
    /// taken literally.
    pub fn of_flag(flag: &str, text: &str) -> Result<Self> {
        Self::parse(flag, &if text.starts_with('{') { text.to_owned() } else { emit::line(text) })
    }

    fn adopt(raw: Raw, document: &Arc<Document>, next: &mut usize) -> Result<Self> {
        let position = Position { document: Arc::clone(document), ordinal: *next };
        *next += 1;
        let mut adopt_all = |items: Vec<Raw>| -> Result<Vec<Self>> {
            items.into_iter().map(|item| Self::adopt(item, document, next)).collect()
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
                .help("write one after the colon; ` #` starts a comment")),
            Content::List(items) => {
                let items = items.iter().map(|item| Ok(item.expression()?.text().to_owned()));
                let text = format!("[{}]", items.collect::<Result<Vec<_>>>()?.join(", "));
                Ok(Span::new(text, self.position.clone()))
            }
            Content::Map(_) => Err(self
                .expected("an expression")
                .help("YAML reads `: ` as the start of a mapping; remove it, or use quotes")),
            _ => Ok(self.span()),
        }
    }

    pub fn boolean(&self) -> Result<bool> {
        match self.text()?.to_lowercase().as_str() {
            "true" | "yes" | "on" => Ok(true),
            "false" | "no" | "off" => Ok(false),
            _ => Err(self.expected("a boolean").help("write `true` or `false`")),
        }
    }

    pub fn number<T: std::str::FromStr>(&self) -> Result<T> {
        let wrong = |_| self.expected("a whole number").help("write one from 0 up, in digits");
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
        for (key, _) in self.entries()? {
            let name = key.text()?;
            // As in Compose files, `x-` keys are there to hold anchors.
            if !known.contains(&name) && !name.starts_with("x-") {
                return Err(key.error(format!("unknown key `{name}`")).help(suggest(name, known)));
            }
        }
        Ok(())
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

/// Rejects repeated keys and applies `<<` merges. A mapping's own keys override merged keys.
fn merged(entries: Vec<(Yaml, Yaml)>) -> Result<Vec<(Yaml, Yaml)>> {
    let mut seen = HashMap::new();
    for (key, _) in &entries {
        if let Some(first) = seen.insert(key.text()?, key) {
            let Position { document, .. } = &first.position;
            let line = 1 + document.text[..first.position.offset()].matches('\n').count();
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
