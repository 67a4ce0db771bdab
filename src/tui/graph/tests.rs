use proptest::prelude::*;
use ratatui::buffer::Buffer;
use ratatui::layout::{Position, Rect};

use super::plan::{Course, Link};
use super::raster::strokes;
use super::*;
use crate::model::System;
use crate::network::layout::{Layout, LayoutKind};
use crate::network::{Network, Node};
use crate::random::Rng;
use crate::testing::{load, random_topology};
use crate::tui::widgets::text_of;

const SLOT: Slot = Slot { width: 8, lead: 3 };
const ARROWS: &str = "→↘↓↙←↖↑↗";

struct Sample {
    system: System,
    kind: LayoutKind,
    pointers: Vec<(Node, Node)>,
    cursor: Node,
}

impl Appearance for Sample {
    /// Every third label fills its slot, or nearly so.
    fn label(&self, node: Node) -> Label {
        match node.index() % 3 {
            2 => Label { lead: 3, text: format!(" (p{node}●) ").into() },
            _ => Label { lead: 2, text: format!(" p{node} ").into() },
        }
    }
    fn network(&self) -> &Network {
        self.system.network()
    }
    fn pointee(&self, node: Node) -> Option<Node> {
        self.pointers.iter().find(|(from, _)| *from == node).map(|&(_, to)| to)
    }
    fn cursor(&self) -> Node {
        self.cursor
    }
    fn cells(&self, _: Node, _: Node) -> String {
        String::new()
    }
    fn weight(&self, _: Node, _: Node) -> String {
        String::new()
    }
}

/// A sample as it was painted.
struct Painted {
    drawing: Drawing,
    camera: Camera,
    buffer: Buffer,
    spots: Vec<Spot>,
}

impl Sample {
    fn new(topology: &str) -> Self {
        let system = load(&format!("topology: {topology}\nalgorithm: mis")).system;
        Self { system, kind: LayoutKind::Auto, pointers: Vec::new(), cursor: Node::FIRST }
    }

    fn pointing(self, pointers: &[(u32, u32)]) -> Self {
        let pointers = pointers.iter().map(|&(from, to)| (from.into(), to.into())).collect();
        Self { pointers, ..self }
    }

    fn paint(&self, width: u16, height: u16) -> Painted {
        let network = self.network();
        let layout = Layout::of(self.network(), self.kind);
        let room = Room { width: width.into(), height: height.into(), slot: SLOT };
        let fitted = match Drawing::has_legible_edges(network, &layout) {
            true => Drawing::whole(network, &layout, room),
            false => Drawing::with_cursor_edges(network, &layout, room),
        };
        let drawing = fitted.or_else(|| Drawing::panned(network, &layout, room));
        let drawing =
            drawing.unwrap_or_else(|| Drawing::panned_with_cursor_edges(network, &layout, room));
        let mut camera = Camera::default();
        let mut buffer = Buffer::empty(Rect::new(0, 0, width, height));
        let spots = paint(&drawing, &mut camera, self, buffer.area, &mut buffer);
        Painted { drawing, camera, buffer, spots }
    }

    fn picture(&self, width: u16, height: u16) -> String {
        text_of(&self.paint(width, height).buffer)
    }
}

#[test]
fn rings_and_chains() {
    let pictures = [
        Sample::new("ring(3)").picture(46, 7),
        Sample::new("ring(6)").pointing(&[(1, 2), (2, 1), (0, 5)]).picture(46, 9),
        Sample::new("{nodes: [a, b, c, d, e], edges: [[a, d], [d, b], [b, e], [e, c], [c, a]]}")
            .picture(46, 7),
        Sample::new("ring(12)").picture(46, 9),
        Sample::new("ring(19)").picture(46, 10),
        Sample::new("chain(7)").pointing(&[(0, 1), (1, 0), (4, 3)]).picture(46, 6),
    ];
    insta::assert_snapshot!(pictures.join("\n"));
}

#[test]
fn trees_turn_to_fit() {
    let edges = "[[0, 1], [1, 2], [2, 4], [3, 4], [4, 5], [4, 6], [5, 7]]";
    let tree = Sample::new(&format!("{{nodes: [0, 1, 2, 3, 4, 5, 6, 7], edges: {edges}}}"))
        .pointing(&[(0, 1), (1, 0), (2, 1), (3, 4), (4, 6), (5, 7), (6, 4), (7, 5)]);
    let star = Sample::new("star(10)").pointing(&[(0, 2), (1, 0), (7, 0)]);
    let pictures =
        [tree.picture(46, 10), tree.picture(46, 6), star.picture(46, 11), star.picture(36, 5)];
    insta::assert_snapshot!(pictures.join("\n"));
}

