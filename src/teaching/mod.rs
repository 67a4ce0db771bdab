//! What a teacher asks: whether an exercise works, and what the students have found.

mod exercise;
mod grade;

pub use exercise::ExerciseCheck;
pub use grade::{Grade, Grader};
