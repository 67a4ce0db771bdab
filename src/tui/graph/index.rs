//! A spatial index, which finds the items in a window of the plane without visiting the other
//! items.

use hashbrown::HashMap;

use super::{Bounds, Point, at};

const TILE: Point = at(64, 16);
/// An item that covers more tiles than this is kept in a separate list, instead of being stored
/// under each tile.
const MAX_TILES: i64 = 8;

pub struct Index {
    tiles: HashMap<Point, Vec<usize>>,
    oversized: Vec<(usize, Point, Point)>,
}

impl Index {
    /// Builds the index from the bounding rectangle of each item.
    pub(super) fn new(items: impl Iterator<Item = Bounds>) -> Self {
        let mut index = Self { tiles: HashMap::new(), oversized: Vec::new() };
        for (item, Bounds { low, high }) in items.enumerate() {
            let first = tile(low);
            let last = tile(high);
            if i64::from(last.x - first.x + 1) * i64::from(last.y - first.y + 1) > MAX_TILES {
                index.oversized.push((item, low, high));
            } else {
                tiles(low, high).for_each(|tile| index.tiles.entry(tile).or_default().push(item));
            }
        }
        index
    }

    /// Returns the items that touch the window, in order. Some items that are only near the window
    /// may be included.
    pub(super) fn near(&self, Bounds { low, high }: Bounds) -> Vec<usize> {
        let filed = tiles(low, high).filter_map(|tile| self.tiles.get(&tile)).flatten().copied();
        let crossing = (self.oversized.iter())
            .filter(|(_, a, b)| a.x <= high.x && a.y <= high.y && b.x >= low.x && b.y >= low.y)
            .map(|&(item, ..)| item);
        let mut items: Vec<_> = filed.chain(crossing).collect();
        items.sort_unstable();
        items.dedup();
        items
    }
}

fn tile(cell: Point) -> Point {
    at(cell.x.div_euclid(TILE.x), cell.y.div_euclid(TILE.y))
}

fn tiles(low: Point, high: Point) -> impl Iterator<Item = Point> {
    let first = tile(low);
    let last = tile(high);
    (first.y..=last.y).flat_map(move |y| (first.x..=last.x).map(move |x| at(x, y)))
}
