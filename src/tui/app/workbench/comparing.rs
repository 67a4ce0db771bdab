//! The command `:compare VARIANT`, and the keys of its view.

use std::time::Instant;

use super::asking::Question;
use crate::check::{Limits, Options, check};
use crate::diagnosis::Comparison;
use crate::error::Result;
use crate::export::Exhibit;
use crate::progress::Progress;
use crate::scenario::Scenario;
use crate::tui::app::App;
use crate::tui::comparison::{ComparisonView, Prepared, Side};
use crate::tui::explorer::Kind;
use crate::tui::keys::Command;
use crate::tui::paths;
use crate::tui::task::Work;

/// The limits of the check that a comparison makes unasked.
const LIMITS: Limits = Limits { transitions: 5_000_000, ..Limits::BRIEF };

impl App {
    pub fn compare_with(&mut self, typed: &str) -> Result<()> {
        let explorer = self.explorer()?;
        explorer.require_hints()?;
        let mut recorded = explorer.document.history.clone();
        recorded.seek(0);
        let left = explorer.document.scenario.at_cursor_of(&recorded)?;
        let variant = paths::expand(typed).display().to_string();
        let work = move |progress: &Progress| {
            let (right, [left_name, right_name]) = left.counterpart(&variant)?;
            let comparison = Comparison::run(&left, &recorded, &right, progress)?;
            let prepare = |name, scenario: Scenario, history| -> Result<Prepared> {
                let options = Options { limits: LIMITS, witnesses: false, ..Options::default() };
                let report = match check(&scenario.system, scenario.daemon, &options, progress) {
                    Err(error) if error.is_fatal() => return Err(error),
                    report => report.ok(),
                };
                Ok((name, scenario, Comparison::ending(history), report))
            };
            let [first, second] = &comparison.histories;
            let prepared = [prepare(left_name, left, first)?, prepare(right_name, right, second)?];
            Ok((variant, prepared, comparison))
        };
        self.start_task(Work::Comparing, work, |app, (variant, prepared, comparison)| {
            app.comparison = Some(ComparisonView::new(variant, prepared, comparison));
            Ok(())
        });
        Ok(())
    }

    pub(in crate::tui::app) fn execute_in_comparison(&mut self, command: Command) -> Result<()> {
        let Some(view) = &mut self.comparison else { return Ok(()) };
        match command {
            Command::Cancel => self.comparison = None,
            Command::Check => {
                let variant = shell_words::quote(&view.variant).into_owned();
                return self.ask(Question::Check, &variant);
            }
            Command::Accept => {
                let Side { name, explorer, .. } = &view.sides[1];
                let kind = Kind::Variant(name.clone());
                let exhibit = Exhibit {
                    scenario: explorer.document.scenario.clone(),
                    history: explorer.document.history.clone(),
                    caption: String::new(),
                };
                self.comparison = None;
                self.explorer()?.open_exhibit(kind, exhibit, "This is the right side.");
            }
            _ => view.execute(command),
        }
        Ok(())
    }

    /// Returns whether the screen has changed.
    pub(in crate::tui::app) fn tick_comparison(&mut self, now: Instant) -> bool {
        let ticked = self.comparison.as_mut().map_or(Ok(false), |view| view.tick(now));
        ticked.unwrap_or_else(|error| {
            self.collect(Err(error));
            true
        })
    }
}
