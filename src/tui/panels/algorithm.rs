//! The algorithm's text, with the actions marked that are enabled at the cursor or that ran last.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};

use crate::model::ActionId;
use crate::text::{one_line, printable};
use crate::tui::explorer::Explorer;
use crate::tui::theme;
use crate::tui::viewport::{Panel, Viewport};
use crate::tui::widgets::{self, wrap_formula};
use crate::tui::words;

pub fn draw(explorer: &Explorer, viewport: &mut Viewport, area: Rect, buffer: &mut Buffer) {
    let inner = widgets::padded(widgets::frame(buffer, area, "Algorithm"));
    let system = explorer.system();
    let history = &explorer.document.history;
    let cursor = explorer.selection.cursor;
    let legend =
        format!("✓ enabled at {} · * ran last", explorer.view.metrics.short_name(system, cursor));
    widgets::heading(buffer, area, Line::styled(legend, theme::MUTED));

    let entry = |marks: String, name: String, style: Style, text: &str| {
        let text = printable(&one_line(text)).into_owned();
        let line = vec![Span::styled(format!("{marks}{name}: "), style), text.into()];
        wrap_formula(line, inner.width.into(), 5)
    };
    let action = |action: ActionId| {
        let is_enabled = explorer.state().actions(cursor).contains(action);
        let ran = history.tree().changes(history.current()).any(|it| it.action == Some(action));
        let marks =
            format!("{}{} ", if is_enabled { '✓' } else { ' ' }, if ran { '*' } else { ' ' });
        let style = if is_enabled { theme::ENABLED } else { theme::STRONG };
        entry(marks, words::label(system, action), style, system.actions()[action].source.text())
    };
    let definitions = system.definitions().iter().flat_map(|it| {
        let name = printable(&it.name).into_owned();
        entry("   ".to_owned(), name, theme::MUTED, it.expr.unwrapped().span.whole_text())
    });
    let mut lines: Vec<_> = system.action_ids().flat_map(action).collect();
    lines.extend((!system.definitions().is_empty()).then(|| Line::styled("where", theme::MUTED)));
    lines.extend(definitions);
    let shown = viewport.scroll(Panel::Algorithm).window(lines.len(), inner.height.into());
    widgets::more(buffer, area, &shown, lines.len());
    widgets::write(buffer, inner, lines.drain(shown));
}
