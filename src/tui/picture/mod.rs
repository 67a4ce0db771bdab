//! Chooses how to draw the network. To make it fit, it first shortens the edges, then shortens the
//! labels, then takes room from other panels, and only then uses a larger plane that the user pans
//! over.

mod cache;
mod labels;

use ratatui::layout::Size;

pub use cache::PictureCache;
pub use labels::{Labels, Subject, color, input_text};

use crate::model::VariableId;
use crate::network::layout::{Layout, LayoutKind, MOST_NODES_OF_NO_SHAPE};
use crate::tui::graph::{Camera, Drawing, Room};
use crate::tui::words::Detail;

/// Up to this crowding, a whole picture is better than one that is panned.
const MAX_CROWDING: f64 = 0.42;
/// Shorter labels or a larger panel must reduce the crowding by at least this much to be
/// worthwhile.
const MIN_CROWDING_GAIN: f64 = 0.03;
/// The fewest cells that a node takes.
const SMALLEST_LABEL: usize = 5;

/// The inputs of a picture. The picture is made again whenever one of them changes.
#[derive(Clone, PartialEq)]
struct Request {
    sizes: Vec<Size>,
    layout: LayoutKind,
    colored: Option<VariableId>,
}

pub struct Picture {
    /// The index of the requested size that the picture uses.
    pub size: usize,
    pub labels: Labels,
    pub drawing: Drawing,
    pub camera: Camera,
}

/// The index of a size, with the labels and the drawing for that size.
type Choice = (usize, Labels, Drawing);

fn room(size: Size, labels: &Labels) -> Room {
    Room { width: size.width.into(), height: size.height.into(), slot: labels.slot }
}

fn choose(subject: Subject, Request { sizes, layout: kind, .. }: &Request) -> Choice {
    let network = subject.system.network();
    let layout = Layout::of(network, *kind);
    let has_the_cells = |(_, size): &(usize, Size)| {
        network.len() * SMALLEST_LABEL <= usize::from(size.width) * usize::from(size.height)
    };
    let within = |draw: &dyn Fn(Room) -> Option<Drawing>, omits_edges| {
        let sizes = sizes.iter().copied().enumerate().filter(has_the_cells);
        let mut crowded = None;
        let mut to_beat = MAX_CROWDING;
        for (index, size) in sizes {
            match most_detailed(subject, size, omits_edges, draw) {
                Some((labels, drawing)) if drawing.is_clear() => {
                    return Some((index, labels, drawing));
                }
                Some((labels, drawing)) if drawing.crowding <= to_beat => {
                    to_beat = drawing.crowding - MIN_CROWDING_GAIN;
                    crowded = Some((index, labels, drawing));
                }
                _ => {}
            }
        }
        crowded
    };
    let whole = |layout: &Layout| within(&|room| Drawing::whole(network, layout, room), false);
    // A tree that is both deep and wide may still fit in a free layout, where its levels are not
    // aligned.
    let may_be_free = matches!((kind, &layout), (LayoutKind::Auto, Layout::Tree(_)))
        && network.len() <= MOST_NODES_OF_NO_SHAPE;
    let free = || whole(&Layout::of(network, LayoutKind::Free)).filter(|it| it.2.is_clear());
    let is_legible = Drawing::has_legible_edges(network, &layout);
    let fitted = || whole(&layout).or_else(|| may_be_free.then(free).flatten());
    if let Some(choice) = is_legible.then(fitted).flatten() {
        return choice;
    }
    let labels = Labels::new(subject, Detail::Short, false);
    let panned = Drawing::panned(network, &layout, room(sizes[0], &labels));
    let with_cursor_edges = || {
        within(&|room| Drawing::with_cursor_edges(network, &layout, room), true).or_else(|| {
            within(&|room| Drawing::with_cursor_edges_in_rows(network, &layout, room), true)
        })
    };
    // Showing all nodes with few edges is more useful than showing a few nodes with crowded edges.
    let is_tangled = !panned.as_ref().is_some_and(Drawing::is_clear);
    let choice =
        is_tangled.then(with_cursor_edges).flatten().or(panned.map(|drawing| (0, labels, drawing)));
    choice.unwrap_or_else(|| {
        let labels = Labels::new(subject, Detail::Short, true);
        let drawing = Drawing::panned_with_cursor_edges(network, &layout, room(sizes[0], &labels));
        (0, labels, drawing)
    })
}

/// Returns the most detailed labels with which `draw` is about as clear as with the shortest
/// labels, and that drawing.
fn most_detailed(
    subject: Subject,
    size: Size,
    omits_edges: bool,
    draw: &dyn Fn(Room) -> Option<Drawing>,
) -> Option<(Labels, Drawing)> {
    let mut labels = Labels::new(subject, Detail::Least, omits_edges);
    let mut drawing = draw(room(size, &labels))?;
    let acceptable = drawing.crowding + MIN_CROWDING_GAIN;
    for detail in [Detail::Short, Detail::Full] {
        let fuller = Labels::new(subject, detail, omits_edges);
        if fuller.slot != labels.slot {
            match draw(room(size, &fuller)).filter(|it| it.is_clear() || it.crowding <= acceptable)
            {
                Some(wider) => drawing = wider,
                None => break,
            }
        }
        labels = fuller;
    }
    Some((labels, drawing))
}
