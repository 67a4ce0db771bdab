//! Changes one action, part of the goal, definition or constant at a prompt, and writes it to its file.

use std::rc::Rc;

use ratatui::text::{Line, Span};

use super::editing::action_at_cursor;
use crate::error::{Error, Result};
use crate::scenario::{RuleText, write_atomically};
use crate::text::{printable, suggest};
use crate::tui::app::{App, Choice, Popup};
use crate::tui::notice::{Notice, Tone};
use crate::tui::theme;

impl App {
    /// Asks for the new text of the rule called `name`, or else for a rule.
    pub fn change_rule(&mut self, name: &str) -> Result<()> {
        let rules = self.explorer()?.document.scenario.rule_texts();
        match rules.iter().position(|rule| rule.name == name) {
            Some(place) => self.ask_for_text(place),
            None if name.is_empty() => self.list_rules(),
            None => Err(Error::new(format!("the algorithm has no `{name}`"))
                .help(suggest(name, rules.iter().map(|it| &it.name)))),
        }
    }

    pub(super) fn list_rules(&mut self) -> Result<()> {
        let has_editor = self.editor.is_some();
        let explorer = self.explorer()?;
        if explorer.document.source.failure.is_some() {
            let error = Error::new("the file does not load, so a prompt cannot change it");
            return Err(
                error.help("mend it in an editor; [Y] starts the one that VISUAL or EDITOR names")
            );
        }
        let rules = explorer.document.scenario.rule_texts();
        let label = &explorer.system().actions()[action_at_cursor(explorer)].label;
        let cursor = rules.iter().position(|rule| rule.name == *label).unwrap_or(0);
        let choice = |(place, rule): (usize, &RuleText)| {
            let line = Line::from(vec![
                Span::styled(format!("{:11}", rule.kind), theme::MUTED),
                Span::styled(format!("{}: ", printable(&rule.name)), theme::STRONG),
                printable(&rule.text()).into_owned().into(),
            ]);
            Choice::new(line, move |app| app.ask_for_text(place))
        };
        let list =
            Popup::list("Change a rule", rules.iter().enumerate().map(choice).collect(), cursor);
        let advice = "With VISUAL or EDITOR set, [Y] opens the whole file instead.";
        self.show(if has_editor { list } else { list.saying(Line::styled(advice, theme::MUTED)) });
        Ok(())
    }

    /// `place` is an index into the scenario's rule texts, which a copy has in the same order.
    fn ask_for_text(&mut self, place: usize) -> Result<()> {
        let rules = self.explorer()?.document.scenario.rule_texts();
        let Some(rule) = rules.into_iter().nth(place) else { return Ok(()) };
        let Some(file) =
            self.own_file(rule.file_name(), Rc::new(move |app| app.ask_for_text(place)))?
        else {
            return Ok(());
        };
        let removal = if rule.can_be_removed() { " An empty text removes it." } else { "" };
        let hint = format!("[enter] writes it to {}.{removal}", file.display());
        let question = Popup::ask(
            format!("Change the {} {}", rule.kind, rule.name),
            &rule.text(),
            move |app, typed| {
                if typed == rule.text() {
                    app.notice = Some(Notice::new(Tone::Plain, "Nothing changed."));
                    return Ok(());
                }
                let new = Some(typed).filter(|typed| !typed.is_empty() || !rule.can_be_removed());
                let (file, text) = app.explorer()?.document.scenario.with_rule_text(&rule, new)?;
                write_atomically(&file, &text)?;
                app.reload();
                Ok(())
            },
        );
        self.show(question.editable().saying(printable(&hint).into_owned()));
        Ok(())
    }
}
