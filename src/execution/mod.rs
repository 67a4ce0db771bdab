//! Executions: the state, runs, the history tree, and loops.

mod cycle;
mod cycle_ahead;
mod explanation;
mod forks;
mod history;
mod hostile;
mod lookahead;
mod marks;
mod named;
mod predecessors;
mod rebuild;
mod recorded_loops;
mod recorder;
mod replay;
mod run;
#[cfg(test)]
mod search_tests;
mod stale;
mod starvation;
mod state;
#[cfg(test)]
mod tests;
mod tree;

pub use cycle::Cycle;
pub use explanation::FailingParts;
pub use history::History;
pub use hostile::Hostile;
pub use lookahead::{Alternative, Destination, Lookahead};
pub use named::{NamedChange, NamedDraw, NamedEdit, NamedEvent, NamedMove, Spelling};
pub use predecessors::{Predecessor, Predecessors};
pub use recorded_loops::{RecordedLoop, RecordedLoops};
pub use recorder::{Edit, Move};
pub use replay::Replay;
pub use run::{Ending, Runner};
pub use stale::{Point, StaleBranch};
pub use state::State;
pub use tree::{Change, EntryId, Event, Mark};
