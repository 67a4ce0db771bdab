//! The history tree, a cursor in it, and the state at the cursor. A step that fails changes none of
//! them.

use std::collections::HashMap;
use std::sync::Arc;

use super::stale::{Point, Stale};
use super::state::State;
use super::tree::{Change, Entry, EntryId, Event, Links, Mark, Tree};
use crate::error::{Error, Result};
use crate::model::{ActionId, Configuration, Draw, Logged, Recorded, Scratch, System, Value};
use crate::network::Node;
use crate::progress::Progress;
use crate::random::Rng;
use crate::schedule::Daemon;
use crate::text::{grouped, listing};

/// A checkpoint (a copy of the state) is stored once replaying from the previous checkpoint takes
/// this much work. Large networks use a higher threshold, because their copies are larger.
const MIN_REPLAY_WORK: usize = 10_000;

/// One node's part in a step.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Move {
    pub node: Node,
    pub action: ActionId,
    /// The outcomes of the move's coins and picks. If this is `None`, they are drawn at random.
    pub draws: Option<Vec<Draw>>,
}

/// New values for all variables of one node, as set by the user or by a fault.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub node: Node,
    pub values: Vec<Value>,
}

/// How large a history may grow before it refuses further steps.
#[derive(Clone, Copy, Debug)]
pub(super) struct Capacity {
    pub steps: usize,
    pub bytes: usize,
}

impl Default for Capacity {
    fn default() -> Self {
        Self { steps: 5_000_000, bytes: 1 << 30 }
    }
}

/// A tree of executions with a cursor. Clones share the tree until one of them changes it, so
/// passing a clone to another thread is cheap.
#[derive(Clone, Debug)]
pub struct History {
    tree: Arc<Tree>,
    stale: Arc<Stale>,
    /// The current branch, from the root through the cursor to a leaf.
    line: Vec<EntryId>,
    position: usize,
    state: State,
    checkpoints: HashMap<EntryId, Arc<State>>,
    checkpoint_bytes: usize,
    revision: u64,
    pub(super) capacity: Capacity,
}

/// Returns the hash of one cell. A configuration's hash is the sum over its cells, so a move can
/// update it without reading the other nodes.
fn cell_hash(place: usize, value: Value) -> u64 {
    let mixed = (place as u64 ^ (value as u64).rotate_left(32)).wrapping_add(0x9e37_79b9_7f4a_7c15);
    let mixed = (mixed ^ mixed >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb).rotate_left(31)
}

fn hash(first_place: usize, values: &[Value]) -> u64 {
    (first_place..)
        .zip(values)
        .fold(0, |sum, (place, &value)| sum.wrapping_add(cell_hash(place, value)))
}

impl History {
    pub fn new(system: &System, initial: Configuration) -> Result<Self> {
        let state = State::new(system, initial)?;
        let root = summary(&state, Event::Start, hash(0, state.configuration()));
        Ok(Self {
            tree: Tree::new(system.layout().stride(), root).into(),
            stale: Arc::default(),
            line: vec![EntryId::ROOT],
            position: 0,
            checkpoints: HashMap::from([(EntryId::ROOT, state.clone().into())]),
            checkpoint_bytes: state.bytes(),
            state,
            revision: 0,
            capacity: Capacity::default(),
        })
    }

    pub fn system(&self) -> &System {
        self.state.system()
    }

    /// Returns the state at the cursor.
    pub fn state(&self) -> &State {
        &self.state
    }

    pub fn initial(&self) -> &[Value] {
        self.checkpoints[&EntryId::ROOT].configuration()
    }

    pub fn tree(&self) -> &Tree {
        &self.tree
    }

    pub(super) fn tree_mut(&mut self) -> &mut Tree {
        Arc::make_mut(&mut self.tree)
    }

    /// Gives this clone its own copy of the tree now, so that the original does not have to copy
    /// the tree at its next step.
    pub fn unshare(&mut self) {
        self.tree_mut();
    }

    pub fn stale(&self) -> &Stale {
        &self.stale
    }

    pub(super) fn stale_mut(&mut self) -> &mut Stale {
        Arc::make_mut(&mut self.stale)
    }

