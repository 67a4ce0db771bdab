//! Collects keys, signals and the loss of the terminal on one channel, so that an idle explorer
//! waits on just that channel.

#[cfg(unix)]
mod decoder;

use std::io;
use std::sync::mpsc::{self, Receiver};
use std::thread;

pub enum Event {
    Input(crossterm::event::Event),
    /// The process must end because of this signal.
    Terminate(i32),
    Suspend,
    Resume,
}

const HANGUP: i32 = 1;

pub fn listen() -> io::Result<Receiver<Event>> {
    let (sender, receiver) = mpsc::channel();
    #[cfg(unix)]
    unix::listen(&sender)?;
    thread::spawn(move || {
        read_input(&sender);
        sender.send(Event::Terminate(HANGUP)).is_ok()
    });
    Ok(receiver)
}

#[cfg(unix)]
use unix::read_input;

#[cfg(not(unix))]
fn read_input(sender: &mpsc::Sender<Event>) {
    while let Ok(input) = crossterm::event::read() {
        if sender.send(Event::Input(input)).is_err() {
            return;
        }
    }
}

/// Sends the stop signal to the whole job, as Ctrl-Z does outside raw mode. If only this process
/// stopped, the shell would keep waiting for a wrapper script.
pub fn request_suspension() {
    #[cfg(unix)]
    {
        use rustix::process::{Signal, getpgrp, getsid, kill_current_process_group};
        // If this process group leads the session, no shell exists that could resume the job.
        if getsid(None).is_ok_and(|leader| leader != getpgrp()) {
            let _ = kill_current_process_group(Signal::TSTP);
        }
    }
}

#[cfg(unix)]
mod unix {
    use std::io;
    use std::sync::mpsc::Sender;
    use std::thread;
    use std::time::Duration;

    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use rustix::io::Errno;
    use signal_hook::consts::{SIGCONT, SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP, SIGWINCH};
    use signal_hook::iterator::Signals;

    use super::Event;
    use super::decoder::Decoder;
    use crate::tui::terminal;

    /// How long the explorer gets to write its recovery file before the process ends without it.
    const SHUTDOWN_TIMEOUT: Duration = Duration::from_secs(20);

    pub fn listen(sender: &Sender<Event>) -> io::Result<()> {
        let mut signals =
            Signals::new([SIGTERM, SIGHUP, SIGINT, SIGQUIT, SIGTSTP, SIGCONT, SIGWINCH])?;
        let on_signal = sender.clone();
        let on_hangup = sender.clone();
        thread::spawn(move || {
            for signal in signals.forever() {
                match signal {
                    SIGTSTP => drop(on_signal.send(Event::Suspend)),
                    SIGCONT => drop(on_signal.send(Event::Resume)),
                    // The size in this event is unused, because each frame queries the terminal.
                    SIGWINCH => {
                        drop(on_signal.send(Event::Input(crossterm::event::Event::Resize(0, 0))))
                    }
                    _ => terminate(&on_signal, signal),
                }
            }
        });
        thread::spawn(move || {
            if hung_up() {
                terminate(&on_hangup, SIGHUP);
            }
        });
        Ok(())
    }

    /// Sends the terminal's input as events until the terminal closes. crossterm's own reader is
    /// not used, because it waits forever for the end of a sequence that it does not know.
    pub fn read_input(sender: &Sender<Event>) {
        let input = io::stdin();
        let mut decoder = Decoder::default();
        let mut bytes = vec![0; 1 << 16];
        loop {
            let timeout = decoder.timeout().and_then(|wait| Timespec::try_from(wait).ok());
            let ready = poll(&mut [PollFd::new(&input, PollFlags::IN)], timeout.as_ref());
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

    fn terminate(sender: &Sender<Event>, signal: i32) -> ! {
        let _ = sender.send(Event::Terminate(signal));
        thread::sleep(SHUTDOWN_TIMEOUT);
        terminal::restore();
        std::process::exit(128 + signal)
    }

    /// Waits for the terminal to close, which does not always cause a signal.
    fn hung_up() -> bool {
        let output = io::stdout();
        let mut watched = [PollFd::new(&output, PollFlags::empty())];
        while poll(&mut watched, None) == Err(Errno::INTR) {}
        watched[0].revents().intersects(PollFlags::HUP | PollFlags::ERR)
    }
}
