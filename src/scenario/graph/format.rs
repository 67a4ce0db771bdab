//! Recognizes a graph file's format from its content and its name, and calls that format's reader.

use std::str::FromStr;

use super::edge_list::Evidence;
use super::numbered::metis::Fit;
use super::numbered::{dimacs, matrix_market, metis, pajek};
use super::table::Table;
use super::{GraphFile, adjacency, dot, edge_list, foreign, gml, graph6, graphml, tgf};
use crate::error::{Error, Result, Span};
use crate::text::suggest;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Dot,
    GraphMl,
    Gml,
    Graph6,
    Dimacs,
    Pajek,
    MatrixMarket,
    Metis,
    Tgf,
    Matrix,
    AdjacencyList,
    EdgeList,
}

/// Each format, in the order of the enum, with its value for the key `format`, its name in
/// messages, and its extensions.
const FORMATS: [(Format, &str, &str, &[&str]); 12] = [
    (Format::Dot, "dot", "DOT", &["dot", "gv"]),
    (Format::GraphMl, "graphml", "GraphML", &["graphml", "graphmlz"]),
    (Format::Gml, "gml", "GML", &["gml"]),
    (Format::Graph6, "graph6", "graph6", &["g6", "s6", "d6", "graph6", "sparse6", "digraph6"]),
    (Format::Dimacs, "dimacs", "DIMACS", &["col", "clq", "dimacs"]),
    (Format::Pajek, "pajek", "Pajek", &["paj", "pajek"]),
    (Format::MatrixMarket, "matrix-market", "Matrix Market", &["mtx"]),
    (Format::Metis, "metis", "METIS", &["metis"]),
    (Format::Tgf, "tgf", "TGF", &["tgf"]),
    (Format::Matrix, "matrix", "an adjacency matrix", &[]),
    (Format::AdjacencyList, "adjlist", "an adjacency list", &["adjlist", "adj"]),
    (Format::EdgeList, "edgelist", "an edge list", &["edgelist", "edges", "el", "ncol"]),
];

impl Format {
    pub(super) fn title(self) -> &'static str {
        FORMATS[self as usize].2
    }

    /// Returns the help for a warning that the file may not be in this format.
    pub(super) fn how_to_confirm(self) -> String {
        let key = FORMATS[self as usize].1;
        format!("confirm or correct it with the topology `{{file: FILE, format: {key}}}`")
    }
}

impl FromStr for Format {
    type Err = Error;

    fn from_str(key: &str) -> Result<Self> {
        let key = key.to_lowercase();
        let known = FORMATS.iter().find(|(_, name, _, more)| *name == key || more.contains(&&*key));
        known.map(|known| known.0).ok_or_else(|| {
            let help = suggest(&key, FORMATS.iter().map(|known| known.1));
            Error::new(format!("unknown graph format `{key}`")).help(help)
        })
    }
}

pub fn read(name: &str, file: &Span, declared: Option<Format>) -> Result<GraphFile> {
    let source = Source { name, file };
    if let Some(format) = declared.or_else(|| by_keywords(file)) {
        return source.read(format, None, Evidence::Declared);
    }
    let lowered = name.to_lowercase();
    let extension = lowered.trim_end_matches(".gz").rsplit_once('.').map_or("", |(_, end)| end);
    foreign::refuse(name, extension, file)?;
    let named = FORMATS.iter().find(|known| known.3.contains(&extension)).map(|known| known.0);
    if let Some(format @ (Format::Dot | Format::Metis | Format::Tgf)) = named {
        return source.read(format, None, Evidence::Extension);
    }
    // Other programs use the extension `.graph` too, so the content must agree.
    let metis_fit = (extension == "graph").then(|| metis::fit(file));
    if metis_fit >= Some(Fit::WithoutLastLines) {
        return source.read(Format::Metis, None, Evidence::Extension);
    }
    let table = Table::read(file);
    let Some(guess) = guess(file, table.as_ref().ok(), named) else {
        // Pairs of names are an edge list, whatever the file is called.
        let format = named.filter(|_| !table.as_ref().is_ok_and(Table::has_only_pairs));
        let evidence = if named.is_some() { Evidence::Extension } else { Evidence::NoOtherFormat };
        let mut graph = source.read(format.unwrap_or(Format::EdgeList), table.ok(), evidence)?;
        if metis_fit == Some(Fit::OnlyNodeCount) {
            let reason = "this may be a METIS file with a mistake in its edges";
            graph.warn(reason, None, Format::Metis.how_to_confirm());
        }
        return Ok(graph);
    };
    let mut graph = source.read(guess, table.ok(), Evidence::NoOtherFormat)?;
    if named != Some(guess) {
        graph.warn("the format is a guess from the content", None, guess.how_to_confirm());
    }
    Ok(graph)
}

