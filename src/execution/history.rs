//! The history tree, a cursor in it, and the state at the cursor. A step that fails changes none of
//! them.

use std::ops::RangeInclusive;
use std::sync::Arc;

use super::named::NamedEvent;
use super::recorder::{Edit, Move, Recorder, hash};
use super::stale::{Point, Stale};
use super::state::State;
use super::tree::{Change, EntryId, Mark, Tree};
use crate::error::Result;
use crate::model::{Configuration, System, Transition, Value};
use crate::progress::Progress;
use crate::random::Rng;
use crate::schedule::Daemon;

/// A tree of executions with a cursor. Clones share the tree until one of them changes it, so
/// passing a clone to another thread is cheap.
#[derive(Clone, Debug)]
pub struct History {
    /// The recorder's current entry is the cursor.
    pub(super) recorder: Recorder,
    stale: Arc<Stale>,
    /// The current branch, from the root through the cursor to a leaf.
    line: Vec<EntryId>,
}

impl History {
    pub fn new(system: &System, initial: Configuration) -> Result<Self> {
        State::new(system, initial).map(Self::starting_in)
    }

    pub fn starting_in(state: State) -> Self {
        Self { recorder: Recorder::new(state), stale: Arc::default(), line: vec![EntryId::ROOT] }
    }

    /// Returns the system at the cursor. Each change of the network brings another.
    pub fn system(&self) -> &System {
        self.recorder.state.system()
    }

    pub fn system_at(&self, id: EntryId) -> &System {
        &self.tree().segment(id).system
    }

    pub fn initial_system(&self) -> &System {
        self.system_at(EntryId::ROOT)
    }

    /// Returns the steps of the current branch that have the cursor's network. The first is the
    /// start or a change.
    pub fn segment(&self) -> RangeInclusive<usize> {
        let tree = self.tree();
        let ahead = &self.line[self.position() + 1..];
        let length = ahead.partition_point(|&id| tree.share_network(id, self.current()));
        tree.segment(self.current()).start..=self.position() + length
    }

    /// Returns whether the network has changed on the way to the cursor.
    pub fn is_after_change(&self) -> bool {
        !self.tree().share_network(self.current(), EntryId::ROOT)
    }

    /// Returns the first configuration of the cursor's segment.
    pub fn start_of_segment(&self) -> &[Value] {
        self.recorder.checkpoints[&self.line[*self.segment().start()]].configuration()
    }

    /// Returns the state at the cursor.
    pub fn state(&self) -> &State {
        &self.recorder.state
    }

    /// Returns the configuration at the root, which belongs to `initial_system`.
    pub fn initial(&self) -> &[Value] {
        self.recorder.checkpoints[&EntryId::ROOT].configuration()
    }

    pub fn tree(&self) -> &Tree {
        &self.recorder.tree
    }

    /// Gives this clone its own copy of the tree now, so that the original does not have to copy
    /// the tree at its next step.
    pub fn unshare(&mut self) {
        self.recorder.tree_mut();
    }

    pub fn stale(&self) -> &Stale {
        &self.stale
    }

    pub(super) fn stale_mut(&mut self) -> &mut Stale {
        Arc::make_mut(&mut self.stale)
    }

    /// Returns the number of steps and edits on all branches, including the stale ones.
    pub fn step_count(&self) -> usize {
        self.tree().len() - 1 + self.stale.step_count()
    }

    /// Returns whether the history has no steps, edits or marks.
    pub fn is_blank(&self) -> bool {
        self.step_count() == 0 && self.tree().marks().next().is_none()
    }

    /// Returns the entries of the current branch. Step N is `line()[N]`.
    pub fn line(&self) -> &[EntryId] {
        &self.line
    }

    /// Returns the step number of the cursor.
    pub fn position(&self) -> usize {
        self.tree()[self.current()].position as usize
    }

    /// Returns the last step number on the current branch.
    pub fn end(&self) -> usize {
        self.line.len() - 1
    }

    pub fn current(&self) -> EntryId {
        self.recorder.current
    }

    /// Returns a counter that grows with every change to the tree or its marks. Moving the cursor
    /// does not change it.
    pub fn revision(&self) -> u64 {
        self.recorder.revision
    }

    /// Takes a step, if `daemon` allows it. If the same step is already recorded here, the cursor
    /// moves to it and no new entry is made.
    pub fn step(&mut self, moves: &[Move], daemon: Daemon, rng: &mut Rng) -> Result<()> {
        self.record_with(|recorder| recorder.step(moves, daemon, rng))
    }

    /// Takes the randomized daemon's next step. `Runner` takes the same step from the same
    /// generator.
    pub fn random_step(&mut self, daemon: Daemon, rng: &mut Rng) -> Result<()> {
        let mut chosen = Vec::new();
        daemon.choose(&self.recorder.state, rng, &mut chosen);
        let moves = chosen.into_iter().map(|(node, action)| Move { node, action, draws: None });
        self.step(&moves.collect::<Vec<_>>(), daemon, rng)
    }

    /// Takes a step, or makes an edit or a change, that is given by names.
    pub fn play(&mut self, event: &NamedEvent, daemon: Daemon, rng: &mut Rng) -> Result<()> {
        self.record_with(|recorder| recorder.play(event, daemon, rng))
    }

