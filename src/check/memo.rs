//! Results that are worked out when they are first needed.

use std::cell::OnceCell;

use crate::error::Result;

/// Returns the value of `cell`, and computes it on the first call. An error is not stored, so a
/// later call tries again.
pub fn once<T>(cell: &OnceCell<T>, compute: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(known) => Ok(known),
        None => compute().map(|value| cell.get_or_init(|| value)),
    }
}
