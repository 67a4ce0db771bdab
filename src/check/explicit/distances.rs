//! Computes, for each configuration, the fewest and the most steps or moves to a legitimate one.

use crate::check::space::components::Components;
use crate::check::space::{Cursor, Index};
use crate::error::{Error, Result};

/// Stands for an infinite distance.
pub const NEVER: u32 = u32::MAX;

/// The unit in which the length of an execution is measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Steps,
    Moves,
}

impl Unit {
    pub fn cost(self, movers: usize) -> u32 {
        if self == Self::Steps { 1 } else { movers as u32 }
    }
}

fn initial_distances(cursor: &Cursor, phase: &'static str, components: &Components) -> Vec<u32> {
    cursor.progress.begin(phase, components.ranks().len() as u64);
    cursor
        .space
        .indexes()
        .map(|index| if cursor.space.is_legitimate(index) { 0 } else { NEVER })
        .collect()
}

/// Returns the fewest steps from each configuration. `components` must be those of the illegitimate
/// configurations.
pub fn fewest(cursor: &mut Cursor, components: &Components) -> Result<Vec<u32>> {
    let mut fewest = initial_distances(cursor, "finding the shortest executions", components);
    for component in components.iter() {
        cursor.progress.reach(component.start);
        let members = components.members(&component);
        // The sweeps alternate in direction, so that a long path settles in two sweeps whichever
        // way it runs.
        for sweep in 0.. {
            let mut changed = false;
            for place in 0..members.len() {
                let index = members[if sweep % 2 == 0 { place } else { members.len() - 1 - place }];
                if fewest[index as usize] > 1 {
                    let nearest = cursor
                        .successors(index)?
                        .iter()
                        .map(|&target| fewest[target as usize])
                        .min();
                    let steps = nearest.unwrap_or(NEVER).saturating_add(1);
                    changed |= std::mem::replace(&mut fewest[index as usize], steps) != steps;
                }
            }
            if !changed || members.len() == 1 {
                break;
            }
        }
    }
    Ok(fewest)
}

/// Returns the length of the longest execution from each configuration. It is `NEVER` where a loop
/// or a deadlock can be reached.
pub fn most(cursor: &mut Cursor, components: &Components, unit: Unit) -> Result<Vec<u32>> {
    let mut most = initial_distances(cursor, "finding the longest executions", components);
    for component in components.iter().filter(|component| component.len() == 1) {
        cursor.progress.reach(component.start);
        let index = components.members(&component)[0];
        // A self-loop reads the configuration's own value, which is still `NEVER`. That is the
        // right result.
        let total = |target: Index, cost: u32| {
            Some(most[target as usize])
                .filter(|&rest| rest != NEVER)
                .map_or(u64::MAX, |rest| u64::from(rest) + u64::from(cost))
        };
        let mut longest = None;
        match unit {
            Unit::Steps => {
                longest = cursor.successors(index)?.iter().map(|&target| total(target, 1)).max()
            }
            Unit::Moves => cursor.for_each_step(index, |target, step| {
                longest = longest.max(Some(total(target, unit.cost(step.picks.len()))));
            })?,
        }
        most[index as usize] = match longest {
            None | Some(u64::MAX) => NEVER,
            Some(length) if length < NEVER.into() => length as u32,
            Some(_) => {
                return Err(Error::limit("an execution passes the limit of 2^32 moves")
                    .help("leave out worst_moves with --only"));
            }
        };
    }
    Ok(most)
}

/// Returns the first configuration with the highest value, and that value.
pub fn highest<T: PartialOrd + Copy>(values: impl Iterator<Item = T>) -> Option<(Index, T)> {
    (0..).zip(values).reduce(|best, next| if next.1 > best.1 { next } else { best })
}
