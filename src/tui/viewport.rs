//! What the drawing of an explorer keeps between frames: scroll positions, click targets and the
//! picture of the network.

use ratatui::layout::Rect;

use super::picture::{Labels, PictureCache};
use super::widgets::Scroll;
use crate::execution::EntryId;
use crate::network::Node;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Panel {
    Network,
    SpaceTime,
    Legitimacy,
    Nodes,
    Node,
    History,
    Steps,
    Algorithm,
    Map,
    Neighbors,
}

/// Something on the screen that the mouse can point at.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    Panel(Panel),
    Node(Node),
    Entry(EntryId),
    ListedStep(usize),
    MapVertex(usize),
}

#[derive(Default)]
pub struct Viewport {
    pub picture: PictureCache,
    /// The horizontal scroll position of the space-time view or the map.
    pub columns: Scroll,
    /// The format of the labels in the view of the neighbors.
    pub full_labels: Option<Labels>,
    scrolls: [Scroll; 10],
    pub nodes_in_view: usize,
    /// The click targets of the last frame. Later entries lie on top of earlier entries.
    pub targets: Vec<(Rect, Target)>,
}

impl Viewport {
    pub fn scroll(&mut self, panel: Panel) -> &mut Scroll {
        &mut self.scrolls[panel as usize]
    }

    pub fn forget_network(&mut self) {
        (self.picture, self.full_labels, self.targets) = Default::default();
    }

    pub fn height_of(&self, panel: Panel) -> usize {
        let drawn = self.targets.iter().find(|(_, target)| *target == Target::Panel(panel));
        drawn.map_or(0, |(area, _)| area.height.into())
    }
}
