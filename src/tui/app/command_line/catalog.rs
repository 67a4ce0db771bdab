//! The commands of the `:` line, with lookup by name and search by keyword.

use std::rc::Rc;

use ratatui::text::{Line, Span};

use super::completions;
use crate::error::{Error, Result};
use crate::execution::State;
use crate::scenario::FAMILIES;
use crate::schedule::Daemon;
use crate::sort;
use crate::text::{nearest, one_line, printable};
use crate::tui::app::workbench::Question;
use crate::tui::explorer::{Explorer, NetworkCommand};
use crate::tui::keys::{self, Command};
use crate::tui::popup::{Completer, Suggestion};
use crate::tui::widgets::pad;
use crate::tui::{paths, theme};

const NAME_WIDTH: usize = 20;
const KEY_WIDTH: usize = 10;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Key(Command),
    Set,
    Topology,
    Change(NetworkCommand),
    Daemon,
    Seed,
    Restart,
    Reload,
    Export,
    Picture,
    Shrink,
    Blame,
    Why,
    Rule,
    Cases,
    Ask(Question),
    Results,
    Report,
}

#[derive(Clone)]
struct Entry {
    name: String,
    /// The placeholder for the argument. If the argument is omitted, a command that has a key asks
    /// for it.
    argument: &'static str,
    key: &'static str,
    help: &'static str,
    action: Action,
}

/// The commands without a key.
#[rustfmt::skip]
const WORDS: [(&str, &str, Action, &str); 24] = [
    ("set", "NAME=VALUE", Action::Set, "set values: n=7, x=[0,1,2] or p2.x=3"),
    ("topology", "GRAPH", Action::Topology, "grid(3,3), a file, a-b b-c, +a-c or -a-b"),
    ("cut", "A B", Action::Change(NetworkCommand::Cut), "a link fails, as a step"),
    ("link", "A B [WEIGHT]", Action::Change(NetworkCommand::Link), "a link appears, as a step"),
    ("leave", "[NODE]", Action::Change(NetworkCommand::Leave), "a node crashes and leaves, as a step"),
    ("join", "NEW A B", Action::Change(NetworkCommand::Join), "a node joins with its links, as a step"),
    ("daemon", "NAME", Action::Daemon, "switch to a daemon"),
    ("seed", "N", Action::Seed, "start again from another seed"),
    ("export", "FILE [A..B]", Action::Export, "this branch as .svg, .tex or .csv"),
    ("picture", "FILE", Action::Picture, "this step or the map as .svg, .tex or .dot"),
    ("shrink", "[family]", Action::Shrink, "make this loop or deadlock small"),
    ("blame", "", Action::Blame, "which actions this loop needs"),
    ("why", "[NAME]", Action::Why, "the move that wrote a value, and its causes"),
    ("rule", "[NAME]", Action::Rule, "change an action or the goal at a prompt"),
    ("cases", "", Action::Cases, "the loops so far, and which are cured"),
    ("survey", "[FLAGS]", Action::Ask(Question::Survey), "check every network up to a size"),
    ("repair", "[FLAGS]", Action::Ask(Question::Repair), "suggest an edit that mends the rules"),
    ("prove", "[FLAGS]", Action::Ask(Question::Prove), "prove it for every size"),
    ("campaign", "[FLAGS]", Action::Ask(Question::Campaign), "measure many random runs"),
    ("hunt", "[FLAGS]", Action::Ask(Question::Hunt), "search for a long or endless execution"),
    ("results", "", Action::Results, "show the last table again"),
    ("report", "FILE", Action::Report, "a Markdown page about this algorithm"),
    ("restart", "", Action::Restart, "start again, as the scenario is written"),
    ("reload", "", Action::Reload, "read the scenario's files again"),
];

fn argument_of(command: Command) -> &'static str {
    match command {
        Command::Find => "NODE",
        Command::Accept => "STEPS",
        Command::GoTo => "STEP",
        Command::RunUntil | Command::BackUntil | Command::Break => "CONDITION",
        Command::Watch => "EXPRESSION",
        Command::Corrupt => "K",
        Command::Mark => "NOTE",
        Command::Check => "[FLAGS]",
        Command::Compare => "VARIANT",
        Command::Save | Command::Open => "FILE",
        _ => "",
    }
}

impl Entry {
    fn needs_argument(&self) -> bool {
        !self.argument.is_empty()
            && !self.argument.starts_with('[')
            && !matches!(self.action, Action::Key(_))
    }

    fn suggestion(&self) -> Suggestion {
        let text = format!("{}{}", self.name, if self.argument.is_empty() { "" } else { " " });
        let row = row(&format!("{text}{}", self.argument), self.key, self.help);
        Suggestion { text, row, is_whole: !self.needs_argument() }
    }

