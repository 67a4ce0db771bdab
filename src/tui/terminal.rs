//! Takes over the terminal, and gives it back however the program ends.

use std::io::{self, BufWriter, Stdout};
use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use crossterm::event::{
    DisableBracketedPaste, DisableMouseCapture, EnableBracketedPaste, EnableMouseCapture,
};
use crossterm::terminal::{self, Clear, ClearType, EnterAlternateScreen, LeaveAlternateScreen};
use crossterm::{cursor, execute};
use ratatui::backend::CrosstermBackend;
use ratatui::buffer::Buffer;

use crate::platform::lending::lend_input;
use crate::platform::terminal::{is_in_foreground, with_modes_kept};

/// How often a job in the background checks whether it has the terminal again. A shell sends no
/// signal when it brings a running job to the foreground.
const FOREGROUND_CHECK: Duration = Duration::from_millis(100);

/// Whether the terminal is in the explorer's modes. The panic hook and the signal thread read this.
static TAKEN: AtomicBool = AtomicBool::new(false);

#[derive(Clone, Copy)]
enum Mode {
    AlternateScreen,
    HiddenCursor,
    BracketedPaste,
    Raw,
    Mouse,
}

impl Mode {
    /// Returns the modes in the order in which to turn them on, or in the reverse order for turning
    /// them off. The order matters on Windows, where turning the mouse off restores the console's
    /// flags as they were when the mouse was turned on.
    fn in_order(on: bool) -> [Self; 5] {
        use Mode::*;
        let mut modes = [AlternateScreen, HiddenCursor, BracketedPaste, Raw, Mouse];
        if !on {
            modes.reverse();
        }
        modes
    }

    fn turn(self, on: bool) -> io::Result<()> {
        let mut out = io::stdout();
        match (self, on) {
            (Self::AlternateScreen, true) => {
                execute!(out, EnterAlternateScreen, Clear(ClearType::All))
            }
            (Self::AlternateScreen, false) => execute!(out, LeaveAlternateScreen),
            (Self::HiddenCursor, true) => execute!(out, cursor::Hide),
            (Self::HiddenCursor, false) => execute!(out, cursor::Show),
            // Old Windows consoles lack bracketed paste.
            (Self::BracketedPaste, true) => execute!(out, EnableBracketedPaste).or(Ok(())),
            (Self::BracketedPaste, false) => execute!(out, DisableBracketedPaste),
            // crossterm does nothing if it believes that raw mode is on, although a shell may have
            // turned it off since.
            (Self::Raw, true) => {
                terminal::disable_raw_mode().and_then(|()| terminal::enable_raw_mode())
            }
            (Self::Raw, false) if is_in_foreground() => terminal::disable_raw_mode(),
            // The shell has already taken the terminal, and has set its own mode.
            (Self::Raw, false) => Ok(()),
            (Self::Mouse, true) => execute!(out, EnableMouseCapture),
            (Self::Mouse, false) => execute!(out, DisableMouseCapture),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Hold {
    /// The explorer takes the terminal as soon as its job is in the foreground.
    Wanted,
    Taken,
    /// The process is being stopped. It wants the terminal again once it has been continued.
    Released,
}

pub struct Terminal {
    /// Never dropped, because ratatui's drop panics when the terminal has been closed.
    screen: ManuallyDrop<ratatui::Terminal<CrosstermBackend<BufWriter<Stdout>>>>,
    hold: Hold,
}

impl Terminal {
    pub fn open() -> io::Result<Self> {
        crossterm::style::force_color_output(true);
        let backend = CrosstermBackend::new(BufWriter::with_capacity(1 << 16, io::stdout()));
        Ok(Self { screen: ManuallyDrop::new(ratatui::Terminal::new(backend)?), hold: Hold::Wanted })
    }

    /// Makes the next frame set all modes again and redraw everything, because another program may
    /// have used the terminal.
    pub fn reclaim(&mut self) {
        self.hold = Hold::Wanted;
    }

    /// Returns when to try the next frame, if the last one found the job in the background.
    pub fn next_try(&self) -> Option<Instant> {
        (self.hold == Hold::Wanted).then(|| Instant::now() + FOREGROUND_CHECK)
    }

    /// Draws a frame, unless the terminal belongs to the shell.
    pub fn draw(&mut self, draw: impl FnOnce(&mut Buffer)) -> io::Result<()> {
        if self.hold == Hold::Wanted && is_in_foreground() {
            TAKEN.store(true, Ordering::SeqCst);
            Mode::in_order(true).into_iter().try_for_each(|mode| mode.turn(true))?;
            // This forgets the last frame, so that the next is drawn in full.
            self.screen.swap_buffers();
            self.hold = Hold::Taken;
        }
        if self.hold == Hold::Taken {
            self.screen.draw(|frame| draw(frame.buffer_mut()))?;
        }
        Ok(())
    }

    /// Lets another program use the terminal. The next frame takes it back.
    pub fn lend<T>(&mut self, borrower: impl FnOnce() -> T) -> T {
        self.hold = Hold::Wanted;
        lend_input(|| {
            restore();
            with_modes_kept(borrower)
        })
    }

    /// Gives the terminal back, and only then calls `stop`: the shell prints its prompt as soon as
    /// the first process of the job has stopped.
    pub fn suspend(&mut self, stop: fn() -> io::Result<()>) {
        restore();
        self.hold = if stop().is_ok() { Hold::Released } else { Hold::Wanted };
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        restore();
    }
}

/// Restores the terminal's normal modes. Errors are ignored, because the terminal may be gone.
pub fn restore() {
    if TAKEN.swap(false, Ordering::SeqCst) {
        Mode::in_order(false).into_iter().for_each(|mode| drop(mode.turn(false)));
    }
}

/// Keeps the messages of panics readable. A panic on this thread gives the terminal back before its
/// message is printed. A panic on another thread would be drawn over, so its message goes to
/// `report` instead.
pub fn catch_panic_messages(report: impl Fn(String) + Send + Sync + 'static) {
    let owner = std::thread::current().id();
    let print = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if std::thread::current().id() == owner {
            restore();
        }
        if TAKEN.load(Ordering::SeqCst) { report(panic.to_string()) } else { print(panic) }
    }));
}

