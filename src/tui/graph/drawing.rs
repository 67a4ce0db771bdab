//! A network laid out in terminal cells, either within the available room or on a larger plane that
//! the user pans over.

use hashbrown::HashSet;

use super::index::Index;
use super::plan::{Course, Link, Plan};
use super::route::Router;
use super::{Bounds, Room, at, grid, ring, scatter, tree};
use crate::network::layout::{Layout, MOST_NODES_OF_NO_SHAPE};
use crate::network::{Network, Node};
use crate::sort;

/// With more edges per node than this, the lines would be unreadable.
const LEGIBLE_EDGES_PER_NODE: usize = 4;
/// The most edges that are drawn when only the cursor's edges are shown.
const MAX_CURSOR_EDGES: usize = 32;
/// Up to this crowding, edges are easy to follow.
const CLEAR_CROWDING: f64 = 0.15;

pub struct Drawing {
    pub room: Room,
    /// Whether some edges are left out, and drawn only while the cursor is on one of their nodes.
    pub omits_edges: bool,
    /// Whether some edges leave one side and enter the other.
    pub wraps: bool,
    /// The fraction of the edges' cells that several edges share.
    pub crowding: f64,
    /// Whether some edges had to find their way around nodes, which makes them hard to trace.
    pub(super) is_irregular: bool,
    pub(super) plan: Plan,
    pub(super) bounds: Bounds,
    pub(super) nodes_in: Index,
    pub(super) links_in: Index,
}

impl Drawing {
    /// Returns whether the edges are few enough to be drawn legibly, given enough room.
    pub fn has_legible_edges(network: &Network, layout: &Layout) -> bool {
        let nodes = network.len();
        let edges = network.conflict_count();
        match layout {
            Layout::Ring(_) | Layout::Chain(_) | Layout::Lattice(_) => true,
            Layout::Tree(_) if edges < nodes => true,
            _ => nodes <= MOST_NODES_OF_NO_SHAPE && edges <= LEGIBLE_EDGES_PER_NODE * nodes,
        }
    }

    /// Draws all nodes and all edges within the room, or returns `None` if they do not fit.
    pub fn whole(network: &Network, layout: &Layout, room: Room) -> Option<Self> {
        let mut best: Option<Self> = None;
        for plan in plans_within(network, layout, room)
            .filter(|plan| has_room_for_edges(network, plan, room))
        {
            let bounds = plan.bounds(room.slot);
            let spare = at(room.width - bounds.width(), room.height - bounds.height());
            let corner = at(bounds.low.x - spare.x / 2, bounds.low.y - spare.y / 2);
            let routed =
                Self::routed(network, plan, Bounds::sized(corner, room.width, room.height), room);
            best = best.into_iter().chain(routed).min_by(|a, b| a.crowding.total_cmp(&b.crowding));
            if best.as_ref().is_some_and(Self::is_clear) {
                break;
            }
        }
        best
    }

    /// Draws all nodes within the room, but only the cursor's edges. Returns `None` if the nodes do
    /// not fit.
    pub fn with_cursor_edges(network: &Network, layout: &Layout, room: Room) -> Option<Self> {
        Some(Self::new(plans_within(network, layout, room).next()?, room, true, 0.0))
    }

    /// Like `with_cursor_edges`, but puts the nodes in plain rows, which hold the most nodes.
    pub fn with_cursor_edges_in_rows(
        network: &Network,
        layout: &Layout,
        room: Room,
    ) -> Option<Self> {
        let plan = in_rows(layout, room).restricted_to(network, room);
        plan.fits(room).then(|| Self::new(plan, room, true, 0.0))
    }

