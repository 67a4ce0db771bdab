//! The record of everything that was tried: a tree of steps, edits and changes of the network, stored compactly.

use std::collections::BTreeMap;
use std::ops::Range;

use super::named::NamedChange;
use crate::error::Result;
use crate::model::{ActionId, CellId, Draw, System, Value};
use crate::network::Node;
use crate::progress::Progress;
use crate::schedule::Daemon;

/// The index of an entry, valid until the tree is pruned. A parent's id is always lower than its
/// children's ids.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct EntryId(u32);

impl EntryId {
    pub const ROOT: Self = Self(0);

    pub(super) fn index(self) -> usize {
        self.0 as usize
    }

    /// Reads a child or sibling link. The root is never a child or a sibling, so its id stands for
    /// `None`.
    fn linked(self) -> Option<Self> {
        (self != Self::ROOT).then_some(self)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Event {
    Start,
    Step,
    Edit,
    /// A change of the network.
    Change,
}

/// A part of the tree in which the network stays the same. It begins at the root or with a change.
#[derive(Clone, Debug)]
pub(super) struct Segment {
    pub system: System,
    /// The step number of its first entry.
    pub start: usize,
    pub change: Option<NamedChange>,
}

/// A configuration in the tree, with the event that led to it.
#[derive(Clone, Debug)]
pub struct Entry {
    pub event: Event,
    pub legitimate: bool,
    /// Whether the next step begins a round.
    pub between_rounds: bool,
    pub(super) daemons: u8,
    /// The step number, which is the number of events on the path from the root.
    pub position: u32,
    pub rounds: u32,
    /// How many nodes are enabled.
    pub enabled: u32,
    /// The step at which legitimacy last changed or the last edit or change was made.
    pub since: u32,
    pub moves: u64,
    pub(super) hash: u64,
    /// The work needed to replay to this entry from the last checkpoint.
    pub(super) replay_work: u32,
    pub(super) links: Links,
}

#[derive(Clone, Debug)]
pub(super) struct Links {
    parent: EntryId,
    first_child: EntryId,
    next_sibling: EntryId,
    /// The child that going forward follows.
    preferred: EntryId,
    /// The latest earlier entry with the same hash, on any branch.
    previous_with_hash: Option<EntryId>,
    records: Range<u32>,
    first_value: u32,
    segment: u16,
}

impl Default for Links {
    fn default() -> Self {
        let [parent, first_child, next_sibling, preferred] = [EntryId::ROOT; 4];
        Self {
            parent,
            first_child,
            next_sibling,
            preferred,
            previous_with_hash: None,
            records: 0..0,
            first_value: 0,
            segment: 0,
        }
    }
}

impl Entry {
    /// Returns whether `daemon` could have taken this step.
    pub fn fits(&self, daemon: Daemon) -> bool {
        self.daemons >> daemon as u8 & 1 == 1
    }
}

/// What an event did to one node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Change<'a> {
    pub node: Node,
    /// The action that the node ran, or `None` if an edit or another node's move wrote it.
    pub action: Option<ActionId>,
    pub draws: &'a [Draw],
    pub before: &'a [Value],
    pub after: &'a [Value],
}

#[derive(Clone, Debug)]
struct Record {
    node: Node,
    action: Option<ActionId>,
    draws: Range<u32>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Mark {
    pub bookmark: bool,
    pub note: String,
}

impl Mark {
    /// Combines two marks that end up on the same step.
    pub(super) fn joined(&self, other: &Self) -> Self {
        let note = match (self.note.as_str(), other.note.as_str()) {
            (note, "") | ("", note) => note.to_owned(),
            (first, second) if first.split("; ").any(|part| part == second) => first.to_owned(),
            (first, second) => format!("{first}; {second}"),
        };
        Self { bookmark: self.bookmark || other.bookmark, note }
    }
}

#[derive(Clone, Debug)]
pub struct Tree {
    segments: Vec<Segment>,
    entries: Vec<Entry>,
    records: Vec<Record>,
    /// For each record, the node's values before the event, followed by its values after the event.
    values: Vec<Value>,
    draws: Vec<Draw>,
    latest_by_hash: hashbrown::HashTable<EntryId>,
    marks: BTreeMap<EntryId, Mark>,
    /// The (edit, node, cell) triples where an edit set a cell to the value that it already had.
    /// They are remembered because the cell may hold another value once the algorithm changes.
    rewritten: hashbrown::HashSet<(EntryId, Node, CellId)>,
}

impl std::ops::Index<EntryId> for Tree {
    type Output = Entry;

    fn index(&self, id: EntryId) -> &Entry {
        &self.entries[id.0 as usize]
    }
}

impl Tree {
    pub(super) fn new(system: &System, root: Entry) -> Self {
        let segments = vec![Segment { system: system.clone(), start: 0, change: None }];
        let (entries, records, values, draws, latest_by_hash, marks, rewritten) =
            Default::default();
        let mut tree =
            Self { segments, entries, records, values, draws, latest_by_hash, marks, rewritten };
        tree.store(root, 0, [].into_iter());
        tree
    }