#[cfg(test)]
mod mode_tests {
    use super::Mode;

    /// Models crossterm on Windows, where the mouse commands save and restore the console's flags.
    #[test]
    fn a_windows_console_is_not_left_in_raw_mode() {
        let mut is_raw = false;
        let mut saved = None;
        for on in [true, false] {
            for mode in Mode::in_order(on) {
                match (mode, on) {
                    (Mode::Raw, _) => is_raw = on,
                    (Mode::Mouse, true) => saved = Some(is_raw),
                    (Mode::Mouse, false) => is_raw = saved.unwrap(),
                    _ => {}
                }
            }
            assert_eq!(is_raw, on);
        }
    }
}

#[cfg(all(test, unix))]
mod tests {
    use std::io::Read;

    use portable_pty::{CommandBuilder, PtySize, native_pty_system};

    const IN_THE_TERMINAL: &str = "STABEX_TEST_PANICS";

    /// The test runs itself again in a pseudo-terminal, and panics there: first on another
    /// thread, and then on its own thread with the message that was reported.
    #[test]
    fn a_panic_gives_the_terminal_back_before_its_message() {
        if std::env::var_os(IN_THE_TERMINAL).is_some() {
            let (sender, reported) = std::sync::mpsc::channel();
            super::catch_panic_messages(move |message| sender.send(message).unwrap());
            let mut terminal = super::Terminal::open().unwrap();
            terminal.draw(|_| {}).unwrap();
            std::thread::spawn(|| panic!("the last words")).join().unwrap_err();
            panic!("reported: {}", reported.try_recv().unwrap());
        }
        let pair = native_pty_system().openpty(PtySize::default()).unwrap();
        let mut again = CommandBuilder::new(std::env::current_exe().unwrap());
        again.args(["a_panic_gives_the_terminal_back", "--nocapture"]);
        again.env(IN_THE_TERMINAL, "1");
        let mut child = pair.slave.spawn_command(again).unwrap();
        drop(pair.slave);
        let mut output = String::new();
        pair.master.try_clone_reader().unwrap().read_to_string(&mut output).unwrap();
        assert!(!child.wait().unwrap().success());
        let (_, after_leaving) = output.split_once("\x1b[?1049l").expect(&output);
        // Only a terminal that has left raw mode adds the carriage return.
        assert!(after_leaving.contains("the last words\r\n"), "{output:?}");
        assert!(after_leaving.contains("reported: panicked at"), "{output:?}");
    }
}
