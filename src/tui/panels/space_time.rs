//! The space-time view: one column per node and one row per step, so that a moving token leaves a
//! trail.

use std::ops::Range;

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::history::bracket;
use crate::model::{Evaluator, Scratch, Value, VariableId};
use crate::network::Node;
use crate::text::{counted, printable};
use crate::tui::abbreviations::abbreviated;
use crate::tui::explorer::{Explorer, Subview, Trace};
use crate::tui::keys::{Command, highlighted, key};
use crate::tui::metrics;
use crate::tui::viewport::{Panel, Target, Viewport};
use crate::tui::words;
use crate::tui::{theme, widgets};

/// Rows up to this far from the cursor are reached by undoing steps on a copy.
const FARTHEST_UNDONE: usize = 500;

/// A column narrower than this leaves too little of a shortened name.
const LEGIBLE_NAME: usize = 6;
/// The marks of the move that `:why` explains, and of the moves that enabled it.
const EFFECT: &str = "!";
const ENABLER: &str = "^";

pub fn draw(explorer: &Explorer, viewport: &mut Viewport, area: Rect, buffer: &mut Buffer) {
    let (heading, body) = widgets::take_top(widgets::frame(buffer, area, "Space-time"), 1);
    let size = explorer.system().network().len();
    let position = explorer.document.history.position();
    let end = explorer.document.history.end();
    let digits = end.to_string().len();
    let room = usize::from(body.width).saturating_sub(digits + 5);
    // Beside the network, the view shows all that fits.
    let trace = if explorer.view.shown == Subview::SpaceTime {
        explorer.view.trace
    } else {
        Trace::Everything
    };
    let content = Content::new(explorer, trace, room / size);
    let width = content.width;
    let nodes = viewport.columns.follow(explorer.selection.cursor.index(), size, room / width);
    let steps = viewport.scroll(Panel::SpaceTime).follow(position, end + 1, body.height.into());
    let entries =
        explorer.document.history.line()[steps.clone()].iter().map(|&id| Target::Entry(id));
    viewport.targets.extend(body.rows().zip(entries));

    let mut hint = Line::from(content.legend(explorer));
    if explorer.view.shown == Subview::SpaceTime && explorer.view.causes.is_none() {
        hint.push_span(Span::styled(
            format!(" · {} shows more", key(Command::SwitchTrace)),
            theme::MUTED,
        ));
    }
    widgets::footer(buffer, area, highlighted(hint));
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
    let history = &explorer.document.history;
    let configuration_at =
        |step: usize| history.state_at(history.line()[step]).configuration().to_vec();
    let (mut at, mut configuration) = match position.checked_sub(last) {
        Some(0..FARTHEST_UNDONE) => (position, explorer.state().configuration().to_vec()),
        _ => (last, configuration_at(last)),
    };
    let mut lines = Vec::new();
    for step in steps.rev() {
        while at > step {
            match history.tree().network_change(history.line()[at]) {
                Some(_) => configuration = configuration_at(at - 1),
                None => history.undo(at, &mut configuration),
            }
            at -= 1;
        }
        let cursor = if step == position { "▸" } else { " " };
        let mut line = Line::from(vec![
            bracket(explorer, step),
            format!("{cursor}{step:digits$}").into(),
            if explorer.view.first_difference == Some(step) {
                Span::styled("≠", theme::BAD.bold())
            } else {
                " ".into()
            },
        ]);
        line.extend(cells(explorer, &configuration, step, nodes.clone(), &content));
        let id = history.line()[step];
        line.extend(history.tree()[id].legitimate.then(|| Span::styled(" ✓", theme::GOOD)));
        let change = history.tree().network_change(id).map(|_| words::event(history, id, room));
        line.extend(change.map(|text| Span::styled(format!(" {text}"), theme::LOOP)));
        lines.insert(0, if step > position { line.style(theme::MUTED) } else { line });
    }
    widgets::write(buffer, body, lines);
}

/// What each cell of the view holds.
struct Content {
    variables: Vec<VariableId>,
    has_badges: bool,
    has_enabled: bool,
    /// The width of a node's column.
    width: usize,
}

