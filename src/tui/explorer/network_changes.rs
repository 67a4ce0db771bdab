//! The commands that change the network as a step, and what the explorer resets at such a step.

use super::{Explorer, Selection};
use crate::error::{Error, Result};
use crate::execution::NamedChange;
use crate::lang::typed::Attribute;
use crate::network::{Node, TopologyChange};
use crate::text::listing;
use crate::tui::task::Work;
use crate::tui::words;

const MAX_DRAWN_NAMED: usize = 4;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum NetworkCommand {
    Cut,
    Link,
    Leave,
    Join,
}

impl NetworkCommand {
    /// Where the first node of a link or the leaving node is left out, it is the node at the `cursor`.
    fn read(self, typed: &str, cursor: &str) -> Result<TopologyChange> {
        let mut words = shell_words::split(typed).map_err(|_| {
            Error::new("a quote is not closed").help("put a name with blanks in quotes")
        })?;
        if let (Self::Cut | Self::Link, 1) | (Self::Leave, 0) = (self, words.len()) {
            words.insert(0, cursor.to_owned());
        }
        let ends = |a: &String, b: &String| [a.clone(), b.clone()];
        let usage = match (self, &words[..]) {
            (Self::Cut, [a, b]) => return Ok(TopologyChange::Cut(ends(a, b))),
            (Self::Link, [a, b] | [a, b, _]) => {
                return Ok(TopologyChange::Link(ends(a, b), words.get(2).cloned()));
            }
            (Self::Leave, [node]) => return Ok(TopologyChange::Leave(node.clone())),
            (Self::Join, [node, links @ ..]) => {
                return Ok(TopologyChange::Join { node: node.clone(), links: links.to_vec() });
            }
            (Self::Cut, _) => "write `cut A B`",
            (Self::Link, _) => "write `link A B`, or `link A B WEIGHT`",
            (Self::Leave, _) => "write `leave NODE`",
            (Self::Join, _) => "write `join NEW A B`, with the nodes that it is linked to",
        };
        Err(Error::new("this is not the right number of nodes").help(usage))
    }
}

impl Explorer {
    pub fn change_network(&mut self, command: NetworkCommand, typed: &str) -> Result<()> {
        let change = command.read(typed, &self.system().network().name(self.selection.cursor))?;
        let system = self.system().clone();
        let work = move |_: &_| system.changed(&change);
        self.start_task(Work::Changing, work, |explorer, transition| {
            let document = &mut explorer.document;
            let kept = transition.carry(document.history.state().configuration());
            document
                .history
                .change_network(&transition, transition.complete(kept, &mut document.rng))?;
            explorer.moved();
            let is_moved = |node: Node| transition.successor(node).is_some_and(|it| it != node);
            let renumbers = transition.before.network().nodes().any(is_moved)
                && transition.after.reads_attribute(|it| it == Attribute::Id);
            let sentences = explorer.change_sentence().into_iter().chain(
                renumbers.then(|| "The `id` of each later node has fallen by one.".to_owned()),
            );
            explorer
                .say(sentences.chain(["[←] rewinds it.".to_owned()]).collect::<Vec<_>>().join(" "));
            Ok(())
        });
        Ok(())
    }

    /// Describes the change of the network that led to the cursor, if one did, with what it drew.
    pub fn change_sentence(&self) -> Option<String> {
        let history = &self.document.history;
        let NamedChange { change, drawn } = history.tree().network_change(history.current())?;
        let system = self.system();
        let what = match change {
            TopologyChange::Cut([a, b]) => format!("The link {a}–{b} has failed"),
            TopologyChange::Link([a, b], _) => format!("The link {a}–{b} is new"),
            TopologyChange::Leave(node) => format!("{node} has left"),
            TopologyChange::Join { node, .. } => format!("{node} has joined"),
        };
        let cells =
            drawn.iter().filter_map(|edit| edit.resolve(system).ok()).flat_map(|(node, codes)| {
                codes.flatten().flatten().map(move |(cell, code)| {
                    let name = words::name(system, node);
                    format!(
                        "{name}.{} = {}",
                        system.cell_name(node, cell),
                        system.show_cell(node, cell, code)
                    )
                })
            });
        Some(match listing(cells, MAX_DRAWN_NAMED) {
            cells if cells.is_empty() => format!("{what}."),
            cells => format!("{what}. Drawn at random: {cells}."),
        })
    }

    /// Resets all that is about the network, after the cursor has passed a change.
    pub(super) fn follow_network(&mut self) {
        let system = self.system().clone();
        let name = self.viewed.network().name(self.selection.cursor);
        let fresh = Selection::new(self.state());
        let cursor = system.network().find(&name).unwrap_or(fresh.cursor);
        let steps = self.selection.steps.take();
        self.selection = Selection { cursor, steps, follows: self.selection.follows, ..fresh };
        self.analyses = Default::default();
        self.view.follow_network(&system);
        self.viewport.forget_network();
        self.viewed = system;
    }
}
