//! The verdict on the current configuration, its reasons, and how it has gone over time.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::fitting::write_fitting;
use super::{goal, outlook};
use crate::execution::{Cycle, Event};
use crate::model::Value;
use crate::text::{counted, printable};
use crate::tui::explorer::{Explorer, TREND_STEPS};
use crate::tui::theme;
use crate::tui::viewport::{Panel, Viewport};
use crate::tui::widgets::{self, pad, wrap, wrap_formula};
use crate::tui::words::{self, Detail};

const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];

pub fn draw(explorer: &Explorer, viewport: &mut Viewport, area: Rect, buffer: &mut Buffer) {
    let inner = widgets::padded(widgets::frame(buffer, area, "Legitimacy"));
    if explorer.analyses.evaluations.version != explorer.document.version && area.width > 28 {
        widgets::heading(buffer, area, Line::styled("updating…", theme::MUTED));
    }
    write_fitting(viewport.scroll(Panel::Legitimacy), area, inner, buffer, |detail, width| {
        lines(explorer, detail, width)
    });
}

pub(super) fn lines(explorer: &Explorer, detail: Detail, width: usize) -> Vec<Line<'static>> {
    let sections = [
        verdict(explorer, detail).into_iter().flat_map(|it| wrap_formula(it, width, 2)).collect(),
        match &explorer.analyses.facts.cycle {
            Some(cycle) => grade(explorer, cycle, width),
            None if explorer.analyses.facts.has_ungraded_loop => {
                vec![Line::styled("↻ grading a long loop…", theme::LOOP)]
            }
            None => Vec::new(),
        },
        goal::lines(explorer, detail, width),
        trends(explorer, detail, width),
        outlook::lines(explorer, detail, width),
    ];
    let mut lines = Vec::new();
    for (index, section) in
        sections.into_iter().enumerate().filter(|(_, section)| !section.is_empty())
    {
        lines.extend((index > 2 && detail == Detail::Full).then(Line::default));
        lines.extend(section);
    }
    lines
}

fn verdict(explorer: &Explorer, detail: Detail) -> Vec<Line<'static>> {
    let history = &explorer.document.history;
    let state = explorer.state();
    if state.fault().is_some() {
        return vec![Line::styled("! the algorithm fails here", theme::BAD.bold())];
    }
    let since = history.tree()[history.current()].since as usize;
    let entry = |step: usize| &history.tree()[history.line()[step]];
    let warning = |text: String| Line::styled(format!("! {text}"), theme::BAD.bold());
    if !state.is_legitimate() {
        let left = since > 0 && entry(since).event == Event::Step;
        let warnings = [
            state.is_terminal().then(|| warning("deadlock: no node is enabled".to_owned())),
            left.then(|| warning(format!("left the legitimate set at step {since}"))),
        ];
        let verdict = Line::styled("✗ illegitimate", theme::BAD.bold());
        return [verdict].into_iter().chain(warnings.into_iter().flatten()).collect();
    }
    let terminal = if state.is_terminal() { ", and terminal" } else { "" };
    let first = entry(*history.segment().start());
    let moves = counted(entry(since).moves - first.moves, "move");
    let rounds = counted((entry(since).rounds - first.rounds).into(), "round");
    let when = match (since, detail) {
        (0, _) => "  from the start".to_owned(),
        _ if entry(since).event == Event::Change => "  since the network changed".to_owned(),
        (_, Detail::Least) => format!("  since step {since}"),
        _ => format!("  since step {since}: {moves}, {rounds}"),
    };
    vec![
        Line::styled(format!("✓ legitimate{terminal}"), theme::GOOD.bold()),
        Line::styled(when, theme::GOOD),
    ]
}

