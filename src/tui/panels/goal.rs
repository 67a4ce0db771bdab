//! The parts of `legitimate`, each with its verdict and the evidence for it.

use ratatui::text::{Line, Span};

use crate::model::Conjunct;
use crate::text::{counted, printable};
use crate::tui::explorer::Explorer;
use crate::tui::theme;
use crate::tui::widgets::{fit, wrap_formula};
use crate::tui::words::{self, Detail};

pub(super) fn lines(explorer: &Explorer, detail: Detail, width: usize) -> Vec<Line<'static>> {
    let layers = explorer.analyses.evaluations.conjuncts.chunk_by(|a, b| a.layer == b.layer);
    layers.flat_map(|parts| layer(explorer, parts, detail, width)).collect()
}

/// Returns a layer's verdict followed by its parts. When room is short, a layer that holds shows
/// only its verdict.
fn layer(
    explorer: &Explorer,
    parts: &[Conjunct],
    detail: Detail,
    width: usize,
) -> Vec<Line<'static>> {
    let Some(layer) = parts[0].layer.and_then(|at| explorer.system().layers().get(at)) else {
        return parts.iter().flat_map(|it| part(explorer, it, detail, width)).collect();
    };
    let mut verdicts = parts.iter().map(|part| part.holds);
    let holds = verdicts.find(|&holds| holds != Some(true)).unwrap_or(Some(true));
    let name = Span::styled(printable(&layer.name).into_owned(), theme::STRONG);
    let shown = parts.iter().filter(|_| detail == Detail::Full || holds != Some(true));
    let lines = shown.flat_map(|it| part(explorer, it, detail, width.saturating_sub(1)));
    let indented = lines
        .map(|line| Line::from_iter([" ".into()].into_iter().chain(line.spans)).style(line.style));
    [Line::from(vec![words::truth(holds), name])].into_iter().chain(indented).collect()
}

/// Returns a remark such as `(there are 5)` or `(fails at p1 p4)`. Nodes are named only if they
/// all fit in `room`, and are counted otherwise.
fn evidence(explorer: &Explorer, part: &Conjunct, room: usize) -> String {
    let nodes = &part.offending_nodes;
    match part.value.as_deref().map(printable) {
        _ if part.holds == Some(true) => String::new(),
        Some(count) if part.is_count && count == "0" => "(there is none)".to_owned(),
        Some(count) if part.is_count && count == "1" => "(there is 1)".to_owned(),
        Some(count) if part.is_count => format!("(there are {count})"),
        Some(value) => format!("(it is {value})"),
        None if nodes.is_empty() => String::new(),
        None => {
            let more = if part.may_have_more { " or more" } else { "" };
            let fits = nodes.len() * (explorer.view.metrics.name + 1) + "(fails at)".len() <= room;
            let places = match fits {
                true => words::names(explorer.system(), nodes, nodes.len()),
                false => counted(nodes.len() as u64, "node"),
            };
            format!("(fails at {places}{more})")
        }
    }
}

fn part(explorer: &Explorer, part: &Conjunct, detail: Detail, width: usize) -> Vec<Line<'static>> {
    let style = if part.holds == Some(false) { theme::BAD } else { theme::MUTED };
    let room = if detail == Detail::Full { 2 * width } else { width };
    let evidence = Span::styled(evidence(explorer, part, room.saturating_sub(4)), style);
    let mut line =
        Line::from(vec![words::truth(part.holds), printable(&part.text).into_owned().into()]);
    if evidence.width() > 0 && line.width() + 1 + evidence.width() <= width {
        line.extend([" ".into(), evidence]);
        return vec![line];
    }
    let has_evidence = evidence.width() > 0 && detail != Detail::Least;
    let beneath = has_evidence.then(|| Line::from(vec!["  ".into(), evidence]));
    // A name is short and chosen to be read, so only a formula is ever cut.
    let is_named = !explorer.system().layers()[part.layer.unwrap_or(0)].named_parts.is_empty();
    let line = if is_named || detail == Detail::Full { line } else { fit(line, width) };
    [line].into_iter().chain(beneath).flat_map(|line| wrap_formula(line, width, 2)).collect()
}
