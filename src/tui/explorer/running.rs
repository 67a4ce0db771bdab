//! Moving in time: a step, a round, a jump, or a run toward some goal.

use std::time::{Duration, Instant};

use super::{Explorer, Popup};
use crate::error::{Error, Result};
use crate::execution::{EntryId, Event};
use crate::model::{Evaluator, Named, Scratch, Value};
use crate::network::Node;
use crate::schedule::{Daemon, Fairness};
use crate::text::{counted, grouped};
use crate::tui::keys::{Command, key};
use crate::tui::notice::Tone;
use crate::tui::words;

/// The longest time that a run computes before it lets keys be handled.
const TIME_SLICE: Duration = Duration::from_millis(6);
const STEPS_A_SECOND: [u32; 8] = [1, 2, 4, 8, 16, 60, 250, 2000];

/// An index into `STEPS_A_SECOND`. The index just past the end means full speed.
#[derive(Clone, Copy)]
pub struct Speed(usize);

impl Default for Speed {
    fn default() -> Self {
        Self(2)
    }
}

impl Speed {
    fn pause(self) -> Duration {
        STEPS_A_SECOND.get(self.0).map_or(Duration::ZERO, |&rate| Duration::from_secs(1) / rate)
    }

    pub fn words(self) -> String {
        let rate =
            STEPS_A_SECOND.get(self.0).map(|&rate| counted(rate.into(), "step") + " a second");
        rate.unwrap_or_else(|| "full speed".to_owned())
    }
}

pub enum Goal {
    /// Run until the configuration becomes legitimate, or stops being legitimate.
    Legitimacy,
    Round,
    Step(usize),
    Until(Named),
    BackUntil(Named),
    /// Repeat the steps between two equal configurations forever.
    Loop {
        start: usize,
        end: usize,
    },
}

pub struct Run {
    pub goal: Goal,
    pub due: Instant,
    /// For each breakpoint, whether it held before the step. A run pauses when a breakpoint changes
    /// from false to true.
    held: Vec<bool>,
    /// The step since which the synchronous daemon has had no choice to make.
    forced_since: usize,
}

#[derive(Default)]
pub struct Playback {
    pub run: Option<Run>,
    pub speed: Speed,
}

impl Explorer {
    pub fn seek(&mut self, position: usize) {
        self.document.history.seek(position);
        self.moved();
    }

    pub(super) fn rewind(&mut self, position: usize) {
        match self.document.history.position() {
            0 => self.say(format!(
                "This is the start. {} lists what could come before it.",
                key(Command::Predecessors)
            )),
            _ => self.seek(position),
        }
    }

    pub(super) fn rewind_round(&mut self) {
        let tree = self.document.history.tree();
        let behind = &self.document.history.line()[..self.document.history.position()];
        self.rewind(behind.iter().rposition(|&id| tree[id].between_rounds).unwrap_or(0));
    }

    pub(super) fn ask_for_step(&mut self) {
        let question = Popup::ask("Go to step", "", |explorer, typed| {
            let digits = typed.trim_start_matches(['+', '-']).replace([',', '_'], "");
            let number: usize =
                digits.parse().map_err(|_| Error::new("that is not a step number"))?;
            let position = explorer.document.history.position();
            let end = explorer.document.history.end();
            match typed.chars().next() {
                Some('+') if number == 0 => {}
                Some('+') => explorer.start(Goal::Step(position.saturating_add(number)))?,
                Some('-') => explorer.seek(position.saturating_sub(number)),
                _ if number <= end => explorer.seek(number),
                _ => {
                    explorer.seek(end);
                    explorer.say(format!(
                        "This branch ends at step {end}; +{} would run on to {number}.",
                        number - end
                    ));
                }
            }
            Ok(())
        });
        let range = format!(
            "0 to {}, or +N or -N steps from here.",
            grouped(self.document.history.end() as u64)
        );
        self.show(question.saying(range));
    }

    pub(super) fn recorded_next(&self) -> Option<EntryId> {
        self.document.history.line().get(self.document.history.position() + 1).copied()
    }

    pub(super) fn step_forward(&mut self) -> Result<()> {
        let was_legitimate = self.state().is_legitimate();
        let future = self.recorded_next();
        if future.is_none() {
            return self.ask_daemon();
        }
        self.document.history.seek(self.document.history.position() + 1);
        self.stepped(was_legitimate, future);
        Ok(())
    }

