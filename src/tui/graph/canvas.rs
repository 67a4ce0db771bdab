//! A rectangle of cells on which edges are drawn. It joins lines that meet, and finds places for
//! arrowheads and notes.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;
use ratatui::widgets::{Clear, Widget};
use unicode_width::UnicodeWidthStr;

use super::plan::Course;
use super::raster::{JOINTS, Stroke};
use super::{Bounds, Point, at};
use crate::sort;
use crate::tui::theme;

/// The marks of an edge that runs right, left, down and up.
pub const DIRECTIONS: [char; 4] = ['▷', '◁', '▽', '△'];

/// How strongly a line is drawn. Where lines meet, the strongest of them decides.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Emphasis {
    #[default]
    Faint,
    Near,
    Pointer,
}

#[derive(Clone, Copy, Default)]
struct Cell {
    arms: u8,
    dots: u8,
    /// How many links pass through.
    links: u8,
    is_trunk: bool,
    /// Whether an edge of the cursor's node passes through.
    is_at_cursor: bool,
    /// Whether a label or a note covers the cell.
    is_label: bool,
    head: Option<char>,
    emphasis: Emphasis,
}

pub struct Canvas {
    window: Bounds,
    cells: Vec<Cell>,
    notes: Vec<(Point, String)>,
}

impl Canvas {
    pub(super) fn new(window: Bounds) -> Self {
        Self { window, cells: vec![Cell::default(); window.area()], notes: Vec::new() }
    }

    fn change(&mut self, place: Point, change: impl FnOnce(&mut Cell)) {
        if let Some(index) = self.window.index(place) {
            change(&mut self.cells[index]);
        }
    }

    fn cell(&self, place: Point) -> Cell {
        self.window.index(place).map_or_else(Cell::default, |index| self.cells[index])
    }

    /// Keeps arrowheads off a cell that a label will cover.
    pub fn reserve(&mut self, place: Point) {
        self.change(place, |cell| cell.is_label = true);
    }

    /// The slanted edges of the cursor's node are drawn twice as thick.
    pub fn draw(
        &mut self,
        strokes: &[Stroke],
        course: Course,
        emphasis: Emphasis,
        is_at_cursor: bool,
    ) {
        for stroke in strokes {
            let dots = if is_at_cursor { thickened(stroke.dots) } else { stroke.dots };
            self.change(stroke.cell, |cell| {
                (cell.arms, cell.dots) = (cell.arms | stroke.arms, cell.dots | dots);
                cell.is_at_cursor |= is_at_cursor;
                cell.links = cell.links.saturating_add(1);
                cell.is_trunk |= course == Course::Trunk;
                cell.emphasis = cell.emphasis.max(emphasis);
            });
        }
    }

    /// Draws the arrowheads of a link. `pointers` says whether there is a pointer toward its `to`
    /// node and toward its `from` node.
    ///
    /// A head goes in the cell nearest its target that no other link uses, if the target's half of
    /// the link has such a cell. All lines must be drawn first.
    pub fn add_heads(&mut self, strokes: &[Stroke], pointers: [bool; 2]) {
        let is_open = |cell: Cell| !cell.is_label && !cell.is_trunk;
        let mut open: Vec<_> = strokes.iter().filter(|it| is_open(self.cell(it.cell))).collect();
        if let ([only], [true, true]) = (&open[..], pointers) {
            let is_level = only.toward[0].x.abs() > 2 * only.toward[0].y.abs();
            return self
                .change(only.cell, |cell| cell.head = Some(if is_level { '↔' } else { '↕' }));
        }
        for (way, is_pointer) in pointers.into_iter().enumerate() {
            open.reverse();
            let free =
                || open.iter().enumerate().filter(|(_, it)| self.cell(it.cell).head.is_none());
            let own = free().find(|&(at, it)| 2 * at < open.len() && self.cell(it.cell).links == 1);
            if let Some((_, stroke)) = own.or_else(|| free().next()).filter(|_| is_pointer) {
                self.change(stroke.cell, |cell| cell.head = Some(arrow(stroke.toward[way])));
            }
        }
    }

    /// Marks the direction of a one-way edge. The mark is hollow and stands in the middle of the
    /// link, so that it differs from a pointer's arrowhead. Those must be drawn first.
    pub fn add_direction(&mut self, strokes: &[Stroke], is_forward: bool) {
        let is_open = |cell: Cell| !cell.is_label && !cell.is_trunk && cell.head.is_none();
        let open: Vec<_> = strokes.iter().filter(|it| is_open(self.cell(it.cell))).collect();
        let cost = |&(at, stroke): &(usize, &&Stroke)| {
            (self.cell(stroke.cell).links > 1, (2 * at + 1).abs_diff(open.len()))
        };
        let Some((_, stroke)) = open.iter().enumerate().min_by_key(cost) else { return };
        let toward = stroke.toward[usize::from(!is_forward)];
        let mark = match (toward.x.abs() >= 2 * toward.y.abs(), toward.x > 0, toward.y > 0) {
            (true, true, _) => DIRECTIONS[0],
            (true, false, _) => DIRECTIONS[1],
            (false, _, true) => DIRECTIONS[2],
            (false, _, false) => DIRECTIONS[3],
        };
        self.change(stroke.cell, |cell| cell.head = Some(mark));
    }

