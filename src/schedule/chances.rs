//! The randomized form of each daemon. This module draws one step, and lists all possible sets of
//! nodes with their probabilities.

use hashbrown::HashMap;

use super::daemon::{Chances, Daemon, SetSize, Situation};
use super::rounds::SchedulerState;
use crate::double::Double;
use crate::model::{ActionId, ActionSet};
use crate::network::{Network, Node};
use crate::random::Rng;

const MAX_CACHED_SETS: usize = 1 << 21;

/// Returns k such that, under the locally central daemon, a node with this many enabled neighbors
/// volunteers with probability 1/k. A node moves if it volunteers and no neighbor does. If no node
/// moves, all nodes draw again.
pub const fn volunteering_odds(enabled_neighbors: usize) -> usize {
    2 + enabled_neighbors
}

impl Daemon {
    /// Draws the next step into `moves`, as pairs of a node and an action. `moves` is left empty if
    /// no node is enabled.
    #[inline]
    pub fn choose(self, state: &impl Situation, rng: &mut Rng, moves: &mut Vec<(Node, ActionId)>) {
        let scheduler = state.scheduler();
        moves.clear();
        if self.moves_one() && !scheduler.enabled().is_empty() {
            return moves.push(choose_one(scheduler, rng));
        }
        while moves.is_empty() && !scheduler.enabled().is_empty() {
            self.toss_for_each(state.network(), scheduler, rng, moves);
        }
        moves
            .iter_mut()
            .for_each(|(node, action)| *action = choose_action(scheduler.actions(*node), rng));
    }

    #[inline(never)]
    fn toss_for_each(
        self,
        network: &Network,
        scheduler: &SchedulerState,
        rng: &mut Rng,
        moves: &mut Vec<(Node, ActionId)>,
    ) {
        let enabled_neighbors =
            |node| network.in_conflict_with(node).filter(|&other| scheduler.is_enabled(other));
        moves.extend(scheduler.enabled().iter().map(|&node| (node, ActionId::FIRST)));
        match (self.size(), self.chances()) {
            (SetSize::Any, Chances::Uniform) => keep_heads(moves, |_| rng.bits() >> 63 == 1),
            (_, Chances::Volunteering) => {
                keep_heads(moves, |node| {
                    rng.index(volunteering_odds(enabled_neighbors(node).count())) == 0
                });
            }
            (SetSize::One | SetSize::All, Chances::Uniform) => {}
        }
        moves.sort_unstable_by_key(|&(node, _)| node);
        if self.avoids_conflicts() {
            let heads = moves.clone();
            moves.retain(|&(node, _)| {
                enabled_neighbors(node).all(|q| heads.binary_search(&(q, ActionId::FIRST)).is_err())
            });
        }
    }

    /// Returns the number of steps that the daemon can take, given the number of moves of each
    /// enabled node. For the locally central daemon, the result is an upper bound.
    pub fn count_steps(self, moves: impl ExactSizeIterator<Item = f64>) -> f64 {
        match self.size() {
            _ if moves.len() == 0 => 0.0,
            SetSize::One => moves.sum(),
            SetSize::All => moves.product(),
            SetSize::Any => moves.map(|n| n + 1.0).product::<f64>() - 1.0,
        }
    }
}

/// Keeps the moves for which `toss` returns true. `Vec::retain` would branch on each toss, and such
/// branches are mispredicted.
#[inline(always)]
fn keep_heads(moves: &mut Vec<(Node, ActionId)>, mut toss: impl FnMut(Node) -> bool) {
    let mut kept = 0;
    for place in 0..moves.len() {
        moves[kept] = moves[place];
        kept += usize::from(toss(moves[place].0));
    }
    moves.truncate(kept);
}

/// Draws the central daemon's next move. Some node must be enabled.
#[inline(always)]
pub fn choose_one(scheduler: &SchedulerState, rng: &mut Rng) -> (Node, ActionId) {
    let node = scheduler.enabled()[rng.index(scheduler.enabled().len())];
    (node, choose_action(scheduler.actions(node), rng))
}