    /// Returns the number of steps and edits on all branches, including the stale ones.
    pub fn step_count(&self) -> usize {
        self.tree.len() - 1 + self.stale.step_count()
    }

    /// Returns whether the history has no steps, edits or marks.
    pub fn is_blank(&self) -> bool {
        self.step_count() == 0 && self.tree.marks().next().is_none()
    }

    /// Returns the entries of the current branch. Step N is `line()[N]`.
    pub fn line(&self) -> &[EntryId] {
        &self.line
    }

    /// Returns the step number of the cursor.
    pub fn position(&self) -> usize {
        self.position
    }

    /// Returns the last step number on the current branch.
    pub fn end(&self) -> usize {
        self.line.len() - 1
    }

    pub fn current(&self) -> EntryId {
        self.line[self.position]
    }

    /// Returns a counter that grows with every change to the tree or its marks. Moving the cursor
    /// does not change it.
    pub fn revision(&self) -> u64 {
        self.revision
    }

    fn is_full(&self) -> bool {
        self.tree.len() > self.capacity.steps
            || self.tree.bytes() + self.checkpoint_bytes > self.capacity.bytes
    }

    /// Takes a step, if `daemon` allows it. If the same step is already recorded here, the cursor
    /// moves to it and no new entry is made.
    pub fn step(&mut self, moves: &[Move], daemon: Daemon, rng: &mut Rng) -> Result<()> {
        let mut moves: Vec<&Move> = moves.iter().collect();
        moves.sort_by_key(|each| each.node);
        let nodes: Vec<Node> = moves.iter().map(|each| each.node).collect();
        daemon.permit(&self.state, &nodes)?;
        let mut scratch = Scratch::default();
        let mut after = Vec::new();
        let mut draws = Vec::new();
        let mut evaluator = self.state.evaluator(&mut scratch);
        for &&Move { node, action, draws: ref given } in &moves {
            self.require_enabled(node, action)?;
            let mut recorded = Recorded(given.as_deref().unwrap_or_default());
            let mut made = Vec::new();
            let source = if given.is_some() { &mut recorded as _ } else { &mut *rng as _ };
            after.extend(evaluator.execute(
                node,
                action,
                &mut Logged { source, draws: &mut made },
            )?);
            recorded.require_used_up()?;
            draws.push(made);
        }
        let fitting = Daemon::ALL.into_iter().filter(|daemon| daemon.admits(&self.state, &nodes));
        let daemons = fitting.fold(0, |set, daemon| set | 1 << daemon as u8);
        let actions = moves.iter().zip(&draws).map(|(each, draws)| (Some(each.action), &draws[..]));
        self.record(Event::Step, &nodes, actions, &after, daemons)
    }

    /// Takes the randomized daemon's next step. `Runner` takes the same step from the same
    /// generator.
    pub fn random_step(&mut self, daemon: Daemon, rng: &mut Rng) -> Result<()> {
        let mut chosen = Vec::new();
        daemon.choose(&self.state, rng, &mut chosen);
        let moves = chosen.into_iter().map(|(node, action)| Move { node, action, draws: None });
        self.step(&moves.collect::<Vec<_>>(), daemon, rng)
    }

    fn require_enabled(&self, node: Node, action: ActionId) -> Result<()> {
        let enabled = self.state.actions(node);
        let system = self.system();
        if enabled.contains(action) {
            return Ok(());
        }
        let label = |action: ActionId| &system.actions()[action].label;
        let message =
            format!("{} is not enabled at {}", label(action), system.network().name(node));
        Err(Error::new(message)
            .help(format!("it can run {}", listing(enabled.iter().map(label), 12))))
    }

    /// Records an edit. The nodes must be distinct, and the values must lie in their domains.
    pub fn edit(&mut self, edits: &[Edit]) -> Result<()> {
        let mut edits: Vec<&Edit> = edits.iter().collect();
        edits.sort_by_key(|edit| edit.node);
        let nodes: Vec<Node> = edits.iter().map(|edit| edit.node).collect();
        let after: Vec<Value> = edits.iter().flat_map(|edit| edit.values.iter().copied()).collect();
        self.record(Event::Edit, &nodes, std::iter::repeat((None, &[][..])), &after, 0)
    }

