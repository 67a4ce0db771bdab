//! Routes edges around the labels that lie in their way.

use std::collections::VecDeque;

use super::plan::{Course, Link};
use super::raster::{dots, strokes};
use super::{Bounds, Point, Slot, at};
use crate::network::Node;

/// The cost of one bend. All costs are measured in dots of length.
const BEND_COST: i32 = 14;
/// The cost of each dot directly above or below another node's label, where the line may seem to
/// end at that node.
const NEAR_LABEL_COST: i32 = 3;
/// The cost of each dot in a cell that another edge uses.
const OVERLAP_COST: i32 = 2;
/// How many rows a detour may stray from the straight line.
const WIDEST_DETOUR: i32 = 5;

#[derive(Clone, Copy, Default)]
struct Cell {
    slot_of: Option<Node>,
    /// The nodes whose slots lie just above and just below.
    beside: [Option<Node>; 2],
    links: u8,
    has_square_line: bool,
}

pub struct Router<'a> {
    /// The rectangle within which all edges must stay.
    bounds: Bounds,
    places: &'a [Point],
    cells: Vec<Cell>,
}

impl<'a> Router<'a> {
    /// Creates a router that avoids the slots of `nodes`. They must include every node whose slot
    /// reaches into `bounds`.
    pub(super) fn new(
        bounds: Bounds,
        places: &'a [Point],
        nodes: impl Iterator<Item = Node>,
        slot: Slot,
    ) -> Self {
        let mut cells = vec![Cell::default(); bounds.area()];
        for node in nodes {
            for Point { x, y } in slot.cells(places[node]) {
                let index = |y| bounds.index(at(x, y));
                let owner = Some(node);
                index(y).into_iter().for_each(|index| cells[index].slot_of = owner);
                index(y + 1).into_iter().for_each(|index| cells[index].beside[0] = owner);
                index(y - 1).into_iter().for_each(|index| cells[index].beside[1] = owner);
            }
        }
        Self { bounds, places, cells }
    }

    /// Makes later edges keep away from this link where they can.
    pub fn occupy(&mut self, link: &Link) {
        for stroke in strokes(link, self.bounds) {
            if let Some(index) = self.bounds.index(stroke.cell) {
                let cell = &mut self.cells[index];
                cell.links = cell.links.saturating_add(1);
                cell.has_square_line |= stroke.arms != 0;
            }
        }
    }

    /// Returns the fraction of line cells that several lines share. Cells inside slots are not
    /// counted.
    pub fn crowding(&self) -> f64 {
        let with =
            |least| self.cells.iter().filter(move |it| it.slot_of.is_none() && it.links >= least);
        with(2).count() as f64 / with(1).count().max(1) as f64
    }

    /// Routes one edge. Returns `None` if labels enclose one of its ends, or if solid lines would
    /// hide half of it.
    pub fn route(&mut self, from: Node, to: Node) -> Option<Link> {
        let ends = [from, to];
        let a = self.places[from];
        let b = self.places[to];
        let mut best = self.cost(&[a, b], ends, i32::MAX).map(|cost| (cost, vec![a, b]));
        for rows in 1..=WIDEST_DETOUR {
            // A detour is longer and has a bend, so it is tried only while the best path has a high
            // penalty.
            let is_good =
                |(cost, _): &(i32, _)| rows > 2 || cost - length(&[a, b]) <= 2 * BEND_COST;
            if best.as_ref().is_some_and(is_good) {
                break;
            }
            for path in detours(a, b, rows) {
                let limit = best.as_ref().map_or(i32::MAX, |(cost, _)| *cost);
                best = self.cost(&path, ends, limit).map(|cost| (cost, path)).or(best);
            }
        }
        let path = best.map(|(_, path)| path).or_else(|| self.search(a, b, ends))?;
        let link = Link { from, to, path, course: Course::Slanted };
        let cells =
            strokes(&link, self.bounds).into_iter().filter_map(|it| self.open(it.cell, ends));
        let (hidden, seen): (Vec<&Cell>, _) =
            cells.filter(|it| it.slot_of.is_none()).partition(|it| it.has_square_line);
        if seen.len() <= hidden.len() {
            return None;
        }
        self.occupy(&link);
        Some(link)
    }

