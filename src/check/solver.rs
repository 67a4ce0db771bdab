//! The questions that an engine must answer. `verdicts.rs` and `figures.rs` turn the answers into
//! findings, so both engines share one definition and one wording of each field.

use num_bigint::BigUint;

use super::report::{Curve, Expectation, HoldingTime};
use super::witness::Witness;
use crate::error::{Error, Result};
use crate::model::{Expr, FairTo, System};
use crate::network::Node;
use crate::schedule::Fairness;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Counted {
    Configurations,
    Legitimate,
    Terminal,
    Deadlocks,
    CannotConverge,
}

/// What an execution has to achieve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// It must reach a legitimate configuration.
    Reach,
    /// It must be legitimate from some point on.
    Stay,
}

/// Which executions a verdict is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Executions {
    /// Fair to whatever the algorithm's `fairness` names.
    Fair(Fairness),
    /// Weakly fair to nodes, although the algorithm's `fairness` is another.
    FairToNodes,
    Bounded(u8),
    /// As fair as `Fair`, and such that a daemon can keep to executions of their kind whatever the coins show.
    Forced(Fairness),
}

impl Executions {
    /// Returns the fairness that all of these executions have.
    pub fn fairness(self) -> Fairness {
        match self {
            Self::Fair(fairness) | Self::Forced(fairness) => fairness,
            Self::FairToNodes | Self::Bounded(_) => Fairness::WeaklyFair,
        }
    }

    /// Returns the executions in which every round ends.
    pub fn of_whole_rounds(system: &System) -> Self {
        match system.fair_to() {
            FairTo::Nodes => Self::Fair(Fairness::WeaklyFair),
            FairTo::Actions | FairTo::Choices => Self::FairToNodes,
        }
    }

    /// Returns what their fairness is about.
    pub fn fair_to(self, system: &System) -> FairTo {
        match self {
            Self::Fair(_) | Self::Forced(_) => system.fair_to(),
            Self::FairToNodes | Self::Bounded(_) => FairTo::Nodes,
        }
    }
}

/// How many configurations cannot converge.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum NonConvergent {
    Exactly(BigUint),
    /// There is at least one, but counting them would be slow.
    Uncounted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClosureFault {
    NoneLegitimate,
    /// A step leaves the legitimate set.
    Leaks,
    /// The node may go unserved for ever, even under the randomized daemon.
    NeverServes(Node),
}

/// An execution to show, once it is known to exist. If the scope has starts, every example but
/// `Deadlock` begins at one of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Example {
    Deadlock,
    WayToDeadlock,
    CannotConverge,
    ClosureFault,
    /// A step that does not lower the potential.
    PotentialViolation,
    /// A step from a legitimate configuration.
    LegitimateStep,
}

pub enum Loop {
    /// `relapses` is true if the loop passes through a legitimate configuration.
    Found { witness: Box<Witness>, relapses: bool },
    /// A loop exists, but its steps were not listed. Either nobody wanted them, or this limit was
    /// met.
    Unseen(Option<Error>),
}

pub enum Failure {
    Deadlock,
    Loop(Loop),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Length {
    BestSteps,
    WorstSteps,
    WorstMoves,
    WorstRounds,
}

/// Who picks the steps, where expected steps are computed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Scheduler {
    /// The daemon picks uniformly at random.
    Randomized,
    /// The daemon picks so as to delay convergence, but cannot foresee coins.
    Adversary,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Step,
    Move,
    Round,
}

impl Unit {
    pub fn name(self) -> &'static str {
        match self {
            Self::Step => "step",
            Self::Move => "move",
            Self::Round => "round",
        }
    }
}

#[derive(Clone)]
pub enum Expected {
    Finite(Expectation),
    /// If every configuration can converge, the witness is a loop in which a daemon can stay
    /// whatever the coins show.
    Infinite(Option<Box<Witness>>),
}

/// The witnesses that a solver returns have no caption, and have not been validated.
pub trait Solver {
    fn count(&self, counted: Counted) -> Result<BigUint>;
    /// Counts the configurations that cannot converge. Where counting is slow, it is enough to find
    /// one.
    fn count_non_convergent(&self) -> Result<NonConvergent> {
        self.count(Counted::CannotConverge).map(NonConvergent::Exactly)
    }
    /// Caps the remaining work of this query at `Limits::question`. Only the symbolic engine needs
    /// it, because the work of the explicit engine is known in advance.
    fn cap_remaining_work(&self) {}
    /// Counts the worst rounds at once, where that may be quicker than to rule out a fair loop first. Returns
    /// true if it did, and they are finite.
    fn has_counted_rounds(&self) -> Result<bool> {
        Ok(false)
    }

    fn closure_fault(&self) -> Result<Option<ClosureFault>>;
    /// Returns the size of the largest legitimate set that no step leaves.
    fn closed_subset(&self) -> Result<BigUint>;
    /// Returns a reason why one of these executions misses the goal, if any does.
    fn failure(&self, goal: Goal, among: Executions) -> Result<Option<Failure>>;
    /// Returns a node and a legitimate loop that never serves it, if there is one. Closure must
    /// hold.
    fn starvation(&self, among: Executions) -> Result<Option<(Node, Loop)>>;
    /// Returns whether no node is enabled in any legitimate configuration.
    fn is_silent(&self) -> Result<bool>;
    fn potential_decreases(&self) -> Result<bool>;
    /// Returns a way to a configuration in which a global predicate is false, if there is one.
    fn violation(&self, predicate: &Expr) -> Result<Option<Witness>>;

    fn example(&self, example: Example) -> Result<Witness>;
    /// Returns a length that is known to be finite, and an execution of that length if witnesses
    /// are wanted.
    fn length(&self, length: Length) -> Result<(u32, Option<Witness>)>;
    /// Against an adversary, only steps are counted.
    fn expected(&self, scheduler: Scheduler, unit: Unit) -> Result<Expected>;
    fn holding_time(&self) -> Result<HoldingTime>;
    fn curve(&self) -> Result<Curve>;
}
