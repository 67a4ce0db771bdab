//! Writes one configuration for Graphviz. stabex can load the file again as a topology, with its
//! inputs and with the configuration as initial values.

use super::escape::{dot_label, dot_name};
use super::{NodeLabel, caption};
use crate::error::Result;
use crate::execution::State;
use crate::model::{Literal, Variable};
use crate::network::{Network, Node};
use crate::scenario::graph::INPUT_PREFIX;
use crate::scenario::literal;
use crate::sort;

/// The attributes of a node that Graphviz obeys or writes, and `init`, which holds the variables.
/// `root` is not listed, because only the layouts twopi and circo read it.
const RESERVED_ATTRIBUTES: &str = "URL area bgcolor bottomlabel class color colorscheme comment \
    distortion fillcolor fixedsize fontcolor fontname fontsize gradientangle group height href id \
    image imagepos imagescale init label labelloc layer margin nojustify ordering orientation \
    pencolor penwidth peripheries pin pos rects regular samplepoints shape shapefile showboxes \
    sides skew sortv style target tooltip toplabel vertices width xlabel xlp z";

const POINTS_PER_INCH: f64 = 72.0;
/// If most edges are longer than this, the positions are not in inches.
const MAX_EDGE_IN_INCHES: f64 = 12.0;

fn is_reserved(name: &str) -> bool {
    RESERVED_ATTRIBUTES.split(' ').any(|reserved| reserved == name)
}

/// Guesses how many units of the network's positions make an inch. Returns `None` if they can be
/// taken as inches, which is what Graphviz assumes.
///
/// A position may be in any unit. Graphviz itself writes points, and yEd writes pixels of about that
/// size. Larger numbers still, such as meters on a map, are scaled so that a typical edge is two
/// inches long.
fn units_per_inch(network: &Network) -> Option<f64> {
    let position = |node: Node| *network.positions().get(node.index())?;
    let length = |(a, b)| {
        let (a, b) = position(a).zip(position(b))?;
        Some((a.0 - b.0).hypot(a.1 - b.1)).filter(|&length| length > 0.0)
    };
    let mut lengths: Vec<f64> = network.edges().filter_map(length).collect();
    if lengths.is_empty() {
        // No edge has two positions, so measure between any nodes that have one.
        let placed = || network.nodes().filter(|&node| position(node).is_some());
        lengths = placed().zip(placed().skip(1)).filter_map(length).collect();
    }
    sort::by(&mut lengths, f64::total_cmp);
    let median = *lengths.get(lengths.len() / 2)?;
    if lengths[0] > MAX_EDGE_IN_INCHES * POINTS_PER_INCH {
        return Some((median / 2.0).round());
    }
    (median > MAX_EDGE_IN_INCHES).then_some(POINTS_PER_INCH)
}

/// Returns the attributes of the graph that say how Graphviz should place the nodes.
fn layout(network: &Network) -> String {
    let is_tree = network.edge_count() + 1 == network.len() && network.positions().is_empty();
    match units_per_inch(network) {
        Some(units) => format!("layout=neato; overlap=scale; inputscale={units}"),
        None if is_tree => "rankdir=LR".to_owned(),
        None => "layout=neato; overlap=scale; sep=\"+12\"".to_owned(),
    }
}

pub fn configuration(state: &State, title: &str) -> Result<String> {
    let system = state.system();
    let network = state.system().network();
    let inputs = system.varying_inputs();
    let badges: Vec<_> = system.badges().iter().collect();
    let labels: Vec<NodeLabel> = network
        .nodes()
        .map(|node| NodeLabel::of(state, node, &inputs, &badges))
        .collect::<Result<_>>()?;
    let name = |node: Node| dot_name(&labels[node].name);
    // An input with a reserved name is always written. Otherwise the attribute of that name, such as
    // the `width` that Graphviz adds, would be read back as the input.
    let written_inputs: Vec<_> = (system.inputs().iter().enumerate())
        .filter(|(index, input)| inputs.contains(index) || is_reserved(&input.name))
        .map(|(_, input)| {
            let prefix = if is_reserved(&input.name) { INPUT_PREFIX } else { "" };
            (dot_name(&format!("{prefix}{}", input.name)), input)
        })
        .collect();
    let has_arrows = network.is_oriented() || network.is_directed();
    let mut lines = vec![
        format!("{} configuration {{", if has_arrows { "digraph" } else { "graph" }),
        format!("  label={}", dot_label(&[title, &caption(state)])),
        format!("  {}", layout(network)),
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
        let mut more = String::new();
        for (key, input) in &written_inputs {
            let value = system.spelled(input.scalar, input.values[node]);
            more += &format!(", {key}={}", dot_name(&value));
        }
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
            // The hollow head is the edge's direction. Only its reader can point along it.
            (_, true) if network.is_directed() => " [dir=both, arrowhead=empty, color=black]",
            (_, false) if network.is_directed() => " [dir=forward, arrowhead=empty]",
            (true, true) => " [dir=both, color=black]",
            (true, false) => " [dir=forward, color=black]",
            (false, true) => " [dir=back, color=black]",
            (false, false) => "",
        };
        let joint = if has_arrows { "->" } else { "--" };
        let weight = network.weights().between(a, b).next();
        let weight = weight.map(|it| format!(" [weight={}]", dot_name(it))).unwrap_or_default();
        let label = has_weights.then(|| format!(" [label={}]", network.weights().integer(a, b)));
        let weight = weight + &label.unwrap_or_default();
        lines.push(format!("  {} {joint} {}{arrows}{weight}", name(from), name(to)));
    }
    Ok(lines.join("\n") + "\n}\n")
}
