//! Grades the files that students hand back for an exercise.

use std::path::Path;
use std::time::Duration;

use serde::Serialize;

use super::exercise::STABILIZES;
use crate::check::{Limits, Options, Query, check};
use crate::error::{Error, Result, Warning};
use crate::execution::{EntryId, Event, History, NamedEvent, Point, Replay};
use crate::progress::Progress;
use crate::random::Rng;
use crate::scenario::{Scenario, Submission};
use crate::schedule::Fairness;
use crate::text::grouped;

/// Without a timeout, a file is graded only up to this size, and up to this many recorded steps.
const MAX_BYTES: u64 = 4 << 20;
const MAX_STEPS: u64 = 100_000;
const WAIT: &str = "--timeout lifts this limit";

/// One row of the table. An answer is `None` if the file could not be read, or if `note` says why
/// it is not known.
#[derive(Default, Serialize)]
pub struct Grade {
    pub file: String,
    pub error: Option<String>,
    /// The key of the fairness of the fairest loop, or `None` if there is no loop.
    #[serde(rename = "loop")]
    pub fairest_loop: Option<&'static str>,
    pub deadlock: Option<bool>,
    pub breaks_closure: Option<bool>,
    pub fixed: Option<bool>,
    pub changed: Vec<String>,
    pub note: Option<String>,
}

impl Grade {
    fn remark(&mut self, note: String) {
        self.note = Some(self.note.iter().fold(note, |note, earlier| format!("{earlier}; {note}")));
    }
}

pub struct Grader<'a> {
    pub exercise: &'a Scenario,
    /// The time for checking one file. Without it, each check gets a small budget of work.
    pub timeout: Option<Duration>,
}

