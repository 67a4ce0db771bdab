//! Chooses the level of detail at which a panel's text fits.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use crate::tui::widgets::{self, Scroll};
use crate::tui::words::Detail;

/// Draws the most detailed version of a panel's text that fits. If none fits, the briefest version
/// scrolls.
pub fn write_fitting(
    scroll: &mut Scroll,
    area: Rect,
    inner: Rect,
    buffer: &mut Buffer,
    text: impl Fn(Detail, usize) -> Vec<Line<'static>>,
) {
    let mut lines = Vec::new();
    for detail in [Detail::Full, Detail::Short, Detail::Least] {
        lines = text(detail, inner.width.into());
        if lines.len() <= inner.height.into() {
            break;
        }
    }
    let shown = scroll.window(lines.len(), inner.height.into());
    widgets::more(buffer, area, &shown, lines.len());
    widgets::write(buffer, inner, lines.drain(shown));
}
