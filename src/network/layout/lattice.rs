//! Finds the column and the row of each node in a torus, or in a grid with any numbering.

use std::collections::HashSet;

use super::hops;
use crate::network::{Network, Node, Shape};

pub fn cells(network: &Network) -> Option<Vec<(i32, i32)>> {
    let each = |cell: &dyn Fn(usize) -> (usize, usize)| {
        Some((0..network.len()).map(cell).map(|(x, y)| (x as i32, y as i32)).collect())
    };
    match network.shape() {
        Shape::Grid { width, .. } | Shape::Torus { width, .. } => {
            each(&|node| (node % width, node / width))
        }
        // The 4-cube is the 4 by 4 torus, with two bits in Gray code along each side.
        Shape::Hypercube if network.len() == 16 => {
            each(&|node| ([0, 1, 3, 2][node % 4], [0, 1, 3, 2][node / 4]))
        }
        _ => {
            let corners: Vec<_> =
                network.nodes().filter(|&it| network.ports(it).len() == 2).collect();
            let [origin, others @ ..] = <[Node; 4]>::try_from(corners).ok()?;
            let from_origin = hops(network, origin);
            others.into_iter().find_map(|corner| grid(network, &from_origin, corner))
        }
    }
}

/// Returns each node's column and row, if the network is a grid whose top row runs from the origin
/// to `corner`.
fn grid(network: &Network, from_origin: &[i32], corner: Node) -> Option<Vec<(i32, i32)>> {
    let cell = |(&near, far): (&i32, i32)| {
        let x = (near - far + from_origin[corner]) / 2;
        (x, near - x)
    };
    let cells: Vec<_> = from_origin.iter().zip(hops(network, corner)).map(cell).collect();
    let touch = |(a, b): (Node, Node)| {
        cells[a].0.abs_diff(cells[b].0) + cells[a].1.abs_diff(cells[b].1) == 1
    };
    let distinct = cells.iter().collect::<HashSet<_>>().len() == cells.len();
    (distinct && network.edges().all(touch)).then_some(cells)
}
