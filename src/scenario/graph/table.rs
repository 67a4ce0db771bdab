//! Splits text into rows of fields, as typed by hand or written by NetworkX or a spreadsheet.

use std::borrow::Cow;

use super::{data_lines, locate, quoted};
use crate::error::{Result, Span};

/// Names of an edge's ends that make a row a header wherever else they stand.
const HEADERS: [[&str; 2]; 6] = [
    ["source", "target"],
    ["source", "destination"],
    ["src", "dst"],
    ["from", "to"],
    ["fromnodeid", "tonodeid"],
    ["node_1", "node_2"],
];

/// How far down a header may stand, below a title.
const MOST_TITLE_LINES: usize = 10;
const DELIMITERS: &str = ",;\t";

pub struct Field<'a> {
    /// A slice of the file, with its quotes.
    pub written: &'a str,
    /// Counting empty cells too.
    pub column: usize,
}

/// A line that has at least one field.
pub struct Row<'a> {
    pub fields: Vec<Field<'a>>,
    pub arrow: bool,
    /// From NetworkX's `{'weight': 2}`.
    pub weight: Option<&'a str>,
}

pub struct Header<'a> {
    pub row: Row<'a>,
    /// The columns of an edge's two ends.
    pub ends: [usize; 2],
}

pub struct Table<'a> {
    pub header: Option<Header<'a>>,
    pub rows: Vec<Row<'a>>,
}

impl<'a> Field<'a> {
    pub fn text(&self) -> Cow<'a, str> {
        quoted(self.written, '"').map_or(self.written.into(), |(text, _)| text.into())
    }

    /// Its value, which may have a decimal comma.
    pub fn number(&self) -> Option<f64> {
        let text = self.text();
        text.parse().or_else(|_| text.replacen(',', ".", 1).parse()).ok()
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
}

impl<'a> Table<'a> {
    pub fn read(file: &'a Span) -> Result<Self> {
        let (skipped, delimiters, header) = match find_header(file) {
            Some((line, delimiter, header)) => (line + 1, delimiter, Some(header)),
            None => (0, DELIMITERS, None),
        };
        let mut rows = Vec::new();
        for line in file.text().lines().skip(skipped) {
            let row = match with_decimal_comma(file, line).filter(|_| header.is_none()) {
                Some(row) => row,
                None => split(file, line, delimiters)?,
            };
            rows.extend((!row.fields.is_empty()).then_some(row));
        }
        Ok(Self { header, rows })
    }

    /// Rows such as `a: b c` or `a: [b, c]`.
    pub fn of_colon_lines(file: &'a Span) -> Self {
        let row = |line: &'a str| {
            let (head, rest) = line.split(" #").next()?.split_once(':')?;
            let others = rest.split(|c: char| c.is_whitespace() || ",;[]{}".contains(c));
            let names = [head.trim_end()].into_iter().chain(others.filter(|it| !it.is_empty()));
            let fields = names.zip(0..).map(|(written, column)| Field { written, column });
            Some(Row { fields: fields.collect(), arrow: false, weight: None })
        };
        Self { header: None, rows: data_lines(file, &['#', '%']).filter_map(row).collect() }
    }

    pub fn has_only_pairs(&self) -> bool {
        self.rows.iter().map(|row| row.fields.len()).max() == Some(2)
    }
}

/// A row that names the columns of the two ends, with nothing above it that looks like an edge.
/// It comes with its line and its delimiter.
fn find_header(file: &Span) -> Option<(usize, &'static str, Header<'_>)> {
    let mut widths = Vec::new();
    for (number, line) in file.text().lines().take(MOST_TITLE_LINES).enumerate() {
        let delimiter = [",", ";", "\t"].into_iter().find(|it| line.contains(it)).unwrap_or("");
        let row = split(file, line, delimiter).ok()?;
        let ends = |[from, to]: &[&str; 2]| Some([row.column_named(from)?, row.column_named(to)?]);
        if let Some(ends) = HEADERS.iter().find_map(ends) {
            let is_first = !widths.contains(&(row.fields.len(), delimiter));
            return is_first.then_some((number, delimiter, Header { row, ends }));
        }
        widths.push((row.fields.len(), delimiter));
    }
    None
}

