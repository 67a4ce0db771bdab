//! Shows the current branch step by step, with a bracket around its loop and the alternatives at
//! the nearest fork.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use crate::execution::{EntryId, StaleBranch};
use crate::text::{grouped, printable};
use crate::tui::explorer::Explorer;
use crate::tui::viewport::{Panel, Target, Viewport};
use crate::tui::words;
use crate::tui::{theme, widgets};

const MAX_OTHER_BRANCHES: usize = 3;
const MIN_WIDTH_FOR_POTENTIAL: usize = 34;

pub fn draw(explorer: &Explorer, viewport: &mut Viewport, area: Rect, buffer: &mut Buffer) {
    let inner = widgets::frame(buffer, area, "History");
    if explorer.document.is_unsaved() && area.width >= 20 {
        widgets::heading(buffer, area, Line::styled("unsaved", theme::MUTED));
    }
    let history = &explorer.document.history;
    let fork = explorer.analyses.facts.fork.unwrap_or(usize::MAX);
    let line = history.line();
    let siblings = explorer
        .analyses
        .facts
        .fork
        .into_iter()
        .flat_map(|fork| history.tree().children(line[fork - 1]));
    let others: Vec<_> = siblings.filter(|&id| id != line[fork]).take(MAX_OTHER_BRANCHES).collect();

    // The other branches' rows come after the row of the fork.
    let cursor = history.position() + if history.position() > fork { others.len() } else { 0 };
    let live_rows = line.len() + others.len();
    let stale = history.stale().after(line[history.end()]).next();
    let rows = live_rows + stale.map_or(0, |branch| branch.events.len());
    let shown = viewport.scroll(Panel::History).follow(cursor, rows, inner.height.into());
    widgets::more(buffer, area, &shown, rows);
    let entry = |row: usize| match row.checked_sub(fork.saturating_add(1)) {
        None => line[row],
        Some(after) => others.get(after).copied().unwrap_or_else(|| line[row - others.len()]),
    };
    let entries: Vec<_> = shown.clone().take_while(|&row| row < live_rows).map(entry).collect();
    let live = entries.iter().map(|&id| row(explorer, id, inner.width.into()));
    let stale =
        shown.filter_map(|row| Some(stale_row(explorer, stale?, row.checked_sub(live_rows)?)));
    widgets::write(buffer, inner, live.chain(stale));
    viewport.targets.extend(inner.rows().zip(entries.into_iter().map(Target::Entry)));
}

/// Returns the part of the loop's bracket that is drawn beside a step.
pub fn bracket(explorer: &Explorer, step: usize) -> Span<'static> {
    let part = match explorer.analyses.facts.cycle.as_ref().map(|cycle| (cycle.start, cycle.end()))
    {
        Some((start, _)) if step == start => "┏",
        Some((_, end)) if step == end => "┗",
        Some((start, end)) if (start..end).contains(&step) => "┃",
        _ => " ",
    };
    Span::styled(part, theme::LOOP.bold())
}

/// Returns the width of the largest step number on the branch, including the stale steps after its
/// end.
fn digits(explorer: &Explorer) -> usize {
    let history = &explorer.document.history;
    let stale = history.stale().after(history.line()[history.end()]).next();
    (history.end() + stale.map_or(0, |branch| branch.events.len())).to_string().len()
}

fn stale_row(explorer: &Explorer, branch: &StaleBranch, index: usize) -> Line<'static> {
    let step = branch.first_step + index;
    let digits = digits(explorer);
    let event = words::named_event(explorer.system(), &branch.events[index]);
    let mut line = Line::from(Span::styled(" ✗", theme::BAD));
    line.push_span(Span::styled(format!("{step:digits$} {event}"), theme::MUTED));
    let mark = branch.marks.get(&index).map(|mark| format!(" ⚑ {}", printable(&mark.note)));
    line.extend(mark.map(|mark| Span::styled(mark, theme::BADGE)));
    line.extend((index == 0).then(|| Span::styled(" stale", theme::BAD)));
    line
}

fn row(explorer: &Explorer, id: EntryId, width: usize) -> Line<'static> {
    let history = &explorer.document.history;
    let tree = explorer.document.history.tree();
    let step = tree[id].position as usize;
    let digits = digits(explorer);
    // Reserve room for the note first, even if some movers' names must be dropped.
    let note = tree.mark(id).map_or(0, |mark| (mark.note.chars().count() + 2).min(width / 2));
    let event = words::event(history, id, width.saturating_sub(digits + 5 + note));
    if history.line()[step] != id {
        let is_inside =
            bracket(explorer, step).content != "┗" && bracket(explorer, step).content != " ";
        let bracket = Span::styled(if is_inside { "┃" } else { " " }, theme::LOOP.bold());
        return Line::from(vec![
            bracket,
            Span::styled(format!(" {:digits$} or {event}", ""), theme::MUTED),
        ]);
    }
    let style = match step.cmp(&history.position()) {
        std::cmp::Ordering::Less => theme::PLAIN,
        std::cmp::Ordering::Equal => theme::STRONG,
        std::cmp::Ordering::Greater => theme::MUTED,
    };
    let mut tail = Line::default();
    let siblings: Vec<_> =
        tree.parent(id).into_iter().flat_map(|parent| tree.children(parent)).collect();
    if let Some(place) = siblings.iter().position(|&each| each == id).filter(|_| siblings.len() > 1)
    {
        tail.push_span(Span::styled(
            format!(" {{{}/{}}}", place + 1, siblings.len()),
            theme::POINTER,
        ));
    }
    tail.extend(tree[id].legitimate.then(|| Span::styled(" ✓", theme::GOOD)));
    let is_no_return =
        explorer.analyses.facts.point_of_no_return == Some(step) && !tree[id].legitimate;
    tail.extend(is_no_return.then(|| Span::styled(" no return", theme::LOOP)));
    tail.extend(tree.mark(id).map(|_| Span::styled(" ⚑", theme::BADGE)));

    // At the end of the branch, the first stale branch has its own rows, so it is not counted here.
    let hidden = history.stale().after(id).skip(usize::from(step == history.end()));
    let stale: usize = hidden.map(|branch| branch.events.len()).sum();
    tail.extend(
        (stale > 0).then(|| Span::styled(format!(" +{} stale", grouped(stale as u64)), theme::BAD)),
    );

    let cursor = if step == history.position() { "▸" } else { " " };
    let text = Span::styled(format!("{cursor}{step:digits$} {event}"), style);
    let mut line = Line::from(bracket(explorer, step));
    line.extend(widgets::fit(text, width.saturating_sub(1 + tail.width())).spans);
    line.extend(tail.spans);
    let note = tree.mark(id).filter(|mark| !mark.note.is_empty() && line.width() + 3 < width);
    line.extend(note.map(|mark| Span::styled(format!(" {}", printable(&mark.note)), theme::LOOP)));
    let potential = potential(explorer, step).filter(|_| width >= MIN_WIDTH_FOR_POTENTIAL);
    line.extend(potential.filter(|it| line.width() + it.width() <= width));
    line
}

fn potential(explorer: &Explorer, step: usize) -> Option<Span<'static>> {
    let potentials = &explorer.analyses.evaluations.potentials;
    let value = potentials.text(step)?;
    Some(match potentials.fault(step) {
        Some(fault) => Span::styled(format!("  potential {value} ({fault})"), theme::BAD),
        None => Span::styled(format!("  potential {value}"), theme::MUTED),
    })
}
