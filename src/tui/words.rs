//! Describes nodes, moves and loops in words. Every result is free of control characters, and so
//! safe to print.

use ratatui::text::Span;
use unicode_width::UnicodeWidthStr;

use crate::execution::{
    Alternative, Cycle, EntryId, Event, History, NamedEvent, NamedMove, Spelling, State,
};
use crate::model::{
    ActionId, CellId, Draw, FairTo, Input, Obligation, Scalar, System, Value, Variable,
};
use crate::network::Node;
use crate::schedule::Fairness;
use crate::text::{counted, grouped, printable};
use crate::tui::theme;
use crate::tui::widgets::some_of;

/// The level of detail of a text. Panels use a lower level when room is short.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Detail {
    Full,
    Short,
    Least,
}

pub fn name(system: &System, node: Node) -> String {
    printable(&system.network().name(node)).into_owned()
}

pub fn names(system: &System, nodes: &[Node], most: usize) -> String {
    some_of(nodes.iter().map(|&node| name(system, node)), most)
}

pub fn obligations(system: &System, starved: &[&Obligation]) -> String {
    let most = if system.fair_to() == FairTo::Nodes { 6 } else { 3 };
    some_of(starved.iter().map(|it| printable(&it.name(system)).into_owned()), most)
}

pub fn label(system: &System, action: ActionId) -> String {
    printable(&system.actions()[action].label).into_owned()
}

/// Formats the value of a node's variable for a table, without blanks.
pub fn value(system: &System, node: Node, variable: &Variable, values: &[Value]) -> String {
    let datum = system.datum(node, variable, values);
    printable(&datum.written(",", &|scalar, value| system.show(scalar, value))).into_owned()
}

/// Describes a node as in `p3  d = 2, par = p1, enabled`.
pub fn node_with_values(state: &State, node: Node) -> String {
    let system = state.system();
    let variable = |it: &Variable| {
        format!("{} = {}", printable(&it.name), value(system, node, it, state.values(node)))
    };
    let input = |it: &Input| {
        printable(&format!("{} = {}", it.name, system.show(it.scalar, it.values[node])))
            .into_owned()
    };
    let values = system.variables().iter().map(variable).chain(system.inputs().iter().map(input));
    let parts: Vec<_> =
        values.chain(state.is_enabled(node).then(|| "enabled".to_owned())).collect();
    format!("{}  {}", name(system, node), parts.join(", "))
}

/// Returns `✓ ` for true, `✗ ` for false, and `? ` if the evaluation failed.
pub fn truth(holds: Option<bool>) -> Span<'static> {
    match holds {
        Some(true) => Span::styled("✓ ", theme::GOOD),
        Some(false) => Span::styled("✗ ", theme::BAD),
        None => Span::styled("? ", theme::MUTED),
    }
}

/// Describes what changed at a node, as in `x: 1 → 2, b: true → false`.
pub fn changes(system: &System, node: Node, before: &[Value], after: &[Value]) -> String {
    let change = |cell: CellId| {
        let [old, new] = [before, after].map(|values| system.show_cell(node, cell, values[cell]));
        format!("{}: {old} → {new}", system.cell_name(node, cell))
    };
    let changed: Vec<_> =
        CellId::range(before.len()).filter(|&it| before[it] != after[it]).map(change).collect();
    if changed.is_empty() {
        "no change".to_owned()
    } else {
        printable(&changed.join(", ")).into_owned()
    }
}

/// Describes the daemon's choices, as in `choose p1: `. Returns the empty string if there are none.
pub fn choices(system: &System, choices: &[Draw]) -> String {
    let items: Vec<_> = choices.iter().map(|draw| system.show(draw.scalar, draw.value)).collect();
    if items.is_empty() {
        String::new()
    } else {
        format!("choose {}: ", printable(&items.join(", ")))
    }
}

/// Describes what a way of moving changes, at its node and at its partners.
pub fn writes(state: &State, way: &Alternative) -> String {
    let system = state.system();
    let after = &way.outcome.effect.own;
    let own = system.layout().declared_cells();
    let written = way
        .outcome
        .effect
        .written(way.node)
        .filter(|&(node, it)| state.values(node)[..own] != it[..own]);
    let at_each = written.map(|(node, after)| {
        let changes = changes(system, node, &state.values(node)[..own], &after[..own]);
        if node == way.node { changes } else { format!("at {}, {changes}", name(system, node)) }
    });
    match (after.get(own), at_each.collect::<Vec<_>>()) {
        (Some(0), _) => "loses the toss".to_owned(),
        (_, at_each) if at_each.is_empty() => "no change".to_owned(),
        (_, at_each) => at_each.join("; "),
    }
}

/// Like `writes`, after the way's choices, and its probability unless that is 1.
pub fn effect(state: &State, way: &Alternative) -> String {
    let system = state.system();
    let changes = writes(state, way);
    let chosen = choices(system, &way.outcome.choices);
    match way.outcome.probability {
        1.0.. => chosen + &changes,
        ..0.01 => format!("{chosen}<1% {changes}"),
        chance => format!("{chosen}{:.0}% {changes}", 100.0 * chance),
    }
}