    /// Draws a horizontal or vertical link as a solid line, unless that would hide the dots of
    /// another link.
    pub fn solidify(&self, link: &mut Link) {
        let &[a, b] = &link.path[..] else { return };
        let cell = |(place, _)| Some(self.cells[self.bounds.index(place)?]);
        let is_alone = dots(a, b).filter_map(cell).all(|it| it.slot_of.is_some() || it.links == 1);
        if link.course == Course::Slanted && (a.x == b.x || a.y == b.y) && is_alone {
            link.course = Course::Square;
        }
    }

    /// Returns the cell at `place`, if an edge between `ends` may enter it.
    fn open(&self, place: Point, ends: [Node; 2]) -> Option<&Cell> {
        let cell = &self.cells[self.bounds.index(place)?];
        cell.slot_of.is_none_or(|node| ends.contains(&node)).then_some(cell)
    }

    /// Returns the cost of a path, or `None` if the path is blocked or costs at least `limit`.
    fn cost(&self, path: &[Point], ends: [Node; 2], limit: i32) -> Option<i32> {
        let mut cost = length(path) + BEND_COST * (path.len() as i32 - 2);
        for (place, _) in path.windows(2).flat_map(|pair| dots(pair[0], pair[1])) {
            let cell = self.open(place, ends)?;
            let is_near_label = cell.beside.iter().flatten().any(|node| !ends.contains(node));
            // A box-drawing character would hide the dots in its cell, so sharing such a cell costs
            // more.
            let overlaps = i32::from(cell.links > 0) + 2 * i32::from(cell.has_square_line);
            cost += NEAR_LABEL_COST * i32::from(is_near_label);
            cost += if cell.slot_of.is_none() { OVERLAP_COST * overlaps } else { 0 };
            if cost >= limit {
                return None;
            }
        }
        Some(cost)
    }

    /// Finds a shortest path of cells by breadth-first search, and then straightens it wherever a
    /// direct line is free.
    fn search(&self, a: Point, b: Point, ends: [Node; 2]) -> Option<Vec<Point>> {
        let mut onward = vec![None; self.cells.len()];
        let mut queue = VecDeque::from([b]);
        let start = self.bounds.index(a)?;
        onward[self.bounds.index(b)?] = Some(b);
        while onward[start].is_none() {
            let cell = queue.pop_front()?;
            for (x, y) in [(0, -1), (0, 1), (-1, 0), (1, 0)] {
                let next = at(cell.x + x, cell.y + y);
                let index = self.open(next, ends).and(self.bounds.index(next));
                if let Some(index) = index.filter(|&index| onward[index].is_none()) {
                    onward[index] = Some(cell);
                    queue.push_back(next);
                }
            }
        }
        let next = |&cell: &Point| onward[self.bounds.index(cell)?].filter(|_| cell != b);
        let cells: Vec<Point> = std::iter::successors(Some(a), next).collect();
        let mut path = vec![a];
        let mut reached = 0;
        while reached + 1 < cells.len() {
            let in_sight =
                |&far: &usize| self.cost(&[cells[reached], cells[far]], ends, i32::MAX).is_some();
            reached = (reached + 2..cells.len()).rfind(in_sight).unwrap_or(reached + 1);
            path.push(cells[reached]);
        }
        Some(path)
    }
}

fn length(path: &[Point]) -> i32 {
    path.windows(2).map(|pair| dots(pair[0], pair[1]).len() as i32).sum()
}

/// Returns paths with one or two bends that lie `rows` rows to either side of the straight line.
fn detours(a: Point, b: Point, rows: i32) -> impl Iterator<Item = Vec<Point>> {
    let is_steep = (b.x - a.x).abs() < 2 * (b.y - a.y).abs();
    [-rows, rows].into_iter().flat_map(move |rows| {
        let aside = if is_steep { at(3 * rows, 0) } else { at(0, rows) };
        let bend = move |eighths: &i32| {
            let along = |from: i32, to: i32| from + ((to - from) * eighths + 4).div_euclid(8);
            at(along(a.x, b.x) + aside.x, along(a.y, b.y) + aside.y)
        };
        [&[4][..], &[2], &[6], &[2, 6], &[1, 7]]
            .map(move |bends| [a].into_iter().chain(bends.iter().map(bend)).chain([b]).collect())
    })
}
