//! Draws the map of the configurations or of the components, and explains the box under its cursor.

use std::cmp::Ordering::{Equal, Greater, Less};

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::Line;

use crate::map::{Cell, Emphasis, Role, Route};
use crate::text::printable;
use crate::tui::explorer::{Explorer, MapView, Subview};
use crate::tui::graph::{DOWN, JOINTS, LEFT, RIGHT, UP};
use crate::tui::keys::{self, Command, key};
use crate::tui::theme;
use crate::tui::viewport::{Panel, Target, Viewport};
use crate::tui::widgets::{self, fit, pad, take_bottom, wrap};

const DETAIL_ROWS: u16 = 2;

/// Returns the areas of the drawing and of the details below it.
pub(super) fn divide(inner: Rect) -> (Rect, Rect) {
    take_bottom(inner, if inner.height > 6 { DETAIL_ROWS } else { 0 })
}

pub fn draw(explorer: &Explorer, viewport: &mut Viewport, area: Rect, buffer: &mut Buffer) {
    let title = if explorer.view.shown == Subview::Map { "Map" } else { "Components" };
    let (drawing, details) = divide(widgets::focused_frame(buffer, area, title));
    let Some(view) = &explorer.selection.map else {
        let text = format!(
            "The components are known only when the checker has listed every configuration. {} \
             starts a check, and {} zooms back in.",
            key(Command::Check),
            key(Command::Zoom)
        );
        let area = widgets::padded(drawing);
        return widgets::write(
            buffer,
            area,
            wrap(keys::highlighted(text.into()), area.width.into(), 0),
        );
    };
    let MapView { map, layout, cursor, .. } = view;
    let ((left, top), (width, height)) = layout.boxes[*cursor];
    let columns = viewport.columns.reveal(left..left + width, layout.size.0, drawing.width.into());
    let rows =
        viewport.scroll(Panel::Map).reveal(top..top + height, layout.size.1, drawing.height.into());
    let plane = plane(view);
    let margin = (usize::from(drawing.width) - columns.len()) / 2;
    let headroom = (usize::from(drawing.height) - rows.len()) / 3;
    let on_screen = |(x, y): Cell| {
        (
            drawing.x + (margin + x - columns.start) as u16,
            drawing.y + (headroom + y - rows.start) as u16,
        )
    };
    for (x, y) in rows.clone().flat_map(|y| columns.clone().map(move |x| (x, y))) {
        buffer[on_screen((x, y))] = plane[(x as u16, y as u16)].clone();
    }
    for (vertex, &((x, y), (width, height))) in layout.boxes.iter().enumerate() {
        let [low, high] = [
            (x.max(columns.start), y.max(rows.start)),
            ((x + width).min(columns.end), (y + height).min(rows.end)),
        ];
        if low.0 < high.0 && low.1 < high.1 {
            let (x, y) = on_screen(low);
            let area = Rect::new(x, y, (high.0 - low.0) as u16, (high.1 - low.1) as u16);
            viewport.targets.push((area, Target::MapVertex(vertex)));
        }
    }

    let legend = Line::styled(printable(&map.legend).into_owned(), theme::MUTED);
    widgets::heading(
        buffer,
        area,
        fit(legend, usize::from(area.width).saturating_sub(title.len() + 7)),
    );
    let has = |emphasis| map.edges.iter().any(|edge| edge.emphasis == emphasis);
    let beyond = [
        (columns.start > 0, '←'),
        (rows.start > 0, '↑'),
        (rows.end < layout.size.1, '↓'),
        (columns.end < layout.size.0, '→'),
    ];
    let beyond: String = beyond.into_iter().filter(|it| it.0).map(|it| it.1).collect();
    let marks = [
        Some(map.omitted.clone()),
        Some("@ cursor".to_owned()),
        has(Emphasis::Path).then(|| "━ taken".to_owned()),
        has(Emphasis::Loop).then(|| "═ loop".to_owned()),
        (!beyond.is_empty()).then(|| format!("{beyond} more")),
    ];
    let marks = marks.into_iter().flatten().collect::<Vec<_>>().join(" · ");
    widgets::footer(buffer, area, Line::styled(marks, theme::MUTED));
    let details = widgets::padded(details);
    let text = format!("@ {}", printable(&map.vertices[*cursor].details));
    widgets::write(buffer, details, wrap(text, details.width.into(), 2));
}

