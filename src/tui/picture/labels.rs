//! What the label of a node says in the drawing, and the legend that explains it.

use std::sync::Arc;

use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use crate::model::{Domain, Input, Scalar, System, Value, VariableId};
use crate::network::Node;
use crate::sort;
use crate::text::printable;
use crate::tui::abbreviations::abbreviated;
use crate::tui::graph::Slot;
use crate::tui::metrics::{self, Metrics};
use crate::tui::theme;
use crate::tui::widgets::fit;
use crate::tui::words::{self, Detail};

/// The signs that mark a node whose boolean input is true.
const INPUT_SIGNS: [char; 2] = ['★', '§'];
const WIDEST_VALUE: usize = 12;

/// The data from which the label format is chosen. None of it changes from step to step.
#[derive(Clone, Copy)]
pub struct Subject<'a> {
    pub system: &'a System,
    pub metrics: &'a Arc<Metrics>,
    /// The variable that nodes are colored by.
    pub colored: Option<VariableId>,
}

/// The parts of every label: `(name★#input:value,value→pointer●)`.
pub struct Labels {
    /// The shortened names of the nodes. Empty if no name needs shortening.
    names: Vec<String>,
    signs: Vec<(char, usize)>,
    inputs: Vec<usize>,
    variables: Vec<VariableId>,
    /// The variable that is drawn as arrows.
    pub pointer: Option<VariableId>,
    /// Whether the label also names the pointer's target, because the edge to it may not be drawn.
    pub writes_pointer: bool,
    pub badges: usize,
    /// Whether a node can show both that it has moved and that it breaks the goal.
    pub has_room_for_both: bool,
    pub slot: Slot,
}

pub fn input_text(system: &System, input: &Input, node: Node) -> String {
    fit(metrics::brief_as(system, input.scalar, input.values[node]), WIDEST_VALUE).to_string()
}

impl Labels {
    /// Chooses the parts of a label for a level of `detail`. At least one variable is always shown:
    /// the colored variable, or else the first.
    pub fn new(subject: Subject, detail: Detail, writes_pointer: bool) -> Self {
        let system = subject.system;
        let metrics = subject.metrics;
        let nodes = system.network().nodes();
        let all_inputs = system.inputs();
        let (name_room, value_room, badges) = match detail {
            Detail::Full => (20, 16, metrics.badges.len()),
            Detail::Short => (10, 8, metrics.badges.len()),
            Detail::Least => (5, 0, metrics.badges.len().min(1)),
        };
        let full_names = || nodes.clone().map(|node| words::name(system, node));
        let longest = full_names().map(|name| name.width()).max().unwrap_or(0);
        let names = match longest > name_room {
            true => abbreviated(&full_names().collect::<Vec<_>>(), name_room),
            false => Vec::new(),
        };
        let name = names.iter().map(|name| name.width()).max().unwrap_or(longest);

        let mut inputs = system.varying_inputs();
        let booleans = inputs.iter().filter(|&&input| all_inputs[input].scalar == Scalar::Boolean);
        let signs: Vec<_> = INPUT_SIGNS.into_iter().zip(booleans.copied()).collect();
        inputs.retain(|input| signs.iter().all(|(_, signed)| signed != input));
        let input_width = |input: usize| {
            let widths =
                nodes.clone().map(|node| input_text(system, &all_inputs[input], node).width());
            1 + widths.max().unwrap_or(0)
        };
        let (inputs, inputs_width) = fitting(inputs, value_room, 0, input_width);

        let is_pointer = |&variable: &VariableId| system.variables()[variable].is_pointer();
        let mut variables: Vec<_> = VariableId::range(system.layout().declared().len()).collect();
        let pointer = variables.iter().copied().find(is_pointer);
        variables
            .retain(|&variable| Some(variable) != pointer && !system.variables()[variable].is_link);
        sort::by_key(&mut variables, |it| (Some(*it) != subject.colored, is_pointer(it)));
        let value_width = |variable| 1 + metrics.brief_width(system, variable);
        let (mut variables, values_width) = fitting(variables, value_room, 1, value_width);
        variables.sort_unstable();

        let writes_pointer = writes_pointer && pointer.is_some();
        let slot = Slot { width: 0, lead: 0 };
        let has_room_for_both = detail == Detail::Full;
        let mut labels = Self {
            names,
            signs,
            inputs,
            variables,
            pointer,
            writes_pointer,
            badges,
            has_room_for_both,
            slot,
        };
        let heads =
            nodes.filter(|_| !labels.signs.is_empty()).map(|it| labels.head(system, it).width());
        let target = if writes_pointer { 1 + name } else { 0 };
        let core = heads.max().unwrap_or(name) + inputs_width + values_width + target;
        labels.slot = Slot {
            width: (core + badges + "@()*".len() + usize::from(has_room_for_both)) as i32,
            lead: 2 + core as i32 / 2,
        };
        labels
    }

