//! The explorer's display settings: the view, the layout and the colors.

use std::sync::Arc;

use ratatui::layout::Position;

use super::Explorer;
use crate::model::{System, VariableId};
use crate::network::layout::LayoutKind;
use crate::tui::keys::Command;
use crate::tui::metrics::Metrics;
use crate::tui::picture::Subject;
use crate::tui::viewport::Panel;

const PAN_COLUMNS: i32 = 8;
const PAN_ROWS: i32 = 3;

/// What the space-time view shows of each node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trace {
    Badges,
    Variable(VariableId),
    Enabled,
}

pub struct View {
    pub metrics: Arc<Metrics>,
    pub shows_space_time: bool,
    pub trace: Trace,
    pub zoomed: bool,
    /// The layout that the user chose instead of the scenario's layout.
    layout: Option<LayoutKind>,
    /// The variable that nodes are colored by.
    pub colored: Option<VariableId>,
    pub dragged_from: Option<Position>,
    pub last_condition: String,
    /// The last typed expression that got a warning.
    pub last_warned: String,
}

impl View {
    pub fn new(system: &System) -> Self {
        let metrics = Arc::new(Metrics::of(system));
        Self {
            trace: if metrics.badges.is_empty() {
                Trace::Variable(VariableId::FIRST)
            } else {
                Trace::Badges
            },
            metrics,
            shows_space_time: false,
            zoomed: false,
            layout: None,
            colored: None,
            dragged_from: None,
            last_condition: String::new(),
            last_warned: String::new(),
        }
    }

    pub fn arranged_like(self, other: &Self) -> Self {
        let Self { shows_space_time, zoomed, layout, .. } = *other;
        let colored =
            other.colored.filter(|&variable| variable.index() < self.metrics.values.len());
        Self { shows_space_time, zoomed, layout, colored, ..self }
    }

    fn next_trace(&self, system: &System) -> Trace {
        match self.trace {
            Trace::Enabled if !self.metrics.badges.is_empty() => Trace::Badges,
            Trace::Enabled | Trace::Badges => Trace::Variable(VariableId::FIRST),
            Trace::Variable(shown) => system
                .variable_ids()
                .find(|&later| later > shown)
                .map_or(Trace::Enabled, Trace::Variable),
        }
    }
}

impl Explorer {
    pub fn layout(&self) -> LayoutKind {
        self.view.layout.unwrap_or(self.scenario.layout)
    }

    pub fn picture_subject(&self) -> Subject<'_> {
        Subject { system: self.system(), metrics: &self.view.metrics, colored: self.view.colored }
    }

    /// Executes a command that changes the view. Returns false for any other command.
    pub fn execute_in_view(&mut self, command: Command) -> bool {
        match command {
            Command::SwitchView => self.view.shows_space_time ^= true,
            Command::SwitchTrace if self.view.shows_space_time => {
                self.view.trace = self.view.next_trace(self.system())
            }
            Command::SwitchTrace => self.view.shows_space_time = true,
            Command::Zoom => self.view.zoomed ^= true,
            Command::PanLeft => self.pan(-PAN_COLUMNS, 0),
            Command::PanRight => self.pan(PAN_COLUMNS, 0),
            Command::PanUp => self.pan(0, -PAN_ROWS),
            Command::PanDown => self.pan(0, PAN_ROWS),
            _ => return false,
        }
        true
    }

    pub(super) fn pan(&mut self, columns: i32, rows: i32) {
        if self.view.shows_space_time {
            self.viewport.columns.by(columns as isize);
            self.viewport.scroll(Panel::SpaceTime).by(rows as isize);
        } else if let Some(picture) = &mut self.viewport.picture.latest {
            picture.camera.pan(columns, rows);
        }
    }

    /// Executes a command that changes the network's layout or colors. Returns false for any other
    /// command.
    pub(super) fn execute_in_drawing(&mut self, command: Command) -> bool {
        match command {
            Command::SwitchLayout => {
                self.view.layout = Some(self.layout().next());
                self.say(format!("Layout: {}.", self.layout().name()));
            }
            Command::SwitchColor => self.switch_color(),
            _ => return false,
        }
        self.view.shows_space_time = false;
        true
    }

    fn switch_color(&mut self) {
        let system = self.history.system();
        let before = self.view.colored;
        let declared = VariableId::range(system.layout().declared().len());
        let mut later = declared.filter(|&variable| Some(variable) > before);
        self.view.colored = later
            .find(|&it| !system.variables()[it].is_pointer() && !system.variables()[it].is_link);
        match (self.view.colored, before) {
            (Some(variable), _) => {
                self.say(format!("Colored by {}.", system.variables()[variable].name))
            }
            (None, Some(_)) => self.say("Nodes are no longer colored by a variable."),
            (None, None) => self
                .refuse("Every variable is a pointer or belongs to links, so none gives a color."),
        }
    }
}
