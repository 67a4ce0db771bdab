//! Reads nauty's formats graph6, sparse6 and digraph6. Each line is one graph, and each character
//! holds six bits.
//!
//! petgraph has a reader for graph6, but it panics on a damaged line.

use super::{GraphFile, data_lines, locate};
use crate::error::{Error, Result, Span, Warning};
use crate::network::{MAX_SMALL, SmallGraph};
use crate::text::counted;

const HEADERS: [&str; 3] = [">>graph6<<", ">>sparse6<<", ">>digraph6<<"];

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Dense,
    Sparse,
    Directed,
    /// Incremental sparse6: the edges in which this graph differs from the previous one.
    Incremental,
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
    /// Parses a line. `previous_nodes` is the size of the graph on the line before, if there is one.
    /// An error comes with the part of the line that caused it.
    fn parse(line: &'a str, previous_nodes: Option<u64>) -> Result<Self, (&'a str, String)> {
        let line = HEADERS.iter().find_map(|header| line.strip_prefix(header)).unwrap_or(line);
        let (kind, rest) = match line.as_bytes().first() {
            Some(b':') => (Kind::Sparse, &line[1..]),
            Some(b'&') => (Kind::Directed, &line[1..]),
            Some(b';') => (Kind::Incremental, &line[1..]),
            _ => (Kind::Dense, line),
        };
        if let Some(stray) = rest.matches(|c| !('?'..='~').contains(&c)).next() {
            return Err((stray, format!("`{stray}` is not a character of this format")));
        }
        if kind == Kind::Incremental {
            let message = "this line is in incremental sparse6, but no graph comes before it";
            let nodes = previous_nodes.ok_or_else(|| (line, message.to_owned()))?;
            return Ok(Self { kind, nodes, data: rest.as_bytes() });
        }
        let (size, data) = match rest.as_bytes() {
            [b'~', b'~', rest @ ..] => rest.split_at_checked(6),
            [b'~', rest @ ..] => rest.split_at_checked(3),
            rest => rest.split_at_checked(1),
        }
        .ok_or_else(|| (line, "this line ends within its number of nodes".to_owned()))?;
        let nodes = number(bits(size));
        let cells = match kind {
            Kind::Sparse | Kind::Incremental => return Ok(Self { kind, nodes, data }),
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
        if matches!(self.kind, Kind::Dense | Kind::Directed) {
            // graph6 lists the upper triangle of the adjacency matrix, column by column. digraph6
            // lists the whole matrix, row by row.
            for a in 0..nodes {
                let others = 0..if self.kind == Kind::Dense { a } else { nodes };
                for (b, _) in others.zip(&mut bits).filter(|&(_, is_edge)| is_edge) {
                    if self.kind == Kind::Dense { visit(b, a) } else { visit(a, b) }?;
                }
            }
            return Ok(());
        }
        // Each entry of sparse6 is one bit and a node. The bit advances the current node by one.
        // Then a higher node becomes the current one, and any other node is joined to the current
        // one.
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

/// Whether every line is a valid graph, which is very unlikely for a list of names.
pub fn fits(file: &Span) -> bool {
    let mut lines = data_lines(file, &['#']).peekable();
    let mut previous_nodes = None;
    lines.peek().is_some()
        && lines.all(|line| {
            previous_nodes = Line::parse(line, previous_nodes).ok().map(|line| line.nodes);
            previous_nodes.is_some()
        })
}

/// Reads a file with a single graph. Its nodes are called `p0`, `p1` and so on.
pub fn read(file: &Span, graph: &mut GraphFile) -> Result<()> {
    let mut lines = data_lines(file, &['#']).filter(|line| !HEADERS.contains(line));
    let Some(text) = lines.next() else { return Ok(()) };
    let line = Line::parse(text, None).map_err(|(at, message)| {
        graph.error(at, message).help("copy the whole line again, without changing a character")
    })?;
    if let Some(second) = lines.next() {
        let count = counted(lines.clone().count() as u64 + 2, "graph");
        let (format, command) = if lines.chain([second]).any(|line| line.starts_with(';')) {
            (" in incremental sparse6", "copyg -s FILE | sed -n 2p > one.s6")
        } else {
            ("", "sed -n 2p FILE > one.g6")
        };
        let message = format!("this file has {count}{format}");
        let help = format!(
            "a topology is one graph; pick one, as with `{command}`, or check them all with \
             `stabex survey --graphs FILE`"
        );
        return Err(graph.error(second, message).help(help));
    }
    graph.directed = line.kind == Kind::Directed;
    graph.declare_all(line.nodes, |index| format!("p{index}"), text)?;
    line.each_edge(|a, b| graph.connect([a as u32, b as u32], None, text))
}

/// Reads one graph from each line, for a survey. Self-loops are dropped. Without `keeps_arrows`, the arrows
/// of digraph6 become undirected edges, with a warning if that changes some graph.
pub fn read_stream(file: &Span, keeps_arrows: bool) -> Result<(Vec<SmallGraph>, Option<Warning>)> {
    let mut graphs = Vec::<SmallGraph>::new();
    let mut first_directed = None;
    for text in data_lines(file, &['#']).filter(|line| !HEADERS.contains(line)) {
        let previous_nodes = graphs.last().map(|graph| graph.len() as u64);
        let line = Line::parse(text, previous_nodes).map_err(|(at, message)| {
            let help = "each line is one graph in graph6 or sparse6, as `geng -q` writes it";
            locate(file, at).error(message).help(help)
        })?;
        if line.nodes > MAX_SMALL as u64 {
            let message = format!("this graph passes a survey's limit of {MAX_SMALL} nodes");
            let help = "check it separately, with `stabex check --topology`";
            return Err(locate(file, text).error(message).help(help));
        }
        let mut graph = SmallGraph(vec![0; line.nodes as usize]);
        let mut listed = 0;
        line.each_edge(|a, b| {
            if a != b && keeps_arrows && line.kind == Kind::Directed {
                graph.0[b as usize] |= 1 << a;
            } else if a != b {
                graph.join(a as usize, b as usize);
                listed += 1;
            }
            Ok(())
        })?;
        if let Some(previous) = graphs.last().filter(|_| line.kind == Kind::Incremental) {
            graph.0.iter_mut().zip(&previous.0).for_each(|(row, old)| *row ^= old);
        }
        if line.kind == Kind::Directed && !keeps_arrows && listed != 2 * graph.edge_count() {
            first_directed.get_or_insert(text);
        }
        graphs.push(graph);
    }
    let warning = |text| {
        let error = Error::new("the arrows of these graphs were read as undirected edges");
        let help = "add --directed to keep the arrows";
        Warning(error.at(&locate(file, text)).help(help))
    };
    Ok((graphs, first_directed.map(warning)))
}
