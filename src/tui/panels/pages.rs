//! Popups that show in full what the panels have to cut short.

use ratatui::text::{Line, Span};

use super::{legitimacy, node};
use crate::model::{Action, Scalar, Scratch};
use crate::text::{counted, grouped, one_line, printable};
use crate::tui::explorer::Explorer;
use crate::tui::popup::{Popup, error_lines};
use crate::tui::theme;
use crate::tui::widgets::wrap;
use crate::tui::words::{self, Detail};

/// Fits the popup of an 80-column terminal.
const WIDTH: usize = 75;
const MAX_NEIGHBORS: usize = 50;
const MAX_MOVES: usize = 200;

fn section(
    lines: &mut Vec<Line<'static>>,
    title: &str,
    body: impl IntoIterator<Item = Line<'static>>,
) {
    let body: Vec<_> = body.into_iter().collect();
    if !body.is_empty() {
        lines.extend((!lines.is_empty()).then(Line::default));
        lines.push(Line::styled(printable(title).into_owned(), theme::KEY));
        lines.extend(body);
    }
}

pub fn inspection<Owner: 'static>(explorer: &Explorer) -> Popup<Owner> {
    let system = explorer.system();
    let history = &explorer.document.history;
    let mut lines = Vec::new();
    section(&mut lines, "The error", explorer.fault().into_iter().flat_map(error_lines));
    let explanation = explorer.analyses.facts.cycle.iter().flat_map(|it| it.explanation(history));
    let paragraphs = explanation.map(|text| Line::from(format!(" • {}", printable(&text))));
    section(&mut lines, "The loop", paragraphs.flat_map(|line| wrap(line, WIDTH, 3)));
    let name = words::name(system, explorer.selection.cursor);
    section(
        &mut lines,
        &format!("The actions of {name}"),
        node::actions(explorer, Detail::Full, WIDTH),
    );
    section(&mut lines, &format!("The state of {name}"), node::readings(explorer, true));
    let neighbors = system.network().neighbors(explorer.selection.cursor);
    let more = neighbors
        .len()
        .checked_sub(MAX_NEIGHBORS + 1)
        .map(|more| format!("and {} more", grouped(more as u64 + 1)));
    let neighbors =
        neighbors.take(MAX_NEIGHBORS).map(|it| words::node_with_values(explorer.state(), it));
    section(
        &mut lines,
        &format!("The neighbors of {name}"),
        neighbors.chain(more).flat_map(|it| wrap(it, WIDTH, 4)),
    );
    section(&mut lines, "Legitimacy", legitimacy::lines(explorer, Detail::Full, WIDTH));
    let changes = history.tree().changes(history.current());
    let more = changes
        .len()
        .checked_sub(MAX_MOVES + 1)
        .map(|more| format!("and {} more", grouped(more as u64 + 1)));
    let moves = changes.take(MAX_MOVES).map(|each| {
        let mover = words::one_move(system, each.node, each.action, each.draws);
        format!("{mover}  {}", words::changes(system, each.node, each.before, each.after))
    });
    let change = explorer.change_sentence().map(|it| printable(&it).into_owned());
    section(
        &mut lines,
        "What led here",
        change.into_iter().chain(moves).chain(more).map(Line::from),
    );
    let note = history.tree().mark(history.current()).filter(|mark| !mark.note.is_empty());
    section(&mut lines, "Note", note.map(|mark| printable(&mark.note).into_owned().into()));
    Popup::page(format!("Step {}", history.position()), lines)
}

pub fn about<Owner: 'static>(explorer: &Explorer) -> Popup<Owner> {
    let description = explorer.document.scenario.description.lines();
    let mut lines = Vec::new();
    let failure = explorer.document.source.failure.iter();
    section(
        &mut lines,
        "The file did not load, so the old algorithm is running",
        failure.flat_map(error_lines),
    );
    for warning in &explorer.document.scenario.warnings {
        section(&mut lines, "Warning", error_lines(&warning.0));
    }
    lines.extend((!lines.is_empty()).then(Line::default));
    lines.extend(description.map(|line| printable(line).into_owned().into()));
    lines.extend(algorithm(explorer));
    Popup::page(explorer.document.scenario.name.clone(), lines)
}