    /// Returns how well the entry matches a search (lower is better), or `None` if the entry lacks
    /// one of the words.
    fn rank(&self, search: &str) -> Option<usize> {
        let has_words = |text: &str| search.split_whitespace().all(|word| text.contains(word));
        let all = format!("{} {}", self.name, self.help.to_lowercase());
        let starts_a_word = self.name.split('-').any(|word| word.starts_with(search));
        let in_name = [self.name == search, self.name.starts_with(search), starts_a_word];
        in_name
            .into_iter()
            .chain([has_words(&self.name), has_words(&all)])
            .position(|passes| passes)
    }
}

/// Splits `NAME=REST` or `NODE.NAME=REST` into its two parts. Returns `None` if the text does not start with an
/// assignment.
pub fn assignment(text: &str) -> Option<(&str, &str)> {
    let (name, value) = text.split_once('=').filter(|(_, value)| !value.starts_with('='))?;
    let is_word =
        |word: &str| !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || c == '_');
    let is_name = |name: &&str| match name.rsplit_once('.') {
        Some((node, name)) => {
            is_word(name) && !node.contains([' ', ',', '(', ')', '[', ']', '{', '}'])
        }
        None => is_word(name),
    };
    Some((Some(name.trim_end()).filter(is_name)?, value.trim_start()))
}

pub(super) fn row(name: &str, key: &str, help: &str) -> Line<'static> {
    Line::from(vec![
        pad(&printable(name), NAME_WIDTH).into(),
        Span::styled(pad(&format!(" {key}"), KEY_WIDTH + 1), theme::KEY),
        Span::styled(printable(help).into_owned(), theme::MUTED),
    ])
}

#[derive(Clone)]
pub struct Catalog {
    entries: Vec<Entry>,
    /// The scenario's params and constants, with their expressions.
    params: Vec<(String, String)>,
    /// The name and the text of each action, part of the goal and so on.
    rules: Vec<(String, String)>,
    /// The present configuration, from which values and steps are completed.
    state: Rc<State>,
}

impl Catalog {
    pub fn of(explorer: &Explorer) -> Self {
        let words = WORDS.map(|(name, argument, action, help)| Entry {
            name: name.to_owned(),
            argument,
            key: "",
            help,
            action,
        });
        let keyed = keys::explorer_commands().map(|(command, key, help)| {
            let name = command.name();
            let argument = argument_of(command);
            let help = match command {
                Command::Compare => "two variants side by side; alone, pins",
                Command::Check => "every configuration; or --sweep n=3..8",
                _ => help,
            };
            Entry { name, argument, key, help, action: Action::Key(command) }
        });
        let keyed = keyed.filter(|entry| entry.action != Action::Key(Command::Prompt));
        Self {
            entries: words.into_iter().chain(keyed).collect(),
            params: explorer.document.scenario.settable(),
            rules: explorer
                .document
                .scenario
                .rule_texts()
                .iter()
                .map(|it| (it.name.clone(), it.text()))
                .collect(),
            state: explorer.state().clone().into(),
        }
    }

