//! Chooses how to draw the network: with tighter edges first, then with shorter labels, then in
//! room lent by other panels, and only then on a plane to pan over.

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
const TOLERABLE: f64 = 0.42;
/// A smaller gain in crowding is not worth shorter labels or other panels' room.
const NOTICEABLE: f64 = 0.03;
/// The fewest cells that a node takes.
const SMALLEST_LABEL: usize = 5;

/// What a picture is made for. It is made again when any of this changes.
#[derive(Clone, PartialEq)]
struct Request {
    sizes: Vec<Size>,
    layout: LayoutKind,
    colored: Option<VariableId>,
}

pub struct Picture {
    /// Which of the sizes it takes.
    pub size: usize,
    pub labels: Labels,
    pub drawing: Drawing,
    pub camera: Camera,
}

/// The index of a size, and what is drawn in it.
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
    let within = |draw: &dyn Fn(Room) -> Option<Drawing>, is_sparing| {
        let sizes = sizes.iter().copied().enumerate().filter(has_the_cells);
        let mut crowded = None;
        let mut to_beat = TOLERABLE;
        for (index, size) in sizes {
            match fullest(subject, size, is_sparing, draw) {
                Some((labels, drawing)) if drawing.is_clear() => {
                    return Some((index, labels, drawing));
                }
                Some((labels, drawing)) if drawing.crowding <= to_beat => {
                    to_beat = drawing.crowding - NOTICEABLE;
                    crowded = Some((index, labels, drawing));
                }
                _ => {}
            }
        }
        crowded
    };
    let whole = |layout: &Layout| within(&|room| Drawing::whole(network, layout, room), false);
    // A tree that is both deep and wide may still fit with its levels out of line.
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
    let sparing = || {
        within(&|room| Drawing::sparing(network, &layout, room), true)
            .or_else(|| within(&|room| Drawing::sparing_in_rows(&layout, room), true))
    };
    // All nodes with few edges say more than a few nodes in a tangle.
    let is_tangled = !panned.as_ref().is_some_and(Drawing::is_clear);
    let choice = is_tangled.then(sparing).flatten().or(panned.map(|drawing| (0, labels, drawing)));
    choice.unwrap_or_else(|| {
        let labels = Labels::new(subject, Detail::Short, true);
        let drawing = Drawing::panned_sparing(&layout, room(sizes[0], &labels));
        (0, labels, drawing)
    })
}

/// The longest labels with which `draw` is about as clear as with the shortest.
fn fullest(
    subject: Subject,
    size: Size,
    is_sparing: bool,
    draw: &dyn Fn(Room) -> Option<Drawing>,
) -> Option<(Labels, Drawing)> {
    let mut labels = Labels::new(subject, Detail::Least, is_sparing);
    let mut drawing = draw(room(size, &labels))?;
    let acceptable = drawing.crowding + NOTICEABLE;
    for detail in [Detail::Short, Detail::Full] {
        let fuller = Labels::new(subject, detail, is_sparing);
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