    fn record<'d>(
        &mut self,
        event: Event,
        nodes: &[Node],
        actions: impl Iterator<Item = (Option<ActionId>, &'d [Draw])>,
        after: &[Value],
        daemons: u8,
    ) -> Result<()> {
        let parent = self.current();
        let layout = self.system().layout();
        let before: Vec<Value> =
            nodes.iter().flat_map(|&node| self.state.values(node)).copied().collect();
        let changes: Vec<Change> =
            (nodes.iter().zip(actions).zip(layout.by_node(&before).zip(layout.by_node(after))))
                .map(|((&node, (action, draws)), (before, after))| Change {
                    node,
                    action,
                    draws,
                    before,
                    after,
                })
                .collect();
        if let Some(known) = self.tree.child_with(parent, &changes) {
            self.go_to(known);
            return Ok(());
        }
        if self.is_full() {
            let steps = grouped(self.capacity.steps as u64);
            let size = self.capacity.bytes >> 30;
            let message =
                format!("the history has reached its limit of {steps} steps or {size} GB");
            return Err(
                Error::new(message).help("prune a branch, or use `stabex run` for long runs")
            );
        }
        if let Err(error) = apply(&mut self.state, event, nodes, after)
            .and_then(|()| self.state.update_legitimacy())
        {
            self.rebuild(self.position, None);
            return Err(error);
        }
        let mut entry = self.entry_after(&self.tree[parent], event, &changes);
        entry.daemons = daemons;
        let is_checkpoint =
            entry.replay_work as usize > MIN_REPLAY_WORK.max(8 * self.system().network().len());
        if is_checkpoint {
            entry.replay_work = 0;
        }
        let id = self.tree_mut().add(parent, entry, changes.into_iter());
        if is_checkpoint {
            self.checkpoint_bytes += self.state.bytes();
            self.checkpoints.insert(id, self.state.clone().into());
        }
        self.tree_mut().prefer(id);
        self.position += 1;
        self.line.truncate(self.position);
        self.line.push(id);
        self.revision += 1;
        Ok(())
    }

    fn entry_after(&self, parent: &Entry, event: Event, changes: &[Change]) -> Entry {
        let system = self.system();
        let mut sum = parent.hash;
        let mut work = parent.replay_work;
        for change in changes {
            let place = system.layout().first_cell(change.node);
            sum = sum
                .wrapping_sub(hash(place, change.before))
                .wrapping_add(hash(place, change.after));
            for &evaluator in self.state.dependents(change.node) {
                work = work.saturating_add(1 + system.network().ports(evaluator).len() as u32);
            }
        }
        let entry = Entry { replay_work: work, ..summary(&self.state, event, sum) };
        let goes_on = event == Event::Step && entry.legitimate == parent.legitimate;
        Entry { since: if goes_on { parent.since } else { entry.position }, ..entry }
    }

    /// Moves the cursor to a step of the current branch, or to its end if the branch is shorter.
    pub fn seek(&mut self, position: usize) {
        self.rebuild(position.min(self.end()), Some(self.position));
    }

    /// Moves the cursor to any entry, and makes the branch through that entry the current branch.
    pub fn go_to(&mut self, id: EntryId) {
        let mut fork = id;
        let target = self.tree[id].position as usize;
        while self.line.get(self.tree[fork].position as usize) != Some(&fork) {
            self.tree_mut().prefer(fork);
            fork = self.tree.parent(fork).unwrap_or(EntryId::ROOT);
        }
        let shared = self.tree[fork].position as usize;
        if fork != id {
            self.line.truncate(shared);
            self.line.extend(self.tree.future(fork));
        }
        self.rebuild(target, Some(self.position).filter(|&at| fork == id || at <= shared));
    }

    /// Brings the state to step `target` by replaying from the nearest checkpoint before it.
    /// `valid_at` is the step that the state holds now; if that is nearer, replay starts there.
    fn rebuild(&mut self, target: usize, valid_at: Option<usize>) {
        let mut from = target;
        while Some(from) != valid_at {
            let id = self.line[from];
            if let (0, Some(checkpoint)) = (self.tree[id].replay_work, self.checkpoints.get(&id)) {
                self.state.clone_from(checkpoint);
                break;
            }
            from -= 1;
        }
        replay(&self.tree, &self.line[from + 1..=target], &mut self.state);
        self.position = target;
    }

