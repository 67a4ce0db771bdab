//! The label of each node in the explorer's present configuration.

use ratatui::text::{Line, Span};

use crate::model::{Scratch, VariableId};
use crate::network::{Network, Node};
use crate::tui::explorer::Explorer;
use crate::tui::graph::{Appearance, Label};
use crate::tui::picture::{Labels, color, input_text};
use crate::tui::widgets::fit;
use crate::tui::{metrics, theme};

/// The cursor's mark. An arrow would look like a pointer at the end of an edge.
const CURSOR: &str = "@";

/// Returns the legend of the marks that mean the same for every algorithm, and are now in use.
pub fn marks(explorer: &Explorer) -> Vec<Line<'static>> {
    let selection = &explorer.selection;
    let has_labels = !explorer.shows_population();
    let marks = [
        (true, "@cursor", theme::MUTED),
        (has_labels && !explorer.state().is_terminal(), "(enabled)", theme::ENABLED),
        (!selection.nodes.is_empty() || selection.steps.is_some(), "[selected]", theme::SELECTED),
        (!explorer.analyses.facts.movers.is_empty(), "moved*", theme::MUTED),
        (has_labels && !offenders(explorer).is_empty(), "✗ breaks goal", theme::BAD),
    ];
    let in_use = marks.into_iter().filter(|&(is_in_use, ..)| is_in_use);
    in_use.map(|(_, text, style)| Span::styled(text, style.not_bold()).into()).collect()
}

/// Returns the nodes that break a part of `legitimate`, or none while those are being evaluated.
fn offenders(explorer: &Explorer) -> &[Node] {
    let evaluations = &explorer.analyses.evaluations;
    if evaluations.version == explorer.document.version { &evaluations.offenders } else { &[] }
}

/// An explorer together with the label format for its nodes.
pub struct Labelled<'a>(pub &'a Explorer, pub &'a Labels);

impl Labelled<'_> {
    /// Returns whether a node is drawn as selected. While steps are listed, these are the movers of
    /// the highlighted step.
    fn is_selected(&self, node: Node) -> bool {
        match self.0.selection.steps.as_ref().and_then(|steps| steps.step(steps.cursor)) {
            Some(step) => step.binary_search_by_key(&node, |way| way.node).is_ok(),
            None => self.0.selection.nodes.contains_key(&node),
        }
    }
}

impl Appearance for Labelled<'_> {
    fn label(&self, node: Node) -> Label {
        let Self(explorer, labels) = *self;
        let system = explorer.system();
        let state = explorer.state();
        let metrics = &explorer.view.metrics;
        let values = state.values(node);
        let value = |it: VariableId| {
            let datum = system.datum(node, &system.variables()[it], values);
            fit(metrics::brief(system, &datum), metrics.brief_width(system, it)).to_string()
        };
        let mut core = labels.head(system, node);
        core += &labels.fields(|it| input_text(system, &system.inputs()[it], node), value);
        if let Some(target) = self.pointee(node).filter(|_| labels.writes_pointer) {
            core += &format!("→{}", labels.name(system, target));
        }
        let mut scratch = Scratch::default();
        let active_badges = metrics.badges[..labels.badges].iter().filter(|(_, badge)| {
            state.evaluator(&mut scratch).value_at(&badge.expr, node).is_ok_and(|value| value == 1)
        });
        let (open, close, style) = match (self.is_selected(node), state.is_enabled(node)) {
            (true, _) => ("[", "]", theme::SELECTED),
            (false, true) => ("(", ")", theme::ENABLED),
            (false, false) => ("", "", theme::PLAIN),
        };
        let is_cursor = node == explorer.selection.cursor;
        let cursor = if is_cursor { theme::CURSOR } else { theme::PLAIN };
        let colored = explorer
            .view
            .colored
            .map(|it| color(system, it, values[system.variables()[it].first_cell]));
        let core = Span::styled(core, colored.unwrap_or(style).patch(cursor));
        let lead = 1 + open.len() + core.width() / 2;
        let moved = explorer.analyses.facts.movers.binary_search(&node).is_ok();
        let offends = offenders(explorer).binary_search(&node).is_ok()
            && (labels.has_room_for_both || !moved);
        // When nodes are colored by value, the marks take the same color, so that a color has only
        // one meaning.
        let style = colored.unwrap_or(style);
        let badge = if is_cursor { style.patch(cursor) } else { colored.unwrap_or(theme::BADGE) };
        let text = Line::from(vec![
            Span::styled(if is_cursor { CURSOR } else { " " }, theme::STRONG),
            Span::styled(open, style.patch(cursor)),
            core,
            Span::styled(active_badges.map(|(sign, _)| sign).collect::<String>(), badge),
            Span::styled(close, style.patch(cursor)),
            Span::styled(if moved { "*" } else { "" }, theme::STRONG),
            Span::styled(if offends { "✗" } else { "" }, theme::BAD),
            (if moved || offends { "" } else { " " }).into(),
        ]);
        Label { text, lead: lead as i32 }
    }

    fn network(&self) -> &Network {
        self.0.system().network()
    }

    fn pointee(&self, node: Node) -> Option<Node> {
        let cell = self.0.system().variables()[self.1.pointer?].first_cell;
        Node::pointed_to(self.0.state().values(node)[cell])
    }

    fn cells(&self, node: Node, toward: Node) -> String {
        let system = self.0.system();
        let values = self.0.state().values(node);
        let port = || system.network().ports(node).iter().position(|&other| other == toward);
        let shown = system.variables().iter().filter(|it| it.is_link).filter_map(|variable| {
            let cell = variable.cells(system.network(), node).nth(port()?)?;
            Some(metrics::brief(system, &system.decode(node, variable, values[cell])))
        });
        shown.collect::<Vec<_>>().join(",")
    }

    fn weight(&self, a: Node, b: Node) -> String {
        let weight = || format!("w{}", self.network().weights_in_words(a, b));
        self.0.view.metrics.has_weights.then(weight).unwrap_or_default()
    }

    fn cursor(&self) -> Node {
        self.0.selection.cursor
    }
}
