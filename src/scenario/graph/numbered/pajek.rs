//! Pajek: sections that start with a keyword such as `*Vertices`, `*Edges` or `*Matrix`.
//!
//! A project file (`.paj`) may also hold partitions, vectors and other data about its network.
//! Those sections are skipped.

use super::{before_comment, words};
use crate::error::{Result, Span};
use crate::scenario::graph::{GraphFile, data_lines, entities, quoted};

/// The first keyword must be within this many lines of the top. A title may stand above it.
const MAX_TITLE_LINES: usize = 20;

/// The keywords of data that is not part of the network.
const SKIPPED: [&str; 6] =
    ["partition", "vector", "permutation", "cluster", "hierarchy", "description"];

/// The options that say how an edge is drawn. They may follow its ends in place of a weight.
const DRAWING_OPTIONS: [&str; 20] = [
    "w", "c", "p", "s", "a", "ap", "l", "lp", "lr", "lphi", "lc", "la", "fos", "font", "h1", "h2",
    "a1", "a2", "k1", "k2",
];

/// A keyword's line and the lines below it.
struct Section<'a> {
    /// The keyword in lower case, without its `*`.
    keyword: String,
    heading: &'a str,
    /// The rest of the heading after the keyword.
    arguments: &'a str,
    lines: Vec<&'a str>,
}

impl<'a> Section<'a> {
    fn starting_at(heading: &'a str) -> Option<Self> {
        let rest = heading.strip_prefix('*')?.trim_start();
        let arguments = rest.trim_start_matches(char::is_alphabetic);
        let keyword = rest[..rest.len() - arguments.len()].to_lowercase();
        Some(Self { keyword, heading, arguments, lines: Vec::new() })
    }
}

fn lines(file: &Span) -> impl Iterator<Item = &str> {
    data_lines(file, &['%', '#']).filter(|line| !line.starts_with("/*"))
}

pub fn opens(file: &Span) -> bool {
    let opens = |(index, line)| {
        Section::starting_at(line).is_some_and(|Section { keyword, arguments, .. }| {
            let has_count = words(arguments).first().is_some_and(|it| it.parse::<u64>().is_ok());
            keyword == "vertices" && has_count
                || index == 0 && ["vertices", "network"].contains(&&*keyword)
        })
    };
    lines(file).take(MAX_TITLE_LINES).enumerate().any(opens)
}

fn sections(file: &Span) -> Vec<Section<'_>> {
    let mut sections = Vec::<Section>::new();
    for line in lines(file) {
        match (Section::starting_at(line), sections.last_mut()) {
            (Some(section), _) => sections.push(section),
            (None, Some(section)) => section.lines.push(line),
            (None, None) => {}
        }
    }
    sections
}

pub fn read(file: &Span, graph: &mut GraphFile) -> Result<()> {
    let mut labels = Vec::new();
    // A two-mode network has two kinds of node, and this is how many are of the first kind.
    let mut first_mode = None;
    let mut is_skipping = false;
    let mut sections = sections(file).into_iter().peekable();
    graph.directed = true;
    while let Some(section) = sections.next() {
        let known_edges = graph.edges.len();
        match &*section.keyword {
            keyword if SKIPPED.contains(&keyword) => {
                // Such data has a `*Vertices` line of its own, which only repeats the count.
                sections.next_if(|next| next.keyword == "vertices" && keyword != "description");
                is_skipping = keyword == "hierarchy";
            }
            "network" if sections.peek().is_none_or(|next| next.keyword != "vertices") => {}
            "network" | "vertices" if !graph.names.is_empty() => {
                return Err(graph.second_graph(section.heading));
            }
            "network" => is_skipping = false,
            _ if is_skipping => {}
            "vertices" => {
                let counts = words(section.arguments);
                let [count, more @ ..] = &counts[..] else {
                    return Err(graph.unexpected(section.heading, "`*Vertices N`"));
                };
                graph.number_nodes(count)?;
                first_mode = more.first().and_then(|count| count.parse().ok());
                labels = read_labels(&section, graph)?;
            }
            "edges" | "arcs" | "edgeslist" | "arcslist" => read_edges(&section, graph)?,
            "matrix" => read_matrix(&section, first_mode, graph)?,
            "events" => {
                let error = graph.error(section.heading, "this network changes over time");
                return Err(error.help("in Pajek, generate the network at one time and save it"));
            }
            _ => {
                let wanted = "`*Vertices N`, `*Edges`, `*Arcs` or `*Matrix`";
                return Err(graph.unexpected(section.heading, wanted));
            }
        }
        if section.keyword.starts_with("arcs") {
            graph.mark_arrows(known_edges..graph.edges.len());
        }
    }
    graph.relabel(labels);
    Ok(())
}

