//! Places the nodes of irregular layouts in cells: on an ellipse, or near given points.

use std::f64::consts::TAU;

use super::plan::Plan;
use super::{Bounds, Point, Room, Slot, at};
use crate::network::layout::{self, extent};
use crate::network::{Network, Node};
use crate::sort;

/// Moving labels off straight edges takes nodes × edges work per pass, so it is done only for
/// small, sparse networks.
const MAX_TO_UNTANGLE: usize = 40;
const MAX_TO_MOVE_FAR: usize = 16;
const FEW_NODES: usize = 10;
/// The most rows that an edge of typical length may span on a large screen.
const LONGEST_EDGE: f64 = 14.0;

/// Returns whether two labels are too close for an edge to pass between them.
fn collide(a: Point, b: Point, slot: Slot) -> bool {
    (a.y - b.y).abs() <= 1 && (a.x - b.x).abs() < slot.width + 2
}

/// Returns `count` positions on an ellipse, clockwise from the top, followed by its center. The
/// spacing allows for labels being wider than tall.
fn ellipse(count: usize, room: Room) -> Option<Vec<Point>> {
    const SAMPLES: usize = 1440;
    let span = room.span();
    let height = span.y.min(span.x).min(4 * count as i32 + 2);
    let on_ellipse = |width: i32| {
        let sample = |i: usize| {
            let (sine, cosine) = (TAU * i as f64 / SAMPLES as f64).sin_cos();
            ((1.0 + sine) * f64::from(width) / 2.0, (1.0 - cosine) * f64::from(height) / 2.0)
        };
        let samples: Vec<_> = (0..=SAMPLES).map(sample).collect();
        let mut lengths = vec![0.0];
        for (i, pair) in samples.windows(2).enumerate() {
            let across = (pair[1].0 - pair[0].0) / f64::from(room.slot.width + 2);
            lengths.push(lengths[i] + across.hypot((pair[1].1 - pair[0].1) / 3.0));
        }
        let place = |i: usize| {
            let wanted = lengths[SAMPLES] * i as f64 / count as f64;
            let (x, y) = samples[lengths.partition_point(|&length| length < wanted - 1e-9)];
            at(x.round() as i32, y.round() as i32)
        };
        (0..count).map(place).chain([at(width / 2, height / 2)]).collect::<Vec<_>>()
    };
    let is_clear = |places: &Vec<Point>| {
        let touch = |a: Point, b: Point| collide(a, b, room.slot);
        (0..count).all(|a| (0..a).all(|b| !touch(places[a], places[b])))
    };
    let widths = [span.x.min(3 * height + room.slot.width), span.x];
    widths.into_iter().filter(|_| span.x >= 0 && span.y >= 0).map(on_ellipse).find(is_clear)
}

pub fn circle(order: &[Node], room: Room) -> Option<Plan> {
    Some(Plan::in_order(order, ellipse(order.len(), room)?))
}

/// Places the leaves of a star around its hub.
pub fn star(hub: Node, leaves: &[Node], room: Room) -> Option<Plan> {
    let places = ellipse(leaves.len(), room)?;
    let (&center, rim) = places.split_last()?;
    let is_clear = rim.iter().all(|&place| !collide(place, center, room.slot));
    is_clear.then(|| Plan::in_order(&[leaves, &[hub]].concat(), places))
}

/// Scales the points to fill the room. The horizontal scale is at most `stretch` times the vertical
/// scale. A ratio of 2 keeps the shape, because cells are twice as tall as wide.
fn scaled(points: &[layout::Point], room: Room, stretch: f64) -> Vec<Point> {
    let ((left, top), (right, bottom)) = extent(points);
    let most = |cells: i32, length: f64| f64::from(cells.max(0)) / length.max(1e-9);
    let across = most(room.span().x, right - left);
    let down = most(room.span().y, bottom - top);
    let down = down.min(across / 1.5).min(LONGEST_EDGE);
    let across = across.min(stretch * down.max(2.0));
    let cell = |&(x, y): &layout::Point| {
        at(((x - left) * across).round() as i32, ((y - top) * down).round() as i32)
    };
    points.iter().map(cell).collect()
}

/// Places the nodes at the user's points. To avoid overlaps, a node may move by up to `slack` rows.
pub fn placed(points: &[layout::Point], room: Room, slack: i32) -> Option<Plan> {
    let attempts = [(3.0, 0), (12.0, 0), (12.0, slack)].into_iter();
    let settled = |(stretch, slack)| place_apart(&scaled(points, room, stretch), room, slack);
    attempts.filter_map(settled).next().map(Plan::new)
}

pub fn free(network: &Network, points: &[layout::Point], room: Room) -> Option<Plan> {
    let ideal = scaled(&evened(points), room, 8.0);
    let mut places = place_apart(&ideal, room, 6)?;
    if places.len() <= MAX_TO_UNTANGLE && 2 * network.edge_count() <= 5 * places.len() {
        untangle(network, &mut places, &ideal, room);
    }
    Some(Plan::new(places))
}

/// Moves the points halfway toward even spacing along each axis. Otherwise a few outliers would
/// squeeze all other points into the middle.
fn evened(points: &[layout::Point]) -> Vec<layout::Point> {
    let (low, high) = extent(points);
    let along = |axis: fn(&layout::Point) -> f64, point: &layout::Point| {
        let before = points.iter().filter(|other| axis(other) < axis(point)).count();
        let share = before as f64 / (points.len() - 1).max(1) as f64;
        (axis(point) + axis(&low) + share * (axis(&high) - axis(&low))) / 2.0
    };
    match points.len() {
        ..=FEW_NODES => points.to_vec(),
        _ => {
            points.iter().map(|point| (along(|it| it.0, point), along(|it| it.1, point))).collect()
        }
    }
}

