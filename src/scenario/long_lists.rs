//! Reads long lists of `steps` and `branches` one line at a time. The YAML parser would first build
//! a tree of the whole list, which takes several times the time and memory of the replay.
//!
//! A list qualifies if every line has the form in which `save.rs` writes it. Its key is then
//! changed from `steps:` to `steps: |`, so that YAML returns the lines as one text, which still knows
//! its place in the file. Any other list is read as ordinary YAML, with the same result.

use std::collections::HashSet;
use std::ops::Range;

use super::yaml::tree::Yaml;
use crate::error::{Result, Span};
use crate::execution::{NamedDraw, NamedEdit, NamedEvent, NamedMove};
use crate::model::{Literal, Word};
use crate::schedule::Daemon;
use crate::sort;

/// A list is long from this many bytes on.
const MIN_BYTES: usize = 1 << 16;
const INDENT: &str = "  ";
/// The text before each step under `steps`, and before each step of a branch.
pub const IN_STEPS: &str = "- ";
pub const IN_BRANCH: &str = "    - ";
/// Values in an edit are nested at most this deep.
const MAX_DEPTH: usize = 8;

/// Parses the text of a scenario, and leaves its long lists as text.
pub fn parse(name: &str, text: &str) -> Result<Yaml> {
    parse_from(MIN_BYTES, name, text)
}

pub(super) fn parse_from(min_bytes: usize, name: &str, text: &str) -> Result<Yaml> {
    let qualifying = |key| Some((key, find_list(text, key, min_bytes)?));
    let mut lists: Vec<_> = ["steps", "branches"].into_iter().filter_map(qualifying).collect();
    if lists.is_empty() {
        return Yaml::parse(name, text);
    }
    sort::by_key(&mut lists, |(_, lines)| lines.start);
    let mut changed = text.to_owned();
    lists.iter().rev().for_each(|(_, lines)| changed.insert_str(lines.start - 1, " |"));
    // An error is reported for the text as the user wrote it.
    let Ok(root) = Yaml::parse(name, &changed) else { return Yaml::parse(name, text) };
    // What looked like a key may have been a line inside a quoted text.
    let is_kept = |(key, lines): &(&str, Range<usize>)| {
        let kept = root.get(key).and_then(Yaml::as_text);
        kept.is_some_and(|kept| {
            kept.lines().eq(text[lines.clone()].lines().map(|it| &it[INDENT.len()..]))
        })
    };
    if lists.iter().all(is_kept) { Ok(root) } else { Yaml::parse(name, text) }
}

/// Returns where the lines below a top-level key are, if they are a long list that qualifies.
fn find_list(text: &str, key: &str, min_bytes: usize) -> Option<Range<usize>> {
    let heading = format!("\n{key}:\n");
    let start = text.find(&heading)? + heading.len();
    let lines = text[start..].split_inclusive('\n').take_while(|line| line.starts_with(INDENT));
    let end = start + lines.map(str::len).sum::<usize>();
    let is_followed_by_key = text[end..].chars().next().is_none_or(|c| c.is_ascii_alphabetic());
    if end - start < min_bytes.max(1) || !is_followed_by_key {
        return None;
    }
    let mut reader = Reader { text: Span::named(key, &text[start..end]), at: 0, margin: INDENT };
    if key == "steps" {
        while reader.step(IN_STEPS).is_some() {}
    } else {
        while reader.branch().is_some() {
            while reader.step(IN_BRANCH).is_some() {}
        }
    }
    reader.is_at_end().then_some(start..end)
}

pub struct Step {
    pub span: Span,
    pub event: NamedEvent,
    pub daemon: Option<Daemon>,
}

/// The first lines of a branch.
pub struct Branch {
    /// The number of the branch and of the step after which this branch forks off.
    pub from: (usize, usize),
    pub from_span: Span,
    pub is_stale: bool,
}

/// Reads the lines of a list. A method that returns `None` has not found what it reads. If it is
/// public, it has then consumed nothing.
pub struct Reader {
    text: Span,
    at: usize,
    /// The indentation of every line.
    margin: &'static str,
}

impl Reader {
    /// Returns a reader if `parse` has left this list as text.
    pub fn of(list: &Yaml) -> Option<Self> {
        let is_list = list.as_text()?.starts_with("- ");
        is_list.then(|| Self { text: list.span(), at: 0, margin: "" })
    }

    pub fn is_at_end(&self) -> bool {
        self.rest().is_empty()
    }

    /// Reads the line of one step, which starts with `bullet`.
    pub fn step(&mut self, bullet: &str) -> Option<Step> {
        self.attempt(|this| {
            this.skip(this.margin)?;
            this.skip(bullet)?;
            let start = this.at;
            let (event, daemon) = this.event()?;
            this.skip("\n")?;
            Some(Step { span: this.text.part(start..this.at - 1), event, daemon })
        })
    }

