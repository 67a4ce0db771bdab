//! Paints the nodes, edges and pointers in view.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;
use ratatui::widgets::{Clear, Paragraph, Widget};

use super::canvas::{Canvas, Emphasis};
use super::plan::{Course, Link};
use super::raster::strokes;
use super::{Bounds, Drawing, Point, Room, at};
use crate::network::{Network, Node};
use crate::sort;
use crate::tui::theme;

pub struct Label {
    /// The text fits in the slot. Its first and last cells are blank or hold a mark.
    pub text: Line<'static>,
    /// How many cells of the text lie left of the node's position. Aligning by this keeps the name
    /// in place when marks come and go.
    pub lead: i32,
}

/// Provides what the picture shows for each node and edge in view.
pub trait Appearance {
    fn label(&self, node: Node) -> Label;
    fn network(&self) -> &Network;
    fn pointee(&self, node: Node) -> Option<Node>;
    fn cursor(&self) -> Node;
    /// Returns the values of a node's link variables for one neighbor, or the empty string if it
    /// has none.
    fn cells(&self, node: Node, toward: Node) -> String;
    /// Returns the text for an edge's weight, or the empty string if weights are not shown.
    fn weight(&self, a: Node, b: Node) -> String;
}

/// Where a node's label is on the screen.
pub struct Spot {
    pub node: Node,
    pub area: Rect,
    /// False if the panel's border cuts the label, which then shows an ellipsis.
    pub is_whole: bool,
}

/// Which part of a drawing is in view.
#[derive(Default)]
pub struct Camera {
    origin: Point,
    followed: Option<(Node, Room)>,
    /// The edges that were last routed for the cursor, with the node and the window that they were
    /// routed for.
    cursor_links: Option<(Node, Bounds, Vec<Link>)>,
    /// How many of the cursor's edges the last picture showed.
    pub edges_at_cursor: usize,
    /// How many link values and weights did not fit in the last picture.
    pub notes_left_out: usize,
}

impl Camera {
    pub fn pan(&mut self, x: i32, y: i32) {
        self.origin = at(self.origin.x + x, self.origin.y + y);
    }

    /// Returns the window to show. It brings the cursor into view if the cursor has moved, and
    /// centers a drawing that fits.
    pub(super) fn aim(&mut self, drawing: &Drawing, cursor: Node) -> Bounds {
        let room = drawing.room;
        let Bounds { low, high } = drawing.bounds;
        if self.followed.replace((cursor, room)) != Some((cursor, room)) {
            let place = drawing.plan.places[cursor];
            let reveal = |origin: i32, place: i32, span: i32, margin: i32| {
                let margin = margin.min((span - 1) / 2);
                origin.max(place + margin + 1 - span).min(place - margin)
            };
            self.origin.x = reveal(self.origin.x, place.x, room.width, 2 * room.slot.width + 3);
            self.origin.y = reveal(self.origin.y, place.y, room.height, 3);
        }
        let confine = |origin: i32, low: i32, high: i32, span: i32| match span - (high - low + 1) {
            spare if spare >= 0 => low - spare / 2,
            lacking => origin.clamp(low, low - lacking),
        };
        self.origin.x = confine(self.origin.x, low.x, high.x, room.width);
        self.origin.y = confine(self.origin.y, low.y, high.y, room.height);
        Bounds::sized(self.origin, room.width, room.height)
    }

    /// Returns the links that may cross `window`.
    pub(super) fn links<'a>(
        &'a mut self,
        drawing: &'a Drawing,
        appearance: &impl Appearance,
        window: Bounds,
    ) -> Vec<&'a Link> {
        let cursor = appearance.cursor();
        self.cursor_links.take_if(|(node, routed_in, _)| (*node, *routed_in) != (cursor, window));
        if drawing.omits_edges && self.cursor_links.is_none() {
            let links = drawing.route_cursor_edges(
                cursor,
                appearance.network().in_conflict_with(cursor),
                window,
            );
            self.cursor_links = Some((cursor, window, links));
        }
        let fixed = drawing.links_in.near(window).into_iter().map(|link| &drawing.plan.links[link]);
        let links: Vec<_> =
            fixed.chain(self.cursor_links.iter().flat_map(|(.., links)| links)).collect();
        let edges = links.iter().filter_map(|link| link.edge());
        self.edges_at_cursor = edges.filter(|&(a, b)| a == cursor || b == cursor).count();
        links
    }
}