    /// Returns the entry that the line's first word names, and the rest of the line.
    fn split<'a>(&self, line: &'a str) -> Option<(&Entry, &'a str)> {
        let (name, rest) = line.split_once(' ').unwrap_or((line, ""));
        let entry = self.entries.iter().find(|entry| entry.name == name)?;
        Some((entry, rest.trim_start()))
    }

    /// Recognizes the lines that need no command name, such as `n=7`, `grid(3,3)` and `12`.
    fn shorthand(line: &str) -> Option<Action> {
        let is_word = |word: &str| word.trim_end().chars().all(|c| c.is_alphanumeric() || c == '_');
        match line.split_once('(') {
            _ if assignment(line).is_some() => Some(Action::Set),
            _ if line.starts_with(|c: char| c.is_ascii_digit() || "+-".contains(c)) => {
                Some(Action::Key(Command::GoTo))
            }
            Some((family, _)) if is_word(family) => Some(Action::Topology),
            _ => None,
        }
    }

    /// Returns the action that a line asks for, and its argument.
    pub fn parse<'a>(&self, line: &'a str) -> Result<(Action, &'a str)> {
        let named = self.split(line).filter(|(_, rest)| !rest.starts_with('='));
        let Some((entry, argument)) = named else {
            return Self::shorthand(line)
                .map(|action| (action, line))
                .ok_or_else(|| self.unknown(line));
        };
        let fault = match (entry.argument, argument) {
            ("", "") => None,
            ("", _) => Some("takes no argument"),
            (_, "") if entry.needs_argument() => Some("needs an argument"),
            _ => None,
        };
        fault.map_or(Ok((entry.action, argument)), |fault| {
            let usage = format!("{} {}", entry.name, entry.argument);
            Err(Error::new(format!("`{}` {fault}", entry.name))
                .help(format!("write `{}`", usage.trim())))
        })
    }

    pub fn param_names(&self) -> Vec<&str> {
        self.params.iter().map(|(name, _)| name.as_str()).collect()
    }

    fn unknown(&self, line: &str) -> Error {
        let word = line.split(' ').next().unwrap_or(line);
        let near = nearest(word, self.entries.iter().map(|entry| &entry.name));
        let with_flag = self.entries.iter().find(|it| it.help.contains(&format!("--{word} ")));
        Error::new(format!("unknown command `{word}`")).help(match (with_flag, near) {
            (Some(entry), _) => format!("write `{} --{line}`", entry.name),
            (None, Some(near)) => format!("did you mean `{near}`?"),
            (None, None) => {
                "type a word of what you want to do, and choose from the list".to_owned()
            }
        })
    }

    /// Suggests the arguments of a command that start with `typed`. `lead` is the text before the
    /// argument.
    fn arguments(&self, action: Action, lead: &str, typed: &str) -> Vec<Suggestion> {
        let offer = |start: &str, shown: &str, help: &str| {
            let text = format!("{lead}{start}");
            let is_whole = start == shown;
            start.starts_with(typed).then(|| Suggestion {
                text,
                row: row(shown, "", help),
                is_whole,
            })
        };
        let param = |(name, value): &(String, String)| {
            offer(
                &format!("{name}="),
                &format!("{name}=VALUE"),
                &format!("now {}", one_line(value)),
            )
        };
        let family = |(name, arguments): &(&str, &str)| {
            offer(&format!("{name}("), &format!("{name}({arguments})"), "a family of networks")
        };
        match action {
            Action::Set => self
                .params
                .iter()
                .filter_map(param)
                .chain(completions::values(&self.state, lead, typed))
                .collect(),
            Action::Key(Command::Accept) => completions::movers(&self.state, lead, typed),
            Action::Change(command) => completions::ends(self.state.system(), command, lead, typed),
            Action::Ask(question) => completions::flags(question, lead, typed),
            Action::Key(Command::Check) => completions::flags(Question::Check, lead, typed),
            Action::Key(Command::Compare) => {
                let words = [
                    ("transformer", "with and without the coin toss"),
                    ("fix", "an exercise and its fix"),
                ];
                let words =
                    words.into_iter().chain(Daemon::ALL.map(|it| (it.name(), "under this daemon")));
                let words = words.filter_map(|(word, help)| offer(word, word, help));
                words.chain(self.params.iter().filter_map(param)).collect()
            }
            Action::Rule => {
                self.rules.iter().filter_map(|(name, text)| offer(name, name, text)).collect()
            }
            Action::Why => {
                let variables = self.state.system().variables().iter();
                variables
                    .filter_map(|it| offer(&it.name, &it.name, "who wrote it at this node"))
                    .collect()
            }
            Action::Topology => FAMILIES.iter().filter_map(family).collect(),
            Action::Daemon => {
                let daemon =
                    |it: &Daemon| offer(it.name(), it.name(), &format!("picks {}", it.picks()));
                Daemon::ALL.iter().filter_map(daemon).collect()
            }
            _ => Vec::new(),
        }
    }
}

impl Completer for Catalog {
    fn suggest(&self, typed: &str) -> (Vec<Suggestion>, bool) {
        let line = typed.trim_start();
        let named = self.split(line).filter(|(entry, _)| !entry.argument.is_empty());
        if let Some((entry, rest)) = named.filter(|_| line.contains(' ')) {
            return (self.arguments(entry.action, &format!("{} ", entry.name), rest), false);
        }
        match Self::shorthand(line) {
            Some(Action::Set) => return (completions::values(&self.state, "", line), false),
            Some(_) => return (Vec::new(), false),
            None => {}
        }
        let search = line.trim_end().to_lowercase();
        let mut found: Vec<_> = self
            .entries
            .iter()
            .filter_map(|it| Some((it.rank(&search)?, it.suggestion())))
            .collect();
        // A param ranks above any command whose name only starts with the same letters.
        let params = self.arguments(Action::Set, "", line.trim_end()).into_iter();
        let params = params.filter(|_| !line.trim_end().contains(' '));
        found.splice(..0, params.map(|param| (1, param)));
        let families = self.arguments(Action::Topology, "", &search).into_iter();
        found.extend(families.filter(|_| !search.is_empty()).map(|family| (2, family)));
        sort::by_key(&mut found, |&(rank, _)| rank);
        (found.into_iter().map(|(_, suggestion)| suggestion).collect(), !search.is_empty())
    }

    fn path_in(&self, line: &str) -> Option<(usize, paths::Filter)> {
        let (entry, rest) = self.split(line.trim_start())?;
        let filter: paths::Filter = match entry.action {
            Action::Key(Command::Save | Command::Open | Command::Compare) => paths::is_yaml,
            Action::Topology | Action::Export | Action::Picture | Action::Report => |_| true,
            _ => return None,
        };
        Some((line.len() - rest.len(), filter))
    }
}
