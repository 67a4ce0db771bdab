//! Draws a small network as lines of text, for a command to print.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;

use super::graph::{self, Appearance, Camera, Drawing, Label, Room, Slot};
use super::widgets::text_of;
use crate::network::layout::{Layout, LayoutKind};
use crate::network::{Network, Node};

/// The sizes to try, as (columns, rows).
const SIZES: [(u16, u16); 5] = [(24, 3), (32, 5), (44, 9), (60, 13), (76, 21)];

struct Names<'a>(&'a Network);

impl Appearance for Names<'_> {
    fn label(&self, node: Node) -> Label {
        Label { text: format!(" {} ", self.0.name(node)).into(), lead: 2 }
    }

    fn network(&self) -> &Network {
        self.0
    }

    fn pointee(&self, _: Node) -> Option<Node> {
        None
    }

    fn cursor(&self) -> Node {
        Node::FIRST
    }

    fn cells(&self, _: Node, _: Node) -> String {
        String::new()
    }

    fn weight(&self, _: Node, _: Node) -> String {
        String::new()
    }
}

/// Returns the lines of the drawing, or no lines if the network does not fit with all its edges.
pub fn sketch(network: &Network) -> Vec<String> {
    let layout = Layout::of(network, LayoutKind::Auto);
    let width = network.nodes().map(|node| network.name(node).len()).max().unwrap_or(0) as i32 + 2;
    let slot = Slot { width, lead: 2 };
    let drawings = SIZES.into_iter().filter_map(|(width, height)| {
        let room = Room { width: width.into(), height: height.into(), slot };
        Some((Rect::new(0, 0, width, height), Drawing::whole(network, &layout, room)?))
    });
    let mut drawings: Vec<_> = drawings.collect();
    let first_clear = drawings.iter().position(|(_, drawing)| drawing.is_clear());
    drawings.truncate(first_clear.map_or(usize::MAX, |place| place + 1));
    let Some((area, drawing)) = drawings.pop() else { return Vec::new() };
    let mut buffer = Buffer::empty(area);
    graph::paint(&drawing, &mut Camera::default(), &Names(network), area, &mut buffer);
    let text = text_of(&buffer);
    text.lines()
        .skip_while(|row| row.trim().is_empty())
        .collect::<Vec<_>>()
        .join("\n")
        .trim_end()
        .lines()
        .map(String::from)
        .collect()
}
