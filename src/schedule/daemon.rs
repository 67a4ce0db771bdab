//! The four daemons, and which sets of nodes each may pick.

use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use super::rounds::SchedulerState;
use crate::error::{Error, Result};
use crate::model::System;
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

/// How many of the enabled nodes a daemon picks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SetSize {
    One,
    /// Any number from one up.
    Any,
    All,
}

/// How the randomized form of a daemon draws its set.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Chances {
    /// All the sets that it may pick are equally likely.
    Uniform,
    /// Each node volunteers with the chance that `volunteering_odds` gives, and moves if no node in
    /// conflict with it volunteers.
    Volunteering,
}

#[derive(Clone, Copy, Debug)]
struct Description {
    name: &'static str,
    words: &'static str,
    size: SetSize,
    /// Whether the daemon never picks two nodes that `Network::conflicts`.
    avoids_conflicts: bool,
    chances: Chances,
}

impl Daemon {
    pub const ALL: [Self; 4] =
        [Self::Central, Self::Distributed, Self::Synchronous, Self::LocallyCentral];

    /// This table defines the daemons. Other code asks it, and never which daemon it has.
    #[inline]
    const fn description(self) -> Description {
        use {Chances::*, SetSize::*};
        let (name, words, size, avoids_conflicts, chances) = match self {
            Self::Central => ("central", "one enabled node", One, false, Uniform),
            Self::Distributed => ("distributed", "any set of enabled nodes", Any, false, Uniform),
            Self::Synchronous => ("synchronous", "every enabled node", All, false, Uniform),
            Self::LocallyCentral => (
                "locally-central",
                "any set of enabled nodes with no two neighbors",
                Any,
                true,
                Volunteering,
            ),
        };
        Description { name, words, size, avoids_conflicts, chances }
    }

    pub fn name(self) -> &'static str {
        self.description().name
    }

    /// Describes in words what the daemon may pick.
    pub fn picks(self) -> &'static str {
        self.description().words
    }

    #[inline]
    pub fn size(self) -> SetSize {
        self.description().size
    }

    /// Returns whether every step is one move.
    #[inline]
    pub fn moves_one(self) -> bool {
        self.size() == SetSize::One
    }

    /// Returns whether every enabled node moves in every step. Each step is then a round, and every
    /// execution is fair. Any other daemon may move any one enabled node alone.
    #[inline]
    pub fn moves_all(self) -> bool {
        self.size() == SetSize::All
    }

    /// Returns whether the daemon may always move all enabled nodes together.
    pub fn may_move_all(self) -> bool {
        !self.moves_one() && !self.avoids_conflicts()
    }

    #[inline]
    pub fn avoids_conflicts(self) -> bool {
        self.description().avoids_conflicts
    }

    #[inline]
    pub fn chances(self) -> Chances {
        self.description().chances
    }

    /// Returns how many nodes the daemon may pick when `enabled` nodes are enabled.
    pub fn sizes(self, enabled: usize) -> RangeInclusive<usize> {
        match self.size() {
            SetSize::One => 1..=enabled.min(1),
            SetSize::Any => 1..=enabled,
            SetSize::All => enabled.max(1)..=enabled,
        }
    }

    /// Returns whether the daemon may pick `nodes`, which must be enabled, distinct and in node
    /// order.
    pub fn admits(self, state: &impl Situation, nodes: &[Node]) -> bool {
        self.sizes(state.scheduler().enabled().len()).contains(&nodes.len())
            && !(self.avoids_conflicts() && conflicting_pair(state, nodes).is_some())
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
            && !(self.avoids_conflicts() && state.network().in_conflict_with(node).any(is_picked))
    }

    /// Fails unless every step is one move, which an algorithm with `writes: neighbors` needs.
    pub fn require_single_moves(self) -> Result<()> {
        if self.moves_one() {
            return Ok(());
        }
        Err(Error::new(format!(
            "an algorithm that writes its neighbors cannot run under the {self} daemon"
        ))
        .help("two moves of one step could write the same variable, so use the central daemon"))
    }

    /// Returns whether this daemon can run the algorithm of `system`.
    pub fn suits(self, system: &System) -> bool {
        self.moves_one() || !system.writes_neighbors()
    }

    pub fn require_suiting(self, system: &System) -> Result<()> {
        if self.suits(system) { Ok(()) } else { self.require_single_moves() }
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
        let rule = match (self.size(), conflicting_pair(state, &nodes)) {
            (SetSize::All, _) => format!("moves every enabled node: {}", enabled()),
            (SetSize::Any, Some((a, b))) => {
                format!("never moves two neighbors, and {} and {} are", name(a), name(b))
            }
            (SetSize::One | SetSize::Any, _) => {
                format!("moves one node at a time, not {}", nodes.len())
            }
        };
        Err(Error::new(format!("the {self} daemon {rule}"))
            .help("the distributed daemon allows any set"))
    }
}

fn conflicting_pair(state: &impl Situation, sorted: &[Node]) -> Option<(Node, Node)> {
    let network = state.network();
    let picked_neighbor =
        |node| network.in_conflict_with(node).find(|q| sorted.binary_search(q).is_ok());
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
