//! Reads keys, listens for signals, and takes part in the shell's job control.

use std::io;
use std::sync::mpsc::Sender;
use std::thread;
use std::time::Duration;

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::io::Errno;
use rustix::process::{Signal, getpgrp, getpid, getsid, kill_current_process_group, kill_process};
use rustix::termios::{OptionalActions, tcgetattr, tcgetpgrp, tcsetattr};
use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH};
use signal_hook::iterator::Signals;

use super::decoder::Decoder;
use crate::platform::lending::{is_lent, own_input};
use crate::platform::{Event, HANGUP};

/// How long the explorer gets to write its recovery file before the process ends without it.
const SHUTDOWN_TIMEOUT: Duration = Duration::from_secs(20);
/// How long a job in the background waits before it looks at the terminal's input again.
const BACKGROUND_PAUSE: Duration = Duration::from_millis(50);

/// Starts the threads that send events. `restore` gives the terminal back if the explorer does not
/// obey a signal in time.
pub fn listen(sender: &Sender<Event>, restore: fn()) -> io::Result<()> {
    let mut signals = Signals::new([SIGTERM, SIGHUP, SIGINT, SIGQUIT, SIGTSTP, SIGCONT, SIGWINCH])?;
    let on_signal = sender.clone();
    thread::spawn(move || {
        for signal in signals.forever() {
            let event = match signal {
                // The keys that send these signals were meant for the editor, which shares this job.
                SIGINT | SIGQUIT if is_lent() => continue,
                SIGTSTP if is_lent() => {
                    _ = stop_process();
                    continue;
                }
                SIGTSTP => Event::Suspend,
                SIGCONT => Event::Resume,
                // The size in this event is unused, because each frame queries the terminal.
                SIGWINCH => Event::Input(crossterm::event::Event::Resize(0, 0)),
                _ => terminate(&on_signal, signal, restore),
            };
            let _ = on_signal.send(event);
        }
    });
    let on_hangup = sender.clone();
    thread::spawn(move || {
        if hung_up() {
            terminate(&on_hangup, HANGUP, restore);
        }
    });
    let on_input = sender.clone();
    thread::spawn(move || {
        read_input(&on_input);
        let _ = on_input.send(Event::Terminate(HANGUP));
    });
    Ok(())
}

/// Returns false while the terminal belongs to another job. The kernel stops a process that reads
/// the terminal or changes its mode at such a time.
pub fn is_in_foreground() -> bool {
    tcgetpgrp(io::stdin()).ok().is_none_or(|group| group == getpgrp())
}

/// Returns whether a shell exists that could continue this job. None does if the job's process
/// group leads the session, as when a terminal starts the program directly.
pub fn has_job_control() -> bool {
    getsid(None).is_ok_and(|leader| leader != getpgrp())
}

/// Runs another program, and then puts the terminal's modes back. A program that crashes may leave
/// raw mode on, which the explorer would then take for the shell's own mode.
pub fn with_modes_kept<T>(program: impl FnOnce() -> T) -> T {
    let modes = tcgetattr(io::stdin());
    let result = program();
    if let Ok(modes) = modes
        && is_in_foreground()
    {
        _ = tcsetattr(io::stdin(), OptionalActions::Now, &modes);
    }
    result
}

/// Stops every process of the job. If only this process stopped, the shell would keep waiting for a
/// wrapper script.
pub fn stop_job() -> io::Result<()> {
    Ok(kill_current_process_group(Signal::STOP)?)
}

pub fn stop_process() -> io::Result<()> {
    Ok(kill_process(getpid(), Signal::STOP)?)
}

/// Sends the terminal's input as events until the terminal closes. crossterm's own reader is not
/// used, because it waits forever for the end of a sequence that it does not know.
fn read_input(sender: &Sender<Event>) {
    let input = io::stdin();
    let mut decoder = Decoder::default();
    let mut bytes = vec![0; 1 << 16];
    loop {
        let timeout = decoder.timeout().and_then(|wait| Timespec::try_from(wait).ok());
        let wait = |timeout: Option<Timespec>| {
            poll(&mut [PollFd::new(&input, PollFlags::IN)], timeout.as_ref())
        };
        let ready = wait(timeout);
        if !is_in_foreground() {
            thread::sleep(BACKGROUND_PAUSE);
            continue;
        }
        // An editor may have taken the keys since.
        let _own = own_input();
        let ready = ready.and_then(|_| wait(Some(Timespec::default())));
        let read =
            |count| (count > 0).then(|| rustix::io::read(&input, &mut bytes[..])).transpose();
        let events = match ready.and_then(read) {
            Ok(None) => Vec::from_iter(decoder.give_up()),
            Ok(Some(count @ 1..)) => decoder.feed(&bytes[..count]),
            Err(Errno::INTR | Errno::AGAIN) => continue,
            Ok(Some(0)) | Err(_) => return,
        };
        if events.into_iter().any(|event| sender.send(Event::Input(event)).is_err()) {
            return;
        }
    }
}

fn terminate(sender: &Sender<Event>, signal: i32, restore: fn()) -> ! {
    let _ = sender.send(Event::Terminate(signal));
    thread::sleep(SHUTDOWN_TIMEOUT);
    restore();
    std::process::exit(128 + signal)
}

/// Waits for the terminal to close, which does not always cause a signal.
fn hung_up() -> bool {
    let output = io::stdout();
    let mut watched = [PollFd::new(&output, PollFlags::empty())];
    while poll(&mut watched, None) == Err(Errno::INTR) {}
    watched[0].revents().intersects(PollFlags::HUP | PollFlags::ERR)
}
