//! Keeps the cursor, and thus the view, on a node that can move next.

use super::Explorer;
use crate::model::{Evaluator, Scratch};
use crate::network::Node;
use crate::tui::keys::{Command, key};

impl Explorer {
    pub(super) fn toggle_following(&mut self) {
        self.selection.follows ^= true;
        if !self.selection.follows {
            return self.say("The cursor stays where you put it.");
        }
        if !self.state().is_enabled(self.selection.cursor) {
            self.follow_the_action(false);
        }
        let fire = key(Command::Accept);
        self.say(format!(
            "The cursor now moves to an enabled node after each step, so {fire} alone goes on."
        ));
    }

    /// Moves the cursor to a node that can move next. After going back, this is the node whose move
    /// was undone.
    pub(super) fn follow_the_action(&mut self, went_back: bool) {
        let next = self.recorded_next().filter(|_| went_back);
        let undone = next.and_then(|id| self.document.history.tree().moves(id).next());
        let undone = undone.map(|change| change.node).filter(|&node| self.state().is_enabled(node));
        let target =
            undone.or_else(|| self.enabled_by_last_step()).or_else(|| self.next_enabled(true));
        self.selection.cursor = target.unwrap_or(self.selection.cursor);
    }

    /// Returns an enabled node near the last mover. A newly enabled node is preferred, and the
    /// mover itself breaks ties.
    fn enabled_by_last_step(&self) -> Option<Node> {
        let movers = &self.analyses.facts.movers;
        let mover = movers.iter().find(|&&node| node == self.selection.cursor).or(movers.first())?;
        let mut scratch = Scratch::default();
        let mut before = Evaluator::new(self.system(), &self.analyses.facts.previous, &mut scratch);
        let near = self.state().dependents(*mover).iter().copied();
        near.filter(|&node| self.state().is_enabled(node)).min_by_key(|&node| {
            let was_enabled = before.enabled_actions(node).is_ok_and(|actions| !actions.is_empty());
            (was_enabled, node != *mover)
        })
    }
}
