//! Results that are worked out when they are first needed.

use std::cell::OnceCell;

use crate::error::Result;

/// An error is not kept, so a later query tries again.
pub fn once<T>(cell: &OnceCell<T>, compute: impl FnOnce() -> Result<T>) -> Result<&T> {
    match cell.get() {
        Some(known) => Ok(known),
        None => compute().map(|value| cell.get_or_init(|| value)),
    }
}