    pub(super) fn ask_daemon(&mut self) -> Result<()> {
        let was_legitimate = self.state().is_legitimate();
        let future = self.recorded_next();
        if self.state().is_terminal() {
            self.report_terminal();
            return Ok(());
        }
        self.document.history.random_step(self.document.scenario.daemon, &mut self.document.rng)?;
        self.stepped(was_legitimate, future);
        Ok(())
    }

    /// Reports anything notable about the step just taken. `future` is the entry that was recorded
    /// as the next step before.
    pub(super) fn stepped(&mut self, was_legitimate: bool, future: Option<EntryId>) {
        self.moved();
        let counts = self.state().counts();
        let entry = &self.document.history.tree()[self.document.history.current()];
        if let Some(sentence) = self.change_sentence() {
            self.say(sentence);
        } else if entry.legitimate && !was_legitimate {
            let cost = words::cost(&self.document.history, self.document.history.position());
            self.tell(
                Tone::Good,
                format!("Legitimate at step {}, after {cost}.", grouped(counts.steps)),
            );
        } else if was_legitimate && !entry.legitimate && entry.event == Event::Step {
            self.refuse("This step left the legitimate set, so the set is not closed.");
        } else if self.state().is_terminal() {
            self.report_terminal();
        } else if future.is_some_and(|id| id != self.document.history.current())
            && self.document.history.loop_start().is_none()
        {
            let previous = key(Command::PreviousBranch);
            let next = key(Command::NextBranch);
            self.say(format!(
                "Another branch. The old one is kept: {previous} and {next} switch between them."
            ));
        }
    }

    pub(super) fn report_terminal(&mut self) {
        if let Some(sentence) = self.fault_sentence() {
            return self.refuse(sentence);
        }
        match self.state().is_legitimate() {
            true => self.say(format!(
                "Terminal: no node is enabled. {} corrupts some nodes.",
                key(Command::Corrupt)
            )),
            false => {
                self.refuse("Deadlock: no node is enabled, and the configuration is illegitimate.")
            }
        }
    }

    pub(super) fn change_speed(&mut self, faster: bool) {
        let level = if faster {
            self.playback.speed.0 + 1
        } else {
            self.playback.speed.0.saturating_sub(1)
        };
        self.playback.speed = Speed(level.min(STEPS_A_SECOND.len()));
        match &mut self.playback.run {
            Some(run) => run.due = run.due.min(Instant::now() + self.playback.speed.pause()),
            None => self.say(format!("A run will go at {}.", self.playback.speed.words())),
        }
    }

    pub(super) fn start(&mut self, goal: Goal) -> Result<()> {
        let held = self.breakpoints_in(self.state().configuration())?;
        self.selection.steps.take_if(|steps| steps.looks_back());
        self.playback.run = Some(Run { goal, due: Instant::now(), held, forced_since: 0 });
        self.continue_run(Instant::now())
    }

    /// Takes the steps that are due, for at most one time slice. An error ends the run.
    pub(super) fn continue_run(&mut self, now: Instant) -> Result<()> {
        let Some(mut run) = self.playback.run.take() else { return Ok(()) };
        let is_paced = matches!(run.goal, Goal::Legitimacy | Goal::Loop { .. });
        let pause = if is_paced { self.playback.speed.pause() } else { Duration::ZERO };
        let until = Instant::now() + TIME_SLICE;
        // A run that has fallen behind does not speed up to catch up.
        run.due = run.due.max(now.checked_sub(2 * TIME_SLICE).unwrap_or(now));
        while run.due <= now {
            let goes_on = match &run.goal {
                Goal::BackUntil(_) => self.search_back(&mut run, until)?,
                _ => self.run_one_step(&mut run)?,
            };
            if !goes_on {
                return Ok(());
            }
            run.due += pause;
            if Instant::now() >= until {
                break;
            }
        }
        self.playback.run = Some(run);
        Ok(())
    }

