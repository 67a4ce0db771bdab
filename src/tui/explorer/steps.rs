//! The list of steps that could come next, or that could have led here.

use super::{Explorer, Subview};
use crate::error::Result;
use crate::execution::{Alternative, Event, Lookahead, Predecessor, Predecessors};
use crate::tui::keys::Command;
use crate::tui::task::Work;
use crate::tui::viewport::Panel;

/// When the list opens, steps are computed in advance so that they can be counted, up to about this
/// many moves in total.
const MOVES_LISTED_AT_ONCE: usize = 10_000;

/// The destination of a step with more movers than this is computed only when the cursor is on it,
/// because a whole page of such steps takes too long.
pub const MAX_MOVERS_TRIED: usize = 500;

enum StepSource {
    Ahead { rest: Option<Box<Lookahead>>, listed: Vec<Vec<Alternative>> },
    Behind(Vec<Predecessor>),
}

pub struct StepList {
    step_source: StepSource,
    pub cursor: usize,
    /// Why the list ends early, if it does.
    pub cut_short: Option<String>,
}

impl StepList {
    pub fn looks_back(&self) -> bool {
        matches!(self.step_source, StepSource::Behind(_))
    }

    pub fn len(&self) -> usize {
        match &self.step_source {
            StepSource::Ahead { listed, .. } => listed.len(),
            StepSource::Behind(found) => found.len(),
        }
    }

    pub fn has_more(&self) -> bool {
        matches!(self.step_source, StepSource::Ahead { rest: Some(_), .. })
    }

    pub fn step(&self, row: usize) -> Option<&[Alternative]> {
        match &self.step_source {
            StepSource::Ahead { listed, .. } => listed.get(row).map(Vec::as_slice),
            StepSource::Behind(found) => found.get(row).map(|each| &each.step[..]),
        }
    }

    pub fn predecessor(&self, row: usize) -> Option<&Predecessor> {
        let StepSource::Behind(found) = &self.step_source else { return None };
        found.get(row)
    }

    /// Computes further steps until the list has `rows` of them or is complete.
    fn extend_to(&mut self, rows: usize) {
        let StepSource::Ahead { rest, listed } = &mut self.step_source else { return };
        while let Some(lookahead) = rest.as_mut().filter(|_| listed.len() < rows) {
            match lookahead.next_step() {
                Ok(Some(step)) => listed.push(step),
                Ok(None) => {
                    self.cut_short =
                        lookahead.gave_up().then(|| "gave up looking for more".to_owned());
                    *rest = None;
                }
                Err(error) => (self.cut_short, *rest) = (Some(error.headline()), None),
            }
        }
    }

    /// Computes the steps needed to fill a page of this many rows.
    pub fn fill_page(&mut self, rows: usize) {
        let is_heavy = self.step(self.cursor).is_some_and(|step| step.len() > MAX_MOVERS_TRIED);
        self.extend_to(self.cursor + 1 + if is_heavy { 1 } else { rows });
    }

    pub fn shift(&mut self, rows: isize) {
        let wanted = self.cursor.saturating_add_signed(rows);
        self.extend_to(wanted + 1);
        self.cursor = wanted.min(self.len().saturating_sub(1));
    }
}

impl Explorer {
    pub(super) fn toggle_steps(&mut self, backward: bool) {
        if self.selection.steps.take().is_none_or(|open| open.looks_back() != backward) {
            self.selection.nodes.clear();
            self.list_steps(backward);
        }
    }

    pub(super) fn renew_steps(&mut self) {
        if let Some(open) = &self.selection.steps {
            self.list_steps(open.looks_back());
        }
    }

    fn list_steps(&mut self, backward: bool) {
        let state = self.state();
        let daemon = self.document.scenario.daemon;
        let step_source = match backward {
            true => StepSource::Behind(Vec::new()),
            false => StepSource::Ahead {
                rest: Some(Lookahead::new(state, daemon).into()),
                listed: Vec::new(),
            },
        };
        let mut steps = StepList { step_source, cursor: 0, cut_short: None };
        steps.extend_to((MOVES_LISTED_AT_ONCE / state.enabled().len().max(1)).clamp(1, 1000));
        let state = backward.then(|| state.clone());
        self.selection.steps = Some(steps);
        self.view.zoomed = false;
        if self.view.shown.is_map() {
            self.view.shown = Subview::Network;
        }
        if let Some(state) = state {
            let search = move |_: &_| Ok(Predecessors::of(&state, daemon, Predecessors::BUDGET));
            self.start_task(
                Work::FindingPredecessors,
                search,
                |explorer, Predecessors { found, gave_up }| {
                    let cut_short =
                        gave_up.then(|| "the search gave up, so there may be more".to_owned());
                    explorer.selection.steps = Some(StepList {
                        step_source: StepSource::Behind(found),
                        cursor: 0,
                        cut_short,
                    });
                    Ok(())
                },
            );
        }
    }

    /// Passes a command to the list of steps, if that is open. Returns whether the list handled it.
    pub(super) fn execute_in_steps(&mut self, command: Command) -> Result<bool> {
        let page = self.viewport.height_of(Panel::Steps).saturating_sub(2).max(1) as isize;
        let Some(steps) = &mut self.selection.steps else { return Ok(false) };
        match command {
            Command::Up | Command::Down | Command::PageUp | Command::PageDown => {
                steps.shift(command.rows(page).unwrap_or(0));
            }
            Command::Cancel if self.playback.run.is_none() => self.selection.steps = None,
            Command::Accept | Command::Select => self.take_listed_step()?,
            Command::SelectAll | Command::ChooseOutcome | Command::Edit => {
                self.selection.steps = None;
                return Ok(false);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    pub(super) fn step_back(
        &mut self,
        predecessor: Predecessor,
        then: impl FnOnce(&mut Self) -> Result<()> + 'static,
    ) {
        let mut history = self.document.history.clone();
        let work =
            move |progress: &_| history.step_back_into(&predecessor, progress).map(|()| history);
        self.start_task(Work::SteppingBack, work, |explorer, history| {
            let by_edit = history.tree()[history.current()].event == Event::Edit;
            let only_rewound = history.step_count() == explorer.document.history.step_count()
                && history.revision() == explorer.document.history.revision();
            explorer.adopt(history, only_rewound && !explorer.document.is_unsaved());
            let how = if by_edit { ", recorded as an edit" } else { "" };
            explorer.say(format!("Stepped back{how}. [→] leads to where you were."));
            then(explorer)
        });
    }

    pub(super) fn take_listed_step(&mut self) -> Result<()> {
        self.playback.run = None;
        let Some(steps) = &self.selection.steps else { return Ok(()) };
        if let Some(predecessor) = steps.predecessor(steps.cursor).cloned() {
            self.step_back(predecessor, |_| Ok(()));
        } else if let Some(step) = steps.step(steps.cursor) {
            self.take(&step.iter().map(Alternative::to_move).collect::<Vec<_>>())?;
        }
        Ok(())
    }
}
