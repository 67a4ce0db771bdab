//! The space-time view: one column per node and one row per step, so that a moving token leaves a
//! trail.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::history;
use crate::model::{Evaluator, Scratch, Value};
use crate::network::Node;
use crate::text::{counted, printable};
use crate::tui::abbreviations::abbreviated;
use crate::tui::explorer::{Explorer, Trace};
use crate::tui::keys::{Command, key};
use crate::tui::metrics;
use crate::tui::viewport::{Panel, Target, Viewport};
use crate::tui::words;
use crate::tui::{theme, widgets};

/// Rows up to this far from the cursor are reached by undoing steps on a copy.
const FARTHEST_UNDONE: usize = 500;

/// A column narrower than this leaves too little of a shortened name.
const LEGIBLE_NAME: usize = 6;

pub fn draw(explorer: &Explorer, viewport: &mut Viewport, area: Rect, buffer: &mut Buffer) {
    let (heading, body) = widgets::take_top(widgets::frame(buffer, area, "Space-time"), 1);
    let size = explorer.system().network().len();
    let position = explorer.history.position();
    let end = explorer.history.end();
    let digits = end.to_string().len();
    let room = usize::from(body.width).saturating_sub(digits + 5);
    let width = column_width(explorer, room / size);
    let nodes = viewport.columns.follow(explorer.cursor.index(), size, room / width);
    let steps = viewport.scroll(Panel::SpaceTime).follow(position, end + 1, body.height.into());
    let entries = explorer.history.line()[steps.clone()].iter().map(|&id| Target::Entry(id));
    viewport.targets.extend(body.rows().zip(entries));

    let hint = vec![
        format!("{} · ", subject(explorer)).into(),
        Span::styled(key(Command::SwitchTrace), theme::KEY),
        Span::styled(" shows more", theme::MUTED),
    ];
    widgets::footer(buffer, area, hint.into());
    if nodes.len() < size && area.width > 40 {
        widgets::heading(
            buffer,
            area,
            Line::styled(
                format!("{} of {}", nodes.len(), counted(size as u64, "node")),
                theme::MUTED,
            ),
        );
    }
    widgets::write(buffer, heading, [names(explorer, nodes.clone(), digits + 3, width)]);

    let last = steps.end.saturating_sub(1);
    let (mut at, mut configuration) = match position.checked_sub(last) {
        Some(0..FARTHEST_UNDONE) => (position, explorer.state().configuration().to_vec()),
        _ => (
            last,
            explorer.history.state_at(explorer.history.line()[last]).configuration().to_vec(),
        ),
    };
    let mut lines = Vec::new();
    for step in steps.rev() {
        while at > step {
            explorer.history.undo(at, &mut configuration);
            at -= 1;
        }
        let cursor = if step == position { "▸" } else { " " };
        let mut line = Line::from(vec![
            history::bracket(explorer, step),
            format!("{cursor}{step:digits$} ").into(),
        ]);
        line.extend(cells(explorer, &configuration, step, nodes.clone(), width));
        let is_legitimate = explorer.history.tree()[explorer.history.line()[step]].legitimate;
        line.extend(is_legitimate.then(|| Span::styled(" ✓", theme::GOOD)));
        lines.insert(0, if step > position { line.style(theme::MUTED) } else { line });
    }
    widgets::write(buffer, body, lines);
}

/// Returns the width of a node's column. It always fits the values, and fits the names too if
/// `share` columns allow that.
fn column_width(explorer: &Explorer, share: usize) -> usize {
    let metrics = &explorer.view.metrics;
    let least = match explorer.view.trace {
        Trace::Variable(variable) => metrics.brief_width(explorer.system(), variable),
        Trace::Badges | Trace::Enabled => 1,
    };
    share.min(metrics.full_name.max(least) + 2).max(least + usize::from(least > 1))
}

fn subject(explorer: &Explorer) -> String {
    let badges =
        explorer.view.metrics.badges.iter().map(|(sign, badge)| format!("{sign} {}", badge.name));
    let subject = match explorer.view.trace {
        Trace::Badges => badges.collect::<Vec<_>>().join(" "),
        Trace::Variable(variable) => explorer.system().variables()[variable].name.clone(),
        Trace::Enabled => "○ enabled".to_owned(),
    };
    printable(&subject).into_owned()
}

/// Returns the row of node names. Names that do not fit are shortened but stay distinct. If the
/// columns are too narrow even for that, a name also covers the columns of the next nodes.
fn names(explorer: &Explorer, nodes: Range<usize>, margin: usize, width: usize) -> Line<'static> {
    let full: Vec<_> =
        nodes.clone().map(|node| words::name(explorer.system(), Node::new(node))).collect();
    let names = abbreviated(&full, (width - 1).max(LEGIBLE_NAME));
    let mut line = Line::from(" ".repeat(margin));
    let mut column = 0;
    while let Some(name) = names.get(column) {
        let columns = (name.width() + 1).div_ceil(width);
        let style = if nodes.start + column == explorer.cursor.index() {
            theme::STRONG
        } else {
            theme::MUTED
        };
        // The last name may extend into the two cells that are reserved for the legitimacy mark.
        if name.width() <= (names.len() - column) * width + 2 {
            line.push_span(Span::styled(name.clone(), style));
            line.push_span(" ".repeat(
                (columns * width).min((names.len() - column) * width).saturating_sub(name.width()),
            ));
        }
        column += columns;
    }
    line
}

fn cells(
    explorer: &Explorer,
    configuration: &[Value],
    step: usize,
    nodes: Range<usize>,
    width: usize,
) -> Vec<Span<'static>> {
    let system = explorer.system();
    let mut scratch = Scratch::default();
    let mut evaluator = Evaluator::new(system, configuration, &mut scratch);
    let changes = explorer.history.tree().changes(explorer.history.line()[step]);
    let movers: Vec<_> =
        changes.map(|change| change.node).filter(|node| nodes.contains(&node.index())).collect();
    let cell = |node| {
        let shown = match explorer.view.trace {
            Trace::Badges => (explorer.view.metrics.badges.iter())
                .find(|(_, badge)| {
                    evaluator.value_at(&badge.expr, node).is_ok_and(|value| value == 1)
                })
                .map(|(sign, _)| (sign.to_string(), theme::BADGE)),
            Trace::Enabled => evaluator
                .enabled_actions(node)
                .is_ok_and(|set| !set.is_empty())
                .then(|| ("○".to_owned(), theme::ENABLED)),
            Trace::Variable(variable) => {
                let values = system.layout().values(configuration, node);
                let datum = system.datum(node, &system.variables()[variable], values);
                Some((metrics::brief(system, &datum), theme::PLAIN))
            }
        };
        let (text, style) = shown.unwrap_or(("·".to_owned(), theme::MUTED));
        let is_value = matches!(explorer.view.trace, Trace::Variable(_));
        let moved = is_value && movers.binary_search(&node).is_ok();
        let text =
            widgets::fit(Span::styled(text, if moved { theme::CHANGED } else { style }), width);
        let gap = " ".repeat(width - text.width());
        text.spans.into_iter().chain([gap.into()])
    };
    nodes.clone().map(Node::new).flat_map(cell).collect()
}
