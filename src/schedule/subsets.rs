//! Enumerates the sets of nodes that a daemon may pick, smallest first, without storing them all.

use super::daemon::Daemon;
use crate::network::{Network, Node};

/// The maximum number of candidates that are tried in the search for one independent set.
const MOST_TRIES: usize = 200_000;

pub struct Subsets {
    apart: bool,
    size: usize,
    largest: usize,
    /// The current set, as ascending indexes into the list of candidates.
    picked: Vec<usize>,
    gave_up: bool,
}

impl Subsets {
    pub fn new(daemon: Daemon, candidates: usize) -> Self {
        let (size, largest) = daemon.sizes(candidates).into_inner();
        let apart = daemon.avoids_conflicts();
        Self { apart, size, largest, picked: Vec::new(), gave_up: false }
    }

    pub fn gave_up(&self) -> bool {
        self.gave_up
    }

    /// Returns the next set. `candidates` must be in node order, and the same in every call.
    pub fn next_among(&mut self, candidates: &[Node], network: &Network) -> Option<Vec<Node>> {
        let mut size_has_a_set = !self.picked.is_empty();
        let mut next = self.picked.pop().map_or(0, |last| last + 1);
        let mut tries = 0;
        while self.size <= self.largest && !self.gave_up {
            if self.picked.len() == self.size {
                return Some(self.picked.iter().map(|&place| candidates[place]).collect());
            }
            if next + self.size - self.picked.len() <= candidates.len() {
                let is_picked =
                    |q| self.picked.binary_search_by_key(&q, |&i| candidates[i]).is_ok();
                if !self.apart || !network.in_conflict_with(candidates[next]).any(is_picked) {
                    self.picked.push(next);
                }
                next += 1;
                tries += usize::from(self.apart);
                self.gave_up = tries > MOST_TRIES;
            } else if let Some(last) = self.picked.pop() {
                next = last + 1;
            } else {
                // If no set has this size, then no larger set exists either.
                self.size = if size_has_a_set { self.size + 1 } else { usize::MAX };
                (next, size_has_a_set) = (0, false);
            }
        }
        None
    }
}
