//! The explorer's display settings: the view, the layout and the colors.

use std::sync::Arc;

use ratatui::layout::{Position, Size};

use super::tracing::Causes;
use super::{Explorer, Stage};
use crate::model::{System, VariableId};
use crate::network::layout::LayoutKind;
use crate::tui::metrics::Metrics;
use crate::tui::picture::Subject;
use crate::tui::viewport::Panel;

const PAN_COLUMNS: i32 = 8;
const PAN_ROWS: i32 = 3;
/// A smaller population is drawn as a network.
const MIN_AGENTS: usize = 5;

/// What the space-time view shows of each node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trace {
    Badges,
    Variable(VariableId),
    Enabled,
    /// As many variables as fit, followed by the badges.
    Everything,
}

/// What the largest panel shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Subview {
    Network,
    SpaceTime,
    /// The configurations around the present one.
    Map,
    /// The map, zoomed out to the strongly connected components.
    Components,
    Neighbors,
}

impl Subview {
    pub fn is_map(self) -> bool {
        matches!(self, Self::Map | Self::Components)
    }

    pub(super) fn next(self) -> Self {
        match self {
            Self::Network | Self::Neighbors => Self::SpaceTime,
            Self::SpaceTime => Self::Map,
            Self::Map | Self::Components => Self::Network,
        }
    }
}

pub struct View {
    pub metrics: Arc<Metrics>,
    pub shown: Subview,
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
    /// How far the user has come in a guided exercise.
    pub stage: Stage,
    pub(super) has_explained_loop: bool,
    /// What `:why` has found last.
    pub causes: Option<Causes>,
    /// On one side of a comparison, the first step at which the sides differ.
    pub first_difference: Option<usize>,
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
            shown: Subview::Network,
            zoomed: false,
            layout: None,
            colored: None,
            dragged_from: None,
            last_condition: String::new(),
            last_warned: String::new(),
            stage: Stage::default(),
            has_explained_loop: false,
            causes: None,
            first_difference: None,
        }
    }

    pub fn arranged_like(self, other: &Self) -> Self {
        let Self { shown, zoomed, layout, stage, .. } = *other;
        let colored =
            other.colored.filter(|&variable| variable.index() < self.metrics.values.len());
        Self { shown, zoomed, layout, colored, stage, ..self }
    }

    pub(super) fn follow_network(&mut self, system: &System) {
        self.metrics = Arc::new(Metrics::of(system));
        self.causes = None;
    }

    /// Shows the space-time view or, if that is shown already, its next trace.
    pub(super) fn switch_trace(&mut self, system: &System) {
        if std::mem::replace(&mut self.shown, Subview::SpaceTime) == Subview::SpaceTime {
            self.trace = self.next_trace(system);
        }
    }

    fn next_trace(&self, system: &System) -> Trace {
        match self.trace {
            Trace::Enabled => Trace::Everything,
            Trace::Everything if !self.metrics.badges.is_empty() => Trace::Badges,
            Trace::Everything | Trace::Badges => Trace::Variable(VariableId::FIRST),
            Trace::Variable(shown) => system
                .variable_ids()
                .find(|&later| later > shown)
                .map_or(Trace::Enabled, Trace::Variable),
        }
    }
}

impl Explorer {
    pub fn layout(&self) -> LayoutKind {
        self.view.layout.unwrap_or(self.document.scenario.layout)
    }

    pub fn shows_population(&self) -> bool {
        self.layout() == LayoutKind::Auto
            && self.system().network().len() >= MIN_AGENTS
            && self.system().is_population()
    }

    pub fn picture_subject(&self) -> Subject<'_> {
        Subject { system: self.system(), metrics: &self.view.metrics, colored: self.view.colored }
    }

    /// Starts laying the network out in the first of `sizes` that it fits, unless that is done.
    pub fn request_picture(&mut self, sizes: Vec<Size>) {
        let mut picture = std::mem::take(&mut self.viewport.picture);
        picture.refresh(self.picture_subject(), self.layout(), sizes);
        self.viewport.picture = picture;
    }

    pub(super) fn pan_by_key(&mut self, right: i32, down: i32) {
        self.pan(right * PAN_COLUMNS, down * PAN_ROWS);
    }

    pub(super) fn pan(&mut self, columns: i32, rows: i32) {
        let shows_population = self.shows_population();
        let panel = match (self.view.shown, &mut self.viewport.picture.latest) {
            (Subview::Network, _) if shows_population => Panel::Network,
            (Subview::Network, Some(picture)) => return picture.camera.pan(columns, rows),
            (Subview::Network, None) => return,
            (Subview::SpaceTime, _) => Panel::SpaceTime,
            (Subview::Map | Subview::Components, _) => Panel::Map,
            (Subview::Neighbors, _) => Panel::Neighbors,
        };
        self.viewport.columns.by(columns as isize);
        self.viewport.scroll(panel).by(rows as isize);
    }

    pub(super) fn toggle_neighbors(&mut self) {
        let is_shown = self.view.shown == Subview::Neighbors;
        self.view.shown = if is_shown { Subview::Network } else { Subview::Neighbors };
        self.viewport.full_labels = None;
    }

    pub(super) fn switch_layout(&mut self) {
        self.view.shown = Subview::Network;
        self.view.layout = Some(self.layout().next());
        self.say(format!("Layout: {}.", self.layout().name()));
    }

    pub(super) fn switch_color(&mut self) {
        self.view.shown = Subview::Network;
        let system = self.document.history.system();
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
