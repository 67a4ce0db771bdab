//! Watches, breakpoints and conditions, typed in the scenario language.

use std::borrow::Cow;

use super::source::TypedProbe;
use super::{Choice, Explorer, Goal, Popup};
use crate::error::{Result, Span};
use crate::model::{Named, Scalar, Scratch, System, Type};
use crate::scenario::Probe;
use crate::text::{one_line, printable};
use crate::tui::keys::{Command, key};

/// Compiles a typed expression, and uses its text as its name.
fn compile(system: &System, text: &str, is_condition: bool) -> Result<Named> {
    let wanted = is_condition.then_some(Type::One(Scalar::Boolean));
    Ok(Named {
        name: one_line(text),
        expr: system.compile_global(&Span::named("typed", text), wanted)?,
    })
}

/// Splits `NAME: EXPRESSION`.
fn named(typed: &str) -> Option<(&str, &str)> {
    let (name, text) = typed.split_once(':')?;
    (!name.trim().is_empty()).then(|| (name.trim(), text.trim()))
}

impl Explorer {
    /// Returns a watch or a condition for the cursor's network. It may have been compiled for another.
    pub(super) fn on_present_network<'a>(&self, probe: &'a Named) -> Result<Cow<'a, Named>> {
        if self.document.history.tree().change_count() == 0 {
            return Ok(Cow::Borrowed(probe));
        }
        let source = Span::named("typed", probe.expr.span.whole_text());
        let expr = self.system().compile_global(&source, None)?;
        Ok(Cow::Owned(Named { name: probe.name.clone(), expr }))
    }

    /// Compiles an expression from a prompt. A warning is shown like an error, which keeps the prompt
    /// open, and the same text is accepted when it is entered again.
    fn compile_typed(&mut self, text: &str, is_condition: bool) -> Result<Named> {
        let compiled = compile(self.system(), text, is_condition)?;
        match self.system().lints_of(&compiled.expr).warnings().into_iter().next() {
            Some(warning) if self.view.last_warned != text => {
                self.view.last_warned = text.to_owned();
                Err(warning.0.note("press [enter] again to use it as it is"))
            }
            _ => Ok(compiled),
        }
    }

    /// Returns an example of the syntax that is valid in this scenario.
    fn example(&self, is_condition: bool) -> String {
        let system = self.system();
        let counted = system.predicates().next().map_or("enabled", |predicate| &predicate.name);
        let comparison = if is_condition { " <= 2" } else { "" };
        printable(&format!("For example: count(p for p in nodes if p.{counted}){comparison}"))
            .into_owned()
    }

    pub(super) fn ask_for_condition(&mut self, forward: bool) {
        let title = if forward { "Run until" } else { "Go back until" };
        let question = Popup::ask(title, &self.view.last_condition, move |explorer, typed| {
            let condition = explorer.compile_typed(typed, true)?;
            explorer.view.last_condition = typed.to_owned();
            explorer.start(if forward {
                Goal::Until(condition)
            } else {
                Goal::BackUntil(condition)
            })
        });
        self.show(question.on_topic("condition").saying(self.example(true)));
    }

    pub(super) fn ask_for_probe(&mut self, is_breakpoint: bool) {
        let title = if is_breakpoint { "Pause a run when this comes true" } else { "Watch" };
        let question =
            Popup::ask(title, "", move |explorer, typed| explorer.add_probe(typed, is_breakpoint));
        let question = question.saying(self.example(is_breakpoint));
        self.show(if is_breakpoint {
            question.on_topic("condition")
        } else {
            question.saying("Start with NAME: to give it a name.")
        });
    }

    fn add_probe(&mut self, typed: &str, is_breakpoint: bool) -> Result<()> {
        let probe = match named(typed).filter(|_| !is_breakpoint) {
            Some((name, text)) => {
                Named { name: name.to_owned(), ..self.compile_typed(text, false)? }
            }
            None => self.compile_typed(typed, is_breakpoint)?,
        };
        let value = self.state().evaluator(&mut Scratch::default()).show(&probe.expr, None);
        let value = value.unwrap_or_else(|error| format!("an error ({})", error.headline()));
        // A scenario keeps its probes for the network that it starts on.
        let text = probe.expr.span.whole_text().to_owned();
        let probe = Named {
            name: probe.name,
            ..compile(&self.document.scenario.system, &text, is_breakpoint)?
        };
        self.say(format!("Added; its value here is {value}. {} removes it.", key(Command::Probes)));
        self.remove_probe(&probe.name, is_breakpoint);
        let name = probe.name.clone();
        self.document.source.typed.push(TypedProbe {
            name,
            text,
            is_breakpoint,
            is_dropped: false,
        });
        self.probes(is_breakpoint).push(probe);
        Ok(())
    }

    /// Adds the watches and breakpoints that the user typed to a reloaded scenario. Returns a
    /// message about any that no longer compile.
    pub(super) fn restore_probes(&mut self) -> Option<String> {
        let mut typed = std::mem::take(&mut self.document.source.typed);
        let mut failures = Vec::new();
        for TypedProbe { name, text, is_breakpoint, is_dropped } in &mut typed {
            let compiled = compile(&self.document.scenario.system, text, *is_breakpoint);
            *is_dropped = compiled.is_err();
            self.forget_suspended(name, *is_breakpoint);
            match compiled {
                Ok(probe) => {
                    self.probes(*is_breakpoint).retain(|known| known.name != *name);
                    self.probes(*is_breakpoint).push(Named { name: name.clone(), ..probe });
                }
                Err(error) => {
                    failures.push(format!("{name} is off for now: {}.", error.headline()));
                    let probe = Probe {
                        name: name.clone(),
                        text: text.clone(),
                        is_breakpoint: *is_breakpoint,
                    };
                    self.document.scenario.suspended.push(probe);
                }
            }
        }
        self.document.source.typed = typed;
        self.document.version += 1;
        (!failures.is_empty()).then(|| failures.join(" "))
    }

    fn probes(&mut self, breakpoints: bool) -> &mut Vec<Named> {
        if breakpoints {
            &mut self.document.scenario.breakpoints
        } else {
            &mut self.document.scenario.watches
        }
    }

    fn forget_suspended(&mut self, name: &str, is_breakpoint: bool) {
        let suspended = &mut self.document.scenario.suspended;
        suspended.retain(|probe| probe.name != name || probe.is_breakpoint != is_breakpoint);
    }

    fn remove_probe(&mut self, name: &str, is_breakpoint: bool) {
        self.forget_suspended(name, is_breakpoint);
        self.probes(is_breakpoint).retain(|probe| probe.name != name);
        self.document
            .source
            .typed
            .retain(|it| it.name != name || it.is_breakpoint != is_breakpoint);
        self.document.saved_revision = None;
        self.document.version += 1;
    }

    pub(super) fn list_probes(&mut self) {
        let mut choices = Vec::new();
        for (kind, is_breakpoint) in [("watch", false), ("breakpoint", true)] {
            let active = self.probes(is_breakpoint).clone().into_iter().map(|it| (it.name, ""));
            let suspended = self.document.scenario.suspended.iter();
            let suspended = suspended.filter(|probe| probe.is_breakpoint == is_breakpoint);
            for (name, state) in
                active.chain(suspended.map(|it| (it.name.clone(), " (off for now)")))
            {
                choices.push(Choice::new(
                    format!("{kind:10}  {}{state}", printable(&name)),
                    move |explorer| {
                        explorer.remove_probe(&name, is_breakpoint);
                        explorer.say(format!("Removed the {kind} {name}"));
                        Ok(())
                    },
                ));
            }
        }
        match choices.is_empty() {
            true => self.say(format!(
                "There are no watches or breakpoints. {} adds a watch, and {} a breakpoint.",
                key(Command::Watch),
                key(Command::Break)
            )),
            false => self.show(Popup::menu("Remove a watch or a breakpoint", choices)),
        }
    }
}