    /// Draws all nodes and all edges on as large a plane as they need. Returns `None` if the edges
    /// would be illegible.
    pub fn panned(network: &Network, layout: &Layout, room: Room) -> Option<Self> {
        let on_plane = |plan: Plan| {
            let bounds = plan.bounds(room.slot).padded(4, 2);
            Self::routed(network, plan, bounds, room)
        };
        let outline = network.outline();
        let is_tree = outline.edge_count() < outline.len();
        let of_outline = |plan: Plan| on_plane(plan.restricted_to(network, room));
        match layout {
            _ if !Self::has_legible_edges(network, layout) => None,
            Layout::Ring(order) => of_outline(ring::ring(order, room)),
            Layout::Chain(order) => of_outline(ring::chain(order, room)),
            Layout::Lattice(cells) => of_outline(grid::lattice(outline, cells, room)),
            Layout::Tree(tree) => {
                of_outline(tree::outline(tree, if is_tree { 1 } else { 3 }, room))
            }
            Layout::Circle(_) | Layout::Free(_) | Layout::Placed(_) => {
                let side = (network.len() as f64).sqrt();
                let plane = |growth: f64| Room {
                    width: room.width.max((growth * side * f64::from(room.slot.width + 8)) as i32),
                    height: room.height.max((growth * side * 5.0) as i32),
                    ..room
                };
                let planes = [0.85, 1.3, 2.0, 3.0].into_iter().map(plane);
                planes.flat_map(|plane| plans_within(network, layout, plane)).find_map(on_plane)
            }
        }
    }

    /// Draws all nodes on as large a plane as they need, but only the cursor's edges.
    pub fn panned_with_cursor_edges(network: &Network, layout: &Layout, room: Room) -> Self {
        let plan = match layout {
            Layout::Tree(tree) => tree::outline(tree, 2, room),
            Layout::Placed(points) => {
                let columns = points.len().isqrt();
                scatter::in_rows(points, columns, at(room.slot.width + 2, 2))
            }
            _ => in_rows(layout, room),
        };
        Self::new(plan.restricted_to(network, room), room, true, 0.0)
    }

    /// Routes the edges that `plan` lacks, within `bounds`. Short edges are routed first.
    fn routed(network: &Network, mut plan: Plan, bounds: Bounds, room: Room) -> Option<Self> {
        if plan.links.iter().filter_map(Link::edge).count() == network.conflict_count() {
            return Some(Self::new(plan, room, false, 0.0));
        }
        let drawn: HashSet<_> = plan.links.iter().filter_map(Link::edge).collect();
        let mut edges: Vec<_> = network.conflicts().filter(|edge| !drawn.contains(edge)).collect();
        sort::by_key(&mut edges, |&(a, b)| {
            let span = Bounds::around([plan.places[a], plan.places[b]]);
            span.width().pow(2) + 4 * span.height().pow(2)
        });
        let mut router = Router::new(bounds, &plan.places, network.nodes(), room.slot);
        plan.links.iter().for_each(|link| router.occupy(link));
        for (from, to) in edges {
            plan.links.push(router.route(from, to)?);
        }
        plan.links.iter_mut().for_each(|link| router.solidify(link));
        let crowding = router.crowding();
        Some(Self { is_irregular: true, ..Self::new(plan, room, false, crowding) })
    }

    fn new(plan: Plan, room: Room, omits_edges: bool, crowding: f64) -> Self {
        let links = plan.links.iter().map(|link| Bounds::around(link.path.iter().copied()));
        Self {
            room,
            omits_edges,
            wraps: plan.links.iter().any(|link| link.course == Course::Wrapped),
            crowding,
            is_irregular: false,
            bounds: plan.bounds(room.slot),
            nodes_in: Index::new(plan.places.iter().map(|&place| Bounds::around([place]))),
            links_in: Index::new(links),
            plan,
        }
    }

    pub fn is_clear(&self) -> bool {
        self.crowding <= CLEAR_CROWDING
    }

    pub fn fits(&self) -> bool {
        self.bounds.width() <= self.room.width && self.bounds.height() <= self.room.height
    }

    /// Returns the nodes whose slots may reach into `window`.
    pub(super) fn nodes_near(&self, window: Bounds) -> Vec<Node> {
        let near = window.padded(self.room.slot.width, 0);
        let nodes = self.nodes_in.near(near).into_iter().map(Node::new);
        nodes.filter(|&node| near.index(self.plan.places[node]).is_some()).collect()
    }

