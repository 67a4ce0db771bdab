//! Grids and tori.

use super::plan::{Course, Plan};
use super::{Bounds, Room, at};
use crate::network::{Network, Node};

pub fn lattice(network: &Network, cells: &[(i32, i32)], room: Room) -> Plan {
    let cells: Vec<_> = cells.iter().map(|&(x, y)| at(x, y)).collect();
    let apart =
        |(a, b): (Node, Node)| at((cells[a].x - cells[b].x).abs(), (cells[a].y - cells[b].y).abs());
    let gaps = Bounds::around(cells.iter().copied()).high;
    let longest = Bounds::around(network.edges().map(apart)).high;
    // An edge that wraps around sticks out on both sides.
    let spare = room.span().x - gaps.x * room.slot.pitch();
    let stub = at(i32::from(longest.x > 1) * (spare / 8).clamp(1, 3), i32::from(longest.y > 1));
    let inner = Room { width: room.width - 2 * stub.x, height: room.height - 2 * stub.y, ..room };
    let spacing = inner.spacing(gaps);
    let mut plan =
        Plan::new(cells.iter().map(|it| at(it.x * spacing.x, it.y * spacing.y)).collect());
    for (a, b) in network.edges() {
        let (a, b) =
            if cells[a].x + cells[a].y < cells[b].x + cells[b].y { (a, b) } else { (b, a) };
        let first = plan.places[a];
        let last = plan.places[b];
        let ends = match apart((a, b)) {
            gap if gap.x > 1 => [
                at(first.x - room.slot.lead - stub.x, first.y),
                at(last.x + room.slot.trail() + stub.x, last.y),
            ],
            gap if gap.y > 1 => [at(first.x, first.y - stub.y), at(last.x, last.y + stub.y)],
            _ => {
                plan.link(a, b, &[], Course::Square);
                continue;
            }
        };
        plan.link(a, b, &ends, Course::Wrapped);
    }
    plan
}
