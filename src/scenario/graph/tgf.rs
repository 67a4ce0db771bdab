//! The Trivial Graph Format: a line `ID LABEL` for each node, `#`, and a line for each edge.

use std::collections::HashSet;

use super::{GraphFile, data_lines};
use crate::error::{Result, Span};

/// The first word of a line, and the rest.
fn first_word(line: &str) -> (&str, &str) {
    line.split_once(char::is_whitespace).map_or((line, ""), |(word, rest)| (word, rest.trim()))
}

/// Whether the lines below a lone `#` join ids from above it, whose labels are no ids.
/// Without any label, an edge list reads the same.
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
        graph.connect(ends, Some(label).filter(|it| it.parse::<f64>().is_ok()), to)?;
    }
    graph.relabel(labels);
    Ok(())
}
