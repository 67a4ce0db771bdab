use proptest::prelude::*;

use super::*;
use crate::random::Rng;
use crate::testing::{load, random_topology, seeded};

fn figure(text: &str, layout: LayoutKind) -> Figure {
    Figure::new(&mut load(text).history().unwrap(), 0..=0, "", layout).unwrap()
}

/// The corner and the size of each node's box, without the small samples of the legend.
fn boxes(figure: &Figure) -> Vec<(Point, Point)> {
    let node_box = |mark: &Mark| match *mark {
        Mark::Node { corner, size, .. } if size.1 > LINE_HEIGHT => Some((corner, size)),
        _ => None,
    };
    figure.marks.iter().filter_map(node_box).collect()
}

#[test]
fn boxes_follow_the_positions_and_show_the_inputs() {
    let text = "topology: chain(3)\nalgorithm: leader-ids\npositions: {p0: [5, 0], p1: [0, 0], p2: [0, 3]}";
    let figure = figure(text, LayoutKind::Auto);
    let [(a, _), (b, _), (c, _)] = boxes(&figure)[..] else { panic!() };
    assert!(a.1 == b.1 && a.0 > b.0 && b.0 == c.0 && c.1 < b.1);
    assert!(figure.marks.iter().any(|it| matches!(it, Mark::Text(.., text) if text == "uid = 3")));
}

fn whole(text: &str) -> Figure {
    let mut history = load(text).history().unwrap();
    let steps = 0..=history.end();
    Figure::new(&mut history, steps, "", LayoutKind::Auto).unwrap()
}

fn texts(figure: &Figure) -> Vec<&str> {
    let texts = figure.marks.iter().filter_map(|mark| match mark {
        Mark::Text(.., text) | Mark::Label(_, text) => Some(text.as_str()),
        _ => None,
    });
    texts.collect()
}

#[test]
fn a_loop_says_where_it_closes_and_has_the_shape_of_a_slide() {
    let lap = "[p0], [p2], [p1], [p3], [p2], [p0], [p3], [p1], [p0], [p2], [p1], [p3]";
    let figure = whole(&format!(
        "topology: ring(4)\nalgorithm: token-ring\ninitial: {{dt: [0, 1, 0, 1]}}\nsteps: [{lap}]\n\
         marks: [{{at: 2, note: still two}}]"
    ));
    let texts = texts(&figure);
    let count = |wanted: &str| texts.iter().filter(|&&text| text == wanted).count();
    assert_eq!(["the same as step 0: a loop", "still two", "token"].map(count), [1, 1, 2 * 13]);
    assert_eq!(["enabled, with its actions", "legitimate"].map(count), [1, 0]);
    assert!(figure.size.0 > figure.size.1);
}

#[test]
fn a_move_stands_with_its_own_toss() {
    let figure = whole(
        "topology: ring(3)\nalgorithm: token-ring\ntransform: true\n\
         initial: {dt: 0, toss: true}\nsteps: [[p0: false], [p0: true]]",
    );
    let mut texts = texts(&figure);
    texts.retain(|text| text.contains("toss") || text.starts_with("step"));
    let [first, second, third] = ["0", "1", "2"].map(|step| format!("step {step}"));
    let found: Vec<_> = texts.iter().filter_map(|text| text.split(':').next()).collect();
    assert_eq!(found, ["loses toss", &first, "wins toss", &second, &third]);
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn no_edge_passes_behind_a_box_or_leaves_the_page(seed: u64) {
        let rng = &mut Rng::new(seed);
        let text = format!("algorithm: mis\ntopology: {}", random_topology(rng));
        let layout = (0..rng.index(4)).fold(LayoutKind::Auto, |kind, _| kind.next());
        let figure = figure(&text, layout);
        let is_within = |(x, y): Point, (corner, size): (Point, Point)| {
            (0.5..size.0 - 0.5).contains(&(x - corner.0)) && (0.5..size.1 - 0.5).contains(&(y - corner.1))
        };
        let boxes = boxes(&figure);
        let mut edges = 0;
        for mark in &figure.marks {
            let Mark::Link(curve) = mark else { continue };
            edges += 1;
            for point in curve.samples(100) {
                prop_assert!(is_within(point, ((0.0, 0.0), figure.size)), "{text}");
                prop_assert!(!boxes.iter().any(|&node_box| is_within(point, node_box)), "{text}");
            }
        }
        prop_assert_eq!(edges, load(&text).system.network().edge_count());
    }
}
