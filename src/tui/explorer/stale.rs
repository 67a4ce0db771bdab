//! Listing the steps that no longer replay, and discarding them.

use ratatui::text::Line;

use super::{Choice, Explorer, Popup};
use crate::execution::{Point, StaleBranch};
use crate::text::{counted, grouped, printable};
use crate::tui::theme;
use crate::tui::words;

const MAX_STEPS_LISTED: usize = 500;

impl Explorer {
    pub(super) fn stale_choices(&self) -> impl Iterator<Item = Choice> {
        self.document.history.stale().branches.iter().enumerate().map(|(number, branch)| {
            let steps = counted(branch.events.len() as u64, "stale step");
            let text = format!("✗ {steps} from step {}: {}", branch.first_step, reason(branch));
            Choice::new(text, move |explorer| {
                explorer.show_stale(number);
                Ok(())
            })
        })
    }

    /// Moves the cursor to where a stale branch forks off, and lists the branch's steps.
    pub(super) fn show_stale(&mut self, number: usize) {
        let anchor =
            self.document.history.stale().anchor(Point::Stale { branch: number, index: 0 });
        self.go_to(anchor);
        let branch = &self.document.history.stale().branches[number];
        let discard =
            Choice::new("discard them for good, with any that fork off them", move |explorer| {
                explorer.document.history.prune_stale(number);
                explorer.moved();
                Ok(())
            });
        let row = |(index, event)| {
            let note = branch.marks.get(&index).map(|mark| format!(" ⚑ {}", printable(&mark.note)));
            let step = branch.first_step + index;
            let event = words::named_event(self.system(), event);
            Choice::inert(format!("✗ {step} {event}{}", note.unwrap_or_default()))
        };
        let more = branch.events.len().checked_sub(MAX_STEPS_LISTED + 1);
        let more = more.map(|more| Choice::inert(format!("and {} more", grouped(more as u64 + 1))));
        let choices = [Choice::new("keep them", |_| Ok(())).on("n"), discard.on("D")]
            .into_iter()
            .chain(branch.events.iter().enumerate().take(MAX_STEPS_LISTED).map(row))
            .chain(more);
        let why = format!("Step {} does not replay: {}.", branch.first_step, reason(branch));
        let list = Popup::list("Stale steps", choices.collect(), 0)
            .saying(Line::styled(why, theme::BAD))
            .saying("They are saved with the rest, and come back when the algorithm allows them.");
        self.show(list);
    }
}

fn reason(branch: &StaleBranch) -> &str {
    if branch.reason.is_empty() { "it follows a stale step" } else { &branch.reason }
}