impl Content {
    /// A column always fits its values. It also fits the name and further variables, as far as
    /// `share` columns allow.
    fn new(explorer: &Explorer, trace: Trace, share: usize) -> Self {
        let system = explorer.system();
        let metrics = &explorer.view.metrics;
        let has_badges =
            matches!(trace, Trace::Badges | Trace::Everything) && !metrics.badges.is_empty();
        let wanted: Vec<_> = match trace {
            Trace::Variable(variable) => vec![variable],
            Trace::Everything => VariableId::range(system.layout().declared().len()).collect(),
            Trace::Badges | Trace::Enabled => Vec::new(),
        };
        let mut least = usize::from(has_badges || wanted.is_empty())
            + usize::from(explorer.view.causes.is_some());
        let mut variables = Vec::new();
        for variable in wanted {
            let wider =
                least + usize::from(!variables.is_empty()) + metrics.brief_width(system, variable);
            if variables.is_empty() || wider < share {
                least = wider;
                variables.push(variable);
            }
        }
        let width = share.min(metrics.full_name.max(least) + 2).max(least + usize::from(least > 1));
        Self { variables, has_badges, has_enabled: trace == Trace::Enabled, width }
    }

    fn legend(&self, explorer: &Explorer) -> String {
        let variables = self.variables.iter().map(|&it| &*explorer.system().variables()[it].name);
        let variables = Some(variables.collect::<Vec<_>>().join(",")).filter(|it| !it.is_empty());
        let badges = explorer.view.metrics.badges.iter().filter(|_| self.has_badges);
        let badges = badges.map(|(sign, badge)| format!("{sign} {}", badge.name));
        let enabled = self.has_enabled.then(|| "○ enabled".to_owned());
        let causes = explorer
            .view
            .causes
            .as_ref()
            .map(|_| format!("{EFFECT} the move {ENABLER} enabled it"));
        let parts: Vec<_> =
            causes.into_iter().chain(variables).chain(badges).chain(enabled).collect();
        printable(&parts.join(" ")).into_owned()
    }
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
        let style = if nodes.start + column == explorer.selection.cursor.index() {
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
    content: &Content,
) -> Vec<Span<'static>> {
    let history = &explorer.document.history;
    let system = history.system_at(history.line()[step]);
    let mut scratch = Scratch::default();
    let mut evaluator = Evaluator::new(system, configuration, &mut scratch);
    // The columns are those of the cursor's network, which may differ from this step's.
    let in_this_step = |column: usize| match system.is_clone_of(explorer.system()) {
        true => Some(Node::new(column)),
        false => system.network().find(&explorer.system().network().name(Node::new(column))),
    };
    let movers: Vec<_> =
        history.tree().changes(history.line()[step]).map(|change| change.node).collect();
    let mut cell = |node| {
        let values = system.layout().values(configuration, node);
        let value = |&it: &VariableId| {
            metrics::brief(system, &system.datum(node, &system.variables()[it], values))
        };
        let values: Vec<_> = content.variables.iter().map(value).collect();
        let style = if movers.binary_search(&node).is_ok() { theme::CHANGED } else { theme::PLAIN };
        let mut text = Line::from(Span::styled(values.join(","), style));
        let signs = explorer.view.metrics.badges.iter().map(|(sign, _)| sign);
        let mut badges = signs.zip(system.marked_predicates()).filter(|_| content.has_badges);
        let badge =
            badges.find(|(_, it)| evaluator.value_at(&it.expr, node).is_ok_and(|it| it == 1));
        text.extend(badge.map(|(sign, _)| Span::styled(sign.to_string(), theme::BADGE)));
        if content.has_enabled && evaluator.enabled_actions(node).is_ok_and(|set| !set.is_empty()) {
            text.push_span(Span::styled("○", theme::ENABLED));
        }
        text.extend((text.width() == 0).then(|| Span::styled("·", theme::MUTED)));
        let place = (history.line()[step], node);
        let mark = explorer.view.causes.as_ref().and_then(|causes| {
            (causes.effect == place)
                .then_some(EFFECT)
                .or(causes.enablers.contains(&place).then_some(ENABLER))
        });
        text.extend(mark.map(|mark| Span::styled(mark, theme::CURSOR)));
        text
    };
    let padded = |column| {
        let text =
            widgets::fit(in_this_step(column).map(&mut cell).unwrap_or_default(), content.width);
        let gap = " ".repeat(content.width - text.width());
        text.spans.into_iter().chain([gap.into()])
    };
    nodes.flat_map(padded).collect()
}
