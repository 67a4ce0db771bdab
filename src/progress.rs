//! Lets long work tell another thread how far it has come, and lets that thread stop the work.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use crate::error::{Error, ErrorKind, Result};
use crate::parallel::{self, IsRunningAfter};
use crate::text::grouped;

#[derive(Debug, Default)]
pub struct Progress {
    /// The part of the work that is under way, such as one value of a sweep.
    part: Mutex<String>,
    phase: Mutex<&'static str>,
    done: AtomicU64,
    total: AtomicU64,
    /// Whether `interruption` holds an error. Hot loops read this, so it takes no lock.
    is_interrupted: AtomicBool,
    interruption: Mutex<Option<Error>>,
    /// See `with_child`.
    children: Mutex<Vec<Arc<Self>>>,
}

impl Progress {
    /// Names the part of the work to which the next phases belong, as in `n = 5`.
    pub fn enter(&self, part: impl Into<String>) {
        *self.part.lock().unwrap_or_else(PoisonError::into_inner) = part.into();
        self.begin("", 0);
    }

    /// Returns the part and the phase, as in `n = 5: running`. The text may come from the user.
    pub fn activity(&self) -> String {
        let part = self.part.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let separator = if part.is_empty() || self.phase().is_empty() { "" } else { ": " };
        format!("{part}{separator}{}", self.phase())
    }

    /// Runs a piece of work that has phases and a timeout of its own, which are not shown.
    /// If this progress is cancelled or runs out of time, so does the piece.
    pub fn with_child<T>(&self, work: impl FnOnce(&Self) -> Result<T>) -> Result<T> {
        let children = || self.children.lock().unwrap_or_else(PoisonError::into_inner);
        let child = Arc::<Self>::default();
        children().push(Arc::clone(&child));
        let result = self.proceed().and_then(|()| work(&child));
        children().retain(|other| !Arc::ptr_eq(other, &child));
        result
    }

    /// Starts a phase of `total` units of work. A total of 0 means that the length is not known.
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

    /// Sets the units that are done, in a phase that runs on one thread.
    #[inline]
    pub fn reach(&self, done: usize) {
        self.done.store(done as u64, Relaxed);
    }

    /// Fails once the work has been cancelled or has run out of time.
    #[inline]
    pub fn proceed(&self) -> Result<()> {
        if self.is_cancelled() { self.interruption() } else { Ok(()) }
    }

    #[cold]
    fn interruption(&self) -> Result<()> {
        self.interruption.lock().unwrap_or_else(PoisonError::into_inner).clone().map_or(Ok(()), Err)
    }

    /// Runs `work`. Once `time` has passed, `proceed` fails with the error that `timeout` returns,
    /// until `work` ends.
    pub fn within<T>(
        &self,
        time: Option<Duration>,
        timeout: &(dyn Fn() -> Error + Sync),
        work: impl FnOnce() -> T,
    ) -> T {
        let Some(time) = time else { return work() };
        let watch = |is_running_after: IsRunningAfter| {
            if is_running_after(time) {
                self.expire(timeout());
            }
        };
        let result = parallel::watched(&watch, work);
        let mut interruption = self.interruption.lock().unwrap_or_else(PoisonError::into_inner);
        if interruption.take_if(|error| error.is_limit()).is_some() {
            self.is_interrupted.store(false, Relaxed);
        }
        result
    }

    /// Copies the phase and the counts of other work.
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

    /// Returns the share of the phase that is done, if its length is known.
    pub fn fraction(&self) -> Option<f64> {
        let total = self.total.load(Relaxed);
        (total > 0).then(|| (self.done() as f64 / total as f64).min(1.0))
    }

    /// Returns the text that follows the phase, such as " (35%)" or " (12,000)". It may be empty.
    pub fn amount(&self) -> String {
        match (self.fraction(), self.done()) {
            (Some(fraction), _) => format!(" ({:.0}%)", fraction * 100.0),
            (None, 0) => String::new(),
            (None, done) => format!(" ({})", grouped(done)),
        }
    }

    /// Makes `proceed` fail with `timeout`, unless the work has been stopped already.
    pub fn expire(&self, timeout: Error) {
        self.interruption
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .get_or_insert(timeout.clone());
        self.is_interrupted.store(true, Relaxed);
        let children = self.children.lock().unwrap_or_else(PoisonError::into_inner);
        children.iter().for_each(|child| child.expire(timeout.clone()));
    }

    pub fn cancel(&self) {
        let cancelled = Error::new("cancelled").of_kind(ErrorKind::Cancelled);
        *self.interruption.lock().unwrap_or_else(PoisonError::into_inner) = Some(cancelled);
        self.is_interrupted.store(true, Relaxed);
        self.children
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .iter()
            .for_each(|child| child.cancel());
    }

    /// Whether the work has been cancelled or has run out of time.
    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.is_interrupted.load(Relaxed)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Stop;

    #[test]
    fn cancelling_reaches_a_running_child_and_starts_no_other() {
        let parent = Progress::default();
        let running = parent.with_child(|child| {
            parent.cancel();
            child.proceed()
        });
        assert_eq!(running.unwrap_err().kind(), ErrorKind::Cancelled);
        assert!(parent.with_child(|_| Ok(())).is_err());
    }

    #[test]
    fn a_timeout_ends_with_its_work() {
        let progress = Progress::default();
        let timeout = || Error::stopped(Stop::Timeout, "too slow");
        progress.within(Some(Duration::ZERO), &timeout, || {
            while progress.proceed().is_ok() {
                std::thread::yield_now();
            }
        });
        assert!(progress.proceed().is_ok());
    }
}
