//! Looks for a step between illegitimate configurations that does not lower the potential.

use hashbrown::HashMap;

use crate::check::limits::unevaluated_potential;
use crate::check::space::{Cursor, Index, PIECE, Space};
use crate::error::Result;
use crate::model::Value;
use crate::progress::Progress;

/// This many configurations are checked before the potential is evaluated in all of them, because a
/// wrong potential usually fails in one of the first.
const TRIED_FIRST: usize = 64;
/// The most potentials that are kept meanwhile. One configuration can have millions of successors.
const MAX_REMEMBERED: usize = 4_096;

/// Returns the first such step, as its source and its target. `require` is called with the bytes
/// needed for each configuration, and fails if they exceed the limit.
pub fn first_non_decreasing_step(
    space: &Space,
    require: impl Fn(f64) -> Result<()>,
    progress: &Progress,
) -> Result<Option<(Index, Index)>> {
    let parts = space.system().potential();
    let is_open = |index: &Index| !space.is_legitimate(*index);
    let mut cursor = Cursor::new(space, progress);
    let mut known = HashMap::new();
    let mut of = |index| -> Result<Vec<Value>> {
        if let Some(potential) = known.get(&index) {
            return Ok(Vec::clone(potential));
        }
        let potential = space.system().potential_at(&space.configuration(index));
        let potential = potential.map_err(unevaluated_potential)?;
        if known.len() < MAX_REMEMBERED {
            known.insert(index, potential.clone());
        }
        Ok(potential)
    };
    for index in space.indexes().filter(is_open).take(TRIED_FIRST) {
        let own = of(index)?;
        for target in cursor.successors(index)?.iter().copied().filter(is_open) {
            if of(target)? >= own {
                return Ok(Some((index, target)));
            }
        }
    }
    require(size_of::<Value>() as f64 * parts.len() as f64)?;
    let columns = parts.iter().map(|part| space.values_where_illegitimate(part, progress));
    let columns: Vec<Vec<Vec<Value>>> =
        columns.collect::<Result<_>>().map_err(unevaluated_potential)?;
    let at = |index: Index| {
        columns.iter().map(move |pieces| pieces[index as usize / PIECE][index as usize % PIECE])
    };
    let pieces = space.in_parallel(
        "checking that each step lowers the potential",
        progress,
        |cursor, indexes| {
            for index in indexes.filter(is_open) {
                let mut targets = cursor.successors(index)?.iter().copied().filter(is_open);
                if let Some(target) = targets.find(|&target| at(target).ge(at(index))) {
                    return Ok(Some((index, target)));
                }
            }
            Ok(None)
        },
    )?;
    Ok(pieces.into_iter().flatten().next())
}
