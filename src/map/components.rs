//! The map of a whole space: its strongly connected components, in groups.

use super::{Destination, Edge, Emphasis, Map, Role, Vertex};
use crate::check::{Convergence, Group, GroupKind, Table};
use crate::execution::State;
use crate::text::{counted, grouped, wrapped};

const LABEL_WIDTH: usize = 10;

/// Returns the name of a group, its role, and what is true of its configurations.
fn describe(group: &Group) -> (String, Role, String) {
    let (name, role, details) = match group.kind {
        GroupKind::Legitimate => ("legitimate", Role::Legitimate, ": the legitimate set"),
        GroupKind::Deadlocks => {
            ("trap: deadlock", Role::Trap, ", illegitimate and with no enabled node")
        }
        GroupKind::Transient(Convergence::Certain) => {
            ("must converge", Role::Plain, " on no loop. Every execution from there converges")
        }
        GroupKind::Transient(Convergence::Possible) => (
            "may converge",
            Role::Plain,
            " on no loop. An execution from there can converge, but need not",
        ),
        GroupKind::Transient(Convergence::Impossible) => {
            ("lead to a trap", Role::Trap, " on no loop. No execution from there converges")
        }
        GroupKind::Loops { fairness, is_trap } => {
            let fairness = fairness.words();
            let components = counted(group.components, "component");
            let (prefix, role, way_out) = match is_trap {
                true => ("trap: ", Role::Trap, "No execution from there converges"),
                false => {
                    ("", Role::Looping, "The daemon can stay for ever, but there is a way out")
                }
            };
            let details =
                format!(" in {components}, where the fairest loop is {fairness}. {way_out}");
            return (format!("{prefix}{fairness} loop"), role, details);
        }
    };
    (name.to_owned(), role, details.to_owned())
}

impl Map {
    /// An edge is left out if other edges lead the same way.
    pub fn of_components(table: &Table, state: &State) -> Self {
        let groups = table.groups();
        let all = 0..groups.len();
        let edges =
            || all.clone().flat_map(|from| groups[from].successors().map(move |to| (from, to)));
        let is_relapse = |from: usize| groups[from].kind == GroupKind::Legitimate;
        let mut reaches = vec![vec![false; groups.len()]; groups.len()];
        edges()
            .filter(|&(from, _)| !is_relapse(from))
            .for_each(|(from, to)| reaches[from][to] = true);
        for via in all.clone() {
            for (from, to) in all.clone().flat_map(|from| all.clone().map(move |to| (from, to))) {
                reaches[from][to] |= reaches[from][via] && reaches[via][to];
            }
        }
        let precedes = |from: usize, to: usize| reaches[from][to] && !reaches[to][from];
        let mut layers = vec![0; groups.len()];
        for _ in all.clone() {
            for (from, to) in edges().filter(|&(from, to)| precedes(from, to)) {
                layers[to] = layers[to].max(layers[from] + 1);
            }
        }
        let present = table.group_of(state.configuration());
        let vertex = |(number, group): (usize, &Group)| {
            let (name, role, details) = describe(group);
            let mut lines = wrapped(&name, LABEL_WIDTH);
            let is_merged = matches!(group.kind, GroupKind::Loops { .. }) && group.components > 1;
            lines.push(grouped(group.configurations) + if is_merged { " in" } else { "" });
            lines.extend(is_merged.then(|| counted(group.components, "component")));
            lines.extend((present == Some(number)).then(|| "now".to_owned()));
            let details = format!("{}{details}.", counted(group.configurations, "configuration"));
            Vertex {
                lines,
                details,
                role,
                layer: layers[number],
                destination: Destination::Group(number),
            }
        };
        let is_implied = |&(from, to): &(usize, usize)| {
            all.clone().any(|via| precedes(from, via) && precedes(via, to))
        };
        let edge = |(from, to)| Edge { from, to, label: String::new(), emphasis: Emphasis::Plain };
        let tosses = if state.system().is_transformed() { ", tosses aside" } else { "" };
        Self {
            vertices: groups.iter().enumerate().map(vertex).collect(),
            edges: edges().filter(|it| !is_implied(it)).map(edge).collect(),
            present,
            legend: format!("a number counts configurations{tosses}"),
            omitted: "implied arrows are left out".to_owned(),
        }
    }
}
