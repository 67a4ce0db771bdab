//! The positions of the nodes and the paths of the edges.

use super::{Bounds, Point, Room, Slot, at};
use crate::network::{Network, Node};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Course {
    /// Horizontal and vertical segments from one node to the other.
    Square,
    /// Segments at any angle.
    Slanted,
    /// An edge that leaves one side of the picture and enters the other. Its path has four points,
    /// and the middle two are not joined.
    Wrapped,
    /// A line that the edges from a parent to its many children share. It is not an edge by itself.
    Trunk,
    /// From the parent's trunk to a child.
    Branch,
}

#[derive(Clone, Debug)]
pub struct Link {
    pub from: Node,
    pub to: Node,
    pub path: Vec<Point>,
    pub course: Course,
}

impl Link {
    pub fn segments(&self) -> impl Iterator<Item = (Point, Point)> {
        let stride = if self.course == Course::Wrapped { 2 } else { 1 };
        self.path.windows(2).step_by(stride).map(|ends| (ends[0], ends[1]))
    }

    /// Returns the edge that the link draws, with the lower node first. A trunk draws no edge.
    pub fn edge(&self) -> Option<(Node, Node)> {
        (self.course != Course::Trunk).then(|| (self.from.min(self.to), self.from.max(self.to)))
    }
}

/// Node positions and links. Edges without a link are routed later.
pub struct Plan {
    pub places: Vec<Point>,
    pub links: Vec<Link>,
}

impl Plan {
    pub fn new(places: Vec<Point>) -> Self {
        Self { places, links: Vec::new() }
    }

    /// Puts the i-th node of `order` at the i-th position of `places`.
    pub fn in_order(order: &[Node], places: impl IntoIterator<Item = Point>) -> Self {
        let mut plan = Self::new(vec![Point::default(); order.len()]);
        order.iter().zip(places).for_each(|(&node, place)| plan.places[node] = place);
        plan
    }

    pub fn link(&mut self, from: Node, to: Node, bends: &[Point], course: Course) {
        let mut path = Vec::with_capacity(bends.len() + 2);
        path.push(self.places[from]);
        path.extend_from_slice(bends);
        path.push(self.places[to]);
        path.dedup();
        self.links.push(Link { from, to, path, course });
    }

    /// Turns a plan of the network's outline into one of the network itself. A line stays only if its
    /// edge is there, and a node that has joined goes to the free place nearest to its neighbors.
    pub fn restricted_to(self, network: &Network, room: Room) -> Self {
        if network.is_own_outline() {
            return self;
        }
        let bounds = self.bounds(room.slot);
        let mut taken = self.places.clone();
        let mut counterparts = vec![None; self.places.len()];
        let mut places: Vec<Point> = Vec::new();
        let mut newcomers = Vec::new();
        for (node, place) in Node::enumerate(network.places_in_outline()) {
            if let Some(place) = place {
                counterparts[place] = Some(node);
                places.push(self.places[place]);
                continue;
            }
            let near = network.in_conflict_with(node).filter_map(|it| places.get(it.index()));
            let place = free_place(&near.copied().collect::<Vec<_>>(), &taken, bounds, room);
            [&mut places, &mut taken, &mut newcomers].into_iter().for_each(|list| list.push(place));
        }
        let crosses_newcomer = |link: &Link| {
            let is_hit = |(a, b), &place: &Point| {
                Bounds::around([a, b]).padded(room.slot.width, 0).index(place).is_some()
            };
            link.segments().any(|segment| newcomers.iter().any(|place| is_hit(segment, place)))
        };
        let kept = |link: &Link| {
            let (from, to) = counterparts[link.from].zip(counterparts[link.to])?;
            let is_there =
                link.course == Course::Trunk || network.in_conflict_with(to).any(|it| it == from);
            (is_there && !crosses_newcomer(link)).then(|| Link { from, to, ..link.clone() })
        };
        // A trunk and its branches make sense only together, so they are all routed anew if one is lost.
        let is_shared = |link: &Link| matches!(link.course, Course::Trunk | Course::Branch);
        let broken: Vec<_> = self
            .links
            .iter()
            .filter(|it| is_shared(it) && kept(it).is_none())
            .map(|it| it.from)
            .collect();
        let whole = self.links.iter().filter(|it| !(is_shared(it) && broken.contains(&it.from)));
        Self { links: whole.filter_map(kept).collect(), places }
    }

    /// Returns the rectangle that labels and lines may cover.
    pub(super) fn bounds(&self, slot: Slot) -> Bounds {
        let ends = |p: &Point| [at(p.x - slot.lead, p.y), at(p.x + slot.trail(), p.y)];
        let lines = self.links.iter().flat_map(|link| link.path.iter().copied());
        Bounds::around(self.places.iter().flat_map(ends).chain(lines))
    }

    pub fn fits(&self, room: Room) -> bool {
        let bounds = self.bounds(room.slot);
        bounds.width() <= room.width && bounds.height() <= room.height
    }
}

/// Returns a place near all of `near` that leaves room for edges around each of `taken`. If it can,
/// it keeps a picture with these `bounds` within the room.
fn free_place(near: &[Point], taken: &[Point], bounds: Bounds, room: Room) -> Point {
    let center = Bounds::around(if near.is_empty() { taken } else { near }.iter().copied());
    let center = at((center.low.x + center.high.x) / 2, (center.low.y + center.high.y) / 2);
    let window = Bounds::around([center]).padded(room.width, room.height);
    let taken: Vec<_> = taken
        .iter()
        .filter(|it| window.padded(room.slot.width + 3, 2).index(**it).is_some())
        .collect();
    let is_free = |place: &Point| {
        taken
            .iter()
            .all(|it| (it.y - place.y).abs() > 1 || (it.x - place.x).abs() > room.slot.width + 3)
    };
    let cost = |place: &Point| {
        let ends =
            [at(place.x - room.slot.lead, place.y), at(place.x + room.slot.trail(), place.y)];
        let grown = Bounds::around([bounds.low, bounds.high].into_iter().chain(ends));
        let overflows = grown.width() > room.width.max(bounds.width())
            || grown.height() > room.height.max(bounds.height());
        (
            overflows,
            grown != bounds,
            (place.x - center.x).pow(2) + (3 * (place.y - center.y)).pow(2),
        )
    };
    let rows = (window.low.y..=window.high.y)
        .flat_map(|y| (window.low.x..=window.high.x).map(move |x| at(x, y)));
    rows.filter(is_free).min_by_key(cost).unwrap_or(at(center.x, bounds.high.y + 2))
}
