use std::collections::HashMap;

use proptest::prelude::*;

use super::*;
use crate::random::Rng;
use crate::testing::seeded;

fn random_map(rng: &mut Rng) -> Map {
    let count = 2 + rng.index(9);
    let vertex = |_| Vertex {
        lines: vec!["x".repeat(1 + rng.index(6)); 1 + rng.index(4)],
        details: String::new(),
        role: Role::Plain,
        layer: rng.index(4),
        destination: Destination::Group(0),
    };
    let vertices = (0..count).map(vertex).collect();
    let pairs = (0..count).flat_map(|from| (0..count).map(move |to| (from, to)));
    let edges = pairs.filter(|(from, to)| from != to && rng.index(4) == 0);
    let edge = |(from, to)| Edge { from, to, label: format!("p{from}"), emphasis: Emphasis::Plain };
    Map { vertices, edges: edges.map(edge).collect(), ..Map::default() }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn an_edge_touches_only_its_ends_and_shares_a_line_only_with_edges_of_one_end(seed: u64) {
        let map = random_map(&mut Rng::new(seed));
        let layout = Layout::of(&map, seed as usize % 2);
        let owner = |(x, y): Cell| layout.boxes.iter().position(|&((left, top), (width, height))| {
            (left..left + width).contains(&x) && (top..top + height).contains(&y)
        });
        let touches = |(x, y): Cell, vertex| [x.wrapping_sub(1), x + 1].iter().any(|&x| owner((x, y)) == Some(vertex));
        let mut users: HashMap<[Cell; 2], &Edge> = HashMap::new();
        for (edge, route) in map.edges.iter().zip(&layout.routes) {
            let cells = route.cells();
            prop_assert!(touches(cells[0], edge.from) && touches(cells[cells.len() - 1], edge.to));
            prop_assert!(cells.iter().all(|&cell| owner(cell).is_none() && cell.0 < layout.size.0 && cell.1 < layout.size.1));
            prop_assert!(cells.contains(&route.label.0));
            for pair in cells.windows(2) {
                let other = *users.entry([pair[0].min(pair[1]), pair[0].max(pair[1])]).or_insert(edge);
                prop_assert!(other.from == edge.from || other.to == edge.to);
            }
        }
    }
}
