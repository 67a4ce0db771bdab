//! The drawing of the network, within the whole screen.

use proptest::prelude::*;

use super::*;
use crate::network::Node;
use crate::random::Rng;
use crate::testing::random_topology;
use crate::tui::theme::{Look, Palette};
use crate::tui::viewport::{Panel, Target};

fn opening(algorithm: &str, topology: &str) -> User {
    User::with_file(&format!("algorithm: {algorithm}\ntopology: {topology}\n"))
}

impl User {
    fn network_area(&self) -> Rect {
        let mut targets = self.explorer().viewport.targets.iter();
        targets.find(|(_, target)| *target == Target::Panel(Panel::Network)).unwrap().0
    }

    /// Returns each label in the drawing, with its node and its area.
    fn labels(&mut self) -> Vec<(Node, Rect, String)> {
        let buffer = self.buffer();
        let panel = self.network_area();
        let label = |&(area, target): &(Rect, Target)| {
            let Target::Node(node) = target else { return None };
            let text: String = area.positions().map(|cell| buffer[cell].symbol()).collect();
            panel.contains(area.as_position()).then_some((node, area, text))
        };
        self.explorer().viewport.targets.iter().filter_map(label).collect()
    }

    fn place_of(&mut self, node: usize) -> (u16, u16) {
        let (_, area, _) = self.labels().into_iter().find(|label| label.0.index() == node).unwrap();
        (area.x + area.width / 2, area.y)
    }
}

#[test]
fn networks_of_a_lecture_fit_whole_on_a_small_screen() {
    let topologies = ["grid(4, 4)", "ring(30)", "star(20)", "hypercube(4)", "binary_tree(15)"];
    let trees = (0..8).map(|seed| format!("random_tree(15, {seed})"));
    for topology in topologies.map(str::to_owned).into_iter().chain(trees) {
        for algorithm in ["coloring", "bfs-tree", "leader-ids"] {
            let mut user = opening(algorithm, &topology);
            let labels = user.labels();
            let screen = user.sees("legitimate").screen();
            assert_eq!(labels.len(), user.explorer().system().network().len(), "{screen}");
            for (node, _, text) in labels {
                let value = user.explorer().state().values(node)[0];
                assert!(
                    text.contains(&format!("p{node}")) && text.contains(&format!(":{value}")),
                    "{screen}"
                );
            }
            user.misses(" nodes ·").misses("cursor's");
        }
    }
}

#[test]
fn edges_tighten_before_labels_shorten_and_those_before_room_is_lent() {
    let usual = opening("leader-ids", "chain(2)").network_area();
    for (topology, label, is_lent) in [
        ("grid(3, 3)", "node#uid:best,d", false),
        ("grid(4, 2)", "node:best ", false),
        ("grid(6, 2)", "node:best ", true),
    ] {
        let mut user = opening("leader-ids", topology);
        assert_eq!(user.sees(label).network_area() != usual, is_lent, "{}", user.screen());
    }
    let mut user = opening("leader-ids", "grid(20, 20)");
    assert_eq!(user.sees(" of 400 nodes").network_area(), usual);
}

#[test]
fn the_drawing_grows_with_the_screen() {
    for topology in ["ring(8)", "grid(3, 3)", "binary_tree(7)", "complete(5)", "hypercube(3)"] {
        let mut user = opening("mis", topology);
        let areas = [(80, 24), (140, 40), (165, 55)].map(|size| {
            user.size = size;
            user.labels().into_iter().map(|(_, area, _)| area).reduce(Rect::union).unwrap().area()
        });
        assert!(areas[0] < areas[1] && areas[1] < areas[2], "{topology}: {areas:?}");
    }
}

#[test]
fn labels_show_inputs_and_the_legend_explains_them() {
    User::opening("leader-ids").sees("(p2#3:0,0)").sees("node#uid:best,d");
    User::opening("bfs-tree").sees("p0★:").sees("★ root").sees("→ par").misses("p1★");
}

#[test]
fn names_with_a_shared_prefix_stay_distinct() {
    let name = |side| format!("a-very-long-name-of-a-router-{side}");
    let edges =
        format!("{{edges: [[{0}, {1}], [{1}, {2}]]}}", name("east"), name("west"), name("north"));
    opening("mis", &edges).sees("…east:").sees("…west:").sees("…north:");
}

