//! What is known about the executions that start in one configuration.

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
    /// Only the explicit engine computes distances.
    pub distances: Option<Distances>,
}
