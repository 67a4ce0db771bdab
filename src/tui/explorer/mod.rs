//! One open scenario: its history, the user's place in it, and what each command does to them.

mod analyses;
mod branches;
mod checking;
mod commands;
mod document;
mod effects;
mod evaluations;
mod exhibits;
mod facts;
mod findings;
mod following;
mod guide;
mod hints;
mod insight;
mod loops;
mod mapping;
mod navigation;
mod network_changes;
mod no_return;
mod opening;
mod partner;
mod pointing;
mod potential;
mod probes;
mod reloading;
mod running;
mod selecting;
mod setting;
mod source;
mod stale;
mod starts;
mod steps;
mod tracing;
mod varying;
mod view;

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

pub use analyses::Analyses;
pub use branches::branch_ends;
pub use document::Document;
pub use effects::{Dialog, Effects, FinishedCheck};
pub use evaluations::TREND_STEPS;
pub use findings::settled_so_far;
pub use guide::Stage;
pub use insight::Guidance;
pub use mapping::MapView;
pub use network_changes::NetworkCommand;
pub use opening::Opened;
pub use reloading::{BeforeReload, EditNews};
pub use running::{Goal, Playback};
pub use selecting::Selection;
pub use source::{CHECK_INTERVAL, Kind, Source, Stamp, file_name_from};
pub use steps::{MAX_MOVERS_TRIED, StepList};
pub use view::{Subview, Trace, View};

use super::keys::Context;
use super::notice::{Notice, Tone};
use super::popup;
use super::task::{Task, Work};
use super::viewport::Viewport;
use crate::error::Result;
use crate::execution::{History, State};
use crate::job::drop_in_background;
use crate::model::System;
use crate::network::Node;
use crate::progress::Progress;
use crate::scenario::Scenario;

static NEXT_ID: AtomicU64 = AtomicU64::new(0);

pub type Popup = popup::Popup<Explorer>;
pub type Choice = popup::Choice<Explorer>;

/// An exploration, divided by what it holds. Commands change it only through `commands.rs` and the
/// callbacks of its popups, and the panels only read it.
pub struct Explorer {
    /// A number that is unique among the explorations of this process.
    pub id: u64,
    /// The id of the exploration that opened this one.
    pub parent: Option<u64>,
    pub document: Document,
    pub selection: Selection,
    pub playback: Playback,
    pub analyses: Analyses,
    pub view: View,
    /// Drawing takes this out of the explorer, so that it can change the viewport while it only
    /// reads the rest.
    pub viewport: Viewport,
    /// The slow work that the user is waiting for.
    pub task: Option<Task<Self>>,
    /// The system that the selection, the analyses and the view are about.
    viewed: System,
    /// What the command under way has asked the app to show.
    effects: Effects,
}

impl Explorer {
    fn new(opened: Opened) -> Self {
        let document = Document::new(opened);
        let mut explorer = Self {
            id: NEXT_ID.fetch_add(1, Ordering::Relaxed),
            parent: None,
            selection: Selection::new(document.history.state()),
            playback: Playback::default(),
            analyses: Analyses::default(),
            view: View::new(document.history.system()),
            viewport: Viewport::default(),
            task: None,
            effects: Effects::default(),
            viewed: document.history.system().clone(),
            document,
        };
        explorer.refresh();
        explorer
    }

    /// Opens another exploration of the same files. The app then switches to it and sets this
    /// exploration aside.
    fn open_successor(&mut self, kind: Kind, scenario: Scenario, history: History) -> &mut Self {
        let mut source = self.document.source.derived(kind);
        if self.document.history.is_after_change() {
            source.note_read(&scenario, self.origin_of(&scenario));
        }
        let mut next = Self::new(Opened { scenario, history, source, is_saved: true });
        next.parent = Some(self.id);
        next.playback.speed = self.playback.speed;
        next.selection.follows = self.selection.follows;
        next.view = View::new(next.system()).arranged_like(&self.view);
        self.effects.successor.insert(next.into())
    }

