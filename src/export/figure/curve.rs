//! The course of an edge in a figure: straight, or bowed around the cards that are in its way.

use crate::network::layout::Point;

/// How close an edge may come to a card that is not its end, in points.
const CLEARANCE: f64 = 3.0;
const BOW_STEP: f64 = 4.0;

/// A cubic Bézier curve.
#[derive(Clone, Copy)]
pub struct Curve {
    pub points: [Point; 4],
    pub is_straight: bool,
}

fn mix(a: Point, b: Point, share: f64) -> Point {
    (a.0 + (b.0 - a.0) * share, a.1 + (b.1 - a.1) * share)
}

/// A step of this length to the right of the way from `a` to `b`.
fn aside(a: Point, b: Point, length: f64) -> Point {
    let dx = b.0 - a.0;
    let dy = b.1 - a.1;
    (-dy * length / dx.hypot(dy), dx * length / dx.hypot(dy))
}

impl Curve {
    /// From the border of one card to that of another, bowed no more than it takes to clear the
    /// `others`. Cards have the size `card` and are given by their centers.
    pub fn between(a: Point, b: Point, others: &[Point], card: Point) -> Option<Self> {
        let most = (3.0 * card.0.max(card.1) / BOW_STEP) as i32;
        let bows = (0..=most).flat_map(|steps| [steps, -steps]).skip(1);
        let coarse = bows.clone().filter(|steps| steps % 4 == 0);
        let uneven =
            coarse.clone().flat_map(|first| coarse.clone().map(move |second| [first, second]));
        let bows = bows.map(|steps| [steps; 2]).chain(uneven);
        let mut curves =
            bows.map(|steps| Self::bowed(a, b, steps.map(|it| f64::from(it) * BOW_STEP)));
        let margin = (card.0 + 2.0 * CLEARANCE, card.1 + 2.0 * CLEARANCE);
        let curve = curves.find(|curve| !others.iter().any(|&it| curve.meets(it, margin)))?;
        Some(curve.part(curve.exit(card), 1.0 - curve.reversed().exit(card)))
    }

    /// `bows` are how far to the right it swings near its start and near its end.
    fn bowed(a: Point, b: Point, bows: [f64; 2]) -> Self {
        let control = |share, bow| {
            let on_line = mix(a, b, share);
            let by = aside(a, b, bow);
            (on_line.0 + by.0, on_line.1 + by.1)
        };
        let points = [a, control(0.1, bows[0]), control(0.9, bows[1]), b];
        Self { points, is_straight: bows == [0.0; 2] }
    }

    /// De Casteljau's construction with a share for each round. Three equal ones give a point on it.
    fn blossom(self, [r, s, t]: [f64; 3]) -> Point {
        let [a, b, c, d] = self.points;
        let [a, b, c] = [mix(a, b, r), mix(b, c, r), mix(c, d, r)];
        mix(mix(a, b, s), mix(b, c, s), t)
    }

    fn part(self, s: f64, t: f64) -> Self {
        Self {
            points: [[s, s, s], [s, s, t], [s, t, t], [t, t, t]].map(|it| self.blossom(it)),
            ..self
        }
    }

    /// Whether it enters a box. A curve lies within the bounds of its points, so halve it until
    /// those miss the box or are tiny.
    fn meets(self, center: Point, size: Point) -> bool {
        let (low, high) = crate::network::layout::extent(&self.points);
        let overlaps = |low: f64, high: f64, center: f64, size: f64| {
            low < center + size / 2.0 && high > center - size / 2.0
        };
        overlaps(low.0, high.0, center.0, size.0)
            && overlaps(low.1, high.1, center.1, size.1)
            && ((high.0 - low.0).max(high.1 - low.1) < 1.0
                || [(0.0, 0.5), (0.5, 1.0)]
                    .iter()
                    .any(|&(s, t)| self.part(s, t).meets(center, size)))
    }

    /// The share of the way at which it leaves the card around its start.
    fn exit(self, card: Point) -> f64 {
        let start = self.points[0];
        let mut inside = 0.0;
        let mut outside = 0.5;
        for _ in 0..30 {
            let middle = (inside + outside) / 2.0;
            let (x, y) = self.blossom([middle; 3]);
            let is_inside =
                2.0 * (x - start.0).abs() < card.0 && 2.0 * (y - start.1).abs() < card.1;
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

    /// Moved to its right by `length`.
    pub fn beside(self, length: f64) -> Self {
        self.moved(aside(self.points[0], self.points[3], length))
    }

    /// The ends of so many `parts` of it.
    pub fn samples(self, parts: u8) -> impl Iterator<Item = Point> {
        (0..=parts).map(move |step| self.blossom([f64::from(step) / f64::from(parts); 3]))
    }
}
