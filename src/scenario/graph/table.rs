//! Splits a file into rows of fields, and finds its header. The file may be typed by hand, or
//! written by NetworkX, R or a spreadsheet.

use super::data_lines;
use super::row::{Dialect, Field, Row, starts_with_mark};
use crate::error::{Result, Span};

/// Pairs of column names that always make a row the header, even if nodes have the same names.
const HEADERS: [[&str; 2]; 6] = [
    ["source", "target"],
    ["source", "destination"],
    ["src", "dst"],
    ["from", "to"],
    ["fromnodeid", "tonodeid"],
    ["node_1", "node_2"],
];

/// The header must be within this many lines of the top. A title may stand above it.
const MAX_HEADER_LINE: usize = 10;
const DELIMITERS: &str = ",;\t";

pub struct Header<'a> {
    pub row: Row<'a>,
    /// The columns of an edge's two ends.
    pub ends: [usize; 2],
}

impl<'a> Header<'a> {
    fn of(row: Row<'a>) -> Option<Self> {
        let ends = |[from, to]: &[&str; 2]| Some([row.column_named(from)?, row.column_named(to)?]);
        Some(Self { ends: HEADERS.iter().find_map(ends)?, row })
    }
}

pub struct Table<'a> {
    pub header: Option<Header<'a>>,
    /// The lines that have at least one field.
    pub rows: Vec<Row<'a>>,
    /// The comment lines that could also be rows, such as `#rust,#go`.
    pub comments: Vec<Row<'a>>,
}

impl<'a> Table<'a> {
    pub fn read(file: &'a Span) -> Result<Self> {
        let (skipped, delimiters, header) = match find_header(file) {
            Some((line, delimiter, header)) => (line + 1, delimiter, Some(header)),
            None => (0, DELIMITERS, None),
        };
        let dialect = Dialect {
            delimiters,
            header_width: header.as_ref().map(|header| header.row.width()),
            is_always_delimited: data_lines(file, &[])
                .all(|line| starts_with_mark(line) || line.contains(|c| delimiters.contains(c))),
        };
        let mut rows = Vec::new();
        let mut comments = Vec::new();
        for line in file.text().lines().skip(skipped) {
            let row = match with_decimal_comma(file, line).filter(|_| header.is_none()) {
                Some(row) => row,
                None => dialect.split(file, line)?,
            };
            if row.fields.is_empty() {
                comments.extend(dialect.split_comment(file, line));
            } else {
                rows.push(row);
            }
        }
        // If nothing else follows the header, these lines are the data.
        if rows.is_empty() && header.is_some() {
            std::mem::swap(&mut rows, &mut comments);
        }
        Ok(Self { header, rows, comments })
    }

    /// Reads rows such as `a: b c` or `a: [b, c]`.
    pub fn of_colon_lines(file: &'a Span) -> Self {
        let row = |line: &'a str| {
            let (head, rest) = line.split(" #").next()?.split_once(':')?;
            let others = rest.split(|c: char| c.is_whitespace() || ",;[]{}".contains(c));
            let names = [head.trim_end()].into_iter().chain(others.filter(|it| !it.is_empty()));
            let fields = names.zip(0..).map(|(written, column)| Field { written, column });
            Some(Row { fields: fields.collect(), ..Row::default() })
        };
        let rows = data_lines(file, &['#', '%']).filter_map(row).collect();
        Self { header: None, rows, comments: Vec::new() }
    }

    pub fn has_only_pairs(&self) -> bool {
        self.rows.iter().map(|row| row.fields.len()).max() == Some(2)
    }
}

/// Finds a row that names the columns of an edge's two ends, and returns it with its line number
/// and its delimiter. A row is not the header if an earlier row has the same shape, because that
/// earlier row would be an edge.
fn find_header(file: &Span) -> Option<(usize, &'static str, Header<'_>)> {
    let mut shapes = Vec::new();
    for (number, line) in file.text().lines().take(MAX_HEADER_LINE).enumerate() {
        let delimiter = [",", ";", "\t"].into_iter().find(|it| line.contains(it)).unwrap_or("");
        let dialect = Dialect::without_header(delimiter);
        let row = dialect.split(file, line).ok()?;
        let shape = (row.fields.len(), delimiter);
        // Splitting it under a header as wide as itself keeps a title such as `Road #` whole.
        let header_width = Some(line.matches(delimiter).count() + 1);
        let whole = Dialect { header_width, ..dialect }.split(file, line).ok();
        if let Some(header) = whole.and_then(Header::of).or_else(|| Header::of(row)) {
            return (!shapes.contains(&shape)).then_some((number, delimiter, header));
        }
        shapes.push(shape);
    }
    None
}

/// Splits a line such as `a;b;0,5`, in which the comma is part of a number.
fn with_decimal_comma<'a>(file: &Span, line: &'a str) -> Option<Row<'a>> {
    if !(line.contains(',') && line.contains([';', '\t'])) {
        return None;
    }
    let row = Dialect::without_header(";\t").split(file, line).ok()?;
    let has_comma = |field: &Field| field.written.contains(',');
    let numbers = row.fields.get(2..)?;
    let fits = numbers.iter().any(has_comma) && numbers.iter().all(|it| it.number().is_some());
    fits.then_some(row)
}
