//! The state of the whole program, and the routing of each event to the part that handles it.

mod broken;
mod busy;
pub mod command_line;
mod dialogs;
mod draw;
mod explorations;
mod files;
mod panics;
mod picking;
mod popups;
mod saving;
mod varying;
mod workbench;

use std::time::Instant;

use crossterm::event::{
    Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers, MouseButton, MouseEvent, MouseEventKind,
};
use ratatui::layout::Position;

pub use broken::Broken;
use workbench::Workbench;

use super::comparison::ComparisonView;
use super::editor::Invocation;
use super::explorer::{Explorer, Opened};
use super::keys::{self, Command, Context};
use super::notice::{Notice, Tone};
use super::options::Options;
use super::picker::Picker;
use super::popup::{self, Answers};
use super::recovery::Recovery;
use super::task::{Task, Work};
use super::theme::Look;
use crate::error::{Error, Result};
use crate::job::Job;
use crate::progress::Progress;
use crate::scenario::Overrides;

type Popup = popup::Popup<App>;
type Choice = popup::Choice<App>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Request {
    Edit(Invocation),
    Quit,
    Suspend,
    Redraw,
}

pub struct App {
    pub explorer: Option<Explorer>,
    /// The explorations of this scenario that are set aside, latest last.
    pub aside: Vec<Explorer>,
    /// The file whose errors are shown, until it is saved again.
    pub broken: Option<Broken>,
    /// The list of scenarios. While it is open, it hides the explorer.
    pub picker: Option<Picker>,
    /// Two variants side by side. While they are shown, they hide the explorer.
    pub comparison: Option<ComparisonView>,
    workbench: Workbench,
    /// The command that starts the user's editor.
    pub editor: Option<String>,
    pub popup: Option<Popup>,
    pub notice: Option<Notice>,
    pub request: Option<Request>,
    pub recovery: Recovery,
    pub look: Look,
    options: Options,
    /// The settings from the command line. They apply to the first scenario that is opened.
    pub overrides: Overrides,
    /// Background work that does not belong to one explorer, such as opening and saving.
    task: Option<Task<Self>>,
    /// The question whose answer started the task. It is shown again if the task fails.
    pub asked: Option<Popup>,
    pub answers: Answers,
    /// The messages of the panics on background threads.
    pub panics: Vec<String>,
    /// How many of `panics` the user has been shown.
    panics_shown: usize,
    typed_ahead: Vec<KeyEvent>,
    /// The last key that was refused during the current task.
    refused_key: Option<KeyEvent>,
}

impl App {
    pub fn new(
        scenario: Option<Opened>,
        overrides: Overrides,
        recovery: Recovery,
        options: Options,
    ) -> Self {
        let (explorer, aside, picker, popup, notice, request) = Default::default();
        let (task, asked, answers, typed_ahead) = Default::default();
        let mut app = Self {
            explorer,
            aside,
            broken: None,
            comparison: None,
            workbench: Workbench::default(),
            editor: None,
            picker,
            popup,
            notice,
            request,
            recovery,
            look: Look::default(),
            options,
            overrides,
            task,
            asked,
            answers,
            panics: Vec::new(),
            panics_shown: 0,
            typed_ahead,
            refused_key: None,
        };
        match scenario {
            Some(scenario) => app.enter(scenario),
            None => app.open_picker(),
        }
        app.collect(Ok(()));
        app.offer_recovered_work();
        app
    }

