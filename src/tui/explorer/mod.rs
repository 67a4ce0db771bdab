//! One open scenario: its history, the user's place in it, and what each command does to them.

mod branches;
mod checking;
mod evaluations;
mod facts;
mod following;
mod hints;
mod insight;
mod loops;
mod opening;
mod pointing;
mod potential;
mod probes;
mod running;
mod selecting;
mod setting;
mod source;
mod stale;
mod steps;
mod varying;
mod view;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

pub use branches::branch_ends;
pub use evaluations::{Evaluations, TREND_STEPS};
pub use facts::Facts;
pub use insight::{Guidance, Insight};
pub use opening::Opened;
pub use running::{Goal, Run, Speed};
pub use source::{Kind, Source, Stamp};
pub use steps::{MAX_MOVERS_TRIED, StepList};
pub use view::{Trace, View};

use super::keys::{Command, Context};
use super::notice::{Notice, Tone};
use super::popup;
use super::task::{Task, Work};
use super::viewport::Viewport;
use crate::check::Aim;
use crate::error::Result;
use crate::execution::{Alternative, Cycle, History, Runner, State};
use crate::job::{Job, drop_in_background};
use crate::model::{Configuration, System};
use crate::network::Node;
use crate::progress::Progress;
use crate::random::Rng;
use crate::scenario::Scenario;
use crate::text::printable;

static NEXT_ID: AtomicU64 = AtomicU64::new(0);

pub type Popup = popup::Popup<Explorer>;
pub type Choice = popup::Choice<Explorer>;

/// A popup that a command needs, but that only the app can build.
pub enum Dialog {
    Inspection,
    About,
    Answer,
    /// Asks whether to restart from this seed although there is unsaved work.
    Restart {
        seed: u64,
    },
}

pub struct Explorer {
    /// A number that is unique among the explorations of this process.
    pub id: u64,
    /// The id of the exploration that opened this one.
    pub parent: Option<u64>,
    /// The scenario, updated with the user's changes to the daemon, seed, watches and breakpoints.
    pub scenario: Scenario,
    pub history: History,
    /// The history's revision when it was last opened or saved. `None` means that something else is
    /// unsaved, such as a new watch.
    pub saved_revision: Option<u64>,
    /// A counter that grows with every change to what a save would write, including the history's
    /// cursor.
    pub version: u64,
    pub source: Source,
    pub rng: Rng,

    pub cursor: Node,
    /// The nodes to fire, each with its way to move if the user chose one.
    pub selection: BTreeMap<Node, Option<Alternative>>,
    /// Whether the cursor automatically moves to a node that the last step enabled.
    pub follows: bool,
    pub run: Option<Run>,
    pub speed: Speed,
    pub steps: Option<StepList>,
    /// A step number and its configuration, kept to be compared with another.
    pub pinned: Option<(usize, Configuration)>,
    pub task: Option<Task<Self>>,
    /// The background job that grades a long loop that ends at the cursor.
    grading: Option<Job<Option<Cycle>>>,

    pub facts: Facts,
    pub evaluations: Evaluations,
    pub insight: Insight,
    pub view: View,
    /// Drawing takes this out of the explorer, so that it can change the viewport while it only
    /// reads the rest.
    pub viewport: Viewport,
    /// The app takes the notice, the popup and the successor after each command, and shows them.
    pub notice: Option<Notice>,
    pub popup: Option<Popup>,
    pub successor: Option<Box<Self>>,
}

impl Explorer {
    fn new(Opened { scenario, history, source, is_saved }: Opened) -> Self {
        let mut explorer = Self {
            id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
            parent: None,
            saved_revision: is_saved.then_some(history.revision()),
            version: 1,
            source,
            rng: Runner::generator(scenario.seed),
            cursor: history.state().enabled().iter().copied().min().unwrap_or(Node::FIRST),
            selection: BTreeMap::new(),
            follows: false,
            run: None,
            speed: Speed::default(),
            steps: None,
            pinned: None,
            task: None,
            grading: None,
            facts: Facts::default(),
            evaluations: Evaluations::default(),
            insight: Insight::default(),
            view: View::new(history.system()),
            viewport: Viewport::default(),
            notice: None,
            popup: None,
            successor: None,
            scenario,
            history,
        };
        explorer.refresh();
        explorer
    }

