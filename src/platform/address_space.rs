//! Keeps the process within the shell's `ulimit -v` and `ulimit -d`, which clusters often set.
//!
//! Those limits count the memory that is reserved, not the memory that is used. Past them an
//! allocation aborts the process, so the checker plans with less memory from the start.

use std::sync::LazyLock;

/// What is set aside for the program itself and for the stacks of its ordinary threads.
const FIXED_BYTES: u64 = 128 << 20;
const DEEP_STACK_BYTES: u64 = 256 << 20;
const MIN_DATA_BYTES: u64 = 16 << 20;

/// Returns the bytes that the process may reserve, or `None` if there is no limit.
pub fn limit() -> Option<u64> {
    static LIMIT: LazyLock<Option<u64>> = LazyLock::new(read_limit);
    *LIMIT
}

#[cfg(any(target_os = "linux", target_os = "macos", target_os = "freebsd"))]
fn read_limit() -> Option<u64> {
    use rustix::process::{Resource, getrlimit};
    [Resource::As, Resource::Data].into_iter().filter_map(|kind| getrlimit(kind).current).min()
}

#[cfg(not(any(target_os = "linux", target_os = "macos", target_os = "freebsd")))]
fn read_limit() -> Option<u64> {
    None
}

/// Returns the size of the stack for a thread that recurses deeply.
pub fn for_deep_stack() -> usize {
    deep_stack_within(limit().unwrap_or(u64::MAX)) as usize
}

/// Returns the most memory that a check may plan with.
pub fn for_data() -> u64 {
    limit().map_or(u64::MAX, data_within)
}

fn deep_stack_within(limit: u64) -> u64 {
    DEEP_STACK_BYTES.min(limit / 16)
}

/// Leaves a quarter unplanned, because a growing table reserves more than it uses.
fn data_within(limit: u64) -> u64 {
    (limit.saturating_sub(FIXED_BYTES + deep_stack_within(limit)) / 4 * 3).max(MIN_DATA_BYTES)
}

/// Under a limit, makes all threads share one heap. Otherwise glibc reserves 64 MB for each thread,
/// which on a machine with many cores uses up the limit before any work is done.
pub fn share_one_heap_if_limited() {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    if limit().is_some() {
        // SAFETY: `mallopt` takes two integers, and any thread may call it at any time.
        unsafe { libc::mallopt(libc::M_ARENA_MAX, 1) };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_stack_and_the_data_fit_the_limit_together() {
        for limit in [200 << 20, 1 << 30, 2 << 30, 64 << 30] {
            assert!(FIXED_BYTES + deep_stack_within(limit) + data_within(limit) < limit, "{limit}");
        }
        assert_eq!(data_within(1 << 30), 624 << 20);
    }
}
