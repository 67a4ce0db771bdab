//! Which nodes are enabled, and the count of steps, moves and rounds.
//!
//! A round ends once every node that was enabled at its start has moved or been disabled.

use crate::model::ActionSet;
use crate::network::Node;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub steps: u64,
    pub moves: u64,
    /// Includes a round that has begun.
    pub rounds: u64,
}

#[derive(Clone, Copy, Debug, Default)]
struct Status {
    actions: ActionSet,
    /// Its place in the list of enabled nodes, while it is there.
    place: u32,
    /// Enabled when the round began, and neither moved nor disabled since.
    owed_a_turn: bool,
}

#[derive(Clone, Debug)]
pub struct Turns {
    statuses: Vec<Status>,
    enabled: Vec<Node>,
    owed_turns: usize,
    pub counts: Counts,
}

impl Turns {
    pub fn new(size: usize) -> Self {
        Self {
            statuses: vec![Status::default(); size],
            enabled: Vec::new(),
            owed_turns: 0,
            counts: Counts::default(),
        }
    }

    #[inline(always)]
    pub fn actions(&self, node: Node) -> ActionSet {
        self.statuses[node].actions
    }

    #[inline(always)]
    pub fn enabled(&self) -> &[Node] {
        &self.enabled
    }

    #[inline]
    pub fn is_enabled(&self, node: Node) -> bool {
        !self.actions(node).is_empty()
    }

    pub fn enabled_in_order(&self) -> Vec<Node> {
        let mut nodes = self.enabled.clone();
        nodes.sort_unstable();
        nodes
    }

    /// The nodes that the round under way is waiting for, or else that the next will wait for.
    pub fn awaited(&self) -> Vec<Node> {
        let is_awaited = |node: &Node| self.owed_turns == 0 || self.statuses[*node].owed_a_turn;
        self.enabled.iter().copied().filter(is_awaited).collect()
    }

    pub fn is_between_rounds(&self) -> bool {
        self.owed_turns == 0
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.statuses[..]) + size_of_val(&self.enabled[..])
    }

    /// Call before the movers' dependents are given their new actions.
    #[inline(always)]
    pub fn count_step(&mut self, movers: impl ExactSizeIterator<Item = Node>) {
        if self.owed_turns == 0 {
            self.counts.rounds += 1;
            self.owe(true);
        }
        self.counts.steps += 1;
        self.counts.moves += movers.len() as u64;
        for node in movers {
            self.owed_turns -= usize::from(std::mem::take(&mut self.statuses[node].owed_a_turn));
        }
    }

    pub fn count_edit(&mut self) {
        self.owe(false);
        self.counts.steps += 1;
    }

    /// Owes a turn to every enabled node, or to none.
    #[inline]
    fn owe(&mut self, owed: bool) {
        self.enabled.iter().for_each(|&node| self.statuses[node].owed_a_turn = owed);
        self.owed_turns = if owed { self.enabled.len() } else { 0 };
    }

    #[cfg(test)]
    pub fn set_actions(&mut self, node: Node, actions: ActionSet) {
        if self.replace_actions(node, actions) {
            self.relist(node);
        }
    }

    /// True if that enables or disables the node, which must then be passed to `relist`.
    #[inline(always)]
    pub fn replace_actions(&mut self, node: Node, actions: ActionSet) -> bool {
        std::mem::replace(&mut self.statuses[node].actions, actions).is_empty()
            != actions.is_empty()
    }

    #[inline(always)]
    pub fn relist(&mut self, node: Node) {
        let status = &mut self.statuses[node];
        if !status.actions.is_empty() {
            status.place = self.enabled.len() as u32;
            return self.enabled.push(node);
        }
        self.owed_turns -= usize::from(std::mem::take(&mut status.owed_a_turn));
        let place = status.place;
        self.enabled.swap_remove(place as usize);
        if let Some(&shifted) = self.enabled.get(place as usize) {
            self.statuses[shifted].place = place;
        }
    }
}
