//! Shows the effects of an explorer's commands, including the popups that only the app can build.

use ratatui::text::Line;

use super::files::{unsaved_work, what_is_unsaved};
use super::{App, Choice, Popup};
use crate::error::Result;
use crate::scenario::{ChangedLine, Variation};
use crate::text::printable;
use crate::tui::explorer::{Dialog, Effects, Explorer};
use crate::tui::keys::Command;
use crate::tui::{panels, theme};

impl App {
    pub(super) fn execute_in_explorer(&mut self, command: Command) -> Result<()> {
        let effects = self.explorer()?.execute(command)?;
        self.apply(effects);
        Ok(())
    }

    pub(super) fn apply(&mut self, Effects { notice, popup, dialog, successor, checked }: Effects) {
        checked.into_iter().for_each(|check| self.workbench.note_check(check));
        let dialog =
            dialog.zip(self.explorer.as_ref()).and_then(|(dialog, explorer)| match dialog {
                Dialog::Inspection => Some(panels::inspection(explorer)),
                Dialog::About => Some(panels::about(explorer)),
                Dialog::Answer => exercise_answer(explorer),
                Dialog::Restart { seed } => Some(confirm_restart(explorer, seed)),
            });
        self.notice = notice.or(self.notice.take());
        self.popup = popup.map(|it| it.lift(Self::explorer)).or(dialog).or(self.popup.take());
        if let Some(mut next) = successor {
            let effects = next.settle();
            self.switch_to_successor(*next);
            self.apply(effects);
        }
    }
}

fn confirm_restart(explorer: &Explorer, seed: u64) -> Popup {
    let restart = move |app: &mut App| app.explorer()?.restart(seed);
    let save = move |app: &mut App| app.save_then(restart);
    let drop = move |app: &mut App| {
        restart(app)?;
        app.collect(Ok(()));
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
    let exercise = explorer.document.scenario.exercise.as_ref()?;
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
