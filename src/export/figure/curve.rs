//! The curve of an edge in a figure. It is straight, or bends around the nodes' boxes that are in
//! its way.

use crate::network::layout::Point;

/// The least distance, in points, between an edge and a box that is not one of its ends.
const CLEARANCE: f64 = 3.0;
const BEND_STEP: f64 = 4.0;
const CHEVRON_SIZE: f64 = 2.8;

/// A cubic Bézier curve.
#[derive(Clone, Copy)]
pub struct Curve {
    pub points: [Point; 4],
    pub is_straight: bool,
}

fn interpolate(a: Point, b: Point, fraction: f64) -> Point {
    (a.0 + (b.0 - a.0) * fraction, a.1 + (b.1 - a.1) * fraction)
}

/// Returns the vector of this `length` that points to the right of the direction from `a` to `b`.
fn right_normal(a: Point, b: Point, length: f64) -> Point {
    let dx = b.0 - a.0;
    let dy = b.1 - a.1;
    (-dy * length / dx.hypot(dy), dx * length / dx.hypot(dy))
}

impl Curve {
    /// Finds the least bent curve from the border of box `a` to the border of box `b` that keeps
    /// clear of the `others`. All boxes have the size `box_size`, and are given by their centers.
    /// Symmetric bends are tried before uneven ones.
    pub fn between(a: Point, b: Point, others: &[Point], box_size: Point) -> Option<Self> {
        let most = (3.0 * box_size.0.max(box_size.1) / BEND_STEP) as i32;
        let bends = (0..=most).flat_map(|steps| [steps, -steps]).skip(1);
        let coarse = bends.clone().filter(|steps| steps % 4 == 0);
        let uneven =
            coarse.clone().flat_map(|first| coarse.clone().map(move |second| [first, second]));
        let bends = bends.map(|steps| [steps; 2]).chain(uneven);
        let mut curves =
            bends.map(|steps| Self::bent(a, b, steps.map(|it| f64::from(it) * BEND_STEP)));
        let margin = (box_size.0 + 2.0 * CLEARANCE, box_size.1 + 2.0 * CLEARANCE);
        let curve = curves.find(|curve| !others.iter().any(|&it| curve.intersects(it, margin)))?;
        Some(curve.part(curve.exit(box_size), 1.0 - curve.reversed().exit(box_size)))
    }

    /// Makes a curve from `a` to `b`. `bends` says how far to the right of the straight line the
    /// two control points lie.
    fn bent(a: Point, b: Point, bends: [f64; 2]) -> Self {
        let control = |fraction, bend| {
            let on_line = interpolate(a, b, fraction);
            let by = right_normal(a, b, bend);
            (on_line.0 + by.0, on_line.1 + by.1)
        };
        let points = [a, control(0.1, bends[0]), control(0.9, bends[1]), b];
        Self { points, is_straight: bends == [0.0; 2] }
    }

    /// Runs De Casteljau's construction with a separate parameter for each of its three rounds.
    /// Three equal parameters t give the point of the curve at t.
    fn blossom(self, [r, s, t]: [f64; 3]) -> Point {
        let [a, b, c, d] = self.points;
        let [a, b, c] = [interpolate(a, b, r), interpolate(b, c, r), interpolate(c, d, r)];
        interpolate(interpolate(a, b, s), interpolate(b, c, s), t)
    }

    /// Returns the part of the curve between the parameters `s` and `t`.
    fn part(self, s: f64, t: f64) -> Self {
        Self {
            points: [[s, s, s], [s, s, t], [s, t, t], [t, t, t]].map(|it| self.blossom(it)),
            ..self
        }
    }

    /// Whether the curve enters a box. A Bézier curve lies within the bounding box of its four
    /// points, so the curve is halved until each piece's bounding box misses the box or is tiny.
    fn intersects(self, center: Point, size: Point) -> bool {
        let (low, high) = crate::network::layout::extent(&self.points);
        let overlaps = |low: f64, high: f64, center: f64, size: f64| {
            low < center + size / 2.0 && high > center - size / 2.0
        };
        overlaps(low.0, high.0, center.0, size.0)
            && overlaps(low.1, high.1, center.1, size.1)
            && ((high.0 - low.0).max(high.1 - low.1) < 1.0
                || [(0.0, 0.5), (0.5, 1.0)]
                    .iter()
                    .any(|&(s, t)| self.part(s, t).intersects(center, size)))
    }

    /// Finds, by bisection, the parameter at which the curve leaves the box around its start.
    fn exit(self, box_size: Point) -> f64 {
        let start = self.points[0];
        let mut inside = 0.0;
        let mut outside = 0.5;
        for _ in 0..30 {
            let middle = (inside + outside) / 2.0;
            let (x, y) = self.blossom([middle; 3]);
            let is_inside =
                2.0 * (x - start.0).abs() < box_size.0 && 2.0 * (y - start.1).abs() < box_size.1;
            *(if is_inside { &mut inside } else { &mut outside }) = middle;
        }
        outside
    }

    pub fn reversed(mut self) -> Self {
        self.points.reverse();
        self
    }

    pub fn moved(self, by: Point) -> Self {
        Self { points: self.points.map(|(x, y)| (x + by.0, y + by.1)), ..self }
    }

    /// Returns the curve shifted to its right by `length`.
    pub fn beside(self, length: f64) -> Self {
        self.moved(right_normal(self.points[0], self.points[3], length))
    }

    /// Returns the two strokes of an open angle in the middle of the curve, which points along it.
    pub fn chevron(self) -> [Self; 2] {
        let [before, tip] = [0.5, 0.55].map(|at| self.blossom([at; 3]));
        let (x, y) = right_normal(before, tip, CHEVRON_SIZE);
        [1.0, -1.0].map(|side| {
            let end = (tip.0 - 1.4 * y + side * x, tip.1 + 1.4 * x + side * y);
            Self { points: [end, end, tip, tip], is_straight: true }
        })
    }

    /// Returns `parts + 1` points along the curve, including both ends.
    pub fn samples(self, parts: u8) -> impl Iterator<Item = Point> {
        (0..=parts).map(move |step| self.blossom([f64::from(step) / f64::from(parts); 3]))
    }
}