    /// Opens another exploration of the same files. The app then switches to it and sets this
    /// exploration aside.
    fn open_successor(&mut self, kind: Kind, scenario: Scenario, history: History) -> &mut Self {
        let source = self.source.derived(kind);
        let mut next = Self::new(Opened { scenario, history, source, is_saved: true });
        (next.parent, next.speed, next.follows) = (Some(self.id), self.speed, self.follows);
        next.view = View::new(next.system()).arranged_like(&self.view);
        self.successor.insert(next.into())
    }

    pub fn close(self) {
        drop_in_background((self.scenario, self.history));
    }

    pub fn system(&self) -> &System {
        self.history.system()
    }

    pub fn state(&self) -> &State {
        self.history.state()
    }

    /// Returns whether the exploration can be closed without loss, because repeating the command
    /// that opened it would recreate it.
    pub fn is_untouched(&self) -> bool {
        self.source.kind != Kind::Opened && !self.is_unsaved() && !self.source.was_saved()
    }

    /// Returns a title such as `witness: Two tokens`. The distinguishing part comes first, so that
    /// it survives when the title is cut.
    pub fn title(&self) -> String {
        let kind = self.source.kind.words().map(|words| format!("{words}: "));
        printable(&(kind.unwrap_or_default() + &self.scenario.name)).into_owned()
    }

    pub fn is_unsaved(&self) -> bool {
        self.saved_revision != Some(self.history.revision())
    }

    /// Returns whether a run or a task is in progress, which Ctrl-C should stop.
    pub fn is_active(&self) -> bool {
        self.run.is_some() || self.task.is_some()
    }

    pub fn context(&self) -> Context {
        match (&self.task, &self.steps) {
            (Some(_), _) => Context::Busy,
            (None, Some(_)) => Context::Steps,
            (None, None) => Context::Explorer,
        }
    }

    fn tell(&mut self, tone: Tone, text: impl AsRef<str>) {
        self.notice = Some(Notice::new(tone, text));
    }

    fn say(&mut self, text: impl AsRef<str>) {
        self.tell(Tone::Plain, text);
    }

    fn refuse(&mut self, text: impl AsRef<str>) {
        self.tell(Tone::Refusal, text);
    }

    /// Must be called whenever the history or its cursor has changed.
    fn moved(&mut self) {
        self.selection.clear();
        self.grading = None;
        self.version += 1;
    }

    /// Replaces the history by a rebuilt history of the same system. `is_saved` says whether the
    /// new history counts as saved.
    fn adopt(&mut self, history: History, is_saved: bool) {
        self.saved_revision = is_saved.then_some(history.revision());
        drop_in_background(std::mem::replace(&mut self.history, history));
        (self.run, self.facts, self.source.revision_in_file) = Default::default();
        self.moved();
    }

    /// Replaces the scenario and the history after the system has changed, and resets everything
    /// derived from the old system.
    fn adopt_system(&mut self, scenario: Scenario, history: History) {
        drop_in_background(std::mem::replace(&mut self.scenario, scenario));
        self.adopt(history, !self.is_unsaved());
        (self.insight, self.evaluations, self.pinned, self.viewport) = Default::default();
        self.view = View::new(self.system()).arranged_like(&self.view);
        self.cursor = self.cursor.min(Node::new(self.system().network().len() - 1));
    }

    /// Notes that another exploration was saved as `path`. If that file held this exploration, this
    /// exploration is now unsaved.
    pub fn note_overwritten(&mut self, path: &Path) {
        if self.source.known_stamp(path).is_some() && !self.history.is_blank() {
            (self.saved_revision, self.source.revision_in_file) = (None, None);
        }
    }

