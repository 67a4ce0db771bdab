//! What each command does to an exploration.

use super::{Dialog, Effects, Explorer, Goal};
use crate::check::Aim;
use crate::error::Result;
use crate::text::capitalized;
use crate::tui::keys::Command::{self, *};
use crate::tui::task::Work;

/// The most that a command may change. It decides what the command may interrupt.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reach {
    /// Only how the screen is arranged.
    View,
    /// The drawing of the network.
    Drawing,
    /// The node under the cursor, or the pace of a run.
    Cursor,
    Anything,
}

fn reach(command: Command) -> Reach {
    match command {
        SwitchView | Neighbors | SwitchTrace | Zoom | PanLeft | PanRight | PanUp | PanDown => {
            Reach::View
        }
        SwitchLayout | SwitchColor => Reach::Drawing,
        Up | Down | PageUp | PageDown | NextEnabled | PreviousEnabled | Faster | Slower
        | Follow | PreviousCursor => Reach::Cursor,
        _ => Reach::Anything,
    }
}

impl Explorer {
    /// Executes a command, and returns what the app should show. Any command cancels a task.
    pub fn execute(&mut self, command: Command) -> Result<Effects> {
        if self.task.is_some() {
            self.cancel_task();
            return Ok(self.settle());
        }
        self.renew_map();
        if !self.execute_in_steps(command)?
            && !self.execute_on_map(command)?
            && !self.execute_for_partner(command)?
        {
            let paused = self.playback.run.take_if(|_| reach(command) == Reach::Anything);
            match paused.is_some() && matches!(command, Run | Cancel | PlayLoop | Select) {
                true => self.say("Paused."),
                false => self.obey(command)?,
            }
        }
        Ok(self.settle())
    }

    /// Executes a command if it cannot disturb the running `work`, and otherwise returns `None`.
    /// With `is_view_only`, the command must not change more than the arrangement of the screen.
    pub fn execute_during_task(
        &mut self,
        command: Command,
        work: Work,
        is_view_only: bool,
    ) -> Result<Option<Effects>> {
        let history = &self.document.history;
        let is_allowed = match command {
            _ if is_view_only => reach(command) == Reach::View,
            Up | Down | PageUp | PageDown => self.selection.steps.is_none(),
            Forward => work.allows_rewinding() && history.position() < history.end(),
            NextEnabled | PreviousEnabled | Back | BackRound | First | Last => {
                work.allows_rewinding()
            }
            Inspect | About => true,
            _ => reach(command) <= Reach::Drawing,
        };
        is_allowed.then(|| self.obey(command).map(|()| self.settle())).transpose()
    }

    fn obey(&mut self, command: Command) -> Result<()> {
        let position = self.document.history.position();
        if matches!(
            command,
            Friendly | Converge | Hostile | FinishLoop | BackToLoop | Check | Answer
        ) && let Err(refusal) = self.require_hints()
        {
            self.refuse(format!("{}.", capitalized(&refusal.in_a_line())));
            return Ok(());
        }
        match command {
            Up | Down | PageUp | PageDown => self.shift_cursor(command),
            NextEnabled | PreviousEnabled => self.go_to_enabled(command == NextEnabled),
            Find => self.ask_for_node(),
            GoToNeighbor => self.ask_for_neighbor(),
            PreviousCursor => self.jump_back(),
            Select => self.toggle(self.selection.cursor),
            SelectAll => self.select_all(),
            ChooseOutcome => self.ask_for_outcome()?,
            Accept => self.fire()?,
            Follow => self.toggle_following(),
            Cancel if self.selection.nodes.is_empty() => {
                (self.selection.filter, self.view.causes) = (None, None)
            }
            Cancel => self.selection.nodes.clear(),

            Forward => self.step_forward()?,
            NewStep => self.ask_daemon()?,
            Back => self.rewind(position.saturating_sub(1)),
            BackRound => self.rewind_round(),
            ForwardRound => self.start(Goal::Round)?,
            First => self.rewind(0),
            Last => self.seek(self.document.history.end()),
            GoTo => self.ask_for_step(),
            Run => self.start(Goal::Legitimacy)?,
            PlayLoop => self.play_loop()?,
            Faster | Slower => self.change_speed(command == Faster),
            RunUntil | BackUntil => self.ask_for_condition(command == RunUntil),

            SwitchDaemon => self.switch_daemon(),
            Transform => self.toggle_transformer(),
            Shuffle => self.shuffle()?,
            Edit => self.ask_for_edit(),
            Corrupt => self.ask_to_corrupt(),
            StartHere => self.start_here(),

            LookAhead | Predecessors => self.toggle_steps(command == Predecessors),
            Friendly => self.hint(Aim::Friendly),
            Converge => self.hint(Aim::Converge),
            Hostile => {
                let seed = if self.system().is_random() { self.document.rng.bits() } else { 0 };
                self.hint(Aim::Hostile(seed))
            }
            FinishLoop => self.ask_for_fairness(),
            BackToLoop => self.go_back_to_loop(),
            Check => self.check(),

            NextBranch | PreviousBranch => self.switch_branch(command == NextBranch),
            Mark => self.ask_for_note(),
            Delete => self.ask_to_prune(),
            Compare => self.compare(),
            Watch | Break => self.ask_for_probe(command == Break),
            Probes => self.list_probes(),

            SwitchView => self.view.shown = self.view.shown.next(),
            Neighbors => self.toggle_neighbors(),
            SwitchTrace => self.view.switch_trace(self.document.history.system()),
            SwitchLayout => self.switch_layout(),
            SwitchColor => self.switch_color(),
            Zoom => self.view.zoomed ^= true,
            PanLeft => self.pan_by_key(-1, 0),
            PanRight => self.pan_by_key(1, 0),
            PanUp => self.pan_by_key(0, -1),
            PanDown => self.pan_by_key(0, 1),
            Inspect => {
                self.view.has_explained_loop |= self.analyses.facts.cycle.is_some();
                self.effects.dialog = Some(Dialog::Inspection);
            }
            About => self.effects.dialog = Some(Dialog::About),
            Answer if self.document.scenario.exercise.is_none() => self.refuse_answer(),
            Answer => self.effects.dialog = Some(Dialog::Answer),

            // The app executes these itself.
            Places | Previous | Undo | SwitchTheme | Ascii | Prompt | Editor | NewFile | Save
            | Open | Help | Quit | Interrupt | Suspend | Redraw => {}
            // These have keys only at a prompt.
            Complete | WordLeft | WordRight => {}
        }
        Ok(())
    }
}
