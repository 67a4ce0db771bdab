//! Tracks which nodes are enabled, and counts steps, moves and rounds.
//!
//! A round ends once every node that was enabled at its start has moved or been disabled.

use crate::model::ActionSet;
use crate::network::Node;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    pub steps: u64,
    pub moves: u64,
    /// The number of rounds, including a round that has begun and not ended.
    pub rounds: u64,
}

#[derive(Clone, Copy, Debug, Default)]
struct Status {
    actions: ActionSet,
    /// The node's index in the list of enabled nodes, while it is enabled.
    place: u32,
    /// Whether the round is waiting for this node: it was enabled when the round began, and has
    /// neither moved nor been disabled since.
    is_pending: bool,
}

/// The enabled actions of each node, and the progress of the current round.
#[derive(Clone, Debug)]
pub struct SchedulerState {
    statuses: Vec<Status>,
    enabled: Vec<Node>,
    pending_count: usize,
    pub counts: Counts,
}

impl SchedulerState {
    pub fn new(size: usize) -> Self {
        Self {
            statuses: vec![Status::default(); size],
            enabled: Vec::new(),
            pending_count: 0,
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

    /// Returns the nodes that the current round is waiting for. Between rounds, it returns the
    /// nodes that the next round will wait for.
    pub fn awaited(&self) -> Vec<Node> {
        let is_awaited = |node: &Node| self.pending_count == 0 || self.statuses[*node].is_pending;
        self.enabled.iter().copied().filter(is_awaited).collect()
    }

    pub fn is_between_rounds(&self) -> bool {
        self.pending_count == 0
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.statuses[..]) + size_of_val(&self.enabled[..])
    }

    /// Counts a step of the nodes `movers`. Call it before updating the enabled actions that the
    /// step changes.
    #[inline(always)]
    pub fn count_step(&mut self, movers: impl ExactSizeIterator<Item = Node>) {
        if self.pending_count == 0 {
            self.counts.rounds += 1;
            self.set_pending(true);
        }
        self.counts.steps += 1;
        self.counts.moves += movers.len() as u64;
        for node in movers {
            self.pending_count -= usize::from(std::mem::take(&mut self.statuses[node].is_pending));
        }
    }

    pub fn count_edit(&mut self) {
        self.set_pending(false);
        self.counts.steps += 1;
    }

    /// Marks every enabled node as pending or as not pending.
    #[inline]
    fn set_pending(&mut self, pending: bool) {
        self.enabled.iter().for_each(|&node| self.statuses[node].is_pending = pending);
        self.pending_count = if pending { self.enabled.len() } else { 0 };
    }

    #[cfg(test)]
    pub fn set_actions(&mut self, node: Node, actions: ActionSet) {
        if self.replace_actions(node, actions) {
            self.relist(node);
        }
    }

    /// Sets a node's enabled actions. Returns true if the node became enabled or disabled, and the
    /// caller must then call `relist`.
    #[inline(always)]
    pub fn replace_actions(&mut self, node: Node, actions: ActionSet) -> bool {
        std::mem::replace(&mut self.statuses[node].actions, actions).is_empty()
            != actions.is_empty()
    }

    /// Adds a node to the list of enabled nodes, or removes it.
    #[inline(always)]
    pub fn relist(&mut self, node: Node) {
        let status = &mut self.statuses[node];
        if !status.actions.is_empty() {
            status.place = self.enabled.len() as u32;
            return self.enabled.push(node);
        }
        self.pending_count -= usize::from(std::mem::take(&mut status.is_pending));
        let place = status.place;
        self.enabled.swap_remove(place as usize);
        if let Some(&shifted) = self.enabled.get(place as usize) {
            self.statuses[shifted].place = place;
        }
    }
}