    /// Returns the number of entries on all branches, including the root.
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn bytes(&self) -> usize {
        size_of_val(&self.entries[..])
            + size_of_val(&self.records[..])
            + size_of_val(&self.values[..])
            + size_of_val(&self.draws[..])
    }

    pub(super) fn segment(&self, id: EntryId) -> &Segment {
        &self.segments[usize::from(self[id].links.segment)]
    }

    /// Returns the number of changes of the network on all branches.
    pub fn change_count(&self) -> usize {
        self.segments.len() - 1
    }

    /// Returns whether no change of the network lies between two entries.
    pub fn share_network(&self, a: EntryId, b: EntryId) -> bool {
        self[a].links.segment == self[b].links.segment
    }

    /// Returns the change of the network that led to an entry, if one did.
    pub fn network_change(&self, id: EntryId) -> Option<&NamedChange> {
        self.segment(id).change.as_ref().filter(|_| self[id].event == Event::Change)
    }

    pub fn parent(&self, id: EntryId) -> Option<EntryId> {
        id.linked().map(|id| self[id].links.parent)
    }

    /// Returns the children of an entry, sorted by their changes, so that the order does not depend
    /// on which child was added first.
    pub fn children(&self, id: EntryId) -> impl Iterator<Item = EntryId> + Clone {
        let first = self[id].links.first_child.linked();
        std::iter::successors(first, |&child| self[child].links.next_sibling.linked())
    }

    /// Returns `id` and the entries that going forward from it visits.
    pub fn future(&self, id: EntryId) -> impl Iterator<Item = EntryId> + Clone {
        std::iter::successors(Some(id), |&id| self[id].links.preferred.linked())
    }

    /// Returns the children that going forward does not follow.
    pub fn other_children(&self, id: EntryId) -> impl Iterator<Item = EntryId> {
        self.children(id).filter(move |&child| child != self[id].links.preferred)
    }

    pub(super) fn rewrites(&self, edit: EntryId, node: Node, cell: CellId) -> bool {
        self.rewritten.contains(&(edit, node, cell))
    }

    pub(super) fn note_rewritten(&mut self, edit: EntryId, variables: Vec<(Node, CellId)>) {
        self.rewritten.extend(variables.into_iter().map(|(node, cell)| (edit, node, cell)));
    }

    /// Returns what the event that led to `id` did to each node, in node order. A change of the
    /// network does nothing to a node in this sense.
    pub fn changes(&self, id: EntryId) -> impl ExactSizeIterator<Item = Change<'_>> + Clone {
        let Links { records, first_value, .. } = &self[id].links;
        let stride = self.segment(id).system.layout().stride();
        records.clone().map(move |index| {
            let Record { node, action, draws } = &self.records[index as usize];
            let first = *first_value as usize + (index - records.start) as usize * 2 * stride;
            let (before, after) = self.values[first..][..2 * stride].split_at(stride);
            let draws = &self.draws[draws.start as usize..draws.end as usize];
            Change { node: *node, action: *action, draws, before, after }
        })
    }

    /// Returns the changes of the nodes that moved in the step that led to `id`.
    pub fn moves(&self, id: EntryId) -> impl Iterator<Item = Change<'_>> + Clone {
        self.changes(id).filter(|change| change.action.is_some())
    }

    pub fn mark(&self, id: EntryId) -> Option<&Mark> {
        self.marks.get(&id)
    }

    pub fn marks(&self) -> impl Iterator<Item = (EntryId, &Mark)> {
        self.marks.iter().map(|(id, mark)| (*id, mark))
    }

    pub(super) fn set_mark(&mut self, id: EntryId, mark: Mark) {
        match mark == Mark::default() {
            true => self.marks.remove(&id),
            false => self.marks.insert(id, mark),
        };
    }

    /// Returns whether going forward from the parent of `child` leads to `child`.
    pub(super) fn is_preferred(&self, child: EntryId) -> bool {
        self[self[child].links.parent].links.preferred == child
    }

    pub(super) fn prefer(&mut self, child: EntryId) {
        let parent = self[child].links.parent;
        self.links(parent).preferred = child;
    }

    /// Returns all entries. Each comes after its parent.
    pub fn ids(&self) -> impl Iterator<Item = EntryId> + use<> {
        (0..self.len() as u32).map(EntryId)
    }

    /// Returns the entries with a given hash, latest first.
    pub(super) fn with_hash(&self, hash: u64) -> impl Iterator<Item = EntryId> {
        let latest = self.latest_by_hash.find(hash, |&id| self[id].hash == hash).copied();
        std::iter::successors(latest, |&id| self[id].links.previous_with_hash)
    }

