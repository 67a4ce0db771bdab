//! Lays out an execution as a figure, with one panel for each configuration. The TikZ and SVG
//! writers only translate the resulting marks.

mod curve;
mod geometry;
mod legend;
mod map;
#[cfg(test)]
mod tests;

use std::ops::RangeInclusive;

use unicode_width::UnicodeWidthStr;

use super::{NodeLabel, caption};
use crate::error::{Error, Result};
use crate::execution::{Event, History};
use crate::map::Emphasis;
use crate::model::System;
use crate::network::Node;
use crate::network::layout::{LayoutKind, Point};
use crate::text::{one_line, shorten, wrapped};

pub(super) use curve::Curve;
use geometry::{Geometry, Placement};

const MAX_NODES: usize = 64;
const MAX_PANELS: usize = 100;
const MAX_LINE_LENGTH: usize = 32;

/// Lengths are in points, with y growing downward.
pub(super) const FONT_SIZE: f64 = 8.0;
const CHARACTER_WIDTH: f64 = 4.7;
const LINE_HEIGHT: f64 = 9.5;
const PADDING: f64 = 4.0;
const NODE_GAP: f64 = 15.0;
const PANEL_GAP: f64 = 14.0;
const PAGE_WIDTH: f64 = 510.0;
/// A figure grows wider than a page rather than taller than this fraction of its width.
const SLIDE_SHAPE: f64 = 0.75;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Activity {
    Idle,
    Enabled,
    /// The node moves in the step that leads to the next panel.
    Moving,
}