fn grade(explorer: &Explorer, cycle: &Cycle, width: usize) -> Vec<Line<'static>> {
    let title = format!("↻ {} {}-step loop", cycle.fairness.words(), cycle.length);
    let mut lines = wrap(Line::styled(title, theme::LOOP.bold()), width, 2);
    let mut add = |text: String| lines.extend(wrap(Line::styled(text, theme::LOOP), width, 4));
    if cycle.start > explorer.document.history.position() {
        add(format!("  ahead, from step {}", cycle.start));
    }
    add(format!("  {}", words::loop_kind(cycle)));
    let throughout = &cycle.starved_throughout;
    let at_times = cycle.starved.iter().filter(|it| throughout.binary_search(it).is_err());
    let at_times: Vec<_> = at_times.take(cycle.starved.len() - throughout.len()).collect();
    for (starved, how) in
        [(throughout.iter().collect(), "always enabled"), (at_times, "at times enabled")]
    {
        if !starved.is_empty() {
            add(format!("  starved: {} ({how})", words::obligations(explorer.system(), &starved)));
        }
    }
    lines
}

/// Returns rows for the watches, the potential and the number of enabled nodes, each with a
/// sparkline of its recent values.
fn trends(explorer: &Explorer, detail: Detail, width: usize) -> Vec<Line<'static>> {
    let history = &explorer.document.history;
    let recent =
        &history.line()[history.position().saturating_sub(TREND_STEPS - 1)..=history.position()];
    let enabled: Vec<_> =
        recent.iter().map(|&id| Value::from(history.tree()[id].enabled)).collect();
    let watches = explorer.analyses.evaluations.watches.iter().map(|watch| {
        let value = watch.value.clone().unwrap_or_else(|error| format!("? ({})", error.headline()));
        (printable(&watch.name).into_owned(), printable(&value).into_owned(), &watch.trend)
    });
    let potentials = &explorer.analyses.evaluations.potentials;
    let step = history.position();
    let trend = potentials.trend(step + 1 - recent.len()..step + 1);
    let potential = potentials.text(step).filter(|_| detail == Detail::Full);
    let rows: Vec<_> = watches
        .chain(potential.map(|value| ("potential".to_owned(), value, &trend)))
        .chain([(
            "enabled nodes".to_owned(),
            explorer.state().enabled().len().to_string(),
            &enabled,
        )])
        .collect();
    let names = rows.iter().map(|(name, ..)| name.width()).max().unwrap_or(0).min(width / 2);
    let digits = rows
        .iter()
        .flat_map(|(.., trend)| trend.iter())
        .map(|value| value.to_string().len())
        .max()
        .unwrap_or(0);
    let row = |(name, value, trend): (String, String, &Vec<Value>)| {
        let mut line = Line::from(vec![
            pad(&name, names).into(),
            Span::styled(format!(" {value:>digits$} "), theme::STRONG),
        ]);
        let shown = &trend[trend.len().saturating_sub(width.saturating_sub(line.width()))..];
        line.extend((shown.len() > 1).then(|| Span::styled(sparkline(shown), theme::POINTER)));
        line
    };
    let breakpoints = explorer.document.scenario.breakpoints.iter();
    let breakpoints = breakpoints
        .map(|each| Line::styled(format!("pause if {}", printable(&each.name)), theme::MUTED));
    let suspended = explorer.document.scenario.suspended.iter();
    let suspended =
        suspended.map(|it| Line::styled(format!("off: {}", printable(&it.name)), theme::MUTED));
    rows.into_iter().map(row).chain(breakpoints).chain(suspended).collect()
}

/// Draws values as bars. The scale always includes zero, so that a small change of a large value
/// looks small.
fn sparkline(values: &[Value]) -> String {
    let wide = || values.iter().map(|&value| i128::from(value));
    let low = wide().fold(0, i128::min);
    let high = wide().fold(0, i128::max);
    let span = (high - low).max(4);
    wide()
        .map(|value| {
            BARS[(((value - low) * 7 + if low < 0 { span - 1 } else { 0 }) / span) as usize]
        })
        .collect()
}
