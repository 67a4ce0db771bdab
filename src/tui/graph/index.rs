//! Finds what lies in a window of the plane without looking at the rest.

use hashbrown::HashMap;

use super::{Bounds, Point, at};

const TILE: Point = at(64, 16);
/// An item over more tiles than this is tested on its own instead of being filed under each.
const MOST_TILES: i64 = 8;

pub struct Index {
    tiles: HashMap<Point, Vec<usize>>,
    sprawling: Vec<(usize, Point, Point)>,
}

impl Index {
    /// Files items by the rectangle around each.
    pub(super) fn new(items: impl Iterator<Item = Bounds>) -> Self {
        let mut index = Self { tiles: HashMap::new(), sprawling: Vec::new() };
        for (item, Bounds { low, high }) in items.enumerate() {
            let first = tile(low);
            let last = tile(high);
            if i64::from(last.x - first.x + 1) * i64::from(last.y - first.y + 1) > MOST_TILES {
                index.sprawling.push((item, low, high));
            } else {
                tiles(low, high).for_each(|tile| index.tiles.entry(tile).or_default().push(item));
            }
        }
        index
    }

    /// The items that touch the window, and some that are merely near it, in order.
    pub(super) fn near(&self, Bounds { low, high }: Bounds) -> Vec<usize> {
        let filed = tiles(low, high).filter_map(|tile| self.tiles.get(&tile)).flatten().copied();
        let crossing = (self.sprawling.iter())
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