impl Grader<'_> {
    /// Warns if a student could meet the goal just by changing the guards.
    pub fn warning(&self) -> Option<Warning> {
        let legitimate = self.exercise.system.legitimate();
        self.exercise.system.goal_reads_guards().then(|| {
            let warning = legitimate
                .span
                .error("this goal depends on the guards, which a student can change");
            Warning(
                warning
                    .help("say what must hold of the variables, without `terminal` or `enabled`"),
            )
        })
    }

    /// Fails only if the work is cancelled, or if stabex contradicts itself.
    pub fn grade(&self, file: &Path, progress: &Progress) -> Result<Grade> {
        let name = || file.display().to_string();
        let mut grade = Grade { file: name(), ..Grade::default() };
        match self.fill(&mut grade, file, progress) {
            Ok(()) => Ok(grade),
            Err(error) if error.is_fatal() => Err(error.note(format!("in {}", name()))),
            Err(error) => {
                let line = error
                    .location()
                    .filter(|it| it.file == name())
                    .map(|it| format!("line {}: ", it.line));
                let error = Some(line.unwrap_or_default() + &error.headline());
                Ok(Grade { file: name(), error, ..Grade::default() })
            }
        }
    }

    fn fill(&self, grade: &mut Grade, file: &Path, progress: &Progress) -> Result<()> {
        let metadata = file.metadata().ok().filter(|it| it.is_file());
        let bytes = metadata.ok_or_else(|| Error::new("there is no such file"))?.len();
        if bytes > MAX_BYTES && self.timeout.is_none() {
            grade.remark(format!(
                "too long to grade: it has over {} MB, and {WAIT}",
                MAX_BYTES >> 20
            ));
            return Ok(());
        }
        let submission = Submission::read(self.exercise, file)?;
        grade.changed = submission.changed_entries();
        self.grade_steps(grade, &submission, progress)?;
        self.grade_rules(grade, &submission, progress)
    }

    fn grade_steps(
        &self,
        grade: &mut Grade,
        submission: &Submission,
        progress: &Progress,
    ) -> Result<()> {
        if submission.step_count() > MAX_STEPS && self.timeout.is_none() {
            grade.remark(format!(
                "too long to replay: it has over {} steps, and {WAIT}",
                grouped(MAX_STEPS)
            ));
            return Ok(());
        }
        (grade.deadlock, grade.breaks_closure) = (Some(false), Some(false));
        let own = match submission.exploration() {
            Ok(own) => own,
            Err(error) => {
                // If the algorithm loads without the start, then the start is of another network.
                submission.exploration_without_start()?;
                grade.remark(format!("its start does not fit the exercise: {}", error.headline()));
                return Ok(());
            }
        };
        let (recorded, _) = own.history_with_stale(progress)?;
        if recorded.tree().change_count() > 0 {
            grade.remark("its changes of the network do not count".to_owned());
        }
        let mut fairest = None;
        for history in self.replays(recorded, progress)? {
            let loops = history.loops(progress)?;
            fairest = fairest.max(loops.found.first().map(|it| it.cycle.fairness));
            if !loops.is_complete && fairest != Some(Fairness::StronglyFair) {
                grade.remark("its steps are too many to search for every loop".to_owned());
            }
            let tree = history.tree();
            let is_defined = history.state().fault().is_none();
            let is_deadlock =
                |id: EntryId| is_defined && tree[id].enabled == 0 && !tree[id].legitimate;
            let leaves = |id: EntryId| {
                tree[id].event == Event::Step
                    && !tree[id].legitimate
                    && tree.parent(id).is_some_and(|it| tree[it].legitimate)
            };
            grade.deadlock = grade.deadlock.max(Some(tree.ids().any(is_deadlock)));
            grade.breaks_closure = grade.breaks_closure.max(Some(tree.ids().any(leaves)));
        }
        grade.fairest_loop = fairest.map(Fairness::key);
        Ok(())
    }

    /// Replays all steps under the exercise's algorithm and daemon. If the student's edits have
    /// replaced values of the start, the steps are replayed from the old start and from the new one.
    fn replays(&self, recorded: History, progress: &Progress) -> Result<Vec<History>> {
        let exercise = self.exercise;
        let (recorded, _) = recorded.with_transform(exercise.system.is_transformed(), progress)?;
        let present = History::starting_in(recorded.state_at(EntryId::ROOT));
        let starts =
            [&recorded].into_iter().chain((!recorded.stale().start.is_empty()).then_some(&present));
        let replay = |start: &History| {
            let start = History::starting_near(
                &exercise.system,
                exercise.initial.clone(),
                start.named_start(),
            );
            let mut replay = Replay::new(start, Rng::new(0), progress).under(exercise.daemon);
            let unless_change = |event| (!matches!(event, NamedEvent::Change(_))).then_some(event);
            replay.copy(&recorded, EntryId::ROOT, unless_change)?;
            Ok(replay.finish(Point::Live(EntryId::ROOT)))
        };
        starts.map(replay).collect()
    }

    fn grade_rules(
        &self,
        grade: &mut Grade,
        submission: &Submission,
        progress: &Progress,
    ) -> Result<()> {
        let limits = if self.timeout.is_some() { Limits::DEFAULT } else { Limits::BRIEF };
        let options = Options {
            timeout: self.timeout,
            ..Options::only(&[Query::Verdict(STABILIZES)], limits)
        };
        let rules = submission.rules_with_exercises_goal();
        let report = rules.and_then(|rules| check(&rules.system, rules.daemon, &options, progress));
        match report.map(|report| report.holds(STABILIZES)) {
            Ok(Some(holds)) => grade.fixed = Some(holds),
            Err(error) if error.is_fatal() => return Err(error),
            Err(error) if !error.is_limit() => {
                grade.fixed = Some(false);
                grade.remark(format!(
                    "with the exercise's goal, its algorithm fails: {}",
                    error.headline()
                ));
            }
            Ok(None) | Err(_) if self.timeout.is_some() => {
                grade.remark("too long to check, even with --timeout".to_owned())
            }
            Ok(None) | Err(_) => {
                grade.remark("too long to check; --timeout gives it more time".to_owned())
            }
        }
        Ok(())
    }
}
