//! Lays out an execution as a figure, with one panel for each configuration. The TikZ and SVG
//! writers only translate the resulting marks.

mod curve;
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
use crate::model::Value;
use crate::network::layout::{Layout, LayoutKind, Point, extent};
use crate::network::{Network, Node};
use crate::text::{one_line, shorten, wrapped};

pub(super) use curve::Curve;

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
    /// The lines under the network: the verdict, the step that this one equals, and the note.
    caption: Vec<(Face, String)>,
    legitimate: bool,
    boxes: Vec<NodeBox>,
    /// The weight of each edge. It is empty if the algorithm does not read weights.
    weights: Vec<Value>,
}

/// The sizes and positions, which are the same in every panel.
struct Geometry {
    /// The size of every node's box.
    box_size: Point,
    /// The size of every panel.
    panel: Point,
    /// The height of the part of a panel above its caption.
    network_height: f64,
    /// The center of each node's box, relative to the panel's corner.
    centers: Vec<Point>,
    /// The curve of each edge of the network.
    curves: Vec<Curve>,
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
        if history.system().network().len() > MAX_NODES {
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
        let network = history.system().network();
        let geometry = Geometry::fit(network, layout, &panels)?;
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
            panel.draw(network, &geometry, corner, &mut marks);
        }
        let size = legend::draw(legend, size, &mut marks);
        Ok(Self { title: title.to_owned(), size, marks })
    }
}

impl Geometry {
    /// Scales the layout so that no two boxes overlap. If some edge then finds no way around the
    /// other boxes, the nodes are spread further apart, by up to five times.
    fn fit(network: &Network, layout: LayoutKind, panels: &[Panel]) -> Result<Self> {
        let boxes = || panels.iter().flat_map(|panel| &panel.boxes);
        let box_size = (
            largest(
                boxes()
                    .flat_map(|node_box| &node_box.lines)
                    .map(|(face, line)| width_of(*face, line)),
            ),
            largest(boxes().map(|node_box| node_box.lines.len() as f64 * LINE_HEIGHT + PADDING)),
        );
        let points = Layout::of(network, layout).points();
        let room = (box_size.0 + NODE_GAP, box_size.1 + NODE_GAP);
        let crowding = |a: Point, b: Point| 1.0 / (a.0 - b.0).abs().max((a.1 - b.1).abs());
        let pairs = network.nodes().flat_map(|a| Node::range(a.index()).map(move |b| (a, b)));
        let scale = largest(pairs.map(|(a, b)| crowding(points[a], points[b]))).max(0.0);
        let spread = |growth: f64| {
            let scaled =
                |at: &Point| (at.0 * growth * scale * room.0, at.1 * growth * scale * room.1);
            let centers: Vec<Point> = points.iter().map(scaled).collect();
            let curve = |(a, b): (Node, Node)| {
                let others = network.nodes().filter(|&node| node != a && node != b);
                let others: Vec<Point> = others.map(|node| centers[node]).collect();
                Curve::between(centers[a], centers[b], &others, box_size)
            };
            let curves = network.edges().map(curve).collect::<Option<Vec<_>>>()?;
            Some((centers, curves))
        };
        let (centers, curves) =
            [1.0, 1.2, 1.5, 2.0, 3.0, 5.0].into_iter().find_map(spread).ok_or_else(|| {
                let error =
                    Error::new("in this layout, an edge cannot be drawn without crossing a node");
                error.help("choose another layout, such as `--layout circle`")
            })?;
        let corners =
            |&(x, y): &Point| [-0.5, 0.5].map(|side| (x + side * room.0, y + side * room.1));
        let lines = curves.iter().flat_map(|curve| curve.samples(16));
        let lines = lines.flat_map(|(x, y)| [-PADDING, PADDING].map(|side| (x + side, y + side)));
        let (low, high) =
            extent(&centers.iter().flat_map(corners).chain(lines).collect::<Vec<_>>());
        let captions = panels.iter().flat_map(|panel| &panel.caption);
        let widest = largest(captions.map(|(face, line)| width_of(*face, line)));
        let network_height = high.1 - low.1;
        let rows = largest(panels.iter().map(|panel| panel.caption.len() as f64));
        let panel = (widest.max(high.0 - low.0), network_height + rows * LINE_HEIGHT + PADDING);
        let shift = ((panel.0 - low.0 - high.0) / 2.0, -low.1);
        let centers = centers.iter().map(|at| (at.0 + shift.0, at.1 + shift.1)).collect();
        let curves = curves.iter().map(|curve| curve.moved(shift)).collect();
        Ok(Self { box_size, panel, network_height, centers, curves })
    }
}

/// Returns the earlier step that has the cursor's configuration. The start of the fairest loop is
/// preferred, and a lap of legitimate configurations counts too.
fn equal_step(history: &History) -> Option<usize> {
    let here = history.state().configuration();
    let is_equal = |&step: &usize| history.state_at(history.line()[step]).configuration() == here;
    let recent = history.position().saturating_sub(MAX_PANELS)..history.position();
    history.cycle().map(|cycle| cycle.start).or_else(|| recent.rev().find(is_equal))
}

fn caption_lines(history: &History, is_last: bool) -> Vec<(Face, String)> {
    let tree = history.tree();
    let cause = if tree[history.current()].event == Event::Edit { ", after a fault" } else { "" };
    let mut lines = vec![(Face::Plain, caption(history.state()) + cause)];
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
        let weighted = system.network().edges().filter(|_| has_weights);
        Ok(Self {
            caption: caption_lines(history, step == last),
            legitimate: state.is_legitimate(),
            weights: weighted.map(|(a, b)| system.network().weights().integer(a, b)).collect(),
            boxes: system.network().nodes().map(node_box).collect::<Result<_>>()?,
        })
    }

    fn draw(self, network: &Network, geometry: &Geometry, corner: Point, marks: &mut Vec<Mark>) {
        let center =
            |node: Node| (corner.0 + geometry.centers[node].0, corner.1 + geometry.centers[node].1);
        marks.push(Mark::Panel { corner, size: geometry.panel, legitimate: self.legitimate });
        let points = |from: Node, to: Node| self.boxes[from].points_to.contains(&to);
        for (curve, weight) in geometry.curves.iter().zip(self.weights) {
            let middle = curve.moved(corner).beside(FONT_SIZE * 0.7).samples(2).nth(1);
            marks.extend(middle.map(|(x, y)| {
                Mark::Text((x, y + FONT_SIZE / 3.0), Face::Italic, weight.to_string())
            }));
        }
        for ((a, b), curve) in network.edges().zip(&geometry.curves) {
            let curve = curve.moved(corner);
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
