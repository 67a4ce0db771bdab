//! Reads edge lists. Each line has two names, which may be followed by a weight and other columns.

use std::collections::{HashMap, HashSet};

use super::row::{Field, Row};
use super::table::{Header, Table};
use super::{Format, GraphFile, locate};
use crate::error::Result;
use crate::network::number;

/// Why a file is read as an edge list, from the weakest reason to the strongest.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Evidence {
    NoOtherFormat,
    Extension,
    /// The user named the format, so every line that can be an edge is read as one.
    Declared,
}

/// Pairs of names that are probably a header, but could also be two nodes.
const LIKELY_HEADERS: [[&str; 2]; 10] = [
    ["u", "v"],
    ["i", "j"],
    ["x", "y"],
    ["src", "dest"],
    ["src", "tgt"],
    ["head", "tail"],
    ["start", "end"],
    ["parent", "child"],
    ["origin", "destination"],
    ["node", "neighbor"],
];

/// What programs write in a cell whose value is missing or could not be computed.
const MISSING_VALUES: [&str; 5] = ["NA", "N/A", "None", "null", "--"];

pub fn read(table: Table, graph: &mut GraphFile, evidence: Evidence) -> Result<()> {
    let Table { header, mut rows, comments } = table;
    graph.directed = true;
    let header = header.or_else(|| {
        let header = take_likely_header(&mut rows)?;
        if evidence < Evidence::Declared {
            let place = locate(&graph.file, header.row.fields[0].written);
            let help = "name the two columns `source` and `target`, or start the line with `#`";
            graph.warn("this line was taken for a header", Some(place), help);
        }
        Some(header)
    });
    if let Some(header) = &header {
        with_header(header, &rows, graph)?;
    } else {
        if evidence < Evidence::Declared {
            check_count_line(&rows, graph)?;
        }
        if evidence < Evidence::Extension {
            check_extra_columns(&rows, graph);
        }
        without_header(&rows, graph)?;
    }
    check_comments(&rows, &comments, header.as_ref(), graph);
    if evidence < Evidence::Declared {
        check_similar_names(graph);
    }
    Ok(())
}

fn add(row: &Row, ends: [&Field; 2], weight: Option<&Field>, graph: &mut GraphFile) -> Result<()> {
    graph.directed &= row.arrow;
    let [from, to] = ends;
    let ends = [graph.node(&from.text(), from.written)?, graph.node(&to.text(), to.written)?];
    let known = graph.edges.len();
    graph.connect(ends, weight.map(Field::text).as_deref().or(row.weight), to.written)?;
    if row.arrow {
        graph.mark_arrows(known..graph.edges.len());
    }
    Ok(())
}

fn with_header(header: &Header, rows: &[Row], graph: &mut GraphFile) -> Result<()> {
    // R's write.table numbers the rows in a first column, for which the header has no title.
    let is_numbered = rows.iter().zip(1..).all(|(row, number)| {
        row.fields.len() == header.row.fields.len() + 1
            && row.fields[0].written == format!("\"{number}\"")
    });
    let shift = usize::from(is_numbered && header.row.fields[0].column == 0);
    let weight = ["weight", "weights", "w", "cost", "value"]
        .into_iter()
        .find_map(|name| header.row.column_named(name));
    for row in rows {
        let [Some(from), Some(to)] = header.ends.map(|column| row.cell(column + shift)) else {
            let error = graph.error(row.fields[0].written, "this row lacks one end of its edge");
            return Err(error.help("fill in both columns, or remove the row"));
        };
        add(row, [from, to], weight.and_then(|column| row.cell(column + shift)), graph)?;
    }
    // In `a,b,2,5`, a decimal comma has split the weight in two.
    let width = header.row.width() + shift;
    let extra = rows.iter().find_map(|row| row.cell(width).filter(|it| it.count().is_some()));
    if let Some(extra) = extra.filter(|_| weight.is_some()) {
        let place = locate(&graph.file, extra.written);
        let help = "put quotes around a cell that contains a comma, or give this column a title";
        graph.warn("this row has more cells than the header", Some(place), help);
    }
    Ok(())
}

