//! The exact checker. A caller asks `Query`s and gets a `Finding` for each. The `Witness` of a
//! finding is an ordinary execution, which does not depend on the engine that found it.

mod bound;
mod combination;
mod conclusion;
mod defect;
mod dispatch;
mod explicit;
mod figures;
mod folding;
mod guide;
mod hint;
mod limits;
mod memo;
mod names;
mod numeric;
mod outlook;
mod part;
mod query;
mod report;
mod solver;
mod space;
mod symbolic;
#[cfg(test)]
mod tests;
mod tuning;
mod validation;
mod verdicts;
mod witness;

pub use bound::{Bound, Compared, Fit, Side};
pub use conclusion::{conclusion, question};
pub use defect::Presence;
pub use dispatch::{Plan, check};
pub use explicit::{Group, GroupKind, Table, Vertex, shortest_loop, state_graph};
pub use folding::{Row, folded, is_redundant};
pub use guide::{Guide, hint};
pub use hint::{Aim, Hint};
pub use limits::{Limits, bytes};
pub use names::{named_witnesses, unavailable};
pub use outlook::{Convergence, Outlook};
pub use query::{Query, Section, Verdict};
pub use report::{Answer, Engine, Finding, Options, Report, Scope, decimal};
pub use witness::{Defect, Witness};