/// Describes the setting, as in `6 nodes, 6 edges, the central daemon`.
fn setting(explorer: &Explorer) -> String {
    let network = explorer.system().network();
    let nodes = counted(network.len() as u64, "node");
    let edges = counted(network.edge_count() as u64, "edge");
    let scenario = &explorer.document.scenario;
    format!("{nodes}, {edges}, the {} daemon, seed {}", scenario.daemon, scenario.seed)
}

/// Returns the lines that show the setting and the sections of the algorithm.
pub fn algorithm(explorer: &Explorer) -> Vec<Line<'static>> {
    let system = explorer.system();
    let mut lines = vec![Line::styled(setting(explorer), theme::MUTED)];
    let entry = |name: &str, text: &str| {
        let name = Span::styled(format!("  {}: ", printable(name)), theme::STRONG);
        Line::from(vec![name, printable(&one_line(text)).into_owned().into()])
    };
    let variables = system.variables().iter().map(|each| {
        match each.is_single() && each.scalar == Scalar::Integer && each.starts.is_none() {
            true => entry(&each.name, &system.show_domain(explorer.selection.cursor, each)),
            false => entry(&each.name, &each.written),
        }
    });
    let constants = explorer.state().evaluator(&mut Scratch::default()).constants();
    section(&mut lines, "Constants", constants.iter().map(|(name, value)| entry(name, value)));
    section(&mut lines, "Variables", variables);
    section(
        &mut lines,
        "Definitions",
        system
            .definitions()
            .iter()
            .map(|each| entry(&each.name, each.expr.unwrapped().span.whole_text())),
    );
    for layer in system.layers() {
        let actions = &system.actions()[layer.actions.clone()];
        let of =
            if system.layers().len() > 1 { format!(" of {}", layer.name) } else { String::new() };
        let is_ordered = actions.last().is_some_and(|last| last.outranked_by > layer.actions.start);
        let title = format!("Actions{of}{}", if is_ordered { ", by priority" } else { "" });
        section(
            &mut lines,
            &title,
            actions.iter().map(|each| entry(&each.label, each.source.text())),
        );
        if let Some(toss) = system.variables().last().filter(|_| system.is_transformed()) {
            let title = format!("The same under the transformer, which adds `{}`", toss.name);
            let entries = actions.iter().map(|it| entry(&it.label, &transformed(it, &toss.name)));
            section(&mut lines, &title, entries);
        }
    }
    let assumed = system
        .assumption()
        .map(|it| format!("  {}", printable(&one_line(it.span.whole_text()))).into());
    section(&mut lines, "Assumed at the start", assumed);
    let parts = system.layers().iter().flat_map(|layer| match &layer.named_parts[..] {
        [] => {
            vec![format!("  {}", printable(&one_line(layer.legitimate.span.whole_text()))).into()]
        }
        parts => parts.iter().map(|part| entry(&part.name, part.expr.span.whole_text())).collect(),
    });
    section(&mut lines, "Legitimate", parts);
    lines
}

/// Returns an action as the transformer rewrites it: the guard stays, and the statement runs only
/// if the node wins a toss.
fn transformed(action: &Action, toss: &str) -> String {
    let text = action.source.text();
    let arrows = ["->", "→", "⟶"].into_iter().filter_map(|arrow| text.split_once(arrow));
    let (guard, statement) = arrows.min_by_key(|(guard, _)| guard.len()).unwrap_or((text, "…"));
    format!("{} -> {toss} := coin(); if {toss} then ({})", guard.trim(), statement.trim())
}
