//! Which loop the explorer shows, and playing it.

use std::time::Instant;

use super::{Explorer, Goal};
use crate::error::Result;
use crate::execution::{Cycle, EntryId};
use crate::job::Job;
use crate::progress::Progress;
use crate::tui::keys::{Command, key};
use crate::tui::notice::Tone;
use crate::tui::task::Work;
use crate::tui::words;

/// The budget of the automatic search for a loop after each step. It takes a few milliseconds.
const BUDGET_AT_EACH_STEP: u64 = 10_000;

impl Explorer {
    /// Returns the loop to show. The loop that is already shown is kept unless another is fairer,
    /// so that the bracket does not jump around.
    fn find_loop(&self, closed_here: Option<Cycle>) -> Option<Cycle> {
        let history = &self.document.history;
        let here = self.document.history.position();
        let is_ahead = |cycle: &Cycle| {
            here < cycle.end() && self.analyses.facts.cycle_end == self.last_entry_of(cycle)
        };
        let shown = self.analyses.facts.cycle.clone().filter(is_ahead);
        let around = shown.clone().filter(|cycle| cycle.start <= here);
        let known_loop = [around, closed_here].into_iter().flatten().max_by_key(|it| it.fairness);
        let search = || history.cycle_ahead(BUDGET_AT_EACH_STEP, &Progress::default()).ok()?;
        known_loop.or_else(search).or(shown)
    }

    fn show_loop(&mut self, cycle: Option<Cycle>) {
        self.analyses.facts.cycle_end = cycle.as_ref().and_then(|cycle| self.last_entry_of(cycle));
        self.analyses.facts.cycle = cycle;
    }

    /// Finds the loop to show after the cursor has moved. A long loop that ends at the cursor is
    /// left to `resume_grading`.
    pub(super) fn renew_loop(&mut self) {
        self.analyses.facts.has_ungraded_loop =
            self.document.history.is_slow_to_grade(BUDGET_AT_EACH_STEP);
        let closed_here = (!self.analyses.facts.has_ungraded_loop)
            .then(|| self.document.history.cycle())
            .flatten();
        self.show_loop(self.find_loop(closed_here));
        self.announce_loop();
    }

    pub(super) fn resume_grading(&mut self) {
        if self.analyses.facts.has_ungraded_loop
            && self.analyses.grading.is_none()
            && self.playback.run.is_none()
        {
            let history = self.document.history.clone();
            self.analyses.grading =
                Some(Job::spawn(move |progress| history.cycle_watched(progress)));
        }
    }

    /// Stops the background grading. Otherwise the next step would have to copy the whole tree,
    /// which the grading thread shares.
    pub fn pause_grading(&mut self) {
        self.analyses.grading.take().into_iter().for_each(Job::stop);
    }

    pub(super) fn poll_grading(&mut self, now: Instant) -> Result<()> {
        if let Some(graded) = self.analyses.grading.as_mut().and_then(|job| job.poll(now)) {
            (self.analyses.grading, self.analyses.facts.has_ungraded_loop) = (None, false);
            self.show_loop(self.find_loop(graded?));
            self.announce_loop();
        }
        Ok(())
    }

    fn last_entry_of(&self, cycle: &Cycle) -> Option<EntryId> {
        self.document.history.line().get(cycle.end()).copied()
    }

    fn announce_loop(&mut self) {
        let closed_here = |cycle: &&Cycle| cycle.end() == self.document.history.position();
        let is_quiet = self.playback.run.is_none() && self.effects.notice.is_none();
        if let Some(cycle) =
            self.analyses.facts.cycle.as_ref().filter(closed_here).filter(|_| is_quiet)
        {
            let what = words::loop_title(cycle.fairness, cycle.length);
            let play = key(Command::PlayLoop);
            self.tell(
                Tone::Loop,
                format!("Back at step {}: {what}. {play} plays it.", cycle.start),
            );
        }
    }

    /// Plays the loop that is shown. If none is shown, first searches the rest of the branch for a
    /// loop.
    pub(super) fn play_loop(&mut self) -> Result<()> {
        if let Some(cycle) = &self.analyses.facts.cycle {
            return self.start(Goal::Loop { start: cycle.start, end: cycle.end() });
        }
        let mut history = self.document.history.clone();
        let search = move |progress: &_| {
            let mut found = history.cycle_watched(progress)?;
            while found.is_none() {
                found = history.cycle_ahead(u64::MAX, progress)?;
                match *history.segment().end() {
                    last if last < history.end() && found.is_none() => history.seek(last + 1),
                    _ => break,
                }
            }
            Ok(found.map(|cycle| (cycle, history.position())))
        };
        self.start_task(Work::FindingLoop, search, |explorer, found| {
            let Some((cycle, position)) = found else {
                let finish = key(Command::FinishLoop);
                explorer.refuse(format!(
                    "This branch has no loop from here on. {finish} looks for one."
                ));
                return Ok(());
            };
            explorer.seek(position);
            explorer.show_loop(Some(cycle));
            explorer.play_loop()
        });
        Ok(())
    }
}
