//! Reads where the user wants the nodes drawn, from the scenario's `positions` and from its graph
//! file.

use super::per_node::Graph;
use super::yaml::emit::{list, scalar};
use super::yaml::tree::Yaml;
use crate::error::{Result, Warning};
use crate::network::{Network, Position};

/// The largest coordinate. Beyond it, squared distances would lose all precision.
const LARGEST: f64 = 1e15;

fn coordinate(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.abs() <= LARGEST)
}

/// Parses a position such as Graphviz's `1.5,2`. It may have a third number or a `!`, or be in
/// brackets as Python writes it.
fn of_attribute(text: &str) -> Option<Position> {
    let mut numbers = text.split(|c: char| c.is_whitespace() || ",!()[]".contains(c));
    let mut next = || coordinate(numbers.find(|word| !word.is_empty())?);
    next().zip(next())
}

/// Returns each node's position, if it has one. The scenario's `positions` are ignored if its
/// topology is replaced.
pub fn read(
    root: &Yaml,
    graph: Option<Graph>,
    is_replaced: bool,
    network: &Network,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Option<Position>>> {
    let mut positions = vec![None; network.len()];
    let mut warning = None;
    for (node, value) in graph.iter().flat_map(|graph| graph.file.values_of("pos")) {
        positions[node] = of_attribute(value.text());
        let help = "write it as `pos=\"X,Y\"`";
        let unread = || value.error("this is not a position, so it is left out").help(help);
        // A value without a comma is more likely an input that happens to be called `pos`.
        let is_unread = positions[node].is_none() && value.text().contains(',');
        warning = warning.or_else(|| is_unread.then(unread));
    }
    for (name, value) in root.entries_of("positions")?.iter().filter(|_| !is_replaced) {
        let number = |item: &Yaml| coordinate(item.as_text()?);
        let position = match value.list() {
            Ok([x, y]) => number(x).zip(number(y)),
            _ => None,
        };
        let misread = || value.expected("a position").help("write two numbers, as in `[2, 0.5]`");
        let position = position.ok_or_else(misread)?;
        // A param may have made the network smaller.
        match name.blame(network.node(name.text()?)) {
            Ok(node) => positions[node] = Some(position),
            Err(unknown) => warning = warning.or(Some(unknown.note("its position is left out"))),
        }
    }
    warnings.extend(warning.map(Warning));
    Ok(if positions.iter().any(Option::is_some) { positions } else { Vec::new() })
}

/// Returns the lines under `positions` in a saved file.
pub fn spelled_out(network: &Network) -> impl Iterator<Item = String> {
    network.positions().iter().zip(network.nodes()).filter_map(|(position, node)| {
        let (x, y) = (*position)?;
        Some(format!("{}: {}", scalar(&network.name(node)), list([x, y].map(|it| it.to_string()))))
    })
}
