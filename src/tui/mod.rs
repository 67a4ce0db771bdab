//! The explorer in a terminal. Events change the [`App`]; panels draw from shared references
//! to its parts.

mod abbreviations;
mod app;
mod ascii;
mod comparison;
mod editor;
mod explorer;
mod graph;
mod keys;
mod metrics;
mod notice;
mod options;
mod panels;
mod paths;
mod picker;
mod picture;
mod popup;
mod recovery;
mod sketch;
mod task;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod viewport;
mod widgets;
mod words;

use std::io::{self, Write};
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Receiver};
use std::time::{Duration, Instant};

pub use app::Broken;
use app::{App, Request};
pub use explorer::Opened;
use options::Options;
use paths::WorkingFolder;
use recovery::Recovery;
pub use sketch::sketch;
use terminal::Terminal;
pub use theme::{Look, Palette};

use crate::error::{Error, Result};
use crate::platform::Event;
use crate::platform::terminal::{has_job_control, listen, stop_job, stop_process};
use crate::scenario::Overrides;

/// The least time between two frames, unless a key was pressed.
const FRAME: Duration = Duration::from_millis(33);

/// What the explorer shows first.
pub enum Start {
    Picker,
    Scenario(Box<Opened>),
    /// The errors of a file, until it is mended.
    Errors(Broken),
}

/// Runs the explorer until the user quits. Returns whether a scenario was open by then.
pub fn run(start: Start, overrides: Overrides, look: Look) -> Result<bool> {
    let (scenario, broken) = match start {
        Start::Picker => (None, None),
        Start::Scenario(opened) => (Some(*opened), None),
        Start::Errors(broken) => (None, Some(broken)),
    };
    let mut app = App::new(scenario, overrides, Recovery::in_state_folder(), Options::default());
    app.look = look;
    app.editor = editor::from_environment();
    broken.into_iter().for_each(|broken| app.wait_for(broken));
    let ending = panic::catch_unwind(AssertUnwindSafe(|| {
        let (sender, events) = mpsc::channel();
        listen(&sender, terminal::restore)?;
        terminal::catch_panic_messages(move |message| drop(sender.send(Event::Panic(message))));
        event_loop(&mut app, &mut Terminal::open()?, &events)
    }));
    if !matches!(ending, Ok(Ok(None))) {
        app.write_recovery_files();
    }
    // The messages stay on the shell's screen, where they can be copied into a report.
    app.panics.iter().for_each(|message| drop(writeln!(io::stderr(), "{message}")));
    match ending {
        Ok(Ok(None)) => Ok(app.explorer.is_some()),
        Ok(Ok(Some(signal))) => std::process::exit(128 + signal),
        Ok(Err(cause)) => Err(Error::new(format!("the terminal failed: {cause}"))),
        Err(panic) => panic::resume_unwind(panic),
    }
}

/// Handles events and draws frames until the explorer ends. Returns the signal that ended it, if
/// any.
fn event_loop(
    app: &mut App,
    terminal: &mut Terminal,
    events: &Receiver<Event>,
) -> io::Result<Option<i32>> {
    let mut next_frame = Some(Instant::now());
    let mut drawn = Instant::now();
    let working_folder = WorkingFolder::current();
    loop {
        if next_frame.take_if(|due| *due <= Instant::now()).is_some() {
            terminal.draw(|buffer| {
                app.prepare(buffer.area);
                app.draw(buffer);
            })?;
            drawn = Instant::now();
            next_frame = terminal.next_try();
        }
        let first = match app.deadline().into_iter().chain(next_frame).min() {
            Some(due) => events.recv_timeout(due.saturating_duration_since(Instant::now())).ok(),
            None => events.recv().ok(),
        };
        let woke = Instant::now();
        working_folder.enter_again();
        // Handle all waiting keys before the next frame, but stop after one frame's time, so that a
        // held key does not freeze the screen.
        let waiting =
            std::iter::from_fn(|| (woke.elapsed() < FRAME).then(|| events.try_recv().ok())?);
        for event in first.into_iter().chain(waiting) {
            match event {
                Event::Input(input) => {
                    if !app.handle(input, Instant::now()) {
                        continue;
                    }
                }
                Event::Terminate(signal) => return Ok(Some(signal)),
                Event::Suspend => terminal.suspend(stop_process),
                Event::Resume => terminal.reclaim(),
                Event::Panic(message) => app.report_panic(&message),
            }
            next_frame = Some(woke);
            if app.request.is_some() {
                break;
            }
        }
        if app.tick(Instant::now()) {
            next_frame.get_or_insert(drawn + FRAME);
        }
        match app.request.take() {
            Some(Request::Quit) => return Ok(None),
            Some(Request::Suspend) if has_job_control() => {
                // A stopped job can be killed before it runs again.
                app.write_recovery_files();
                terminal.suspend(stop_job);
            }
            Some(Request::Edit(editor)) => {
                // The editor may run for hours, and the terminal may close meanwhile.
                app.write_recovery_files();
                let outcome = terminal.lend(|| editor.run());
                app.return_from_editor(outcome);
                next_frame = Some(Instant::now());
            }
            Some(Request::Redraw) => terminal.reclaim(),
            Some(Request::Suspend) | None => {}
        }
    }
}
