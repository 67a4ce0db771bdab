//! Leads a newcomer through a first hunt. Each stage says what to do, and ends when that is done.

use super::Explorer;
use crate::tui::keys::{Command, key};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Stage {
    #[default]
    Fire,
    Converge,
    Rewind,
    CloseLoop,
    Explain,
    Check,
    Done,
}

impl Stage {
    /// Returns a heading such as `Guide 2/6`.
    pub fn heading(self) -> String {
        match self {
            Self::Done => "Guide done".to_owned(),
            _ => format!("Guide {}/{}", self as u8 + 1, Self::Done as u8),
        }
    }
}

impl Explorer {
    pub fn is_guided(&self) -> bool {
        self.document.scenario.exercise.as_ref().is_some_and(|exercise| exercise.is_guided)
    }

    /// Passes every stage that is done. A user who closes a loop early skips the stages before it.
    pub(super) fn advance_guide(&mut self) {
        while self.is_guided() {
            let position = self.document.history.position();
            let has_loop = self.analyses.facts.cycle.is_some();
            self.view.stage = match self.view.stage {
                Stage::Fire | Stage::Converge | Stage::Rewind | Stage::CloseLoop if has_loop => {
                    Stage::Explain
                }
                Stage::Fire if position > 0 => Stage::Converge,
                Stage::Converge if self.state().is_legitimate() => Stage::Rewind,
                Stage::Rewind if position == 0 => Stage::CloseLoop,
                Stage::Explain if self.view.has_explained_loop => Stage::Check,
                Stage::Check if self.analyses.insight.report.is_some() => Stage::Done,
                _ => return,
            };
        }
    }

    /// Returns what the user should do next. `task` is the exercise's hint for finding the loop.
    pub fn instruction(&self, task: &str) -> String {
        let [next, fire, back] = [Command::NextEnabled, Command::Accept, Command::Back].map(key);
        match self.view.stage {
            Stage::Fire => format!(
                "You are the daemon: you choose who moves. A node in (parentheses) is enabled. \
                 Press {fire} to fire the node at the cursor @."
            ),
            Stage::Converge => format!(
                "Press {next} to go to an enabled node, and {fire} to fire it. Go on until the \
                 panel on the right says “✓ legitimate”."
            ),
            Stage::Rewind => format!(
                "So the algorithm can converge. But must it? Go back to step 0 with {back} or \
                 {}, and then try to prevent it.",
                key(Command::First)
            ),
            Stage::CloseLoop if self.state().is_legitimate() => format!(
                "That step converged. Press {back} to take it back, and fire another node instead."
            ),
            Stage::CloseLoop => format!("{task} Go on until a configuration repeats."),
            Stage::Explain if self.analyses.facts.cycle.is_none() => format!(
                "You have left your loop. Press {} to go to a branch that has one.",
                key(Command::Places)
            ),
            Stage::Explain => format!(
                "You found a loop, which the daemon can repeat for ever. Press {} to read what it \
                 proves, and {} to close that page.",
                key(Command::Inspect),
                key(Command::Cancel)
            ),
            Stage::Check => format!(
                "Now press {}. The checker tries every configuration and every choice of the daemon.",
                key(Command::Check)
            ),
            Stage::Done => format!(
                "You have refuted self-stabilization by hand. Press {} for more algorithms and \
                 exercises, or {} for the keys.",
                key(Command::Open),
                key(Command::Help)
            ),
        }
    }
}