    /// Takes one step of a run. Returns false if the run has ended.
    fn run_one_step(&mut self, run: &mut Run) -> Result<bool> {
        let position = self.document.history.position();
        let was_legitimate = self.state().is_legitimate();
        match run.goal {
            Goal::Loop { start, end } => {
                self.seek(if position == end { start } else { position } + 1);
                return Ok(true);
            }
            Goal::Step(step) if position < self.document.history.end() && run.held.is_empty() => {
                self.seek(step);
                return Ok(self.document.history.position() < step);
            }
            _ => {}
        }
        if !self.is_forced() {
            run.forced_since = position + 1;
        }
        self.effects.notice = None;
        self.step_forward()?;
        let holding = self.breakpoints_in(self.state().configuration())?;
        if self.document.history.position() == position || self.pauses_at_breakpoint(run, holding) {
            return Ok(false);
        }
        let arrived = match &run.goal {
            Goal::Round => self.state().is_between_rounds(),
            Goal::Step(step) => self.document.history.position() >= *step,
            Goal::Until(condition) if self.holds(condition, self.state().configuration())? => {
                self.say(format!(
                    "{} holds at step {}.",
                    condition.name,
                    grouped(position as u64 + 1)
                ));
                true
            }
            Goal::Legitimacy if self.state().is_legitimate() != was_legitimate => true,
            _ => self.is_stuck_in_loop(run),
        };
        let goes_on = !arrived && (!self.state().is_terminal() || self.recorded_next().is_some());
        self.effects.notice.take_if(|_| goes_on);
        Ok(goes_on)
    }

    fn is_forced(&self) -> bool {
        let has_one_action = |&node: &Node| self.state().actions(node).len() == 1;
        self.document.scenario.daemon.moves_all()
            && !self.system().is_random()
            && !self.system().chooses()
            && self.state().enabled().iter().all(has_one_action)
    }

    fn is_stuck_in_loop(&mut self, run: &Run) -> bool {
        let history = &self.document.history;
        let here = self.document.history.position();
        let start = (run.forced_since < here).then(|| history.loop_start()).flatten();
        let is_synchronous = |&id: &EntryId| history.tree()[id].fits(Daemon::Synchronous);
        let is_forced = |&start: &usize| {
            start >= run.forced_since && history.line()[start + 1..=here].iter().all(is_synchronous)
        };
        let Some(start) = start.filter(is_forced) else { return false };
        let title = words::loop_title(Fairness::StronglyFair, here - start);
        self.tell(Tone::Loop, format!("Stopped in {title}: this run can never converge."));
        true
    }

    /// Searches backward for the run's condition until the time `until`, and returns whether the
    /// search goes on. It undoes steps on a copy of the configuration, which is far cheaper than
    /// seeking to each step.
    fn search_back(&mut self, run: &mut Run, until: Instant) -> Result<bool> {
        let mut configuration = self.state().configuration().to_vec();
        let mut position = self.document.history.position();
        let goes_on = loop {
            let Goal::BackUntil(condition) = &run.goal else { break false };
            if position == 0 {
                self.refuse(format!("{} holds at no earlier step.", condition.name));
                break false;
            }
            if position == *self.document.history.segment().start() {
                self.seek(position - 1);
                configuration = self.state().configuration().to_vec();
            } else {
                self.document.history.undo(position, &mut configuration);
            }
            position -= 1;
            if self.holds(condition, &configuration)? {
                self.say(format!("{} holds at step {}.", condition.name, grouped(position as u64)));
                break false;
            }
            if self.pauses_at_breakpoint(run, self.breakpoints_in(&configuration)?) {
                break false;
            }
            if Instant::now() >= until {
                break true;
            }
        };
        self.seek(position);
        Ok(goes_on)
    }

    fn holds(&self, condition: &Named, configuration: &[Value]) -> Result<bool> {
        Ok(Evaluator::new(self.system(), configuration, &mut Scratch::default())
            .value(&self.on_present_network(condition)?.expr)?
            == 1)
    }

    fn breakpoints_in(&self, configuration: &[Value]) -> Result<Vec<bool>> {
        let remedy =
            |error: Error| error.help(format!("{} removes a breakpoint", key(Command::Probes)));
        self.document
            .scenario
            .breakpoints
            .iter()
            .map(|each| self.holds(each, configuration).map_err(remedy))
            .collect()
    }

    fn pauses_at_breakpoint(&mut self, run: &mut Run, holding: Vec<bool>) -> bool {
        let came_true = holding.iter().zip(&run.held).position(|(&holds, &held)| holds && !held);
        run.held = holding;
        if let Some(index) = came_true {
            self.say(format!(
                "Paused at the breakpoint {}",
                self.document.scenario.breakpoints[index].name
            ));
        }
        came_true.is_some()
    }
}