pub fn alternative(state: &State, way: &Alternative) -> String {
    format!("{}  {}", label(state.system(), way.action), effect(state, way))
}

/// Describes a move as `p3`, as `p3/A2`, or with its random outcomes as `p3/A2(heads,2)`.
pub fn one_move(system: &System, node: Node, action: Option<ActionId>, draws: &[Draw]) -> String {
    let mut text = name(system, node);
    if let Some(action) = action.filter(|_| system.actions().len() > 1) {
        text += &format!("/{}", label(system, action));
    }
    let draw = |draw: &Draw| match *draw {
        heads if heads == Draw::coin(true) && system.is_random() => "heads".to_owned(),
        tails if tails == Draw::coin(false) && system.is_random() => "tails".to_owned(),
        Draw { scalar, value } => printable(&system.show(scalar, value)).into_owned(),
    };
    if !draws.is_empty() {
        text += &format!("({})", draws.iter().map(draw).collect::<Vec<_>>().join(","));
    }
    text
}

/// Describes the event that led to an entry, as fully as `room` allows.
pub fn event(history: &History, id: EntryId, room: usize) -> String {
    let system = history.system_at(id);
    let is_step = history.tree()[id].event == Event::Step;
    let (changes, partners): (Vec<_>, Vec<_>) =
        history.tree().changes(id).partition(|it| it.action.is_some() || !is_step);
    // A partner that was drawn is named among the draws.
    let is_drawn =
        |node: Node| changes[0].draws.contains(&Draw { scalar: Scalar::Node, value: node.into() });
    let partners: Vec<_> = partners.iter().map(|it| it.node).filter(|&it| !is_drawn(it)).collect();
    let partners = if partners.is_empty() {
        String::new()
    } else {
        format!("→{}", names(system, &partners, 2))
    };
    let moves = |with_actions: bool, most| {
        let action = |action: Option<ActionId>| action.filter(|_| with_actions);
        let moves =
            changes.iter().map(|each| one_move(system, each.node, action(each.action), each.draws));
        let moves = some_of(moves, most);
        if moves.width() + partners.width() <= room { moves + &partners } else { moves }
    };
    let most = changes.len().min(room / 2 + 1);
    let versions = [(true, most)].into_iter().chain((1..=most).rev().map(|most| (false, most)));
    let fitting =
        versions.map(|(actions, most)| moves(actions, most)).find(|text| text.width() <= room);
    let moves = fitting.unwrap_or_else(|| moves(false, 1));
    match history.tree()[id].event {
        Event::Start => "start".to_owned(),
        Event::Edit => format!("edit {moves}"),
        Event::Step => moves,
        Event::Change => named_event(system, &history.named(id, Spelling::Brief)),
    }
}

/// Returns the moves and rounds up to a step of the cursor's segment, as in `3 moves and 2 rounds`.
/// After a change of the network, they are counted from there.
pub fn cost(history: &History, step: usize) -> String {
    let [first, last] =
        [*history.segment().start(), step].map(|it| &history.tree()[history.line()[it]]);
    let moves = counted(last.moves - first.moves, "move");
    let rounds = counted((last.rounds - first.rounds).into(), "round");
    let since = if history.is_after_change() { " since the change" } else { "" };
    format!("{moves} and {rounds}{since}")
}

/// Describes a stale step, in a form as close to that of `event` as its names allow.
pub fn named_event(system: &System, event: &NamedEvent) -> String {
    const MAX_NODES: usize = 12;
    let only_action = match system.actions() {
        [only] => format!("/{}", only.label),
        _ => String::new(),
    };
    let one_move = |NamedMove { mover, draws }: &NamedMove| {
        let mover = mover.text().strip_suffix(&only_action).unwrap_or(mover.text());
        let draws: Vec<_> = draws.iter().flatten().map(|draw| draw.value.text()).collect();
        if draws.is_empty() { mover.to_owned() } else { format!("{mover}({})", draws.join(",")) }
    };
    let text = match event {
        NamedEvent::Step(moves) => some_of(moves.iter().map(one_move), MAX_NODES),
        NamedEvent::Edit(edits) => {
            format!("edit {}", some_of(edits.iter().map(|edit| edit.node.text()), MAX_NODES))
        }
        NamedEvent::Change(change) => change.change.to_string(),
    };
    printable(&text).into_owned()
}

/// Returns a title such as `a strongly fair loop of 24 steps`.
pub fn loop_title(fairness: Fairness, length: usize) -> String {
    let fairness = fairness.words();
    let article = if fairness.starts_with('u') { "an" } else { "a" };
    format!("{article} {fairness} loop of {}", counted(length as u64, "step"))
}

/// Describes the loop's daemon and bound, as in `central, 1-bounded`.
pub fn loop_kind(cycle: &Cycle) -> String {
    let daemon = match (cycle.central, cycle.synchronous) {
        (true, true) => "central and synchronous",
        (true, false) => "central",
        (false, true) => "synchronous",
        (false, false) => "distributed",
    };
    let bound = cycle.bound.map(|bound| format!("{}-bounded", grouped(bound as u64)));
    format!("{daemon}, {}", bound.as_deref().unwrap_or("unbounded"))
}
