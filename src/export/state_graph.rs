//! Writes the graph of configurations and steps for Graphviz, and marks the legitimate
//! configurations, the deadlocks and the loops.

use super::escape::dot_label;
use crate::check::{Vertex, state_graph};
use crate::error::Result;
use crate::map::{Edge, Emphasis, Map, Role};
use crate::model::{System, Value, Variable};
use crate::network::Node;
use crate::schedule::Daemon;
use crate::text::listing;

const LEGEND: &str =
    "double border: legitimate; bold red: on an illegitimate loop; octagon: deadlock";
const LEGITIMATE: &str = ", class=legitimate, peripheries=2, style=filled, fillcolor=palegreen";
const LOOP: &str = ", class=loop, color=red3, penwidth=2";

/// Draws every configuration, or only those reachable from `from` if that is given.
pub fn write(
    system: &System,
    title: &str,
    daemon: Daemon,
    from: Option<&[Value]>,
) -> Result<String> {
    let graph = state_graph(system, daemon, from)?;
    let mut lines = vec![
        "digraph states {".to_owned(),
        format!("  label={}", dot_label(&[&format!("{title}, {daemon} daemon")[..], LEGEND])),
        "  node [shape=box]".to_owned(),
        "  edge [fontsize=10]".to_owned(),
    ];
    for (number, vertex) in graph.iter().enumerate() {
        let label = dot_label(&columns(system, &vertex.configuration));
        lines.push(format!("  c{number} [label={label}{}]", style(vertex)));
    }
    lines.extend(from.map(|_| "  start [shape=point]\n  start -> c0".to_owned()));
    let names =
        |movers: &[Node]| listing(movers.iter().map(|&node| system.network().name(node)), 8);
    for (number, vertex) in graph.iter().enumerate() {
        for parallel in vertex.arcs.chunk_by(|a, b| a.target == b.target) {
            let label =
                dot_label(&parallel.iter().map(|arc| names(&arc.movers)).collect::<Vec<_>>());
            let style = if parallel[0].on_loop { LOOP } else { "" };
            lines.push(format!("  c{number} -> c{} [label={label}{style}]", parallel[0].target));
        }
    }
    Ok(lines.join("\n") + "\n}\n")
}

/// Writes a map from the explorer.
pub fn of_map(map: &Map, title: &str) -> String {
    let mut lines = vec![
        "digraph map {".to_owned(),
        format!("  label={}", dot_label(&[title, &map.legend, &map.omitted])),
        "  rankdir=LR\n  node [shape=box]".to_owned(),
    ];
    for (number, vertex) in map.vertices.iter().enumerate() {
        let style = match vertex.role {
            Role::Legitimate => LEGITIMATE,
            Role::Trap => ", class=trap, shape=octagon, style=filled, fillcolor=mistyrose",
            Role::Looping => ", penwidth=2",
            Role::Plain => "",
        };
        lines.push(format!("  c{number} [label={}{style}]", dot_label(&vertex.lines)));
    }
    for Edge { from, to, label, emphasis } in &map.edges {
        let style = match emphasis {
            Emphasis::Plain => "",
            Emphasis::Path => ", class=taken, penwidth=2",
            Emphasis::Loop => LOOP,
        };
        lines.push(format!("  c{from} -> c{to} [label={}{style}]", dot_label(&[label])));
    }
    lines.join("\n") + "\n}\n"
}

fn style(vertex: &Vertex) -> &'static str {
    match &vertex.arcs[..] {
        _ if vertex.legitimate => LEGITIMATE,
        [] => ", class=deadlock, shape=octagon, style=filled, fillcolor=mistyrose",
        arcs if arcs.iter().any(|arc| arc.on_loop) => LOOP,
        _ => "",
    }
}

/// Returns one line for each variable, with its values in node order.
fn columns(system: &System, configuration: &[Value]) -> Vec<String> {
    let column = |variable: &Variable| {
        let shown: Vec<_> =
            system.column(configuration, variable).map(|it| system.show_datum(&it)).collect();
        format!("{}: {}", variable.name, shown.join(" "))
    };
    system.variables().iter().map(column).collect()
}
