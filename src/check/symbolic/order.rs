//! Chooses the order of the nodes in the diagrams.
//!
//! Call a node *open* at some level if it stands above that level and has a neighbor below it. A
//! diagram must tell all states of the open nodes apart, so its width is exponential in their
//! number. A good order keeps few nodes open.

use petgraph::visit::{Bfs, Walker};

use crate::network::{Network, Node};
use crate::sort;

/// The number of first nodes from which a greedy order is tried.
const STARTS: usize = 12;

/// Estimates the size of the diagrams: the sum over all places in the order of 4 to the power of
/// the open nodes.
fn cost(network: &Network, order: &[Node]) -> f64 {
    let mut open: Vec<usize> = network.nodes().map(|node| network.ports(node).len()).collect();
    let mut is_placed = vec![false; network.len()];
    let mut needed = 0;
    let width_after = |&node: &Node| {
        for other in network.neighbors(node) {
            open[other] -= 1;
            needed -= i32::from(is_placed[other] && open[other] == 0);
        }
        is_placed[node] = true;
        needed += i32::from(open[node] > 0);
        4f64.powi(needed.min(400))
    };
    order.iter().map(width_after).sum()
}

/// Returns the depth-first order of a spanning tree, with the smaller subtrees first.
fn depth_first(network: &Network, root: Node) -> Vec<Node> {
    let levels: Vec<Node> = Bfs::new(network, root).iter(network).collect();
    let mut children = vec![Vec::new(); network.len()];
    let mut is_met = vec![false; network.len()];
    is_met[root] = true;
    for &node in &levels {
        let is_new = |&other: &Node| !std::mem::replace(&mut is_met[other], true);
        children[node] = network.neighbors(node).filter(is_new).collect();
    }
    let mut sizes = vec![0; network.len()];
    for &node in levels.iter().rev() {
        sort::by_key(&mut children[node], |&child| sizes[child]);
        sizes[node] = 1 + children[node].iter().map(|&child| sizes[child]).sum::<usize>();
    }
    let mut order = Vec::new();
    let mut waiting = vec![root];
    while let Some(node) = waiting.pop() {
        order.push(node);
        waiting.extend(children[node].iter().rev());
    }
    order
}

/// Builds an order by always adding the neighbor that leaves the fewest nodes open.
fn greedy(network: &Network, start: Node) -> Vec<Node> {
    let mut open: Vec<usize> = network.nodes().map(|node| network.ports(node).len()).collect();
    let mut order = Vec::new();
    let mut is_placed = vec![false; network.len()];
    let mut frontier = vec![start];
    loop {
        let growth = |&place: &usize| {
            let node = frontier[place];
            let freed =
                network.neighbors(node).filter(|&it| is_placed[it] && open[it] == 1).count();
            (i64::from(open[node] > 0) - freed as i64, open[node])
        };
        let Some(best) = (0..frontier.len()).min_by_key(growth) else { return order };
        let node = frontier.remove(best);
        is_placed[node] = true;
        order.push(node);
        for other in network.neighbors(node) {
            if !is_placed[other] && open[other] == network.ports(other).len() {
                frontier.push(other);
            }
            open[other] -= 1;
        }
    }
}

pub fn node_order(network: &Network) -> Vec<Node> {
    let skeleton = network.skeleton();
    let network = skeleton.as_ref().unwrap_or(network);
    let along = std::iter::successors(Some(Node::FIRST), |&node| {
        network.succ(node).filter(|&next| next != Node::FIRST)
    });
    let along: Vec<Node> = along.collect();
    let given = if along.len() == network.len() { along } else { network.nodes().collect() };
    let farthest = |from| Bfs::new(network, from).iter(network).last().unwrap_or(from);
    let rim = farthest(Node::FIRST);
    let spread = network.nodes().step_by(network.len().div_ceil(STARTS));
    let greedy = [rim, farthest(rim)].into_iter().chain(spread).map(|start| greedy(network, start));
    let others =
        [depth_first(network, Node::FIRST), Bfs::new(network, rim).iter(network).collect()];
    // The earlier candidates are the more regular, so a later one must be clearly better.
    let better = |best: (f64, Vec<Node>), order: Vec<Node>| match cost(network, &order) {
        cost if cost < 0.6 * best.0 => (cost, order),
        _ => best,
    };
    others.into_iter().chain(greedy).fold((cost(network, &given), given), better).1
}