    /// Opens another exploration of the system at the cursor, which keeps what the checker knows.
    fn open_new_start(&mut self, seed: u64, history: History) -> Result<&mut Self> {
        let mut scenario = self.present_scenario()?;
        scenario.seed = seed;
        let insight = self.analyses.insight.shared();
        let next = self.open_successor(Kind::NewStart, scenario, history);
        next.analyses.insight = insight;
        Ok(next)
    }

    /// Brings the analyses up to date, and returns the effects that have not been taken yet.
    pub fn settle(&mut self) -> Effects {
        self.refresh();
        std::mem::take(&mut self.effects)
    }

    pub fn close(self) {
        drop_in_background((self.document.scenario, self.document.history));
    }

    pub fn system(&self) -> &System {
        self.document.history.system()
    }

    pub fn state(&self) -> &State {
        self.document.history.state()
    }

    /// Returns whether a run or a task is in progress, which Ctrl-C should stop.
    pub fn is_active(&self) -> bool {
        self.playback.run.is_some() || self.task.is_some()
    }

    pub fn context(&self) -> Context {
        match (&self.task, &self.selection.steps) {
            (Some(_), _) => Context::Busy,
            (None, Some(_)) => Context::Steps,
            (None, None) if self.view.shown.is_map() => Context::Map,
            (None, None) => Context::Explorer,
        }
    }

    fn tell(&mut self, tone: Tone, text: impl AsRef<str>) {
        self.effects.notice = Some(Notice::new(tone, text));
    }

    fn show(&mut self, popup: Popup) {
        self.effects.popup = Some(popup);
    }

    fn say(&mut self, text: impl AsRef<str>) {
        self.tell(Tone::Plain, text);
    }

    fn refuse(&mut self, text: impl AsRef<str>) {
        self.tell(Tone::Refusal, text);
    }

    /// Must be called whenever the history or its cursor has changed.
    fn moved(&mut self) {
        self.selection.nodes.clear();
        self.selection.pending = None;
        self.analyses.grading = None;
        self.document.version += 1;
        if !self.viewed.is_clone_of(self.system()) {
            self.follow_network();
        }
    }

    /// Replaces the history by a rebuilt history of the same system. `is_saved` says whether the
    /// new history counts as saved.
    fn adopt(&mut self, history: History, is_saved: bool) {
        self.document.saved_revision = is_saved.then_some(history.revision());
        drop_in_background(std::mem::replace(&mut self.document.history, history));
        self.view.causes = None;
        (self.playback.run, self.analyses.facts, self.document.source.revision_in_file) =
            Default::default();
        self.moved();
    }

    /// Replaces the scenario and the history after the system has changed, and resets everything
    /// derived from the old system.
    fn adopt_system(&mut self, scenario: Scenario, history: History) {
        drop_in_background(std::mem::replace(&mut self.document.scenario, scenario));
        self.viewed = history.system().clone();
        self.adopt(history, !self.document.is_unsaved());
        (self.analyses.insight, self.analyses.evaluations, self.selection.pinned, self.viewport) =
            Default::default();
        (self.selection.filter, self.selection.earlier_cursors) = Default::default();
        self.view = View::new(self.system()).arranged_like(&self.view);
        self.selection.cursor =
            self.selection.cursor.min(Node::new(self.system().network().len() - 1));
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
        let Some(task) = self.task.take() else { return };
        self.selection.steps.take_if(|steps| steps.looks_back());
        self.say("Cancelled.");
        if task.kind == Work::Checking {
            self.list_unfinished_check();
        }
    }

    /// Returns when to poll the background work next, or `None` if there is no such work.
    pub fn next_poll(&self) -> Option<Instant> {
        let task = self.task.as_ref().map(|task| task.job.due);
        [task, self.analyses.due(), self.viewport.picture.due()].into_iter().flatten().min()
    }

    pub fn deadline(&self) -> Option<Instant> {
        self.next_poll().into_iter().chain(self.playback.run.as_ref().map(|run| run.due)).min()
    }

    pub fn tick(&mut self, now: Instant) -> Result<()> {
        self.analyses.insight.poll(now);
        self.analyses.evaluations.poll(now)?;
        self.viewport.picture.poll(now);
        self.poll_grading(now)?;
        Task::poll(&mut self.task, now).map_or(Ok(()), |then| then?(self))?;
        self.continue_run(now)
    }
}
