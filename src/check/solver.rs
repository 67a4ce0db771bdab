//! What an engine must decide. `verdicts.rs` and `figures.rs` make findings of that, so that both
//! engines share one definition of each field and one wording.

use num_bigint::BigUint;

use super::numeric::equations::Scheduler;
use super::report::{Curve, Expectation};
use super::witness::Witness;
use crate::error::{Error, Result};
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

/// Which executions count against an algorithm.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Goal {
    /// Those that are never legitimate.
    Reach,
    /// Those that are illegitimate again and again.
    Stay,
}

/// Which executions a verdict is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Executions {
    Fair(Fairness),
    Bounded(u8),
}

impl Executions {
    /// What each of them is at least.
    pub fn fairness(self) -> Fairness {
        match self {
            Self::Fair(fairness) => fairness,
            Self::Bounded(_) => Fairness::WeaklyFair,
        }
    }
}

/// How many configurations cannot converge.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Lost {
    Exactly(BigUint),
    /// At least one.
    Uncounted,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClosureFault {
    NoneLegitimate,
    Leaks,
    /// Not even the randomized daemon is sure to serve this node.
    NeverServes(Node),
}

/// Something that is known to exist. All but the first begin at a start, where the scope has any.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Example {
    Deadlock,
    WayToDeadlock,
    CannotConverge,
    ClosureFault,
    /// A step that does not lower the potential.
    Rise,
}

pub enum Loop {
    /// `relapses` if it passes through a legitimate configuration.
    Found { witness: Box<Witness>, relapses: bool },
    /// It exists, but was not asked for, or this limit stood in the way.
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

pub enum Expected {
    Finite(Expectation),
    /// With a loop that no coin leaves, if every configuration can converge.
    Infinite(Option<Box<Witness>>),
}

/// Witnesses have no caption yet.
pub trait Solver {
    fn count(&self, counted: Counted) -> Result<BigUint>;
    /// Does not wait for a hard count once one such configuration is known.
    fn lost_so_far(&self) -> Result<Lost> {
        self.count(Counted::CannotConverge).map(Lost::Exactly)
    }
    /// Has what is left of this query given up soon, by an engine whose time cannot be foreseen.
    fn limit_patience(&self) {}

    fn closure_fault(&self) -> Result<Option<ClosureFault>>;
    /// The size of the largest legitimate set that no step leaves.
    fn closed_subset(&self) -> Result<BigUint>;
    fn failure(&self, goal: Goal, among: Executions) -> Result<Option<Failure>>;
    /// Closure must hold.
    fn starvation(&self, among: Executions) -> Result<Option<(Node, Loop)>>;
    fn potential_decreases(&self) -> Result<bool>;
    fn example(&self, example: Example) -> Result<Witness>;
    /// Of a length that is finite, with an execution if witnesses are wanted.
    fn length(&self, length: Length) -> Result<(u32, Option<Witness>)>;
    fn expected(&self, scheduler: Scheduler) -> Result<Expected>;
    fn curve(&self) -> Result<Curve>;
}
