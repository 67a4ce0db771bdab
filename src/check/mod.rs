//! The exact checker. A caller asks `Query`s and gets a `Finding` for each, whose `Witness` is an
//! ordinary execution that knows nothing of the engine that found it.

mod bound;
mod dispatch;
mod explicit;
mod figures;
mod guide;
mod limits;
mod memo;
mod numeric;
mod part;
mod query;
mod report;
mod solver;
mod symbolic;
#[cfg(test)]
mod tests;
mod verdicts;
mod witness;

pub use bound::{Bound, Fit};
pub use dispatch::{Plan, check};
pub use explicit::{Vertex, state_graph};
pub use guide::{Aim, Fate, Guide, Hint, Outlook, hint};
pub use limits::Limits;
pub use query::{Query, Verdict};
pub use report::{Answer, Engine, Finding, Options, Report, Scope, decimal};
pub use witness::Witness;
