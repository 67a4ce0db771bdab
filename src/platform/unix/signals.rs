//! Interrupting a command that has something to print before it ends.

use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::{Handle, Signals};
use signal_hook::low_level::emulate_default_handler;

/// Runs `work`. At Ctrl-C or SIGTERM, calls `before_exit` and ends the process without waiting for
/// the work.
pub fn on_interrupt<T>(before_exit: impl FnOnce() + Send, work: impl FnOnce() -> T) -> T {
    /// Ends the listening thread when it is dropped, also if the work panics.
    struct Closing(Handle);

    impl Drop for Closing {
        fn drop(&mut self) {
            self.0.close();
            // Without a listener, the signals would be ignored from here on.
            for signal in [SIGINT, SIGTERM] {
                _ = signal_hook::flag::register_conditional_default(
                    signal,
                    std::sync::Arc::new(true.into()),
                );
            }
        }
    }

    let Ok(mut signals) = Signals::new([SIGINT, SIGTERM]) else { return work() };
    std::thread::scope(|scope| {
        let _closing = Closing(signals.handle());
        scope.spawn(move || {
            if let Some(signal) = signals.forever().next() {
                before_exit();
                let _ = emulate_default_handler(signal);
            }
        });
        work()
    })
}
