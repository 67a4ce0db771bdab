//! The popups that an explorer requests from the app, because building them needs the panels or the
//! app itself.

use ratatui::text::Line;

use super::files::{unsaved_work, what_is_unsaved};
use super::{App, Choice, Popup};
use crate::error::Result;
use crate::scenario::{ChangedLine, Variation};
use crate::text::printable;
use crate::tui::explorer::{Dialog, Explorer};
use crate::tui::keys::Command;
use crate::tui::{panels, theme};

impl App {
    pub(super) fn execute_in_explorer(&mut self, command: Command) -> Result<()> {
        let explorer = self.explorer()?;
        let popup = explorer.execute(command)?.and_then(|dialog| match dialog {
            Dialog::Inspection => Some(panels::inspection(explorer)),
            Dialog::About => Some(panels::about(explorer)),
            Dialog::Answer => exercise_answer(explorer),
            Dialog::Restart { seed } => Some(confirm_restart(explorer, seed)),
        });
        self.popup = popup.or(self.popup.take());
        Ok(())
    }

    /// Opens the page for `Inspect` or `About` without cancelling the explorer's task.
    pub(super) fn show_page(&mut self, command: Command) -> Result<()> {
        let page = if command == Command::About { panels::about } else { panels::inspection };
        self.popup = Some(page(self.explorer()?));
        Ok(())
    }
}

fn confirm_restart(explorer: &Explorer, seed: u64) -> Popup {
    let restart = move |app: &mut App| app.explorer()?.restart(seed);
    let save = move |app: &mut App| app.save_then(restart);
    let drop = move |app: &mut App| {
        restart(app)?;
        app.take_successor();
        app.discard_previous();
        Ok(())
    };
    let aside = Choice::new("set it aside, and start afresh", restart);
    let as_a_fault = Choice::new("keep it, and add the new configuration as an edit", move |app| {
        app.explorer()?.randomize(seed)
    });
    unsaved_work(('N', "start afresh"), save, drop)
        .saying(what_is_unsaved(explorer, true))
        .with(aside.on("a"))
        .with(as_a_fault.on("e"))
}

fn exercise_answer(explorer: &Explorer) -> Option<Popup> {
    let exercise = explorer.scenario.exercise.as_ref()?;
    let answer = exercise.answer.as_deref().unwrap_or("This exercise gives no explanation.");
    let mut choices = vec![Choice::new("go on exploring", |_| Ok(())).on("n")];
    let mut lines = vec![Line::from(printable(answer).into_owned())];
    if !exercise.changes.is_empty() {
        lines.extend([Line::default(), Line::styled("The fix", theme::KEY)]);
        lines.extend(exercise.changes.iter().flat_map(difference));
        let fix = Choice::new("try the fixed algorithm", |app| app.vary(Variation::Fixed));
        choices.push(fix.on("f"));
    }
    Some(lines.into_iter().fold(Popup::menu("The answer", choices), Popup::saying))
}

fn difference(ChangedLine { name, old, new }: &ChangedLine) -> impl Iterator<Item = Line<'static>> {
    [('-', old, theme::BAD), ('+', new, theme::GOOD)].into_iter().filter_map(
        move |(sign, text, style)| {
            let text = format!(" {sign} {name}: {}", text.as_ref()?);
            Some(Line::styled(printable(&text).into_owned(), style))
        },
    )
}
