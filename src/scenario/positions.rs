//! Where the user wants the nodes drawn: the scenario's `positions`, and those in its graph file.

use super::per_node::Graph;
use super::yaml::emit::{list, scalar};
use super::yaml::tree::Yaml;
use crate::error::{Result, Warning};
use crate::network::{Network, Position};

/// Beyond this, squares of distances would lose all precision.
const LARGEST: f64 = 1e15;

fn coordinate(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|number: &f64| number.abs() <= LARGEST)
}

/// `1.5,2`, as Graphviz has it, perhaps with a third number or a `!`, or in brackets from Python.
fn of_attribute(text: &str) -> Option<Position> {
    let mut numbers = text.split(|c: char| c.is_whitespace() || ",!()[]".contains(c));
    let mut next = || coordinate(numbers.find(|word| !word.is_empty())?);
    next().zip(next())
}

/// Each node's position, if it has one. The scenario's are set aside with its topology.
pub fn read(
    root: &Yaml,
    graph: Option<Graph>,
    is_replaced: bool,
    network: &Network,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Option<Position>>> {
    let mut positions = vec![None; network.len()];
    let mut doubt = None;
    for (node, value) in graph.iter().flat_map(|graph| graph.file.values_of("pos")) {
        positions[node] = of_attribute(value.text());
        let help = "write it as `pos=\"X,Y\"`";
        let unread = || value.error("this is not a position, so it is left out").help(help);
        // Without a comma it is more likely an input of that name.
        let is_unread = positions[node].is_none() && value.text().contains(',');
        doubt = doubt.or_else(|| is_unread.then(unread));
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
            Err(unknown) => doubt = doubt.or(Some(unknown.note("its position is left out"))),
        }
    }
    warnings.extend(doubt.map(Warning));
    Ok(if positions.iter().any(Option::is_some) { positions } else { Vec::new() })
}

/// The lines under `positions` in a saved file.
pub fn spelled_out(network: &Network) -> impl Iterator<Item = String> {
    network.positions().iter().zip(network.nodes()).filter_map(|(position, node)| {
        let (x, y) = (*position)?;
        Some(format!("{}: {}", scalar(&network.name(node)), list([x, y].map(|it| it.to_string()))))
    })
}
