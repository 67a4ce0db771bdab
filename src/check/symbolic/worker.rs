//! Runs diagrams on a thread of their own. They recurse deeply, and one operation cannot be
//! interrupted, so whoever waits must be able to walk away.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::time::{Duration, Instant};

use crate::error::{Error, Result};
use crate::progress::Progress;

/// Only what is used takes memory.
const STACK_BYTES: usize = 256 << 20;
const POLL: Duration = Duration::from_millis(20);
/// How long an answer is still waited for once the time is up.
const LAST_WORD: Duration = Duration::from_millis(300);

pub struct Worker<T> {
    results: Receiver<Result<T>>,
    progress: Arc<Progress>,
}

impl<T: Send + 'static> Worker<T> {
    /// `work` sends its results, and an error if it ends in one.
    pub fn spawn(
        progress: Arc<Progress>,
        work: impl FnOnce(&dyn Fn(T)) -> Result<()> + Send + 'static,
    ) -> Result<Self> {
        let (sender, results): (Sender<_>, _) = channel();
        let run = move || {
            if let Err(error) = work(&|result| _ = sender.send(Ok(result))) {
                let _ = sender.send(Err(error));
            }
        };
        let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn(run);
        thread.map(|_| Self { results, progress }).map_err(|cause| {
            Error::limit(format!("cannot start a thread for the diagrams: {cause}"))
                .help("raise the limits of the shell")
        })
    }

    /// Shows the work's progress in `outer`. Stops it if that is cancelled, or at the deadline.
    pub fn next(&self, outer: &Progress, deadline: Option<(Instant, Error)>) -> Result<T> {
        loop {
            match self.results.recv_timeout(POLL) {
                Ok(result) => return result,
                Err(RecvTimeoutError::Disconnected) => {
                    return Err(Error::new("the symbolic engine has crashed"));
                }
                Err(RecvTimeoutError::Timeout) => outer.mirror(&self.progress),
            }
            let late = deadline.as_ref().filter(|(time, _)| Instant::now() > *time);
            if let Some(error) = outer.proceed().err().or(late.map(|(_, error)| error.clone())) {
                return self.stop(error, outer);
            }
        }
    }

    /// Once `outer` has run out of time, work that is only writing out a witness still has a verdict to give.
    fn stop(&self, error: Error, outer: &Progress) -> Result<T> {
        if outer.proceed().is_err_and(|it| it.is_limit()) {
            self.progress.expire();
            if let Ok(result) = self.results.recv_timeout(LAST_WORD) {
                return result;
            }
        }
        self.progress.cancel();
        Err(error)
    }
}