    /// Reads the lines of a branch up to its first step.
    pub fn branch(&mut self) -> Option<Branch> {
        self.attempt(|this| {
            this.skip(this.margin)?;
            this.skip("- from: ")?;
            let start = this.at;
            let from = this.place()?;
            let from_span = this.text.part(start..this.at);
            this.skip("\n")?;
            let is_stale = this.line("  stale: true\n").is_some();
            this.line("  steps:\n")?;
            Some(Branch { from, from_span, is_stale })
        })
    }

    fn rest(&self) -> &str {
        &self.text.text()[self.at..]
    }

    fn attempt<T>(&mut self, read: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let start = self.at;
        read(self).or_else(|| {
            self.at = start;
            None
        })
    }

    fn skip(&mut self, text: &str) -> Option<()> {
        self.rest().starts_with(text).then(|| self.at += text.len())
    }

    fn line(&mut self, text: &str) -> Option<()> {
        self.attempt(|this| this.skip(this.margin).and_then(|()| this.skip(text)))
    }

    /// Reads `7` or `{branch: 2, step: 7}`.
    fn place(&mut self) -> Option<(usize, usize)> {
        if self.skip("{branch: ").is_none() {
            return Some((0, self.parsed()?));
        }
        let branch = self.parsed()?;
        self.skip(", step: ")?;
        let step = self.parsed()?;
        self.skip("}").map(|()| (branch, step))
    }

    fn event(&mut self) -> Option<(NamedEvent, Option<Daemon>)> {
        if self.skip("edit: ").is_some() {
            let nodes = self.map(|this| this.map(|this| this.literal(0)))?;
            let edits = nodes.into_iter().map(|(node, values)| NamedEdit { node, values });
            return Some((NamedEvent::Edit(edits.collect()), None));
        }
        let names_daemon = self.skip("{moves: ").is_some();
        let event = NamedEvent::Step(self.items(["[", "]"], Self::one_move)?);
        if !names_daemon {
            return Some((event, None));
        }
        self.skip(", daemon: ")?;
        let daemon = self.parsed()?;
        self.skip("}").map(|()| (event, Some(daemon)))
    }

    fn one_move(&mut self) -> Option<NamedMove> {
        let mover = self.word()?;
        let draws = match self.skip(": ") {
            None => None,
            Some(()) if self.rest().starts_with('[') => Some(self.items(["[", "]"], Self::draw)?),
            Some(()) => Some(vec![self.draw()?]),
        };
        Some(NamedMove { mover, draws })
    }

    fn draw(&mut self) -> Option<NamedDraw> {
        let is_node = self.skip("{node: ").is_some();
        let value = self.word()?;
        self.skip(if is_node { "}" } else { "" }).map(|()| NamedDraw { value, is_node })
    }

    fn literal(&mut self, depth: usize) -> Option<Literal> {
        let inner = |this: &mut Self| this.literal(depth + 1);
        match self.rest().chars().next().filter(|_| depth < MAX_DEPTH)? {
            '[' => self.items(["[", "]"], inner).map(Literal::List),
            // YAML's `{}` stands for the empty set.
            '{' if self.skip("{}").is_some() => Some(Literal::List(Vec::new())),
            '{' => self.map(inner).map(Literal::Map),
            _ => self.word().map(Literal::Word),
        }
    }

    fn items<T>(
        &mut self,
        [open, close]: [&str; 2],
        item: impl Fn(&mut Self) -> Option<T>,
    ) -> Option<Vec<T>> {
        self.skip(open)?;
        let mut items = Vec::new();
        while self.skip(close).is_none() {
            self.skip(if items.is_empty() { "" } else { ", " })?;
            items.push(item(self)?);
        }
        Some(items)
    }

    /// Reads a mapping whose keys are distinct.
    fn map<T>(&mut self, value: impl Fn(&mut Self) -> Option<T>) -> Option<Vec<(Word, T)>> {
        let entries = self.items(["{", "}"], |this| {
            let key = this.word()?;
            this.skip(": ")?;
            Some((key, value(this)?))
        })?;
        let keys: HashSet<_> = entries.iter().map(|(key, _)| key.text()).collect();
        (keys.len() == entries.len()).then_some(entries)
    }

    fn parsed<T: std::str::FromStr>(&mut self) -> Option<T> {
        self.word()?.text().parse().ok()
    }

    /// Reads a plain or a quoted scalar that YAML would read exactly as it is written.
    fn word(&mut self) -> Option<Word> {
        let quote = if self.skip("\"").is_some() { "\"" } else { "" };
        let marks = if quote.is_empty() { " _-./()" } else { " _-./()[]{},:;?@+*='" };
        let rest = self.rest();
        let length = rest.find(|c: char| !c.is_alphanumeric() && !marks.contains(c))?;
        let word = &rest[..length];
        let starts_well = |c: char| c.is_alphanumeric() || "_(".contains(c);
        let is_plain = word.strip_prefix('-').unwrap_or(word).starts_with(starts_well)
            && !word.ends_with(' ')
            && !word.eq_ignore_ascii_case("null");
        if word.is_empty() || quote.is_empty() && !is_plain {
            return None;
        }
        let span = self.text.part(self.at..self.at + length);
        self.at += length;
        self.skip(quote).map(|()| Word::Written(span))
    }
}
