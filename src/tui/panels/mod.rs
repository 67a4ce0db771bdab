//! Draws the explorer's panels. Each panel has its own file.

mod algorithm;
mod arrangement;
pub mod comparison;
mod exercise;
mod fitting;
mod goal;
mod header;
mod history;
mod labelled;
mod legitimacy;
mod map;
mod neighbors;
mod network;
mod node;
mod nodes;
mod outlook;
mod pages;
pub mod picker;
mod population;
mod reasons;
mod space_time;
pub mod status;
mod steps;

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect, Size};
use ratatui::text::Line;

pub use pages::{about, inspection};

use super::explorer::{Explorer, Subview};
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

/// The rows of the terminal above the bottom bar.
#[derive(Clone, Copy)]
pub struct Screen {
    pub header: Rect,
    /// All rows below the header.
    pub rest: Rect,
    /// `rest` without the status lines.
    pub body: Rect,
}

/// Returns the exercise's lines, the area below them, and the possible arrangements of that area.
fn divide(explorer: &Explorer, screen: Screen) -> (Vec<Line<'static>>, Rect, Vec<Arrangement>) {
    let task = exercise::lines(explorer, widgets::padded(screen.rest));
    // Arrange as if the status had one line. A longer message then shortens only the lowest
    // panels, and the network does not move.
    let [full, body] = [take_bottom(screen.rest, 1).0, screen.body]
        .map(|area| take_top(area, task.len() as u16).1);
    (task, body, arrangements(explorer, full))
}

impl Areas {
    /// Returns the size that the picture would have in each arrangement, or `None` if the network
    /// is not shown.
    pub fn picture_sizes(explorer: &Explorer, screen: Screen) -> Option<Vec<Size>> {
        let (_, body, options) = divide(explorer, screen);
        let size = |it: &Arrangement| it.view.intersection(body).inner(Margin::new(1, 1)).as_size();
        (explorer.view.shown == Subview::Network && !explorer.shows_population())
            .then(|| options.iter().map(size).collect())
    }

    /// Divides the screen by the arrangement for which the latest picture was made.
    pub fn new(explorer: &Explorer, screen: Screen) -> Self {
        let (task, body, mut options) = divide(explorer, screen);
        let (panel, chosen) = match (explorer.view.shown, &explorer.viewport.picture.latest) {
            (Subview::Network, Some(picture)) if !explorer.shows_population() => {
                (Panel::Network, picture.size.min(options.len() - 1))
            }
            (Subview::Network, _) => (Panel::Network, 0),
            (Subview::SpaceTime, _) => (Panel::SpaceTime, 0),
            (Subview::Map | Subview::Components, _) => (Panel::Map, 0),
            (Subview::Neighbors, _) => (Panel::Neighbors, 0),
        };
        let Arrangement { view, others, description } = options.swap_remove(chosen);
        let panels = [(panel, view)].into_iter().chain(others);
        let panels = panels.map(|(panel, area)| (panel, area.intersection(body))).collect();
        Self {
            header: screen.header,
            task: (widgets::padded(screen.rest), task),
            description,
            panels,
        }
    }

    /// Returns the room for the drawing of the map, or `None` if the map is not shown.
    pub fn map_size(&self) -> Option<Size> {
        let (_, area) = self.panels.iter().find(|(panel, _)| *panel == Panel::Map)?;
        Some(map::divide(area.inner(Margin::new(1, 1))).0.as_size())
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
            Panel::Network if explorer.shows_population() => population::draw,
            Panel::Network => network::draw,
            Panel::SpaceTime => space_time::draw,
            Panel::Legitimacy => legitimacy::draw,
            Panel::Nodes => nodes::draw,
            Panel::Node => node::draw,
            Panel::History => history::draw,
            Panel::Steps => steps::draw,
            Panel::Algorithm => algorithm::draw,
            Panel::Map => map::draw,
            Panel::Neighbors => neighbors::draw,
        };
        draw(explorer, viewport, area, buffer);
    }
}
