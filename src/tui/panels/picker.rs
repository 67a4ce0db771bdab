//! The picker: the scenarios by group, and a preview of the one under the cursor.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect, Size};
use ratatui::text::{Line, Span};

use super::{network, pages};
use crate::text::{one_line, printable};
use crate::tui::picker::{Picker, PickerViewport, Preview};
use crate::tui::widgets::{self, pad, take_right, take_top, wrap};
use crate::tui::{keys, theme};

const NAME_WIDTH: usize = 19;
const TALLEST_PICTURE: u16 = 11;

pub fn draw(
    picker: &Picker,
    viewport: &mut PickerViewport,
    top: Rect,
    body: Rect,
    buffer: &mut Buffer,
) {
    let brand = vec![
        Span::styled(" stabex  ", theme::KEY),
        "Explore and check stabilizing distributed algorithms".into(),
    ];
    widgets::write(buffer, top, [Line::from(brand)]);
    let (list, preview) = list_and_preview(body);
    draw_list(picker, viewport, list, buffer);
    draw_preview(picker, viewport, preview, buffer);
}

fn list_and_preview(body: Rect) -> (Rect, Rect) {
    let list_width = match body.width {
        ..56 => body.width,
        56..130 => 28,
        _ => 64,
    };
    take_right(body, body.width - list_width)
}

/// Returns the description's lines, and the part of the preview's `area` that is left below them.
fn description(picker: &Picker, area: Rect) -> (Vec<Line<'static>>, Rect) {
    let inner = widgets::padded(area.inner(Margin::new(1, 1)));
    let text = picker.current().map(|item| one_line(&item.description)).filter(|it| !it.is_empty());
    let lines = text.map(|text| wrap(keys::highlighted(text.into()), inner.width.into(), 0));
    let lines = lines.unwrap_or_default();
    let rest = take_top(inner, lines.len() as u16 + u16::from(!lines.is_empty())).1;
    (lines, rest)
}

pub fn picture_size(picker: &Picker, body: Rect) -> Size {
    take_top(description(picker, list_and_preview(body).1).1, TALLEST_PICTURE).0.as_size()
}

fn draw_list(picker: &Picker, viewport: &mut PickerViewport, area: Rect, buffer: &mut Buffer) {
    let inner = widgets::frame(buffer, area, "Scenarios");
    let (search, inner) = take_top(inner, picker.is_searching.into());
    let mut typed = picker.search.line(usize::from(search.width).saturating_sub(3));
    typed.spans.insert(0, Span::styled(" / ", theme::KEY));
    widgets::write(buffer, search, [typed]);

    let mut rows = Vec::new();
    let mut group = None;
    for (place, item) in picker.matches.iter().map(|&item| &picker.items[item]).enumerate() {
        if group.replace(&item.group) != Some(&item.group) {
            rows.push((None, Line::styled(format!(" {}", item.group), theme::KEY)));
        }
        let style = if place == picker.cursor { theme::CURSOR } else { theme::PLAIN };
        let name = Span::styled(printable(&item.name).into_owned(), style);
        let gap = pad("", NAME_WIDTH.saturating_sub(name.width()) + 1);
        let title = (inner.width > 40).then(|| Span::styled(gap + &item.title, theme::MUTED));
        let line = [name].into_iter().chain(title).collect();
        rows.push((Some(place), widgets::list_row(line, place == picker.cursor)));
    }
    if rows.is_empty() {
        rows.push((None, " Nothing matches.".into()));
    }
    let cursor = rows.iter().position(|(place, _)| *place == Some(picker.cursor)).unwrap_or(0);
    let shown = viewport.scroll.follow(cursor, rows.len(), inner.height.into());
    widgets::more(buffer, area, &shown, rows.len());
    let (places, lines): (Vec<_>, Vec<_>) = rows.drain(shown).unzip();
    viewport.spots =
        inner.rows().zip(places).filter_map(|(row, place)| Some((row, place?))).collect();
    widgets::write(buffer, inner, lines);
}

fn draw_preview(picker: &Picker, viewport: &mut PickerViewport, area: Rect, buffer: &mut Buffer) {
    let title = picker
        .current()
        .map_or("", |item| if item.title.is_empty() { &item.name } else { &item.title });
    let inner = widgets::padded(widgets::frame(buffer, area, &printable(title)));
    let (lines, rest) = description(picker, area);
    widgets::write(buffer, inner, lines);
    match &picker.preview {
        Some(Preview::Network(explorer)) => {
            let (picture, rest) = take_top(rest, TALLEST_PICTURE);
            network::picture(explorer, &mut viewport.picture, picture, buffer);
            let algorithm = pages::algorithm(explorer).into_iter().filter(|line| line.width() > 0);
            let lines = algorithm.flat_map(|line| wrap(line, rest.width.into(), 4));
            widgets::write(buffer, rest, [Line::default()].into_iter().chain(lines));
        }
        Some(Preview::Text(text)) => {
            widgets::write(
                buffer,
                rest,
                text.lines().map(|line| Line::styled(printable(line), theme::MUTED)),
            );
        }
        None => {}
    }
}
