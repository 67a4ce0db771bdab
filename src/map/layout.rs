//! A layered layout on a grid of character cells, from left to right.
//!
//! Between two layers lies a *channel*. All edges that leave a vertex to the right share one *trunk*,
//! with one vertical track in the channel, and so do all that enter it from the right. At the right
//! side of the channel each edge has a row of its own, which holds its label:
//!
//! ```text
//! [a]──┬─p0─→[b]
//! [ ]←╮╰─p1─→[c]
//!     ╰──p2──[ ]
//! ```
//!
//! An edge that skips a layer passes through it in a row of its own. An edge within a layer turns
//! round in the next layer.

use std::cmp::Ordering;

use unicode_width::UnicodeWidthStr;

use super::{Edge, Emphasis, Map, Vertex};
use crate::sort;

/// A column and a row.
pub type Cell = (usize, usize);

pub struct Route {
    /// The corners, from the source to the arrowhead. Each stretch is horizontal or vertical.
    pub corners: Vec<Cell>,
    pub label: (Cell, String),
    pub emphasis: Emphasis,
}

#[derive(Default)]
pub struct Layout {
    /// The top left cell and the size of each vertex. Its first and last column hold its border.
    pub boxes: Vec<(Cell, Cell)>,
    /// One route for each edge.
    pub routes: Vec<Route>,
    pub size: Cell,
}

/// A vertex, or the place where an edge passes through a layer or turns round in it.
#[derive(Default)]
struct Item {
    layer: usize,
    width: usize,
    height: usize,
    top: usize,
}

/// The part of an edge that lies in one channel.
struct Segment {
    edge: usize,
    left: usize,
    right: usize,
    is_backward: bool,
    is_labelled: bool,
    /// The rows at its left and its right end.
    rows: [usize; 2],
}

/// The left item of a trunk, and whether its edges run backward.
type Trunk = (usize, bool);

impl Segment {
    fn trunk(&self) -> Trunk {
        (self.left, self.is_backward)
    }
}

/// Returns the trunks in an order in which their tracks can lie, or `None` if there is no such order.
/// A trunk that begins in the row in which another ends must turn off before that other turns in.
fn track_order(segments: &[&Segment], placed: &[usize]) -> Option<Vec<Trunk>> {
    // Lines cross least if the highest of those that rise turns first, and the lowest of those that fall.
    let mut preferred = segments.to_vec();
    sort::by_key(&mut preferred, |it| match it.rows {
        [start, end] if end < start => start as isize,
        [start, _] => -(start as isize),
    });
    let mut waiting = Vec::new();
    for trunk in preferred.iter().map(|it| it.trunk()) {
        waiting.extend((!waiting.contains(&trunk)).then_some(trunk));
    }
    let mut order = Vec::new();
    while !waiting.is_empty() {
        let is_free =
            |&own: &Trunk| waiting.iter().all(|&other| !must_precede(segments, placed, other, own));
        let free = waiting.iter().position(is_free)?;
        order.push(waiting.remove(free));
    }
    Some(order)
}

fn must_precede(segments: &[&Segment], placed: &[usize], first: Trunk, second: Trunk) -> bool {
    let start = segments.iter().find(|it| it.trunk() == first).map(|it| it.rows[0]);
    let mut ends = segments.iter().filter(|it| it.trunk() == second && placed.contains(&it.right));
    first != second && ends.any(|it| Some(it.rows[1]) == start)
}

/// The columns of a layer, and of the channel before it.
struct Columns {
    tracks: Vec<(Trunk, usize)>,
    labels: usize,
    first: usize,
    last: usize,
}

struct Builder {
    items: Vec<Item>,
    /// The segments of each edge are in the order in which the edge runs through them.
    segments: Vec<Segment>,
    vertex_count: usize,
}

impl Builder {
    fn new(map: &Map) -> Self {
        let item = |vertex: &Vertex| Item {
            layer: vertex.layer,
            width: vertex.lines.iter().map(|line| line.width()).max().unwrap_or(0) + 2,
            height: vertex.lines.len().max(2),
            top: 0,
        };
        let mut items: Vec<_> = map.vertices.iter().map(item).collect();
        let mut segments = Vec::new();
        for (number, edge) in map.edges.iter().enumerate() {
            let [from, to] = [edge.from, edge.to].map(|vertex| items[vertex].layer);
            let between: Vec<_> = match from.cmp(&to) {
                Ordering::Less => (from + 1..to).collect(),
                Ordering::Equal => vec![from + 1],
                Ordering::Greater => (to + 1..from).rev().collect(),
            };
            let first = items.len();
            items.extend(between.into_iter().map(|layer| Item { layer, ..Item::default() }));
            let chain: Vec<_> =
                [edge.from].into_iter().chain(first..items.len()).chain([edge.to]).collect();
            for (place, pair) in chain.windows(2).enumerate() {
                let is_backward = items[pair[0]].layer > items[pair[1]].layer;
                let [left, right] =
                    if is_backward { [pair[1], pair[0]] } else { [pair[0], pair[1]] };
                segments.push(Segment {
                    edge: number,
                    left,
                    right,
                    is_backward,
                    is_labelled: place == 0,
                    rows: [0; 2],
                });
            }
        }
        Self { items, segments, vertex_count: map.vertices.len() }
    }

    fn members(&self, layer: usize) -> Vec<usize> {
        (0..self.items.len()).filter(|&item| self.items[item].layer == layer).collect()
    }

    fn channel_before(&self, layer: usize) -> Vec<&Segment> {
        self.segments.iter().filter(|it| self.items[it.right].layer == layer).collect()
    }

