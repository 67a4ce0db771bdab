//! The one error type: what went wrong, where, and what to do about it.

mod collector;

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use unicode_width::UnicodeWidthStr;

use crate::text::{printable, shorten};

pub use collector::Errors;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Finds where a piece of text stands in its file. Asked only when an error is shown.
pub trait Origin: Send + Sync {
    fn locate(&self, text: &str, range: Range<usize>) -> Place;

    /// Returns the text as it is laid out in the file, from the start of its first line. The result
    /// is `None` if the text itself has the line breaks and the indentation that its author saw.
    fn layout(&self) -> Option<&str> {
        None
    }
}

struct Source {
    text: String,
    origin: Box<dyn Origin>,
}

/// A stretch of text that knows where it came from.
#[derive(Clone)]
pub struct Span {
    source: Arc<Source>,
    start: u32,
    end: u32,
}

/// The origin of text that is a whole file, a flag's value or a typed line.
struct Named(String);

impl Origin for Named {
    fn locate(&self, text: &str, range: Range<usize>) -> Place {
        Place::within(&self.0, text, range)
    }
}

impl Span {
    pub fn new(text: impl Into<String>, origin: impl Origin + 'static) -> Self {
        let text = text.into();
        let end = text.len() as u32;
        Self { source: Arc::new(Source { text, origin: Box::new(origin) }), start: 0, end }
    }

    /// All of `text`, reported under `name`: a file's path, a flag or a prompt.
    pub fn named(name: impl Into<String>, text: impl Into<String>) -> Self {
        Self::new(text, Named(name.into()))
    }

    pub fn text(&self) -> &str {
        &self.source.text[self.start as usize..self.end as usize]
    }

    /// All of the text that this span is a part of.
    pub fn whole_text(&self) -> &str {
        self.source.text.trim()
    }

    /// Returns the whole text that this span is a part of, as it is laid out in its file. The
    /// result may begin with whatever stands before the text on its first line.
    pub fn as_laid_out(&self) -> &str {
        self.source.origin.layout().unwrap_or(&self.source.text)
    }

    /// Returns where this span lies in the text that it is a part of.
    pub fn range(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    /// The bytes `range` of this span.
    pub fn part(&self, range: Range<usize>) -> Self {
        let start = self.start + range.start as u32;
        let end = self.start + range.end as u32;
        Self { source: Arc::clone(&self.source), start, end }
    }

    /// From the start of this span to the end of a later one in the same text.
    pub fn to(&self, last: &Self) -> Self {
        Self { end: last.end, ..self.clone() }
    }

    /// Whether both are one place, and not only the same words.
    pub fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.source, &other.source)
            && (self.start, self.end) == (other.start, other.end)
    }

    pub fn error(&self, message: impl Into<String>) -> Error {
        Error::new(message).at(self)
    }

    pub fn location(&self) -> Location {
        let Place { file, line, .. } = self.place();
        Location { file, line }
    }

    fn place(&self) -> Place {
        self.source.origin.locate(&self.source.text, self.start as usize..self.end as usize)
    }
}

impl fmt::Debug for Span {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.text().fmt(f)
    }
}

/// A line, counted from 1, of a file, a bundled scenario, a flag or a prompt.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location {
    pub file: String,
    pub line: usize,
}

/// A position in a file, with the part of its line around it.
pub struct Place {
    file: String,
    line: usize,
    column: usize,
    before: String,
    marked: String,
    after: String,
}

