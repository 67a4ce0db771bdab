//! The node under the cursor: each guard, why it is true or false, and what firing would change.

use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::fitting::write_fitting;
use super::{outlook, reasons};
use crate::check::{Convergence, Outlook};
use crate::execution::Alternative;
use crate::model::{ActionId, Scratch};
use crate::network::Node;
use crate::text::printable;
use crate::tui::explorer::Explorer;
use crate::tui::keys::{Command, key};
use crate::tui::theme;
use crate::tui::viewport::{Panel, Viewport};
use crate::tui::widgets::{self, wrap, wrap_formula};
use crate::tui::words::{self, Detail};

const MAX_OUTCOMES: usize = 6;
const MAX_OUTCOMES_JUDGED: usize = 500;
const MAX_LINKS: usize = 200;

pub fn draw(explorer: &Explorer, viewport: &mut Viewport, area: Rect, buffer: &mut Buffer) {
    let name = explorer.view.metrics.short_name(explorer.system(), explorer.selection.cursor);
    let inner = widgets::padded(widgets::frame(buffer, area, &name));
    let (command, purpose) = match ways(explorer).len() {
        0 | 1 => (Command::Inspect, " explains"),
        _ => (Command::ChooseOutcome, " chooses"),
    };
    if usize::from(area.width) > name.len() + 20 {
        let hint =
            vec![Span::styled(key(command), theme::KEY), Span::styled(purpose, theme::MUTED)];
        widgets::heading(buffer, area, hint.into());
    }
    write_fitting(viewport.scroll(Panel::Node), area, inner, buffer, |detail, width| {
        let mut lines = actions(explorer, detail, width);
        let spare = usize::from(inner.height).saturating_sub(lines.len() + 1);
        let readings = readings(explorer, false);
        if spare > 0 && !readings.is_empty() {
            lines.extend([Line::default()].into_iter().chain(readings.into_iter().take(spare)));
        }
        lines
    });
}

fn ways(explorer: &Explorer) -> &[Alternative] {
    explorer
        .analyses
        .facts
        .alternatives
        .as_ref()
        .and_then(|(_, ways)| ways.as_deref().ok())
        .unwrap_or_default()
}

pub(super) fn actions(explorer: &Explorer, detail: Detail, width: usize) -> Vec<Line<'static>> {
    let state = explorer.state();
    let node = explorer.selection.cursor;
    let mut lines = Vec::new();
    if let Some(error) = explorer.fault() {
        lines.extend(wrap(Line::styled(format!("! {}", error.headline()), theme::BAD), width, 2));
    }
    for action in explorer.system().action_ids() {
        let is_enabled = state.actions(node).contains(action);
        let style = if is_enabled { theme::ENABLED } else { theme::STRONG };
        let label = Span::styled(words::label(explorer.system(), action), style);
        let mut heading = Line::from(vec![words::truth(Some(is_enabled)), label, "  ".into()]);
        let declared = &explorer.system().actions()[action];
        if let Some(first) = declared.held_back_by(state.actions(node)) {
            let guard = state.evaluator(&mut Scratch::default()).value_at(&declared.guard, node);
            // If the guard is false anyway, explain the guard instead of the priority.
            if !matches!(guard, Ok(0)) {
                heading.push_span(Span::styled(
                    format!("held back by {}", priority(explorer, first, action)),
                    theme::MUTED,
                ));
                lines.push(heading);
                continue;
            }
        }
        let reasons = state
            .evaluator(&mut Scratch::default())
            .explain_guard(node, action)
            .unwrap_or_default();
        let mut effects = effects(explorer, action);
        if effects.len() == 1
            && (detail == Detail::Least || heading.width() + effects[0].width() <= width)
        {
            heading.push_span(effects.remove(0));
        }
        let effects = effects
            .into_iter()
            .flat_map(|effect| wrap_formula(vec!["  ".into(), effect], width, 4));
        let effects = effects.chain(consequences(explorer, action, detail, width));
        // Evaluation stops at the reason that makes the guard false, so that reason is the last.
        let decisive = reasons
            .iter()
            .rfind(|reason| reason.depth == 0 && reason.holds.is_some())
            .filter(|_| !is_enabled);
        match (detail, decisive) {
            (Detail::Full, _) => {
                lines.extend([heading].into_iter().chain(effects));
                lines.extend(reasons.iter().flat_map(|reason| reasons::lines(reason, width)));
            }
            (Detail::Short, Some(reason)) => {
                heading.push_span(printable(&reason.text).into_owned());
                lines.push(heading);
                let values = reasons
                    .iter()
                    .rfind(|it| it.holds.is_some())
                    .map(|last| &last.detail)
                    .filter(|detail| !detail.is_empty());
                lines.extend(values.map(|values| muted(format!("  {values}"))));
            }
            (Detail::Least, Some(reason)) => {
                heading.push_span(Span::styled(printable(&reason.text).into_owned(), theme::MUTED));
                lines.push(heading);
            }
            (_, None) => lines.extend([heading].into_iter().chain(effects)),
        }
    }
    lines
}