#[test]
fn grids_and_tori() {
    let torus = Sample::new("torus(3, 3)").pointing(&[(0, 2), (7, 1)]).picture(46, 9);
    insta::assert_snapshot!([Sample::new("grid(4, 3)").picture(46, 7), torus].join("\n"));
}

#[test]
fn irregular_networks_are_drawn_with_fewer_crossings_than_their_layout_has() {
    let mut totals = [0; 2];
    for seed in 0..20 {
        let sample = Sample::new(&format!("random_graph(12, 0.25, {seed})"));
        let network = sample.network();
        let points = Layout::of(network, LayoutKind::Free).points();
        let laid_out: Vec<_> =
            points.iter().map(|it| at((it.0 * 1e3) as i32, (it.1 * 1e3) as i32)).collect();
        let room = Room { width: 90, height: 22, slot: SLOT };
        let drawn = scatter::free(network, &points, room).unwrap().places;
        for (total, places) in totals.iter_mut().zip([laid_out, drawn]) {
            let edges: Vec<_> = network.edges().map(|(a, b)| [places[a], places[b]]).collect();
            let pairs = edges
                .iter()
                .enumerate()
                .flat_map(|(at, a)| edges[..at].iter().map(move |b| (*a, *b)));
            *total += pairs.filter(|&(a, b)| scatter::intersect(a, b)).count();
        }
    }
    assert!(3 * totals[1] < 2 * totals[0], "{totals:?}");
}

#[test]
fn other_graphs() {
    let in_a_row =
        "{edges: [[a, b], [b, c], [c, a]]}\npositions: {a: [0, 0], b: [1, 0], c: [2, 0]}";
    let pictures = [
        Sample::new("complete(5)").pointing(&[(1, 0), (2, 4)]).picture(46, 10),
        Sample::new("hypercube(3)").picture(60, 14),
        Sample::new(in_a_row).pointing(&[(0, 2)]).picture(46, 7),
    ];
    insta::assert_snapshot!(pictures.join("\n"));
}

#[test]
fn a_large_network_follows_the_cursor_and_paints_only_what_is_in_view() {
    for topology in
        ["ring(10000)", "grid(100, 100)", "binary_tree(10000)", "random_graph(10000, 0.0002, 1)"]
    {
        let Painted { buffer, spots, .. } =
            Sample { cursor: Node::new(7777), ..Sample::new(topology) }.paint(46, 10);
        assert!(text_of(&buffer).contains("p7777") && spots.len() < 50, "{}", text_of(&buffer));
    }
}

impl Painted {
    fn check_labels(&self, sample: &Sample) {
        for (index, Spot { node, area, is_whole }) in self.spots.iter().enumerate() {
            let shown: String = area.positions().map(|cell| self.buffer[cell].symbol()).collect();
            let is_as_written = shown.trim() == sample.label(*node).text.to_string().trim();
            assert!(
                if *is_whole { is_as_written } else { shown.contains('…') },
                "p{node}: {shown}"
            );
            assert!(
                self.spots[..index].iter().all(|other| !other.area.intersects(*area)),
                "p{node}"
            );
        }
        let whole = self.spots.iter().filter(|spot| spot.is_whole).count();
        assert!(!self.drawing.fits() || whole == sample.network().len());
        assert!(self.spots.iter().any(|spot| spot.node == sample.cursor));
    }

