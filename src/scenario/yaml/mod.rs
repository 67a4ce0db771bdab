//! YAML as scenarios need it: a tree that keeps each scalar as written, and knows where it stood.

mod blanks;
#[cfg_attr(not(test), expect(dead_code, reason = "no command edits a scenario's text yet"))]
pub mod edit;
pub mod emit;
mod faults;
mod parse;
mod ranges;
#[cfg(test)]
mod tests;
pub mod tree;
