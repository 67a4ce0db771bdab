//! Two variants side by side: each with its verdicts, its network and its steps.

use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect, Size};
use ratatui::text::{Line, Span};

use super::{Screen, network, space_time};
use crate::check::{Query, Verdict};
use crate::export::report_text::{self, Column};
use crate::schedule::Fairness;
use crate::text::printable;
use crate::tui::comparison::{ComparisonView, Side};
use crate::tui::keys::{Command, highlighted, key};
use crate::tui::theme;
use crate::tui::widgets::{self, take_right, take_top};

/// From this width on, the reports stand beside the two sides.
const WIDE_FOR_REPORTS: u16 = 120;
const WIDTH_OF_REPORTS: u16 = 48;
const ROWS_OF_HEADING: u16 = 2;

/// The areas of one side.
struct Parts {
    heading: Rect,
    network: Rect,
    steps: Rect,
}

fn divide(view: &ComparisonView, screen: Screen) -> ([Parts; 2], Rect) {
    let has_reports = screen.body.width >= WIDE_FOR_REPORTS
        && view.sides.iter().all(|side| side.report.is_some());
    let (both, reports) = take_right(screen.body, if has_reports { WIDTH_OF_REPORTS } else { 0 });
    let (left, right) = take_right(both, both.width / 2);
    // A longer message shortens only the steps, so that the networks do not move.
    let network_rows = if view.shows_networks { (screen.rest.height * 2 / 5).min(15) } else { 0 };
    let parts = [left, right].map(|area| {
        let (heading, rest) = take_top(area, ROWS_OF_HEADING);
        let (network, steps) = take_top(rest, network_rows);
        Parts { heading, network, steps }
    });
    (parts, reports)
}

/// Returns the room for each side's picture.
pub fn picture_sizes(view: &ComparisonView, screen: Screen) -> [Size; 2] {
    divide(view, screen).0.map(|parts| parts.network.inner(Margin::new(1, 1)).as_size())
}

pub fn draw(view: &mut ComparisonView, screen: Screen, buffer: &mut Buffer) {
    let (parts, reports) = divide(view, screen);
    let name = printable(&view.sides[0].explorer.document.scenario.name).into_owned();
    let step = format!("step {} of {}", view.step, view.end());
    let header = widgets::padded(screen.header);
    let title = widgets::pad(
        &format!("comparison: {name}"),
        usize::from(header.width).saturating_sub(step.len()),
    );
    widgets::write(buffer, header, [Line::styled(title + &step, theme::STRONG)]);
    draw_reports(view, reports, buffer);
    for (side, parts) in view.sides.iter_mut().zip(parts) {
        widgets::write(buffer, widgets::padded(parts.heading), [heading(side), verdicts(side)]);
        let mut viewport = std::mem::take(&mut side.explorer.viewport);
        viewport.targets.clear();
        if !parts.network.is_empty() {
            network::draw(&side.explorer, &mut viewport, parts.network, buffer);
        }
        space_time::draw(&side.explorer, &mut viewport, parts.steps, buffer);
        side.explorer.viewport = viewport;
        let state = match side.explorer.state().is_legitimate() {
            true => Line::styled("✓ legitimate", theme::GOOD),
            false => Line::styled("✗ illegitimate", theme::BAD),
        };
        widgets::heading(buffer, parts.steps, state);
    }
}

fn heading(side: &Side) -> Line<'static> {
    let name = Span::styled(format!("{}: ", printable(&side.name)), theme::KEY);
    Line::from(vec![name, Span::styled(side.ending.clone(), theme::STRONG)])
}

fn verdicts(side: &Side) -> Line<'static> {
    let Some(report) = &side.report else {
        return highlighted(Line::styled(
            format!("{} checks it", key(Command::Check)),
            theme::MUTED,
        ));
    };
    let shown = [
        ("weak", Verdict::Weak),
        ("self", Verdict::SelfStabilizing(Fairness::Unfair)),
        ("probabilistic", Verdict::Probabilistic),
    ];
    let words = shown.map(|(name, verdict)| {
        format!("{name} {}", report_text::answer(report, Query::Verdict(verdict)))
    });
    Line::styled(words.join(", "), theme::MUTED)
}

fn draw_reports(view: &ComparisonView, area: Rect, buffer: &mut Buffer) {
    if !area.is_empty() {
        let columns = view.sides.iter().filter_map(|side| {
            Some(Column {
                scenario: &side.explorer.document.scenario,
                report: side.report.as_ref()?,
            })
        });
        let columns: Vec<_> = columns.collect();
        let inner = widgets::padded(widgets::frame(buffer, area, "Reports"));
        let table =
            report_text::side_by_side(vec!["left".into(), "right".into()], &columns, true, true);
        widgets::write(buffer, inner, table.lines().into_iter().map(Line::from));
    }
}