    fn start_task<T: Send + 'static>(
        &mut self,
        kind: Work,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
        then: impl FnOnce(&mut Self, T) -> Result<()> + 'static,
    ) {
        self.task = Some(Task::start(kind, work, then));
    }

    pub fn cancel_task(&mut self) {
        if self.task.take().is_some() {
            self.steps.take_if(|steps| steps.looks_back());
            self.say("Cancelled.");
        }
    }

    /// Executes a command if it cannot disturb the running `work`. Returns whether it was executed.
    pub fn execute_during_task(&mut self, command: Command, work: Work) -> bool {
        use Command::*;
        let position = self.history.position();
        let end = self.history.end();
        match command {
            Up | Down | PageUp | PageDown if self.steps.is_none() => self.shift_cursor(command),
            NextEnabled | PreviousEnabled if work.allows_rewinding() => {
                self.go_to_enabled(command == NextEnabled)
            }
            Back if work.allows_rewinding() => self.seek(position.saturating_sub(1)),
            Forward if work.allows_rewinding() && position < end => self.seek(position + 1),
            BackRound if work.allows_rewinding() => self.rewind_round(),
            First if work.allows_rewinding() => self.seek(0),
            Last if work.allows_rewinding() => self.seek(end),
            _ => return self.execute_in_view(command) || self.execute_in_drawing(command),
        }
        true
    }

    pub fn execute(&mut self, command: Command) -> Result<Option<Dialog>> {
        use Command::*;
        if self.task.is_some() {
            self.cancel_task();
            return Ok(None);
        }
        if self.execute_in_view(command)
            || self.execute_in_drawing(command)
            || self.execute_in_steps(command)?
        {
            return Ok(None);
        }
        let leaves_a_run_alone = matches!(
            command,
            Up | Down
                | PageUp
                | PageDown
                | NextEnabled
                | PreviousEnabled
                | Faster
                | Slower
                | Follow
        );
        if self.run.take_if(|_| !leaves_a_run_alone).is_some()
            && matches!(command, Run | Cancel | PlayLoop | Select)
        {
            self.say("Paused.");
            return Ok(None);
        }
        match command {
            Up | Down | PageUp | PageDown => self.shift_cursor(command),
            NextEnabled | PreviousEnabled => self.go_to_enabled(command == NextEnabled),
            Find => self.ask_for_node(),
            Select => self.toggle(self.cursor),
            SelectAll => self.select_all(),
            ChooseOutcome => self.ask_for_outcome()?,
            Accept => self.fire()?,
            Follow => self.toggle_following(),
            Cancel => self.selection.clear(),

            Forward => self.step_forward()?,
            NewStep => self.ask_daemon()?,
            Back => self.rewind(self.history.position().saturating_sub(1)),
            BackRound => self.rewind_round(),
            ForwardRound => self.start(Goal::Round)?,
            First => self.rewind(0),
            Last => self.seek(self.history.end()),
            GoTo => self.ask_for_step(),
            Run => self.start(Goal::Legitimacy)?,
            PlayLoop => self.play_loop()?,
            Faster | Slower => self.change_speed(command == Faster),
            RunUntil | BackUntil => self.ask_for_condition(command == RunUntil),

            SwitchDaemon => self.switch_daemon(),
            Transform => self.toggle_transformer(),
            Shuffle => return self.shuffle(),
            Edit => self.ask_for_edit(),
            Corrupt => self.ask_to_corrupt(),

            LookAhead | Predecessors => self.toggle_steps(command == Predecessors),
            Friendly => self.hint(Aim::Friendly),
            Converge => self.hint(Aim::Converge),
            Hostile => self.hint(Aim::Hostile),
            FinishLoop => self.ask_for_fairness(),
            Check => self.check(),

            NextBranch | PreviousBranch => self.switch_branch(command == NextBranch),
            Mark => self.ask_for_note(),
            Delete => self.ask_to_prune(),
            Compare => self.compare(),
            Watch | Break => self.ask_for_probe(command == Break),
            Probes => self.list_probes(),
            Inspect => return Ok(Some(Dialog::Inspection)),
            Answer if self.scenario.exercise.is_some() => return Ok(Some(Dialog::Answer)),
            Answer => self.refuse_answer(),
            About => return Ok(Some(Dialog::About)),
            _ => {}
        }
        Ok(None)
    }

    /// Returns when to poll the background work next, or `None` if there is no such work.
    pub fn next_poll(&self) -> Option<Instant> {
        let task = self.task.as_ref().map(|task| task.job.due);
        let grading = self.grading.as_ref().map(|job| job.due);
        [task, grading, self.insight.due(), self.evaluations.due(), self.viewport.picture.due()]
            .into_iter()
            .flatten()
            .min()
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.next_poll().into_iter().chain(self.run.as_ref().map(|run| run.due)).min()
    }

    pub fn tick(&mut self, now: Instant) -> Result<()> {
        self.insight.poll(now);
        self.evaluations.poll(now)?;
        self.viewport.picture.poll(now);
        self.poll_grading(now)?;
        Task::poll(&mut self.task, now).map_or(Ok(()), |then| then?(self))?;
        self.continue_run(now)
    }
}
