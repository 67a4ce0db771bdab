//! Builds a history from named events, branch by branch. No event is dropped: an event that fails
//! to replay is kept as stale, together with everything that follows it.

use std::collections::{HashMap, VecDeque};

use super::forks::ForkStates;
use super::history::History;
use super::named::{NamedEdit, NamedEvent, Spelling};
use super::stale::{Point, StaleBranch};
use super::state::State;
use super::tree::{EntryId, Mark};
use crate::error::Result;
use crate::model::{Configuration, System, Variable};
use crate::progress::Progress;
use crate::random::Rng;
use crate::schedule::Daemon;

pub struct Replay<'a> {
    /// The history's current branch is not kept up to date until `finish`.
    history: History,
    forks: ForkStates,
    /// Draws the random outcomes that an event does not give.
    rng: Rng,
    progress: &'a Progress,
    /// The last entry of each branch so far.
    leaves: Vec<EntryId>,
    /// The daemon that must allow an appended step.
    daemon: Daemon,
}

impl<'a> Replay<'a> {
    pub fn new(history: History, rng: Rng, progress: &'a Progress) -> Self {
        Self {
            history,
            forks: ForkStates::default(),
            rng,
            progress,
            leaves: Vec::new(),
            daemon: Daemon::Distributed,
        }
    }

    /// Makes a step stale unless this daemon allows it. By default, any daemon will do.
    pub fn under(self, daemon: Daemon) -> Self {
        Self { daemon, ..self }
    }

    pub fn step_number(&self, point: Point) -> usize {
        self.history.step_number(point)
    }

    pub fn progress(&self) -> &Progress {
        self.progress
    }

    /// Plays an event after the entry `after`. If the event fails, it is not recorded.
    pub fn play(&mut self, after: EntryId, event: &NamedEvent, daemon: Daemon) -> Result<Point> {
        if after != self.history.current() {
            self.forks.go_to(&mut self.history.recorder, after);
        }
        self.history.recorder.play(event, daemon, &mut self.rng)?;
        Ok(Point::Live(self.history.current()))
    }

    /// Adds an event after a point. If the event does not replay, it is
    /// kept as stale.
    pub fn append(&mut self, after: Point, event: NamedEvent) -> Point {
        let reason = match after {
            Point::Live(id) => match self.play(id, &event, self.daemon) {
                Ok(point) => return point,
                Err(error) => error.headline(),
            },
            Point::Stale { .. } => String::new(),
        };
        let first_step = self.step_number(after) + 1;
        let branches = &mut self.history.stale_mut().branches;
        let branch = match after {
            Point::Stale { branch, index } if index + 1 == branches[branch].events.len() => branch,
            fork => {
                let (events, marks) = Default::default();
                branches.push(StaleBranch { fork, first_step, events, marks, reason });
                branches.len() - 1
            }
        };
        branches[branch].events.push(event);
        Point::Stale { branch, index: branches[branch].events.len() - 1 }
    }

    /// Returns the last entry that replayed of each branch, in the order in which they were added.
    pub fn branch_ends(&self) -> &[EntryId] {
        &self.leaves
    }

    pub fn end_branch(&mut self, end: Point) {
        self.leaves.push(self.history.stale().anchor(end));
    }

    /// Adds a mark. If the point already has a mark, both notes are kept.
    pub fn add_mark(&mut self, at: Point, mark: &Mark) {
        match at {
            Point::Live(id) => {
                let known = self.history.tree().mark(id).cloned().unwrap_or_default();
                self.history.set_mark(id, known.joined(mark));
            }
            Point::Stale { branch, index } => {
                let known = self.history.stale_mut().branches[branch].marks.entry(index);
                let known = known.or_default();
                *known = known.joined(mark);
            }
        }
    }

