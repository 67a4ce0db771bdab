//! Recognizes well-known formats that stabex does not read. The error names the format, and says
//! how to convert the file.

use serde::de::IgnoredAny;

use super::{data_lines, graphml};
use crate::error::{Error, Result, Span};

enum Remedy {
    /// A Python expression that loads the graph from the file `f`.
    NetworkX(&'static str),
    /// A shell command, as the text before the file's name and the text after it.
    Command(&'static str, &'static str),
    ExportFrom(&'static str),
    Advice(&'static str),
}

use Remedy::*;

pub fn refuse(name: &str, extension: &str, file: &Span) -> Result<()> {
    let Some((format, remedy)) = recognize(extension, file) else { return Ok(()) };
    // The user will paste this into a shell, so a name with special characters is left out.
    let is_plain = name.chars().all(|c| c.is_alphanumeric() || "._-/".contains(c));
    let path = if is_plain && !name.ends_with(".gz") { name } else { "FILE" };
    let help = match remedy {
        NetworkX(graph) => format!(
            "convert it: python3 -c \"import json, sys, networkx as nx; f = sys.argv[1]; \
             nx.write_gml({graph}, 'net.gml')\" {path}"
        ),
        Command(before, after) => format!("convert it: {before} {path} {after}"),
        ExportFrom(program) => format!("open it in {program} and export it as GraphML or GML"),
        Advice(advice) => advice.to_owned(),
    };
    Err(Error::new(format!("{name} is {format}, which stabex does not read as a graph")).help(help))
}

fn recognize(extension: &str, file: &Span) -> Option<(&'static str, Remedy)> {
    const NODE_LINK: &str = "nx.node_link_graph(d := json.load(open(f)), \
                             edges='links' if 'links' in d else 'edges')";
    let lines = || data_lines(file, &['#', '%']);
    let first = lines().next().unwrap_or_default().to_lowercase();
    let words: Vec<&str> = first.split_whitespace().take(4).collect();
    let is_json = || serde_json::from_str::<IgnoredAny>(file.text()).is_ok();
    let has_key = |key| lines().take(100).any(|line| line.starts_with(key));
    Some(match (graphml::root_element(file).as_deref(), &words[..]) {
        (Some("gexf"), _) => ("GEXF", NetworkX("nx.read_gexf(f)")),
        (Some("gxl"), _) => ("GXL", Command("gxl2gv", "> net.dot")),
        (Some("graph"), _) => ("XGMML", ExportFrom("Cytoscape")),
        (Some(_), _) => ("XML other than GraphML", ExportFrom("the program that wrote it")),
        _ if first.starts_with('{') && is_json() => ("JSON", NetworkX(NODE_LINK)),
        _ if first.starts_with('[') && is_json() => {
            ("a JSON list", NetworkX("nx.Graph(json.load(open(f)))"))
        }
        (_, ["leda.graph"]) => ("a LEDA graph", NetworkX("nx.read_leda(f)")),
        (_, ["(tlp", ..]) => ("a Tulip graph", ExportFrom("Tulip")),
        _ if first.starts_with("nodedef>") => ("GDF", ExportFrom("Gephi")),
        (_, ["dl"]) => ("UCINET DL", ExportFrom("Gephi")),
        (_, ["dl", size, ..]) if size.starts_with("n=") || (*size == "n" && words.len() > 2) => {
            ("UCINET DL", ExportFrom("Gephi"))
        }
        (_, ["graph" | "flowchart", "td" | "tb" | "lr" | "rl" | "bt"]) => {
            ("a Mermaid chart", Command("sed -E '1d; s/--+>?/ /'", "> net.edges"))
        }
        (_, ["graph", _, "order", _]) => {
            ("a listing by nauty's showg", Advice("give the graph6 file that showg read"))
        }
        (_, ["graph", _, _, _]) if has_key("node ") => {
            ("Graphviz's plain output", Advice("give the DOT file, or write one with `dot -Tdot`"))
        }
        (_, ["33d32945", ..]) => {
            ("a SteinLib graph", Command("awk '$1 == \"E\" {print $2, $3, $4}'", "> net.edges"))
        }
        _ if has_key("topology:") || has_key("edges:") => {
            ("YAML", Advice("copy its `nodes` and `edges` under the scenario's `topology`"))
        }
        _ if is_multiline_adjacency_list(file) => {
            ("a multiline adjacency list", NetworkX("nx.read_multiline_adjlist(f)"))
        }
        _ if extension == "lgl" => {
            let program = "awk '$1 == \"#\" {from = $2; next} NF {print from, $0}'";
            ("LGL", Command(program, "> net.edges"))
        }
        _ if extension == "sif" && lines().any(|line| line.split_whitespace().count() > 2) => {
            ("SIF", Command("awk '{for (i = 3; i <= NF; i++) print $1, $i}'", "> net.edges"))
        }
        _ => return None,
    })
}

/// Whether the file is in NetworkX's format that has a line `NODE DEGREE`, followed by a line
/// `NEIGHBOR {...}` for each neighbor.
fn is_multiline_adjacency_list(file: &Span) -> bool {
    let mut lines = data_lines(file, &['#']);
    let mut has_edge = false;
    while let Some(line) = lines.next() {
        let Some(Ok(degree)) = line.rsplit_once(' ').map(|(_, last)| last.parse::<usize>()) else {
            return false;
        };
        if lines.by_ref().take(degree).filter(|line| line.ends_with('}')).count() != degree {
            return false;
        }
        has_edge |= degree > 0;
    }
    has_edge
}
