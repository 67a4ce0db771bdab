//! nauty's graph6, sparse6 and digraph6: one graph on a line, six bits in each character.
//!
//! petgraph has a reader for graph6, but it panics on a damaged line.

use super::{GraphFile, data_lines};
use crate::error::{Result, Span};
use crate::network::{MAX_SMALL, SmallGraph};
use crate::text::counted;

const HEADERS: [&str; 3] = [">>graph6<<", ">>sparse6<<", ">>digraph6<<"];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Dense,
    Sparse,
    Directed,
}

struct Line<'a> {
    kind: Kind,
    nodes: u64,
    /// The characters after the number of nodes.
    data: &'a [u8],
}

fn bits(characters: &[u8]) -> impl Iterator<Item = bool> {
    characters.iter().flat_map(|c| (0..6).rev().map(move |bit| (c - b'?') >> bit & 1 == 1))
}

fn number(bits: impl Iterator<Item = bool>) -> u64 {
    bits.fold(0, |number, bit| number << 1 | u64::from(bit))
}

impl<'a> Line<'a> {
    /// A fault comes with the part of the line that has it.
    fn parse(line: &'a str) -> Result<Self, (&'a str, String)> {
        let line = HEADERS.iter().find_map(|header| line.strip_prefix(header)).unwrap_or(line);
        let (kind, rest) = match line.as_bytes().first() {
            Some(b':') => (Kind::Sparse, &line[1..]),
            Some(b'&') => (Kind::Directed, &line[1..]),
            _ => (Kind::Dense, line),
        };
        if let Some(stray) = rest.matches(|c| !('?'..='~').contains(&c)).next() {
            return Err((stray, format!("`{stray}` is not a character of this format")));
        }
        let (size, data) = match rest.as_bytes() {
            [b'~', b'~', rest @ ..] => rest.split_at_checked(6),
            [b'~', rest @ ..] => rest.split_at_checked(3),
            rest => rest.split_at_checked(1),
        }
        .ok_or_else(|| (line, "this line ends within its number of nodes".to_owned()))?;
        let nodes = number(bits(size));
        let cells = match kind {
            Kind::Sparse => return Ok(Self { kind, nodes, data }),
            Kind::Dense => u128::from(nodes) * u128::from(nodes.saturating_sub(1)) / 2,
            Kind::Directed => u128::from(nodes).pow(2),
        };
        if cells.div_ceil(6) != data.len() as u128 {
            let size = counted(nodes, "node");
            let needed = cells.div_ceil(6);
            let found = data.len();
            let message =
                format!("this line has {found} characters of edges, and {size} need {needed}");
            return Err((line, message));
        }
        Ok(Self { kind, nodes, data })
    }

    fn each_edge(&self, mut visit: impl FnMut(u64, u64) -> Result<()>) -> Result<()> {
        let nodes = self.nodes;
        let mut bits = bits(self.data);
        if self.kind != Kind::Sparse {
            // graph6 has the upper triangle column by column, and digraph6 the whole of each row.
            for a in 0..nodes {
                let others = 0..if self.kind == Kind::Dense { a } else { nodes };
                for (b, _) in others.zip(&mut bits).filter(|&(_, is_edge)| is_edge) {
                    if self.kind == Kind::Dense { visit(b, a) } else { visit(a, b) }?;
                }
            }
            return Ok(());
        }
        // Each entry is a bit that advances the current node, and a node to jump to or to join.
        let width = (u64::BITS - nodes.saturating_sub(1).leading_zeros()) as usize;
        let mut current = 0;
        for _ in 0..6 * self.data.len() / (1 + width) {
            current += number(bits.by_ref().take(1));
            let other = number(bits.by_ref().take(width));
            if other > current {
                current = other;
            } else if current < nodes {
                visit(other, current)?;
            }
        }
        Ok(())
    }
}

pub fn opens(file: &Span) -> bool {
    HEADERS.iter().any(|header| file.text().trim_start().starts_with(header))
}

/// Whether each line is a graph, which a list of names would hardly be.
pub fn fits(file: &Span) -> bool {
    let mut lines = data_lines(file, &['#']).peekable();
    lines.peek().is_some() && lines.all(|line| Line::parse(line).is_ok())
}

/// The nodes are `p0`, `p1` and so on.
pub fn read(file: &Span, graph: &mut GraphFile) -> Result<()> {
    let mut lines = data_lines(file, &['#']).filter(|line| !HEADERS.contains(line));
    let Some(text) = lines.next() else { return Ok(()) };
    let line = Line::parse(text).map_err(|(at, message)| {
        graph.error(at, message).help("copy the whole line again, without changing a character")
    })?;
    if let Some(second) = lines.next() {
        let message = format!("this file has {}", counted(lines.count() as u64 + 2, "graph"));
        let help = "a topology is one graph; pick a line, as with `sed -n 2p FILE > one.g6`, or use `stabex survey`";
        return Err(graph.error(second, message).help(help));
    }
    graph.directed = line.kind == Kind::Directed;
    graph.declare_all(line.nodes, |index| format!("p{index}"), text)?;
    line.each_edge(|a, b| graph.connect([a as u32, b as u32], None, text))
}

/// A graph from each line, without directions or self-loops.
pub fn read_stream(file: &Span) -> Result<Vec<SmallGraph>> {
    let place = |part: &str| {
        let start = part.as_ptr().addr() - file.text().as_ptr().addr();
        file.part(start..start + part.len())
    };
    let read = |text| {
        let line = Line::parse(text).map_err(|(at, message)| {
            place(at)
                .error(message)
                .help("each line is one graph in graph6 or sparse6, as `geng -q` writes it")
        })?;
        if line.nodes > MAX_SMALL as u64 {
            let error = place(text)
                .error(format!("this graph passes a survey's limit of {MAX_SMALL} nodes"));
            return Err(error.help("check it alone, with --topology"));
        }
        let mut graph = SmallGraph(vec![0; line.nodes as usize]);
        line.each_edge(|a, b| {
            if a != b {
                graph.join(a as usize, b as usize);
            }
            Ok(())
        })?;
        Ok(graph)
    };
    data_lines(file, &['#']).filter(|line| !HEADERS.contains(line)).map(read).collect()
}
