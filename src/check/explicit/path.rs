//! Paths through a space, and the searches that find them.

use std::collections::VecDeque;

use hashbrown::HashMap;

use super::distances::Unit;
use super::space::{Choice, Cursor, Index, Step};
use crate::error::Result;

#[derive(Clone, Debug)]
pub struct Transition {
    pub picks: Vec<Choice>,
    pub target: Index,
}

#[derive(Clone, Debug)]
pub struct Path {
    pub start: Index,
    pub transitions: Vec<Transition>,
    /// How many transitions come before the configuration that the last one returns to.
    pub loop_start: Option<usize>,
}

impl Path {
    pub fn at(start: Index) -> Self {
        Self { start, transitions: Vec::new(), loop_start: None }
    }

    pub fn end(&self) -> Index {
        self.transitions.last().map_or(self.start, |transition| transition.target)
    }

    /// This path, reached from a root of the space through illegitimate configurations if it can be.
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

/// The first of the steps from `index` with the highest score; a step without one does not qualify.
pub fn best_step<S: PartialOrd>(
    cursor: &mut Cursor,
    index: Index,
    score: impl Fn(Index, &Step) -> Option<S>,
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

/// A shortest path that passes only through what is `passable` and ends with a step that has a
/// score. Adds the steps that it looked at to `work`.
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
                transitions.extend(best_step(cursor, came_from[&at], |target, _| {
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

/// Follows finite distances down to 0, with as few movers in a step as will do.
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
        match best_step(cursor, path.end(), on_the_way)? {
            Some(transition) => path.transitions.push(transition),
            None => return Ok(path),
        }
    }
}

/// A loop among the sorted configurations of `trap`, each of which has a pick of nodes and actions
/// whose every outcome stays among them. The loop takes only such picks.
pub fn trapped_loop(cursor: &mut Cursor, trap: &[Index]) -> Result<Path> {
    let mut path = Path::at(trap[0]);
    let mut seen = HashMap::new();
    while !seen.contains_key(&path.end()) {
        seen.insert(path.end(), path.transitions.len());
        // For each pick: its first outcome, until one turns out to leave.
        let mut picks: Vec<Option<Transition>> = Vec::new();
        cursor.for_each_step(path.end(), |target, step| {
            if step.is_new_decision {
                picks.push(Some(Transition { picks: step.picks.to_vec(), target }));
            }
            if let (Err(_), Some(pick)) = (trap.binary_search(&target), picks.last_mut()) {
                *pick = None;
            }
        })?;
        path.transitions.push(picks.into_iter().flatten().next().expect("each member can stay"));
    }
    let start = path.end();
    Ok(Path { start, transitions: path.transitions.split_off(seen[&start]), loop_start: Some(0) })
}