/// Reads lines such as `1 "New York" 0.1 0.5`, and returns the label of each node that has one.
fn read_labels(section: &Section, graph: &GraphFile) -> Result<Vec<Option<String>>> {
    let mut labels = vec![None; graph.names.len()];
    for line in &section.lines {
        let end = line.find(|c: char| c.is_whitespace() || c == '"').unwrap_or(line.len());
        let (node, rest) = line.split_at(end);
        let label = quoted(rest.trim_start(), '"').map(|(text, _)| text);
        let label = label.as_deref().or(rest.split_whitespace().next());
        labels[graph.numbered(node)? as usize] = label.map(|it| entities::decode(it).into_owned());
    }
    Ok(labels)
}

/// Removes the number of the relation from a line such as `2: 1 3`. All relations together make
/// the network.
fn without_relation(line: &str) -> &str {
    let relation = line.split_once(':').filter(|(number, _)| number.trim().parse::<u32>().is_ok());
    relation.map_or(line, |(_, rest)| rest)
}

fn read_edges(section: &Section, graph: &mut GraphFile) -> Result<()> {
    let is_list = section.keyword.ends_with("list");
    graph.directed &= section.keyword.starts_with("arcs") || section.lines.is_empty();
    for line in &section.lines {
        match &words(without_relation(line))[..] {
            [from, others @ ..] if is_list => {
                others.iter().try_for_each(|to| graph.join(from, to, None))?;
            }
            [from, to, rest @ ..] => {
                // `[1-5]` gives the times at which an edge exists.
                let is_option = |word: &str| {
                    word.starts_with('[')
                        || DRAWING_OPTIONS.iter().any(|it| it.eq_ignore_ascii_case(word))
                };
                let weight = before_comment(rest).first().copied().filter(|it| !is_option(it));
                graph.join(from, to, weight)?;
            }
            _ => return Err(graph.unexpected(line, "an edge such as `1 2`")),
        }
    }
    Ok(())
}

/// Reads an adjacency matrix, whose rows may continue over several lines. In a two-mode network,
/// the rows are the nodes of the first kind and the columns are the others.
fn read_matrix(section: &Section, first_mode: Option<usize>, graph: &mut GraphFile) -> Result<()> {
    let size = graph.names.len();
    let cells = || section.lines.iter().flat_map(|line| line.split_whitespace());
    let found = cells().count();
    let two_mode = first_mode.filter(|&rows| 0 < rows && rows < size && found != size * size);
    let rows = two_mode.unwrap_or(size);
    let first_column = two_mode.unwrap_or(0);
    let columns = size - first_column;
    if found != rows * columns {
        let message =
            format!("this matrix has {found} numbers, but needs {rows} rows of {columns}");
        let help = "check the number after `*Vertices`, and that the file is complete";
        return Err(graph.error(section.heading, message).help(help));
    }
    let known_edges = graph.edges.len();
    for (index, cell) in cells().enumerate() {
        let ends = [index / columns, first_column + index % columns].map(|node| node as u32);
        graph.connect_cell(ends, cell, cell)?;
    }
    if two_mode.is_some() {
        graph.directed = false;
    } else {
        graph.mark_arrows(known_edges..graph.edges.len());
    }
    Ok(())
}
