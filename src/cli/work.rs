//! Shows the progress of long work on a terminal.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::output;
use crate::error::Result;
use crate::progress::Progress;
use crate::text::printable;

const QUIET_AT_FIRST: Duration = Duration::from_millis(400);
const REDRAW: Duration = Duration::from_millis(100);

/// Runs `work`, showing its progress on standard error if that is a terminal and it takes a while.
pub fn watched<T>(work: impl FnOnce(&Progress) -> T) -> T {
    watched_printing(|progress, _| work(progress))
}

/// Like `watched`, for work that prints lines while it runs. It gets a function that prints them
/// above the line of progress.
pub fn watched_printing<T>(
    work: impl FnOnce(&Progress, &dyn Fn(Vec<String>) -> Result<()>) -> T,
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
                bar.set_message(format!("{}{amount}", printable(&progress.activity())));
                if !is_running(REDRAW) {
                    return bar.finish_and_clear();
                }
            }
        });
        let _finished = finished;
        work(progress, &|lines| bar.suspend(|| output::lines(lines)))
    })
}
