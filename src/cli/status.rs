//! The exit statuses other than success.

/// A property named by `--require` or `--bound` does not hold.
pub const REQUIREMENT_FAILS: u8 = 1;
/// The input is wrong, or a limit was reached.
pub const BAD_INPUT: u8 = 2;
