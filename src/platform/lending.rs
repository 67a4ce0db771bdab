//! Lends the terminal's input to another program, such as an editor. Meanwhile the thread that reads
//! keys must not take any.

use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

const PAUSE: Duration = Duration::from_millis(20);

static IS_LENT: AtomicBool = AtomicBool::new(false);
static INPUT: Mutex<()> = Mutex::new(());

/// Runs `borrower`, during which this process reads no key, and leaves Ctrl-C to the borrower.
pub fn lend_input<T>(borrower: impl FnOnce() -> T) -> T {
    IS_LENT.store(true, SeqCst);
    let _input = INPUT.lock().unwrap_or_else(PoisonError::into_inner);
    let result = borrower();
    // A Ctrl-C that has ended the borrower may not have reached this process's listener yet.
    std::thread::sleep(PAUSE);
    IS_LENT.store(false, SeqCst);
    result
}

pub(super) fn is_lent() -> bool {
    IS_LENT.load(SeqCst)
}

/// Waits until the input is this process's. The caller may read it, but not wait long for it,
/// while it holds the guard.
pub(super) fn own_input() -> MutexGuard<'static, ()> {
    while is_lent() {
        std::thread::sleep(PAUSE);
    }
    INPUT.lock().unwrap_or_else(PoisonError::into_inner)
}