/// Returns the format whose keywords the file begins with.
fn by_keywords(file: &Span) -> Option<Format> {
    let marks = [
        (Format::Dot, dot::opens as fn(&Span) -> bool),
        (Format::GraphMl, graphml::opens),
        (Format::Gml, gml::opens),
        (Format::Graph6, graph6::opens),
        (Format::Dimacs, dimacs::opens),
        (Format::Pajek, pajek::opens),
        (Format::MatrixMarket, matrix_market::opens),
    ];
    marks.into_iter().find(|(_, opens)| opens(file)).map(|(format, _)| format)
}

/// Returns a format without keywords, if the whole file has the shape of that format. `named` is
/// the format that the extension suggests.
fn guess(file: &Span, table: Option<&Table>, named: Option<Format>) -> Option<Format> {
    let is_listed = matches!(named, Some(Format::EdgeList | Format::AdjacencyList));
    if graph6::fits(file) {
        Some(Format::Graph6)
    } else if adjacency::has_colons(file) {
        Some(Format::AdjacencyList)
    } else if !is_listed && tgf::fits(file) {
        Some(Format::Tgf)
    } else if named != Some(Format::EdgeList) && metis::fit(file) == Fit::Exact {
        Some(Format::Metis)
    } else if named == Some(Format::EdgeList) {
        None
    } else if adjacency::fits_list(table?) {
        Some(Format::AdjacencyList)
    } else {
        adjacency::fits_matrix(table?).then_some(Format::Matrix)
    }
}

struct Source<'a> {
    name: &'a str,
    file: &'a Span,
}

impl<'a> Source<'a> {
    /// Reads the file in `format`. `table` holds the file's rows, if they have been split already.
    fn read(
        &self,
        format: Format,
        table: Option<Table<'a>>,
        evidence: Evidence,
    ) -> Result<GraphFile> {
        let file = self.file;
        let mut graph = GraphFile::new(self.name, self.file, format);
        let table = || table.map_or_else(|| Table::read(file), Ok);
        match format {
            Format::Dot => return dot::read(file, graph),
            Format::GraphMl => graphml::read(file, &mut graph),
            Format::Gml => gml::read(file, &mut graph),
            Format::Graph6 => graph6::read(file, &mut graph),
            Format::Dimacs => dimacs::read(file, &mut graph),
            Format::Pajek => pajek::read(file, &mut graph),
            Format::MatrixMarket => matrix_market::read(file, &mut graph),
            Format::Metis => metis::read(file, &mut graph),
            Format::Tgf => tgf::read(file, &mut graph),
            Format::Matrix => adjacency::matrix(&table()?, &mut graph),
            Format::AdjacencyList if adjacency::has_colons(file) => {
                adjacency::list(&Table::of_colon_lines(file), &mut graph)
            }
            Format::AdjacencyList => adjacency::list(&table()?, &mut graph),
            Format::EdgeList => edge_list::read(table()?, &mut graph, evidence),
        }
        .map_err(|error| error.note(format!("the file was read as {}", format.title())))?;
        if graph.directed {
            graph.mark_arrows(0..graph.edges.len());
        }
        Ok(graph)
    }
}
