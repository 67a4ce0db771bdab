//! Slow work on a thread of its own, which the user can watch and cancel.

use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::progress::Progress;

/// How often a job is asked for its result, and its progress drawn.
const POLL_INTERVAL: Duration = Duration::from_millis(20);
/// Most jobs end this soon, and then the screen never shows them.
const PATIENCE: Duration = Duration::from_millis(3);

pub struct Job<T> {
    pub progress: Arc<Progress>,
    pub started: Instant,
    /// When to poll next.
    pub due: Instant,
    result: Receiver<Result<T>>,
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

impl<T: Send + 'static> Job<T> {
    pub fn spawn(work: impl FnOnce(&Progress) -> Result<T> + Send + 'static) -> Self {
        let (sender, result) = mpsc::channel();
        let progress = Arc::<Progress>::default();
        let shared = Arc::clone(&progress);
        std::thread::spawn(move || sender.send(work(&shared)).is_ok());
        Self { progress, started: Instant::now(), due: Instant::now(), result }
    }

    /// Cancels the work, and waits until it has let go of what it was given.
    pub fn stop(self) {
        self.progress.cancel();
        _ = self.result.recv();
    }

    /// The result, if it has come.
    pub fn poll(&mut self, now: Instant) -> Option<Result<T>> {
        self.poll_until(PATIENCE, now)
    }

    /// Like `poll`, but waits until the job is of this age.
    pub fn poll_until(&mut self, age: Duration, now: Instant) -> Option<Result<T>> {
        self.due = now + POLL_INTERVAL;
        match self.result.recv_timeout(age.saturating_sub(self.started.elapsed())) {
            Ok(result) => Some(result),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => {
                let error = Error::new("this computation failed inside stabex");
                Some(Err(error.help("nothing was lost; please report it, with the scenario")))
            }
        }
    }
}

/// Freeing a long history takes several frames' time.
pub fn drop_in_background(value: impl Send + 'static) {
    std::thread::spawn(move || drop(value));
}
