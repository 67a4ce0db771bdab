//! The `:` line. It runs any key's command by name, and the commands that have no key.

pub mod catalog;
mod completions;
mod export;

use catalog::{Action, Catalog, assignment};

use super::workbench::Question;
use super::{App, Popup};
use crate::error::{Error, Result};
use crate::scenario::{Assignment, Variation, is_typed_network};
use crate::tui::keys::Command;

impl App {
    pub fn open_command_line(&mut self) -> Result<()> {
        let explorer = self.explorer()?;
        explorer.playback.run = None;
        let catalog = Catalog::of(explorer);
        let known = catalog.clone();
        let question = Popup::ask("Command", "", move |app, typed| app.run_line(&known, typed));
        self.show(question.for_a_command(catalog));
        Ok(())
    }

    fn run_line(&mut self, catalog: &Catalog, line: &str) -> Result<()> {
        if line.is_empty() {
            return Ok(());
        }
        let (action, argument) = catalog.parse(line)?;
        match action {
            Action::Key(command) if argument.is_empty() => self.execute(command),
            Action::Key(Command::Accept) => self.explorer()?.fire_schedule(argument),
            Action::Key(Command::Check) => self.ask(Question::Check, argument),
            Action::Key(Command::Compare) => self.compare_with(argument),
            Action::Key(command) => self.execute_with(command, argument),
            Action::Set => self.set(catalog, assignments(argument)?),
            Action::Topology if is_typed_network(argument) => {
                self.vary(Variation::Edges(argument.to_owned()))
            }
            Action::Topology => self.vary(Variation::Topology(argument.to_owned())),
            Action::Change(command) => self.explorer()?.change_network(command, argument),
            Action::Seed => {
                let wrong = |_| Error::new("that is not a seed").help("write a number from 0 up");
                self.vary(Variation::Seed(argument.parse().map_err(wrong)?))
            }
            Action::Restart => self.vary(Variation::AsWritten),
            Action::Daemon => {
                let daemon = argument.parse()?;
                self.explorer().map(|explorer| explorer.set_daemon(daemon))
            }
            Action::Reload => {
                self.reload();
                Ok(())
            }
            Action::Shrink => self.shrink(argument),
            Action::Blame => self.blame(),
            Action::Why => self.explorer()?.trace(argument),
            Action::Rule => self.change_rule(argument),
            Action::Cases => self.show_cases(),
            Action::Ask(question) => self.ask(question, argument),
            Action::Results => self.show_results(),
            Action::Report => self.write_report(argument),
            Action::Export => self.export_execution(argument),
            Action::Picture if self.explorer()?.view.shown.is_map() => self.export_map(argument),
            Action::Picture => self.export_picture(argument),
        }
    }

    /// Sets params and constants, or else variables and inputs.
    fn set(&mut self, catalog: &Catalog, sets: Vec<(String, String)>) -> Result<()> {
        let params = catalog.param_names();
        let (of_params, of_nodes): (Vec<_>, Vec<_>) =
            sets.iter().partition(|(name, _)| params.contains(&name.as_str()));
        if of_nodes.is_empty() {
            return self.vary(Variation::Params(sets));
        }
        let explorer = self.explorer()?;
        let read = |(target, value): &(String, String)| {
            Assignment::new(explorer.system(), target, value, &params)
        };
        let assignments = of_nodes.into_iter().map(read).collect::<Result<_>>()?;
        match of_params.first() {
            Some((name, _)) => Err(Error::new(format!(
                "`{name}` opens another exploration, so it cannot be set with values"
            ))
            .help("set it first, on a line of its own")),
            None => explorer.assign(assignments),
        }
    }

    /// Executes a command that asks a question, and answers the question with `answer`.
    fn execute_with(&mut self, command: Command, answer: &str) -> Result<()> {
        match command {
            Command::Open => self.ask_for_a_file(),
            _ => self.execute(command)?,
        }
        let asked = self.popup.take();
        asked.map_or(Ok(()), |question| self.answer(&question, answer))
    }
}

/// Splits a line such as `w=3 h = w + 1, p=0.5` into (name, value) pairs. A new pair starts at each
/// name that is followed by `=`.
fn assignments(mut text: &str) -> Result<Vec<(String, String)>> {
    let mut found = Vec::new();
    while !text.is_empty() {
        let (name, rest) = assignment(text)
            .filter(|(_, value)| !value.is_empty())
            .ok_or_else(|| Error::new("a name or a value is missing").help("write NAME=VALUE"))?;
        let mut starts = rest.match_indices([' ', ',']).map(|(at, _)| at + 1);
        let next = starts.find(|&at| assignment(&rest[at..]).is_some()).unwrap_or(rest.len());
        found.push((name.to_owned(), rest[..next].trim_end_matches([' ', ',']).to_owned()));
        text = &rest[next..];
    }
    Ok(found)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn several_params_are_set_at_once() {
        let found = assignments("w=3 h = max(w, 2),k=if w == 3 then 1 else 2").unwrap();
        let found: Vec<_> = found.iter().map(|(name, value)| format!("{name}:{value}")).collect();
        assert_eq!(found, ["w:3", "h:max(w, 2)", "k:if w == 3 then 1 else 2"]);
        assert!(assignments("n=").is_err() && assignments("7").is_err());
    }
}
