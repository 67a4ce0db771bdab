//! The explicit engine, which answers queries by going through a `Space` of configurations one by
//! one.

mod activity;
mod analysis;
mod answers;
mod bounded;
mod changes;
mod closure;
mod condensation;
mod distances;
mod expectations;
mod fair;
mod graph;
mod guide;
mod hints;
mod longest;
mod on_a_space;
mod path;
mod potential;
mod realize;
mod rounds;
mod scans;
mod service;
mod shortest_loop;
mod solver;
mod spaces;
mod strategy;

pub use answers::{answer, answer_on_orbits};
pub use condensation::{Group, GroupKind};
pub use graph::{Vertex, state_graph};
pub use guide::Table;
pub use hints::{hint, strategy_nearby};
pub use shortest_loop::shortest_loop;
