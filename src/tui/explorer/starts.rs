//! Typed values, inputs and schedules, and changes of the start, which can be undone.

use super::Explorer;
use crate::error::{Error, Result};
use crate::execution::{EntryId, History, NamedEdit, NamedEvent, NamedMove, State};
use crate::model::{Configuration, Word};
use crate::scenario::{Assignment, Variant, Variation};
use crate::text::counted;
use crate::tui::keys::{Command, key};
use crate::tui::task::Work;

/// What a change replaced. Undoing it replays the steps that are recorded by then, so none is lost.
#[derive(Clone)]
pub enum Replaced {
    Start(Vec<NamedEdit>),
    /// The inputs that had been typed before.
    Inputs(Vec<(String, String)>),
}

impl Explorer {
    /// Sets the inputs among `assignments`, and then the variables.
    pub fn assign(&mut self, assignments: Vec<Assignment>) -> Result<()> {
        let system = self.system().clone();
        let new: Vec<_> = assignments.iter().filter_map(|it| it.as_input(&system)).collect();
        if new.is_empty() {
            return self.assign_variables(&assignments);
        }
        if self.document.history.is_after_change() {
            return Err(Error::new("inputs cannot be set after a change of the network")
                .help("go back to step 0 and set them there"));
        }
        let before = self.document.scenario.typed_inputs().to_vec();
        let mut inputs = before.clone();
        // A list or a formula gives every node a value, so earlier entries no longer count.
        inputs.retain(|old| {
            new.iter().all(|(name, values)| *name != old.0 || values.starts_with('{'))
        });
        let has_variables = new.len() < assignments.len();
        inputs.extend(new);
        self.set_inputs(inputs, move |explorer| {
            explorer.document.replaced.push(Replaced::Inputs(before));
            explorer.report_replay("Changed the inputs.", true);
            if has_variables { explorer.assign_variables(&assignments) } else { Ok(()) }
        });
        Ok(())
    }

    fn assign_variables(&mut self, assignments: &[Assignment]) -> Result<()> {
        let history = &self.document.history;
        let present = history.state().configuration();
        let wanted =
            Assignment::apply(assignments, history.system(), present, &mut self.document.rng)?;
        self.change_configuration(wanted)
    }

    /// Changes the start if the cursor is there, and otherwise records an edit.
    pub(super) fn change_configuration(&mut self, wanted: Configuration) -> Result<()> {
        if self.document.history.position() > 0 || wanted == self.state().configuration() {
            return self.edit_into(&wanted);
        }
        let history = self.document.history.clone();
        let work = move |progress: &_| {
            let start = History::starting_in(State::despite_errors(history.system(), wanted));
            let mut replayed = history.replayed_on(start, EntryId::ROOT, progress)?;
            replayed.seek(0);
            Ok((replayed, history.named_start().collect()))
        };
        self.start_task(Work::Replaying, work, |explorer, (history, before)| {
            explorer.document.replaced.push(Replaced::Start(before));
            explorer.adopt(history, false);
            explorer.report_replay("Changed the start.", true);
            Ok(())
        });
        Ok(())
    }

    fn set_inputs(
        &mut self,
        inputs: Vec<(String, String)>,
        then: impl FnOnce(&mut Self) -> Result<()> + 'static,
    ) {
        let scenario = self.document.scenario.clone();
        let history = self.document.history.clone();
        let origin = self.document.source.origin.clone();
        let work = move |progress: &_| {
            let variant = scenario.vary(origin.as_ref(), &Variation::Inputs(inputs))?;
            let new = &variant.scenario;
            let start =
                History::starting_near(&new.system, new.initial.clone(), history.named_start());
            Ok((history.replayed_on(start, EntryId::ROOT, progress)?, variant))
        };
        self.start_task(
            Work::Replaying,
            work,
            |explorer, (history, Variant { scenario, origin, .. })| {
                explorer.document.source.note_read(&scenario, origin);
                explorer.adopt_system(scenario, history);
                explorer.document.saved_revision = None;
                explorer.restore_probes();
                then(explorer)
            },
        );
    }

