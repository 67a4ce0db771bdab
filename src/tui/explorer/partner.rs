//! Lets the user pick the other end of a move with the cursor.

use super::Explorer;
use crate::error::Result;
use crate::execution::Alternative;
use crate::model::Scalar;
use crate::network::Node;
use crate::tui::keys::{Command, key};
use crate::tui::words;

/// A move whose node is chosen, and whose partner is not yet.
pub struct PendingMove {
    mover: Node,
    /// The daemon's decisions, each with its partner and its outcomes, sorted by the partners.
    decisions: Vec<(Node, Vec<Alternative>)>,
}

impl PendingMove {
    fn with(&self, partner: Node) -> impl Iterator<Item = &Vec<Alternative>> {
        self.decisions.iter().filter(move |it| it.0 == partner).map(|(_, outcomes)| outcomes)
    }
}

impl Explorer {
    /// Starts to pick a partner if each of these `decisions` of one node begins with choosing one.
    /// Returns whether it does.
    pub(super) fn begin_picking_partner(&mut self, decisions: &[Vec<Alternative>]) -> bool {
        let system = self.system();
        // Elsewhere a chosen neighbor is seldom meant as a partner, and a short list serves better.
        if !system.writes_neighbors() && !system.is_population() {
            return false;
        }
        let with_partner = |outcomes: &Vec<Alternative>| {
            let Alternative { action, outcome, .. } = &outcomes[0];
            let first = outcome.choices.first().filter(|it| it.scalar == Scalar::Node)?;
            let meets = system.actions()[*action].chooses_partner();
            Some((Node::pointed_to(first.value).filter(|_| meets)?, outcomes.clone()))
        };
        let Some(mut decisions) = decisions.iter().map(with_partner).collect::<Option<Vec<_>>>()
        else {
            return false;
        };
        crate::sort::by_key(&mut decisions, |it| it.0);
        let (first, mover) = (decisions[0].0, decisions[0].1[0].node);
        let later = decisions.iter().map(|it| it.0).find(|&it| it > mover);
        self.selection.nodes = [(mover, None)].into();
        self.selection.cursor = later.unwrap_or(first);
        self.selection.pending = Some(PendingMove { mover, decisions });
        true
    }

    /// Says what the pending move would do with the node at the cursor.
    pub fn partner_sentence(&self) -> Option<String> {
        let pending = self.selection.pending.as_ref()?;
        let [mover, partner] =
            [pending.mover, self.selection.cursor].map(|it| words::name(self.system(), it));
        let effect = match &pending.with(self.selection.cursor).flatten().collect::<Vec<_>>()[..] {
            [] => {
                return Some(format!(
                    "{mover} cannot meet {partner}. [↑] and [↓] pick another node."
                ));
            }
            [only] => words::writes(self.state(), only),
            several => format!("{} ways", several.len()),
        };
        let by_chance = key(Command::NewStep);
        Some(format!(
            "{mover} meets {partner}: {effect}. [↑] [↓] pick, [enter] fires, {by_chance} any."
        ))
    }

    /// Executes a command while a partner is being picked. Returns false if the command has no
    /// special meaning there.
    pub(super) fn execute_for_partner(&mut self, command: Command) -> Result<bool> {
        let Some(pending) = &self.selection.pending else { return Ok(false) };
        let cursor = self.selection.cursor;
        let partners = || pending.decisions.iter().map(|it| it.0);
        let mover = pending.mover;
        let next = match command {
            Command::Down | Command::NextEnabled => {
                partners().find(|&it| it > cursor).or(partners().next())
            }
            Command::Up | Command::PreviousEnabled => {
                partners().rfind(|&it| it < cursor).or(partners().next_back())
            }
            Command::Accept => return self.meet_at_cursor().map(|()| true),
            Command::NewStep => {
                self.selection.cursor = mover;
                return self.choose_moves_and_step(Vec::new(), vec![mover], true).map(|()| true);
            }
            Command::Cancel | Command::Select | Command::SelectAll | Command::ChooseOutcome => {
                self.selection.cursor = mover;
                self.selection.pending = None;
                self.selection.nodes.clear();
                return Ok(command == Command::Cancel);
            }
            _ => return Ok(false),
        };
        self.selection.cursor = next.unwrap_or(cursor);
        Ok(true)
    }

    /// Takes the pending move with the node at the cursor, if that can be its partner.
    pub(super) fn meet_at_cursor(&mut self) -> Result<()> {
        let Some(pending) = &self.selection.pending else { return Ok(()) };
        let mover = pending.mover;
        match &pending.with(self.selection.cursor).cloned().collect::<Vec<_>>()[..] {
            [] => Ok(()),
            [only] => {
                self.selection.cursor = mover;
                let chosen = self.drawn_from(only);
                self.take(&[chosen])
            }
            several => {
                self.ask_for_decision(several, &[], &[mover]);
                Ok(())
            }
        }
    }
}
