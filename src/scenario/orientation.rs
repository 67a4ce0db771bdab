//! Finds `pred` and `succ` in a ring or a chain that is given by its edges.

use std::collections::HashSet;

use super::graph::GraphFile;
use crate::network::{Node, Orientation};

/// Returns whether the graph is undirected, or has every arc in both directions.
pub fn is_undirected(file: &GraphFile) -> bool {
    let arcs: HashSet<_> = file.edges.iter().filter(|_| file.directed).collect();
    arcs.iter().all(|&&(from, to)| arcs.contains(&(to, from)))
}

/// Returns the orientation that the arcs give, if they all run the same way around a ring or along
/// a chain.
pub fn along_arrows(size: usize, arcs: &[(u32, u32)]) -> Option<Orientation> {
    let mut pred = vec![None; size];
    let mut succ = vec![None; size];
    for &(from, to) in arcs {
        let from = Node::from(from);
        let to = Node::from(to);
        if *succ[from].get_or_insert(to) != to || *pred[to].get_or_insert(from) != from {
            return None;
        }
    }
    let end = pred.iter().position(Option::is_none);
    let start = end.map_or(Node::FIRST, Node::new);
    let next = |&node: &Node| succ[node].filter(|&next| next != start);
    let order: Vec<Node> = std::iter::successors((size > 0).then_some(start), next).collect();
    let kind = if end.is_some() { Orientation::Chain } else { Orientation::Ring };
    (size > 0 && order.len() == size).then(|| kind(order))
}

/// Orients a ring or a chain so that its first edge leads from a node to that node's `succ`.
pub fn along_first_edge(size: usize, edges: &[(u32, u32)]) -> Option<Orientation> {
    let mut sides = vec![[None; 2]; size];
    for (from, to) in edges.iter().flat_map(|&(a, b)| [(a, b), (b, a)]) {
        *sides[from as usize].iter_mut().find(|side| side.is_none_or(|known| known == to))? =
            Some(to);
    }
    let onward = |&(from, to): &(u32, u32)| {
        Some((to, sides[to as usize].into_iter().flatten().find(|&next| next != from)?))
    };
    let &(a, b) = edges.first()?;
    let mut arcs: Vec<_> = std::iter::successors(Some((a, b)), onward).take(size).collect();
    if arcs.len() < size {
        arcs.extend(std::iter::successors(Some((b, a)), onward).map(|(to, from)| (from, to)));
    }
    along_arrows(size, &arcs)
}
