//! The threads of long work, its line of progress on a terminal, and its interruption.

use std::num::NonZeroUsize;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use clap::Args;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::output;
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::text::printable;

const QUIET_AT_FIRST: Duration = Duration::from_millis(400);
const REDRAW: Duration = Duration::from_millis(100);
const MAX_THREADS: usize = 1024;

#[derive(Args)]
pub struct Threads {
    /// How many threads to use; results do not depend on it [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
}

impl Threads {
    pub fn start(&self) -> Result<()> {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(self.threads.map_or(0, |n| n.get().min(MAX_THREADS)));
        pool.build_global().map_err(|cause| {
            Error::new(format!("cannot start threads: {cause}")).help("lower --threads")
        })
    }
}

/// Runs `work`, showing its progress on standard error if that is a terminal and it takes a while.
pub fn watched<T>(label: &str, work: impl FnOnce(&Progress) -> T) -> T {
    watched_printing(label, |progress, _| work(progress))
}

/// Like `watched`, for work that prints lines while it runs. It gets a function that prints them
/// above the line of progress.
pub fn watched_printing<T>(
    label: &str,
    work: impl FnOnce(&Progress, &dyn Fn(Vec<String>)) -> T,
) -> T {
    let progress = &Progress::default();
    let (finished, on_finish) = mpsc::channel::<()>();
    let style = ProgressStyle::with_template("{elapsed:>4} {bar:20} {wide_msg}");
    let bar = &ProgressBar::with_draw_target(Some(1000), ProgressDrawTarget::hidden())
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let is_running = |wait| on_finish.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
            if !is_running(QUIET_AT_FIRST) {
                return;
            }
            bar.set_draw_target(ProgressDrawTarget::stderr());
            loop {
                let amount = progress.amount();
                bar.set_position((progress.fraction().unwrap_or(0.0) * 1000.0) as u64);
                bar.set_message(format!("{}{}{amount}", printable(label), progress.phase()));
                if !is_running(REDRAW) {
                    return bar.finish_and_clear();
                }
            }
        });
        let _finished = finished;
        // If the output fails, the command's last lines fail too and report it.
        work(progress, &|lines| _ = bar.suspend(|| output::lines(lines)))
    })
}
