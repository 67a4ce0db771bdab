//! Splits one line of a table into its fields, and decides where a comment begins.
//!
//! A line is *delimited* if commas, semicolons or tabs separate its fields. A field of such a line
//! may contain spaces, and also `#`, as in `gate,Router #1,#ff0000`. In any other line, spaces
//! separate the fields and `#` begins a comment.

use std::borrow::Cow;

use super::{locate, quoted};
use crate::error::{Result, Span};
use crate::network::number;

/// The marks that may stand between the two ends of an edge.
const CONNECTORS: [&str; 3] = ["->", "--", " - "];

pub struct Field<'a> {
    /// The field as a slice of the file, with its quotes.
    pub written: &'a str,
    /// The index of its column. Empty cells count as columns.
    pub column: usize,
}

#[derive(Default)]
pub struct Row<'a> {
    pub fields: Vec<Field<'a>>,
    /// Whether the two ends are joined by `->`.
    pub arrow: bool,
    /// The weight in NetworkX's `{'weight': 2}`.
    pub weight: Option<&'a str>,
    /// A comment that could also be the rest of the last field, as in `gate,Router #A`.
    pub doubtful_comment: Option<&'a str>,
}

impl<'a> Field<'a> {
    pub fn text(&self) -> Cow<'a, str> {
        quoted(self.written, '"').map_or(self.written.into(), |(text, _)| text.into())
    }

    pub fn number(&self) -> Option<f64> {
        number::real(&self.text())
    }

    pub fn count(&self) -> Option<usize> {
        self.text().parse().ok()
    }
}

impl<'a> Row<'a> {
    pub fn cell(&self, column: usize) -> Option<&Field<'a>> {
        self.fields.iter().find(|field| field.column == column)
    }

    pub fn column_named(&self, name: &str) -> Option<usize> {
        Some(self.fields.iter().find(|field| field.text().eq_ignore_ascii_case(name))?.column)
    }

    /// Returns the number of columns up to the last one that is not empty.
    pub fn width(&self) -> usize {
        self.fields.last().map_or(0, |field| field.column + 1)
    }
}

/// What is known about a whole table when its lines are split.
#[derive(Clone, Copy)]
pub struct Dialect {
    pub delimiters: &'static str,
    /// The number of columns in the header, if the table has one.
    pub header_width: Option<usize>,
    /// Whether every line that is not a comment contains a delimiter.
    pub is_always_delimited: bool,
}

/// A `#`, `%`, `//` or `{` in a delimited line, which is either data or the start of a comment.
struct Mark<'a> {
    /// The text of the cell before the mark.
    before: &'a str,
    /// The line from the mark on.
    rest: &'a str,
    column: usize,
    /// Whether the last delimiter before the mark is a tab.
    follows_tab: bool,
    /// Whether a delimiter comes after the mark.
    precedes_delimiter: bool,
    /// Whether the line has as many cells as the header, if no comment is cut off.
    fills_header: bool,
}

impl Dialect {
    pub fn without_header(delimiters: &'static str) -> Self {
        Self { delimiters, header_width: None, is_always_delimited: false }
    }

