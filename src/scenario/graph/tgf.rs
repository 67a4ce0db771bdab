//! The Trivial Graph Format: a line `ID LABEL` for each node, `#`, and a line for each edge.

use std::collections::HashSet;

use super::row::is_spreadsheet_error;
use super::{GraphFile, data_lines};
use crate::error::{Result, Span};
use crate::network::number;

/// Splits a line into its first word and the rest.
fn first_word(line: &str) -> (&str, &str) {
    line.split_once(char::is_whitespace).map_or((line, ""), |(word, rest)| (word, rest.trim()))
}

/// Whether the file looks like TGF: the lines below a lone `#` join ids that are declared above it,
/// and some label is not itself an id. A file without labels is left to the edge list's reader,
/// which reads it in the same way.
pub fn fits(file: &Span) -> bool {
    let lines = || data_lines(file, &[]);
    let Some(nodes) = lines().position(|line| line == "#") else { return false };
    let ids: HashSet<&str> = lines().take(nodes).map(|line| first_word(line).0).collect();
    let labels = || lines().take(nodes).map(|line| first_word(line).1);
    let edges = || lines().skip(nodes + 1).map(first_word).map(|(a, rest)| (a, first_word(rest)));
    ids.len() == nodes
        && edges().next().is_some()
        && edges().all(|(a, (b, _))| ids.contains(a) && ids.contains(b))
        && match labels().all(str::is_empty) {
            true => edges().any(|(_, (_, label))| label.starts_with(char::is_alphabetic)),
            false => labels().any(|label| !label.is_empty() && !ids.contains(label)),
        }
}

/// Whether an edge's label is its weight. `road` is only a label, but `5 km` is a weight that
/// cannot be read.
fn is_meant_as_number(label: &str) -> bool {
    let unsigned = label.trim_start_matches(['+', '-', '.']);
    unsigned.starts_with(|c: char| c.is_ascii_digit())
        || number::real(label).is_some()
        || is_spreadsheet_error(label)
}

pub fn read(file: &Span, graph: &mut GraphFile) -> Result<()> {
    let mut lines = data_lines(file, &[]);
    let mut labels = Vec::new();
    for (id, label) in lines.by_ref().take_while(|&line| line != "#").map(first_word) {
        graph.declare(id, id)?;
        labels.push(Some(label.to_owned()));
    }
    for (from, rest) in lines.map(first_word) {
        let (to, label) = first_word(rest);
        if to.is_empty() {
            return Err(graph.error(from, "this edge has only one end").help("write `FROM TO`"));
        }
        let ends = [graph.declared(from, from)?, graph.declared(to, to)?];
        graph.connect(ends, Some(label).filter(|label| is_meant_as_number(label)), to)?;
    }
    graph.relabel(labels);
    Ok(())
}
