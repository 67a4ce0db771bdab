//! The guarded-action language: text, then a syntax tree, then a typed tree.

mod lexer;
pub mod lints;
pub mod names;
pub mod parser;
pub mod rational;
pub mod reach;
pub mod syntax;
pub mod typed;
mod types;
pub mod typing;
