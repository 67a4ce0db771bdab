//! The possible next steps and where each leads, or the predecessors and the step from each.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::outlook;
use crate::check::Outlook;
use crate::execution::{Alternative, Destination, Predecessor};
use crate::text::grouped;
use crate::tui::explorer::{Explorer, MAX_MOVERS_TRIED, StepList};
use crate::tui::theme;
use crate::tui::viewport::{Panel, Target, Viewport};
use crate::tui::widgets::{self, pad, some_of};
use crate::tui::words;

/// Grading a loop that a listed step would close needs a copy of the history. It is done only if
/// the steps and the nodes number at most this many.
const LONGEST_COPIED: usize = 2000;

pub fn draw(explorer: &Explorer, viewport: &mut Viewport, area: Rect, buffer: &mut Buffer) {
    let Some(steps) = &explorer.selection.steps else { return };
    let title = if steps.looks_back() { "Predecessors" } else { "Next steps" };
    let inner = widgets::focused_frame(buffer, area, title);
    let height = usize::from(inner.height);
    let shown = viewport.scroll(Panel::Steps).follow(steps.cursor, steps.len(), height);
    viewport.targets.extend(inner.rows().zip(shown.clone().map(Target::ListedStep)));

    let total = grouped(steps.len() as u64) + if steps.has_more() { "+" } else { "" };
    if steps.len() > 0 {
        widgets::heading(
            buffer,
            area,
            Line::styled(format!("{} of {total}", steps.cursor + 1), theme::MUTED),
        );
    }
    match &steps.cut_short {
        Some(why) => widgets::footer(buffer, area, Line::styled(format!("! {why}"), theme::BAD)),
        None => widgets::more(buffer, area, &shown, steps.len()),
    }
    let lines = rows(explorer, steps, shown, inner.width.into());
    let nothing = match (steps.looks_back(), explorer.task.is_some(), steps.cut_short.is_some()) {
        _ if !lines.is_empty() => None,
        (_, true, _) => Some("Looking…".to_owned()),
        (.., true) => Some("None was found.".to_owned()),
        (true, ..) => {
            Some(format!("None: no {} step leads here.", explorer.document.scenario.daemon))
        }
        (false, ..) => Some("None: no node is enabled.".to_owned()),
    };
    widgets::write(
        buffer,
        inner,
        lines.into_iter().chain(nothing.map(|text| format!(" {text}").into())),
    );
}

fn rows(
    explorer: &Explorer,
    steps: &StepList,
    shown: Range<usize>,
    width: usize,
) -> Vec<Line<'static>> {
    let listed: Vec<_> = shown.filter_map(|row| Some((row, steps.step(row)?))).collect();
    let remark = |&(row, step): &(usize, &[Alternative])| match steps.predecessor(row) {
        _ if step.len() > MAX_MOVERS_TRIED && row != steps.cursor => Vec::new(),
        Some(predecessor) => origin(explorer, predecessor),
        None => destination(explorer, step),
    };
    let remarks: Vec<_> = listed.iter().map(remark).collect();
    let widest = remarks.iter().map(|spans| spans.iter().map(Span::width).sum()).max().unwrap_or(0);
    let room = width.saturating_sub(widest + 4).max(width * 2 / 5);
    let moves: Vec<_> = listed.iter().map(|(_, step)| moves(explorer, step, room)).collect();
    let column = moves.iter().map(|text| text.width()).max().unwrap_or(0).min(room);
    let line = |((&(row, _), moves), remarks): ((&(usize, _), String), Vec<Span<'static>>)| {
        let line = [(pad(&moves, column) + "  ").into()].into_iter().chain(remarks).collect();
        widgets::list_row(line, row == steps.cursor)
    };
    listed.iter().zip(moves).zip(remarks).map(line).collect()
}

/// Describes a step's moves in `room` columns. If they do not fit, it first omits each action that
/// is its node's only enabled action, and then the first movers, because neighboring rows differ in
/// their last movers.
fn moves(explorer: &Explorer, step: &[Alternative], room: usize) -> String {
    let text = |in_full: bool, skipped: usize| {
        let moves = step[skipped..].iter().map(|way| {
            let is_a_choice = explorer.state().actions(way.node).len() > 1;
            let action = (in_full || is_a_choice).then_some(way.action);
            words::one_move(explorer.system(), way.node, action, &way.outcome.draws)
        });
        let more = (skipped > 0).then(|| format!("+{}", grouped(skipped as u64)));
        more.into_iter().chain(moves).collect::<Vec<_>>().join(" ")
    };
    let least = step.len().saturating_sub(room / 2 + 1);
    let versions =
        [(true, least)].into_iter().chain((least..step.len()).map(|skipped| (false, skipped)));
    let fitting =
        versions.map(|(in_full, skipped)| text(in_full, skipped)).find(|text| text.width() <= room);
    fitting.unwrap_or_else(|| text(false, step.len() - 1))
}

fn destination(explorer: &Explorer, step: &[Alternative]) -> Vec<Span<'static>> {
    let Destination { state, seen_at, closes_loop } =
        match explorer.document.history.destination(step) {
            Ok(destination) => destination,
            Err(error) => return vec![Span::styled(format!("! {}", error.headline()), theme::BAD)],
        };
    let place = match seen_at {
        _ if state.is_legitimate() => return vec![Span::styled("✓ legitimate", theme::GOOD)],
        _ if state.is_terminal() => return vec![Span::styled("! deadlock", theme::BAD)],
        Some(at) if closes_loop => {
            let fairness = fairness_after(explorer, step).map(|words| format!(", {words}"));
            return vec![Span::styled(
                format!("↻ seen at step {at}: closes a loop{}", fairness.unwrap_or_default()),
                theme::LOOP,
            )];
        }
        Some(at) => format!("seen at step {at}"),
        None => "new".to_owned(),
    };
    let prospect = outlook::prospect(explorer, state.configuration(), Outlook::prospect);
    let prospect = prospect.into_iter().flat_map(|prospect| ["; ".into(), prospect]);
    [place.into()]
        .into_iter()
        .chain(outlook::comparison(explorer, &state))
        .chain(prospect)
        .collect()
}

fn fairness_after(explorer: &Explorer, step: &[Alternative]) -> Option<&'static str> {
    let size = explorer.document.history.tree().len() + explorer.system().network().len();
    let mut history = (size <= LONGEST_COPIED).then(|| explorer.document.history.clone())?;
    history.replay_step(&step.iter().map(Alternative::to_move).collect::<Vec<_>>()).ok()?;
    Some(history.cycle()?.fairness.words())
}

fn origin(explorer: &Explorer, predecessor: &Predecessor) -> Vec<Span<'static>> {
    let system = explorer.system();
    let history = &explorer.document.history;
    let was = predecessor.before.iter().map(|edit| {
        let values =
            system.variables().iter().map(|it| words::value(system, edit.node, it, &edit.values));
        format!("{}:{}", words::name(system, edit.node), values.collect::<Vec<_>>().join(","))
    });
    let was = if was.len() == 0 { "this one".to_owned() } else { some_of(was, 4) };
    let seen = history.last_seen(&predecessor.configuration(explorer.state()));
    let remarks = [
        Some(format!("from {was}").into()),
        predecessor.legitimate.then(|| Span::styled("  ✓ legitimate", theme::GOOD)),
        seen.map(|at| Span::styled(format!("  seen at step {at}"), theme::LOOP)),
    ];
    remarks.into_iter().flatten().collect()
}