    fn check_edges(&mut self, sample: &Sample) {
        let window = self.camera.aim(&self.drawing, sample.cursor);
        let links: Vec<Link> =
            self.camera.links(&self.drawing, sample, window).into_iter().cloned().collect();
        let on_screen = |cell: Point| {
            Position::new((cell.x - window.low.x) as u16, (cell.y - window.low.y) as u16)
        };
        let label_at =
            |cell| self.spots.iter().find(|spot| spot.area.contains(cell)).map(|spot| spot.node);
        let mut inked = std::collections::HashSet::new();
        for link in &links {
            for cell in strokes(link, window).iter().map(|stroke| on_screen(stroke.cell)) {
                let is_an_end = |node| node == link.from || node == link.to;
                assert!(
                    label_at(cell).is_none_or(is_an_end),
                    "{link:?} touches {:?}",
                    label_at(cell)
                );
                inked.insert(cell);
            }
            let places = &self.drawing.plan.places;
            assert!(link.course == Course::Trunk || link.path.last() == Some(&places[link.to]));
            assert!(
                [Course::Trunk, Course::Branch].contains(&link.course)
                    || link.path[0] == places[link.from]
            );
        }
        // The screen shows no line other than the links checked above.
        for cell in self.buffer.area.positions().filter(|&cell| label_at(cell).is_none()) {
            assert_eq!(self.buffer[cell].symbol() != " ", inked.contains(&cell), "{cell}");
        }
        let sorted = |mut edges: Vec<_>| {
            edges.sort_unstable();
            edges
        };
        let edges = sorted(sample.network().edges().collect());
        let drawn = sorted(self.drawing.plan.links.iter().filter_map(Link::edge).collect());
        assert!(self.drawing.omits_edges || drawn == edges);
        assert!(links.iter().filter_map(Link::edge).all(|edge| edges.contains(&edge)));
    }

    /// Checks that the only pointer's arrowhead lies in the target's half of its edge, and points
    /// along the edge.
    fn check_head(&mut self, sample: &Sample, (from, to): (Node, Node)) {
        let window = self.camera.aim(&self.drawing, sample.cursor);
        let link = self
            .drawing
            .plan
            .links
            .iter()
            .find(|it| it.edge() == Some((from.min(to), from.max(to))));
        let mut cells: Vec<Point> =
            strokes(link.unwrap(), window).iter().map(|it| it.cell).collect();
        if link.unwrap().to != to {
            cells.reverse();
        }
        let on_screen = |cell: Point| {
            Position::new((cell.x - window.low.x) as u16, (cell.y - window.low.y) as u16)
        };
        let is_open =
            |at: &usize| self.spots.iter().all(|spot| !spot.area.contains(on_screen(cells[*at])));
        let open: Vec<usize> = (0..cells.len()).filter(is_open).collect();
        let arrow_at = |at: usize| {
            ARROWS.chars().position(|it| self.buffer[on_screen(cells[at])].symbol().contains(it))
        };
        assert_eq!(text_of(&self.buffer).matches(|c| ARROWS.contains(c)).count(), 1);
        // At a sharp bend an edge can pass through one cell twice.
        let rank = open.iter().rposition(|&at| arrow_at(at).is_some()).unwrap();
        assert!(2 * rank + 1 >= open.len(), "the head is at {rank} of {}", open.len());
        let here = cells[open[rank]];
        let next = cells[open[rank] + 1];
        let angle = arrow_at(open[rank]).unwrap() as f64 * std::f64::consts::FRAC_PI_4;
        assert!(
            f64::from(next.x - here.x) * angle.cos() + f64::from(next.y - here.y) * angle.sin()
                > -0.01
        );
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(300))]

    #[test]
    fn the_picture_never_lies(seed: u64, width in 1..130_u16, height in 1..36_u16) {
        let rng = &mut Rng::new(seed);
        let topology = random_topology(rng);
        let mut sample = Sample::new(&topology);
        sample.cursor = Node::new(rng.index(sample.network().len()));
        sample.kind = (0..rng.index(8).saturating_sub(4)).fold(sample.kind, |kind, _| kind.next());
        let neighbors = sample.network().ports(sample.cursor);
        let pointer = neighbors.get(rng.index(neighbors.len().max(1))).map(|&to| (sample.cursor, to));
        sample.pointers.extend(pointer);
        let mut painted = sample.paint(width, height);
        println!("{topology} {:?}\n{}", sample.kind, text_of(&painted.buffer));
        painted.check_labels(&sample);
        painted.check_edges(&sample);
        if let Some(pointer) = pointer.filter(|_| painted.drawing.fits() && !painted.drawing.omits_edges) {
            painted.check_head(&sample, pointer);
            let any = |node| (node, sample.network().ports(node)[rng.index(sample.network().ports(node).len())]);
            sample.pointers = sample.network().nodes().map(any).collect();
            let picture = sample.picture(width, height);
            let heads = picture.matches(|c| ARROWS.contains(c)).count() + 2 * picture.matches(['↔', '↕']).count();
            prop_assert!(heads == sample.pointers.len() || !painted.drawing.is_clear(), "{}", picture);
        }
    }
}
