//! Finds the components that contain a loop of a given fairness, and constructs a short such loop.

use std::borrow::Cow;
use std::ops::Range;

use super::activity::Activity;
use super::path::{Path, shortest};
use crate::check::solver::Executions;
use crate::check::space::components::{Component, Components};
use crate::check::space::{Cursor, Index, Space, Step};
use crate::error::{Error, Result};
use crate::schedule::Fairness;

/// The search for a shorter loop looks at no more than this many components, this many starts in
/// each component, and this many steps in all.
const MAX_CANDIDATES: usize = 64;
const MAX_STARTS: usize = 32;
const MAX_WORK: usize = 1_000_000;

/// The kind of configuration that a loop must pass through in order to count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Through {
    Illegitimate,
    Any,
}

impl Through {
    fn admits(self, space: &Space, index: Index) -> bool {
        self == Self::Any || !space.is_legitimate(index)
    }
}

/// Yields, one at a time, the components that contain a fair loop.
///
/// The fairest loop in a component takes all of its steps. If even that loop starves an obligation, the
/// component has no weakly fair loop. It may still have a strongly fair loop that avoids the
/// configurations in which that one is enabled. So these are removed, and the rest is split
/// into components and examined again.
///
/// For `Executions::Forced` it yields *end components*. In such a set the daemon can stay for ever, and
/// reach every member, whatever the coins show. The cursor is left confined to the set that was yielded.
pub struct FairComponents<'a> {
    /// The components are copied only when strong fairness splits one of them.
    pub components: Cow<'a, Components>,
    through: Through,
    among: Executions,
    /// The ranges of ranks that are still to be examined. The last range is examined next.
    waiting: Vec<Range<usize>>,
}

impl<'a> FairComponents<'a> {
    pub fn new(
        cursor: &Cursor,
        components: &'a Components,
        through: Through,
        among: Executions,
    ) -> Self {
        cursor.progress.begin("searching for fair loops", components.ranks().len() as u64);
        Self {
            components: Cow::Borrowed(components),
            through,
            among,
            waiting: vec![components.ranks()],
        }
    }

    pub fn next(&mut self, cursor: &mut Cursor) -> Result<Option<Component>> {
        let space = cursor.space;
        loop {
            cursor.confine_to(&[]);
            let Some(ranks) = self.waiting.pop() else { return Ok(None) };
            if ranks.is_empty() {
                continue;
            }
            let component = self.components.starting_at(ranks.start);
            self.waiting.push(component.end..ranks.end);
            cursor.progress.reach(component.start);
            let members = self.components.members(&component);
            if !members.iter().any(|&index| self.through.admits(space, index))
                || !self.components.has_loop(cursor, &component)?
            {
                continue;
            }
            if let Executions::Forced(_) = self.among {
                let kept = staying_part(cursor, members)?;
                let parts = self.components.to_mut().refine(cursor, component.clone(), kept)?;
                if parts.is_empty() || self.components.starting_at(parts.start) != component {
                    self.waiting.push(parts);
                    continue;
                }
            }
            let Some(activity) = self.starving(cursor, &component)? else {
                return Ok(Some(component));
            };
            if self.among.fairness() == Fairness::StronglyFair {
                // A starved obligation is met by no step inside this component, so a strongly fair loop avoids
                // every configuration in which it is enabled.
                let mut kept = Vec::new();
                for &index in self.components.members(&component) {
                    let choices = cursor.enabled_moves(index)?.choices();
                    if !choices.iter().any(|choice| activity.is_starved(activity.number(choice))) {
                        kept.push(index);
                    }
                }
                let smaller = self.components.to_mut().refine(cursor, component, kept)?;
                self.waiting.push(smaller);
            }
        }
    }