    pub fn start_task<T: Send + 'static>(
        &mut self,
        kind: Work,
        work: impl FnOnce(&Progress) -> Result<T> + Send + 'static,
        then: impl FnOnce(&mut Self, T) -> Result<()> + 'static,
    ) {
        self.explorer.iter_mut().for_each(|explorer| explorer.playback.run = None);
        (self.task, self.asked) = (Some(Task::start(kind, work, then)), None);
    }

    /// Returns the kind and the job of the task that the user is waiting for, if any.
    pub fn busy_with(&self) -> Option<(Work, &Job<()>)> {
        let in_explorer = self.explorer.as_ref().and_then(|explorer| explorer.task.as_ref());
        let own = self.task.as_ref().map(|task| (task.kind, &task.job));
        own.or(in_explorer.map(|task| (task.kind, &task.job)))
    }

    pub fn explorer(&mut self) -> Result<&mut Explorer> {
        self.explorer.as_mut().ok_or_else(|| Error::new("no scenario is open"))
    }

    pub fn show(&mut self, popup: Popup) {
        self.popup = Some(popup);
    }

    pub fn context(&self) -> Context {
        match (&self.popup, &self.picker, &self.explorer) {
            (Some(popup), ..) => popup.context(),
            _ if self.task.is_some() => Context::Busy,
            _ if self.comparison.is_some() => Context::Comparison,
            (_, Some(picker), _) => picker.context(),
            (.., Some(explorer)) => explorer.context(),
            _ => Context::Picker,
        }
    }

    /// Handles one event. Returns false if the screen does not need to be redrawn.
    pub fn handle(&mut self, event: Event, now: Instant) -> bool {
        self.explorer.iter_mut().for_each(Explorer::pause_grading);
        let result = match event {
            Event::Key(key) if key.kind != KeyEventKind::Release => self.press(key),
            Event::Mouse(_) | Event::Paste(_) if self.task.is_some() && self.popup.is_none() => {
                return false;
            }
            Event::Mouse(mouse) if mouse.kind != MouseEventKind::Moved => self.point(mouse),
            Event::Paste(text) => {
                match (&mut self.popup, &mut self.picker) {
                    (Some(popup), _) => popup.paste(&text),
                    (None, Some(picker)) => picker.paste(&text),
                    (None, None) => {
                        let text = "Pasted text was ignored, because no prompt is open.";
                        self.notice = Some(Notice::new(Tone::Refusal, text));
                    }
                }
                Ok(())
            }
            Event::Resize(..) => Ok(()),
            _ => return false,
        };
        self.recovery.postpone(now);
        self.collect(result);
        true
    }

    /// Updates the explorer after a command, and shows its notice and popup, and the command's
    /// error if it failed.
    fn collect(&mut self, result: Result<()>) {
        if let Some(effects) = self.explorer.as_mut().map(Explorer::settle) {
            self.apply(effects);
        }
        if let Some(Explorer { document, analyses, .. }) = &mut self.explorer {
            analyses.insight.follow_setting(document, self.options);
        }
        self.keep_shown_case();
        if let Err(error) = result {
            self.show(Popup::error("Error", &error));
        }
        self.show_panics();
    }

    fn press(&mut self, key: KeyEvent) -> Result<()> {
        if let Some(command) = keys::command(Context::Everywhere, key) {
            return self.execute(command);
        }
        let context = self.context();
        if key.modifiers.contains(KeyModifiers::ALT) && context != Context::Typing {
            return self.press_with_alt(key);
        }
        if context == Context::Busy {
            return self.press_while_busy(key);
        }
        let command = keys::command(context, key);
        (self.notice, self.refused_key) = (None, None);
        self.typed_ahead.clear();
        let is_editor_key = keys::command(Context::Explorer, key) == Some(Command::Editor);
        if is_editor_key
            && self.comparison.is_none()
            && self.popup.as_ref().is_some_and(Popup::is_dismissible)
        {
            return self.edit_rules();
        }
        if let Some(popup) = self.popup.take() {
            return self.act_on(popup.press(key, &self.answers));
        }
        let fallback = || {
            keys::command(Context::Explorer, key)
                .filter(|_| matches!(context, Context::Steps | Context::Map))
        };
        match (command.or_else(fallback), &mut self.picker) {
            (None, Some(picker)) if context == Context::Typing => picker.type_key(key),
            (Some(command), _) => return self.execute(command),
            (None, _) => {}
        }
        Ok(())
    }

    /// A terminal sends Alt with a character exactly as it sends Esc and a quick next character.
    /// With a symbol or a digit, both keys are obeyed. Alt with a letter or with another key is
    /// ignored, because a Mac sends Option-arrows as Alt-B and Alt-F.
    fn press_with_alt(&mut self, key: KeyEvent) -> Result<()> {
        let is_symbol = matches!(key.code, KeyCode::Char(c) if !c.is_alphabetic());
        if is_symbol && !key.modifiers.contains(KeyModifiers::CONTROL) {
            self.press(KeyCode::Esc.into())?;
            self.press(key.code.into())?;
        }
        Ok(())
    }

    pub fn execute(&mut self, command: Command) -> Result<()> {
        match command {
            Command::Suspend => self.request = Some(Request::Suspend),
            Command::Redraw => self.request = Some(Request::Redraw),
            Command::Interrupt => return self.interrupt(),
            Command::SwitchTheme => {
                self.notice = Some(Notice::new(Tone::Plain, self.look.switch_palette()))
            }
            Command::Ascii => self.look.is_ascii ^= true,
            Command::Help => self.show(Popup::page("Keys", keys::help(self.context()))),
            Command::Quit => return self.quit(),
            _ if self.comparison.is_some() => return self.execute_in_comparison(command),
            _ if self.picker.is_some() => return self.execute_in_picker(command),
            Command::Open => self.open_picker(),
            Command::Editor => return self.edit_rules(),
            Command::Save => return self.save_then(|_| Ok(())),
            Command::Prompt => return self.open_command_line(),
            Command::Previous => self.return_to_previous(),
            Command::Undo => return self.undo(),
            Command::Places => return self.list_places(),
            Command::Transform => return self.toggle_transformer(),
            _ => return self.execute_in_explorer(command),
        }
        Ok(())
    }

    fn interrupt(&mut self) -> Result<()> {
        self.typed_ahead.clear();
        self.asked = None;
        if let Some(task) = self.task.take() {
            if task.kind == Work::Reloading {
                self.explorer()?.document.source.failure =
                    Some(Error::new("reloading was cancelled"));
            }
            self.notice = Some(Notice::new(Tone::Plain, "Cancelled."));
            return if task.kind == Work::Repairing { self.show_repairs() } else { Ok(()) };
        }
        match (self.popup.take(), &mut self.explorer) {
            (Some(popup), _) => popup.interrupt(self),
            (None, Some(explorer)) if explorer.is_active() => {
                self.execute_in_explorer(Command::Cancel)
            }
            _ => self.quit(),
        }
    }

    fn point(&mut self, mouse: MouseEvent) -> Result<()> {
        let position = Position::new(mouse.column, mouse.row);
        let rows = match mouse.kind {
            MouseEventKind::ScrollUp => -1,
            MouseEventKind::ScrollDown => 1,
            _ => 0,
        };
        let clicked = mouse.kind == MouseEventKind::Down(MouseButton::Left);
        if matches!(mouse.kind, MouseEventKind::Down(_)) {
            self.notice = None;
        }
        match (self.popup.take_if(|_| clicked), &mut self.popup, &mut self.picker) {
            (Some(popup), ..) => return self.act_on(popup.click(position)),
            (_, Some(popup), _) => popup.shift(rows),
            (.., Some(picker)) => {
                picker.shift(rows);
                if clicked && picker.click(position) {
                    return self.execute_in_picker(Command::Accept);
                }
            }
            _ if self.comparison.is_some() => {}
            _ => return self.explorer()?.point(mouse),
        }
        Ok(())
    }

    /// Returns when to poll the background work next, or `None` if there is no such work.
    pub fn next_poll(&self) -> Option<Instant> {
        let own = self.task.as_ref().map(|task| task.job.due);
        let preview = self.picker.as_ref().and_then(|picker| picker.viewport.picture.due());
        let explorer = self.explorer.as_ref().and_then(Explorer::next_poll);
        [own, preview, explorer, self.comparison.as_ref().and_then(ComparisonView::next_poll)]
            .into_iter()
            .flatten()
            .min()
    }

    /// Returns when `tick` next has something to do, or `None` if the program is idle.
    pub fn deadline(&self) -> Option<Instant> {
        let explorer = self.explorer.as_ref();
        let watching =
            explorer.filter(|_| self.may_reload()).and_then(|it| it.document.source.next_check());
        let copies = self.explorations().map(|each| self.recovery.deadline(each));
        let broken = self.broken.as_ref().map(|it| it.due);
        let others = [self.next_poll(), explorer.and_then(Explorer::deadline), watching, broken];
        others.into_iter().chain(copies).flatten().min()
    }

    /// Does the work that is due, and returns whether the screen has changed.
    pub fn tick(&mut self, now: Instant) -> bool {
        let mut explorations = self.explorer.iter().chain(&self.aside);
        if let Some(failure) = explorations.find_map(|each| self.recovery.tick(each, now)) {
            self.notice = Some(failure);
            return true;
        }
        self.refuse_overdue_keys();
        let preview = self.picker.as_mut().is_some_and(|picker| picker.viewport.picture.poll(now));
        let changed = preview
            | self.tick_comparison(now)
            | self.tick_broken(now)
            | self.tick_task(now)
            | self.tick_explorer(now);
        if self.busy_with().is_none() {
            for key in std::mem::take(&mut self.typed_ahead) {
                self.handle(Event::Key(key), now);
            }
        }
        changed
    }

    fn tick_task(&mut self, now: Instant) -> bool {
        let Some(ending) = Task::poll(&mut self.task, now) else { return self.task.is_some() };
        match (ending, self.asked.take()) {
            (Err(error), Some(question)) => self.show(question.refused(&error)),
            (ending, _) => {
                let result = ending.and_then(|then| then(self));
                self.collect(result);
            }
        }
        true
    }

    fn tick_explorer(&mut self, now: Instant) -> bool {
        let may_reload = self.may_reload();
        let Some(explorer) = &mut self.explorer else { return false };
        let was_missing = explorer.document.source.missing_file().is_some();
        if may_reload && explorer.document.source.has_changed(now) {
            self.popup = None;
            self.reload();
            return true;
        } else if explorer.deadline().is_none_or(|due| due > now) {
            return was_missing != explorer.document.source.missing_file().is_some();
        }
        let was_busy = explorer.task.is_some();
        let result = explorer.tick(now);
        let asked = self.asked.take_if(|_| was_busy && explorer.task.is_none());
        if let (Err(error), Some(question)) = (&result, asked) {
            self.popup = Some(question.refused(error));
            return true;
        }
        // During a run, the panels' data is refreshed only when a frame is drawn or the run stops,
        // not after each time slice.
        if explorer.playback.run.is_none() {
            self.collect(result);
        }
        true
    }

    /// Returns whether the files may be reloaded now. Open menus, questions and tasks forbid that,
    /// because they refer to the scenario as it was when they began.
    pub fn may_reload(&self) -> bool {
        let is_free = match &self.popup {
            Some(popup) => popup.is_dismissible(),
            None => matches!(self.context(), Context::Explorer | Context::Steps | Context::Map),
        };
        is_free && self.comparison.is_none() && self.busy_with().is_none()
    }
}
