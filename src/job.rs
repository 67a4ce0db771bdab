//! Slow work on a thread of its own, which its owner can watch and cancel.
//!
//! The explorer polls its jobs between frames. The checker waits for the job that runs its
//! diagrams, which need a deeper stack than the calling thread has.

use std::collections::VecDeque;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::progress::Progress;

/// How often a job is asked for its result, and its progress is drawn.
const POLL_INTERVAL: Duration = Duration::from_millis(20);
/// How long `poll` waits for a new job. Most jobs end sooner, so the screen never shows them.
const FIRST_WAIT: Duration = Duration::from_millis(3);
/// How long `wait` goes on after a timeout. Work that was only listing a witness when the time
/// ran out still has a verdict to deliver.
const WITNESS_GRACE: Duration = Duration::from_millis(300);

type Work<T> = Box<dyn FnOnce(&Arc<Progress>, &dyn Fn(T)) -> Result<()> + Send>;

/// Dropping a job cancels its work.
pub struct Job<T> {
    pub progress: Arc<Progress>,
    pub started: Instant,
    /// When to poll next.
    pub due: Instant,
    results: Arc<Mutex<VecDeque<Result<T>>>>,
    /// Receives one signal for each result. The results do not travel through a channel, because
    /// the compiler would then make a copy of the channel's code for every type of result.
    signals: Receiver<()>,
}

impl<T> Drop for Job<T> {
    fn drop(&mut self) {
        self.progress.cancel();
    }
}

/// Not generic, so that the code for starting a thread is compiled once.
fn start_thread(stack_bytes: Option<usize>, run: Box<dyn FnOnce() + Send>) -> Result<()> {
    let builder = std::thread::Builder::new();
    let builder = match stack_bytes {
        Some(bytes) => builder.stack_size(bytes),
        None => builder,
    };
    builder.spawn(run).map(drop).map_err(|cause| {
        Error::limit(format!("cannot start a thread: {cause}"))
            .help("raise the shell's limits on memory and processes, which `ulimit -a` shows")
    })
}

impl<T: Send + 'static> Job<T> {
    /// Starts work that has one result.
    pub fn spawn(work: impl FnOnce(&Progress) -> Result<T> + Send + 'static) -> Self {
        Self::stream(None, move |progress, send| work(progress).map(send))
    }

    /// Starts work that sends any number of results. If it ends in an error, that is the last result.
    pub fn stream(
        stack_bytes: Option<usize>,
        work: impl FnOnce(&Arc<Progress>, &dyn Fn(T)) -> Result<()> + Send + 'static,
    ) -> Self {
        Self::start(stack_bytes, Box::new(work))
    }

    /// Takes the work in a box, so that this is compiled once for each type of result.
    fn start(stack_bytes: Option<usize>, work: Work<T>) -> Self {
        let (signal, signals) = mpsc::channel();
        let now = Instant::now();
        let job = Self {
            progress: Arc::default(),
            started: now,
            due: now,
            results: Arc::default(),
            signals,
        };
        let run = {
            let progress = Arc::clone(&job.progress);
            let results = Arc::clone(&job.results);
            let signal = signal.clone();
            move || {
                let send = |result| Self::deliver(&results, &signal, Ok(result));
                if let Err(error) = work(&progress, &send) {
                    Self::deliver(&results, &signal, Err(error));
                }
            }
        };
        if let Err(error) = start_thread(stack_bytes, Box::new(run)) {
            Self::deliver(&job.results, &signal, Err(error));
        }
        job
    }

    fn deliver(results: &Mutex<VecDeque<Result<T>>>, signal: &Sender<()>, result: Result<T>) {
        results.lock().unwrap_or_else(PoisonError::into_inner).push_back(result);
        // Nobody listens once the job has been dropped.
        _ = signal.send(());
    }

    /// Returns the next result if it comes within `time`.
    fn receive(&self, time: Duration) -> Option<Result<T>> {
        match self.signals.recv_timeout(time) {
            Ok(()) => self.results.lock().unwrap_or_else(PoisonError::into_inner).pop_front(),
            Err(RecvTimeoutError::Timeout) => None,
            Err(RecvTimeoutError::Disconnected) => {
                Some(Err(Error::bug("a computation ended without its result")))
            }
        }
    }

    /// Cancels the work, and waits until it has dropped what it was given.
    pub fn stop(self) {
        self.progress.cancel();
        _ = self.signals.recv();
    }

    /// Returns the result if it has come.
    pub fn poll(&mut self, now: Instant) -> Option<Result<T>> {
        self.poll_until(FIRST_WAIT, now)
    }

    /// Like `poll`, but waits until the job is `age` old.
    pub fn poll_until(&mut self, age: Duration, now: Instant) -> Option<Result<T>> {
        self.due = now + POLL_INTERVAL;
        self.receive(age.saturating_sub(self.started.elapsed()))
    }

    /// Waits for the next result, and meanwhile copies the job's progress into `outer`.
    /// Fails if `outer` is cancelled or runs out of time first.
    pub fn wait(&self, outer: &Progress) -> Result<T> {
        loop {
            if let Some(result) = self.receive(POLL_INTERVAL) {
                return result;
            }
            outer.mirror(&self.progress);
            match outer.proceed() {
                Ok(()) => {}
                Err(timeout) if timeout.is_limit() => {
                    self.progress.expire(timeout.clone());
                    return self.receive(WITNESS_GRACE).unwrap_or(Err(timeout));
                }
                Err(cancelled) => return Err(cancelled),
            }
        }
    }
}

/// Frees a value on another thread. Freeing a long history takes as long as several frames.
pub fn drop_in_background(value: impl Send + 'static) {
    // If no thread can be started, the value is freed here with the closure.
    _ = start_thread(None, Box::new(move || drop(value)));
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::{ErrorKind, Stop};

    /// Runs until it is told to stop.
    fn endless() -> Job<()> {
        Job::spawn(|progress| {
            loop {
                progress.proceed()?;
                std::thread::yield_now();
            }
        })
    }

    #[test]
    fn results_come_in_order_and_an_error_comes_last() {
        let job = Job::stream(None, |_, send| {
            (1..=3).for_each(send);
            Err(Error::new("the end"))
        });
        let outer = Progress::default();
        assert_eq!([(); 3].map(|()| job.wait(&outer).unwrap()), [1, 2, 3]);
        assert_eq!(job.wait(&outer).unwrap_err().headline(), "the end");
    }

    #[test]
    fn waiting_ends_with_the_reason_of_the_outer_work() {
        let outer = Progress::default();
        outer.expire(Error::stopped(Stop::Timeout, "the time ran out"));
        assert_eq!(endless().wait(&outer).unwrap_err().stop(), Some(Stop::Timeout));
        outer.cancel();
        assert_eq!(endless().wait(&outer).unwrap_err().kind(), ErrorKind::Cancelled);
    }

    #[test]
    fn work_that_ends_without_a_result_is_reported_as_a_bug() {
        let job = Job::<()>::stream(None, |_, _| Ok(()));
        assert_eq!(job.wait(&Progress::default()).unwrap_err().kind(), ErrorKind::Bug);
    }
}
