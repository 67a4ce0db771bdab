//! The table of every node's variables, watches, inputs, predicates and enabled actions.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use crate::model::{Evaluator, Layer, Named, Scalar, Scratch, Value, VariableId};
use crate::network::Node;
use crate::sort;
use crate::text::printable;
use crate::tui::explorer::Explorer;
use crate::tui::keys::{Command, key};
use crate::tui::theme;
use crate::tui::viewport::{Panel, Target, Viewport};
use crate::tui::widgets::{self, pad};
use crate::tui::words;

const WIDEST_HEADING: usize = 10;
/// The columns that must remain for the panel beside the table.
const MIN_LEFT_OVER: u16 = 20;
const ENABLED: &str = "enabled";

enum Shows<'a> {
    Variable(VariableId),
    Input(usize),
    Predicate(&'a Named),
    /// A watch's value at each node.
    Watch(&'a [String]),
}

struct Column<'a> {
    shows: Shows<'a>,
    heading: String,
    /// The width includes one cell for the `*` that marks a change.
    width: usize,
}

/// Returns the columns that fit in a panel of this width, and the width that they need.
fn columns(explorer: &Explorer, room: u16) -> (Vec<Column<'_>>, usize) {
    let system = explorer.system();
    let metrics = &explorer.view.metrics;
    let column = |shows, heading: &str, widest: usize| {
        let heading = printable(heading).into_owned();
        Column { shows, width: (widest + 1).max(heading.width().min(WIDEST_HEADING)), heading }
    };
    let variables = VariableId::enumerate(system.variables()).map(|(index, variable)| {
        column(Shows::Variable(index), &variable.name, metrics.values[index])
    });
    let inputs = (metrics.inputs.iter())
        .map(|&(index, widest)| column(Shows::Input(index), &system.inputs()[index].name, widest));
    let watches = explorer.analyses.evaluations.watches.iter().filter_map(|watch| {
        let values = watch.per_node.as_ref()?;
        let widest = values.iter().map(|it| it.width()).max()?.min(WIDEST_HEADING);
        Some(column(Shows::Watch(values), &watch.name, widest))
    });
    let mut predicates: Vec<_> = system.predicates().collect();
    sort::by_key(&mut predicates, |predicate| {
        !system.badges().iter().any(|badge| badge.name == predicate.name)
    });
    let predicates =
        predicates.into_iter().map(|each| column(Shows::Predicate(each), &each.name, "yes".len()));

    let labels = system.actions().iter().map(|action| action.label.width().min(WIDEST_HEADING));
    let mut used = "│▸[] │".width() + metrics.name + labels.fold(ENABLED.len(), usize::max);
    let fitting = variables.chain(watches).chain(inputs).chain(predicates).enumerate().take_while(
        |(index, column)| {
            let fits = *index == 0 || used + column.width < usize::from(room);
            used += if fits { column.width + 1 } else { 0 };
            fits
        },
    );
    (fitting.map(|(_, column)| column).collect(), used)
}

/// Returns the table's width. It takes less than half of `room`, unless its variables and its first
/// input need more.
pub fn width(explorer: &Explorer, room: u16) -> u16 {
    let usual = (room / 2).saturating_sub(2);
    let most = room.saturating_sub(MIN_LEFT_OVER);
    let wanted = explorer.system().variables().len() + explorer.view.metrics.inputs.len().min(1);
    let has_all = |&width: &u16| columns(explorer, width).0.len() >= wanted;
    let fits = |width: &u16| has_all(width) && columns(explorer, *width).1 <= usize::from(*width);
    let width = (usual..most).find(fits).unwrap_or(most);
    let spare = if width > 36 { 6 } else { 0 };
    (columns(explorer, width).1 + spare).min(width.into()) as u16
}

