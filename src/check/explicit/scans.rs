//! The results that need only one pass over the configurations: the terminal ones, and closure.

use crate::check::space::{Index, Space};
use crate::error::Result;
use crate::progress::Progress;

#[derive(Clone, Copy, Debug, Default)]
pub struct Terminals {
    pub terminal: u64,
    pub deadlocks: u64,
    pub first_deadlock: Option<Index>,
}

pub fn count_terminals(space: &Space, progress: &Progress) -> Result<Terminals> {
    let pieces =
        space.in_parallel("counting terminal configurations", progress, |cursor, indexes| {
            let mut terminals = Terminals::default();
            for index in indexes {
                let is_terminal = match space.has_fast_path() {
                    true => cursor.successors(index)?.is_empty(),
                    false => cursor.enabled_moves(index)?.enabled.is_empty(),
                };
                terminals.terminal += u64::from(is_terminal);
                if is_terminal && !space.is_legitimate(index) {
                    terminals.deadlocks += 1;
                    terminals.first_deadlock.get_or_insert(index);
                }
            }
            Ok(terminals)
        })?;
    Ok(pieces.into_iter().fold(Terminals::default(), |all, piece| Terminals {
        terminal: all.terminal + piece.terminal,
        deadlocks: all.deadlocks + piece.deadlocks,
        first_deadlock: all.first_deadlock.or(piece.first_deadlock),
    }))
}

/// Returns the first legitimate configuration that has a step to an illegitimate one.
pub fn first_closure_violation(space: &Space, progress: &Progress) -> Result<Option<Index>> {
    let pieces = space.in_parallel("checking closure", progress, |cursor, indexes| {
        for index in indexes.filter(|&index| space.is_legitimate(index)) {
            if cursor.successors(index)?.iter().any(|&target| !space.is_legitimate(target)) {
                return Ok(Some(index));
            }
        }
        Ok(None)
    })?;
    Ok(pieces.into_iter().flatten().next())
}