    /// Returns the state at any entry, without moving the cursor.
    pub fn state_at(&self, id: EntryId) -> State {
        let mut path = Vec::new();
        let mut at = id;
        while !self.checkpoints.contains_key(&at) {
            path.push(at);
            at = self.tree.parent(at).unwrap_or(EntryId::ROOT);
        }
        path.reverse();
        let mut state = State::clone(&self.checkpoints[&at]);
        replay(&self.tree, &path, &mut state);
        state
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
        self.tree.changes(id).filter_map(as_move).collect()
    }

    /// Changes `configuration`, which must be that of `step` on the current branch, into the
    /// configuration of the step before.
    pub fn undo(&self, step: usize, configuration: &mut [Value]) {
        for Change { node, before, .. } in self.tree.changes(self.line[step]) {
            self.system().layout().values_mut(configuration, node).copy_from_slice(before);
        }
    }

    pub fn set_mark(&mut self, id: EntryId, mark: Mark) {
        self.tree_mut().set_mark(id, mark);
        self.revision += 1;
    }

    /// Removes an entry and everything that follows it. The root cannot be removed. All entry ids
    /// become invalid.
    pub fn prune(&mut self, cut: EntryId, progress: &Progress) -> Result<()> {
        let Some(parent) = self.tree.parent(cut) else { return Ok(()) };
        let (tree, rename) = self.tree.without(cut, progress)?;
        if self.line[..=self.position].contains(&cut) {
            self.seek(self.tree[parent].position as usize);
        }
        self.checkpoints =
            self.checkpoints.drain().filter_map(|(id, state)| Some((rename(id)?, state))).collect();
        self.checkpoint_bytes = self.checkpoints.values().map(|state| state.bytes()).sum();
        self.stale_mut().retain(|_, fork| match fork {
            Point::Live(id) => rename(id).map(Point::Live),
            stale => Some(stale),
        });
        self.line = tree.future(EntryId::ROOT).collect();
        self.tree = tree.into();
        self.revision += 1;
        Ok(())
    }

    /// Removes a stale branch, and the stale branches that fork off it.
    pub fn prune_stale(&mut self, cut: usize) {
        self.stale_mut().retain(|branch, fork| (branch != cut).then_some(fork));
        self.revision += 1;
    }

    /// Returns the latest step, up to the cursor, whose configuration equals `configuration`.
    pub fn last_seen(&self, configuration: &[Value]) -> Option<usize> {
        let positions =
            self.tree.with_hash(hash(0, configuration)).filter_map(|id| self.behind_cursor(id));
        positions
            .into_iter()
            .find(|&at| self.state_at(self.line[at]).configuration() == configuration)
    }

    /// Returns the step number of an entry if it lies on the path from the root to the cursor.
    pub(super) fn behind_cursor(&self, id: EntryId) -> Option<usize> {
        Some(self.tree[id].position as usize)
            .filter(|&at| at <= self.position && self.line[at] == id)
    }
}

fn summary(state: &State, event: Event, hash: u64) -> Entry {
    let counts = state.counts();
    Entry {
        event,
        legitimate: state.is_legitimate(),
        between_rounds: state.is_between_rounds(),
        daemons: 0,
        position: counts.steps as u32,
        rounds: counts.rounds as u32,
        enabled: state.enabled().len() as u32,
        since: 0,
        moves: counts.moves,
        hash,
        replay_work: 0,
        links: Links::default(),
    }
}

fn apply(state: &mut State, event: Event, nodes: &[Node], after: &[Value]) -> Result<()> {
    match event {
        Event::Step => state.step(nodes.iter().copied(), after),
        Event::Start | Event::Edit => state.edit(nodes.iter().copied(), after),
    }
}

fn replay(tree: &Tree, path: &[EntryId], state: &mut State) {
    let mut nodes = Vec::new();
    let mut after = Vec::new();
    for &id in path {
        nodes.clear();
        after.clear();
        for change in tree.changes(id) {
            nodes.push(change.node);
            after.extend(change.after);
        }
        apply(state, tree[id].event, &nodes, &after).expect("what was recorded evaluated before");
        state.assume_legitimate(tree[id].legitimate);
    }
}
