//! Keeps several explorations open at once. An exploration is never replaced: it is set aside, with
//! its own file name and recovery copy.

use super::{App, Choice, Popup};
use crate::error::Result;
use crate::execution::EntryId;
use crate::text::counted;
use crate::tui::explorer::branch_ends;
use crate::tui::explorer::{Explorer, Kind};
use crate::tui::keys::{Command, key};
use crate::tui::notice::{Notice, Tone};
use crate::tui::task::Work;

impl App {
    /// Returns the exploration on the screen, followed by those set aside, latest first.
    pub fn explorations(&self) -> impl Iterator<Item = &Explorer> {
        self.explorer.iter().chain(self.aside.iter().rev())
    }

    /// Shows `next`, and sets the current exploration aside.
    fn switch_to(&mut self, next: Explorer) {
        if let Some(mut left) = self.explorer.replace(next) {
            left.playback.run = None;
            self.aside.push(left);
        }
    }

    /// Switches to the exploration that the current one has just opened. Unmodified
    /// explorations of the same kind are closed, so that viewing one witness after another does not
    /// accumulate them.
    pub(super) fn switch_to_successor(&mut self, next: Explorer) {
        let kind = std::mem::discriminant(&next.document.source.kind);
        self.switch_to(next);
        let is_spare = |left: &mut Explorer| {
            left.document.is_untouched()
                && std::mem::discriminant(&left.document.source.kind) == kind
        };
        self.aside.extract_if(.., is_spare).for_each(Explorer::close);
    }

    /// Closes the exploration that was set aside last.
    pub fn discard_previous(&mut self) {
        if let Some(left) = self.aside.pop() {
            self.recovery.remove(left.id);
            left.close();
        }
    }

    pub fn return_to(&mut self, id: u64) {
        let Some(place) = self.aside.iter().position(|left| left.id == id) else { return };
        let next = self.aside.remove(place);
        let text = format!(
            "Now in “{}”. {} switches back.",
            next.document.title(),
            key(Command::Previous)
        );
        self.notice = Some(Notice::new(Tone::Plain, text));
        self.switch_to(next);
    }

    pub(super) fn return_to_previous(&mut self) {
        match self.aside.last() {
            Some(left) => self.return_to(left.id),
            None => self.notice = Some(Notice::new(Tone::Refusal, "No exploration is set aside.")),
        }
    }

    /// Undoes a change in place or, if this exploration has none, returns to the one that it came from.
    pub(super) fn undo(&mut self) -> Result<()> {
        let explorer = self.explorer()?;
        let parent = explorer.parent;
        if explorer.undo() {
            return Ok(());
        }
        match parent.map(|id| (id, self.aside.iter().any(|left| left.id == id))) {
            Some((id, true)) => self.return_to(id),
            Some((_, false)) => self.return_to_previous(),
            None => {
                let text = format!(
                    "No start, input or network was changed. {} takes a step back.",
                    key(Command::Back)
                );
                self.notice = Some(Notice::new(Tone::Refusal, text));
            }
        }
        Ok(())
    }

    /// Toggles the transformer. If it was just turned off, turning it on returns to the original
    /// exploration, which still has the moves that lost their toss.
    pub(super) fn toggle_transformer(&mut self) -> Result<()> {
        let explorer = self.explorer()?;
        let is_fresh_copy = explorer.document.source.kind == Kind::Untransformed
            && explorer.document.is_untouched()
            && !explorer.system().is_transformed();
        let original = explorer.parent.filter(|_| is_fresh_copy);
        match original.filter(|&id| {
            self.aside.iter().any(|left| left.id == id && left.system().is_transformed())
        }) {
            Some(id) => {
                self.return_to(id);
                self.discard_previous();
                let text = "Transformer on again, with the moves that lost their toss.";
                self.notice = Some(Notice::new(Tone::Plain, text));
                Ok(())
            }
            None => self.execute_in_explorer(Command::Transform),
        }
    }

    pub(super) fn list_places(&mut self) -> Result<()> {
        let history = self.explorer()?.document.history.clone();
        self.start_task(
            Work::Listing,
            move |progress| branch_ends(&history, progress),
            Self::show_places,
        );
        Ok(())
    }

    fn show_places(&mut self, ends: Vec<(EntryId, String)>) -> Result<()> {
        let choice = |left: &Explorer| {
            let id = left.id;
            let steps = counted(left.document.history.step_count() as u64, "step");
            let unsaved = if left.document.is_unsaved() { ", unsaved" } else { "" };
            Choice::new(
                format!("set aside: {}, {steps}{unsaved}", left.document.title()),
                move |app| {
                    app.return_to(id);
                    Ok(())
                },
            )
        };
        let mut choices: Vec<_> = self.aside.iter().rev().map(choice).collect();
        let (places, heading) = self.explorer()?.places(ends);
        choices.splice(..0, places.into_iter().map(|place| place.lift(Self::explorer)));
        self.show(
            heading
                .into_iter()
                .fold(Popup::menu("Bookmarks, loops and branches", choices), Popup::saying),
        );
        Ok(())
    }
}
