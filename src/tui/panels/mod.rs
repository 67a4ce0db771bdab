//! Draws the explorer's panels. Each panel has its own file.

mod arrangement;
mod exercise;
mod fitting;
mod header;
mod history;
mod labelled;
mod legitimacy;
mod network;
mod node;
mod nodes;
mod outlook;
mod pages;
pub mod picker;
mod space_time;
pub mod status;
mod steps;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::Line;

pub use pages::{about, inspection};

use super::explorer::Explorer;
use super::viewport::{Panel, Target, Viewport};
use super::widgets::{self, take_bottom, take_top};
use arrangement::{Arrangement, arrangements};

/// Where each part of an explorer goes in one frame.
pub struct Areas {
    header: Rect,
    task: (Rect, Vec<Line<'static>>),
    description: Option<(Rect, Vec<Line<'static>>)>,
    panels: Vec<(Panel, Rect)>,
}

impl Areas {
    /// Divides the screen. `rest` is the area between the header and the bottom bar, and `body` is
    /// `rest` without the status lines.
    pub fn new(
        explorer: &Explorer,
        viewport: &mut Viewport,
        header: Rect,
        rest: Rect,
        body: Rect,
    ) -> Self {
        let task_area = widgets::padded(rest);
        let task = exercise::lines(explorer, task_area);
        // Arrange as if the status had one line. A longer message then shortens only the lowest
        // panels, and the network does not move.
        let [full, body] =
            [take_bottom(rest, 1).0, body].map(|area| take_top(area, task.len() as u16).1);
        let mut options = arrangements(explorer, full);
        let (panel, chosen) = match explorer.view.shows_space_time {
            true => (Panel::SpaceTime, 0),
            false => {
                let areas = options.iter().map(|option| option.view.intersection(body));
                (Panel::Network, network::choose_area(explorer, viewport, areas))
            }
        };
        let Arrangement { view, others, description } = options.swap_remove(chosen);
        let panels = [(panel, view)].into_iter().chain(others);
        let panels = panels.map(|(panel, area)| (panel, area.intersection(body))).collect();
        Self { header, task: (task_area, task), description, panels }
    }

    /// Returns how many rows the list of steps has inside its frame, or `None` if it is not shown.
    pub fn rows_for_steps(&self) -> Option<usize> {
        let (_, area) = self.panels.iter().find(|(panel, _)| *panel == Panel::Steps)?;
        Some(area.height.saturating_sub(2).into())
    }
}

pub fn draw(explorer: &Explorer, viewport: &mut Viewport, areas: Areas, buffer: &mut Buffer) {
    header::draw(explorer, areas.header, buffer);
    let (task_area, task) = areas.task;
    widgets::write(buffer, task_area, task);
    if let Some((area, lines)) = areas.description {
        let inner = widgets::frame(buffer, area, "What to try");
        widgets::write(buffer, widgets::padded(inner), lines);
    }
    viewport.targets.clear();
    for (panel, area) in areas.panels {
        viewport.targets.push((area, Target::Panel(panel)));
        let draw = match panel {
            Panel::Network => network::draw,
            Panel::SpaceTime => space_time::draw,
            Panel::Legitimacy => legitimacy::draw,
            Panel::Nodes => nodes::draw,
            Panel::Node => node::draw,
            Panel::History => history::draw,
            Panel::Steps => steps::draw,
        };
        draw(explorer, viewport, area, buffer);
    }
}