impl Place {
    /// The bytes `range` of a file's whole `text`.
    pub fn within(file: &str, text: &str, range: Range<usize>) -> Self {
        let boundary = |at: usize| (0..=at).rev().find(|&i| text.is_char_boundary(i)).unwrap_or(0);
        let start = boundary(range.start.min(text.len()));
        let line_start = text[..start].rfind('\n').map_or(0, |at| at + 1);
        let line_end = text[start..].find(['\r', '\n']).map_or(text.len(), |at| start + at);
        let end = boundary(range.end.clamp(start, line_end));
        let column = text[line_start..start].chars().count();
        let hidden = column.saturating_sub(100);
        let visible: String = text[line_start..start].chars().skip(hidden).collect();
        Self {
            file: file.to_owned(),
            line: text[..start].matches('\n').count() + 1,
            column: column + 1,
            before: if hidden > 0 { format!("…{visible}") } else { visible },
            marked: shorten(&text[start..end], 100).into_owned(),
            after: shorten(&text[end..line_end], 60).into_owned(),
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let [file, before, marked, after] =
            [&self.file, &self.before, &self.marked, &self.after].map(|text| printable(text));
        let margin = " ".repeat(self.line.to_string().len());
        let indent = " ".repeat(before.width());
        let carets = "^".repeat(marked.width().max(1));
        writeln!(f, "{margin}--> {file}:{}:{}", self.line, self.column)?;
        writeln!(f, "{} | {before}{marked}{after}", self.line)?;
        write!(f, "{margin} | {indent}{carets}")?;
        // What a word processor or a web page puts in is hard to see.
        if marked.contains(['“', '”', '„', '‘', '’']) {
            write!(f, "\nnote: these are curly quotes; only straight ones, \" and ', quote text")?;
        } else if before.contains('\u{a0}') || marked.contains('\u{a0}') {
            write!(f, "\nnote: this line has no-break spaces; type ordinary ones in their place")?;
        } else if marked.is_empty() && after.trim_start().starts_with("# ") {
            write!(f, "\nnote: `#` starts a comment; \"not equal\" is written `!=`")?;
        }
        Ok(())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ErrorKind {
    /// A fault in a file, a flag or what was typed.
    Input,
    /// The algorithm fails in some configuration, as by dividing by zero.
    Evaluation,
    /// The work is too large; nothing need be wrong with the input.
    Limit(Stop),
    Cancelled,
    /// stabex noticed that it contradicts itself. No caller may go on to a result.
    Bug,
}

/// Why work stopped short of its answer, though nothing is wrong with the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The time that `--timeout` gives ran out. No other reason depends on the clock.
    Timeout,
    Memory,
    /// There are too many steps to enumerate.
    Transitions,
    /// The diagrams used up the trial that they get before the checker turns to enumeration.
    TrialBudget,
    /// A question that was not asked for by name used up its budget.
    QuestionBudget,
    /// The search for a witness used up its budget.
    WitnessBudget,
    /// An optional shortcut used up its budget, so the checker takes the ordinary way.
    ShortcutBudget,
    /// The engine does not compute this kind of answer.
    Unsupported,
    /// `potential` cannot be evaluated in some configuration.
    UndefinedPotential,
    /// Something passes a fixed limit on its size.
    Size,
}

/// Boxed, so that a `Result` of a number stays in registers on the hot paths.
#[derive(Clone, Debug)]
pub struct Error(Box<Details>);

#[derive(Clone, Debug)]
struct Details {
    message: String,
    span: Option<Span>,
    /// The other place of a clash.
    first: Option<Span>,
    notes: Vec<String>,
    help: Option<String>,
    kind: ErrorKind,
    site: Option<Site>,
    /// Further errors that were found in the same input.
    others: Vec<Error>,
}

/// Where in the state space an evaluation failed.
#[derive(Clone, Debug)]
pub struct Site {
    pub configuration: Vec<i64>,
    /// The index of the node, unless the expression is about the whole network.
    pub node: Option<usize>,
}

impl Error {
    pub fn new(message: impl Into<String>) -> Self {
        let message = message.into();
        Self(Box::new(Details {
            message,
            span: None,
            first: None,
            notes: Vec::new(),
            help: None,
            kind: ErrorKind::Input,
            site: None,
            others: Vec::new(),
        }))
    }

    /// Reports that something passes a fixed limit on its size.
    pub fn limit(message: impl Into<String>) -> Self {
        Self::stopped(Stop::Size, message)
    }

    pub fn stopped(reason: Stop, message: impl Into<String>) -> Self {
        Self::new(message).of_kind(ErrorKind::Limit(reason))
    }

    /// Reports an inconsistency inside stabex, and asks for a bug report.
    pub fn bug(what: impl fmt::Display) -> Self {
        Self::new(format!("internal error: {what}")).of_kind(ErrorKind::Bug).help(
            "this is a bug in stabex, which stopped so as not to give a wrong answer; \
             please report it, with the scenario and the command",
        )
    }

    pub fn of_kind(mut self, kind: ErrorKind) -> Self {
        self.0.kind = kind;
        self
    }

    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    pub fn is_limit(&self) -> bool {
        self.stop().is_some()
    }

    /// Returns why the work stopped, if this error is a limit.
    pub fn stop(&self) -> Option<Stop> {
        if let ErrorKind::Limit(reason) = self.kind() { Some(reason) } else { None }
    }

    /// Places the error, unless it already has a place.
    pub fn at(mut self, span: &Span) -> Self {
        self.0.span.get_or_insert_with(|| span.clone());
        self
    }

    /// Makes this an error of evaluation at `site`. The first site that is given stays.
    pub fn at_site(mut self, site: Option<Site>) -> Self {
        self.0.site = self.0.site.take().or(site);
        self.of_kind(ErrorKind::Evaluation)
    }

    pub fn site(&self) -> Option<&Site> {
        self.0.site.as_ref()
    }

    pub fn location(&self) -> Option<Location> {
        self.0.span.as_ref().map(Span::location)
    }

    /// Returns where the error is, as `file:line:column`.
    pub fn place(&self) -> Option<String> {
        let Place { file, line, column, .. } = self.0.span.as_ref()?.place();
        Some(format!("{file}:{line}:{column}"))
    }

    /// Returns whether no caller may go on after this error.
    pub fn is_fatal(&self) -> bool {
        match self.kind() {
            ErrorKind::Cancelled | ErrorKind::Bug => true,
            ErrorKind::Input | ErrorKind::Evaluation | ErrorKind::Limit(_) => false,
        }
    }

    /// Returns the text that the error points at.
    pub fn marked_text(&self) -> Option<&str> {
        self.0.span.as_ref().map(Span::text)
    }

    /// Returns the names of the files, flags and prompts in which the errors stand.
    pub fn sources(&self) -> Vec<String> {
        let all = [self].into_iter().chain(&self.0.others);
        all.filter_map(|error| Some(error.0.span.as_ref()?.place().file)).collect()
    }

    /// Adds the earlier place that this one clashes with.
    pub fn first_at(mut self, span: &Span) -> Self {
        self.0.first = Some(span.clone());
        self
    }

    /// Adds a circumstance, such as the node that was moving.
    pub fn note(mut self, note: impl Into<String>) -> Self {
        self.0.notes.push(note.into());
        self
    }

    /// Says what to do about it.
    pub fn help(mut self, help: impl Into<String>) -> Self {
        self.0.help = Some(help.into());
        self
    }

    /// The message and its remedy, without a place.
    pub fn in_a_line(&self) -> String {
        let Details { message, help, .. } = &*self.0;
        help.as_ref().map_or(message.clone(), |help| format!("{message}: {help}"))
    }

    /// The message with its notes and its remedy, on one line and without a place.
    pub fn in_full(&self) -> String {
        let Details { message, notes, help, .. } = &*self.0;
        [message].into_iter().chain(notes).chain(help).cloned().collect::<Vec<_>>().join("; ")
    }

    /// The first line alone, safe to print.
    pub fn headline(&self) -> String {
        printable(&shorten(&self.0.message, 400)).into_owned()
    }
}

/// Several lines, all safe to print.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(&self.headline())?;
        if let Some(span) = &self.0.span {
            write!(f, "\n{}", span.place())?;
        }
        if let Some(span) = &self.0.first {
            write!(f, "\nnote: it first stands here\n{}", span.place())?;
        }
        for note in &self.0.notes {
            write!(f, "\nnote: {}", printable(&shorten(note, 1000)))?;
        }
        if let Some(help) = &self.0.help {
            write!(f, "\nhelp: {}", printable(&shorten(help, 1000)))?;
        }
        self.0.others.iter().try_for_each(|other| write!(f, "\n\nerror: {other}"))
    }
}

impl std::error::Error for Error {}

/// Input that was accepted, but perhaps not as its author meant it.
#[derive(Clone, Debug)]
pub struct Warning(pub Error);

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "warning: {}", self.0)
    }
}
