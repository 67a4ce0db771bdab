//! The sizes at which the work on a space changes its method. They affect time and memory, and
//! never a verdict.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Thresholds {
    /// The most bytes in which a search keeps the steps that it finds. Past that, steps are listed
    /// again whenever they are needed.
    pub stored_step_bytes: usize,
    /// The most combinations of starting values that are tested one by one for `assume` or `--faults`. Past
    /// that, a diagram lists those that qualify.
    pub scanned_starts: u64,
    /// The most successors that wait on the stack of the search for components. Past that, a
    /// configuration queues only a few successors, and lists the others again later.
    pub pending_successors: usize,
    /// A component with at least this many members is worth a thread of its own.
    pub large_component: usize,
    /// The number of the last layer of components, which also takes all that would lie above it.
    pub last_layer: u8,
    /// The most steps inside the legitimate set that the check for starvation keeps. Past that, it
    /// lists them again for each node.
    pub kept_legitimate_steps: usize,
    /// Roughly how many configurations are solved for in parallel, which bounds the memory for that.
    pub members_at_once: usize,
    /// The most terms of equations that are kept between sweeps. The other equations are generated
    /// again in each sweep.
    pub kept_terms: usize,
    /// Roughly how many steps go into one block of equations.
    pub steps_in_block: u32,
    /// How many blocks of equations are generated at a time.
    pub blocks_at_once: usize,
}

impl Thresholds {
    pub const DEFAULT: Self = Self {
        stored_step_bytes: 512 << 20,
        scanned_starts: 1 << 24,
        pending_successors: 1 << 23,
        large_component: 128,
        last_layer: 62,
        kept_legitimate_steps: 1 << 22,
        members_at_once: 1 << 20,
        kept_terms: 1 << 22,
        steps_in_block: 16_384,
        blocks_at_once: 8,
    };

    /// So low that the small instances of the tests fall on both sides of each threshold.
    #[cfg(test)]
    pub const SMALL: Self = Self {
        stored_step_bytes: 2_000,
        scanned_starts: 30,
        pending_successors: 8,
        large_component: 3,
        last_layer: 4,
        kept_legitimate_steps: 24,
        members_at_once: 12,
        kept_terms: 64,
        steps_in_block: 16,
        blocks_at_once: 2,
    };
}
