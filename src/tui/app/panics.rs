//! Shows the messages of panics on background threads, so that the user can report them.

use ratatui::text::Line;

use super::{App, Popup};
use crate::text::printable;
use crate::tui::keys::Context;
use crate::tui::theme;

impl App {
    pub fn report_panic(&mut self, message: &str) {
        let lines: Vec<_> = message.lines().map(printable).collect();
        let message = format!("stabex {} {}", env!("CARGO_PKG_VERSION"), lines.join(" "));
        // A computation that restarts at every step must not bring up the same page each time.
        if !self.panics.contains(&message) {
            self.panics.push(message);
        }
    }

    /// Shows the panics that the user has not seen. This waits for the current task, whose own
    /// error would replace the page, and for any menu or question that is open.
    pub(super) fn show_panics(&mut self) {
        let is_free = !matches!(self.context(), Context::Menu | Context::Typing | Context::Busy);
        if self.panics_shown == self.panics.len() || !is_free {
            return;
        }
        let unseen = self.panics[self.panics_shown..].iter();
        let lines = unseen.map(|message| Line::styled(message.clone(), theme::BAD));
        let page = Popup::page("A bug in stabex", lines.collect()).saying(
            "A background computation failed, but your steps are intact. Please report this \
             message with the scenario. It is printed again when you quit.",
        );
        self.show(page);
        self.panics_shown = self.panics.len();
    }
}
