//! Two variants side by side, which step together.

use std::time::Instant;

use super::explorer::Explorer;
use super::keys::Command;
use crate::check::Report;
use crate::diagnosis::Comparison;
use crate::error::Result;
use crate::network::Node;
use crate::scenario::Scenario;
use crate::text::capitalized;

pub struct Side {
    pub name: String,
    pub explorer: Explorer,
    /// How its execution ends, as in `converges at step 7`.
    pub ending: String,
    /// The report of a brief check. It is `None` if the system is too large for that.
    pub report: Option<Report>,
}

pub struct ComparisonView {
    pub sides: [Side; 2],
    /// The variant as the user typed it.
    pub variant: String,
    /// The step that is shown. A side whose execution is shorter stays at its end.
    pub step: usize,
    pub shows_networks: bool,
    first_difference: Option<(usize, String)>,
    schedule_ends: Option<usize>,
}

/// One side before it is shown: its name, scenario, ending and report.
pub type Prepared = (String, Scenario, String, Option<Report>);

impl ComparisonView {
    pub fn new(variant: String, prepared: [Prepared; 2], comparison: Comparison) -> Self {
        let Comparison { histories: [left, right], first_difference, schedule_ends } = comparison;
        let side = |(name, scenario, ending, report): Prepared, history| {
            let mut explorer = Explorer::showing(scenario, history);
            explorer.view.first_difference = first_difference.as_ref().map(|&(step, _)| step);
            explorer.find_loop_at_end();
            Side { name, explorer, ending, report }
        };
        let [first, second] = prepared;
        let sides = [side(first, left), side(second, right)];
        let mut view =
            Self { sides, variant, step: 0, shows_networks: true, first_difference, schedule_ends };
        view.execute(Command::Compare);
        view
    }

    pub fn end(&self) -> usize {
        self.sides.iter().map(|side| side.explorer.document.history.end()).max().unwrap_or(0)
    }

    pub fn execute(&mut self, command: Command) {
        match command {
            Command::Forward => self.step = self.end().min(self.step + 1),
            Command::Back => self.step = self.step.saturating_sub(1),
            Command::First => self.step = 0,
            Command::Last => self.step = self.end(),
            Command::Compare => {
                self.step = self.first_difference.as_ref().map_or(self.step, |&(step, _)| step)
            }
            Command::SwitchView => self.shows_networks ^= true,
            _ => {}
        }
        for Side { explorer, .. } in &mut self.sides {
            let nodes = explorer.system().network().len() as isize;
            let shift =
                if matches!(command, Command::Up | Command::Down) { command.rows(1) } else { None };
            let cursor = explorer.selection.cursor.index() as isize + shift.unwrap_or(0);
            explorer.selection.cursor = Node::new(cursor.rem_euclid(nodes) as usize);
            explorer.seek(self.step);
            // A side's own messages would speak of keys that do something else here.
            drop(explorer.settle());
        }
    }

    /// Says where the sides part.
    pub fn summary(&self) -> String {
        let difference = match &self.first_difference {
            None => "the sides do not differ in these steps.".to_owned(),
            Some((0, how)) => format!("≠ the starts differ: {how}."),
            Some((step, how)) => format!("≠ at step {step}: {how}."),
        };
        let schedule = self.schedule_ends.map(|step| {
            format!(" From step {step} on, the right side has a random daemon of its own.")
        });
        capitalized(&difference) + &schedule.unwrap_or_default()
    }

    pub fn next_poll(&self) -> Option<Instant> {
        self.sides.iter().filter_map(|side| side.explorer.next_poll()).min()
    }

    /// Collects the results of background work, and returns whether any was due.
    pub fn tick(&mut self, now: Instant) -> Result<bool> {
        let is_due = self.next_poll().is_some_and(|due| due <= now);
        for Side { explorer, .. } in self.sides.iter_mut().filter(|_| is_due) {
            explorer.tick(now)?;
            drop(explorer.settle());
        }
        Ok(is_due)
    }
}