/// Says what can still happen if the cursor's node runs `action` alone. It says nothing if the
/// checker does not know, or if the algorithm must converge in any case.
fn consequences(
    explorer: &Explorer,
    action: ActionId,
    detail: Detail,
    width: usize,
) -> Vec<Line<'static>> {
    let state = explorer.state();
    let is_a_step = explorer.document.scenario.daemon.admits(state, &[explorer.selection.cursor]);
    let is_open = explorer
        .analyses
        .insight
        .outlook(state)
        .is_some_and(|it| it.convergence != Convergence::Certain);
    if !is_a_step || !is_open || detail == Detail::Least {
        return Vec::new();
    }
    let mut prospects = Vec::new();
    for way in ways(explorer).iter().filter(|way| way.action == action).take(MAX_OUTCOMES_JUDGED) {
        let mut after = state.configuration().to_vec();
        way.apply(state.system(), &mut after);
        prospects.extend(
            outlook::prospect(explorer, &after, Outlook::brief_prospect)
                .filter(|it| !prospects.contains(it)),
        );
    }
    let line = |(place, prospect): (usize, Span<'static>)| {
        let lead = if place == 0 { "then" } else { "or" };
        wrap(Line::styled(format!("  {lead} {}", prospect.content), prospect.style), width, 4)
    };
    prospects.into_iter().enumerate().flat_map(line).collect()
}

/// Names the action `first` that has priority over `held`: `Fix`, or `Fix, of layer 1` if it
/// belongs to another layer.
fn priority(explorer: &Explorer, first: ActionId, held: ActionId) -> String {
    let system = explorer.system();
    let label = words::label(explorer.system(), first);
    let layer = system.layers().iter().find(|layer| layer.actions.contains(&first.index()));
    match layer.filter(|layer| !layer.actions.contains(&held.index())) {
        Some(layer) => format!("{label}, of {}", printable(&layer.name)),
        None => label,
    }
}

fn muted(text: String) -> Line<'static> {
    Span::styled(printable(&text).into_owned(), theme::MUTED).into()
}

fn effects(explorer: &Explorer, action: ActionId) -> Vec<Span<'static>> {
    let chosen = explorer.selection.nodes.get(&explorer.selection.cursor).and_then(Option::as_ref);
    let effect = |way| match words::effect(explorer.state(), way) {
        effect if chosen == Some(way) => Span::styled(format!("[{effect}]"), theme::SELECTED),
        effect => Span::styled(effect, theme::STRONG),
    };
    let mut ways = ways(explorer).iter().filter(|way| way.action == action);
    let mut effects: Vec<_> = ways.by_ref().take(MAX_OUTCOMES).map(effect).collect();
    effects.extend(
        Some(ways.count()).filter(|&more| more > 0).map(|more| format!("and {more} more").into()),
    );
    effects
}

/// Returns `name = value` lines for the node's links, inputs and definitions, and optionally for
/// its variables.
pub(super) fn readings(explorer: &Explorer, with_variables: bool) -> Vec<Line<'static>> {
    let system = explorer.system();
    let state = explorer.state();
    let node = explorer.selection.cursor;
    let variables = system.variables().iter().filter(|it| with_variables && !it.is_link);
    let variables =
        variables.map(|it| (&it.name, system.show_variable(node, it, state.values(node))));
    let inputs = system
        .inputs()
        .iter()
        .map(|input| (&input.name, system.show(input.scalar, input.values[node])));
    let definitions = system.definitions().iter().map(|definition| {
        let value = state.evaluator(&mut Scratch::default()).show(&definition.expr, Some(node));
        (&definition.name, value.unwrap_or_else(|error| format!("? ({})", error.headline())))
    });
    let line = |(name, value): (&String, String)| {
        let name = Span::styled(format!("{} = ", printable(name)), theme::MUTED);
        Line::from(vec![name, printable(&value).into_owned().into()])
    };
    let readings = variables.chain(inputs).chain(definitions).map(line);
    links(explorer).into_iter().chain(readings).collect()
}

/// Returns a line for each of the node's links, as in `to p1: weight 2, seen 0; back: seen 1`.
fn links(explorer: &Explorer) -> Vec<Line<'static>> {
    let system = explorer.system();
    let network = explorer.system().network();
    let node = explorer.selection.cursor;
    let cells = |owner: Node, toward: Node| {
        let shown = system.variables().iter().filter(|it| it.is_link).filter_map(|variable| {
            let port = network.neighbors(owner).position(|other| other == toward)?;
            let cell = variable.cells(network, owner).nth(port)?;
            Some(format!(
                "{} {}",
                variable.name,
                system.show_cell(owner, cell, explorer.state().values(owner)[cell])
            ))
        });
        printable(&shown.collect::<Vec<_>>().join(", ")).into_owned()
    };
    let link = |other: Node| {
        let weight = explorer
            .view
            .metrics
            .has_weights
            .then(|| format!("weight {}", network.weights().integer(other, node)));
        let parts: Vec<_> =
            weight.into_iter().chain([cells(node, other)]).filter(|it| !it.is_empty()).collect();
        let back =
            Some(cells(other, node)).filter(|it| !it.is_empty()).map(|it| format!("; back: {it}"));
        (!parts.is_empty()).then(|| {
            let name = Span::styled(format!("to {}: ", words::name(system, other)), theme::MUTED);
            Line::from(vec![
                name,
                parts.join(", ").into(),
                Span::styled(back.unwrap_or_default(), theme::MUTED),
            ])
        })
    };
    network.neighbors(node).take(MAX_LINKS).map_while(link).collect()
}
