//! Keys that are pressed during long work. Each is obeyed, waits its turn or is refused, and the
//! next frame says which.

use std::time::Duration;

use crossterm::event::KeyEvent;

use super::App;
use crate::error::Result;
use crate::tui::keys::{self, Command, Context};
use crate::tui::task::Work;

/// Keys typed while a task is this young wait for it; later ones would come as a surprise.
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
        match command.map_or(Ok(false), |command| self.obey_while_busy(command))? {
            true => {}
            false if self.is_long_busy() => self.refused_key = Some(key),
            false => self.typed_ahead.push(key),
        }
        Ok(())
    }

    /// False if the command cannot be obeyed before the work ends.
    fn obey_while_busy(&mut self, command: Command) -> Result<bool> {
        let Some((work, _)) = self.busy_with() else { return Ok(false) };
        let may_be_typed_ahead = work.may_take_keys() && !self.is_long_busy();
        let explorer = self.explorer.as_mut().filter(|_| self.picker.is_none());
        match (command, explorer) {
            (Command::SwitchTheme | Command::Ascii, _) => self.obey(command)?,
            (_, explorer) if may_be_typed_ahead => {
                return Ok(explorer.is_some_and(|explorer| explorer.obey_in_view(command)));
            }
            (Command::Help, _) => self.obey(command)?,
            (Command::Quit, _) if work != Work::Saving => {
                self.task = None;
                self.explorer.iter_mut().for_each(|explorer| explorer.cancel_task());
                self.quit()?;
            }
            (Command::Inspect | Command::About, Some(_)) => self.show_page(command)?,
            (_, Some(explorer)) => return Ok(explorer.look_around(command, work)),
            (_, None) => return Ok(false),
        }
        Ok(true)
    }

    pub(super) fn refuse_overdue_keys(&mut self) {
        if self.is_long_busy() {
            self.refused_key = self.typed_ahead.drain(..).next().or(self.refused_key);
        }
    }

    /// What became of the keys that were not obeyed.
    pub(super) fn pending_keys(&self) -> String {
        let names: Vec<_> = self.typed_ahead.iter().map(|&key| keys::name(key)).collect();
        match self.refused_key {
            _ if !names.is_empty() => format!("then: {}", names.join(" ")),
            Some(key) => format!("{} does nothing until this ends", keys::name(key)),
            None => String::new(),
        }
    }
}
