//! Linux, macOS and the other Unix systems.

mod decoder;
pub mod files;
pub mod signals;
pub mod terminal;
