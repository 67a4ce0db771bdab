//! Lays out a map of configurations or of components as a figure.

use super::{Activity, FONT_SIZE, Face, Figure, Mark, PADDING, width_of};
use crate::map::{Cell, Emphasis, Layout, Map, Role, Route};
use crate::network::layout::Point;
use crate::sort;
use crate::text::capitalized;

/// The size of a cell of the layout, in points.
const CELL: Point = (5.0, 12.0);

fn corner((column, row): Cell) -> Point {
    (1.0 + column as f64 * CELL.0, PADDING + row as f64 * CELL.1)
}

fn route(Route { corners, emphasis, .. }: &Route) -> Mark {
    let center = |&cell: &Cell| (corner(cell).0 + CELL.0 / 2.0, corner(cell).1 + CELL.1 / 2.0);
    let mut points: Vec<_> = corners.iter().map(center).collect();
    // Each end reaches from the middle of its cell to the box beside it.
    let last = points.len() - 1;
    for (end, inner) in [(0, 1), (last, last - 1)] {
        points[end].0 += (points[end].0 - points[inner].0).signum() * CELL.0 / 2.0;
    }
    Mark::Route(points, *emphasis)
}

impl Figure {
    pub fn of_map(map: &Map, title: &str) -> Self {
        let layout = Layout::of(map, 1);
        let mut routes: Vec<_> = layout.routes.iter().collect();
        sort::by_key(&mut routes, |it| it.emphasis);
        let mut marks: Vec<_> = routes.into_iter().map(route).collect();
        for (cell, text) in layout.routes.iter().map(|it| &it.label).filter(|it| !it.1.is_empty()) {
            let (x, y) = corner(*cell);
            marks.push(Mark::Label((x - 2.0, y + CELL.1 / 2.0 - 2.0), text.clone()));
        }
        for (number, (vertex, &(cell, (width, height)))) in
            map.vertices.iter().zip(&layout.boxes).enumerate()
        {
            let corner = corner(cell);
            let size = (width as f64 * CELL.0, height as f64 * CELL.1);
            marks.push(match vertex.role {
                Role::Legitimate => Mark::Panel { corner, size, legitimate: true },
                Role::Trap => Mark::Node { corner, size, activity: Activity::Moving },
                Role::Looping => Mark::Node { corner, size, activity: Activity::Enabled },
                Role::Plain => Mark::Node { corner, size, activity: Activity::Idle },
            });
            let face = if map.present == Some(number) { Face::Bold } else { Face::Plain };
            for (row, line) in vertex.lines.iter().enumerate() {
                let at =
                    (corner.0 + size.0 / 2.0, corner.1 + row as f64 * CELL.1 + FONT_SIZE + 1.0);
                marks.push(Mark::Text(at, face, line.clone()));
            }
        }
        let has = |emphasis| map.edges.iter().any(|edge| edge.emphasis == emphasis);
        let notes = [
            Some(format!("{}. {}.", capitalized(&map.legend), capitalized(&map.omitted))),
            has(Emphasis::Path).then(|| "A thick black arrow is a step that was taken.".to_owned()),
            has(Emphasis::Loop)
                .then(|| "A thick dashed red arrow is a step of the loop.".to_owned()),
        ];
        let mut size = corner((layout.size.0 + 1, layout.size.1));
        for note in notes.into_iter().flatten() {
            size = (size.0.max(width_of(Face::Plain, &note)), size.1 + CELL.1);
            marks.push(Mark::Label((1.0, size.1), note));
        }
        Self { title: title.to_owned(), size: (size.0, size.1 + PADDING), marks }
    }
}
