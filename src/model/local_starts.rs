//! Draws a start node by node, for an `assume` that hardly any random configuration meets.
//!
//! The *local conditions* are the parts of `assume` of the form `all(… for p in nodes)` that look only near
//! p. While one fails at some node, a node that it reads gets a new random state, which is kept unless it
//! makes more conditions fail. If the conditions read no neighbor, every start is equally likely.

use super::evaluator::{Evaluator, Scratch};
use super::layout::Configuration;
use super::system::System;
use crate::error::Result;
use crate::lang::reach::{Reach, variables_read};
use crate::lang::typed::{BOOLEAN, Expr, Kind, NODE, Reducer, Value};
use crate::network::Node;
use crate::random::Rng;

/// The most states that are drawn for each node of the network, and in all.
const DRAWS_FOR_EACH_NODE: usize = 200;
const LEAST_DRAWS: usize = 200_000;
/// The farthest that a local condition may look.
const MAX_DISTANCE: u32 = 2;
/// How many nodes a `Preview` draws.
const PREVIEWED_NODES: usize = 24;

/// Adds the local conditions of a predicate, each as an expression of one node.
fn local_conditions(predicate: &Expr, found: &mut Vec<Expr>) {
    let make = |kind, ty| Expr::new(kind, ty, &predicate.span);
    match &predicate.unwrapped().kind {
        Kind::And(parts) => parts.iter().for_each(|part| local_conditions(part, found)),
        Kind::Reduce(Reducer::All, items) => {
            let Kind::For(each) = &items.unwrapped().kind else { return };
            let Kind::Nodes = each.source.kind else { return };
            let item = match each.flattens {
                true => make(Kind::Reduce(Reducer::All, each.item.clone().into()), BOOLEAN),
                false => each.item.clone(),
            };
            let holds = make(
                Kind::If([each.filter.clone(), item, Expr::truth(&predicate.span)].into()),
                BOOLEAN,
            );
            let condition =
                make(Kind::Let(each.slot, [make(Kind::Own, NODE), holds].into()), BOOLEAN);
            found.extend(
                (variables_read(&condition).distance() <= MAX_DISTANCE).then_some(condition),
            );
        }
        _ => {}
    }
}

/// Returns the conjunction of the local conditions of `assume` and how far it looks, if there are any.
fn local_condition(system: &System) -> Option<(Expr, Reach)> {
    let (assumed, mut conditions) = (system.assumption()?, Vec::new());
    local_conditions(assumed, &mut conditions);
    let conditions = Some(conditions).filter(|it| !it.is_empty())?;
    let condition = Expr::new(Kind::And(conditions), BOOLEAN, &assumed.span);
    let reach = variables_read(&condition).union(Reach::OWN);
    Some((condition, reach))
}

/// Draws only the first nodes of a random start. On a large network, these rule out most bad starts.
pub(super) struct Preview<'a> {
    system: &'a System,
    condition: Expr,
    /// The nodes at which the condition reads only the first nodes.
    decided: Vec<Node>,
    start: Configuration,
}

impl<'a> Preview<'a> {
    /// Returns `None` where a preview would save nothing.
    pub fn new(system: &'a System) -> Option<Self> {
        if system.network.len() < 2 * PREVIEWED_NODES {
            return None;
        }
        let ((condition, reach), mut read) = (local_condition(system)?, Vec::new());
        let is_decided = |&node: &Node| {
            system.network.within(node, reach, &mut read);
            read.iter().all(|it| it.index() < PREVIEWED_NODES)
        };
        let decided = Vec::from_iter(Node::range(PREVIEWED_NODES).filter(is_decided));
        let start = vec![0; system.layout.cell_count()];
        (!decided.is_empty()).then_some(Self { system, condition, decided, start })
    }

    /// Returns true only if `System::completed` gives a start that breaks `assume`.
    pub fn rejects(&mut self, given: &[Option<Value>], seed: u64, scratch: &mut Scratch) -> bool {
        let cells = self.system.layout.first_cell(Node::new(PREVIEWED_NODES));
        self.system.draw_first_nodes(&mut self.start[..cells], given, seed);
        let mut evaluator = Evaluator::new(self.system, &self.start, scratch);
        self.decided.iter().any(|&node| matches!(evaluator.value_at(&self.condition, node), Ok(0)))
    }
}

struct Repair<'a> {
    system: &'a System,
    given: &'a [Option<Value>],
    condition: Expr,
    reach: Reach,
    rng: Rng,
    scratch: Scratch,
    draws_left: usize,
}

