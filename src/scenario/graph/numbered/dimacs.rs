//! DIMACS: a line `p edge NODES EDGES`, then a line `e FROM TO` for each edge.

use super::{before_comment, words};
use crate::error::{Result, Span};
use crate::scenario::graph::{GraphFile, data_lines};

fn dimacs_lines(file: &Span) -> impl Iterator<Item = Vec<&str>> {
    data_lines(file, &['#', '%']).filter(|line| !line.starts_with('c')).map(words)
}

pub fn opens(file: &Span) -> bool {
    let is_number = |word: &str| word.parse::<u64>().is_ok();
    matches!(dimacs_lines(file).next().as_deref(),
        Some(["p", kind, n, m]) if kind.len() > 1 && !is_number(kind) && is_number(n) && is_number(m))
}

/// Reads the file. A line `n NODE VALUE` gives that node the attribute `weight`.
pub fn read(file: &Span, graph: &mut GraphFile) -> Result<()> {
    let mut lines = dimacs_lines(file);
    let Some(problem) = lines.next() else { return Ok(()) };
    let ["p", kind, nodes, edges] = problem[..] else {
        return Err(graph.unexpected(problem[0], "`p edge NODES EDGES`"));
    };
    if kind.contains("cnf") {
        let error = graph.error(kind, "this is a formula, not a graph");
        return Err(error.help("a graph starts with `p edge NODES EDGES`"));
    }
    graph.number_nodes(nodes)?;
    graph.directed = true;
    let mut listed = 0;
    for line in lines {
        match &line[..] {
            ["n", node, value] => graph.give(graph.numbered(node)?, "weight", value, value)?,
            ["p", ..] => return Err(graph.second_graph(line[0])),
            // These lines hold coordinates, and the parameters of the program that made the graph.
            ["d" | "v" | "x", ..] => {}
            // The files of the PACE challenges omit the `e`.
            ["e" | "a", from, to, rest @ ..] | [from, to, rest @ ..]
                if to.parse::<u64>().is_ok() =>
            {
                graph.directed &= line[0] == "a";
                let known = graph.edges.len();
                graph.join(from, to, before_comment(rest).last().copied())?;
                if line[0] == "a" {
                    graph.mark_arrows(known..graph.edges.len());
                }
                listed += 1;
            }
            _ => return Err(graph.unexpected(line[0], "an edge such as `e 1 2`")),
        }
    }
    graph.compare_edge_count(edges, listed)
}
