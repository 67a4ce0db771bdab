//! Shows a population by its states, with the number and the names of the agents in each.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::labelled;
use crate::model::Value;
use crate::network::Node;
use crate::sort;
use crate::text::{counted, grouped, printable};
use crate::tui::explorer::Explorer;
use crate::tui::viewport::{Panel, Target, Viewport};
use crate::tui::widgets::{self, pad};
use crate::tui::{theme, words};

const WIDEST_VALUE: usize = 12;
const WIDEST_BAR: usize = 24;

/// The agents that have one state, in node order.
struct Group<'a> {
    values: &'a [Value],
    agents: Vec<Node>,
}

fn groups(explorer: &Explorer) -> Vec<Group<'_>> {
    let declared = explorer.system().layout().declared_cells();
    let state = |&node: &Node| &explorer.state().values(node)[..declared];
    let mut by_state = hashbrown::HashMap::<_, Vec<_>>::new();
    for node in explorer.system().network().nodes() {
        by_state.entry(state(&node)).or_default().push(node);
    }
    let mut groups =
        Vec::from_iter(by_state.into_iter().map(|(values, agents)| Group { values, agents }));
    sort::by_key(&mut groups, |group| group.values);
    groups
}

pub fn draw(explorer: &Explorer, viewport: &mut Viewport, area: Rect, buffer: &mut Buffer) {
    let inner = widgets::padded(widgets::frame(buffer, area, "Population"));
    let system = explorer.system();
    let groups = groups(explorer);
    let size = system.network().len() as u64;
    let summary =
        format!("{} in {}", counted(size, "agent"), counted(groups.len() as u64, "state"));
    widgets::heading(buffer, area, Line::styled(summary, theme::MUTED));

    let variables = system.layout().declared().iter().zip(&explorer.view.metrics.values);
    let columns: Vec<_> = variables
        .map(|(it, &width)| (it, width.max(it.name.width()).min(WIDEST_VALUE) + 1))
        .collect();
    let most = groups.iter().map(|group| group.agents.len()).max().unwrap_or(1);
    let digits = grouped(most as u64).len();
    let left = usize::from(inner.width)
        .saturating_sub(columns.iter().map(|it| it.1).sum::<usize>() + digits + 2);
    let bar = (left / 3).min(WIDEST_BAR);
    let (heading, rows) = widgets::take_top(inner, 1);
    let names: String =
        columns.iter().map(|&(it, width)| pad(&printable(&it.name), width)).collect();
    widgets::write(buffer, heading, [Line::styled(names + "agents", theme::MUTED)]);

    let cursor =
        groups.iter().position(|it| it.agents.binary_search(&explorer.selection.cursor).is_ok());
    let shown = viewport.scroll(Panel::Network).follow(
        cursor.unwrap_or(0),
        groups.len(),
        rows.height.into(),
    );
    for (row, Group { values, agents }) in rows.rows().zip(&groups[shown.clone()]) {
        let values = columns
            .iter()
            .map(|&(it, width)| pad(&words::value(system, agents[0], it, values), width));
        let count = grouped(agents.len() as u64);
        let filled = (agents.len() * bar).div_ceil(most.max(bar / 2));
        let mut line = Line::from(vec![
            values.collect::<String>().into(),
            Span::styled(format!("{count:>digits$} "), theme::STRONG),
            Span::styled(pad(&"█".repeat(filled), bar), theme::POINTER),
        ]);
        let other = agents.iter().find(|it| !explorer.selection.nodes.contains_key(it));
        viewport.targets.push((row, Target::Node(*other.unwrap_or(&agents[0]))));
        add_agents(explorer, agents, row, &mut line, viewport);
        widgets::write(buffer, row, [line]);
    }
    let mut marks = Line::default();
    for mark in labelled::marks(explorer) {
        marks.extend((marks.width() > 0).then(|| Span::raw(" ")).into_iter().chain(mark.spans));
    }
    match shown.len() < groups.len() {
        true => widgets::more(buffer, area, &shown, groups.len()),
        false => widgets::footer(buffer, area, marks),
    }
}

/// Adds the names that fit in `row`. If not all do, the agents that have a mark come first.
fn add_agents(
    explorer: &Explorer,
    agents: &[Node],
    row: Rect,
    line: &mut Line,
    viewport: &mut Viewport,
) {
    let is_selected = |node| explorer.selection.nodes.contains_key(&node);
    let has_moved = |node| explorer.analyses.facts.movers.binary_search(&node).is_ok();
    let label = |node: Node| {
        let name = words::name(explorer.system(), node);
        let name = if is_selected(node) { format!("[{name}]") } else { name };
        let moved = if has_moved(node) { "*" } else { "" };
        match (node == explorer.selection.cursor, is_selected(node)) {
            (true, _) => Span::styled(format!("@{name}{moved}"), theme::CURSOR),
            (false, true) => Span::styled(name + moved, theme::SELECTED),
            (false, false) => Span::raw(name + moved),
        }
    };
    let room = usize::from(row.width);
    let fits = agents.len() < room
        && line.width() + agents.iter().map(|&it| 1 + label(it).width()).sum::<usize>() <= room;
    let is_marked =
        |&node: &Node| node == explorer.selection.cursor || is_selected(node) || has_moved(node);
    let (first, others): (Vec<Node>, Vec<Node>) =
        agents.iter().partition(|it| !fits && is_marked(it));
    for node in first.into_iter().chain(others) {
        let label = label(node);
        if line.width() + 1 + label.width() + if fits { 0 } else { 2 } > room {
            return line.push_span(Span::styled(" …", theme::MUTED));
        }
        let place = Rect { x: row.x + line.width() as u16 + 1, width: label.width() as u16, ..row };
        viewport.targets.push((place, Target::Node(node)));
        line.extend([" ".into(), label]);
    }
}