    /// Writes a link's three notes on or beside it: the first near its `from` node, the second in
    /// the middle, and the third near its `to` node. Returns how many notes did not fit. Arrowheads
    /// must be drawn first.
    pub fn annotate(&mut self, strokes: &[Stroke], notes: [String; 3]) -> usize {
        let is_open = |place: &Point| !self.cell(*place).is_label && !self.cell(*place).is_trunk;
        let own: Vec<Point> = strokes.iter().map(|stroke| stroke.cell).filter(is_open).collect();
        let half = own.len() / 2;
        let mut from_middle: Vec<usize> = (0..own.len()).collect();
        sort::by_key(&mut from_middle, |&it| (2 * it + 1).abs_diff(own.len()));
        let places: [Vec<Point>; 3] = [
            own[..half].to_vec(),
            from_middle.into_iter().take(half + 1).map(|it| own[it]).collect(),
            own.iter().rev().take(half).copied().collect(),
        ];
        let mut left_out = 0;
        for (note, places) in notes.into_iter().zip(places).filter(|(note, _)| !note.is_empty()) {
            let width = note.width() as i32;
            let around = |place: Point| {
                let center = place.x - width / 2;
                [
                    (center, place.y),
                    (place.x + 1, place.y),
                    (place.x - width, place.y),
                    (center, place.y - 1),
                    (center, place.y + 1),
                ]
            };
            let mut starts = places.into_iter().flat_map(around).map(|(x, y)| at(x, y));
            match starts.find(|&start| self.has_room(start, width, &own)) {
                Some(start) => {
                    (0..width).for_each(|x| self.reserve(at(start.x + x, start.y)));
                    self.notes.push((start, note));
                }
                None => left_out += usize::from(!own.is_empty()),
            }
        }
        left_out
    }

    /// Returns whether a note fits at `start`. It must not touch other text or another link, and
    /// must leave a third of its own link visible.
    fn has_room(&self, start: Point, width: i32, own: &[Point]) -> bool {
        let covers =
            |place: Point| place.y == start.y && (start.x..start.x + width).contains(&place.x);
        let is_free = |place: Point| {
            let cell = self.cell(place);
            let fits = !covers(place) || cell.head.is_none() && self.window.index(place).is_some();
            fits && !cell.is_label && cell.links <= u8::from(own.contains(&place))
        };
        let in_sight =
            own.iter().filter(|&&place| !covers(place) && !self.cell(place).is_label).count();
        (-1..=width).all(|x| is_free(at(start.x + x, start.y))) && 3 * in_sight >= own.len()
    }

    pub fn render(&self, area: Rect, buffer: &mut Buffer) {
        let drawn = area.positions().zip(&self.cells).filter(|(_, cell)| cell.links > 0);
        for (position, cell) in drawn {
            let line = match cell.arms {
                0 => char::from_u32(0x2800 + u32::from(cell.dots)).unwrap_or(' '),
                arms => JOINTS[usize::from(arms)],
            };
            let emphasis = [theme::MUTED, theme::PLAIN, theme::POINTER][cell.emphasis as usize];
            let emphasis = if cell.is_at_cursor { emphasis.bold() } else { emphasis };
            let (glyph, style) = cell.head.map_or((line, emphasis), |head| {
                (head, if DIRECTIONS.contains(&head) { theme::PLAIN } else { theme::ARROW })
            });
            if let Some(target) = buffer.cell_mut(position) {
                target.set_char(glyph).set_style(style);
            }
        }
        for (start, note) in &self.notes {
            let x = start.x - self.window.low.x;
            let y = start.y - self.window.low.y;
            let spot = Rect::new(area.x + x as u16, area.y + y as u16, note.width() as u16, 1);
            Clear.render(spot.intersection(area), buffer);
            Line::styled(note, theme::LINK).render(spot.intersection(area), buffer);
        }
    }
}

/// Adds to each dot of a Braille cell the other three dots of its half of the cell.
fn thickened(dots: u8) -> u8 {
    const HALVES: [u8; 2] = [0x1b, 0xe4];
    HALVES.into_iter().filter(|half| dots & half != 0).sum()
}

fn arrow(toward: Point) -> char {
    // A cell is about twice as tall as it is wide.
    let angle = f64::from(2 * toward.y).atan2(f64::from(toward.x));
    let octant = (angle / std::f64::consts::FRAC_PI_4).round() as i32;
    ['→', '↘', '↓', '↙', '←', '↖', '↑', '↗'][octant.rem_euclid(8) as usize]
}
