//! What is known about the executions that start in one configuration.

use crate::schedule::Fairness;

/// Whether the executions from a configuration reach a legitimate one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convergence {
    /// Every execution converges.
    Certain,
    /// Some executions converge, and some do not.
    Possible,
    /// No execution converges.
    Impossible,
}

/// The fairest loop that an execution can enter before it is legitimate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LoopAhead {
    None,
    Fairest(Fairness),
    /// A loop can be reached, but the search for fair loops ran out of its budget.
    OfUnknownFairness,
}

/// The steps until a legitimate configuration. `None` stands for infinitely many.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Distances {
    pub fewest: Option<u32>,
    pub most: Option<u32>,
    pub expected: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Outlook {
    pub convergence: Convergence,
    pub loop_ahead: LoopAhead,
    /// Only the explicit engine computes distances.
    pub distances: Option<Distances>,
}

impl Outlook {
    pub fn has_loop_ahead(&self) -> bool {
        self.loop_ahead != LoopAhead::None
    }

    /// Like `prospect`, for a narrow panel.
    pub fn brief_prospect(&self) -> String {
        match (self.convergence, self.loop_ahead) {
            (Convergence::Certain, _) => "must converge".to_owned(),
            (Convergence::Impossible, LoopAhead::None) => "must deadlock".to_owned(),
            (Convergence::Impossible, LoopAhead::OfUnknownFairness) => "cannot converge".to_owned(),
            (Convergence::Impossible, LoopAhead::Fairest(it)) => {
                format!("cannot converge ({} loop)", it.words())
            }
            (Convergence::Possible, LoopAhead::None) => "can deadlock".to_owned(),
            (Convergence::Possible, LoopAhead::OfUnknownFairness) => "can loop".to_owned(),
            (Convergence::Possible, LoopAhead::Fairest(it)) => format!("can loop ({})", it.words()),
        }
    }

    /// Says in a few words what can still happen, as in `a strongly fair loop is possible`.
    pub fn prospect(&self) -> String {
        let what = match self.loop_ahead {
            LoopAhead::None => "a deadlock",
            LoopAhead::OfUnknownFairness => "a loop",
            LoopAhead::Fairest(Fairness::Unfair) => "an unfair loop",
            LoopAhead::Fairest(Fairness::WeaklyFair) => "a weakly fair loop",
            LoopAhead::Fairest(Fairness::StronglyFair) => "a strongly fair loop",
        };
        match self.convergence {
            Convergence::Certain => "it must converge".to_owned(),
            Convergence::Possible => format!("{what} is possible"),
            Convergence::Impossible => format!("cannot converge; {what} lies ahead"),
        }
    }
}
