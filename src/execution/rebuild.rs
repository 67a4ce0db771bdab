//! Operations that rebuild a history: toggling the transformer, changing the start, and inserting an
//! earlier step.

use super::history::History;
use super::named::{NamedDraw, NamedEdit, NamedEvent};
use super::predecessors::Predecessor;
use super::recorder::{Edit, Move};
use super::replay::Replay;
use super::stale::Point;
use super::tree::{EntryId, Event};
use crate::error::Result;
use crate::model::{Configuration, Literal, System, Value, Word};
use crate::network::Node;
use crate::progress::Progress;
use crate::random::Rng;
use crate::schedule::Daemon;

impl History {
    /// Returns this history with the transformer turned on or off, and whether every step was kept.
    ///
    /// When the transformer is turned on, every recorded move counts as having won its toss. When
    /// it is turned off, moves that lost their toss are dropped, and so are edits of the toss
    /// variable.
    pub fn with_transform(&self, transformed: bool, progress: &Progress) -> Result<(Self, bool)> {
        if transformed == self.system().is_transformed() {
            return Ok((self.clone(), true));
        }
        let system = self.initial_system().with_transform(transformed);
        let mut toggled = Self::new(&system, system.adopt(self.initial()))?;
        toggled.stale_mut().start.clone_from(&self.stale().start);
        let toss = self.system().variables().last().map_or("", |toss| &toss.name);
        let mut replay = Replay::new(toggled, Rng::new(0), progress);
        let mut is_whole = true;
        let convert = |event| match transformed {
            true => Some(with_tosses(event)),
            false => without_tosses(event, toss, &mut is_whole),
        };
        let cursor = replay.copy(self, EntryId::ROOT, convert)?;
        Ok((replay.finish(cursor.unwrap_or(Point::Live(EntryId::ROOT))), is_whole))
    }

    /// Returns `start` with everything added that follows `from` in this history. Steps that do not
    /// work there become stale.
    pub fn replayed_on(&self, start: Self, from: EntryId, progress: &Progress) -> Result<Self> {
        let mut replay = Replay::new(start, Rng::new(0), progress);
        let cursor = replay.copy(self, from, Some)?;
        Ok(replay.finish(cursor.unwrap_or(Point::Live(EntryId::ROOT))))
    }

    /// Returns a history of `system` that starts with the values at the cursor, and has the steps
    /// that follow it. A value that does not fit `system` is taken from `fallback`.
    pub fn continued_on(
        &self,
        system: &System,
        fallback: Configuration,
        progress: &Progress,
    ) -> Result<Self> {
        let old = self.system();
        let mut wanted = Vec::new();
        for node in old.network().nodes() {
            let values = self.state().values(node);
            let mut edit = NamedEdit::of(old, node, values, |_| true);
            // The neighbors may differ in `system`, so the values of links go by name.
            for (variable, (_, literal)) in old.variables().iter().zip(&mut edit.values) {
                if let (true, Literal::List(each)) = (variable.is_link, &*literal) {
                    let is_kept = |(other, _): &(Node, _)| {
                        let ends =
                            [node, *other].map(|it| system.network().find(&old.network().name(it)));
                        matches!(ends, [Some(a), Some(b)] if system.network().ports(a).contains(&b))
                    };
                    let links = old.network().neighbors(node).zip(each.clone()).filter(is_kept);
                    *literal =
                        Literal::Map(links.map(|(to, it)| (Word::of_node(old, to), it)).collect());
                }
            }
            wanted.push(edit);
        }
        let mut start = Self::starting_near(system, fallback, wanted);
        start.stale_mut().start.clear();
        self.replayed_on(start, self.current(), progress)
    }

    /// Moves the cursor to a predecessor of the current configuration. Going forward then takes the
    /// step that leads back here.
    ///
    /// At the start of the history, or right after an edit, this extends the run backward. Anywhere
    /// else the jump to the predecessor is recorded as an edit.
    pub fn step_back_into(&mut self, predecessor: &Predecessor, progress: &Progress) -> Result<()> {
        let here = self.current();
        let earlier = predecessor.configuration(self.state());
        let moves: Vec<_> = predecessor.step.iter().map(|each| each.to_move()).collect();
        let parent = self.tree().parent(here);
        if parent.is_some_and(|parent| self.state_at(parent).configuration() == earlier)
            && self.tree()[here].event == Event::Step
        {
            self.seek(self.position() - 1);
            return Ok(());
        }
        let mut new = match (parent, self.tree()[here].event) {
            (None, _) => Self::new(self.system(), earlier.clone())?,
            (Some(_), Event::Edit) => {
                let mut new = self.clone();
                new.prune(here, progress)?;
                new
            }
            _ => {
                self.overwrite(&earlier)?;
                self.replay_step(&moves)?;
                self.seek(self.position() - 1);
                return Ok(());
            }
        };
        new.overwrite(&earlier)?;
        let cursor = Point::Live(new.current());
        new.replay_step(&moves)?;
        let mut replay = Replay::new(new, Rng::new(0), progress);
        replay.copy(self, here, Some)?;
        *self = replay.finish(cursor);
        Ok(())
    }

    /// Records an edit that changes the current configuration into `configuration`. Does nothing if
    /// the two are equal.
    pub fn overwrite(&mut self, configuration: &[Value]) -> Result<()> {
        let nodes = Node::enumerate(self.system().layout().by_node(configuration));
        let changed = nodes.filter(|&(node, values)| values != self.state().values(node));
        let edits: Vec<_> =
            changed.map(|(node, values)| Edit { node, values: values.into() }).collect();
        if edits.is_empty() { Ok(()) } else { self.edit(&edits) }
    }

    /// Takes a step whose random outcomes are all given, without checking it against a particular
    /// daemon.
    pub fn replay_step(&mut self, moves: &[Move]) -> Result<()> {
        self.step(moves, Daemon::Distributed, &mut Rng::new(0))
    }
}

fn with_tosses(mut event: NamedEvent) -> NamedEvent {
    if let NamedEvent::Step(moves) = &mut event {
        for draws in moves.iter_mut().filter_map(|each| each.draws.as_mut()) {
            draws.insert(0, NamedDraw { value: Word::Plain("true".to_owned()), is_node: false });
        }
    }
    event
}

/// Removes the transformer's tosses from an event, and returns `None` if nothing is left of it.
/// Sets `is_whole` to false if a move or an edited value had to be dropped.
fn without_tosses(mut event: NamedEvent, toss: &str, is_whole: &mut bool) -> Option<NamedEvent> {
    let mut keeps = |stays: bool| {
        *is_whole &= stays;
        stays
    };
    let is_empty = match &mut event {
        NamedEvent::Step(moves) => {
            moves.retain_mut(|each| {
                let draws = each.draws.as_mut().filter(|draws| !draws.is_empty());
                keeps(draws.is_none_or(|draws| draws.remove(0).value.text() == "true"))
            });
            moves.is_empty()
        }
        NamedEvent::Edit(edits) => {
            edits.retain_mut(|edit| {
                edit.values.retain(|(variable, _)| keeps(variable.text() != toss));
                keeps(!edit.values.is_empty())
            });
            edits.is_empty()
        }
        NamedEvent::Change(change) => {
            change
                .drawn
                .iter_mut()
                .for_each(|edit| edit.values.retain(|(variable, _)| variable.text() != toss));
            false
        }
    };
    keeps(!is_empty).then_some(event)
}
