//! The thresholds at which an engine changes its method. They never change a verdict or a figure.
//!
//! Tests lower them, so that small instances use the methods that are meant for large ones.

use super::space::Thresholds;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Tuning {
    /// A step relation is kept as a conjunction of clusters with about this many diagram nodes.
    pub cluster_nodes: usize,
    /// The symmetry of counters is used only if it saves this many copies of a set for each copy
    /// that it has to rebuild.
    pub copies_saved: i64,
    /// The random configurations from which the symbolic engine runs the algorithm to find a loop.
    pub random_starts: u64,
    /// Up to this many transitions, a space is never reduced to its orbits.
    pub unreduced_transitions: u64,
    /// How many transitions of a whole space take as long as one transition between orbits: if each is
    /// followed a few times, and if it is followed many times.
    pub orbit_costs: [u32; 2],
    /// The thresholds of the explicit engine and the numeric solvers.
    pub explicit: Thresholds,
}

impl Tuning {
    pub const DEFAULT: Self = Self {
        cluster_nodes: 100_000,
        copies_saved: 4,
        random_starts: 5,
        unreduced_transitions: 1_000_000,
        orbit_costs: [30, 5],
        explicit: Thresholds::DEFAULT,
    };

    #[cfg(test)]
    pub const SMALL: Self = Self {
        cluster_nodes: 40,
        copies_saved: 1,
        random_starts: 1,
        unreduced_transitions: 0,
        orbit_costs: [0; 2],
        explicit: Thresholds::SMALL,
    };
}