/// Paints the drawing into `area`, which must have the size of the drawing's room. Returns where
/// the labels are.
pub fn paint(
    drawing: &Drawing,
    camera: &mut Camera,
    appearance: &impl Appearance,
    area: Rect,
    buffer: &mut Buffer,
) -> Vec<Spot> {
    if area.is_empty() {
        return Vec::new();
    }
    let window = camera.aim(drawing, appearance.cursor());
    let mut canvas = Canvas::new(window);
    let label = |node: Node| {
        let Label { text, lead } = appearance.label(node);
        let place = drawing.plan.places[node];
        (0..text.width() as i32).for_each(|x| canvas.reserve(at(place.x - lead + x, place.y)));
        (node, at(place.x - lead - window.low.x, place.y - window.low.y), text)
    };
    let labels: Vec<_> = drawing.nodes_near(window).into_iter().map(label).collect();

    let mut pointers = Vec::new();
    let mut edges = Vec::new();
    let mut one_way = Vec::new();
    let network = appearance.network();
    for link in camera.links(drawing, appearance, window) {
        let points =
            |from, to| link.course != Course::Trunk && appearance.pointee(from) == Some(to);
        let ways = [points(link.from, link.to), points(link.to, link.from)];
        let is_at_cursor = [link.from, link.to].contains(&appearance.cursor());
        let emphasis = match ways {
            [false, false] if is_at_cursor => Emphasis::Near,
            [false, false] => Emphasis::Faint,
            _ => Emphasis::Pointer,
        };
        let strokes = strokes(link, window);
        canvas.draw(&strokes, link.course, emphasis, is_at_cursor && drawing.is_irregular);
        if link.course != Course::Trunk {
            let a = link.from;
            let b = link.to;
            if network.is_directed() && network.has_edge(a, b) != network.has_edge(b, a) {
                one_way.push((strokes.clone(), network.has_edge(a, b)));
            }
            let notes = [appearance.cells(a, b), appearance.weight(a, b), appearance.cells(b, a)];
            let is_far = ![a, b].contains(&appearance.cursor());
            edges.extend(
                notes.iter().any(|it| !it.is_empty()).then(|| (is_far, notes, strokes.clone())),
            );
        }
        pointers.extend((emphasis == Emphasis::Pointer).then_some((strokes, ways)));
    }
    // Short edges go first, because they have the fewest cells for an arrowhead.
    sort::by_key(&mut pointers, |(strokes, _)| strokes.len());
    pointers.iter().for_each(|(strokes, ways)| canvas.add_heads(strokes, *ways));
    one_way.iter().for_each(|(strokes, is_forward)| canvas.add_direction(strokes, *is_forward));
    sort::by_key(&mut edges, |(is_far, _, strokes)| (*is_far, strokes.len()));
    camera.notes_left_out =
        edges.into_iter().map(|(_, notes, strokes)| canvas.annotate(&strokes, notes)).sum();
    canvas.render(area, buffer);

    let write = |(node, start, text)| {
        let (area, is_whole) = write_label(text, start, area, buffer)?;
        Some(Spot { node, area, is_whole })
    };
    labels.into_iter().filter_map(write).collect()
}

/// Writes the part of a label that lies in `area`. `start` is relative to the area's corner.
/// Returns the cells written, and whether the whole label is visible, apart from blanks.
fn write_label(text: Line, start: Point, area: Rect, buffer: &mut Buffer) -> Option<(Rect, bool)> {
    let plain = text.to_string();
    let end = start.x + text.width() as i32;
    let first = start.x.max(0);
    let last = end.min(area.width.into()) - 1;
    let width = u16::try_from(last - first + 1).ok().filter(|&width| width > 0)?;
    let spot = Rect::new(area.x + first as u16, area.y + start.y as u16, width, 1);
    Clear.render(spot, buffer);
    Paragraph::new(text).scroll((0, (first - start.x) as u16)).render(spot, buffer);
    let cuts = [
        (first - start.x > i32::from(plain.starts_with(' ')), spot.left()),
        (end - 1 - last > i32::from(plain.ends_with(' ')), spot.right() - 1),
    ];
    for (_, x) in cuts.iter().filter(|(is_cut, _)| *is_cut) {
        buffer.set_string(*x, spot.y, "…", theme::PLAIN);
    }
    Some((spot, cuts.iter().all(|(is_cut, _)| !is_cut)))
}