fn without_header(rows: &[Row], graph: &mut GraphFile) -> Result<()> {
    let widest = rows.iter().rev().max_by_key(|row| row.fields.len());
    let columns: Vec<usize> =
        widest.iter().flat_map(|row| &row.fields).map(|it| it.column).collect();
    for row in rows {
        let [from, to, rest @ ..] = &row.fields[..] else {
            graph.node(&row.fields[0].text(), row.fields[0].written)?;
            continue;
        };
        let is_full = row.fields.len() == columns.len();
        if !is_full && [from.column, to.column] != columns[..2] {
            let error = graph.error(from.written, "this row lacks one end of its edge");
            return Err(error.help("fill in its first two columns, or remove the row"));
        }
        // Such a weight is kept, so that it is an error if the algorithm reads it.
        let is_missing = |field: &Field| {
            MISSING_VALUES.contains(&&*field.text()) || field.text().starts_with('#')
        };
        if let Some(stray) = rest.iter().find(|it| it.number().is_none() && !is_missing(it)) {
            let help = "write two names on each line, in quotes if they have spaces; for more \
                        columns, add a header with `source` and `target`; for a node and all its \
                        neighbors on a line, end the file's name in `.adjlist`";
            return Err(graph
                .error(stray.written, "this line does not look like an edge")
                .help(help));
        }
        let weight = rest.first().filter(|it| is_full || it.column == columns[2]);
        add(row, [from, to], weight, graph)?;
    }
    Ok(())
}

/// Removes and returns the first row, if its first two names look like column titles and occur
/// nowhere else. As an edge, such a row would be disconnected from all the others.
fn take_likely_header<'a>(rows: &mut Vec<Row<'a>>) -> Option<Header<'a>> {
    let (first, others) = rows.split_first().filter(|(_, others)| !others.is_empty())?;
    let [from, to, ..] = &first.fields[..] else { return None };
    let titles = [from, to].map(|field| field.text().to_lowercase());
    let names = || others.iter().flat_map(|row| row.fields.iter().take(2));
    let stem = |one: &str, other: &str| {
        let stem = titles[0].strip_suffix(one).filter(|stem| !stem.is_empty())?;
        (titles[1].strip_suffix(other) == Some(stem)).then_some(stem)
    };
    // `node1 node2` is a header, but `p1 p2` above `p3 p4` is an edge.
    let is_numbered_title = (stem("1", "2").or(stem("a", "b")).or(stem("0", "1")))
        .is_some_and(|stem| names().all(|name| !name.text().to_lowercase().starts_with(stem)));
    let is_likely = from.number().or(to.number()).is_none()
        && (LIKELY_HEADERS.iter().any(|pair| *pair == titles)
            || is_numbered_title
            || names().all(|name| name.number().is_some()));
    let is_header =
        is_likely && names().all(|it| it.text() != from.text() && it.text() != to.text());
    let ends = [from.column, to.column];
    is_header.then(|| Header { row: rows.remove(0), ends })
}

/// Many edge lists start with the numbers of nodes and edges, which must not be read as an edge.
/// Refuses a first line that is surely such a count, and warns if it may be one.
fn check_count_line(rows: &[Row], graph: &mut GraphFile) -> Result<()> {
    let Some((first, others)) = rows.split_first() else { return Ok(()) };
    let counts: Option<Vec<usize>> = first.fields.iter().map(Field::count).collect();
    let edges = || others.iter().filter(|row| row.fields.len() > 1);
    let names =
        || -> HashSet<_> { edges().flat_map(|row| &row.fields[..2]).map(Field::text).collect() };
    let lines = edges().count();
    let (is_likely, is_sure) = match counts.as_deref() {
        Some(&[n]) => (lines == others.len() && n == names().len(), false),
        Some(&[n, m]) if m == lines => {
            let names = names();
            let is_no_edge = n == m
                || !names.contains(&*m.to_string())
                || edges().all(|row| row.fields.len() > 2);
            (n >= names.len(), n == names.len() && is_no_edge)
        }
        Some(&[n, m]) if m.checked_mul(2) == Some(lines) => (n == names().len(), false),
        Some(&[m, n]) if m == lines => (n == names().len(), false),
        Some(&[n, columns, m]) if n == columns && m == lines => (true, n >= names().len()),
        _ => (false, false),
    };
    let place = locate(&graph.file, first.fields[0].written);
    let help = format!(
        "if this line is a count, start it with `#`; otherwise {}",
        Format::EdgeList.how_to_confirm()
    );
    if is_sure {
        let error =
            place.error("the first line looks like a count, with the numbers of nodes and edges");
        return Err(error.help(help));
    }
    if is_likely && lines > 0 {
        let line = graph.file.part(0..0).to(&place).text().matches('\n').count() + 1;
        graph.warn(format!("line {line} may be a count of nodes or edges"), Some(place), help);
    }
    Ok(())
}

