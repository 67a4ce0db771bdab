//! Completes the last word of typed values, of a typed schedule, of a change of the network and of flags.

use super::catalog::row;
use crate::execution::{Alternative, State};
use crate::model::{Action, System};
use crate::scenario::typed_values;
use crate::text::listing;
use crate::tui::app::workbench::Question;
use crate::tui::explorer::NetworkCommand;
use crate::tui::popup::Suggestion;
use crate::tui::words;

/// The present values are offered for editing on networks of up to this many nodes.
const MAX_NODES_LISTED: usize = 64;
const MAX_MOVERS_OFFERED: usize = 50;

/// Splits `typed` before its last word, and puts `lead` in front.
fn split<'a>(lead: &str, typed: &'a str, separators: &[char]) -> (String, &'a str) {
    let (before, word) = typed.split_at(typed.rfind(separators).map_or(0, |at| at + 1));
    (format!("{lead}{before}"), word)
}

/// Completes `x` to `x=`, `p2.` to `p2.x=`, and `x=` to the values that `x` has now.
pub(super) fn values(state: &State, lead: &str, typed: &str) -> Vec<Suggestion> {
    let system = state.system();
    let (before, word) = split(lead, typed, &[' ']);
    let is_small = system.network().len() <= MAX_NODES_LISTED;
    let now =
        |name: &str| is_small.then(|| typed_values(system, state.configuration(), name)).flatten();
    if let Some(values) = word.strip_suffix('=').and_then(now) {
        let row = row(word, "", &format!("[tab] fills in {values}"));
        return vec![Suggestion { text: format!("{before}{word}{values}"), row, is_whole: false }];
    }
    let (node, start) = word.split_at(word.rfind('.').map_or(0, |at| at + 1));
    let variables = system.variables().iter().map(|it| (&it.name, "a variable"));
    let names = variables.chain(system.inputs().iter().map(|it| (&it.name, "an input")));
    let is_node = node.strip_suffix('.').is_none_or(|name| system.network().find(name).is_some());
    let offer = |(name, kind): (&String, &str)| {
        let help = now(name).map_or(kind.to_owned(), |values| format!("{kind}, now {values}"));
        let row = row(&format!("{node}{name}=VALUE"), "", &help);
        Suggestion { text: format!("{before}{node}{name}="), row, is_whole: false }
    };
    names.filter(|(name, _)| is_node && name.starts_with(start)).map(offer).collect()
}

/// Completes a node's name, or its action after a `/`. For the first step, it offers only what is
/// enabled.
pub(super) fn movers(state: &State, lead: &str, typed: &str) -> Vec<Suggestion> {
    let system = state.system();
    let network = system.network();
    let (before, word) = split(lead, typed, &[' ', '+']);
    let offer = |mover: String, help: String| {
        let text = format!("{before}{mover}");
        mover.starts_with(word).then(|| Suggestion {
            text,
            row: row(&mover, "", &help),
            is_whole: false,
        })
    };
    if let Some((name, _)) = word.rsplit_once('/').filter(|(name, _)| network.find(name).is_some())
    {
        let action = |it: &Action| offer(format!("{name}/{}", it.label), String::new());
        return system.actions().iter().filter_map(action).collect();
    }
    let is_first = !typed.contains(' ');
    let nodes = network.nodes().filter(|&node| !is_first || state.is_enabled(node));
    let nodes = nodes.filter(|&node| network.name(node).starts_with(word)).take(MAX_MOVERS_OFFERED);
    let node = |node| {
        let ways =
            if is_first { Alternative::all(state, node).unwrap_or_default() } else { Vec::new() };
        let effect = ways.first().map(|way| words::alternative(state, way));
        offer(network.name(node).into_owned(), effect.unwrap_or_default())
    };
    nodes.filter_map(node).collect()
}

/// Completes a node that a change of the network can name here.
pub(super) fn ends(
    system: &System,
    command: NetworkCommand,
    lead: &str,
    typed: &str,
) -> Vec<Suggestion> {
    let network = system.network();
    let (before, word) = split(lead, typed, &[' ']);
    let earlier: Vec<_> = typed[..typed.len() - word.len()].split_whitespace().collect();
    let first = earlier.first().and_then(|name| network.find(name));
    let fits = |&node: &_| match (command, earlier.len(), first) {
        (NetworkCommand::Join, count, _) => count > 0 && !earlier.contains(&&*network.name(node)),
        (_, 0, _) => true,
        (NetworkCommand::Cut, 1, Some(first)) => network.has_edge(first, node),
        (NetworkCommand::Link, 1, Some(first)) => first != node && !network.has_edge(first, node),
        _ => false,
    };
    let offer = |node| {
        let name = network.name(node);
        let links = listing(network.in_conflict_with(node).map(|it| network.name(it)), 6);
        let help =
            if links.is_empty() { "has no link".to_owned() } else { format!("linked to {links}") };
        Suggestion {
            text: format!("{before}{} ", shell_words::quote(&name)),
            row: row(&name, "", &help),
            is_whole: false,
        }
    };
    let nodes = network.nodes().filter(|&node| network.name(node).starts_with(word));
    nodes.filter(fits).take(MAX_MOVERS_OFFERED).map(offer).collect()
}

/// Completes a flag of a command that the shell has too. After a flag that needs a value, it only
/// shows the help for that flag.
pub(super) fn flags(question: Question, lead: &str, typed: &str) -> Vec<Suggestion> {
    let (before, word) = split(lead, typed, &[' ']);
    let previous = before.split_whitespace().next_back().unwrap_or_default();
    let command = question.command();
    let describe = |argument: &clap::Arg| {
        let flag = format!("--{}", argument.get_long()?);
        let help = argument.get_help().map(ToString::to_string).unwrap_or_default();
        Some((
            flag,
            help,
            argument.get_action().takes_values() && !argument.is_require_equals_set(),
        ))
    };
    let all: Vec<_> = command.get_arguments().filter_map(describe).collect();
    if let Some((flag, help, _)) =
        all.iter().find(|(flag, _, needs_value)| *needs_value && flag == previous)
    {
        return vec![Suggestion {
            text: format!("{before}{word}"),
            row: row(flag, "", help),
            is_whole: false,
        }];
    }
    let fitting = all.iter().filter(|(flag, ..)| flag.starts_with(word));
    fitting
        .map(|(flag, help, _)| Suggestion {
            text: format!("{before}{flag} "),
            row: row(flag, "", help),
            is_whole: false,
        })
        .collect()
}
