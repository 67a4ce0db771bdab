mod dot;
mod formats;
mod tables;

use super::*;
use crate::network::{Explicit, Network};

fn read(name: &str, text: &str) -> Result<GraphFile> {
    GraphFile::read(name, &Span::named(name, text), None)
}

fn graph(name: &str, text: &str) -> GraphFile {
    read(name, text).unwrap_or_else(|error| panic!("{text}\n{error}"))
}

fn edges(name: &str, text: &str) -> String {
    let graph = graph(name, text);
    let name = |node: u32| &graph.names[node as usize];
    let edges: Vec<_> =
        graph.edges.iter().map(|&(a, b)| format!("{}~{}", name(a), name(b))).collect();
    edges.join(" ")
}

fn assert_refused(name: &str, cases: &[(&str, &str, &str)]) {
    for (text, cause, place) in cases {
        let error = read(name, text).unwrap_err().to_string();
        assert!(error.contains(cause) && error.contains(&format!("{name}:{place}\n")), "{error}");
    }
}

/// Describes a graph by its nodes in order, and then each edge once with its weights, as in `a b c:
/// a~b=2 b~c`.
fn outline(name: &str, text: &str) -> String {
    let GraphFile { names, edges, weights, .. } = graph(name, text);
    let nodes = names.join(" ");
    let network = Network::explicit(Explicit { names, edges, weights, ..Explicit::default() });
    let network = network.unwrap_or_else(|error| panic!("{text}\n{error}"));
    let edge = |(a, b)| {
        let weights: String = network.weights().between(a, b).flat_map(|it| ["=", it]).collect();
        format!(" {}~{}{weights}", network.name(a), network.name(b))
    };
    format!("{nodes}:{}", network.edges().map(edge).collect::<String>())
}

/// Each node's value of the attribute `key`, or `-`.
fn values(name: &str, text: &str, key: &str) -> String {
    let graph = graph(name, text);
    let mut values = vec!["-"; graph.names.len()];
    for (node, value) in graph.values_of(key) {
        values[node] = value.text();
    }
    values.join(" ")
}

fn warnings(name: &str, text: &str) -> String {
    graph(name, text).warnings().iter().map(Warning::to_string).collect()
}
