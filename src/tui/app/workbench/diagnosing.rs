//! The commands `:shrink` and `:blame`.

use crate::check::{Defect, Witness};
use crate::diagnosis::{Counterexample, Networks, blame, shrink};
use crate::error::{Error, Result};
use crate::execution::{Cycle, History};
use crate::export::Exhibit;
use crate::progress::Progress;
use crate::scenario::Scenario;
use crate::tui::app::App;
use crate::tui::explorer::{Explorer, Kind};
use crate::tui::task::Work;

/// What a diagnosis needs of an exploration. It can be sent to another thread.
pub(super) struct Subject {
    pub scenario: Scenario,
    pub history: History,
    shown: Option<Cycle>,
}

impl Subject {
    pub fn of(explorer: &Explorer) -> Result<Self> {
        let shown = explorer.analyses.facts.cycle.clone();
        Ok(Self {
            scenario: explorer.present_scenario()?,
            history: explorer.document.history.clone(),
            shown,
        })
    }

    /// Returns the defect that the current branch shows, with all steps since the last edit.
    pub fn witness(&self, progress: &Progress) -> Result<Option<(Defect, Witness)>> {
        let Some(found) = Counterexample::on_branch(&self.history, self.shown.as_ref(), progress)?
        else {
            return Ok(None);
        };
        let first = found.start_of_lead_in(&self.history);
        Ok(Some((
            found.defect,
            found.witness(&self.history, self.scenario.daemon, first, progress)?,
        )))
    }

    fn require_witness(&self, progress: &Progress) -> Result<(Defect, Witness)> {
        self.witness(progress)?.ok_or_else(|| {
            Error::new("this branch has no loop, deadlock or breach of closure")
                .help("find one by hand, or open a witness from the checker's report, with [c]")
        })
    }
}

impl App {
    fn subject(&mut self) -> Result<Subject> {
        let explorer = self.explorer()?;
        explorer.require_hints().and_then(|()| Subject::of(explorer))
    }

    pub fn shrink(&mut self, argument: &str) -> Result<()> {
        let networks = match argument {
            "" | "any" => Networks::Any,
            "family" => Networks::Family,
            _ => {
                return Err(Error::new(format!("`shrink` cannot take `{argument}`"))
                    .help("write `shrink`, or `shrink family` to try no subgraphs"));
            }
        };
        let subject = self.subject()?;
        let work = move |progress: &Progress| {
            let (defect, witness) = subject.require_witness(progress)?;
            let shrunk = shrink(&subject.scenario, &witness, defect, networks, progress)?;
            let news = format!("{} {}", shrunk.outcome(), shrunk.minimality());
            Ok((Exhibit::of_witness(&shrunk.scenario, &shrunk.witness)?, news))
        };
        self.start_task(Work::Shrinking, work, |app, (exhibit, news)| {
            app.explorer().map(|explorer| explorer.open_exhibit(Kind::Shrunk, exhibit, &news))
        });
        Ok(())
    }

    pub fn blame(&mut self) -> Result<()> {
        let subject = self.subject()?;
        let work = move |progress: &Progress| match subject.require_witness(progress)? {
            (Defect::Deadlock, _) => Err(Error::new("no action runs in a deadlock").help(
                "[i] says why each guard is false, and `why` finds the move that wrote a value",
            )),
            (defect, witness) => blame(&subject.scenario, &witness, defect, progress),
        };
        self.start_task(Work::Checking, work, |app, sheet| {
            app.show_new_results("Blame", None, sheet)
        });
        Ok(())
    }
}
