//! Asking the checker for a step, a way to legitimacy, or a loop.

use super::{Choice, Explorer, Popup};
use crate::check::{Aim, Hint, hint};
use crate::error::Result;
use crate::schedule::Fairness;
use crate::tui::keys::{Command, key};
use crate::tui::notice::Tone;
use crate::tui::task::Work;

impl Explorer {
    pub(super) fn ask_for_fairness(&mut self) {
        let choice = |fairness: Fairness| {
            let (key, text) = match fairness {
                Fairness::StronglyFair => {
                    ("s1", "strongly fair: every node that is ever enabled moves")
                }
                Fairness::WeaklyFair => ("w2", "weakly fair: every node that stays enabled moves"),
                Fairness::Unfair => ("u3", "unfair: any loop at all"),
            };
            let search = move |explorer: &mut Self| {
                explorer.hint(Aim::Loop(fairness));
                Ok(())
            };
            Choice::new(text, search).on(key)
        };
        let choices = Fairness::ALL.into_iter().rev().map(choice).collect();
        self.show(Popup::menu("Finish a loop that is at least", choices));
    }

    pub(super) fn hint(&mut self, aim: Aim) {
        let state = self.state().clone();
        let daemon = self.document.scenario.daemon;
        let guide = self.analyses.insight.guide().cloned();
        self.start_task(
            Work::Searching,
            move |progress| hint(&state, daemon, aim, guide.as_deref(), progress),
            move |explorer, hint| explorer.follow(aim, &hint),
        );
    }

    fn follow(&mut self, aim: Aim, Hint { steps, words, is_exact }: &Hint) -> Result<()> {
        if steps.is_empty() {
            self.refuse(format!(
                "{}: {words}.",
                if *is_exact { "No such step" } else { "None found" }
            ));
            return Ok(());
        }
        self.moved();
        for moves in steps {
            self.document.history.step(
                moves,
                self.document.scenario.daemon,
                &mut self.document.rng,
            )?;
        }
        let tone = if self.state().is_legitimate() { Tone::Good } else { Tone::Plain };
        match aim {
            Aim::Friendly => self.tell(tone, format!("A friendly step: {words}.")),
            Aim::Hostile(_) => self.say(format!("A hostile step: {words}.")),
            Aim::Converge => {
                self.tell(tone, format!("Converged; {words}. [←] rewinds these steps."))
            }
            Aim::Loop(_) => {
                self.tell(Tone::Loop, format!("Took {words}. {} plays it.", key(Command::PlayLoop)))
            }
        }
        Ok(())
    }
}
