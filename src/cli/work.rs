//! Long work: its threads, and a line of progress on a terminal.

use std::num::NonZeroUsize;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use clap::Args;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::output;
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::text::{grouped, printable};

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

/// The same for work that prints lines meanwhile.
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
                let amount = match (progress.fraction(), progress.done()) {
                    (Some(fraction), _) => format!(" ({:.0}%)", fraction * 100.0),
                    (None, 0) => String::new(),
                    (None, done) => format!(" ({})", grouped(done)),
                };
                bar.set_position((progress.fraction().unwrap_or(0.0) * 1000.0) as u64);
                bar.set_message(format!("{}{}{amount}", printable(label), progress.phase()));
                if !is_running(REDRAW) {
                    return bar.finish_and_clear();
                }
            }
        });
        let _finished = finished;
        // What cannot be written is reported by the command's last lines.
        work(progress, &|lines| _ = bar.suspend(|| output::lines(lines)))
    })
}

/// Runs `work`. At Ctrl-C it calls `last_words` and ends the process, without waiting for the work.
#[cfg(unix)]
pub fn on_interrupt<T>(last_words: impl FnOnce() + Send, work: impl FnOnce() -> T) -> T {
    use signal_hook::consts::SIGINT;
    use signal_hook::iterator::{Handle, Signals};
    use signal_hook::low_level::emulate_default_handler;

    /// Also lets the listener go if the work panics.
    struct Closing(Handle);

    impl Drop for Closing {
        fn drop(&mut self) {
            self.0.close();
            // Without a listener, the signal would be ignored from here on.
            let always = std::sync::Arc::new(true.into());
            let _ = signal_hook::flag::register_conditional_default(SIGINT, always);
        }
    }

    let Ok(mut signals) = Signals::new([SIGINT]) else { return work() };
    std::thread::scope(|scope| {
        let _closing = Closing(signals.handle());
        scope.spawn(move || {
            if signals.forever().next().is_some() {
                output::remark("");
                last_words();
                let _ = emulate_default_handler(SIGINT);
            }
        });
        work()
    })
}

#[cfg(not(unix))]
pub fn on_interrupt<T>(_: impl FnOnce() + Send, work: impl FnOnce() -> T) -> T {
    work()
}
