//! Work on several threads that adds little to the time of a build.
//!
//! The compiler makes a copy of a parallel iterator, or of the code that starts a thread, for each
//! closure that is passed to it. Here all callers share one copy of each.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use rayon::ThreadPool;
use rayon::prelude::*;

/// Returns `work(0)` to `work(count - 1)` in this order, whichever threads have computed them.
pub fn map<T: Send>(count: usize, work: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let mut slots = Vec::new();
    slots.resize_with(count, || Mutex::new(None));
    for_each(count, &|number| {
        let result = work(number);
        *slots[number].lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
    });
    let mut results = Vec::with_capacity(count);
    for slot in &mut slots {
        results.extend(slot.get_mut().unwrap_or_else(PoisonError::into_inner).take());
    }
    results
}

#[inline(never)]
pub fn for_each(count: usize, work: &(dyn Fn(usize) + Sync)) {
    // One piece may take far longer than the others, so none is tied to its neighbors.
    (0..count).into_par_iter().with_max_len(1 + count / 1024).for_each(work);
}

/// Runs `work` in `pool`, so that what it does in parallel takes the threads of that pool.
pub fn in_pool<T: Send>(pool: &ThreadPool, work: impl FnOnce() -> T + Send) -> T {
    #[inline(never)]
    fn install(pool: &ThreadPool, work: &mut (dyn FnMut() + Send)) {
        pool.install(work);
    }
    let (mut work, mut result) = (Some(work), None);
    install(pool, &mut || result = work.take().map(|work| work()));
    result.expect("the pool has run the work once")
}

/// Waits for at most the given time, and returns whether the watched work is still running.
pub type IsRunningAfter<'a> = &'a dyn Fn(Duration) -> bool;

/// Runs `work` on this thread, and `watch` on another thread meanwhile.
pub fn watched<T>(watch: &(dyn Fn(IsRunningAfter) + Sync), work: impl FnOnce() -> T) -> T {
    #[inline(never)]
    fn run(watch: &(dyn Fn(IsRunningAfter) + Sync), work: &mut dyn FnMut()) {
        let (finished, on_finish) = channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                watch(&|time| on_finish.recv_timeout(time) == Err(RecvTimeoutError::Timeout))
            });
            let _finished = finished;
            work();
        });
    }
    let (mut work, mut result) = (Some(work), None);
    run(watch, &mut || result = work.take().map(|work| work()));
    result.expect("the work has run once")
}

#[cfg(test)]
mod tests {
    #[test]
    fn results_keep_their_order_on_any_number_of_threads() {
        for threads in [1, 3] {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            let (squares, threads_seen) = super::in_pool(&pool, || {
                (super::map(5_000, |number| number * number), rayon::current_num_threads())
            });
            assert!(squares.into_iter().eq((0..5_000).map(|number| number * number)));
            assert_eq!(threads_seen, threads);
        }
    }
}
