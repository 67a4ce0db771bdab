//! The language of guarded actions. Text is parsed into a syntax tree, which the type checker turns
//! into a typed tree.

pub mod advice;
mod lexer;
pub mod lints;
pub mod names;
pub mod observed;
pub mod parser;
pub mod rational;
pub mod reach;
pub mod syntax;
pub mod typed;
mod types;
pub mod typing;
