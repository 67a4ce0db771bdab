//! YAML as scenarios need it: a tree that keeps each scalar as written, and knows where it stood.

mod blanks;
pub mod edit;
pub mod emit;
mod faults;
mod parse;
mod ranges;
#[cfg(test)]
mod tests;
pub mod tree;
