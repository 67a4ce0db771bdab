//! Column widths that fit every configuration of a system, so that nothing shifts from step to
//! step.

use unicode_width::UnicodeWidthStr;

use super::abbreviations::abbreviated;
use super::words;
use crate::model::{
    Coding, Datum, Domain, Input, Named, Scalar, System, Value, Variable, VariableId,
};
use crate::network::Node;
use crate::text::printable;

/// Longer names and values are cut in tables.
const WIDEST_TEXT: usize = 12;
const WIDEST_COLLECTION: usize = 16;
/// The digits that are kept free for an unbounded variable to grow into.
const SPARE_DIGITS: usize = 2;
/// The signs of badges. None is a triangle, which would look like an arrowhead.
const BADGE_SIGNS: [char; 4] = ['●', '◆', '■', '¤'];

pub struct Metrics {
    pub name: usize,
    /// The width of the widest name before shortening.
    pub full_name: usize,
    short_names: Vec<String>,
    /// The inputs that differ between nodes, each with the width of its widest value.
    pub inputs: Vec<(usize, usize)>,
    /// The width of each variable's widest value.
    pub values: Vec<usize>,
    pub badges: Vec<(char, Named)>,
    /// Whether the algorithm reads the weights of links.
    pub has_weights: bool,
}

impl Metrics {
    pub fn of(system: &System) -> Self {
        let names = || system.network().nodes().map(|node| words::name(system, node));
        let full_name = names().map(|name| name.width()).max().unwrap_or(0).max(1);
        let short_names = match full_name > WIDEST_TEXT {
            true => abbreviated(&names().collect::<Vec<_>>(), WIDEST_TEXT),
            false => Vec::new(),
        };
        let name = short_names.iter().map(|name| name.width()).max().unwrap_or(full_name);
        let values: Vec<_> =
            system.variables().iter().map(|variable| widest(system, variable, name)).collect();
        Self {
            name,
            full_name,
            short_names,
            inputs: inputs(system, name),
            values,
            badges: BADGE_SIGNS.into_iter().zip(system.marked_predicates().cloned()).collect(),
            has_weights: system.reads_weights(),
        }
    }

    /// Returns a node's name for a table. Long names are shortened but stay distinct.
    pub fn short_name(&self, system: &System, node: Node) -> String {
        self.short_names.get(node.index()).cloned().unwrap_or_else(|| words::name(system, node))
    }

    pub fn brief_width(&self, system: &System, variable: VariableId) -> usize {
        let declared = &system.variables()[variable];
        if declared.scalar == Scalar::Boolean && declared.is_single() {
            1
        } else {
            self.values[variable]
        }
    }
}

/// Formats a value as briefly as possible: booleans become `T` and `F`.
pub fn brief(system: &System, datum: &Datum) -> String {
    datum.written(",", &|scalar, value| brief_as(system, scalar, value))
}

pub fn brief_as(system: &System, scalar: Scalar, value: Value) -> String {
    match scalar {
        Scalar::Boolean => if value == 1 { "T" } else { "F" }.to_owned(),
        _ => printable(&system.show(scalar, value)).into_owned(),
    }
}

fn inputs(system: &System, name: usize) -> Vec<(usize, usize)> {
    let widest = |(index, input): (usize, &Input)| {
        let ends = [*input.values.iter().min()?, *input.values.iter().max()?];
        let width = match input.scalar {
            Scalar::Boolean => "yes".len(),
            Scalar::Integer => ends.map(|end| end.to_string().len()).into_iter().max()?,
            Scalar::Optional => ends[1].to_string().len().max("none".len()),
            Scalar::Node => name.max("none".len()),
            Scalar::Symbol => {
                (ends[0]..=ends[1]).map(|it| system.show(input.scalar, it).width()).max()?
            }
        };
        (ends[0] != ends[1]).then_some((index, width.min(WIDEST_TEXT)))
    };
    system.inputs().iter().enumerate().filter_map(widest).collect()
}

fn widest(system: &System, variable: &Variable, name: usize) -> usize {
    let width = |value| printable(&system.show(variable.scalar, value)).width();
    let item = match variable.starts.as_ref().unwrap_or(&variable.items) {
        Domain::Range(low, high) => width(*low).max(width(*high)),
        Domain::RangePerNode(all) => {
            all.iter().map(|&(low, high)| width(low).max(width(high))).max().unwrap_or(1)
        }
        Domain::Listed(values) => values.iter().map(|&value| width(value)).max().unwrap_or(1),
        Domain::Neighbor { or_none, .. } => name.max(if *or_none { "none".len() } else { 0 }),
    };
    let item = item + variable.starts.as_ref().map_or(0, |_| SPARE_DIGITS);
    let (network, listed) =
        (system.network(), |each: usize, count: usize| 1 + count.max(1) * (each + 1));
    let cell = match variable.coding {
        Coding::Plain => item,
        Coding::Optional => item.max("none".len()),
        Coding::Set | Coding::List => listed(
            item,
            network.nodes().map(|node| variable.at(network, node).capacity()).max().unwrap_or(0),
        ),
    };
    match (variable.is_single(), variable.is_link) {
        (true, _) => cell.min(WIDEST_TEXT),
        (_, true) => listed(cell, network.max_degree()).min(WIDEST_COLLECTION),
        (_, false) => cell.min(WIDEST_COLLECTION),
    }
}
