//! Records steps and edits in the history tree. It knows one current entry and the state there, but
//! no current branch, so moving to another entry costs nothing for the length of its branch.

use std::collections::HashMap;
use std::sync::Arc;

use super::named::NamedChange;
use super::state::State;
use super::tree::{Change, Entry, EntryId, Event, Links, Segment, Tree};
use crate::error::{Error, Result};
use crate::model::{
    ActionId, Configuration, Draw, Logged, Recorded, Scratch, System, Transition, Value, Writes,
};
use crate::network::Node;
use crate::random::Rng;
use crate::schedule::Daemon;
use crate::sort;
use crate::text::{grouped, listing};

/// A checkpoint (a copy of the state) is stored once replaying from the previous checkpoint takes
/// this much work. Large networks use a higher threshold, because their copies are larger.
const MIN_REPLAY_WORK: usize = 10_000;

/// Each change of the network keeps a system of its own, with its compiled rules.
const MAX_CHANGES: usize = 1_000;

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

#[derive(Clone, Debug)]
pub(super) struct Recorder {
    pub tree: Arc<Tree>,
    pub current: EntryId,
    /// The state at the entry `current`.
    pub state: State,
    pub checkpoints: HashMap<EntryId, Arc<State>>,
    checkpoint_bytes: usize,
    pub revision: u64,
    pub capacity: Capacity,
}

/// Returns the hash of one cell. A configuration's hash is the sum over its cells, so a move can
/// update it without reading the other nodes.
fn cell_hash(place: usize, value: Value) -> u64 {
    let mixed = (place as u64 ^ (value as u64).rotate_left(32)).wrapping_add(0x9e37_79b9_7f4a_7c15);
    let mixed = (mixed ^ mixed >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb).rotate_left(31)
}

pub(super) fn hash(first_place: usize, values: &[Value]) -> u64 {
    (first_place..)
        .zip(values)
        .fold(0, |sum, (place, &value)| sum.wrapping_add(cell_hash(place, value)))
}

impl Recorder {
    pub fn new(state: State) -> Self {
        let system = state.system();
        let root = summary(&state, Event::Start, hash(0, state.configuration()));
        Self {
            tree: Tree::new(system, root).into(),
            current: EntryId::ROOT,
            checkpoints: HashMap::from([(EntryId::ROOT, state.clone().into())]),
            checkpoint_bytes: state.bytes(),
            state,
            revision: 0,
            capacity: Capacity::default(),
        }
    }

    pub fn system(&self) -> &System {
        self.state.system()
    }

    pub fn tree_mut(&mut self) -> &mut Tree {
        Arc::make_mut(&mut self.tree)
    }

    fn require_room(&self) -> Result<()> {
        if self.tree.len() <= self.capacity.steps
            && self.tree.bytes() + self.checkpoint_bytes <= self.capacity.bytes
        {
            return Ok(());
        }
        let steps = grouped(self.capacity.steps as u64);
        let size = self.capacity.bytes >> 30;
        let message = format!("the history has reached its limit of {steps} steps or {size} GB");
        Err(Error::new(message).help("prune a branch, or use `stabex run` for long runs"))
    }

    /// Makes going forward from the parent of `child` lead to `child`. A tree that is shared with a
    /// clone is copied only if that changes anything.
    pub fn prefer(&mut self, child: EntryId) {
        if !self.tree.is_preferred(child) {
            self.tree_mut().prefer(child);
        }
    }

