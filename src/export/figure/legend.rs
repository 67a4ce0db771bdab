//! The legend under a figure. It explains only the marks that the figure has.

use super::{
    Activity, Curve, FONT_SIZE, Face, LINE_HEIGHT, Mark, PADDING, PANEL_GAP, Panel, width_of,
};
use crate::model::System;
use crate::network::layout::Point;

const SAMPLE: Point = (16.0, 8.0);
const ROW_HEIGHT: f64 = LINE_HEIGHT + PADDING;

pub(super) enum Sample {
    Node(Activity),
    LegitimatePanel,
    Pointer,
    /// The entry is only text.
    None,
}

pub(super) fn entries(system: &System, panels: &[Panel]) -> Vec<(Sample, String)> {
    let boxes = || panels.iter().flat_map(|panel| &panel.boxes);
    let has = |activity| boxes().any(|node_box| node_box.activity == activity);
    let has_badges = boxes().flat_map(|it| &it.lines).any(|(face, _)| *face == Face::Italic);
    let pointers = system.variables().iter().filter(|it| it.is_pointer()).map(|it| &*it.name);
    let pointers = pointers.collect::<Vec<_>>().join(", ");
    let all = [
        (has(Activity::Enabled), Sample::Node(Activity::Enabled), "enabled, with its actions"),
        (has(Activity::Moving), Sample::Node(Activity::Moving), "moves next, by the action with *"),
        (panels.iter().any(|panel| panel.legitimate), Sample::LegitimatePanel, "legitimate"),
        (boxes().any(|it| !it.points_to.is_empty()), Sample::Pointer, &pointers),
        (
            system.network().is_directed(),
            Sample::None,
            "an open angle on an edge points to the node that reads the other",
        ),
        (has_badges, Sample::None, "a name in italics is true at that node"),
        (
            panels.iter().any(|it| !it.weights.is_empty()),
            Sample::None,
            "a number on an edge is its weight",
        ),
    ];
    all.into_iter().filter(|entry| entry.0).map(|(_, sample, text)| (sample, text.into())).collect()
}

/// Draws the entries in rows below a figure of this `size`, and returns the size with the legend.
pub(super) fn draw(entries: Vec<(Sample, String)>, size: Point, marks: &mut Vec<Mark>) -> Point {
    let mut whole = size;
    let mut x = 1.0;
    let mut top = size.1 + PADDING;
    for (sample, text) in entries {
        let sample_width = if matches!(sample, Sample::None) { 0.0 } else { SAMPLE.0 };
        let text_width = width_of(Face::Plain, &text);
        if x > 1.0 && x + sample_width + text_width > size.0 {
            (x, top) = (1.0, top + ROW_HEIGHT);
        }
        let corner = (x, top + 1.0);
        let middle = corner.1 + SAMPLE.1 / 2.0;
        marks.extend(match sample {
            Sample::Node(activity) => Some(Mark::Node { corner, size: SAMPLE, activity }),
            Sample::LegitimatePanel => Some(Mark::Panel { corner, size: SAMPLE, legitimate: true }),
            Sample::Pointer => {
                let points = [0.0, 0.0, SAMPLE.0, SAMPLE.0].map(|along| (x + along, middle));
                Some(Mark::Pointer(Curve { points, is_straight: true }))
            }
            Sample::None => None,
        });
        x += sample_width;
        marks.push(Mark::Label((x + PADDING, top + FONT_SIZE), text));
        x += text_width;
        whole = (whole.0.max(x), top + ROW_HEIGHT);
        x += PANEL_GAP / 2.0;
    }
    whole
}
