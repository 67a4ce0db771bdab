//! The ways in which a survey turns one graph into many networks, apart from numbering its nodes.

use std::ops::RangeInclusive;

use num_bigint::BigUint;

use crate::model::Value;
use crate::network::{Canonical, members};

#[derive(Clone, Default)]
pub struct Variety {
    /// Whether the edges of the graphs are arrows.
    pub is_directed: bool,
    /// Whether every order of the ports is checked, and not only the order of the nodes.
    pub all_ports: bool,
    /// The weights that each edge takes in turn.
    pub weights: Option<RangeInclusive<Value>>,
}

pub fn weights(text: &str) -> Result<RangeInclusive<Value>, &'static str> {
    let (low, high) = text.split_once("..").unwrap_or((text, text));
    let ends = [low, high].map(|end| end.trim().parse::<i32>().ok());
    let range = ends[0].zip(ends[1]).map(|(low, high)| low.into()..=high.into());
    range.filter(|range| !range.is_empty()).ok_or("write LOW..HIGH or one integer, as in 1..3")
}

/// Returns factors whose product is the number of orders of the graph's ports.
pub fn port_orders(class: &Canonical) -> impl Iterator<Item = u32> {
    class.graph.0.iter().flat_map(|&row| (1..).zip(members(row)).map(|(factor, _)| factor))
}

impl Variety {
    /// Returns the number of ways to give the graph's edges their weights.
    pub fn weightings(&self, class: &Canonical) -> BigUint {
        let ends: u32 = class.graph.0.iter().map(|row| row.count_ones()).sum();
        let choices =
            self.weights.as_ref().map_or(1, |range| range.end().abs_diff(*range.start()) + 1);
        BigUint::from(choices).pow(if self.is_directed { ends } else { ends / 2 })
    }
}