/// A line such as `a;b;0,5`, whose comma separates nothing.
fn with_decimal_comma<'a>(file: &Span, line: &'a str) -> Option<Row<'a>> {
    if !(line.contains(',') && line.contains([';', '\t'])) {
        return None;
    }
    let row = split(file, line, ";\t").ok()?;
    let has_comma = |field: &Field| field.written.contains(',');
    let numbers = row.fields.get(2..)?;
    let fits = numbers.iter().any(has_comma) && numbers.iter().all(|it| it.number().is_some());
    fits.then_some(row)
}

/// The length of the tuple that `rest` starts with, as NetworkX names the nodes of a grid.
fn tuple_length(rest: &str) -> Option<usize> {
    let mut depth = 0;
    // Bounded, so that a line of unclosed brackets does not take quadratic time.
    for (at, c) in rest.strip_prefix('(')?.char_indices().take(200) {
        depth += i32::from(c == '(') - i32::from(c == ')');
        if depth < 0 {
            return Some(at + 2);
        }
    }
    None
}

/// Whether `data` has one of the `delimiters` outside its tuples.
fn is_delimited(mut data: &str, delimiters: &str) -> bool {
    while let Some(at) = data.find(|c| c == '(' || delimiters.contains(c)) {
        if !data[at..].starts_with('(') {
            return true;
        }
        let starts_field = at == 0 || data[..at].ends_with(' ');
        data = &data[at + tuple_length(&data[at..]).filter(|_| starts_field).unwrap_or(1)..];
    }
    false
}

/// The fields of a line, up to a comment or NetworkX's `{...}`.
fn split<'a>(file: &Span, line: &'a str, delimiters: &str) -> Result<Row<'a>> {
    let mut row = Row { fields: Vec::with_capacity(2), arrow: false, weight: None };
    // Where a line has real separators, a blank can be part of a name.
    let delimited = is_delimited(line.split(['{', '#']).next().unwrap_or(line).trim(), delimiters);
    let separates = |c: char| delimiters.contains(c) || (!delimited && c.is_whitespace());
    let mut rest = line;
    let mut column = 0;
    loop {
        let next = rest.trim_start_matches(|c: char| separates(c) || c.is_whitespace());
        let passed = rest[..rest.len() - next.len()].matches(|c| delimiters.contains(c)).count();
        (rest, column) = (next, if delimited { column + passed } else { row.fields.len() });
        let ends = rest.starts_with(['#', '%', '{']) || rest.starts_with("//");
        if rest.is_empty() || ends || line.starts_with("sep=") {
            let data = rest.strip_prefix('{').and_then(|data| data.split_once("'weight':"));
            row.weight = data.and_then(|(_, value)| value.split([',', '}']).next());
            return Ok(row);
        }
        if let Some(joint) = ["->", "--", "- "].into_iter().find(|joint| rest.starts_with(joint)) {
            row.arrow = joint == "->";
            rest = &rest[joint.len()..];
            continue;
        }
        let length = if rest.starts_with('"') {
            let unclosed = || locate(file, &rest[..1]).error("this quote is never closed");
            quoted(rest, '"').ok_or_else(|| unclosed().help("close it on the same line"))?.1
        } else {
            let start = tuple_length(rest).unwrap_or(0);
            let stops = |&(at, c): &(usize, char)| {
                let joints = ["->", "--", " - ", " #", " {"];
                at >= start && (separates(c) || joints.iter().any(|it| rest[at..].starts_with(it)))
            };
            rest.char_indices().find(stops).map_or(rest.len(), |(at, _)| at)
        };
        let written = rest[..length].trim_end();
        // R writes an empty cell as `""`.
        row.fields.extend((written != "\"\"" || !delimited).then_some(Field { written, column }));
        rest = &rest[length..];
    }
}
