//! What differs between operating systems. `unix` and `windows` offer the same functions.
//!
//! `windows` uses only portable calls, so the tests compile it and check its logic on Unix too.

pub mod address_space;
pub mod lending;
#[cfg(unix)]
mod unix;
#[cfg(any(not(unix), test))]
#[cfg_attr(unix, allow(dead_code))]
mod windows;

#[cfg(unix)]
pub use unix::{files, signals, terminal};
#[cfg(not(unix))]
pub use windows::{files, signals, terminal};

/// Something that wakes the explorer. All events arrive on one channel, so an idle explorer waits
/// on just that channel.
#[cfg_attr(not(unix), allow(dead_code))]
pub enum Event {
    Input(crossterm::event::Event),
    /// The process must end because of this signal.
    Terminate(i32),
    /// Another process has asked this process to stop until it is continued.
    Suspend,
    /// The process has been continued, in the foreground or in the background.
    Resume,
    /// A background thread has panicked with this message.
    Panic(String),
}

/// The number of SIGHUP. A terminal that closes without a signal counts as this signal too.
const HANGUP: i32 = 1;
