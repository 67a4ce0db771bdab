//! Fits a layout to a plane of terminal cells, and paints the part that is in view.
//!
//! Each node has a slot as wide as the widest label. Slots never overlap, and no edge enters a slot
//! other than those of its ends.

mod canvas;
mod drawing;
mod grid;
mod index;
mod paint;
mod plan;
mod raster;
mod ring;
mod route;
mod scatter;
#[cfg(test)]
mod tests;
mod tree;

pub use drawing::Drawing;
pub use paint::{Appearance, Camera, Label, Spot, paint};
pub use raster::{DOWN, JOINTS, LEFT, RIGHT, UP};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Point {
    pub x: i32,
    pub y: i32,
}

const fn at(x: i32, y: i32) -> Point {
    Point { x, y }
}

/// A rectangle of cells. Both corners belong to it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Bounds {
    low: Point,
    high: Point,
}

impl Bounds {
    fn around(points: impl IntoIterator<Item = Point>) -> Self {
        let widen = |Self { low, high }, Self { low: p, .. }| Self {
            low: at(low.x.min(p.x), low.y.min(p.y)),
            high: at(high.x.max(p.x), high.y.max(p.y)),
        };
        points.into_iter().map(|p| Self { low: p, high: p }).reduce(widen).unwrap_or_default()
    }

    fn sized(low: Point, width: i32, height: i32) -> Self {
        Self { low, high: at(low.x + width - 1, low.y + height - 1) }
    }

    fn width(self) -> i32 {
        self.high.x - self.low.x + 1
    }

    fn height(self) -> i32 {
        self.high.y - self.low.y + 1
    }

    fn padded(self, x: i32, y: i32) -> Self {
        Self { low: at(self.low.x - x, self.low.y - y), high: at(self.high.x + x, self.high.y + y) }
    }

    /// Returns the row-major index of a cell, or `None` if the cell lies outside.
    fn index(self, cell: Point) -> Option<usize> {
        let x = cell.x - self.low.x;
        let y = cell.y - self.low.y;
        let is_inside = (0..self.width()).contains(&x) && (0..self.height()).contains(&y);
        is_inside.then(|| y as usize * self.width() as usize + x as usize)
    }

    fn area(self) -> usize {
        self.width() as usize * self.height() as usize
    }
}

/// The cells in a row that a node's label may cover.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    pub width: i32,
    /// How many of the cells lie left of the node's position.
    pub lead: i32,
}

impl Slot {
    fn cells(self, place: Point) -> impl Iterator<Item = Point> {
        (0..self.width).map(move |offset| at(place.x - self.lead + offset, place.y))
    }

    /// Returns how many of the cells lie right of the node's position.
    fn trail(self) -> i32 {
        self.width - self.lead - 1
    }

    /// Returns the least distance between two nodes in a row that leaves one cell for an edge.
    fn pitch(self) -> i32 {
        self.width + 1
    }
}

/// The space that a drawing tries to fit in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Room {
    pub width: i32,
    pub height: i32,
    pub slot: Slot,
}

impl Room {
    /// Returns the greatest possible distance between two nodes' positions, along each axis.
    fn span(self) -> Point {
        at(self.width - self.slot.width, self.height - 1)
    }

    /// Returns the distance between columns and between rows, given the number of gaps along each
    /// axis. It is at least what an edge needs, and grows to fill the room as long as the picture
    /// is not stretched too far in one direction.
    fn spacing(self, gaps: Point) -> Point {
        let span = self.span();
        let least = self.slot.pitch();
        let rise = (span.y / gaps.y.max(1)).clamp(2, 12);
        let pitch = (span.x / gaps.x.max(1)).clamp(least, least + 3 * rise);
        at(pitch, rise.min(pitch / 3).max(2))
    }
}