impl Repair<'_> {
    /// Returns those of `nodes` at which the local conditions fail. An error counts as a failure, because
    /// another part of `assume` may rule it out.
    fn failing(&mut self, start: &[Value], mut nodes: Vec<Node>) -> Vec<Node> {
        let mut evaluator = Evaluator::new(self.system, start, &mut self.scratch);
        nodes.retain(|&node| !matches!(evaluator.value_at(&self.condition, node), Ok(1)));
        nodes
    }

    /// Draws a new state for a node that the conditions at `failing` read, and keeps it unless it does harm.
    fn redraw_near(&mut self, start: &mut [Value], failing: Node) {
        let (network, layout) = (self.system.network(), self.system.layout());
        let mut nodes = Vec::new();
        network.within(failing, self.reach, &mut nodes);
        let node = nodes[self.rng.index(nodes.len())];
        network.readers_within(node, self.reach, &mut nodes);
        let before = self.failing(start, nodes.clone()).len();
        let old = layout.values(start, node).to_vec();
        let values = layout.values_mut(start, node);
        self.system.randomize_node(node, &mut values[..layout.declared_cells()], &mut self.rng);
        let given = self.given.get(layout.first_cell(node)..).unwrap_or_default();
        values.iter_mut().zip(given).for_each(|(value, given)| *value = given.unwrap_or(*value));
        if self.failing(start, nodes).len() > before {
            layout.values_mut(start, node).copy_from_slice(&old);
        }
    }

    /// Returns false if the draws run out before all local conditions hold.
    fn run(&mut self, start: &mut [Value]) -> bool {
        let mut failing: Vec<Node> = self.system.network().nodes().collect();
        let mut is_whole = true;
        loop {
            failing = self.failing(start, failing);
            if failing.is_empty() && is_whole {
                return true;
            }
            let Some(left) = self.draws_left.checked_sub(failing.len() + 1) else { return false };
            self.draws_left = left;
            failing.iter().for_each(|&node| self.redraw_near(start, node));
            // A new state may have moved a failure to a node nearby.
            is_whole = failing.is_empty() || self.reach != Reach::OWN;
            if is_whole {
                failing = self.system.network().nodes().collect();
            }
        }
    }
}

impl System {
    /// Returns a start that keeps the `given` values, or `None` if `assume` has no local condition or the
    /// search gives up.
    pub(super) fn start_by_nodes(
        &self,
        given: &[Option<Value>],
        seed: u64,
    ) -> Result<Option<Configuration>> {
        let Some((condition, reach)) = local_condition(self) else { return Ok(None) };
        let nodes = self.network.len();
        let mut repair = Repair {
            system: self,
            given,
            reach,
            condition,
            rng: Rng::stream(seed, u64::MAX - 1),
            scratch: Scratch::default(),
            draws_left: LEAST_DRAWS.max(DRAWS_FOR_EACH_NODE * nodes),
        };
        while let Some(left) = repair.draws_left.checked_sub(nodes) {
            repair.draws_left = left;
            let mut start = self.completed(given, repair.rng.bits());
            if !repair.run(&mut start) {
                break;
            } else if self.is_assumed(&start, &mut repair.scratch)? {
                return Ok(Some(start));
            }
        }
        Ok(None)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::load;

    fn assuming(topology: &str, assumed: &str) -> System {
        let algorithm = format!(
            "variables: {{x: 0..3}}\n  actions: {{A: x < 0 -> skip}}\n  legitimate: terminal\n  assume: {assumed}"
        );
        load(&format!("topology: {topology}\ninitial: {{x: 1}}\nalgorithm:\n  {algorithm}")).system
    }

    #[test]
    fn conditions_on_single_nodes_give_uniform_starts() {
        let system = assuming("ring(3000)", "all(p.x > 0 for p in nodes)");
        let start = system.start_by_nodes(&[], 1).unwrap().unwrap();
        let counts = [0, 1, 2, 3].map(|value| start.iter().filter(|&&it| it == value).count());
        assert!(
            counts[0] == 0 && counts[1..].iter().all(|count| count.abs_diff(1000) < 100),
            "{counts:?}"
        );
    }

    #[test]
    fn conditions_on_neighbors_hold_and_given_values_stay() {
        let assumed = "all(abs(p.x - q.x) <= 1 for p in nodes for q in p.neighbors) and any(p.x == 0 for p in nodes)";
        let system = assuming("torus(8, 8)", assumed);
        let mut given = vec![None; 64];
        given[9] = Some(3);
        let start = system.start_by_nodes(&given, 2).unwrap().unwrap();
        assert!(system.is_start(&start) && start[9] == 3, "{start:?}");
    }

    #[test]
    fn a_preview_rejects_only_bad_starts() {
        for (topology, assumed) in [
            ("ring(50)", "all(p.x > 0 or p.id % 9 > 0 for p in nodes)"),
            ("grid(7, 7)", "all(p.x + sum(q.x for q in p.neighbors) > 1 for p in nodes)"),
        ] {
            let (system, mut scratch) = (assuming(topology, assumed), Scratch::default());
            let mut preview = Preview::new(&system).unwrap();
            let (mut rejected, mut good) = (0, 0);
            for seed in 0..300 {
                let is_rejected = preview.rejects(&[Some(1)], seed, &mut scratch);
                let is_good = system.is_start(&system.completed(&[Some(1)], seed));
                assert!(!(is_rejected && is_good), "{topology}, seed {seed}");
                rejected += usize::from(is_rejected);
                good += usize::from(is_good);
            }
            assert!(rejected > 20 && good > 20, "{topology}: {rejected} and {good}");
        }
    }

    #[test]
    fn conditions_that_nothing_meets_end_the_search() {
        let system = assuming("ring(5)", "all(p.x % 2 != p.succ.x % 2 for p in nodes)");
        assert_eq!(system.start_by_nodes(&[], 3).unwrap(), None);
    }
}
