//! Computes the cells that a link covers: box-drawing characters for horizontal and vertical
//! segments, and Braille dots for slanted ones.

use super::plan::{Course, Link};
use super::{Bounds, Point, at};

pub const UP: u8 = 1;
pub const DOWN: u8 = 2;
pub const LEFT: u8 = 4;
pub const RIGHT: u8 = 8;
/// The box-drawing character for each combination of `UP`, `DOWN`, `LEFT` and `RIGHT`.
pub const JOINTS: [char; 16] =
    [' ', '│', '│', '│', '─', '╯', '╮', '┤', '─', '╰', '╭', '├', '─', '┴', '┬', '┼'];
/// The bit of each dot of a Braille cell, by row and column.
const DOTS: [[u8; 2]; 4] = [[0x01, 0x08], [0x02, 0x10], [0x04, 0x20], [0x40, 0x80]];

/// One cell of a link.
#[derive(Clone, Copy)]
pub struct Stroke {
    pub cell: Point,
    /// The sides through which a horizontal or vertical line leaves the cell.
    pub arms: u8,
    pub dots: u8,
    /// The direction toward the link's `to` node, and the direction toward its `from` node.
    pub toward: [Point; 2],
}

/// Returns the cells of `link` that lie in `window`, starting from its `from` node.
pub(super) fn strokes(link: &Link, window: Bounds) -> Vec<Stroke> {
    let mut strokes: Vec<Stroke> = Vec::new();
    for (a, b) in link.segments() {
        let toward = [at(b.x - a.x, b.y - a.y), at(a.x - b.x, a.y - b.y)];
        let mut add = |cell, arms, dots| match strokes.last_mut() {
            Some(last) if last.cell == cell => {
                (last.arms, last.dots) = (last.arms | arms, last.dots | dots);
                last.toward[0] = toward[0];
            }
            _ => strokes.push(Stroke { cell, arms, dots, toward }),
        };
        if link.course == Course::Slanted {
            let inside = dots(a, b).filter(|&(cell, _)| window.index(cell).is_some());
            inside.for_each(|(cell, dot)| add(cell, 0, dot));
        } else {
            square(a, b, window).for_each(|(cell, arms)| add(cell, arms, 0));
        }
    }
    strokes
}

/// Returns the cells of a horizontal or vertical segment that lie in `window`, with their arms.
fn square(a: Point, b: Point, window: Bounds) -> impl Iterator<Item = (Point, u8)> {
    let Bounds { low, high } = Bounds::around([a, b]);
    let first = at(low.x.max(window.low.x), low.y.max(window.low.y));
    let last = at(high.x.min(window.high.x), high.y.min(window.high.y));
    let is_seen = first.x <= last.x && first.y <= last.y;
    let count = if is_seen { last.x - first.x + last.y - first.y + 1 } else { 0 };
    let start = if a == low { first } else { last };
    let step = at((b.x - a.x).signum(), (b.y - a.y).signum());
    (0..count).map(move |i| {
        let cell = at(start.x + i * step.x, start.y + i * step.y);
        let sides = [
            (cell.y > low.y, UP),
            (cell.y < high.y, DOWN),
            (cell.x > low.x, LEFT),
            (cell.x < high.x, RIGHT),
        ];
        (cell, sides.into_iter().filter(|(is_open, _)| *is_open).map(|(_, arm)| arm).sum())
    })
}

/// Returns the Braille dots on the line between the centers of two cells, each as its cell and its
/// bit in that cell. Swapping `a` and `b` gives the same dots.
pub fn dots(a: Point, b: Point) -> impl ExactSizeIterator<Item = (Point, u8)> {
    let [from, to] = [a, b].map(|cell| at(2 * cell.x + 1, 4 * cell.y + 2));
    let length = (to.x - from.x).abs().max((to.y - from.y).abs()).max(1);
    (0..length + 1).map(move |i| {
        let along =
            |from: i32, to: i32| from + (2 * (to - from) * i + length).div_euclid(2 * length);
        let x = along(from.x, to.x);
        let y = along(from.y, to.y);
        (at(x >> 1, y >> 2), DOTS[(y & 3) as usize][(x & 1) as usize])
    })
}
