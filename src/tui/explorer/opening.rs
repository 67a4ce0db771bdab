//! Loads a scenario into the explorer, at first and again whenever its files change.

use std::time::Instant;

use super::{Explorer, Popup, Source};
use crate::error::{Error, Result, Warning};
use crate::execution::History;
use crate::progress::Progress;
use crate::scenario::{Reloaded, Scenario, Unused, WITNESS_PREFIX};
use crate::text::counted;
use crate::tui::keys::{Command, key};
use crate::tui::notice::Tone;
use crate::tui::task::Work;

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
        let stale = self.document.history.stale();
        let first = stale.branches.iter().min_by_key(|branch| branch.first_step);
        let stale = first.map(|first| {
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

    pub fn reload(&mut self) {
        let Some(origin) = self.document.source.origin.clone() else {
            return self.refuse("This scenario has no file to read again.");
        };
        self.document.source.check_files(Instant::now());
        // This message remains only if the task is cancelled.
        self.document.source.failure = Some(Error::new("reloading was cancelled"));
        self.playback.run = None;
        let scenario = self.document.scenario.clone();
        let history = self.document.history.clone();
        let is_as_in_file = self.document.source.revision_in_file == Some(history.revision());
        let work =
            move |progress: &_| Ok(origin.reload((&scenario, &history), is_as_in_file, progress));
        self.start_task(Work::Reloading, work, move |explorer, reloaded| {
            match reloaded {
                Ok(reloaded) => explorer.take_reloaded(reloaded, is_as_in_file),
                Err(error) => {
                    let page = Popup::error("The file has changed, and does not load", &error);
                    explorer.show(
                        page.saying("")
                            .saying("The explorer goes on with the last version that loaded."),
                    );
                    explorer.document.source.failure = Some(error);
                }
            }
            Ok(())
        });
    }

    fn take_reloaded(&mut self, reloaded: Reloaded, is_as_in_file: bool) {
        let Reloaded { scenario, history, origin, unused, has_new_steps } = reloaded;
        let returned =
            self.document.history.stale().step_count().saturating_sub(history.stale().step_count());
        self.document.source.note_read(&scenario, Some(origin));
        self.adopt_system(scenario, history);
        // The file's steps have changed, so steps that were saved there may be gone.
        self.document.saved_revision.take_if(|_| has_new_steps && !is_as_in_file);
        self.document.source.revision_in_file =
            is_as_in_file.then_some(self.document.history.revision());
        let returned =
            (returned > 0).then(|| format!("{} came back.", counted(returned as u64, "step")));
        let unused = unused.map(|unused| match unused {
            Unused::Start => "Your steps keep their start; :restart opens the file's new start.",
            Unused::Steps => "The file's new steps have another start; :restart opens them.",
            Unused::TransformerOff => "The transformer stays on, as some moves lost their toss.",
        });
        let problems: Vec<_> =
            [self.describe_problems(), unused.map(str::to_owned), self.restore_probes()]
                .into_iter()
                .flatten()
                .collect();
        let tone = if problems.is_empty() { Tone::Good } else { Tone::Refusal };
        let sentences = ["Reloaded the changed file.".to_owned()].into_iter().chain(returned);
        self.tell(tone, sentences.chain(problems).collect::<Vec<_>>().join(" "));
    }
}
