//! Lays out trees from the root downward, or sideways if that fits better.
//!
//! Each edge has a line of its own, so that an arrowhead can stand at either end. Edges share a
//! line (a trunk) only where a parent has more children than lines can leave its label.

use super::plan::{Course, Link, Plan};
use super::{Point, Room, at};
use crate::network::Node;
use crate::network::layout::Rooted;
use crate::sort;

/// How many lines can leave the top or the bottom of a label side by side.
const EXITS: usize = 3;
/// The columns that a trunk and its branches need between two slots.
const TRUNK_GAP: i32 = 3;

/// Lays the tree out from top to bottom. Returns `None` if a node has more children than lines can
/// leave the bottom and the two ends of its label.
pub fn downward(tree: &Rooted, room: Room) -> Option<Plan> {
    if tree.children.iter().any(|children| children.len() > EXITS + 2) {
        return None;
    }
    let spacing = room.spacing(at(tree.leaves - 1, tree.height()));
    // No edge runs between two leaves, so their slots may touch.
    let gap = spacing.x.min(room.span().x / (tree.leaves - 1).max(1)).max(room.slot.width);
    let across = tree.centered(|rank| rank * gap).into_iter().zip(&tree.depth);
    let mut plan = Plan::new(across.map(|(x, depth)| at(x, depth * spacing.y)).collect());
    for (parent, children) in Node::enumerate(&tree.children) {
        for (index, &child) in children.iter().enumerate() {
            let from = plan.places[parent];
            let to = plan.places[child];
            let exit = from.x + (to.x - from.x).signum();
            let row = (from.y + to.y) / 2;
            let bends = match index == 0 || index + 1 == children.len() {
                true => vec![at(to.x, from.y)],
                false => vec![at(exit, from.y), at(exit, row), at(to.x, row)],
            };
            plan.link(parent, child, &bends, Course::Square);
        }
    }
    Some(plan)
}

pub fn rightward(tree: &Rooted, room: Room) -> Plan {
    let rise = (room.span().y / (tree.leaves - 1).max(1)).clamp(1, 4);
    sideways(tree, &tree.centered(|rank| rank * rise), tree.leaves, room)
}

/// Puts the root in the middle, with the first half of its subtrees on the left.
pub fn two_sided(tree: &Rooted, room: Room) -> Option<Plan> {
    let root = tree.order[0];
    let starts = tree.children[root].iter().skip(1).map(|&child| tree.first_leaf[child]);
    let left = starts.min_by_key(|start| (2 * start - tree.leaves - 1).abs())?;
    let right = tree.leaves - left;
    let most = left.max(tree.leaves - left);
    let rise = (room.span().y / (most - 1).max(1)).clamp(1, 4);
    let row = |rank: i32| match rank < left {
        true => rank + (most - left) / 2,
        false => rank - left + (most - right) / 2,
    };
    let mut rows = tree.centered(|rank| row(rank) * rise);
    rows[root] = (most - 1) * rise / 2;
    Some(sideways(tree, &rows, left, room))
}

/// Lays the tree out like an outline, with each parent on the row of its first leaf. This suits
/// panning, where a parent centered among its children would be far from most of them.
pub fn outline(tree: &Rooted, rise: i32, room: Room) -> Plan {
    let rows: Vec<_> = tree.first_leaf.iter().map(|rank| rank * rise).collect();
    let width = room.slot.width + tree.height() * (room.slot.width + TRUNK_GAP);
    sideways(tree, &rows, tree.leaves, Room { width, ..room })
}

/// Lays the tree out sideways, with the nodes on the given `rows`. The first `left` leaves and
/// their ancestors go left of the root, unless `left` counts all leaves, which puts everything on
/// the right.
fn sideways(tree: &Rooted, rows: &[i32], left: i32, room: Room) -> Plan {
    let root = tree.order[0];
    let is_two_sided = left < tree.leaves;
    let steps = |node: Node| match is_two_sided && tree.first_leaf[node] < left {
        true => -tree.depth[node],
        false => tree.depth[node],
    };
    let on_side = |parent: Node, side| {
        tree.children[parent].iter().copied().filter(move |&it| rows[it].cmp(&rows[parent]) == side)
    };
    let sides = [std::cmp::Ordering::Less, std::cmp::Ordering::Greater];
    let has_trunk = |parent: Node| {
        (is_two_sided && parent == root)
            || sides.iter().any(|&it| on_side(parent, it).count() > EXITS)
    };
    let nodes = || Node::range(rows.len());
    let levels = nodes().map(steps).max().unwrap_or(0) - nodes().map(steps).min().unwrap_or(0);
    let least = room.slot.width + if nodes().any(has_trunk) { TRUNK_GAP } else { 1 };
    let level = room.spacing(at(levels, 1)).x.max(least);
    let mut plan = Plan::new(nodes().map(|node| at(steps(node) * level, rows[node])).collect());
    for (parent, children) in Node::enumerate(&tree.children) {
        if has_trunk(parent) {
            let split = children.partition_point(|&child| steps(child) < steps(parent));
            let (before, after) = children.split_at(split);
            let stem = (level - room.slot.width - 2) / 2;
            trunk(&mut plan, parent, before, -room.slot.lead - 1 - stem);
            trunk(&mut plan, parent, after, room.slot.trail() + 1 + stem);
            continue;
        }
        on_side(parent, std::cmp::Ordering::Equal)
            .for_each(|it| plan.link(parent, it, &[], Course::Square));
        for side in sides {
            // The farthest child takes the exit that is farthest from the children, so that no
            // lines cross.
            let mut children: Vec<_> = on_side(parent, side).collect();
            sort::by_key(&mut children, |&child| -(rows[child] - rows[parent]).abs());
            for (&child, exit) in children.iter().zip(-i32::from(children.len() > 1)..) {
                let from = plan.places[parent];
                let to = plan.places[child];
                let x = from.x + exit * (to.x - from.x).signum();
                plan.link(parent, child, &[at(x, from.y), at(x, to.y)], Course::Square);
            }
        }
    }
    plan
}

/// Joins `parent` to `children` through a vertical line that is `offset` columns from the parent.
fn trunk(plan: &mut Plan, parent: Node, children: &[Node], offset: i32) {
    let (Some(&first), Some(&last)) = (children.first(), children.last()) else { return };
    let Plan { places, links } = plan;
    let fork = |node: Node| at(places[parent].x + offset, places[node].y);
    let mut add = |to: Node, path: [Point; 2], course| {
        links.extend((path[0] != path[1]).then(|| Link {
            from: parent,
            to,
            path: path.into(),
            course,
        }));
    };
    add(parent, [places[parent], fork(parent)], Course::Trunk);
    add(parent, [fork(parent), fork(first)], Course::Trunk);
    add(parent, [fork(parent), fork(last)], Course::Trunk);
    children.iter().for_each(|&child| add(child, [fork(child), places[child]], Course::Branch));
}