    /// Takes a step, if `daemon` allows it. If the same step is already recorded here, the cursor
    /// moves to it and no new entry is made.
    pub fn step(&mut self, moves: &[Move], daemon: Daemon, rng: &mut Rng) -> Result<()> {
        self.state.require_defined()?;
        let mut moves: Vec<&Move> = moves.iter().collect();
        sort::by_key(&mut moves, |each| each.node);
        let nodes: Vec<Node> = moves.iter().map(|each| each.node).collect();
        daemon.permit(&self.state, &nodes)?;
        self.state.require_one_writer(moves.len())?;
        let mut scratch = Scratch::default();
        let mut writes = Writes::default();
        let mut draws = Vec::new();
        let mut evaluator = self.state.evaluator(&mut scratch);
        for &&Move { node, action, draws: ref given } in &moves {
            self.require_enabled(node, action)?;
            let mut recorded = Recorded(given.as_deref().unwrap_or_default());
            let mut made = Vec::new();
            let source = if given.is_some() { &mut recorded as _ } else { &mut *rng as _ };
            writes.add(
                node,
                evaluator.execute(node, action, &mut Logged { source, draws: &mut made })?,
            );
            recorded.require_used_up()?;
            draws.push(made);
        }
        let fits =
            |daemon: &Daemon| daemon.suits(self.system()) && daemon.admits(&self.state, &nodes);
        let daemons =
            Daemon::ALL.into_iter().filter(fits).fold(0, |set, daemon| set | 1 << daemon as u8);
        let actions: Vec<_> =
            moves.iter().zip(&draws).map(|(each, draws)| (each.action, &draws[..])).collect();
        self.record(Event::Step, &writes, &actions, daemons)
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
        self.state.require_defined()?;
        let mut edits: Vec<&Edit> = edits.iter().collect();
        sort::by_key(&mut edits, |edit| edit.node);
        self.record(
            Event::Edit,
            &edits.iter().map(|edit| (edit.node, &edit.values[..])).collect(),
            &[],
            0,
        )
    }

    /// Records a change of the network. `after` must be a configuration that it can lead to.
    pub fn change_network(&mut self, transition: &Transition, after: Configuration) -> Result<()> {
        self.state.require_defined()?;
        let parent = self.current;
        let is_known = |&child: &EntryId| {
            self.tree.network_change(child).is_some_and(|it| it.change == transition.change)
                && self.checkpoints[&child].configuration() == after
        };
        let known = self.tree.children(parent).find(is_known);
        if let Some(known) = known {
            self.go_to(known);
            self.prefer(known);
            return Ok(());
        }
        self.require_room()?;
        if self.tree.change_count() == MAX_CHANGES {
            let limit = grouped(MAX_CHANGES as u64);
            return Err(Error::new(format!(
                "the history has reached its limit of {limit} changes of the network"
            ))
            .help("prune a branch, or start anew from a later step"));
        }
        let change = Some(NamedChange::of(transition, self.state.configuration(), &after));
        self.state = self.state.after_change(&transition.after, after)?;
        let entry = summary(&self.state, Event::Change, hash(0, self.state.configuration()));
        let segment =
            Segment { system: transition.after.clone(), start: entry.position as usize, change };
        let id =
            self.tree_mut().add_segment(parent, Entry { since: entry.position, ..entry }, segment);
        self.arrive(id, true);
        Ok(())
    }

