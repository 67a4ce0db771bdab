//! An exercise's task, which stays under the top line.

use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::text::printable;
use crate::tui::explorer::Explorer;
use crate::tui::keys::{Command, key};
use crate::tui::{theme, widgets};

/// The task may take at most one seventh of the rows.
const SHARE_OF_ROWS: u16 = 7;

/// Returns the task's lines, wrapped and cut to fit the top of `area`.
pub fn lines(explorer: &Explorer, area: Rect) -> Vec<Line<'static>> {
    let Some(exercise) = &explorer.scenario.exercise else { return Vec::new() };
    let mut text = Line::from(vec![
        Span::styled("Task: ", theme::KEY),
        printable(&exercise.task).into_owned().into(),
    ]);
    if exercise.answer.is_some() || !exercise.changes.is_empty() {
        text.push_span(Span::styled(format!(" {}", key(Command::Answer)), theme::KEY));
        text.push_span(Span::styled(" shows the answer.", theme::MUTED));
    }
    let mut lines = widgets::wrap(text, area.width.into(), 0);
    let most = usize::from(area.height / SHARE_OF_ROWS);
    if lines.len() > most {
        lines.truncate(most);
        lines.last_mut().into_iter().for_each(|line| line.push_span(" …"));
    }
    lines
}
