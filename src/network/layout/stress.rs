//! Places the nodes of a network of no special shape, so that neighbors stand near each other.

use super::{MOST_NODES_OF_NO_SHAPE, Point, extent, farthest, hops};
use crate::network::{Network, Node};
use crate::sort;

const RELAXING_PASSES: usize = 100;
/// The least distance between two nodes, where an edge is about 1 long.
const MIN_DISTANCE: f64 = 0.15;

fn distance(a: Point, b: Point) -> f64 {
    (a.0 - b.0).hypot(a.1 - b.1)
}

/// Moves `point` by `length`, in a direction that is different for each value of `turn`.
fn displaced(point: Point, turn: usize, length: f64) -> Point {
    let (sine, cosine) = (turn as f64 * 2.4).sin_cos();
    (point.0 + length * cosine, point.1 + length * sine)
}

/// Lays out a network without given positions. A node's initial x comes from its distances to two
/// far-apart nodes, and its initial y from a second such pair.
pub fn free(network: &Network) -> Vec<Point> {
    let west = hops(network, farthest(&hops(network, Node::FIRST)));
    let east = hops(network, farthest(&west));
    let off_axis: Vec<_> = west.iter().zip(&east).map(|(a, b)| *a.min(b)).collect();
    let north = hops(network, farthest(&off_axis));
    let south = hops(network, farthest(&north));
    let point = |node: Node| {
        let axis = |a: &[i32], b: &[i32]| f64::from(a[node] - b[node]) / 2.0;
        // Nodes with equal distances must start at different points, or nothing pushes them apart.
        displaced((axis(&west, &east), axis(&north, &south)), node.index(), 0.2)
    };
    let mut points: Vec<_> = network.nodes().map(point).collect();
    refine(network, &mut points, &network.nodes().collect::<Vec<_>>());
    points
}

/// Returns the user's positions. A node without a position is placed near its neighbors.
pub fn around_positions(network: &Network) -> Vec<Point> {
    let mut known: Vec<_> = network.positions().iter().map(|at| at.map(|(x, y)| (x, -y))).collect();
    let missing: Vec<_> = network.nodes().filter(|&node| known[node].is_none()).collect();
    let unit = typical_edge(network, &known);
    known.iter_mut().flatten().for_each(|at| *at = (at.0 / unit, at.1 / unit));
    let mut reached: Vec<_> = network.nodes().filter_map(|it| Some((it, known[it]?))).collect();
    for next in 0..network.len() {
        let Some(&(node, point)) = reached.get(next) else { break };
        for neighbor in network.neighbors(node) {
            if known[neighbor].is_none() {
                let place = beside(network, neighbor, point, &reached);
                reached.push((neighbor, *known[neighbor].insert(place)));
            }
        }
    }
    let mut points: Vec<_> = known.into_iter().map(Option::unwrap_or_default).collect();
    refine(network, &mut points, &missing);
    points
}

/// Returns a point for `node` next to a neighbor's `point`, on the side that best matches its
/// distances to the `placed` nodes.
fn beside(network: &Network, node: Node, point: Point, placed: &[(Node, Point)]) -> Point {
    if network.len() > MOST_NODES_OF_NO_SHAPE {
        return displaced(point, node.index(), 1.0);
    }
    let hops = hops(network, node);
    let stress = |at: &Point| -> f64 {
        let error =
            |&(other, there): &(Node, Point)| distance(*at, there) / f64::from(hops[other]) - 1.0;
        placed.iter().map(|it| error(it).powi(2)).sum()
    };
    let sides = (0..13).map(|turn| displaced(point, turn, 1.0));
    sides.min_by(|a, b| stress(a).total_cmp(&stress(b))).unwrap_or(point)
}

/// Returns the median length of the edges whose ends both have positions, but at least the size of
/// the drawing divided by the number of nodes.
fn typical_edge(network: &Network, known: &[Option<Point>]) -> f64 {
    let length = |(a, b): (Node, Node)| Some(distance(known[a]?, known[b]?));
    let mut lengths: Vec<f64> = network.edges().filter_map(length).collect();
    sort::by(&mut lengths, f64::total_cmp);
    let (low, high) = extent(&known.iter().flatten().copied().collect::<Vec<_>>());
    let size = distance(low, high);
    let nodes = network.len() as f64;
    let median = lengths.get(lengths.len() / 2).copied().unwrap_or(size / nodes.sqrt());
    Some(median.max(size / nodes)).filter(|unit| unit.is_normal()).unwrap_or(1.0)
}

fn refine(network: &Network, points: &mut [Point], movable: &[Node]) {
    if network.len() <= MOST_NODES_OF_NO_SHAPE {
        relax(network, points, movable);
        separate(points);
    }
}

/// Stress majorization: moves each node to where its distances best match those in the network.
fn relax(network: &Network, points: &mut [Point], movable: &[Node]) {
    let hops: Vec<_> = movable.iter().map(|&node| hops(network, node)).collect();
    for (&node, hops) in movable.iter().zip(&hops).cycle().take(RELAXING_PASSES * movable.len()) {
        let here = points[node];
        let mut sum = (0.0, 0.0);
        let mut weights = 0.0;
        for (&there, &hops) in points.iter().zip(hops).filter(|(_, hops)| **hops > 0) {
            let away = (here.0 - there.0, here.1 - there.1);
            let stretch = f64::from(hops) / (away.0 * away.0 + away.1 * away.1).sqrt().max(1e-6);
            let weight = 1.0 / f64::from(hops * hops);
            sum.0 += weight * (there.0 + stretch * away.0);
            sum.1 += weight * (there.1 + stretch * away.1);
            weights += weight;
        }
        if weights > 0.0 {
            points[node] = (sum.0 / weights, sum.1 / weights);
        }
    }
}

/// Moves each node that overlaps an earlier node along a spiral, until it no longer overlaps.
fn separate(points: &mut [Point]) {
    for node in 1..points.len() {
        let is_clear =
            |&at: &Point| points[..node].iter().all(|&it| distance(at, it) >= MIN_DISTANCE);
        let turn = |turn: usize| displaced(points[node], turn, MIN_DISTANCE * (turn as f64).sqrt());
        points[node] = (0..).map(turn).find(is_clear).unwrap_or_default();
    }
}