    /// The first nodes of `writes` have moved, each by its item of `actions`.
    fn record(
        &mut self,
        event: Event,
        writes: &Writes,
        actions: &[(ActionId, &[Draw])],
        daemons: u8,
    ) -> Result<()> {
        let parent = self.current;
        let stride = self.system().layout().stride();
        let before: Writes =
            writes.nodes().iter().map(|&node| (node, self.state.values(node))).collect();
        let change = |(place, &node)| Change {
            node,
            action: actions.get(place).map(|&(action, _)| action),
            draws: actions.get(place).map_or(&[], |&(_, draws)| draws),
            before: before.cells(place, stride),
            after: writes.cells(place, stride),
        };
        let mut changes: Vec<Change> = writes.nodes().iter().enumerate().map(change).collect();
        if changes.len() > actions.len() {
            sort::by_key(&mut changes, |change| change.node);
        }
        if let Some(known) = self.tree.child_with(parent, &changes) {
            self.advance(&[known]);
            self.prefer(known);
            return Ok(());
        }
        self.require_room()?;
        if let Err(error) = apply(&mut self.state, event, &writes.nodes()[..actions.len()], writes)
            .and_then(|()| self.state.update_legitimacy())
        {
            self.state = self.state_at(parent);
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
        self.arrive(id, is_checkpoint);
        Ok(())
    }

    /// Makes the new entry `id`, whose state is the present one, the current entry.
    fn arrive(&mut self, id: EntryId, is_checkpoint: bool) {
        if is_checkpoint {
            self.checkpoint_bytes += self.state.bytes();
            self.checkpoints.insert(id, self.state.clone().into());
        }
        self.tree_mut().prefer(id);
        self.current = id;
        self.revision += 1;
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

    /// Replays recorded entries. The first must be a child of the current entry, and each further
    /// entry a child of the one before. None may be a change of the network, which is always a checkpoint.
    pub fn advance(&mut self, path: &[EntryId]) {
        replay(&self.tree, path, &mut self.state);
        self.current = path.last().copied().unwrap_or(self.current);
    }

    /// Returns the checkpoint at an entry, if it has one.
    pub fn checkpoint(&self, id: EntryId) -> Option<&State> {
        (self.tree[id].replay_work == 0).then(|| self.checkpoints.get(&id).map(Arc::as_ref))?
    }

    /// Goes up from `id` to the first entry that `is_start` accepts, or else to a checkpoint. Returns
    /// that entry, and the path from there down to `id`.
    pub fn path_to(
        &self,
        id: EntryId,
        is_start: impl Fn(EntryId) -> bool,
    ) -> (EntryId, Vec<EntryId>) {
        let mut path = Vec::new();
        let mut at = id;
        while !is_start(at) && self.checkpoint(at).is_none() {
            path.push(at);
            at = self.tree.parent(at).unwrap_or(EntryId::ROOT);
        }
        path.reverse();
        (at, path)
    }

    /// Moves to any entry, by replaying from the current entry or from a checkpoint.
    pub fn go_to(&mut self, id: EntryId) {
        let (start, path) = self.path_to(id, |at| at == self.current);
        if start != self.current {
            self.state.clone_from(&self.checkpoints[&start]);
            self.current = start;
        }
        self.advance(&path);
    }

    pub fn state_at(&self, id: EntryId) -> State {
        let (start, path) = self.path_to(id, |_| false);
        let mut state = State::clone(&self.checkpoints[&start]);
        replay(&self.tree, &path, &mut state);
        state
    }

    /// Switches to a pruned tree that still has the current entry. `rename` gives the new id of each
    /// entry that is left.
    pub fn replace_tree(&mut self, tree: Tree, rename: impl Fn(EntryId) -> Option<EntryId>) {
        self.checkpoints =
            self.checkpoints.drain().filter_map(|(id, state)| Some((rename(id)?, state))).collect();
        self.checkpoint_bytes = self.checkpoints.values().map(|state| state.bytes()).sum();
        self.current = rename(self.current).expect("the current entry is not pruned");
        self.tree = tree.into();
        self.revision += 1;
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

fn apply(state: &mut State, event: Event, movers: &[Node], writes: &Writes) -> Result<()> {
    match event {
        Event::Step => state.step(movers.iter().copied(), writes),
        Event::Edit => state.edit(writes),
        Event::Start | Event::Change => Err(Error::bug("a checkpoint was replayed")),
    }
}

fn replay(tree: &Tree, path: &[EntryId], state: &mut State) {
    let mut movers = Vec::new();
    let mut writes = Writes::default();
    for &id in path {
        movers.clear();
        writes.clear();
        for change in tree.changes(id) {
            movers.extend(change.action.map(|_| change.node));
            writes.push(change.node, change.after);
        }
        apply(state, tree[id].event, &movers, &writes).expect("what was recorded evaluated before");
        state.assume_legitimate(tree[id].legitimate);
    }
}
