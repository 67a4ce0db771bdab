//! An exercise's task or the guide's next instruction, which stays under the top line.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::text::printable;
use crate::tui::explorer::Explorer;
use crate::tui::keys::{Command, highlighted, key};
use crate::tui::{theme, widgets};

/// The task may take at most one seventh of the rows.
const SHARE_OF_ROWS: u16 = 7;
/// The guide always has this many rows, so that the panels stay in place from stage to stage.
const ROWS_OF_GUIDE: usize = 2;

/// Returns the task's lines, wrapped and cut to fit the top of `area`.
pub fn lines(explorer: &Explorer, area: Rect) -> Vec<Line<'static>> {
    let Some(exercise) = &explorer.document.scenario.exercise else { return Vec::new() };
    let task = printable(&exercise.task);
    let (heading, mut text) = match exercise.is_guided {
        true => (explorer.view.stage.heading(), explorer.instruction(&task)),
        false => ("Task".to_owned(), task.into_owned()),
    };
    if !exercise.is_guided
        && exercise.allows_hints
        && (exercise.answer.is_some() || !exercise.changes.is_empty())
    {
        text += &format!(" {} shows the answer.", key(Command::Answer));
    }
    let text = Line::from(vec![Span::styled(format!("{heading}: "), theme::BADGE), text.into()]);
    let mut lines = widgets::wrap(highlighted(text), area.width.into(), 0);
    if exercise.is_guided && lines.len() < ROWS_OF_GUIDE {
        lines.resize(ROWS_OF_GUIDE, Line::default());
    }
    let most = usize::from(area.height / SHARE_OF_ROWS);
    if lines.len() > most {
        lines.truncate(most);
        lines.last_mut().into_iter().for_each(|line| line.push_span(" …"));
    }
    lines
}
