//! Loads a scenario into the explorer.

use super::{Explorer, Source};
use crate::error::{Result, Warning};
use crate::execution::History;
use crate::progress::Progress;
use crate::scenario::{Scenario, WITNESS_PREFIX};
use crate::text::counted;
use crate::tui::keys::{Command, key};

/// A scenario with its history replayed. Building this is the slow part of opening, and any thread
/// can do it.
pub struct Opened {
    pub(super) scenario: Scenario,
    pub(super) history: History,
    pub(super) source: Source,
    pub(super) is_saved: bool,
}

impl Opened {
    pub fn new(mut scenario: Scenario, progress: &Progress) -> Result<Self> {
        let mut source = Source::of(&scenario);
        let (history, warning) = scenario.history_with_stale(progress)?;
        scenario.warnings.extend(warning);
        scenario.warnings.extend(scenario.require_start().err().map(Warning));
        source.revision_in_file = Some(history.revision());
        Ok(Self { scenario, history, source, is_saved: true })
    }

    /// Marks the exploration as recovered: it is unsaved, and its files are those of `source`, not
    /// the recovery copy.
    pub(in crate::tui) fn recovered(mut self, source: Source) -> Self {
        (self.scenario.path, self.scenario.files) = Default::default();
        Self { source, is_saved: false, ..self }
    }
}

impl Explorer {
    pub fn open(opened: Opened) -> Self {
        let mut explorer = Self::new(opened);
        explorer.show_opening_notice();
        explorer
    }

    /// Returns an explorer that only shows this history, and has no files.
    pub fn showing(scenario: Scenario, history: History) -> Self {
        Self::new(Opened { scenario, history, source: Source::default(), is_saved: true })
    }

    fn show_opening_notice(&mut self) {
        let is_witness = self.document.scenario.description.starts_with(WITNESS_PREFIX);
        if (is_witness || self.state().fault().is_some()) && self.point_at_fault() {
            return;
        }
        if let Some(problems) = self.describe_problems() {
            return self.refuse(problems);
        }
        if self.is_guided() {
            return;
        }
        let steps = match self.document.history.end() - self.document.history.position() {
            0 => "[enter] fires the node at @, [→] a random one.".to_owned(),
            recorded => format!("[→] follows the {}.", counted(recorded as u64, "recorded step")),
        };
        let play = key(Command::PlayLoop);
        let steps = self
            .analyses
            .facts
            .cycle
            .iter()
            .fold(steps, |steps, _| format!("{steps} {play} plays the loop."));
        match self.document.scenario.description.is_empty() {
            true => self.say(steps),
            false => self.say(format!("{steps} Press {} for what to try.", key(Command::About))),
        }
    }

    /// Returns a few sentences about stale steps and warnings, or `None` if there are neither.
    pub(super) fn describe_problems(&self) -> Option<String> {
        self.describe_problems_except(None)
    }

    /// Like `describe_problems`, but says nothing of the stale steps if they begin at `known_step`.
    pub(super) fn describe_problems_except(&self, known_step: Option<usize>) -> Option<String> {
        let stale = self.document.history.stale();
        let first = stale.branches.iter().min_by_key(|branch| branch.first_step);
        let stale = first.filter(|it| Some(it.first_step) != known_step).map(|first| {
            format!(
                "Step {} no longer replays: {}. {} kept as stale: see {}.",
                first.first_step,
                first.reason,
                counted(stale.step_count() as u64, "step"),
                key(Command::Places)
            )
        });
        // Skip the warning about the stale step, which would only repeat the sentence above.
        let warnings = self.document.scenario.warnings.iter().map(|warning| warning.0.headline());
        let warnings: Vec<_> =
            warnings.filter(|text| first.is_none_or(|first| first.reason != *text)).collect();
        let warning = warnings.first().map(|text| {
            let rest = if warnings.len() == 1 {
                "the details".into()
            } else {
                format!("all {}", warnings.len())
            };
            format!("Warning: {text}. {} shows {rest}.", key(Command::About))
        });
        [stale, warning].into_iter().flatten().reduce(|first, second| format!("{first} {second}"))
    }
}
