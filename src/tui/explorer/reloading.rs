//! Carries an exploration over to the new version of its files.

use std::time::Instant;

use super::{Explorer, Popup};
use crate::error::{Error, Result};
use crate::execution::History;
use crate::progress::Progress;
use crate::scenario::{Origin, Reloaded, Scenario, Unused};
use crate::text::counted;
use crate::tui::notice::Tone;

/// An exploration as it is before a reload. Any thread can read the files for it.
pub struct BeforeReload {
    origin: Origin,
    pub scenario: Scenario,
    pub history: History,
    is_as_in_file: bool,
}

impl BeforeReload {
    pub fn reload(&self, progress: &Progress) -> Result<Reloaded> {
        self.origin.reload((&self.scenario, &self.history), self.is_as_in_file, progress)
    }
}

/// What the app has to say about an edit.
#[derive(Default)]
pub struct EditNews {
    pub sentences: Vec<String>,
    /// The step at which the sentences say that the execution breaks.
    pub broken_step: Option<usize>,
    /// Whether the defect that the user was looking at is still there.
    pub persists: bool,
}

impl Explorer {
    /// Returns `None`, and says why, if the scenario has no file.
    pub fn begin_reload(&mut self) -> Option<BeforeReload> {
        let Some(origin) = self.document.source.origin.clone() else {
            self.refuse("This scenario has no file to read again.");
            return None;
        };
        self.document.source.check_files(Instant::now());
        let history = self.document.history.clone();
        let is_as_in_file = self.document.source.revision_in_file == Some(history.revision());
        Some(BeforeReload {
            origin,
            scenario: self.document.scenario.clone(),
            history,
            is_as_in_file,
        })
    }

    pub fn fail_reload(&mut self, error: Error) {
        let page = Popup::error("The file has changed, and does not load", &error);
        self.show(
            page.saying("").saying(
                "The explorer goes on with the last version that loaded. [Y] edits the file.",
            ),
        );
        self.document.source.failure = Some(error);
    }

    pub fn finish_reload(&mut self, reloaded: Reloaded, news: EditNews) {
        let Reloaded { mut scenario, history, origin, unused, has_new_steps } = reloaded;
        let document = &mut self.document;
        let is_as_in_file = document.source.revision_in_file == Some(document.history.revision());
        let returned =
            document.history.stale().step_count().saturating_sub(history.stale().step_count());
        if document.source.lacks_answer && scenario.exercise.is_some() {
            scenario.exercise = document.scenario.exercise.clone().or(scenario.exercise);
        }
        document.source.note_read(&scenario, Some(origin));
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
        let problems = [
            self.describe_problems_except(news.broken_step),
            unused.map(str::to_owned),
            self.restore_probes(),
        ];
        let problems: Vec<_> = problems.into_iter().flatten().collect();
        let tone = match (problems.is_empty(), news.persists) {
            (false, _) => Tone::Refusal,
            (true, true) => Tone::Loop,
            (true, false) => Tone::Good,
        };
        let sentences = ["Reloaded the changed file.".to_owned()]
            .into_iter()
            .chain(returned)
            .chain(news.sentences);
        self.tell(tone, sentences.chain(problems).collect::<Vec<_>>().join(" "));
    }
}