    /// Returns the fields of a line, up to a comment or NetworkX's `{...}`.
    pub fn split<'a>(self, file: &Span, line: &'a str) -> Result<Row<'a>> {
        let is_skipped = starts_with_mark(line.trim_start()) || line.starts_with("sep=");
        if is_skipped { Ok(Row::default()) } else { self.fields(file, line) }
    }

    /// Returns the fields of a comment line that could also be a row, such as `#rust,#go`.
    pub fn split_comment<'a>(self, file: &Span, line: &'a str) -> Option<Row<'a>> {
        let line = line.trim_start();
        let could_be_row = starts_with_mark(line) && !is_followed_by_space(line);
        let row = could_be_row.then(|| self.fields(file, line).ok())??;
        let is_wide_enough = self.header_width.map_or(row.width() > 1, |it| row.width() == it);
        (is_wide_enough && self.is_delimited(line)).then_some(row)
    }

    /// Splits a line, and takes its first field for data even if it starts like a comment.
    fn fields<'a>(self, file: &Span, line: &'a str) -> Result<Row<'a>> {
        let mut row = Row { fields: Vec::with_capacity(2), ..Row::default() };
        let delimited = self.is_delimited(line);
        let is_delimiter = |c: char| self.delimiters.contains(c);
        let separates = |c: char| is_delimiter(c) || (!delimited && c.is_whitespace());
        let last_cell = line.rfind(is_delimiter).map_or(line.len(), |at| line.len() - at);
        let fills_header =
            self.header_width.is_some_and(|width| line.matches(is_delimiter).count() + 1 >= width);
        let mut rest = line;
        let mut column = 0;
        loop {
            let next = rest.trim_start_matches(|c: char| separates(c) || c.is_whitespace());
            let gap = &rest[..rest.len() - next.len()];
            let passed = gap.matches(is_delimiter).count();
            column = if delimited { column + passed } else { row.fields.len() };
            rest = next;
            if rest.is_empty() {
                return Ok(row);
            }
            let is_data = |before: &str, rest: &str| {
                let follows_tab = gap.contains('\t');
                let precedes_delimiter = rest.len() > last_cell;
                let mark =
                    Mark { before, rest, column, follows_tab, precedes_delimiter, fills_header };
                delimited && self.is_data(&mark)
            };
            let starts_line = rest.len() == line.len();
            if starts_with_mark(rest)
                && !(starts_line || is_spreadsheet_error(rest) || passed > 0 && is_data("", rest))
            {
                row.weight = weight_in_dictionary(rest);
                let cuts_name = row.fields.last().is_some_and(|field| {
                    field.number().is_none() && !field.written.starts_with('"')
                });
                let is_plain_comment = is_followed_by_space(rest) && self.header_width.is_none();
                let is_doubtful = delimited && passed == 0 && cuts_name && !is_plain_comment;
                row.doubtful_comment = (is_doubtful && rest.starts_with('#')).then_some(rest);
                return Ok(row);
            }
            // In a delimited line, a dash is part of a name unless it joins the first two fields.
            let has_connectors = !delimited || self.header_width.is_none() && column == 0;
            let may_connect =
                has_connectors || self.header_width.is_none() && row.fields.len() == 1;
            let connector = CONNECTORS.iter().find(|it| rest.starts_with(it.trim_start()));
            if let Some(connector) = connector.filter(|_| may_connect) {
                row.arrow = *connector == "->";
                rest = &rest[connector.trim_start().len()..];
                continue;
            }
            let length = if rest.starts_with('"') {
                let unclosed = || locate(file, &rest[..1]).error("this quote is never closed");
                quoted(rest, '"').ok_or_else(|| unclosed().help("close it on the same line"))?.1
            } else {
                let start = tuple_length(rest).unwrap_or(0);
                let ends_field = |&(at, c): &(usize, char)| {
                    let (before, after) = rest.split_at(at);
                    separates(c)
                        || has_connectors && CONNECTORS.iter().any(|it| after.starts_with(it))
                        || c == ' '
                            && after[1..].starts_with(['#', '{'])
                            && !is_data(before, &after[1..])
                };
                let mut characters = rest.char_indices().filter(|&(at, _)| at >= start);
                characters.find(ends_field).map_or(rest.len(), |(at, _)| at)
            };
            let written = rest[..length].trim_end();
            // R writes an empty cell as `""`.
            if written != "\"\"" || !delimited {
                row.fields.push(Field { written, column });
            }
            rest = &rest[length..];
        }
    }

    /// Decides whether a mark in a delimited line belongs to its cell.
    ///
    /// | line | without a header | under a header of three columns |
    /// | --- | --- | --- |
    /// | `a,b #1` and `a,#b` | data | data |
    /// | `a,b #x` | comment | data |
    /// | `a,b # x`, `a,b,7 #x` and `a,b,7,#x` | comment | comment |
    /// | `a # x,b,7` | comment | data |
    fn is_data(self, mark: &Mark) -> bool {
        let Mark { before, rest, column, .. } = *mark;
        let is_dictionary = ["{'", "{\"", "{}"].iter().any(|start| rest.starts_with(start));
        let is_whole_cell = before.is_empty() && self.header_width.is_some();
        if is_dictionary && !is_whole_cell || self.header_width.is_some_and(|it| column >= it) {
            return false;
        }
        // No number is this long, and the bound keeps a line of many marks from taking long.
        let follows_number = before.len() < 64 && number::real(before).is_some();
        let hides_columns = mark.fills_header
            && mark.precedes_delimiter
            && self.header_width.is_some_and(|width| column + 1 < width);
        if follows_number || is_followed_by_space(rest) {
            return hides_columns && !follows_number;
        }
        self.header_width.is_some()
            || match (before.is_empty(), column) {
                (true, 0 | 1) => rest.starts_with('#'),
                (true, 2) => rest.starts_with('#') && !mark.follows_tab,
                (true, _) => false,
                (false, _) => is_followed_by_digit(rest) || column == 0 && mark.precedes_delimiter,
            }
    }

    fn is_delimited(self, line: &str) -> bool {
        let has_delimiter = |text: &str| has_delimiter(text.trim(), self.delimiters);
        if self.header_width.is_some() {
            return has_delimiter(line);
        }
        // A delimiter in a comment does not count, as in `a b # first, and longest`.
        let (data, comment) = line.split_at(first_mark(line).unwrap_or(line.len()));
        let is_one_word = data.ends_with(' ') && !data.trim().contains(' ');
        let is_in_name = comment.starts_with('#')
            && (is_followed_by_digit(comment) || is_one_word && !is_followed_by_space(comment));
        has_delimiter(data) || self.is_always_delimited && is_in_name && has_delimiter(line)
    }
}