    /// Returns the entries before `id` that have the same hash, latest first.
    pub(super) fn earlier_with_same_hash(&self, id: EntryId) -> impl Iterator<Item = EntryId> {
        std::iter::successors(self[id].links.previous_with_hash, |&id| {
            self[id].links.previous_with_hash
        })
    }

    pub(super) fn child_with(&self, parent: EntryId, changes: &[Change]) -> Option<EntryId> {
        let mut children = self.children(parent).filter(|&it| self.share_network(it, parent));
        children.find(|&child| self.changes(child).eq(changes.iter().copied()))
    }

    pub(super) fn add<'c>(
        &mut self,
        parent: EntryId,
        entry: Entry,
        changes: impl Iterator<Item = Change<'c>>,
    ) -> EntryId {
        let id = self.store(entry, self[parent].links.segment, changes);
        self.attach(id, parent)
    }

    /// Adds the first entry of a new segment.
    pub(super) fn add_segment(
        &mut self,
        parent: EntryId,
        entry: Entry,
        segment: Segment,
    ) -> EntryId {
        self.segments.push(segment);
        let id = self.store(entry, self.change_count() as u16, [].into_iter());
        self.attach(id, parent)
    }

    fn attach(&mut self, id: EntryId, parent: EntryId) -> EntryId {
        let key = |id| self.network_change(id).map(|it| (&it.change, self[id].hash));
        let earlier = |&child: &EntryId| {
            key(child).cmp(&key(id)).then_with(|| self.changes(child).cmp(self.changes(id))).is_lt()
        };
        let link = match self.children(parent).take_while(earlier).last() {
            Some(sibling) => &mut self.links(sibling).next_sibling,
            None => &mut self.links(parent).first_child,
        };
        let next_sibling = std::mem::replace(link, id);
        let links = self.links(id);
        (links.parent, links.next_sibling) = (parent, next_sibling);
        id
    }

    fn links(&mut self, id: EntryId) -> &mut Links {
        &mut self.entries[id.0 as usize].links
    }

    fn store<'c>(
        &mut self,
        entry: Entry,
        segment: u16,
        changes: impl Iterator<Item = Change<'c>>,
    ) -> EntryId {
        let id = EntryId(self.entries.len() as u32);
        let first_record = self.records.len() as u32;
        let first_value = self.values.len() as u32;
        for change in changes {
            let first_draw = self.draws.len() as u32;
            self.draws.extend(change.draws);
            self.values.extend(change.before.iter().chain(change.after));
            self.records.push(Record {
                node: change.node,
                action: change.action,
                draws: first_draw..self.draws.len() as u32,
            });
        }
        let hash_of = |id: &EntryId| self.entries[id.0 as usize].hash;
        let previous_with_hash =
            match self.latest_by_hash.find_mut(entry.hash, |id| hash_of(id) == entry.hash) {
                Some(latest) => Some(std::mem::replace(latest, id)),
                None => {
                    self.latest_by_hash.insert_unique(entry.hash, id, hash_of);
                    None
                }
            };
        let records = first_record..self.records.len() as u32;
        self.entries.push(Entry {
            links: Links { previous_with_hash, records, first_value, segment, ..Links::default() },
            ..entry
        });
        id
    }

    /// Returns the tree without `cut` and its descendants, and a function from old ids to new ids.
    pub(super) fn without(
        &self,
        cut: EntryId,
        progress: &Progress,
    ) -> Result<(Self, impl Fn(EntryId) -> Option<EntryId> + use<>)> {
        progress.begin("", self.len() as u64);
        let mut kept = Self::new(&self.segments[0].system, self[EntryId::ROOT].clone());
        let mut renamed = vec![Some(EntryId::ROOT)];
        for id in (1..self.len() as u32).map(EntryId) {
            progress.advance(1)?;
            let parent = renamed[self[id].links.parent.0 as usize].filter(|_| id != cut);
            renamed.push(parent.map(|parent| match self.network_change(id) {
                Some(_) => kept.add_segment(parent, self[id].clone(), self.segment(id).clone()),
                None => kept.add(parent, self[id].clone(), self.changes(id)),
            }));
        }
        let rename = move |id: EntryId| renamed[id.0 as usize];
        for (old, new) in
            (0..self.len() as u32).filter_map(|id| Some((EntryId(id), rename(EntryId(id))?)))
        {
            let first_child = kept[new].links.first_child;
            kept.links(new).preferred = rename(self[old].links.preferred).unwrap_or(first_child);
        }
        kept.marks =
            self.marks().filter_map(|(id, mark)| Some((rename(id)?, mark.clone()))).collect();
        let rewritten = self.rewritten.iter();
        kept.rewritten =
            rewritten.filter_map(|&(id, node, index)| Some((rename(id)?, node, index))).collect();
        Ok((kept, rename))
    }
}
