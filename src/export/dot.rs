//! Writes one configuration for Graphviz. stabex can load the file again as a topology, with its
//! inputs and with the configuration as initial values.

use super::escape::{dot_label, dot_name};
use super::{NodeLabel, caption};
use crate::error::Result;
use crate::execution::State;
use crate::model::{Literal, Variable};
use crate::network::Node;
use crate::scenario::literal;

/// An input of one of these names cannot be an attribute too.
const OWN_ATTRIBUTES: [&str; 6] = ["label", "init", "pos", "penwidth", "shape", "style"];

pub fn configuration(state: &State, title: &str) -> Result<String> {
    let system = state.system();
    let network = state.system().network();
    let inputs = system.varying_inputs();
    let labels: Vec<NodeLabel> =
        network.nodes().map(|node| NodeLabel::of(state, node, &inputs)).collect::<Result<_>>()?;
    let name = |node: Node| dot_name(&labels[node].name);
    let is_tree = network.edge_count() + 1 == network.len() && network.positions().is_empty();
    let mut lines = vec![
        format!("{} configuration {{", if network.is_oriented() { "digraph" } else { "graph" }),
        format!("  label={}", dot_label(&[title, &caption(state)])),
        format!(
            "  {}",
            if is_tree { "rankdir=LR" } else { "layout=neato; overlap=scale; sep=\"+12\"" }
        ),
        "  node [shape=box, style=rounded]".to_owned(),
        "  edge [dir=none, color=gray60]".to_owned(),
    ];
    for (node, shown_node) in Node::enumerate(&labels) {
        let actions = (!shown_node.actions.is_empty())
            .then(|| format!("[{}]", shown_node.actions.join(", ")));
        let words =
            [&shown_node.name].into_iter().chain(&shown_node.values).chain(&shown_node.badges);
        let label: Vec<&String> = words.chain(&actions).collect();
        let assignment = |variable: &Variable| {
            let mut shown = match system.literal(&system.datum(node, variable, state.values(node)))
            {
                Literal::Word(word) => word.text().to_owned(),
                several => literal::written(&several),
            };
            if !shown.chars().all(|c| c.is_alphanumeric() || "_-".contains(c)) {
                shown = format!("'{}'", shown.replace('\'', "''"));
            }
            format!("{}={shown}", variable.name)
        };
        let initial: Vec<String> = system.variables().iter().map(assignment).collect();
        let bold = if state.is_enabled(node) { ", penwidth=2.5" } else { "" };
        let given = inputs.iter().map(|&input| &system.inputs()[input]);
        let mut more: String = (given.filter(|input| !OWN_ATTRIBUTES.contains(&&*input.name)))
            .map(|it| {
                format!(
                    ", {}={}",
                    dot_name(&it.name),
                    dot_name(&system.spelled(it.scalar, it.values[node]))
                )
            })
            .collect();
        if let Some(Some((x, y))) = network.positions().get(node.index()) {
            more += &format!(", pos=\"{x},{y}!\"");
        }
        lines.push(format!(
            "  {} [label={}, init={}{more}{bold}]",
            name(node),
            dot_label(&label),
            dot_name(&initial.join("; "))
        ));
    }
    let has_weights = system.reads_weights();
    for (a, b) in network.edges() {
        let (from, to) = if network.succ(b) == Some(a) { (b, a) } else { (a, b) };
        let points = |from: Node, to: Node| labels[from].points_to.contains(&to);
        let arrows = match (points(from, to), points(to, from)) {
            (true, true) => " [dir=both, color=black]",
            (true, false) => " [dir=forward, color=black]",
            (false, true) => " [dir=back, color=black]",
            (false, false) => "",
        };
        let joint = if network.is_oriented() { "->" } else { "--" };
        let weight = network.weights().between(a, b).next();
        let weight = weight.map(|it| format!(" [weight={}]", dot_name(it))).unwrap_or_default();
        let label = has_weights.then(|| format!(" [label={}]", network.weights().integer(a, b)));
        let weight = weight + &label.unwrap_or_default();
        lines.push(format!("  {} {joint} {}{arrows}{weight}", name(from), name(to)));
    }
    Ok(lines.join("\n") + "\n}\n")
}
