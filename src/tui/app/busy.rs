//! Handles keys that are pressed during long work. Each key is executed, queued or refused, and the
//! next frame shows which.

use std::time::Duration;

use crossterm::event::KeyEvent;

use super::App;
use crate::error::Result;
use crate::tui::keys::{self, Command, Context};
use crate::tui::task::Work;

/// Keys that are typed within this time of a task's start are queued until it ends. Later keys are
/// refused, because their delayed effect would surprise the user.
const TYPE_AHEAD: Duration = Duration::from_secs(1);

impl App {
    fn is_long_busy(&self) -> bool {
        self.busy_with().is_some_and(|(_, job)| job.started.elapsed() > TYPE_AHEAD)
    }

    pub(super) fn press_while_busy(&mut self, key: KeyEvent) -> Result<()> {
        if keys::command(Context::Busy, key) == Some(Command::Cancel) {
            return self.interrupt();
        }
        self.refuse_overdue_keys();
        self.refused_key = None;
        let command = keys::command(Context::Explorer, key).filter(|_| self.typed_ahead.is_empty());
        match command.map_or(Ok(false), |command| self.execute_while_busy(command))? {
            true => {}
            false if self.is_long_busy() => self.refused_key = Some(key),
            false => self.typed_ahead.push(key),
        }
        Ok(())
    }

    /// Executes a command during a task. Returns false if the command has to wait until the task
    /// ends.
    fn execute_while_busy(&mut self, command: Command) -> Result<bool> {
        let Some((work, _)) = self.busy_with() else { return Ok(false) };
        let may_be_typed_ahead = work.may_take_keys() && !self.is_long_busy();
        let explorer = self.explorer.as_mut().filter(|_| self.picker.is_none());
        match (command, explorer) {
            (Command::SwitchTheme | Command::Ascii, _) => self.execute(command)?,
            (Command::Help, _) if !may_be_typed_ahead => self.execute(command)?,
            (Command::Quit, _) if !may_be_typed_ahead && work != Work::Saving => {
                self.task = None;
                self.explorer.iter_mut().for_each(|explorer| explorer.task = None);
                self.quit()?;
            }
            (_, Some(explorer)) => {
                let effects = explorer.execute_during_task(command, work, may_be_typed_ahead)?;
                return Ok(effects.map(|effects| self.apply(effects)).is_some());
            }
            (_, None) => return Ok(false),
        }
        Ok(true)
    }

    pub(super) fn refuse_overdue_keys(&mut self) {
        if self.is_long_busy() {
            self.refused_key = self.typed_ahead.drain(..).next().or(self.refused_key);
        }
    }

    /// Returns the status text about keys that are queued or were refused.
    pub(super) fn pending_keys(&self) -> String {
        let names: Vec<_> = self.typed_ahead.iter().map(|&key| keys::name(key)).collect();
        match self.refused_key {
            _ if !names.is_empty() => format!("then: {}", names.join(" ")),
            Some(key) => format!("[{}] does nothing until this ends", keys::name(key)),
            None => String::new(),
        }
    }
}
