//! What a fair daemon owes a turn to: a node, one of its actions, or an action with one pick of its
//! `choose`s.

use super::action::ActionId;
use super::chance::{Draw, Recorded};
use super::evaluator::Evaluator;
use super::notation::Datum;
use super::system::System;
use crate::error::Result;
use crate::network::Node;

/// The value of the algorithm's key `fairness`.
#[derive(
    Clone,
    Copy,
    Debug,
    Default,
    PartialEq,
    Eq,
    clap::ValueEnum,
    serde::Serialize,
    serde::Deserialize,
)]
#[serde(rename_all = "snake_case")]
pub enum FairTo {
    /// Each node
    #[default]
    Nodes,
    /// Each action of each node
    Actions,
    /// Each action of each node, with each pick of its `choose`s
    Choices,
}

impl FairTo {
    pub const ALL: [Self; 3] = [Self::Nodes, Self::Actions, Self::Choices];

    pub fn name(self) -> &'static str {
        ["nodes", "actions", "choices"][self as usize]
    }

    /// Returns `node`, `action` or `choice`.
    pub fn noun(self) -> &'static str {
        self.name().trim_end_matches('s')
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Obligation {
    pub node: Node,
    pub action: Option<ActionId>,
    /// The item that each `choose` takes.
    pub picks: Vec<Datum>,
}

impl Obligation {
    pub fn to_node(node: Node) -> Self {
        Self { node, action: None, picks: Vec::new() }
    }

    /// Returns a name such as `p1`, `p1/Send` or `p1/Meet(p2)`.
    pub fn name(&self, system: &System) -> String {
        let mut name = system.network().name(self.node).into_owned();
        name.extend(self.action.map(|action| format!("/{}", system.actions()[action].label)));
        let picks: Vec<_> = self.picks.iter().map(|pick| system.show_datum(pick)).collect();
        if picks.is_empty() { name } else { format!("{name}({})", picks.join(", ")) }
    }
}

impl System {
    /// Returns whether fairness tells the picks of this action apart.
    pub fn is_fair_to_picks_of(&self, action: ActionId) -> bool {
        self.fair_to() == FairTo::Choices && self.actions()[action].chooses
    }
}

impl Evaluator<'_> {
    /// Returns the obligation that the last `execute` has met.
    pub fn obligation_met(&self, node: Node, action: ActionId) -> Obligation {
        let action = Some(action).filter(|_| self.system.fair_to() != FairTo::Nodes);
        Obligation { node, action, picks: self.scratch.picks.clone() }
    }

    /// Returns the obligations that are enabled at a node, sorted.
    pub fn obligations(&mut self, node: Node) -> Result<Vec<Obligation>> {
        let mut all = Vec::new();
        for action in self.enabled_actions(node)?.iter() {
            self.add_obligations(node, action, &mut all)?;
        }
        all.sort_unstable();
        all.dedup();
        Ok(all)
    }

    fn add_obligations(
        &mut self,
        node: Node,
        action: ActionId,
        all: &mut Vec<Obligation>,
    ) -> Result<()> {
        if !self.system.is_fair_to_picks_of(action) {
            self.scratch.picks.clear();
            all.push(self.obligation_met(node, action));
            return Ok(());
        }
        let mut ways = std::mem::take(&mut self.scratch.ways);
        ways.restart(self.system.is_transformed());
        loop {
            self.execute(node, action, &mut ways)?;
            all.push(self.obligation_met(node, action));
            if !ways.advance(&self.system.actions()[action].source)? {
                self.scratch.ways = ways;
                return Ok(());
            }
        }
    }

    /// Returns the obligations that a move with these `draws` meets. That is one, unless the move has
    /// lost the transformer's toss. It then records no pick, and stands for each pick in some lap of
    /// a loop.
    pub fn obligations_met(
        &mut self,
        node: Node,
        action: ActionId,
        draws: &[Draw],
    ) -> Result<Vec<Obligation>> {
        let is_lost = self.system.is_transformed() && draws.first() == Some(&Draw::coin(false));
        let mut met = Vec::new();
        if is_lost || !self.system.is_fair_to_picks_of(action) {
            self.add_obligations(node, action, &mut met)?;
        } else {
            self.execute(node, action, &mut Recorded(draws))?;
            met.push(self.obligation_met(node, action));
        }
        Ok(met)
    }
}
