//! Paths through a space, and the searches that find them.

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::distances::Unit;
use crate::check::space::{Choice, Cursor, Index, Step};
use crate::error::{Error, Result};

#[derive(Clone, Debug)]
pub struct Transition {
    pub picks: Vec<Choice>,
    pub target: Index,
}

#[derive(Clone, Debug)]
pub struct Path {
    pub start: Index,
    pub transitions: Vec<Transition>,
    /// If the path ends in a loop, the number of transitions before the loop begins.
    pub loop_start: Option<usize>,
}

impl Path {
    pub fn at(start: Index) -> Self {
        Self { start, transitions: Vec::new(), loop_start: None }
    }

    pub fn end(&self) -> Index {
        self.transitions.last().map_or(self.start, |transition| transition.target)
    }

    /// Returns this path with a prefix that leads to it from a root of the space, through
    /// illegitimate configurations. Returns the path unchanged if there is no such prefix.
    pub fn with_prefix_from_root(self, cursor: &mut Cursor) -> Result<Self> {
        let space = cursor.space;
        if space.roots().contains(&self.start) {
            return Ok(self);
        }
        let roots =
            space.roots().filter(|&root| space.roots().len() == 1 || !space.is_legitimate(root));
        let arrives = |target, _: &Step| (target == self.start).then_some(());
        let Some(mut stem) =
            shortest(cursor, roots, |index| !space.is_legitimate(index), arrives, &mut 0)?
        else {
            return Ok(self);
        };
        stem.loop_start = self.loop_start.map(|start| start + stem.transitions.len());
        stem.transitions.extend(self.transitions);
        Ok(stem)
    }
}

/// Returns the first step out of `index` that has the highest score. A step whose score is `None`
/// is ignored.
pub fn best_step<S: PartialOrd>(
    cursor: &mut Cursor,
    index: Index,
    score: &dyn Fn(Index, &Step) -> Option<S>,
) -> Result<Option<Transition>> {
    let mut best: Option<(S, Transition)> = None;
    cursor.for_each_step(index, |target, step| {
        if let Some(score) =
            score(target, step).filter(|score| best.as_ref().is_none_or(|(best, _)| score > best))
        {
            best = Some((score, Transition { picks: step.picks.to_vec(), target }));
        }
    })?;
    Ok(best.map(|(_, transition)| transition))
}

/// Returns a shortest path from one of `sources` that passes only through `passable` configurations
/// and ends with a step that has a score. Adds the number of steps examined to `work`.
pub fn shortest<S: PartialOrd>(
    cursor: &mut Cursor,
    sources: impl Iterator<Item = Index>,
    passable: impl Fn(Index) -> bool,
    score: impl Fn(Index, &Step) -> Option<S>,
    work: &mut usize,
) -> Result<Option<Path>> {
    let mut queue: VecDeque<Index> = sources.collect();
    let mut came_from: HashMap<Index, Index> =
        queue.iter().map(|&source| (source, source)).collect();
    while let Some(index) = queue.pop_front() {
        let mut arrived = false;
        cursor.for_each_step(index, |target, step| {
            *work += 1;
            arrived |= score(target, step).is_some();
            if passable(target) && !came_from.contains_key(&target) {
                came_from.insert(target, index);
                queue.push_back(target);
            }
        })?;
        if arrived {
            let mut transitions = Vec::from_iter(best_step(cursor, index, &score)?);
            let mut at = index;
            while came_from[&at] != at {
                transitions.extend(best_step(cursor, came_from[&at], &|target, _| {
                    (target == at).then_some(())
                })?);
                at = came_from[&at];
            }
            transitions.reverse();
            return Ok(Some(Path { start: at, transitions, loop_start: None }));
        }
    }
    Ok(None)
}

/// Returns a path from `start` along which `distance` falls to 0, by the cost of each step. Among
/// the steps that qualify, it takes one in which the fewest nodes move.
pub fn descend(
    cursor: &mut Cursor,
    start: Index,
    unit: Unit,
    distance: impl Fn(Index) -> u32,
) -> Result<Path> {
    let mut path = Path::at(start);
    loop {
        let left = distance(path.end());
        let on_the_way = |target, step: &Step| {
            let movers = step.picks.len();
            (left.checked_sub(unit.cost(movers)) == Some(distance(target)))
                .then_some(std::cmp::Reverse(movers))
        };
        match best_step(cursor, path.end(), &on_the_way)? {
            Some(transition) => path.transitions.push(transition),
            None => return Ok(path),
        }
    }
}

/// Returns a loop inside `trap`, which is sorted. In each configuration of `trap` the daemon has a
/// decision whose outcomes all stay in `trap`, and the loop takes only such decisions.
pub fn trapped_loop(cursor: &mut Cursor, trap: &[Index]) -> Result<Path> {
    let mut path = Path::at(trap[0]);
    let mut seen = HashMap::new();
    while !seen.contains_key(&path.end()) {
        seen.insert(path.end(), path.transitions.len());
        // The first outcome of each decision, or `None` once an outcome of that decision leaves
        // `trap`.
        let mut picks: Vec<Option<Transition>> = Vec::new();
        cursor.for_each_step(path.end(), |target, step| {
            if step.is_new_decision {
                picks.push(Some(Transition { picks: step.picks.to_vec(), target }));
            }
            if let (Err(_), Some(pick)) = (trap.binary_search(&target), picks.last_mut()) {
                *pick = None;
            }
        })?;
        let staying = picks.into_iter().flatten().next();
        path.transitions.push(staying.ok_or_else(|| Error::bug("every decision leaves the trap"))?);
    }
    let start = path.end();
    Ok(Path { start, transitions: path.transitions.split_off(seen[&start]), loop_start: Some(0) })
}
