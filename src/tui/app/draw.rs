//! Draws one frame: the picker or the explorer, the status line, the bottom bar and any popup.

use std::mem::take;

use ratatui::buffer::Buffer;
use ratatui::text::Line;

use super::App;
use crate::tui::panels::{self, Areas, status};
use crate::tui::widgets::{self, take_bottom, take_top};
use crate::tui::{keys, theme};

const MAX_STATUS_LINES: usize = 3;

impl App {
    /// Draws the whole screen. Each part reads the state through a shared reference, and changes
    /// only its viewport.
    pub fn draw(&mut self, buffer: &mut Buffer) {
        self.collect(Ok(()));
        let (top, rest) = take_top(buffer.area, 1);
        let (rest, bar) = take_bottom(rest, 1);
        let status = widgets::wrap(self.status_line(), widgets::padded(rest).width.into(), 2);
        let (body, status_area) = take_bottom(rest, status.len().min(MAX_STATUS_LINES) as u16);
        match (&mut self.picker, &mut self.explorer) {
            (Some(picker), _) => {
                let mut viewport = take(&mut picker.viewport);
                viewport.picture.wait = self.options.layout_wait;
                panels::picker::draw(picker, &mut viewport, top, body, buffer);
                picker.viewport = viewport;
            }
            (None, Some(explorer)) => {
                let mut viewport = take(&mut explorer.viewport);
                viewport.picture.wait = self.options.layout_wait;
                let areas = Areas::new(explorer, &mut viewport, top, rest, body);
                if let (Some(steps), Some(rows)) = (&mut explorer.steps, areas.rows_for_steps()) {
                    steps.fill_page(rows);
                }
                panels::draw(explorer, &mut viewport, areas, buffer);
                explorer.viewport = viewport;
            }
            (None, None) => {}
        }
        widgets::write(buffer, widgets::padded(status_area), status);
        widgets::write(buffer, bar, [keys::bar(self.context(), usize::from(bar.width))]);
        if let Some(popup) = &mut self.popup {
            buffer.set_style(body, theme::MUTED);
            let mut viewport = take(&mut popup.viewport);
            popup.draw(&mut viewport, rest, buffer);
            popup.viewport = viewport;
        }
        self.look.apply(buffer);
    }

    fn status_line(&self) -> Line<'static> {
        let explorer = self.explorer.as_ref().filter(|_| self.picker.is_none());
        let task = self.busy_with().map(|task| status::progress(task, &self.pending_keys()));
        let notice = || self.notice.as_ref().map(|notice| notice.line());
        task.or_else(notice).or_else(|| explorer.map(status::activity)).unwrap_or_default()
    }
}
