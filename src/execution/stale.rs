//! Stale steps are recorded steps that the algorithm no longer allows since it was edited. They
//! stay attached to the tree in named form, and are tried again whenever the tree is rebuilt.

use std::collections::BTreeMap;

use super::history::History;
use super::named::{NamedEdit, NamedEvent};
use super::tree::{EntryId, Mark};

/// A position in the history, right after a live event (which replays) or a stale event (which does
/// not).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Point {
    Live(EntryId),
    Stale { branch: usize, index: usize },
}

#[derive(Clone, Debug)]
pub struct StaleBranch {
    /// The point that the first event follows. If that point is stale, it lies on an earlier
    /// branch.
    pub fork: Point,
    /// The step number of its first event.
    pub first_step: usize,
    pub events: Vec<NamedEvent>,
    /// The bookmarks and notes, by index in `events`.
    pub marks: BTreeMap<usize, Mark>,
    /// Why the first event does not replay. Empty if the branch forks off another stale branch.
    pub reason: String,
}

#[derive(Clone, Debug, Default)]
pub struct Stale {
    pub branches: Vec<StaleBranch>,
    /// Where the cursor stood before its step went stale.
    pub(super) cursor: Option<Point>,
    /// Initial values that the algorithm no longer accepts. The history starts from other values in
    /// their place.
    pub start: Vec<NamedEdit>,
}

impl Stale {
    pub fn step_count(&self) -> usize {
        self.branches.iter().map(|branch| branch.events.len()).sum()
    }

    /// Returns the stale branches that fork directly off an entry.
    pub fn after(&self, id: EntryId) -> impl Iterator<Item = &StaleBranch> {
        self.branches.iter().filter(move |branch| branch.fork == Point::Live(id))
    }

    /// Returns the last live entry on the path to `point`.
    pub fn anchor(&self, mut point: Point) -> EntryId {
        loop {
            match point {
                Point::Live(id) => return id,
                Point::Stale { branch, .. } => point = self.branches[branch].fork,
            }
        }
    }

    /// Gives each branch the fork that `fork_of` returns for it. A branch is removed if `fork_of`
    /// returns `None`, or if it forks off a removed branch.
    pub(super) fn retain(&mut self, fork_of: impl Fn(usize, Point) -> Option<Point>) {
        let mut numbers: Vec<Option<usize>> = Vec::new();
        let renumbered = |numbers: &[Option<usize>], point| match point {
            Point::Stale { branch, index } => {
                Some(Point::Stale { branch: numbers[branch]?, index })
            }
            live => Some(live),
        };
        for (number, branch) in std::mem::take(&mut self.branches).into_iter().enumerate() {
            let fork = fork_of(number, branch.fork).and_then(|fork| renumbered(&numbers, fork));
            numbers.push(fork.map(|_| self.branches.len()));
            self.branches.extend(fork.map(|fork| StaleBranch { fork, ..branch }));
        }
        self.cursor = self.cursor.and_then(|cursor| renumbered(&numbers, cursor));
    }
}

impl History {
    pub fn step_number(&self, point: Point) -> usize {
        match point {
            Point::Live(id) => self.tree()[id].position as usize,
            Point::Stale { branch, index } => self.stale().branches[branch].first_step + index,
        }
    }

    /// Returns the marks on live steps, followed by the marks on stale steps.
    pub fn marks(&self) -> impl Iterator<Item = (Point, &Mark)> {
        let stale = self.stale().branches.iter().enumerate().flat_map(|(branch, stale)| {
            stale.marks.iter().map(move |(&index, mark)| (Point::Stale { branch, index }, mark))
        });
        self.tree().marks().map(|(id, mark)| (Point::Live(id), mark)).chain(stale)
    }

    /// Returns the stale step where the cursor stood before that step went stale, or `None` if the
    /// cursor has moved since.
    pub fn stale_cursor(&self) -> Option<Point> {
        self.stale().cursor.filter(|&point| self.stale().anchor(point) == self.current())
    }
}