/// Returns the squared distance of a node from its ideal position, with a row counted as three
/// columns.
fn displacement(place: Point, ideal: Point) -> i32 {
    (place.x - ideal.x).pow(2) + (3 * (place.y - ideal.y)).pow(2)
}

/// Returns the positions in the room that are at most `rows` rows, and three times as many columns,
/// from `center`.
fn around(center: Point, rows: i32, room: Room) -> impl Iterator<Item = Point> {
    let inside = Bounds { low: at(0, 0), high: room.span() };
    let row = move |y| (-3 * rows..=3 * rows).map(move |x| at(center.x + x, center.y + y));
    (-rows..=rows).flat_map(row).filter(move |&place| inside.index(place).is_some())
}

/// Gives each node in turn the position nearest to its ideal that does not collide with an earlier
/// node.
fn place_apart(ideal: &[Point], room: Room, slack: i32) -> Option<Vec<Point>> {
    let mut places: Vec<Point> = Vec::new();
    for &wanted in ideal {
        let is_free = |&place: &Point| places.iter().all(|&it| !collide(place, it, room.slot));
        let within = |rows| {
            around(wanted, rows, room).filter(is_free).min_by_key(|&it| displacement(it, wanted))
        };
        let place = [0, slack.min(2), slack].into_iter().find_map(within)?;
        places.push(place);
    }
    Some(places)
}

/// Moves one node at a time to where fewer edges cross each other or have to bend around a label.
fn untangle(network: &Network, places: &mut [Point], ideal: &[Point], room: Room) {
    const PASSES: usize = 3;
    /// What a crossing and an edge through a label cost, in units of `displacement`.
    const CROSSING: i32 = 700;
    const BLOCKED: i32 = 1000;
    // Only a few nodes can try every part of the room in the time of a frame.
    let rows = if network.len() <= MAX_TO_MOVE_FAR { room.height.min(16) } else { 3 };
    let edges: Vec<_> = network.edges().collect();
    for node in network.nodes().cycle().take(PASSES * network.len()) {
        let tangle = |place: Point| {
            let others = edges.iter().filter(|&&(a, b)| a != node && b != node);
            let mut blocked = others
                .clone()
                .filter(|&&(a, b)| crosses(places[a], places[b], place, room.slot))
                .count();
            let mut crossings = 0;
            for far in network.neighbors(node) {
                let between = network.nodes().filter(|&other| other != node && other != far);
                blocked += between
                    .filter(|&it| crosses(place, places[far], places[it], room.slot))
                    .count();
                crossings += (others.clone())
                    .filter(|&&(a, b)| intersect([place, places[far]], [places[a], places[b]]))
                    .count();
            }
            CROSSING * crossings as i32 + BLOCKED * blocked as i32
        };
        let here = places[node];
        if tangle(here) == 0 {
            continue;
        }
        let is_free = |&place: &Point| {
            network.nodes().all(|it| it == node || !collide(place, places[it], room.slot))
        };
        let is_tried = |place: &Point| {
            let stride = if (place.y - here.y).abs() <= 3 { 1 } else { 2 };
            (place.x - here.x) % (3 * stride) == 0 && (place.y - here.y) % stride == 0
        };
        let cost = |&place: &Point| displacement(place, ideal[node]) + tangle(place);
        let candidates = around(here, rows, room).filter(is_tried).filter(is_free);
        places[node] = candidates.min_by_key(cost).unwrap_or(here);
    }
}

/// Returns whether two segments cross. Segments that only share an end do not.
pub(super) fn intersect(first: [Point; 2], second: [Point; 2]) -> bool {
    let side = |[a, b]: [Point; 2], c: Point| {
        ((b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x)).signum()
    };
    let separates = |line, [c, d]: [Point; 2]| side(line, c) * side(line, d) < 0;
    separates(first, second) && separates(second, first)
}

/// Returns whether the straight line from `a` to `b` meets or nearly meets the slot at `place`.
fn crosses(a: Point, b: Point, place: Point, slot: Slot) -> bool {
    let Bounds { low, high } = Bounds::around([a, b]);
    let reach = slot.width / 2 + 1;
    let is_within =
        (low.y..=high.y).contains(&place.y) && (low.x - reach..=high.x + reach).contains(&place.x);
    let area = (b.x - a.x) * (place.y - a.y) - (b.y - a.y) * (place.x - a.x);
    is_within && 4 * area.abs() <= 3 * (b.x - a.x).abs() + 4 * reach * (b.y - a.y).abs()
}

/// Places the nodes in rows of `columns` nodes, keeping the order of the points along both axes.
pub fn in_rows(points: &[layout::Point], columns: usize, spacing: Point) -> Plan {
    let mut order: Vec<_> = Node::range(points.len()).collect();
    sort::by(&mut order, |&a, &b| points[a].1.total_cmp(&points[b].1));
    for row in order.chunks_mut(columns) {
        sort::by(row, |&a, &b| points[a].0.total_cmp(&points[b].0));
    }
    let place = |i: usize| at((i % columns) as i32 * spacing.x, (i / columns) as i32 * spacing.y);
    Plan::in_order(&order, (0..).map(place))
}
