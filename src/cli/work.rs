//! Shows the progress of long work on a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::output;
use crate::error::Result;
use crate::parallel::{self, IsRunningAfter};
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
    let bar = &hidden_bar();
    parallel::watched(&|is_running_after| draw(progress, bar, is_running_after), || {
        work(progress, &|lines| print_above(bar, lines))
    })
}

fn hidden_bar() -> ProgressBar {
    let style = ProgressStyle::with_template("{elapsed:>4} {bar:20} {wide_msg}");
    ProgressBar::with_draw_target(Some(1000), ProgressDrawTarget::hidden())
        .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
}

fn print_above(bar: &ProgressBar, lines: Vec<String>) -> Result<()> {
    bar.suspend(|| output::lines(lines))
}

fn draw(progress: &Progress, bar: &ProgressBar, is_running_after: IsRunningAfter) {
    if !is_running_after(QUIET_AT_FIRST) {
        return;
    }
    bar.set_draw_target(ProgressDrawTarget::stderr());
    loop {
        let amount = progress.amount();
        bar.set_position((progress.fraction().unwrap_or(0.0) * 1000.0) as u64);
        bar.set_message(format!("{}{amount}", printable(&progress.activity())));
        if !is_running_after(REDRAW) {
            return bar.finish_and_clear();
        }
    }
}
