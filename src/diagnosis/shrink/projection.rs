//! Carries a witness over to a smaller network, by the names of the nodes.

use crate::check::Witness;
use crate::execution::{History, Move};
use crate::model::{Draw, Scalar, System};
use crate::network::Node;
use crate::progress::Progress;

/// Returns the moves of the nodes that `system` still has, from the values that they had. A value
/// that no longer fits, such as a pointer to a removed node, becomes the first of its domain. The
/// caller must check whether the result is still a witness.
pub fn project(witness: &Witness, system: &System) -> Option<Witness> {
    let layout = system.layout();
    let lowest = layout.cells().map(|(node, cell)| layout.starts(node, cell).get(0)).collect();
    let old = History::new(&witness.system, witness.start.clone()).ok()?;
    let start = old.continued_on(system, lowest, &Progress::default()).ok()?.initial().to_vec();
    if witness.system.is_start(&witness.start) && !system.is_start(&start) {
        return None;
    }
    let counterpart = |node: Node| system.network().find(&witness.system.network().name(node));
    let draw =
        |&draw: &Draw| match Node::pointed_to(draw.value).filter(|_| draw.scalar == Scalar::Node) {
            Some(node) => Some(Draw { value: counterpart(node)?.into(), ..draw }),
            None => Some(draw),
        };
    let kept = |each: &Move| {
        let draws = each.draws.iter().flatten().map(draw).collect::<Option<_>>()?;
        Some(Move { node: counterpart(each.node)?, action: each.action, draws: Some(draws) })
    };
    let steps = witness.steps.iter().map(|moves| moves.iter().filter_map(kept).collect()).collect();
    let starved = witness.starved.and_then(counterpart);
    Some(without_empty_steps(Witness {
        system: system.clone(),
        start,
        steps,
        starved,
        ..witness.clone()
    }))
}

pub fn without_empty_steps(mut witness: Witness) -> Witness {
    let steps = &witness.steps;
    witness.loop_start =
        witness.loop_start.map(|start| steps[..start].iter().filter(|it| !it.is_empty()).count());
    witness.steps.retain(|moves| !moves.is_empty());
    witness
}
