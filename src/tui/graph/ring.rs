//! Lays out rings clockwise around a rounded frame. Chains and long rings wind down the panel row
//! by row.

use super::plan::{Course, Plan};
use super::{Point, Room, at};
use crate::network::Node;
use crate::sort;

pub fn ring(order: &[Node], room: Room) -> Plan {
    let even_share = (order.len() + 1) / 4;
    let mut shares: Vec<_> = (0..=(order.len() - 1) / 2).take(room.height as usize / 2).collect();
    sort::by_key(&mut shares, |share| share.abs_diff(even_share));
    let framed = shares.into_iter().find_map(|per_side| frame(order, per_side, room));
    framed.unwrap_or_else(|| {
        // The edge that closes the ring needs an extra column, and may need an extra row.
        let mut plan =
            chain(order, Room { width: room.width - 1, height: room.height - 1, ..room });
        close(&mut plan, order, room);
        plan
    })
}

/// Puts `per_side` nodes on the left and on the right, and the rest along the top and bottom.
fn frame(order: &[Node], per_side: usize, room: Room) -> Option<Plan> {
    let side = per_side as i32;
    let across = order.len() as i32 - 2 * side;
    let top = (across / 2).max(1);
    let bottom = across - top;
    let widest = top.max(bottom);
    let overhang = if side > 0 { room.slot.width } else { 1 };
    // The margin at each corner. It grows for labels that are not centered on their node.
    let inset = 1 + (room.slot.trail() - room.slot.lead).max(0) / 2;
    let least = room.slot.pitch();
    let pitch = (room.width - overhang - 2 * inset) / widest;
    let rise = ((room.height - 1) / (side + 1)).min(10);
    if pitch < least || rise < 2 {
        return None;
    }
    let pitch = pitch.min((least + 3).max(rise * (side + 1) * 4 / widest));
    let width = pitch * widest + 2 * inset;
    let rise = rise.min(width * 2 / 3 / (side + 1)).max(2);
    let height = rise * (side + 1);

    let along = |i: i32, count: i32| inset + (2 * i + 1) * pitch * widest / (2 * count);
    let stops: Vec<(usize, Point)> = ((0..top).map(|i| (0, at(along(i, top), 0))))
        .chain((1..=side).map(|i| (1, at(width, i * rise))))
        .chain((0..bottom).rev().map(|i| (2, at(along(i, bottom), height))))
        .chain((1..=side).rev().map(|i| (3, at(0, i * rise))))
        .collect();
    let mut plan = Plan::in_order(order, stops.iter().map(|&(_, place)| place));
    let corner_after = [at(width, 0), at(width, height), at(0, height), at(0, 0)];
    for (i, &node) in order.iter().enumerate() {
        let next = (i + 1) % order.len();
        let next_side = if next == 0 { 4 } else { stops[next].0 };
        plan.link(node, order[next], &corner_after[stops[i].0..next_side], Course::Square);
    }
    Some(plan)
}

/// Lays the nodes out in rows that run alternately to the right and to the left.
pub fn chain(order: &[Node], room: Room) -> Plan {
    let count = order.len() as i32;
    let rows_at = |pitch: i32| (count - 1) / (room.span().x / pitch + 1).max(2) + 1;
    // Use the shortest edges only if they fit the chain in one row, or if longer edges would not
    // fit at all.
    let tight = rows_at(room.slot.pitch());
    let roomy = rows_at(room.slot.pitch() + 2);
    let rows = if tight > 1 && 2 * roomy - 1 <= room.height { roomy } else { tight };
    let columns = (count + rows - 1) / rows;
    let spacing = room.spacing(at(columns - 1, rows - 1));
    let place = |i: i32| {
        let row = i / columns;
        let column = i % columns;
        at(
            if row % 2 == 0 { column } else { columns - 1 - column } * spacing.x,
            row * spacing.y.min(5),
        )
    };
    let mut plan = Plan::in_order(order, (0..).map(place));
    for pair in order.windows(2) {
        plan.link(pair[0], pair[1], &[], Course::Square);
    }
    plan
}

/// Adds the edge from the last node of a winding ring up the left margin to the first node.
fn close(plan: &mut Plan, order: &[Node], room: Room) {
    let first = order[0];
    let last = order[order.len() - 1];
    let end = plan.places[last];
    let before = plan.places[order[order.len() - 2]];
    let margin = -room.slot.lead - 1;
    let y = if before.x < end.x { end.y + 1 } else { end.y };
    plan.link(last, first, &[at(end.x, y), at(margin, y), at(margin, 0)], Course::Square);
}
