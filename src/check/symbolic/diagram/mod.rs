//! Binary decision diagrams (BDDs) that count their work and stop when a budget runs out.
//!
//! The diagrams are OxiDD's, with complemented edges. No code outside this folder names OxiDD.

mod bdd;
mod manager;
mod meter;
mod store;
#[cfg(test)]
mod tests;

pub use bdd::{Bdd, Level, Substitution};
pub use store::Store;
