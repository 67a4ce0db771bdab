//! How long work tells another thread how far it is, and is told to stop.

use std::sync::atomic::{AtomicU8, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use crate::error::{Error, ErrorKind, Result};

const RUNNING: u8 = 0;
const OUT_OF_TIME: u8 = 1;
const CANCELLED: u8 = 2;

#[derive(Debug, Default)]
pub struct Progress {
    phase: Mutex<&'static str>,
    done: AtomicU64,
    total: AtomicU64,
    status: AtomicU8,
}

impl Progress {
    /// Starts a phase of `total` units, or of unknown length for 0.
    pub fn begin(&self, phase: &'static str, total: u64) {
        *self.phase.lock().unwrap_or_else(PoisonError::into_inner) = phase;
        self.done.store(0, Relaxed);
        self.total.store(total, Relaxed);
    }

    /// Counts work, and fails once the work has been cancelled.
    pub fn advance(&self, units: u64) -> Result<()> {
        self.done.fetch_add(units, Relaxed);
        self.proceed()
    }

    /// Like `advance`, for a phase that runs on one thread and knows where it is.
    #[inline]
    pub fn reach(&self, done: usize) {
        self.done.store(done as u64, Relaxed);
    }

    #[inline]
    pub fn proceed(&self) -> Result<()> {
        if self.is_cancelled() { Err(self.interruption()) } else { Ok(()) }
    }

    #[cold]
    fn interruption(&self) -> Error {
        match self.status.load(Relaxed) {
            OUT_OF_TIME => Error::limit("the time ran out").help("raise --timeout"),
            _ => Error::new("cancelled").of_kind(ErrorKind::Cancelled),
        }
    }

    /// Runs `work`, for which `proceed` fails with a limit once the time is up.
    pub fn within<T>(&self, time: Option<Duration>, work: impl FnOnce() -> T) -> T {
        let Some(time) = time else { return work() };
        let (finished, on_finish) = channel::<()>();
        std::thread::scope(|scope| {
            scope.spawn(move || {
                if on_finish.recv_timeout(time) == Err(RecvTimeoutError::Timeout) {
                    self.expire();
                }
            });
            let _finished = finished;
            work()
        })
    }

    /// Shows how far some other work is.
    pub fn mirror(&self, other: &Self) {
        self.begin(other.phase(), other.total.load(Relaxed));
        self.done.store(other.done(), Relaxed);
    }

    pub fn phase(&self) -> &'static str {
        *self.phase.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn done(&self) -> u64 {
        self.done.load(Relaxed)
    }

    /// How much of the phase is done, if its length is known.
    pub fn fraction(&self) -> Option<f64> {
        let total = self.total.load(Relaxed);
        (total > 0).then(|| (self.done() as f64 / total as f64).min(1.0))
    }

    /// Has `proceed` fail with a limit, as the time is up.
    pub fn expire(&self) {
        self.status.fetch_max(OUT_OF_TIME, Relaxed);
    }

    pub fn cancel(&self) {
        self.status.store(CANCELLED, Relaxed);
    }

    pub fn resume(&self) {
        self.status.store(RUNNING, Relaxed);
    }

    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.status.load(Relaxed) != RUNNING
    }
}