    /// Says what has changed, and what became of the recorded steps.
    fn report_replay(&mut self, news: &str, can_be_undone: bool) {
        let history = &self.document.history;
        let stale = history.stale().branches.iter().min_by_key(|branch| branch.first_step);
        let steps = match (stale, history.step_count()) {
            (Some(first), _) => format!(" Step {} is stale: {}.", first.first_step, first.reason),
            (None, 0) => String::new(),
            (None, _) => " All steps replay.".to_owned(),
        };
        let undo = if can_be_undone {
            format!(" {} undoes it.", key(Command::Undo))
        } else {
            String::new()
        };
        self.say(format!("{news}{steps}{undo}"));
    }

    /// Undoes the last change of the start or of the inputs. Returns false if there was none.
    pub fn undo(&mut self) -> bool {
        let Some(replaced) = self.document.replaced.last().cloned() else { return false };
        self.playback.run = None;
        let finish = |explorer: &mut Self, news| {
            explorer.document.replaced.pop();
            explorer.report_replay(news, false);
            Ok(())
        };
        match replaced {
            Replaced::Inputs(inputs) => {
                self.set_inputs(inputs, move |it| finish(it, "The earlier inputs are back."))
            }
            Replaced::Start(values) => {
                let history = self.document.history.clone();
                let work = move |progress: &_| {
                    let start = History::starting_near(
                        history.initial_system(),
                        history.initial().to_vec(),
                        values,
                    );
                    let mut replayed = history.replayed_on(start, EntryId::ROOT, progress)?;
                    replayed.seek(history.position());
                    Ok(replayed)
                };
                self.start_task(Work::Replaying, work, move |explorer, history| {
                    explorer.adopt(history, false);
                    finish(explorer, "The earlier start is back.")
                });
            }
        }
        true
    }

    /// Opens an exploration that starts at the cursor, and has the steps that follow it.
    pub(super) fn start_here(&mut self) {
        let history = self.document.history.clone();
        let step = history.position();
        if step == 0 {
            return self.say("This is the start already.");
        }
        let work = move |progress: &_| {
            history.continued_on(history.system(), history.start_of_segment().to_vec(), progress)
        };
        self.start_task(Work::Replaying, work, move |explorer, history| {
            let next = explorer.open_new_start(explorer.document.scenario.seed, history)?;
            next.say(format!(
                "What was step {step} is now the start. {} undoes it.",
                key(Command::Undo)
            ));
            Ok(())
        });
    }

    /// Takes the steps of a schedule such as `p0 p5/A2 p1+p3`, up to the first that is not allowed.
    pub fn fire_schedule(&mut self, schedule: &str) -> Result<()> {
        let words = schedule.split([' ', ',']).filter(|word| !word.is_empty());
        let was_legitimate = self.state().is_legitimate();
        let future = self.recorded_next();
        let mut taken = 0;
        for word in words {
            let is_one_node = self.system().network().find(word).is_some();
            let movers = word.split(|c| c == '+' && !is_one_node);
            let moves =
                movers.map(|it| NamedMove { mover: Word::Plain(it.to_owned()), draws: None });
            let step = NamedEvent::Step(moves.collect());
            let document = &mut self.document;
            match document.history.play(&step, document.scenario.daemon, &mut document.rng) {
                Err(error) if taken == 0 => return Err(error),
                Err(error) => {
                    self.moved();
                    let done = counted(taken, "step");
                    self.refuse(format!(
                        "Took {done}, and stopped at {word}: {}.",
                        error.in_a_line()
                    ));
                    return Ok(());
                }
                Ok(()) => taken += 1,
            }
        }
        self.stepped(was_legitimate, future.filter(|_| taken == 1));
        Ok(())
    }
}
