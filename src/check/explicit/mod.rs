//! The engine that enumerates configurations.

mod analysis;
mod answers;
mod bounded;
mod census;
mod closure;
pub(super) mod components;
mod distances;
mod fair;
mod graph;
mod guide;
mod hints;
mod longest;
mod path;
mod potential;
mod realize;
mod rounds;
mod service;
mod solver;
pub(super) mod space;

pub use answers::answer;
pub use graph::{Vertex, state_graph};
pub use guide::Table;
pub use hints::hint;
pub use space::estimate_steps;
