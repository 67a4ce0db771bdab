//! The positions of the nodes and the paths of the edges.

use super::{Bounds, Point, Room, Slot, at};
use crate::network::Node;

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
