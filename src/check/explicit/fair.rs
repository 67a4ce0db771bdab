//! Finds the components that contain a loop of a given fairness, and constructs a short such loop.

use std::borrow::Cow;
use std::ops::Range;

use super::path::{Path, shortest};
use crate::check::space::components::{Component, Components};
use crate::check::space::{Cursor, Index, Space, Step};
use crate::error::{Error, Result};
use crate::network::Node;
use crate::schedule::Fairness;

/// The search for a shorter loop looks at no more than this many components, this many starts in
/// each component, and this many steps in all.
const MAX_CANDIDATES: usize = 64;
const MAX_STARTS: usize = 32;
const MAX_WORK: usize = 1_000_000;

/// Which nodes were enabled and which nodes moved, over a component or a path.
struct Activity {
    configurations: usize,
    times_enabled: Vec<usize>,
    moved: Vec<bool>,
}

impl Activity {
    fn new(cursor: &Cursor) -> Self {
        let nodes = cursor.space.system().network().len();
        Self { configurations: 0, times_enabled: vec![0; nodes], moved: vec![false; nodes] }
    }

    fn visit(&mut self, cursor: &mut Cursor, index: Index) -> Result<()> {
        self.configurations += 1;
        cursor.enabled_moves(index)?.enabled.iter().for_each(|&node| self.times_enabled[node] += 1);
        Ok(())
    }

    fn is_starved(&self, node: Node, fairness: Fairness) -> bool {
        let times = self.times_enabled[node];
        !self.moved[node] && fairness.is_owed_a_move(times == self.configurations, times > 0)
    }

    fn starves_some(&self, fairness: Fairness) -> bool {
        Node::range(self.moved.len()).any(|node| self.is_starved(node, fairness))
    }
}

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
/// The fairest loop in a component takes all of its steps. If even that loop starves a node, the
/// component has no weakly fair loop. It may still have a strongly fair loop that avoids the
/// configurations in which the starved node is enabled. So these are removed, and the rest is split
/// into components and examined again.
pub struct FairComponents<'a> {
    /// The components are copied only when strong fairness splits one of them.
    pub components: Cow<'a, Components>,
    through: Through,
    fairness: Fairness,
    /// The ranges of ranks that are still to be examined. The last range is examined next.
    waiting: Vec<Range<usize>>,
}

impl<'a> FairComponents<'a> {
    pub fn new(
        cursor: &Cursor,
        components: &'a Components,
        through: Through,
        fairness: Fairness,
    ) -> Self {
        cursor.progress.begin("searching for fair loops", components.ranks().len() as u64);
        Self {
            components: Cow::Borrowed(components),
            through,
            fairness,
            waiting: vec![components.ranks()],
        }
    }

    pub fn next(&mut self, cursor: &mut Cursor) -> Result<Option<Component>> {
        let space = cursor.space;
        while let Some(ranks) = self.waiting.pop() {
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
            let Some(activity) = self.starving(cursor, &component)? else {
                return Ok(Some(component));
            };
            if self.fairness == Fairness::StronglyFair {
                // A starved node has no move inside this component, so a strongly fair loop avoids
                // every configuration in which that node is enabled.
                let mut kept = Vec::new();
                for &index in members {
                    if !cursor
                        .enabled_moves(index)?
                        .enabled
                        .iter()
                        .any(|&node| activity.is_starved(node, self.fairness))
                    {
                        kept.push(index);
                    }
                }
                let smaller = self.components.to_mut().refine(cursor, component, kept)?;
                self.waiting.push(smaller);
            }
        }
        Ok(None)
    }

    /// Returns the activity of a loop that takes every step of the component, if that loop starves
    /// a node.
    fn starving(&self, cursor: &mut Cursor, component: &Component) -> Result<Option<Activity>> {
        if self.fairness == Fairness::Unfair {
            return Ok(None);
        }
        let mut activity = Activity::new(cursor);
        for &index in self.components.members(component) {
            activity.visit(cursor, index)?;
            cursor.for_each_step(index, |target, step| {
                if self.components.place(component, target).is_some() {
                    step.picks.iter().for_each(|pick| activity.moved[pick.node] = true);
                }
            })?;
            if !activity.moved.contains(&false) {
                return Ok(None);
            }
        }
        Ok(activity.starves_some(self.fairness).then_some(activity))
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
                    self.fairness,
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

/// Constructs a loop of the given fairness through `start`, in a component that has one. It
/// repeatedly takes a shortest path to a step that serves a starved node, and then returns to
/// `start`.
pub fn loop_through(
    cursor: &mut Cursor,
    components: &Components,
    component: &Component,
    start: Index,
    fairness: Fairness,
    work: &mut usize,
) -> Result<Path> {
    let inside = |index| components.place(component, index).is_some();
    // Two plans are tried. The shortest loop through `start` is often fair already. If it is not,
    // serving the starved nodes first tends to give a shorter loop.
    let mut by_plan = |closes_first: bool| -> Result<Path> {
        let mut path = Path { loop_start: Some(0), ..Path::at(start) };
        let mut activity = Activity::new(cursor);
        activity.visit(cursor, start)?;
        loop {
            let is_fair = !activity.starves_some(fairness);
            if is_fair && path.end() == start && !path.transitions.is_empty() {
                return Ok(path);
            }
            let closes = is_fair || (closes_first && path.transitions.is_empty());
            let starved: Vec<Node> = Node::range(activity.moved.len())
                .filter(|&node| activity.is_starved(node, fairness))
                .collect();
            let score = |target, step: &Step| {
                let served = starved.iter().filter(|&&node| {
                    let is_excused = fairness == Fairness::WeaklyFair
                        && step.enabled_moves.enabled.binary_search(&node).is_err();
                    is_excused || step.picks.iter().any(|pick| pick.node == node)
                });
                let served = served.count();
                (if closes { target == start } else { served > 0 && inside(target) })
                    .then_some((served, target == start))
            };
            let found = shortest(cursor, [path.end()].into_iter(), inside, score, work)?;
            let found = found.ok_or_else(|| Error::bug("a fair component has no fair loop"))?;
            for transition in found.transitions {
                transition.picks.iter().for_each(|pick| activity.moved[pick.node] = true);
                activity.visit(cursor, transition.target)?;
                path.transitions.push(transition);
            }
        }
    };
    let first = by_plan(true)?;
    let second = by_plan(false)?;
    Ok(if second.transitions.len() < first.transitions.len() { second } else { first })
}
