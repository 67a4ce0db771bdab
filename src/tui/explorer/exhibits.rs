//! What the explorer hands to a command, and how it opens an execution that a command has found.

use super::{Explorer, Kind};
use crate::diagnosis::Counterexample;
use crate::error::{Error, Result};
use crate::export::Exhibit;
use crate::scenario::{Origin, Scenario};
use crate::tui::keys::{Command, key};

impl Explorer {
    /// Returns the scenario with the network and the start that the exploration has now.
    pub fn present_scenario(&self) -> Result<Scenario> {
        self.document.scenario.at_cursor_of(&self.document.history)
    }

    /// Returns the origin of a scenario that was made from this exploration's.
    pub fn origin_of(&self, derived: &Scenario) -> Option<Origin> {
        Origin::of_derived(derived, &self.document.scenario, self.document.source.origin.as_ref())
    }

    /// Returns the loop that is shown, or the deadlock or the breach of closure at the cursor.
    pub fn counterexample(&self) -> Option<Counterexample> {
        Counterexample::at_cursor(&self.document.history, self.analyses.facts.cycle.as_ref())
    }

    pub fn require_hints(&self) -> Result<()> {
        match self.document.scenario.allows_hints() {
            true => Ok(()),
            false => Err(Error::new("this exercise turns off hints and the checker")
                .help("it is yours to solve")),
        }
    }

    /// Opens another exploration at the exhibit's cursor. `news` is what the user is told.
    pub fn open_exhibit(&mut self, kind: Kind, exhibit: Exhibit, news: &str) {
        let Exhibit { scenario, history, .. } = exhibit;
        let origin = self.origin_of(&scenario);
        let next = self.open_successor(kind, scenario, history);
        next.document.source.note_read(&next.document.scenario, origin);
        next.find_loop_at_end();
        next.say(format!("{news} {} goes back.", key(Command::Previous)));
    }

    /// Visits the end once, so that a loop there is detected. Its bracket then stays on the screen.
    pub fn find_loop_at_end(&mut self) {
        let position = self.document.history.position();
        self.seek(self.document.history.end());
        self.refresh();
        self.seek(position);
    }
}