pub fn starts_with_mark(text: &str) -> bool {
    text.starts_with(['#', '%', '{']) || text.starts_with("//")
}

/// Whether the mark at the start of `text` stands alone, as in `# a comment`.
fn is_followed_by_space(text: &str) -> bool {
    text.trim_start_matches(['#', '%', '/', '{']).chars().next().is_none_or(char::is_whitespace)
}

fn is_followed_by_digit(text: &str) -> bool {
    text.chars().nth(1).is_some_and(|c| c.is_ascii_digit())
}

/// Whether `text` starts with what a spreadsheet shows for a failed formula, such as `#N/A`,
/// `#DIV/0!` or `#NAME?`.
pub fn is_spreadsheet_error(text: &str) -> bool {
    let Some(word) = text.strip_prefix('#') else { return false };
    let word = word.split(|c: char| c.is_whitespace() || ",;#".contains(c)).next().unwrap_or("");
    word.starts_with(char::is_uppercase)
        && !word.contains(char::is_lowercase)
        && (word.contains('/') || word.ends_with(['!', '?']))
}

/// Returns the position of the first `{`, or of the first `#` that starts a later field, outside
/// quotes.
fn first_mark(line: &str) -> Option<usize> {
    let mut is_quoted = false;
    let mut follows_separator = false;
    line.find(|c: char| {
        is_quoted ^= c == '"';
        let is_mark = !is_quoted && (c == '{' || c == '#' && follows_separator);
        follows_separator = c.is_whitespace() || ",;\"".contains(c);
        is_mark
    })
}

/// Returns the weight in a dictionary such as `{'color': 'red', 'weight': 2}`.
fn weight_in_dictionary(text: &str) -> Option<&str> {
    let entries = text.strip_prefix('{')?;
    let (_, value) = entries.split_once("'weight':").or(entries.split_once("\"weight\":"))?;
    value.split([',', '}']).next()
}

/// Returns the length of the tuple that `rest` starts with. NetworkX names a grid's nodes so.
fn tuple_length(rest: &str) -> Option<usize> {
    let mut depth = 0;
    // The bound keeps a line of unclosed brackets from taking quadratic time.
    for (at, c) in rest.strip_prefix('(')?.char_indices().take(200) {
        depth += i32::from(c == '(') - i32::from(c == ')');
        if depth < 0 {
            return Some(at + 2);
        }
    }
    None
}

/// Whether `data` has one of the `delimiters` outside its tuples.
fn has_delimiter(mut data: &str, delimiters: &str) -> bool {
    while let Some(at) = data.find(|c| c == '(' || delimiters.contains(c)) {
        if !data[at..].starts_with('(') {
            return true;
        }
        let starts_field = at == 0 || data[..at].ends_with(' ');
        data = &data[at + tuple_length(&data[at..]).filter(|_| starts_field).unwrap_or(1)..];
    }
    false
}
