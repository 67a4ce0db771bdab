//! The settings with which kernels are built.

#[derive(Clone, Copy, Debug)]
pub(super) struct Options {
    /// The fewest nodes for which a group gets kernels of its own.
    pub min_group_size: usize,
    /// The least degree at which a node can count as a hub.
    pub min_hub_degree: usize,
    /// How often the plain evaluator evaluates the guards of hubs before they get kernels.
    pub hub_evaluations_before_lowering: usize,
    /// Whether Cranelift's verifier checks each function before it is compiled, which is slow.
    pub verifies_native_code: bool,
}

impl Options {
    pub const DEFAULT: Self = Self {
        min_group_size: 16,
        min_hub_degree: 32,
        hub_evaluations_before_lowering: 10_000,
        verifies_native_code: false,
    };

    /// Forms groups even on the small networks that tests use.
    #[cfg(test)]
    pub const FOR_TESTS: Self =
        Self { min_group_size: 2, verifies_native_code: true, ..Self::DEFAULT };
}
