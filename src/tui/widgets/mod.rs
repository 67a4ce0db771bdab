//! Small pieces that the panels and popups share.

mod input;
mod scroll;
mod text;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use ratatui::widgets::{Block, BorderType, Widget};

pub use input::Input;
pub use scroll::Scroll;
pub use text::{fit, pad, some_of, without_columns, wrap, wrap_formula};

use super::{keys, theme};

/// Draws a titled border and returns the area inside it.
pub fn frame(buffer: &mut Buffer, area: Rect, title: &str) -> Rect {
    bordered(buffer, area, title, Block::bordered().border_style(theme::MUTED))
}

/// Like `frame`, but with the highlighted border of the panel that receives the keys.
pub fn focused_frame(buffer: &mut Buffer, area: Rect, title: &str) -> Rect {
    let block = Block::bordered().border_type(BorderType::Thick).border_style(theme::POINTER);
    bordered(buffer, area, title, block)
}

fn bordered(buffer: &mut Buffer, area: Rect, title: &str, block: Block) -> Rect {
    let inner = block.inner(area);
    block.render(area, buffer);
    let title = Span::styled(title.to_owned(), theme::STRONG);
    caption(buffer, area, area.top(), Line::from(title), false);
    inner
}

/// Writes on the right of a frame's top border.
pub fn heading(buffer: &mut Buffer, area: Rect, text: Line<'static>) {
    caption(buffer, area, area.top(), keys::highlighted(text), true);
}

/// Writes on the right of a frame's bottom border.
pub fn footer(buffer: &mut Buffer, area: Rect, text: Line) {
    caption(buffer, area, area.bottom().saturating_sub(1), text, true);
}

/// Shows arrows on a frame's bottom border if there are more rows above or below the shown rows.
pub fn more(buffer: &mut Buffer, area: Rect, shown: &std::ops::Range<usize>, rows: usize) {
    let arrows = match (shown.start > 0, shown.end < rows) {
        (false, false) => return,
        (true, false) => "↑",
        (false, true) => "↓",
        (true, true) => "↑↓",
    };
    footer(buffer, area, Line::styled(format!("{arrows} more"), theme::MUTED));
}

/// Returns a row of a list, marked if the cursor is on it.
pub fn list_row(mut line: Line, current: bool) -> Line {
    line.spans.insert(0, if current { "▸ " } else { "  " }.into());
    if current { line.patch_style(theme::STRONG) } else { line }
}

fn caption(buffer: &mut Buffer, area: Rect, y: u16, text: Line, right: bool) {
    if area.width < 6 || area.height == 0 || text.width() == 0 {
        return;
    }
    let mut text = fit(text, usize::from(area.width) - 4);
    text.spans.insert(0, " ".into());
    text.spans.push(" ".into());
    let width = text.width() as u16;
    let x = if right { area.right() - 1 - width } else { area.x + 1 };
    let spot = Rect::new(x, y, width, 1);
    ratatui::widgets::Clear.render(spot, buffer);
    text.render(spot, buffer);
}

/// Writes lines from the top of `area`, cutting what does not fit.
pub fn write<'a>(buffer: &mut Buffer, area: Rect, lines: impl IntoIterator<Item = Line<'a>>) {
    for (row, line) in area.rows().zip(lines) {
        fit(line, row.width.into()).render(row, buffer);
    }
}

pub fn take_top(area: Rect, rows: u16) -> (Rect, Rect) {
    let rows = rows.min(area.height);
    (Rect { height: rows, ..area }, Rect { y: area.y + rows, height: area.height - rows, ..area })
}

pub fn take_bottom(area: Rect, rows: u16) -> (Rect, Rect) {
    take_top(area, area.height.saturating_sub(rows))
}

pub fn take_right(area: Rect, columns: u16) -> (Rect, Rect) {
    let left = area.width.saturating_sub(columns);
    (Rect { width: left, ..area }, Rect { x: area.x + left, width: area.width - left, ..area })
}

/// Returns `area` without its first and last column.
pub fn padded(area: Rect) -> Rect {
    area.inner(ratatui::layout::Margin::new(1, 0))
}

/// Returns a rectangle of at most this size in the middle of `area`.
pub fn centered(area: Rect, width: usize, height: usize) -> Rect {
    let width = width.min(area.width.into());
    let height = height.min(area.height.into());
    let width = width as u16;
    let height = height as u16;
    Rect::new(area.x + (area.width - width) / 2, area.y + (area.height - height) / 2, width, height)
}

/// Returns the characters on a screen, without the blanks that end each line.
pub fn text_of(buffer: &Buffer) -> String {
    let line = |row: Rect| row.positions().map(|cell| buffer[cell].symbol()).collect::<String>();
    buffer.area.rows().map(|row| line(row).trim_end().to_owned() + "\n").collect()
}
