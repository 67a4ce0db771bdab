//! The four daemons, and which sets of nodes each may pick.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use super::rounds::SchedulerState;
use crate::error::{Error, Result};
use crate::network::{Network, Node};
use crate::text::{listing, suggest};

/// The part of the current state that a daemon needs to pick nodes.
pub trait Situation {
    fn network(&self) -> &Network;
    fn scheduler(&self) -> &SchedulerState;
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub enum Daemon {
    #[default]
    Central,
    Distributed,
    Synchronous,
    LocallyCentral,
}

impl Daemon {
    pub const ALL: [Self; 4] =
        [Self::Central, Self::Distributed, Self::Synchronous, Self::LocallyCentral];

    pub fn name(self) -> &'static str {
        match self {
            Self::Central => "central",
            Self::Distributed => "distributed",
            Self::Synchronous => "synchronous",
            Self::LocallyCentral => "locally-central",
        }
    }

    /// Describes in words what the daemon may pick.
    pub fn picks(self) -> &'static str {
        match self {
            Self::Central => "one enabled node",
            Self::Distributed => "any set of enabled nodes",
            Self::Synchronous => "every enabled node",
            Self::LocallyCentral => "any set of enabled nodes with no two neighbors",
        }
    }

    /// Returns how many nodes the daemon may pick when `enabled` nodes are enabled. This and
    /// `keeps_neighbors_apart` together define a daemon.
    pub fn sizes(self, enabled: usize) -> RangeInclusive<usize> {
        match self {
            Self::Central => 1..=enabled.min(1),
            Self::Distributed | Self::LocallyCentral => 1..=enabled,
            Self::Synchronous => enabled.max(1)..=enabled,
        }
    }

    pub fn keeps_neighbors_apart(self) -> bool {
        match self {
            Self::LocallyCentral => true,
            Self::Central | Self::Distributed | Self::Synchronous => false,
        }
    }

    /// Returns whether the daemon may pick `nodes`, which must be enabled, distinct and in node
    /// order.
    pub fn admits(self, state: &impl Situation, nodes: &[Node]) -> bool {
        self.sizes(state.scheduler().enabled().len()).contains(&nodes.len())
            && !(self.keeps_neighbors_apart() && adjacent_pair(state, nodes).is_some())
    }

    /// Returns whether the daemon may add the enabled `node` to a set of `picked` nodes.
    pub fn may_add(
        self,
        state: &impl Situation,
        node: Node,
        picked: usize,
        is_picked: impl Fn(Node) -> bool,
    ) -> bool {
        picked < *self.sizes(state.scheduler().enabled().len()).end()
            && !(self.keeps_neighbors_apart() && state.network().neighbors(node).any(is_picked))
    }

    /// Returns an error that explains why the daemon may not pick `nodes`, or `Ok` if it may.
    pub fn permit(self, state: &impl Situation, nodes: &[Node]) -> Result<()> {
        let name = |node: Node| state.network().name(node);
        let enabled = || listing(state.scheduler().enabled_in_order().into_iter().map(name), 12);
        let mut nodes = nodes.to_vec();
        nodes.sort_unstable();
        if let Some(&idle) = nodes.iter().find(|&&node| !state.scheduler().is_enabled(node)) {
            let error = Error::new(format!("{} is not enabled", name(idle)));
            return Err(error.help(match state.scheduler().enabled().is_empty() {
                true => "no node is enabled: the configuration is terminal".to_owned(),
                false => format!("the enabled nodes are {}", enabled()),
            }));
        }
        if let Some(twice) = nodes.windows(2).find(|pair| pair[0] == pair[1]) {
            let error = Error::new(format!("{} moves twice in one step", name(twice[0])));
            return Err(error.help("a node runs one action in a step"));
        }
        if nodes.is_empty() {
            return Err(Error::new("no node moves in this step").help("pick at least one"));
        }
        if self.admits(state, &nodes) {
            return Ok(());
        }
        let rule = match (self, adjacent_pair(state, &nodes)) {
            (Self::Synchronous, _) => format!("moves every enabled node: {}", enabled()),
            (Self::LocallyCentral, Some((a, b))) => {
                format!("never moves two neighbors, and {} and {} are", name(a), name(b))
            }
            _ => format!("moves one node at a time, not {}", nodes.len()),
        };
        Err(Error::new(format!("the {self} daemon {rule}"))
            .help("the distributed daemon allows any set"))
    }
}

fn adjacent_pair(state: &impl Situation, sorted: &[Node]) -> Option<(Node, Node)> {
    let network = state.network();
    let picked_neighbor = |node| network.neighbors(node).find(|q| sorted.binary_search(q).is_ok());
    sorted.iter().find_map(|&node| Some((node, picked_neighbor(node)?)))
}

impl fmt::Display for Daemon {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Daemon {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let name = text.trim().to_lowercase().replace(['_', ' '], "-");
        Self::ALL.into_iter().find(|daemon| daemon.name() == name).ok_or_else(|| {
            Error::new(format!("unknown daemon `{text}`"))
                .help(suggest(&name, Self::ALL.map(Self::name)))
        })
    }
}