    /// Stacks the items of a layer in the order of their neighbors at the left, each as high as it
    /// can be without standing above its highest neighbor.
    fn place(&mut self, layer: usize, gap: usize) {
        for segment in &mut self.segments {
            let is_second_row = segment.is_backward && segment.left < self.vertex_count;
            segment.rows[0] = self.items[segment.left].top + usize::from(is_second_row);
        }
        let mut highest = 0;
        let mut ranked = Vec::new();
        for item in self.members(layer) {
            let mut own: Vec<_> =
                (0..self.segments.len()).filter(|&it| self.segments[it].right == item).collect();
            sort::by_key(&mut own, |&it| self.segments[it].rows[0]);
            highest = own.first().map_or(highest, |&it| self.segments[it].rows[0]);
            ranked.push((highest, item, own));
        }
        sort::by_key(&mut ranked, |&(highest, ..)| highest);
        let mut free = 0;
        let mut placed = Vec::new();
        for (highest, item, own) in ranked {
            placed.push(item);
            for top in free.max(highest).. {
                self.items[item].top = top;
                own.iter()
                    .zip(top..)
                    .for_each(|(&segment, row)| self.segments[segment].rows[1] = row);
                if track_order(&self.channel_before(layer), &placed).is_some() {
                    break;
                }
            }
            let Item { top, height, .. } = &mut self.items[item];
            *height = own.len().max(*height);
            free = *top + *height + if item < self.vertex_count { gap } else { 0 };
        }
    }

    /// Returns the track of each trunk in the channel before `layer`. Trunks share a track where
    /// their rows do not meet.
    fn tracks(&self, layer: usize) -> Vec<(Trunk, usize)> {
        let segments = self.channel_before(layer);
        let placed = self.members(layer);
        let span = |trunk| {
            let rows = || segments.iter().filter(|it| it.trunk() == trunk).flat_map(|it| it.rows);
            (rows().min(), rows().max())
        };
        let mut tracks: Vec<(Trunk, usize)> = Vec::new();
        for trunk in track_order(&segments, &placed).unwrap_or_default() {
            let (low, high) = span(trunk);
            let before = tracks.iter().filter(|it| must_precede(&segments, &placed, it.0, trunk));
            let least = before.map(|&(_, track)| track + 1).max().unwrap_or(0);
            let meets = |other| span(other).0 <= high && low <= span(other).1;
            let is_free = |track: &usize| tracks.iter().all(|it| it.1 != *track || !meets(it.0));
            tracks.push((trunk, (least..).find(is_free).unwrap_or(least)));
        }
        tracks
    }
}

impl Layout {
    /// `gap` is the number of empty rows below a vertex.
    pub fn of(map: &Map, gap: usize) -> Self {
        let mut builder = Builder::new(map);
        let layers = builder.items.iter().map(|item| item.layer + 1).max().unwrap_or(0);
        (0..layers).for_each(|layer| builder.place(layer, gap));
        let Builder { items, segments, vertex_count } = &builder;

        let mut columns: Vec<Columns> = Vec::new();
        for layer in 0..layers {
            let tracks = builder.tracks(layer);
            let labelled = builder.channel_before(layer).into_iter().filter(|it| it.is_labelled);
            let widest = labelled.map(|it| map.edges[it.edge].label.width()).max().unwrap_or(0);
            let start = columns.last().map_or(0, |before| before.last + 2);
            let labels = start + tracks.iter().map(|&(_, track)| track + 1).max().unwrap_or(0);
            let left =
                if layer == 0 { 0 } else { labels + widest + if widest > 0 { 2 } else { 1 } };
            let width =
                builder.members(layer).iter().map(|&item| items[item].width).max().unwrap_or(0);
            columns.push(Columns {
                tracks,
                labels: labels + 1,
                first: left,
                last: left + width.max(1) - 1,
            });
        }
        let route = |edge: &Edge| Route {
            corners: Vec::new(),
            label: ((0, 0), edge.label.clone()),
            emphasis: edge.emphasis,
        };
        let mut routes: Vec<_> = map.edges.iter().map(route).collect();
        for segment in segments {
            let layer = items[segment.right].layer;
            let Columns { tracks, labels, first: left, .. } = &columns[layer];
            let start = columns[layer - 1].last + 1;
            let track = tracks.iter().find(|it| it.0 == segment.trunk()).map_or(0, |it| it.1);
            let end = if segment.right < *vertex_count { left - 1 } else { *left };
            let [first, last] = segment.rows;
            let turn = start + 1 + track;
            let mut corners = [(start, first), (turn, first), (turn, last), (end, last)];
            if segment.is_backward {
                corners.reverse();
            }
            routes[segment.edge].corners.extend(corners);
            if segment.is_labelled {
                routes[segment.edge].label.0 = (*labels, last);
            }
        }
        routes.iter_mut().for_each(|route| route.corners.dedup());
        let boxes = items[..*vertex_count].iter().map(|item| {
            let Columns { first, last, .. } = columns[item.layer];
            ((first, item.top), (last - first + 1, item.height))
        });
        let height = items.iter().map(|item| item.top + item.height).max().unwrap_or(0);
        Self {
            boxes: boxes.collect(),
            routes,
            size: (columns.last().map_or(0, |it| it.last + 1), height),
        }
    }
}

impl Route {
    /// Returns every cell of the route, from the source to the arrowhead.
    pub fn cells(&self) -> Vec<Cell> {
        let mut cells = self.corners[..1].to_vec();
        for pair in self.corners.windows(2) {
            let toward =
                |from: usize, to: usize| from + usize::from(to > from) - usize::from(to < from);
            let next = |&cell: &Cell| {
                (cell != pair[1]).then(|| (toward(cell.0, pair[1].0), toward(cell.1, pair[1].1)))
            };
            cells.extend(std::iter::successors(next(&pair[0]), next));
        }
        cells
    }
}