/// Warns where a `#` was taken for a comment but may be part of a name, or the other way round.
fn check_comments(rows: &[Row], comments: &[Row], header: Option<&Header>, graph: &mut GraphFile) {
    const HELP: &str = "put quotes around a name that contains `#`, and write a comment on a line \
                        of its own that starts with `# `";
    let is_end =
        |field: &Field| header.map_or(field.column < 2, |it| it.ends.contains(&field.column));
    let is_node = |name: &str| graph.numbers.contains_key(name);
    let skipped_row = comments
        .iter()
        .map(|row| &row.fields[0])
        .find(|first| header.is_some() || is_node(&first.text()))
        .map(|first| ("this line was taken for a comment, and not for an edge", first.written));
    let cut_name = rows
        .iter()
        .find_map(|row| row.doubtful_comment.filter(|_| row.fields.last().is_some_and(is_end)))
        .map(|comment| ("this was taken for a comment, and not for part of a name", comment));
    // `b #first` is probably the node `b` and a comment, if there is a node `b`.
    let has_comment = |name: &str| {
        name.split_once(" #").is_some_and(|(start, end)| {
            is_node(start.trim_end()) && !end.starts_with(|c: char| c.is_ascii_digit())
        })
    };
    let long_name = rows
        .iter()
        .flat_map(|row| &row.fields)
        .find(|field| is_end(field) && has_comment(field.written))
        .map(|field| {
            ("this was taken for one name, and not for a name and a comment", field.written)
        });
    for (reason, text) in [skipped_row, cut_name, long_name].into_iter().flatten() {
        graph.warn(reason, Some(locate(&graph.file, text)), HELP);
    }
}

/// Warns if two names, such as `1` and `01` or `1.0`, are the same number.
fn check_similar_names(graph: &mut GraphFile) {
    let mut spellings = HashMap::new();
    let pair = graph
        .names
        .iter()
        .find_map(|name| Some((spellings.insert(number::integer(name)?, name)?, name)));
    if let Some((first, second)) = pair {
        let reason = format!("`{first}` and `{second}` were taken for two different nodes");
        let help = format!(
            "if they are one node, write it in the same way everywhere; otherwise {}",
            Format::EdgeList.how_to_confirm()
        );
        graph.warn(reason, None, help);
    }
}

/// Warns if the numbers after the two names, which are read as a weight and further columns, could
/// mean something else, such as more neighbors.
fn check_extra_columns(rows: &[Row], graph: &mut GraphFile) {
    let Some(wide) = rows.iter().find(|row| row.fields.len() > 2) else { return };
    let place = Some(locate(&graph.file, wide.fields[2].written));
    let mut heads = HashSet::new();
    let could_list_neighbors = |row: &Row| {
        heads.insert(row.fields[0].written.to_owned())
            && row.fields.iter().all(|field| field.count().is_some())
    };
    let is_ragged = rows.iter().any(|row| ![1, wide.fields.len()].contains(&row.fields.len()));
    let help = Format::EdgeList.how_to_confirm();
    if rows.iter().all(could_list_neighbors) {
        graph.warn(
            "these lines could also be an adjacency list",
            place,
            help + ", or with `format: adjlist`",
        );
    } else if is_ragged {
        graph.warn("only some lines have a weight", place, help);
    } else if wide.fields.len() > 3 {
        graph.warn(
            "the third column was taken for a weight, and the later columns were ignored",
            place,
            help,
        );
    }
}
