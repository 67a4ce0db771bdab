//! Where a figure's panels have their nodes and edges.

use std::rc::Rc;

use super::{Curve, LINE_HEIGHT, NODE_GAP, PADDING, Panel, largest, width_of};
use crate::error::{Error, Result};
use crate::network::layout::{Layout, LayoutKind, Point, extent};
use crate::network::{Network, Node};

/// The sizes and positions, which are the same in every panel.
pub(super) struct Geometry {
    /// The size of every node's box.
    pub box_size: Point,
    /// The size of every panel.
    pub panel: Point,
    /// The height of the part of a panel above its caption.
    pub network_height: f64,
    /// One for each panel. They differ only where the network changes.
    pub placements: Vec<Rc<Placement>>,
}

pub(super) struct Placement {
    /// The center of each node's box, relative to the panel's corner.
    pub centers: Vec<Point>,
    /// The curve of each edge of the network.
    pub curves: Vec<Curve>,
}

impl Geometry {
    /// Scales the layout so that no two boxes overlap. If some edge then finds no way around the
    /// other boxes, the nodes are spread further apart, by up to five times.
    pub fn fit(layout: LayoutKind, panels: &[Panel]) -> Result<Self> {
        let boxes = || panels.iter().flat_map(|panel| &panel.boxes);
        let box_size = (
            largest(
                boxes()
                    .flat_map(|node_box| &node_box.lines)
                    .map(|(face, line)| width_of(*face, line)),
            ),
            largest(boxes().map(|node_box| node_box.lines.len() as f64 * LINE_HEIGHT + PADDING)),
        );
        let room = (box_size.0 + NODE_GAP, box_size.1 + NODE_GAP);
        let segments: Vec<_> = panels.chunk_by(|a, b| a.system.is_clone_of(&b.system)).collect();
        let networks = || segments.iter().map(|panels| panels[0].system.network());
        let points: Vec<_> = networks().map(|it| Layout::of(it, layout).points_of(it)).collect();
        let crowding = |a: Point, b: Point| 1.0 / (a.0 - b.0).abs().max((a.1 - b.1).abs());
        let pairs = points.iter().flat_map(|points| {
            (0..points.len()).flat_map(move |a| points[..a].iter().map(move |&b| (points[a], b)))
        });
        let scale = largest(pairs.map(|(a, b)| crowding(a, b))).max(0.0);
        let spread = |growth: f64| {
            let scaled =
                |at: &Point| (at.0 * growth * scale * room.0, at.1 * growth * scale * room.1);
            let place = |(network, points): (_, &Vec<Point>)| {
                Placement::new(network, points.iter().map(scaled).collect(), box_size)
            };
            networks().zip(&points).map(place).collect::<Option<Vec<_>>>()
        };
        let placements =
            [1.0, 1.2, 1.5, 2.0, 3.0, 5.0].into_iter().find_map(spread).ok_or_else(|| {
                let error =
                    Error::new("in this layout, an edge cannot be drawn without crossing a node");
                error.help("choose another layout, such as `--layout circle`")
            })?;
        let corners =
            |&(x, y): &Point| [-0.5, 0.5].map(|side| (x + side * room.0, y + side * room.1));
        let lines = placements.iter().flat_map(|it| &it.curves).flat_map(|curve| curve.samples(16));
        let lines = lines.flat_map(|(x, y)| [-PADDING, PADDING].map(|side| (x + side, y + side)));
        let (low, high) = extent(
            &placements
                .iter()
                .flat_map(|it| &it.centers)
                .flat_map(corners)
                .chain(lines)
                .collect::<Vec<_>>(),
        );
        let captions = panels.iter().flat_map(|panel| &panel.caption);
        let widest = largest(captions.map(|(face, line)| width_of(*face, line)));
        let network_height = high.1 - low.1;
        let rows = largest(panels.iter().map(|panel| panel.caption.len() as f64));
        let panel = (widest.max(high.0 - low.0), network_height + rows * LINE_HEIGHT + PADDING);
        let shift = ((panel.0 - low.0 - high.0) / 2.0, -low.1);
        let moved = placements.iter().map(|it| Rc::new(it.moved(shift)));
        let placements =
            moved.zip(segments).flat_map(|(it, panels)| vec![it; panels.len()]).collect();
        Ok(Self { box_size, panel, network_height, placements })
    }
}

impl Placement {
    /// Returns `None` if some edge finds no way around the other nodes' boxes.
    fn new(network: &Network, centers: Vec<Point>, box_size: Point) -> Option<Self> {
        let curve = |(a, b): (Node, Node)| {
            let others = network.nodes().filter(|&node| node != a && node != b);
            let others: Vec<Point> = others.map(|node| centers[node]).collect();
            Curve::between(centers[a], centers[b], &others, box_size)
        };
        let curves = network.conflicts().map(curve).collect::<Option<_>>()?;
        Some(Self { centers, curves })
    }

    fn moved(&self, shift: Point) -> Self {
        Self {
            centers: self.centers.iter().map(|at| (at.0 + shift.0, at.1 + shift.1)).collect(),
            curves: self.curves.iter().map(|curve| curve.moved(shift)).collect(),
        }
    }
}