    /// Routes the undrawn edges from `node` to those of its `neighbors` that lie in `window`.
    pub(super) fn route_cursor_edges(
        &self,
        node: Node,
        neighbors: impl Iterator<Item = Node>,
        window: Bounds,
    ) -> Vec<Link> {
        let Plan { places, links } = &self.plan;
        let mut router =
            Router::new(window, places, self.nodes_near(window).into_iter(), self.room.slot);
        let links: Vec<_> = self.links_in.near(window).into_iter().map(|it| &links[it]).collect();
        links.iter().for_each(|link| router.occupy(link));
        let drawn: HashSet<_> = links.iter().filter_map(|link| link.edge()).collect();
        let is_in_view = |node: Node| window.index(places[node]).is_some();
        let lacking = neighbors.filter(|&it| !drawn.contains(&(node.min(it), node.max(it))));
        let lacking =
            lacking.filter(|&it| is_in_view(it) && is_in_view(node)).take(MAX_CURSOR_EDGES);
        let mut routed: Vec<_> = lacking.filter_map(|to| router.route(node, to)).collect();
        routed.iter_mut().for_each(|link| router.solidify(link));
        routed
    }
}

/// Returns the ways of placing all nodes in the room, best first.
fn plans_within<'a>(
    network: &'a Network,
    layout: &'a Layout,
    room: Room,
) -> impl Iterator<Item = Plan> + 'a {
    let is_small = network.len() <= MOST_NODES_OF_NO_SHAPE;
    let attempt = move |number: usize| match (layout, number) {
        (Layout::Ring(order), 0) => Some(ring::ring(order, room)),
        (Layout::Chain(order), 0) => Some(ring::chain(order, room)),
        (Layout::Lattice(cells), 0) => Some(grid::lattice(network.outline(), cells, room)),
        (Layout::Tree(tree), 0) if is_small => {
            scatter::star(tree.order[0], tree.star_leaves()?, room)
        }
        (Layout::Tree(tree), 1) => tree::downward(tree, room),
        (Layout::Tree(tree), 2) => Some(tree::rightward(tree, room)),
        (Layout::Tree(tree), 3) => tree::two_sided(tree, room),
        (Layout::Circle(order), 0) if is_small => scatter::circle(order, room),
        (Layout::Free(points), 0) if is_small => scatter::free(network.outline(), points, room),
        (Layout::Placed(points), 0) if is_small => scatter::placed(points, room, 1),
        _ => None,
    };
    let has_the_cells = network.len() as i64 * i64::from(room.slot.width)
        <= i64::from(room.width) * i64::from(room.height);
    (0..if has_the_cells { 4 } else { 0 })
        .filter_map(attempt)
        .map(move |plan| plan.restricted_to(network, room))
        .filter(move |plan| plan.fits(room))
}

/// Returns whether the edges would fit in the room's free cells if they were all straight. If not,
/// routing is skipped, because it would be slow.
fn has_room_for_edges(network: &Network, plan: &Plan, room: Room) -> bool {
    let cells = |(a, b): (Node, Node)| {
        let span = Bounds::around([plan.places[a], plan.places[b]]);
        (span.width() - room.slot.width).max(0) + span.height() - 1
    };
    let free = room.width * room.height - network.len() as i32 * room.slot.width;
    plan.links.len() >= network.conflict_count()
        || network.conflicts().map(cells).sum::<i32>() <= free
}

/// Places the nodes in rows as wide as the room, with gaps for the cursor's edges to pass through.
fn in_rows(layout: &Layout, room: Room) -> Plan {
    let points = layout.points();
    let columns = (room.span().x / (room.slot.width + 2) + 1).max(2);
    let spacing = room.spacing(at(columns - 1, (points.len() as i32 - 1) / columns));
    scatter::in_rows(&points, columns as usize, at(spacing.x.max(room.slot.width + 2), spacing.y))
}