    /// Copies everything that follows `from` in `source`, and attaches it at the cursor. `convert`
    /// may change each event, or drop it by returning `None`. Returns the new position of the
    /// source's cursor, if that was copied.
    pub fn copy(
        &mut self,
        source: &History,
        from: EntryId,
        mut convert: impl FnMut(NamedEvent) -> Option<NamedEvent>,
    ) -> Result<Option<Point>> {
        let tree = source.tree();
        let stale = source.stale();
        self.progress.begin("replaying", (tree.len() + stale.step_count()) as u64);
        let mut copy_event = |this: &mut Self, after, event: Option<_>, mark: Option<&Mark>| {
            let copy = event.and_then(&mut convert).map_or(after, |it| this.append(after, it));
            mark.into_iter().for_each(|mark| this.add_mark(copy, mark));
            this.progress.advance(1).map(|()| copy)
        };
        let cursor = source.stale_cursor().unwrap_or(Point::Live(source.current()));
        let sought = stale.branches.iter().map(|branch| branch.fork).chain([cursor]);
        let mut copies: HashMap<Point, Option<Point>> = sought.map(|it| (it, None)).collect();

        let mut waiting = VecDeque::from([(from, Point::Live(self.history.current()))]);
        while let Some((first, mut at)) = waiting.pop_front() {
            for id in tree.future(first) {
                let event = (id != from).then(|| source.named(id, Spelling::Exact));
                at = copy_event(self, at, event, tree.mark(id))?;
                copies.entry(Point::Live(id)).and_modify(|copy| *copy = Some(at));
                waiting.extend(tree.other_children(id).map(|child| (child, at)));
            }
            self.end_branch(at);
        }
        for (branch, StaleBranch { fork, events, marks, .. }) in stale.branches.iter().enumerate() {
            let Some(mut at) = copies[fork] else { continue };
            for (index, event) in events.iter().enumerate() {
                at = copy_event(self, at, Some(event.clone()), marks.get(&index))?;
                copies.entry(Point::Stale { branch, index }).and_modify(|copy| *copy = Some(at));
            }
            self.end_branch(at);
        }
        Ok(copies[&cursor])
    }

    /// Returns the history with its cursor at `cursor`. At each fork, going forward follows the
    /// cursor's branch if it passes there, and otherwise the branch that was added first.
    pub fn finish(mut self, cursor: Point) -> History {
        let anchor = self.history.stale().anchor(cursor);
        let recorder = &mut self.history.recorder;
        // Each branch is followed upward only until it meets an earlier branch.
        let mut is_decided = vec![false; recorder.tree.len()];
        for mut id in [anchor].into_iter().chain(self.leaves) {
            while let Some(parent) = recorder.tree.parent(id).filter(|it| !is_decided[it.index()]) {
                is_decided[parent.index()] = true;
                recorder.prefer(id);
                id = parent;
            }
        }
        recorder.go_to(anchor);
        self.history.follow_from(EntryId::ROOT);
        if matches!(cursor, Point::Stale { .. }) {
            self.history.stale_mut().cursor = Some(cursor);
        }
        self.history
    }
}

impl History {
    /// Creates a history that starts from `initial`, overwritten by every `wanted` value that the
    /// system accepts. The rejected values are kept as stale. The start may have a `fault`.
    pub fn starting_near(
        system: &System,
        mut initial: Configuration,
        wanted: impl IntoIterator<Item = NamedEdit>,
    ) -> Self {
        let mut refused = Vec::new();
        for edit in NamedEdit::merged(wanted) {
            let mut left = edit.clone();
            if let Ok((node, mut assignments)) = edit.resolve(system) {
                left.values.retain(|_| {
                    let admitted = assignments.next().and_then(Result::ok);
                    for &(cell, code) in admitted.iter().flatten() {
                        initial[system.layout().place(node, cell)] = code;
                    }
                    admitted.is_none()
                });
            }
            refused.extend((!left.values.is_empty()).then_some(left));
        }
        let mut history = Self::starting_in(State::despite_errors(system, initial));
        history.stale_mut().start = refused;
        history
    }

    /// Returns the start as it was first recorded, in the form that `starting_near` takes. Stale
    /// values appear instead of the values that replaced them.
    pub fn named_start(&self) -> impl Iterator<Item = NamedEdit> {
        let system = self.initial_system();
        let stale = &self.stale().start;
        let by_node: HashMap<_, _> = stale.iter().map(|edit| (edit.node.text(), edit)).collect();
        let whole = move |node| {
            let refused = by_node.get(&*system.network().name(node));
            let refused = refused.map_or(&[][..], |edit| &edit.values);
            let is_own =
                |variable: &Variable| refused.iter().all(|(name, _)| name.text() != variable.name);
            let mut edit =
                NamedEdit::of(system, node, system.layout().values(self.initial(), node), is_own);
            edit.values.extend_from_slice(refused);
            edit
        };
        let gone = stale.iter().filter(|edit| system.network().find(edit.node.text()).is_none());
        system.network().nodes().map(whole).chain(gone.cloned())
    }
}