    /// Records an edit. The nodes must be distinct, and the values must lie in their domains.
    pub fn edit(&mut self, edits: &[Edit]) -> Result<()> {
        self.record_with(|recorder| recorder.edit(edits))
    }

    /// Records a change of the network. `after` must be a configuration that it can lead to.
    pub fn change_network(&mut self, transition: &Transition, after: Configuration) -> Result<()> {
        self.record_with(|recorder| recorder.change_network(transition, after))
    }

    /// Lets `record` add one event after the cursor, and makes its branch the current branch.
    pub(super) fn record_with(
        &mut self,
        record: impl FnOnce(&mut Recorder) -> Result<()>,
    ) -> Result<()> {
        record(&mut self.recorder)?;
        if self.line.get(self.position()) != Some(&self.current()) {
            self.follow_from(self.current());
        }
        Ok(())
    }

    /// Replaces the current branch, from the step number of `id` on, by `id` and the entries that
    /// going forward from it visits.
    pub(super) fn follow_from(&mut self, id: EntryId) {
        let tree = &self.recorder.tree;
        self.line.truncate(tree[id].position as usize);
        self.line.extend(tree.future(id));
    }

    /// Moves the cursor to a step of the current branch, or to its end if the branch is shorter.
    pub fn seek(&mut self, position: usize) {
        self.recorder.go_to(self.line[position.min(self.end())]);
    }

    /// Moves the cursor to any entry, and makes the branch through that entry the current branch.
    pub fn go_to(&mut self, id: EntryId) {
        let mut fork = id;
        while self.line.get(self.tree()[fork].position as usize) != Some(&fork) {
            self.recorder.prefer(fork);
            fork = self.tree().parent(fork).unwrap_or(EntryId::ROOT);
        }
        if fork != id {
            self.follow_from(fork);
        }
        self.recorder.go_to(id);
    }

    /// Returns the state at any entry, without moving the cursor.
    pub fn state_at(&self, id: EntryId) -> State {
        self.recorder.state_at(id)
    }

    /// Returns the moves of a step, with their random outcomes.
    pub fn moves_of(&self, id: EntryId) -> Vec<Move> {
        let as_move = |change: Change| {
            Some(Move {
                node: change.node,
                action: change.action?,
                draws: Some(change.draws.into()),
            })
        };
        self.tree().changes(id).filter_map(as_move).collect()
    }

    /// Changes `configuration`, which must be that of `step` on the current branch, into the
    /// configuration of the step before. The start and a change of the network leave it as it is.
    pub fn undo(&self, step: usize, configuration: &mut [Value]) {
        for Change { node, before, .. } in self.tree().changes(self.line[step]) {
            self.system_at(self.line[step])
                .layout()
                .values_mut(configuration, node)
                .copy_from_slice(before);
        }
    }

    pub fn set_mark(&mut self, id: EntryId, mark: Mark) {
        self.recorder.tree_mut().set_mark(id, mark);
        self.recorder.revision += 1;
    }

    /// Removes an entry and everything that follows it. The root cannot be removed. All entry ids
    /// become invalid.
    pub fn prune(&mut self, cut: EntryId, progress: &Progress) -> Result<()> {
        let Some(parent) = self.tree().parent(cut) else { return Ok(()) };
        let (tree, rename) = self.tree().without(cut, progress)?;
        if self.line[..=self.position()].contains(&cut) {
            self.seek(self.tree()[parent].position as usize);
        }
        self.stale_mut().retain(|_, fork| match fork {
            Point::Live(id) => rename(id).map(Point::Live),
            stale => Some(stale),
        });
        self.recorder.replace_tree(tree, rename);
        self.follow_from(EntryId::ROOT);
        Ok(())
    }

    /// Removes a stale branch, and the stale branches that fork off it.
    pub fn prune_stale(&mut self, cut: usize) {
        self.stale_mut().retain(|branch, fork| (branch != cut).then_some(fork));
        self.recorder.revision += 1;
    }

    /// Returns the latest step, up to the cursor, whose configuration equals `configuration`.
    pub fn last_seen(&self, configuration: &[Value]) -> Option<usize> {
        let mut positions = self.alike(configuration).filter_map(|id| self.behind_cursor(id));
        positions.find(|&at| self.state_at(self.line[at]).configuration() == configuration)
    }

    /// Returns an entry on any branch that has this configuration. The latest on the way to the
    /// cursor is preferred.
    pub fn visit_of(&self, configuration: &[Value]) -> Option<EntryId> {
        let is_equal = |&id: &EntryId| self.state_at(id).configuration() == configuration;
        let elsewhere = || self.alike(configuration).find(is_equal);
        self.last_seen(configuration).map(|step| self.line[step]).or_else(elsewhere)
    }

    /// Returns the entries on the cursor's network whose hash is that of `configuration`, latest first.
    fn alike(&self, configuration: &[Value]) -> impl Iterator<Item = EntryId> {
        let entries = self.tree().with_hash(hash(0, configuration));
        entries.filter(|&id| self.tree().share_network(id, self.current()))
    }

    /// Returns the step number of an entry if it lies on the path from the root to the cursor.
    pub(super) fn behind_cursor(&self, id: EntryId) -> Option<usize> {
        Some(self.tree()[id].position as usize)
            .filter(|&at| at <= self.position() && self.line[at] == id)
    }
}