#[test]
fn nodes_stand_where_the_user_puts_them_until_the_layout_is_switched() {
    let mut user = opening("mis", "chain(3)\npositions: {p0: [5, 0], p1: [0, 0], p2: [0, 3]}");
    let placed = [0, 1, 2].map(|node| user.place_of(node));
    let [a, b, c] = placed;
    assert!(
        a.1 == b.1 && a.0 > b.0 + 10 && b.0.abs_diff(c.0) <= 1 && c.1 < b.1,
        "{}",
        user.screen()
    );
    for layout in ["circle layout", "tree layout", "free layout"] {
        user.press("G").sees(layout);
        assert_ne!([0, 1, 2].map(|node| user.place_of(node)), placed);
    }
    user.press("G").misses(" layout");
    assert_eq!([0, 1, 2].map(|node| user.place_of(node)), placed);
    opening("mis", "ring(5)\nlayout: tree").sees("tree layout").press("G").sees("free layout");
}

#[test]
fn an_exported_picture_has_the_layout_on_the_screen() {
    let mut user = opening("mis", "chain(3)");
    let mut rows = |keys: &str, file: &str| {
        let path = user.path(file);
        user.press(keys).answer(":", &format!("picture {}", path.display()));
        let svg = std::fs::read_to_string(path).unwrap();
        let cards = svg.lines().filter(|line| line.starts_with("<rect")).skip(1).take(3);
        let tops: std::collections::HashSet<_> = cards.map(|line| line.split('"').nth(5)).collect();
        tops.len()
    };
    assert_eq!([rows("", "chain.svg"), rows("G", "circle.svg")], [1, 2]);
}

#[test]
fn nodes_are_colored_by_a_variable_whose_value_stays_written() {
    let mut user =
        opening("leader-ids", "grid(4, 2)\ninitial: {best: 5, d: [0, 1, 2, 0, 1, 2, 0, 1]}");
    user.press("C C").sees("Colored by d.").sees("node:d").sees("p4:1");
    let places = [0, 1, 2, 3].map(|node| user.place_of(node));
    let mut buffer = user.buffer();
    let [a, b, c, d] = places.map(|place| buffer[place].fg);
    assert!(a == d && a != b && b != c && a != c);
    Look { palette: Palette::Colorless, is_ascii: false }.apply(&mut buffer);
    assert_eq!(buffer[places[0]].fg, buffer[places[1]].fg);
    user.press("C").sees("node:best");
}

#[test]
fn where_edges_are_spared_pointers_are_written_out() {
    let mut user = opening("matching", "complete(14)\ninitial: {choice: {p3: p9}}");
    user.sees("cursor's edges").sees("p3→p9");
    assert_eq!(
        opening("mis", "random_graph(30, 0.1, 1)").sees("cursor's edges").labels().len(),
        30
    );
}

proptest! {
    #![proptest_config(crate::testing::seeded(40))]

    #[test]
    fn labels_are_whole_or_marked_and_counted_rightly(seed: u64, width in 50..150_u16, height in 8..45_u16) {
        let rng = &mut Rng::new(seed);
        let algorithm = ["matching", "bfs-tree", "leader-ids", "coloring"][rng.index(4)];
        let mut user = opening(algorithm, &random_topology(rng));
        user.size = (width, height);
        user.press(["↓", "G", "G G", "C", "z", "shift-→"][rng.index(6)]);
        let labels = user.labels();
        let screen = user.screen();
        let mut whole = 0;
        for (index, (node, area, text)) in labels.iter().enumerate() {
            prop_assert!(labels[..index].iter().all(|other| !other.1.intersects(*area)), "{screen}");
            let mut words = text.split(|c: char| !c.is_alphanumeric());
            let is_whole = words.any(|word| word == format!("p{node}"))
                && text.contains('(') == text.contains(')')
                && !text.contains('…');
            prop_assert!(is_whole || text.contains('…'), "{text}\n{screen}");
            whole += usize::from(is_whole);
        }
        let nodes = user.explorer().system().network().len();
        prop_assert_eq!(screen.contains(&format!(" {whole} of {nodes} nodes")), whole < nodes, "{}", screen);
    }
}
