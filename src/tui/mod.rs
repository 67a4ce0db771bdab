//! The explorer in a terminal. Events change the [`App`]; panels draw from shared references
//! to its parts.

mod abbreviations;
mod app;
mod ascii;
mod events;
mod explorer;
mod graph;
mod job;
mod keys;
mod metrics;
mod notice;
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

use std::io;
use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::Receiver;
use std::time::{Duration, Instant};

use app::{App, Request};
use events::Event;
pub use explorer::Opened;
use recovery::Recovery;
pub use sketch::sketch;
use terminal::Terminal;
pub use theme::{Look, Palette};

use crate::error::{Error, Result};
use crate::scenario::Overrides;

/// The least time between two frames that no key asked for.
const FRAME: Duration = Duration::from_millis(33);

/// Opens the scenario, or else the picker, until the user quits.
pub fn run(scenario: Option<Opened>, overrides: Overrides, look: Look) -> Result<()> {
    let mut app = App::new(scenario, overrides, Recovery::in_state_folder());
    app.look = look;
    let ending = panic::catch_unwind(AssertUnwindSafe(|| {
        let events = events::listen()?;
        serve(&mut app, &mut Terminal::open()?, &events)
    }));
    if !matches!(ending, Ok(Ok(None))) {
        app.rescue();
    }
    match ending {
        Ok(Ok(None)) => Ok(()),
        Ok(Ok(Some(signal))) => std::process::exit(128 + signal),
        Ok(Err(cause)) => Err(Error::new(format!("the terminal failed: {cause}"))),
        Err(panic) => panic::resume_unwind(panic),
    }
}

/// Returns the signal that ended the explorer, if one did.
fn serve(
    app: &mut App,
    terminal: &mut Terminal,
    events: &Receiver<Event>,
) -> io::Result<Option<i32>> {
    let mut next_frame = Some(Instant::now());
    let mut drawn = Instant::now();
    loop {
        if next_frame.take_if(|due| *due <= Instant::now()).is_some() {
            terminal.draw(|buffer| app.draw(buffer))?;
            drawn = Instant::now();
        }
        let first = match app.deadline().into_iter().chain(next_frame).min() {
            Some(due) => events.recv_timeout(due.saturating_duration_since(Instant::now())).ok(),
            None => events.recv().ok(),
        };
        let woke = Instant::now();
        // Keys that came together share a frame, but a held key must not keep frames away.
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
                Event::Suspend => terminal.suspend()?,
                Event::Resume => terminal.take()?,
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
            Some(Request::Suspend) => events::request_suspension(),
            Some(Request::Redraw) => terminal.take()?,
            None => {}
        }
    }
}