impl Activity {
    /// Returns the name of the style in TikZ and of the class in SVG.
    pub fn name(self) -> &'static str {
        match self {
            Self::Idle => "idle",
            Self::Enabled => "enabled",
            Self::Moving => "moving",
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Face {
    Plain,
    Bold,
    Italic,
}

pub(super) enum Mark {
    Panel {
        corner: Point,
        size: Point,
        legitimate: bool,
    },
    Node {
        corner: Point,
        size: Point,
        activity: Activity,
    },
    Link(Curve),
    Pointer(Curve),
    /// An arrow through these corners.
    Route(Vec<Point>, Emphasis),
    /// Text that is centered horizontally on the point, with its baseline at the point.
    Text(Point, Face, String),
    /// Plain text that begins at the point.
    Label(Point, String),
}

pub struct Figure {
    pub(super) title: String,
    pub(super) size: Point,
    pub(super) marks: Vec<Mark>,
}

struct NodeBox {
    lines: Vec<(Face, String)>,
    activity: Activity,
    points_to: Vec<Node>,
}

struct Panel {
    system: System,
    /// The lines under the network: the verdict, the step that this one equals, and the note.
    caption: Vec<(Face, String)>,
    legitimate: bool,
    boxes: Vec<NodeBox>,
    /// The weight of each edge. It is empty if the algorithm does not read weights.
    weights: Vec<String>,
}

fn largest(values: impl Iterator<Item = f64>) -> f64 {
    values.fold(f64::MIN, f64::max)
}

fn width_of(face: Face, text: &str) -> f64 {
    let boldness = if face == Face::Bold { 1.2 } else { 1.0 };
    text.width() as f64 * CHARACTER_WIDTH * boldness + 2.0 * PADDING
}

impl Figure {
    pub fn new(
        history: &mut History,
        steps: RangeInclusive<usize>,
        title: &str,
        layout: LayoutKind,
    ) -> Result<Self> {
        let size = |step: usize| history.system_at(history.line()[step]).network().len();
        if steps.clone().any(|step| size(step) > MAX_NODES) {
            let error = Error::new(format!("a figure holds at most {MAX_NODES} nodes"));
            return Err(error.help("use `--to dot` for one configuration, or `--to csv`"));
        }
        if steps.end() - steps.start() >= MAX_PANELS {
            let error = Error::new(format!("a figure holds at most {MAX_PANELS} configurations"));
            return Err(error.help("select some steps, as in `--steps 0..11`, or use `--to csv`"));
        }
        let mut panels: Vec<Panel> = Vec::new();
        for step in steps.clone() {
            panels.push(Panel::at(history, step, *steps.end())?);
        }
        let legend = legend::entries(history.system(), &panels);
        let geometry = Geometry::fit(layout, &panels)?;
        let pitch = (geometry.panel.0 + PANEL_GAP, geometry.panel.1 + PANEL_GAP);
        let fits_a_slide = |&across: &usize| {
            let height = panels.len().div_ceil(across) as f64 * pitch.1;
            height <= SLIDE_SHAPE * (across as f64 * pitch.0).max(PAGE_WIDTH)
        };
        let on_a_page = (((PAGE_WIDTH + PANEL_GAP) / pitch.0) as usize).max(1);
        let most_across = (on_a_page..panels.len()).find(fits_a_slide).unwrap_or(panels.len());
        let rows = panels.len().div_ceil(most_across);
        let across = panels.len().div_ceil(rows);
        let size =
            (across as f64 * pitch.0 - PANEL_GAP + 2.0, rows as f64 * pitch.1 - PANEL_GAP + 2.0);
        let mut marks = Vec::new();
        for (index, panel) in panels.into_iter().enumerate() {
            let corner =
                (1.0 + (index % across) as f64 * pitch.0, 1.0 + (index / across) as f64 * pitch.1);
            panel.draw(&geometry, &geometry.placements[index], corner, &mut marks);
        }
        let size = legend::draw(legend, size, &mut marks);
        Ok(Self { title: title.to_owned(), size, marks })
    }
}

/// Returns the earlier step that has the cursor's configuration. The start of the fairest loop is
/// preferred, and a lap of legitimate configurations counts too.
fn equal_step(history: &History) -> Option<usize> {
    let here = history.state().configuration();
    let is_equal = |&step: &usize| history.state_at(history.line()[step]).configuration() == here;
    let recent = history.position().saturating_sub(MAX_PANELS).max(*history.segment().start())
        ..history.position();
    history.cycle().map(|cycle| cycle.start).or_else(|| recent.rev().find(is_equal))
}

fn caption_lines(history: &History, is_last: bool) -> Vec<(Face, String)> {
    let tree = history.tree();
    let cause = if tree[history.current()].event == Event::Edit { ", after a fault" } else { "" };
    let mut lines = vec![(Face::Plain, caption(history.state()) + cause)];
    let change = tree.network_change(history.current()).map(|it| one_line(&it.change.to_string()));
    lines.extend(change.map(|it| (Face::Bold, format!("after {}", shorten(&it, MAX_LINE_LENGTH)))));
    let equal = is_last.then(|| equal_step(history)).flatten();
    lines.extend(equal.map(|step| (Face::Bold, format!("the same as step {step}: a loop"))));
    let note = tree.mark(history.current()).map_or("", |mark| &mark.note);
    let note = wrapped(&shorten(&one_line(note), 4 * MAX_LINE_LENGTH), MAX_LINE_LENGTH);
    lines.extend(note.into_iter().map(|line| (Face::Italic, line)));
    lines
}

impl Panel {
    /// `last` is the figure's last step.
    fn at(history: &mut History, step: usize, last: usize) -> Result<Self> {
        history.seek(step);
        let system = history.system();
        let state = history.state();
        let tree = history.tree();
        let next: Vec<_> =
            history.line().get(step + 1).into_iter().flat_map(|&id| tree.changes(id)).collect();
        let inputs = system.varying_inputs();
        let marked: Vec<_> = system.marked_predicates().collect();
        let node_box = |node: Node| {
            let NodeLabel { name, mut values, badges, actions, points_to } =
                NodeLabel::of(state, node, &inputs, &marked)?;
            let change = next.iter().find(|change| change.node == node);
            let runs = change.and_then(|change| change.action);
            // The stored toss, which is the last value, belongs to the node's previous move.
            let toss = system.layout().toss().and_then(|toss| {
                values.pop();
                let wins = change.filter(|_| runs.is_some())?.after[toss] == 1;
                Some(if wins { "wins toss" } else { "loses toss" }.to_owned())
            });
            let starred = |label: String| match runs {
                Some(action) if system.actions()[action].label == label => label + "*",
                _ => label,
            };
            let activity = match runs {
                Some(_) => Activity::Moving,
                None if actions.is_empty() => Activity::Idle,
                None => Activity::Enabled,
            };
            let mut lines = vec![(Face::Bold, name)];
            lines.extend(values.into_iter().map(|value| (Face::Plain, value)));
            lines.extend(badges.into_iter().map(|badge| (Face::Italic, badge)));
            lines.extend(actions.into_iter().map(|label| (Face::Plain, starred(label))));
            lines.extend(toss.map(|toss| (Face::Plain, toss)));
            let lines = lines
                .into_iter()
                .map(|(face, line)| (face, shorten(&line, MAX_LINE_LENGTH).into_owned()));
            Ok(NodeBox { lines: lines.collect(), activity, points_to })
        };
        let has_weights = system.reads_weights();
        let weighted = system.network().conflicts().filter(|_| has_weights);
        Ok(Self {
            system: system.clone(),
            caption: caption_lines(history, step == last),
            legitimate: state.is_legitimate(),
            weights: weighted.map(|(a, b)| system.network().weights_in_words(a, b)).collect(),
            boxes: system.network().nodes().map(node_box).collect::<Result<_>>()?,
        })
    }

    fn draw(
        self,
        geometry: &Geometry,
        placement: &Placement,
        corner: Point,
        marks: &mut Vec<Mark>,
    ) {
        let network = self.system.network();
        let center = |node: Node| {
            (corner.0 + placement.centers[node].0, corner.1 + placement.centers[node].1)
        };
        marks.push(Mark::Panel { corner, size: geometry.panel, legitimate: self.legitimate });
        let points = |from: Node, to: Node| self.boxes[from].points_to.contains(&to);
        for (curve, weight) in placement.curves.iter().zip(self.weights) {
            let middle = curve.moved(corner).beside(FONT_SIZE * 0.7).samples(2).nth(1);
            marks.extend(
                middle.map(|(x, y)| Mark::Text((x, y + FONT_SIZE / 3.0), Face::Italic, weight)),
            );
        }
        for ((a, b), curve) in network.conflicts().zip(&placement.curves) {
            let curve = curve.moved(corner);
            match (network.has_edge(a, b), network.has_edge(b, a)) {
                (true, true) => {}
                (true, false) => marks.extend(curve.chevron().map(Mark::Link)),
                (false, _) => marks.extend(curve.reversed().chevron().map(Mark::Link)),
            }
            match (points(a, b), points(b, a)) {
                (false, false) => marks.push(Mark::Link(curve)),
                (true, false) => marks.push(Mark::Pointer(curve)),
                (false, true) => marks.push(Mark::Pointer(curve.reversed())),
                (true, true) => {
                    marks.extend([curve, curve.reversed()].map(|it| Mark::Pointer(it.beside(2.5))))
                }
            }
        }
        for (node, node_box) in Node::enumerate(self.boxes) {
            let (x, y) = center(node);
            let size = geometry.box_size;
            marks.push(Mark::Node {
                corner: (x - size.0 / 2.0, y - size.1 / 2.0),
                size,
                activity: node_box.activity,
            });
            let top = y - node_box.lines.len() as f64 * LINE_HEIGHT / 2.0 + 0.75 * LINE_HEIGHT;
            for (index, (face, line)) in node_box.lines.into_iter().enumerate() {
                marks.push(Mark::Text((x, top + index as f64 * LINE_HEIGHT), face, line));
            }
        }
        let middle = corner.0 + geometry.panel.0 / 2.0;
        let top = corner.1 + geometry.network_height + LINE_HEIGHT - PADDING / 2.0;
        for (index, (face, line)) in self.caption.into_iter().enumerate() {
            marks.push(Mark::Text((middle, top + index as f64 * LINE_HEIGHT), face, line));
        }
    }
}
