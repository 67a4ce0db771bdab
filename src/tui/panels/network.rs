//! The panel that shows the network.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::labelled::{self, Labelled};
use crate::network::layout::LayoutKind;
use crate::text::{counted, grouped};
use crate::tui::explorer::Explorer;
use crate::tui::graph::{self, Spot};
use crate::tui::picture::{Picture, PictureCache};
use crate::tui::viewport::{Target, Viewport};
use crate::tui::{theme, widgets};

const TITLE: &str = "Network";

pub fn draw(explorer: &Explorer, viewport: &mut Viewport, area: Rect, buffer: &mut Buffer) {
    let inner = widgets::frame(buffer, area, TITLE);
    let pending = viewport.picture.due().map(|_| "laying out…".to_owned());
    let Some(picture) = &mut viewport.picture.latest else {
        return widgets::heading(
            buffer,
            area,
            Line::styled(pending.unwrap_or_default(), theme::MUTED),
        );
    };
    let spots = paint(explorer, picture, inner, buffer);
    let remarks = pending.into_iter().chain(remarks(explorer, picture, &spots));
    let remarks = remarks.map(|remark| Line::from(Span::styled(remark, theme::MUTED)));
    let mut entries: Vec<_> =
        remarks.chain(picture.labels.legend(explorer.picture_subject())).collect();
    let width = usize::from(area.width).saturating_sub(4);
    let heading = take_fitting(&mut entries, width.saturating_sub(TITLE.len() + 3), " · ");
    widgets::heading(buffer, area, heading);
    entries.extend(labelled::marks(explorer));
    widgets::footer(buffer, area, take_fitting(&mut entries, width, " "));
    viewport.targets.extend(spots.iter().map(|spot| (spot.area, Target::Node(spot.node))));
}

/// Paints the network without a frame or a legend.
pub fn picture(explorer: &Explorer, cache: &mut PictureCache, area: Rect, buffer: &mut Buffer) {
    if let Some(picture) = &mut cache.latest {
        paint(explorer, picture, area, buffer);
    }
}

fn paint(explorer: &Explorer, picture: &mut Picture, area: Rect, buffer: &mut Buffer) -> Vec<Spot> {
    let Picture { drawing, camera, labels, .. } = picture;
    graph::paint(drawing, camera, &Labelled(explorer, labels), area, buffer)
}

/// Returns remarks on what the picture leaves out, and on its layout if that is not the default.
fn remarks(explorer: &Explorer, picture: &Picture, spots: &[Spot]) -> Vec<String> {
    let network = explorer.system().network();
    let drawing = &picture.drawing;
    let shown = spots.iter().filter(|spot| spot.is_whole).count();
    let edges = || {
        let all = network.in_conflict_with(explorer.selection.cursor).len();
        let drawn = picture.camera.edges_at_cursor;
        match drawn < all {
            true => format!("{drawn} of cursor's {} edges", grouped(all as u64)),
            false => "cursor's edges".to_owned(),
        }
    };
    let layout = explorer.layout();
    let remarks = [
        (shown < network.len())
            .then(|| format!("{shown} of {}", counted(network.len() as u64, "node"))),
        (shown == network.len() && !drawing.fits()).then(|| "edges cut".to_owned()),
        (picture.camera.notes_left_out > 0).then(|| {
            format!("{} left out", counted(picture.camera.notes_left_out as u64, "link value"))
        }),
        drawing.omits_edges.then(edges),
        drawing.wraps.then(|| "edges wrap around".to_owned()),
        (layout != LayoutKind::Auto).then(|| format!("{} layout", layout.name())),
    ];
    remarks.into_iter().flatten().collect()
}

/// Removes the entries that fit on a line of `room` columns, earlier entries first, and returns
/// that line.
fn take_fitting(
    entries: &mut Vec<Line<'static>>,
    room: usize,
    between: &'static str,
) -> Line<'static> {
    let mut line = Line::default();
    entries.retain(|entry| {
        let gap = Span::styled(if line.spans.is_empty() { "" } else { between }, theme::MUTED);
        let fits = line.width() + gap.width() + entry.width() <= room;
        if fits {
            line.extend([gap].into_iter().chain(entry.spans.iter().cloned()));
        }
        !fits
    });
    line
}
