//! Reads adjacency lists and adjacency matrices, which both have one row for each node.

use std::collections::{HashMap, HashSet};

use super::row::{Field, Row};
use super::table::Table;
use super::{GraphFile, data_lines};
use crate::error::{Result, Span};

/// Whether every line starts with a name and a colon, as in `a: b c`.
pub fn has_colons(file: &Span) -> bool {
    let has_colon = |line: &str| {
        line.split_once(':').is_some_and(|(head, rest)| {
            let is_name = !head.is_empty() && !head.trim_end().contains([' ', '\t', ',', ';', '"']);
            is_name && rest.chars().next().is_none_or(char::is_whitespace)
        })
    };
    let mut lines = data_lines(file, &['#', '%']).peekable();
    lines.peek().is_some() && lines.all(has_colon)
}

/// Whether the table looks like an adjacency list. Each node must start exactly one row. In
/// addition, either every edge occurs in the rows of both its ends, or the rows differ in length,
/// as they do when NetworkX writes each edge only once.
pub fn fits_list(table: &Table) -> bool {
    let widths: HashSet<usize> = table.rows.iter().map(|row| row.fields.len()).collect();
    if table.header.is_some() || widths.iter().all(|&width| width <= 2) {
        return false;
    }
    let mut heads = HashMap::new();
    if table.rows.iter().zip(0..).any(|(row, at)| heads.insert(row.fields[0].text(), at).is_some())
    {
        return false;
    }
    let mut arcs = HashSet::new();
    for (row, from) in table.rows.iter().zip(0u32..) {
        for field in &row.fields[1..] {
            let Some(&to) = heads.get(&field.text()) else { return false };
            if !arcs.insert((from, to)) {
                return false;
            }
        }
    }
    widths.len() > 1 || arcs.iter().all(|&(from, to)| arcs.contains(&(to, from)))
}

/// Reads an adjacency list. The nodes that start a row come first in node order.
pub fn list(table: &Table, graph: &mut GraphFile) -> Result<()> {
    let node = |field: &Field, graph: &mut GraphFile| graph.node(&field.text(), field.written);
    let heads: Vec<u32> =
        table.rows.iter().map(|row| node(&row.fields[0], graph)).collect::<Result<_>>()?;
    for (row, from) in table.rows.iter().zip(heads) {
        for field in &row.fields[1..] {
            let to = node(field, graph)?;
            graph.connect([from, to], None, field.written)?;
        }
    }
    Ok(())
}

/// The cells of an adjacency matrix, separated from its labels and from a first line that gives its
/// size.
struct Square<'t, 'a> {
    labels: Option<&'t [Field<'a>]>,
    rows: Vec<&'t [Field<'a>]>,
}

impl<'t, 'a> Square<'t, 'a> {
    fn of(table: &'t Table<'a>) -> Option<Self> {
        let all_have = |rows: &[Row], width| rows.iter().all(|row| row.fields.len() == width);
        let cells = |rows: &'t [Row<'a>], skip| rows.iter().map(|it| &it.fields[skip..]).collect();
        let (first, others) = table.rows.split_first()?;
        let size = others.len();
        let labels = match &first.fields[..] {
            labels if labels.len() == size => Some(labels),
            // If the corner holds a number, the first row holds cells and not labels.
            [corner, labels @ ..] if labels.len() == size && corner.number().is_none() => {
                Some(labels)
            }
            _ => None,
        };
        let head_the_rows = |labels: &[Field]| {
            let names: HashSet<_> = labels.iter().map(Field::text).collect();
            let heads = others.iter().map(|row| row.fields[0].text());
            size > 0 && names.len() == size && heads.eq(labels.iter().map(Field::text))
        };
        let is_count = first.fields.len() == 1 && first.fields[0].count() == Some(size);
        let rows = if all_have(others, size + 1) && labels.is_some_and(head_the_rows) {
            cells(others, 1)
        } else if all_have(&table.rows, size + 1) {
            return Some(Self { labels: None, rows: cells(&table.rows, 0) });
        } else if all_have(others, size) && (is_count || first.fields.len() == size) {
            cells(others, 0)
        } else {
            return None;
        };
        Some(Self { labels: labels.filter(|_| !is_count), rows })
    }
}

/// Whether the table looks like an adjacency matrix: a square of numbers that is unlikely to be an
/// edge list with weights.
pub fn fits_matrix(table: &Table) -> bool {
    let Some(Square { rows, labels }) = Square::of(table) else { return false };
    let (size, value) = (rows.len(), |a: usize, b: usize| rows[a][b].number());
    let cells = || (0..size).flat_map(|a| (0..size).map(move |b| (a, b)));
    let has_no_loops = (0..size).all(|a| value(a, a) == Some(0.0));
    let is_two_columns = size < 3 && labels.is_none_or(|_| table.has_only_pairs());
    // Only a matrix has an empty corner, so a bad cell should be reported as an error in a matrix.
    labels.is_some_and(|labels| labels[0].column == 1 && table.rows[0].fields.len() == size)
        || !is_two_columns
            && cells().all(|(a, b)| value(a, b).is_some())
            && (cells().all(|(a, b)| [Some(0.0), Some(1.0)].contains(&value(a, b)))
                || has_no_loops && (size > 3 || cells().all(|(a, b)| value(a, b) == value(b, a))))
}

/// Reads an adjacency matrix. A cell other than 0 is an edge with that weight. Nodes without labels
/// are called `p0`, `p1` and so on.
pub fn matrix(table: &Table, graph: &mut GraphFile) -> Result<()> {
    let Some(Square { labels, rows }) = Square::of(table) else {
        let error = graph.error("", "this table is not square");
        return Err(error.help("give each node a row and a column, with 0 where there is no edge"));
    };
    match labels {
        Some(labels) => {
            labels.iter().try_for_each(|it| graph.declare(&it.text(), it.written).map(drop))?
        }
        None => graph.declare_all(rows.len() as u64, |index| format!("p{index}"), "")?,
    }
    for (row, from) in rows.iter().zip(0..) {
        for (cell, to) in row.iter().zip(0..) {
            graph.connect_cell([from, to], &cell.text(), cell.written)?;
        }
    }
    graph.directed = true;
    Ok(())
}
