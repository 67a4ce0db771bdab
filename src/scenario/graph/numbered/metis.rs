//! METIS: a line with the numbers of nodes and edges, and then one line of neighbors for each node.
//! The line of a node without neighbors is blank.

use std::collections::HashSet;

use super::words;
use crate::error::{Result, Span};
use crate::scenario::graph::{Format, GraphFile};

/// The first line of a METIS file.
struct Metis {
    nodes: usize,
    edges: usize,
    /// How many numbers come before the neighbors on a node's line. They are its size and its
    /// weights.
    leading: usize,
    /// The index of the node's first weight among those numbers.
    weight: Option<usize>,
    /// How many numbers each neighbor takes: 1, or 2 if edges have weights.
    stride: usize,
}

impl Metis {
    fn of(line: &str) -> Option<Self> {
        let numbers: Vec<u32> =
            words(line).iter().map(|it| it.parse().ok()).collect::<Option<_>>()?;
        let (nodes, edges, flags, weights) = match numbers[..] {
            [n, m] => (n, m, 0, 1),
            [n, m, flags] => (n, m, flags, 1),
            [n, m, flags, weights] => (n, m, flags, weights.max(1)),
            _ => return None,
        };
        let digits = [flags / 100, flags / 10 % 10, flags % 10].map(|digit| digit as usize);
        let [has_size, has_weights, has_edge_weights] = digits;
        digits.iter().all(|&digit| digit <= 1).then(|| Self {
            nodes: nodes as usize,
            edges: edges as usize,
            leading: has_size + has_weights * weights as usize,
            weight: (has_weights == 1).then_some(has_size),
            stride: 1 + has_edge_weights,
        })
    }
}

/// How well a file fits the format, from worst to best.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Fit {
    No,
    /// The file has a line for each node, but the edges on those lines are wrong.
    OnlyNodeCount,
    /// The file fits if its last nodes have no neighbors, and their blank lines were trimmed.
    WithoutLastLines,
    /// Both counts are right, and each edge is on the lines of both its ends.
    Exact,
}

/// Returns the lines from the header on. Comments are left out, but blank lines are not.
fn lines(file: &Span) -> impl Iterator<Item = &str> + Clone {
    let lines = file.text().lines().map(str::trim).filter(|line| !line.starts_with('%'));
    lines.skip_while(|line| line.is_empty())
}

pub fn fit(file: &Span) -> Fit {
    let mut lines = lines(file);
    let header = lines.next().and_then(Metis::of);
    let Some(header) = header.filter(|header| header.nodes > 0) else { return Fit::No };
    if lines.clone().skip(header.nodes).any(|line| !line.is_empty()) {
        return Fit::No;
    }
    let has_all_lines = lines.clone().count() >= header.nodes;
    let mut arcs = HashSet::new();
    for (line, from) in lines.zip(1usize..) {
        for word in line.split_whitespace().skip(header.leading).step_by(header.stride) {
            arcs.insert((from, word.parse().unwrap_or(0)));
        }
    }
    let has_right_edges = arcs.len() == 2 * header.edges
        && arcs.iter().all(|&(a, b)| a != b && arcs.contains(&(b, a)));
    // Without edges there is too little to go on: `2 0` is more likely one edge.
    match (has_right_edges, has_all_lines, header.edges > 0) {
        (true, true, true) => Fit::Exact,
        (true, true, false) | (true, false, true) => Fit::WithoutLastLines,
        (false, true, true) => Fit::OnlyNodeCount,
        _ => Fit::No,
    }
}

/// Reads the file. A node's first weight becomes its attribute `weight`.
pub fn read(file: &Span, graph: &mut GraphFile) -> Result<()> {
    let mut lines = lines(file);
    let Some(first) = lines.next() else { return Ok(()) };
    let header =
        Metis::of(first).ok_or_else(|| graph.unexpected(first, "`NODES EDGES [FORMAT]`"))?;
    graph.number_nodes(words(first)[0])?;
    for (line, from) in lines.zip(0u32..).filter(|(line, _)| !line.is_empty()) {
        let words = words(line);
        let neighbors = words.get(header.leading..).filter(|rest| rest.len() % header.stride == 0);
        let Some(neighbors) = neighbors.filter(|_| (from as usize) < header.nodes) else {
            let error = graph.error(line, "this line does not fit the numbers on the first line");
            return Err(error.help(Format::Metis.how_to_confirm()));
        };
        if let Some(at) = header.weight {
            graph.give(from, "weight", words[at], words[at])?;
        }
        for entry in neighbors.chunks(header.stride) {
            let to = graph.numbered(entry[0])?;
            graph.connect([from, to], entry.get(1).copied(), entry[0])?;
        }
    }
    graph.compare_edge_count(words(first)[1], graph.edges.len() as u64 / 2)
}
