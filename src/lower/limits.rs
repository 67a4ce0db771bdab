//! The limit on the size of what is lowered, and the error for passing it.

use crate::error::{Error, Result};

/// The most items of a collection that is unrolled.
pub const MAX_ITEMS: usize = 1_000;

/// Returns the error for something that cannot be lowered. Most callers then use the plain
/// evaluator; an export has to report the error.
pub fn too_large(what: &str) -> Error {
    Error::limit(format!("this is too large to write out: {what}"))
        .help("use a smaller instance; every loop is written out for every node")
}

pub(super) fn require_few(items: usize) -> Result<()> {
    match items <= MAX_ITEMS {
        true => Ok(()),
        false => Err(too_large(&format!("a collection of over {MAX_ITEMS} items"))),
    }
}
