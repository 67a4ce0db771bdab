//! The command `:why`, which goes from a value to the move that wrote it, and from a move to the
//! moves that enabled it.

use super::{Choice, Explorer, Popup, Subview, Trace};
use crate::diagnosis::{Occurrence, enablers, last_change};
use crate::error::Result;
use crate::execution::{Change, EntryId, History};
use crate::model::StateLayout;
use crate::network::Node;
use crate::text::{in_words, listing};
use crate::tui::task::Work;
use crate::tui::words;

const MAX_CAUSES_NAMED: usize = 4;
const MAX_CAUSES_OFFERED: usize = 200;

/// A move and the moves that enabled it, which the space-time view marks.
pub struct Causes {
    pub effect: (EntryId, Node),
    pub enablers: Vec<(EntryId, Node)>,
}

fn change_of(history: &History, (id, node): (EntryId, Node)) -> Option<Change<'_>> {
    history.tree().changes(id).find(|change| change.node == node)
}

impl Explorer {
    /// `typed` is a variable of the cursor's node, a node, `NODE.VARIABLE`, or nothing.
    pub fn trace(&mut self, typed: &str) -> Result<()> {
        let system = self.system();
        let history = &self.document.history;
        let cursor = self.selection.cursor;
        let is_explained =
            |causes: &&Causes| typed.is_empty() && causes.effect == (history.current(), cursor);
        if let Some(causes) = self.view.causes.as_ref().filter(is_explained) {
            self.offer_enablers(causes.enablers.clone());
            return Ok(());
        }
        let (node, variable) =
            match (system.variable(typed), system.network().find(typed), typed.rsplit_once('.')) {
                _ if typed.is_empty() => (cursor, None),
                (Ok(variable), ..) => (cursor, Some(variable)),
                (_, Some(node), _) => (node, None),
                (.., Some((node, name))) => {
                    (system.network().node(node)?, Some(system.variable(name)?))
                }
                (Err(unknown), ..) => return Err(unknown),
            };
        let variable = variable.map(|id| &system.variables()[id]);
        let cells = variable.map(|it| {
            it.first_cell.index()
                ..it.first_cell.index() + StateLayout::width(system.network(), it.is_link)
        });
        let name = words::name(system, node);
        let since = if history.is_after_change() { "the network changed" } else { "the start" };
        match (last_change(history, history.position(), node, cells), variable) {
            (Some(effect), _) => self.explain_move(effect),
            (None, Some(variable)) => {
                self.say(format!("{} of {name} has had its value since {since}.", variable.name))
            }
            (None, None) => self.say(format!("{name} has not moved since {since}.")),
        }
        Ok(())
    }

    /// Goes to a move, and marks the moves that enabled it.
    fn explain_move(&mut self, effect: Occurrence) {
        let history = self.document.history.clone();
        // If the node was only a partner, the move is that of the other node.
        let mut moves = history.tree().moves(history.line()[effect.step]);
        let own = moves.clone().find(|it| it.node == effect.node);
        let (mover, action) =
            own.or_else(|| moves.next()).map_or((effect.node, None), |it| (it.node, it.action));
        drop(moves);
        let work = move |progress: &_| {
            action.map_or(Ok(Vec::new()), |action| {
                enablers(&history, Occurrence { node: mover, ..effect }, action, progress)
            })
        };
        self.start_task(Work::Tracing, work, move |explorer, found| {
            explorer.seek(effect.step);
            let line = explorer.document.history.line();
            let place = |it: &Occurrence| (line[it.step], it.node);
            let causes =
                Causes { effect: place(&effect), enablers: found.iter().map(place).collect() };
            let named: Vec<_> =
                causes.enablers.iter().map(|&it| explorer.name_of_move(it)).collect();
            let named = if named.len() > MAX_CAUSES_NAMED {
                listing(named, MAX_CAUSES_NAMED)
            } else {
                in_words(&named)
            };
            let cause = match (action, found.is_empty()) {
                (None, _) => "That was an edit, and no move.".to_owned(),
                (Some(_), true) if explorer.document.history.is_after_change() => {
                    "It was enabled when the network had changed.".to_owned()
                }
                (Some(_), true) => "The start had enabled it.".to_owned(),
                (Some(_), false) => format!("It was enabled by {named}. :why goes on."),
            };
            explorer.say(format!("{}. {cause}", explorer.describe_move(causes.effect)));
            explorer.selection.cursor = effect.node;
            explorer.selection.steps = None;
            explorer.view.shown = Subview::SpaceTime;
            explorer.view.trace = Trace::Everything;
            explorer.view.causes = Some(causes);
            Ok(())
        });
    }

    fn offer_enablers(&mut self, found: Vec<(EntryId, Node)>) {
        let occurrence = |(id, node): (EntryId, Node)| Occurrence {
            step: self.document.history.tree()[id].position as usize,
            node,
        };
        let choice = |&place: &(EntryId, Node)| {
            let cause = occurrence(place);
            Choice::new(self.describe_move(place), move |explorer| {
                explorer.explain_move(cause);
                Ok(())
            })
        };
        match found[..] {
            [] => self.say("No earlier move has enabled this one."),
            [only] => self.explain_move(occurrence(only)),
            _ => self.show(Popup::menu(
                "Go to a move that enabled this one",
                found.iter().take(MAX_CAUSES_OFFERED).map(choice).collect(),
            )),
        }
    }

    /// Returns a text such as `p1/Copy at step 5`.
    fn name_of_move(&self, (id, node): (EntryId, Node)) -> String {
        let history = &self.document.history;
        let mover = match change_of(history, (id, node)).and_then(|change| change.action) {
            Some(action) => words::one_move(self.system(), node, Some(action), &[]),
            None => match history.tree().moves(id).next() {
                Some(it) => words::one_move(self.system(), it.node, it.action, it.draws),
                None => format!("an edit of {}", words::name(self.system(), node)),
            },
        };
        format!("{mover} at step {}", history.tree()[id].position)
    }

    fn describe_move(&self, place: (EntryId, Node)) -> String {
        let change = change_of(&self.document.history, place);
        let changes = change.map(|it| words::changes(self.system(), it.node, it.before, it.after));
        format!("{} ({})", self.name_of_move(place), changes.unwrap_or_default())
    }
}
