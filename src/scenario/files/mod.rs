//! The one place that reads and writes users' files.

mod calls;
mod draft;
pub mod encoding;
mod in_place;
pub mod reading;
pub mod unpack;
pub mod writing;
#[cfg(all(test, unix))]
mod writing_tests;