/// Draws the whole map, of which the panel shows a part.
fn plane(MapView { map, layout, cursor, .. }: &MapView) -> Buffer {
    let mut plane = Buffer::empty(Rect::new(0, 0, layout.size.0 as u16, layout.size.1 as u16));
    draw_routes(&layout.routes, &mut plane);
    for (number, (vertex, &((x, y), (width, height)))) in
        map.vertices.iter().zip(&layout.boxes).enumerate()
    {
        let style = match vertex.role {
            Role::Legitimate => theme::GOOD,
            Role::Looping => theme::LOOP,
            Role::Trap => theme::BAD,
            Role::Plain => theme::PLAIN,
        };
        let is_present = map.present == Some(number);
        let style = if is_present { style.bold() } else { style };
        let style = if number == *cursor { style.patch(theme::CURSOR) } else { style };
        for row in 0..height {
            let text = vertex.lines.get(row).map(|line| printable(line)).unwrap_or_default();
            let [open, close] = match (row, height - 1 - row) {
                (0, _) => [if number == *cursor { '@' } else { '⎡' }, '⎤'],
                (_, 0) => ['⎣', '⎦'],
                _ => ['⎢', '⎥'],
            };
            let line = format!("{open}{}{close}", pad(&text, width - 2));
            plane.set_string(x as u16, (y + row) as u16, line, style);
        }
    }
    plane
}

/// What the routes draw in one cell.
#[derive(Clone, Copy, Default)]
struct Joint {
    /// The index of the cell's shape in `JOINTS`.
    arms: u8,
    /// Whether some route turns here. Otherwise lines that meet only cross.
    has_turn: bool,
    emphasis: Emphasis,
}

fn style(emphasis: Emphasis) -> Style {
    match emphasis {
        Emphasis::Plain => theme::MUTED,
        Emphasis::Path => theme::STRONG,
        Emphasis::Loop => theme::LOOP.bold(),
    }
}

fn draw_routes(routes: &[Route], plane: &mut Buffer) {
    let arm = |from: Cell, to: Cell| match (to.0.cmp(&from.0), to.1.cmp(&from.1)) {
        (Greater, _) => RIGHT,
        (Less, _) => LEFT,
        (Equal, Greater) => DOWN,
        (Equal, _) => UP,
    };
    let [across, upright] = [LEFT | RIGHT, UP | DOWN];
    let mut joints = vec![Joint::default(); plane.content.len()];
    for route in routes {
        let cells = route.cells();
        for (at, &cell) in cells.iter().enumerate() {
            let arms = match (at.checked_sub(1), cells.get(at + 1)) {
                (Some(before), Some(&after)) => arm(cell, cells[before]) | arm(cell, after),
                _ => across,
            };
            let joint = &mut joints[plane.index_of(cell.0 as u16, cell.1 as u16)];
            joint.arms |= arms;
            joint.has_turn |= arms != across && arms != upright;
            joint.emphasis = joint.emphasis.max(route.emphasis);
        }
    }
    for (cell, joint) in plane.content.iter_mut().zip(joints).filter(|(_, it)| it.arms != 0) {
        let glyph = match joint.emphasis {
            _ if joint.has_turn => JOINTS[usize::from(joint.arms)],
            _ if joint.arms != across => '│',
            Emphasis::Plain => '─',
            Emphasis::Path => '━',
            Emphasis::Loop => '═',
        };
        cell.set_char(glyph).set_style(style(joint.emphasis));
    }
    for Route { corners, label: ((x, y), text), emphasis } in routes {
        let visible = style(*emphasis).not_dim();
        plane.set_string(*x as u16, *y as u16, printable(text), visible);
        if let [.., before, end] = corners[..] {
            plane[(end.0 as u16, end.1 as u16)]
                .set_char(if end.0 > before.0 { '→' } else { '←' })
                .set_style(visible);
        }
    }
}