    pub fn name(&self, system: &System, node: Node) -> String {
        self.names.get(node.index()).cloned().unwrap_or_else(|| words::name(system, node))
    }

    /// Returns the node's name, followed by the signs of its boolean inputs that are true.
    pub fn head(&self, system: &System, node: Node) -> String {
        let held =
            self.signs.iter().filter(|&&(_, input)| system.inputs()[input].values[node] == 1);
        self.name(system, node) + &held.map(|(sign, _)| sign).collect::<String>()
    }

    /// Returns `#input,input:value,value`, using the two functions for the text of each field.
    pub fn fields(
        &self,
        input: impl Fn(usize) -> String,
        variable: impl Fn(VariableId) -> String,
    ) -> String {
        let group = |mark: &str, texts: Vec<String>| match texts.is_empty() {
            true => String::new(),
            false => mark.to_owned() + &texts.join(","),
        };
        group("#", self.inputs.iter().map(|&it| input(it)).collect())
            + &group(":", self.variables.iter().map(|&it| variable(it)).collect())
    }

    /// Returns the entries of the legend, the most needed first.
    pub fn legend(&self, subject: Subject) -> Vec<Line<'static>> {
        let system = subject.system;
        let input = |input: usize| printable(&system.inputs()[input].name).into_owned();
        let variable =
            |variable: VariableId| printable(&system.variables()[variable].name).into_owned();
        let fields = Some(self.fields(input, variable)).filter(|fields| !fields.is_empty());
        let mut entries: Vec<Line> =
            fields.map(|it| format!("node{it}").into()).into_iter().collect();
        let links = system.variables().iter().filter(|it| it.is_link).map(|it| printable(&it.name));
        let links = Some(links.collect::<Vec<_>>().join(",")).filter(|names| !names.is_empty());
        entries.extend(links.map(|names| Line::styled(format!("on links: {names}"), theme::LINK)));
        entries.extend(subject.metrics.has_weights.then(|| Line::styled("w weight", theme::LINK)));
        entries.extend(subject.colored.map(|it| color_legend(system, it, variable(it))));
        let entry = |text: String, style: Style| Line::from(Span::styled(text, style.not_bold()));
        entries.extend(system.network().is_directed().then(|| "a▷b b reads a".into()));
        entries.extend(self.pointer.map(|it| entry(format!("→ {}", variable(it)), theme::POINTER)));
        entries.extend(self.signs.iter().map(|&(sign, it)| format!("{sign} {}", input(it)).into()));
        for (sign, badge) in &subject.metrics.badges[..self.badges] {
            entries.push(entry(format!("{sign} {}", printable(&badge.name)), theme::BADGE));
        }
        entries
    }
}

/// Returns the `fields` that fit in `room`, and their total width. The first `least` fields are
/// kept even if they do not fit.
fn fitting<T: Copy>(
    fields: Vec<T>,
    room: usize,
    least: usize,
    width: impl Fn(T) -> usize,
) -> (Vec<T>, usize) {
    let mut kept = Vec::new();
    let mut used = 0;
    for field in fields {
        if kept.len() < least || (used + 2 <= room && used + width(field) <= room) {
            used += width(field);
            kept.push(field);
        }
    }
    (kept, used)
}

pub fn color(system: &System, variable: VariableId, value: Value) -> Style {
    let rank = match &system.variables()[variable].codes {
        Domain::Listed(values) => values.iter().position(|&it| it == value).unwrap_or(0) as Value,
        _ => value,
    };
    theme::VALUES[rank.rem_euclid(theme::VALUES.len() as Value) as usize]
}

/// Returns a legend such as `x 0 1 2`, with each value in its color. In a larger domain, the colors
/// repeat.
fn color_legend(system: &System, variable: VariableId, name: String) -> Line<'static> {
    let declared = &system.variables()[variable];
    let domain = system.layout().starts(Node::FIRST, declared.first_cell);
    let mut line = Line::from(name);
    for value in domain.iter().take(theme::VALUES.len()) {
        let text =
            format!(" {}", metrics::brief(system, &system.decode(Node::FIRST, declared, value)));
        line.push_span(Span::styled(text, color(system, variable, value)));
    }
    line.extend(
        (domain.len() > theme::VALUES.len() as u64 || declared.starts.is_some())
            .then(|| Span::raw(" repeat")),
    );
    line
}
