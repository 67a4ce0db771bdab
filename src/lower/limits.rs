//! The limits on what is lowered, and the errors for passing them.

use crate::error::{Error, Result, Stop};

/// The most items of a collection that is unrolled.
pub const MAX_ITEMS: usize = 1_000;

/// Returns the error for something that cannot be lowered. Most callers then use the plain
/// evaluator; an export has to report the error.
pub fn too_large(what: &str) -> Error {
    Error::limit(format!("this is too large to write out: {what}"))
        .help("use a smaller instance; every loop is written out for every node")
}

/// A local rule updates only its own node, so such an action is left to the plain evaluator.
pub(super) fn writes_a_neighbor() -> Error {
    Error::stopped(
        Stop::Unsupported,
        "an assignment to a neighbor's variable cannot be written out",
    )
    .help("the explorer, runs and `stabex check` take such an algorithm as it is")
}

pub(super) fn require_few(items: usize) -> Result<()> {
    match items <= MAX_ITEMS {
        true => Ok(()),
        false => Err(too_large(&format!("a collection of over {MAX_ITEMS} items"))),
    }
}