#[inline(always)]
fn choose_action(actions: ActionSet, rng: &mut Rng) -> ActionId {
    actions
        .only()
        .or_else(|| actions.iter().nth(rng.index(actions.len())))
        .unwrap_or(ActionId::FIRST)
}

/// Lists the sets that a daemon may pick on one network, with their chances.
#[derive(Default)]
pub struct WeightedSets {
    members: Vec<usize>,
    /// For each set of enabled nodes, the sets that the locally central daemon may pick, as bit
    /// masks with their probabilities.
    cache: HashMap<Vec<Node>, Vec<(u64, f64)>>,
    cached_sets: usize,
}

impl WeightedSets {
    /// Calls `visit` with each set and its probability. A set is given as indexes into `enabled`,
    /// which must be in node order. For the distributed and the locally central daemon, `enabled`
    /// must have fewer than 64 nodes.
    #[inline]
    pub fn for_each(
        &mut self,
        daemon: Daemon,
        enabled: &[Node],
        network: &Network,
        mut visit: impl FnMut(&[usize], f64),
    ) {
        let count = enabled.len();
        let members = &mut self.members;
        let mut visit_mask = |mask: u64, chance| {
            members.clear();
            let mut rest = mask;
            while rest != 0 {
                members.push(rest.trailing_zeros() as usize);
                rest &= rest - 1;
            }
            visit(members, chance);
        };
        match (daemon.size(), daemon.chances()) {
            _ if count == 0 => {}
            (SetSize::One, _) => (0..count).for_each(|place| visit(&[place], 1.0 / count as f64)),
            (SetSize::All, _) => {
                self.members.clear();
                self.members.extend(0..count);
                visit(&self.members, 1.0);
            }
            (SetSize::Any, Chances::Uniform) => {
                let sets = (1u64 << count) - 1;
                (1..=sets).for_each(|mask| visit_mask(mask, 1.0 / sets as f64));
            }
            (SetSize::Any, Chances::Volunteering) => {
                if self.cached_sets > MAX_CACHED_SETS {
                    self.cache = HashMap::new();
                    self.cached_sets = 0;
                }
                let sets = self.cache.entry_ref(enabled).or_insert_with(|| {
                    let sets = toss_outcomes(enabled, network);
                    self.cached_sets += sets.len() + count;
                    sets
                });
                sets.iter().for_each(|&(mask, chance)| visit_mask(mask, chance));
            }
        }
    }
}

/// Returns each set of nodes that can move under the locally central daemon, with its probability.
/// It sums over all sets of volunteers.
fn toss_outcomes(enabled: &[Node], network: &Network) -> Vec<(u64, f64)> {
    let bit = |node: Node| enabled.binary_search(&node).map_or(0, |place| 1u64 << place);
    let enabled_neighbors: Vec<u64> =
        enabled.iter().map(|&node| network.in_conflict_with(node).map(bit).sum()).collect();
    let mut chances: HashMap<u64, Double> = HashMap::new();
    for heads in 1..1u64 << enabled.len() {
        let mut movers = 0;
        let mut chance = 1.0;
        for (place, &enabled_neighbors) in enabled_neighbors.iter().enumerate() {
            let has_heads = heads >> place & 1 == 1;
            let of_heads = 1.0 / volunteering_odds(enabled_neighbors.count_ones() as usize) as f64;
            chance *= if has_heads { of_heads } else { 1.0 - of_heads };
            movers |= u64::from(has_heads && heads & enabled_neighbors == 0) << place;
        }
        if movers != 0 {
            *chances.entry(movers).or_default() += Double::from(chance);
        }
    }
    let mut sets: Vec<(u64, Double)> = chances.into_iter().collect();
    sets.sort_unstable_by_key(|&(mask, _)| mask);
    let someone_moves = sets.iter().fold(Double::default(), |sum, &(_, chance)| sum + chance);
    sets.into_iter().map(|(mask, chance)| (mask, (chance / someone_moves).rounded())).collect()
}
