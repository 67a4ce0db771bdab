//! Draws one frame: the picker or the explorer, the status line, the bottom bar and any popup.

use std::mem::take;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

use super::App;
use crate::text::printable;
use crate::tui::explorer::{Explorer, settled_so_far};
use crate::tui::keys::{self, Context};
use crate::tui::panels::{self, Areas, Screen, status};
use crate::tui::popup::PopupViewport;
use crate::tui::theme;
use crate::tui::widgets::{self, take_bottom, take_top};

const MAX_STATUS_LINES: usize = 3;

impl App {
    /// Does the work that a frame of this size needs: it requests the picture of the network or the map, and
    /// computes a page of the list of steps. Call this before `draw`.
    pub fn prepare(&mut self, area: Rect) {
        self.collect(Ok(()));
        let screen = self.screen(area);
        if let Some(view) = &mut self.comparison {
            let sizes = panels::comparison::picture_sizes(view, screen);
            for (side, size) in view.sides.iter_mut().zip(sizes).filter(|_| view.shows_networks) {
                side.explorer.viewport.picture.wait = self.options.layout_wait;
                side.explorer.request_picture(vec![size]);
            }
            return;
        }
        match (&mut self.picker, &mut self.explorer) {
            (Some(picker), _) => {
                picker.viewport.picture.wait = self.options.layout_wait;
                picker.request_picture(panels::picker::picture_size(picker, screen.body));
            }
            (None, Some(explorer)) => {
                explorer.viewport.picture.wait = self.options.layout_wait;
                if let Some(sizes) = Areas::picture_sizes(explorer, screen) {
                    explorer.request_picture(sizes);
                }
                let areas = Areas::new(explorer, screen);
                areas.map_size().into_iter().for_each(|size| explorer.request_map(size));
                let rows = areas.rows_for_steps();
                if let (Some(steps), Some(rows)) = (&mut explorer.selection.steps, rows) {
                    steps.fill_page(rows);
                }
            }
            (None, None) => {}
        }
    }

    /// Draws the whole screen. Each part reads the state through a shared reference, and changes
    /// only its viewport.
    pub fn draw(&mut self, buffer: &mut Buffer) {
        let screen = self.screen(buffer.area);
        match (&mut self.comparison, &mut self.picker, &mut self.explorer) {
            (Some(view), ..) => panels::comparison::draw(view, screen, buffer),
            (_, Some(picker), _) => {
                let mut viewport = take(&mut picker.viewport);
                panels::picker::draw(picker, &mut viewport, screen.header, screen.body, buffer);
                picker.viewport = viewport;
            }
            (.., Some(explorer)) => {
                let areas = Areas::new(explorer, screen);
                let mut viewport = take(&mut explorer.viewport);
                panels::draw(explorer, &mut viewport, areas, buffer);
                explorer.viewport = viewport;
                if let Some(page) = settled_so_far(explorer) {
                    page.draw(&mut PopupViewport::default(), screen.body, buffer);
                }
            }
            (.., None) => {}
        }
        let status_area = take_top(screen.rest, screen.body.height).1;
        widgets::write(buffer, widgets::padded(status_area), self.status(screen.rest));
        let offered = self.shown_explorer().filter(|_| self.context() == Context::Explorer);
        let offered =
            offered.map(|it| status::offers(it, &self.workbench.offers())).unwrap_or_default();
        let bar = keys::bar(self.context(), &offered, usize::from(buffer.area.width));
        widgets::write(buffer, take_bottom(take_top(buffer.area, 1).1, 1).1, [bar]);
        if let Some(popup) = &mut self.popup {
            buffer.set_style(screen.body, theme::MUTED);
            let mut viewport = take(&mut popup.viewport);
            popup.draw(&mut viewport, screen.rest, buffer);
            popup.viewport = viewport;
        }
        self.look.apply(buffer);
    }

    fn screen(&self, area: Rect) -> Screen {
        let (header, rest) = take_top(area, 1);
        let rest = take_bottom(rest, 1).0;
        let body = take_bottom(rest, self.status(rest).len().min(MAX_STATUS_LINES) as u16).0;
        Screen { header, rest, body }
    }

    fn shown_explorer(&self) -> Option<&Explorer> {
        self.explorer.as_ref().filter(|_| self.picker.is_none())
    }

    /// Returns the status, wrapped to the width of `area`.
    fn status(&self, area: Rect) -> Vec<Line<'static>> {
        let task = self.busy_with().map(|task| status::progress(task, &self.pending_keys()));
        let notice = || self.notice.as_ref().map(|notice| notice.line());
        let comparing =
            || self.comparison.as_ref().map(|view| printable(&view.summary()).into_owned().into());
        let line = task
            .or_else(notice)
            .or_else(comparing)
            .or_else(|| self.shown_explorer().map(status::activity));
        widgets::wrap(
            keys::highlighted(line.unwrap_or_default()),
            widgets::padded(area).width.into(),
            2,
        )
    }
}