    /// Returns the activity of a loop that takes every step of the component, if that loop starves
    /// an obligation.
    fn starving(&self, cursor: &mut Cursor, component: &Component) -> Result<Option<Activity>> {
        if self.among.fairness() == Fairness::Unfair {
            return Ok(None);
        }
        let mut activity = Activity::new(cursor.space, self.among);
        for &index in self.components.members(component) {
            activity.visit(cursor, index)?;
            cursor.for_each_step(index, |target, step| {
                if self.components.place(component, target).is_some() {
                    activity.take(step.picks);
                }
            })?;
            if activity.is_surely_fair() {
                return Ok(None);
            }
        }
        Ok((activity.starved_count() > 0).then_some(activity))
    }

    /// Returns whether any component contains a fair loop.
    pub fn exists(mut self, cursor: &mut Cursor) -> Result<bool> {
        Ok(self.next(cursor)?.is_some())
    }

    /// Returns the shortest of the fair loops that it constructs in the first few components.
    pub fn short_loop(mut self, cursor: &mut Cursor) -> Result<Option<Path>> {
        let mut best = None::<Path>;
        let mut work = 0;
        for _ in 0..MAX_CANDIDATES {
            let Some(component) = self.next(cursor)? else { break };
            let members = self.components.members(&component).iter().copied();
            let starts: Vec<Index> =
                members.filter(|&index| self.through.admits(cursor.space, index)).collect();
            for &start in starts.iter().step_by(starts.len().div_ceil(MAX_STARTS)) {
                let found = loop_through(
                    cursor,
                    &self.components,
                    &component,
                    start,
                    self.among,
                    &mut work,
                )?;
                if best.as_ref().is_none_or(|best| found.transitions.len() < best.transitions.len())
                {
                    best = Some(found);
                }
                if work > MAX_WORK {
                    return Ok(best);
                }
            }
        }
        Ok(best)
    }
}

/// Returns the largest set of `members` in which the daemon can stay whatever the coins show, and confines
/// the cursor to it.
fn staying_part(cursor: &mut Cursor, members: &[Index]) -> Result<Vec<Index>> {
    cursor.confine_to(members);
    let mut kept = members.to_vec();
    loop {
        let before = std::mem::take(&mut kept);
        // Each sweep reverses the list, so that a long path is removed in two sweeps whichever way it runs.
        for &index in before.iter().rev() {
            match cursor.successors(index)?.is_empty() {
                true => cursor.exclude(index),
                false => kept.push(index),
            }
        }
        if kept.len() == before.len() {
            return Ok(kept);
        }
    }
}

/// Constructs a loop of the given fairness through `start`, in a component that has one. It
/// repeatedly takes a shortest path to a step that serves a starved obligation, and then returns to
/// `start`.
pub fn loop_through(
    cursor: &mut Cursor,
    components: &Components,
    component: &Component,
    start: Index,
    among: Executions,
    work: &mut usize,
) -> Result<Path> {
    let inside = |index| components.place(component, index).is_some();
    // Two plans are tried. The shortest loop through `start` is often fair already. If it is not,
    // serving what is starved first tends to give a shorter loop.
    let mut by_plan = |closes_first: bool| -> Result<Path> {
        let mut path = Path { loop_start: Some(0), ..Path::at(start) };
        let mut activity = Activity::new(cursor.space, among);
        activity.visit(cursor, start)?;
        loop {
            let starved = activity.starved_count();
            let is_fair = starved == 0;
            if is_fair && path.end() == start && !path.transitions.is_empty() {
                return Ok(path);
            }
            let closes = is_fair || (closes_first && path.transitions.is_empty());
            let score = |target, step: &Step| {
                if closes && target != start || !inside(target) {
                    return None;
                }
                let served = activity.relieved_by(step, starved);
                (closes || served > 0).then_some((served, target == start))
            };
            let found = shortest(cursor, [path.end()].into_iter(), inside, score, work)?;
            let found = found.ok_or_else(|| Error::bug("a fair component has no fair loop"))?;
            for transition in found.transitions {
                activity.take(&transition.picks);
                activity.visit(cursor, transition.target)?;
                path.transitions.push(transition);
            }
        }
    };
    let first = by_plan(true)?;
    let second = by_plan(false)?;
    Ok(if second.transitions.len() < first.transitions.len() { second } else { first })
}