pub fn draw(explorer: &Explorer, viewport: &mut Viewport, area: Rect, buffer: &mut Buffer) {
    let has_layers = explorer.system().layers().len() > 1;
    let (heading, rows) = widgets::take_top(
        widgets::frame(
            buffer,
            area,
            if explorer.selection.filter.is_some() { "Matches" } else { "Nodes" },
        ),
        1 + u16::from(has_layers),
    );
    let listed = explorer.filtered_nodes();
    let size = listed.as_ref().map_or(explorer.system().network().len(), Vec::len);
    let node_in = |row: usize| listed.as_ref().map_or(Node::new(row), |nodes| nodes[row]);
    let cursor = explorer.selection.cursor;
    let cursor =
        listed.as_ref().map_or(cursor.index(), |it| it.partition_point(|&node| node < cursor));
    let shown = viewport.scroll(Panel::Nodes).follow(cursor, size, rows.height.into());
    viewport.nodes_in_view = rows.height.into();
    viewport.targets.extend(rows.rows().zip(shown.clone().map(node_in).map(Target::Node)));
    widgets::more(buffer, area, &shown, size);

    let (columns, _) = columns(explorer, area.width);
    if let Some(hidden @ 1..) = explorer.system().variables().len().checked_sub(columns.len()) {
        let hint = format!("{} shows {hidden} more", key(Command::Inspect));
        widgets::heading(buffer, area, Line::styled(hint, theme::MUTED));
    }
    let headings: String =
        columns.iter().map(|column| pad(&column.heading, column.width) + " ").collect();
    let margin = " ".repeat(explorer.view.metrics.name + 4);
    let layers = has_layers
        .then(|| Line::styled(margin.clone() + &layer_names(explorer, &columns), theme::MUTED));
    widgets::write(
        buffer,
        heading,
        layers.into_iter().chain([Line::styled(margin + &headings + ENABLED, theme::MUTED)]),
    );
    widgets::write(buffer, rows, shown.map(|at| row(explorer, &columns, node_in(at))));
}

/// Returns the heading that shows each layer's name above its variables. Only the last name may
/// reach beyond its columns.
fn layer_names(explorer: &Explorer, columns: &[Column]) -> String {
    let layers = explorer.system().layers();
    let name = |(place, layer): (usize, &Layer)| {
        let own = columns.iter().filter(
            |it| matches!(it.shows, Shows::Variable(id) if layer.variables.contains(&id.index())),
        );
        let room = own.map(|column| column.width + 1).sum::<usize>().checked_sub(1)?;
        let name = format!("╭{}", printable(&layer.name));
        let name = format!("{name}{}", "─".repeat(room.saturating_sub(name.width())));
        Some(if place + 1 == layers.len() { name } else { pad(&name, room + 1) })
    };
    layers.iter().enumerate().filter_map(name).collect()
}

fn row(explorer: &Explorer, columns: &[Column], node: Node) -> Line<'static> {
    let system = explorer.system();
    let state = explorer.state();
    let name = explorer.view.metrics.short_name(system, node);
    let (name, style) = match (explorer.selection.nodes.get(&node), state.is_enabled(node)) {
        (Some(_), _) => (format!("[{name}]"), theme::SELECTED),
        (None, true) => (format!("({name})"), theme::ENABLED),
        (None, false) => (format!(" {name} "), theme::PLAIN),
    };
    let is_cursor = node == explorer.selection.cursor;
    let gap = " ".repeat((explorer.view.metrics.name + 3).saturating_sub(name.width()));
    let mut line = Line::from(vec![
        Span::styled(if is_cursor { "▸" } else { " " }, theme::STRONG),
        Span::styled(name, if is_cursor { style.patch(theme::CURSOR) } else { style }),
        gap.into(),
    ]);
    for column in columns {
        let text = cell(explorer, column, state.configuration(), node);
        let changed = text != cell(explorer, column, &explorer.analyses.facts.previous, node);
        let text = widgets::fit(text, column.width - 1).to_string();
        let rest = pad(if changed { "*" } else { "" }, column.width + 1 - text.width());
        line.extend([
            Span::styled(text, if changed { theme::CHANGED } else { theme::PLAIN }),
            rest.into(),
        ]);
    }
    let labels: Vec<_> =
        state.actions(node).iter().map(|action| words::label(system, action)).collect();
    line.push_span(Span::styled(labels.join(" "), style));
    line
}

fn cell(explorer: &Explorer, column: &Column, configuration: &[Value], node: Node) -> String {
    let system = explorer.system();
    match column.shows {
        Shows::Variable(index) => words::value(
            system,
            node,
            &system.variables()[index],
            system.layout().values(configuration, node),
        ),
        Shows::Input(index) => match &system.inputs()[index] {
            input if input.scalar == Scalar::Boolean => yes_or_no(input.values[node]).to_owned(),
            input => printable(&system.show(input.scalar, input.values[node])).into_owned(),
        },
        Shows::Watch(values) => {
            values.get(node.index()).map_or(String::new(), |it| printable(it).into_owned())
        }
        Shows::Predicate(predicate) => {
            let value = Evaluator::new(system, configuration, &mut Scratch::default())
                .value_at(&predicate.expr, node);
            value.map_or("?", yes_or_no).to_owned()
        }
    }
}

fn yes_or_no(value: Value) -> &'static str {
    if value == 1 { "yes" } else { "no" }
}
