//! The list of regression cases: every loop, deadlock and breach of closure that the user has met.

use std::sync::Arc;

use super::results::choices;
use crate::check::Defect;
use crate::diagnosis::{Case, Counterexample, Retrial};
use crate::error::{Error, Result};
use crate::execution::EntryId;
use crate::export::{Exhibit, Link, RowKind, Sheet};
use crate::progress::Progress;
use crate::scenario::{Scenario, WITNESS_PREFIX};
use crate::text::{capitalized, counted};
use crate::tui::app::{App, Popup};
use crate::tui::explorer::{EditNews, Kind};
use crate::tui::notice::{Notice, Tone};
use crate::tui::task::Work;

/// When the list is longer, its oldest case is dropped.
const MAX_CASES: usize = 100;

#[derive(Clone)]
struct Entry {
    case: Arc<Case>,
    /// This is `None` if the algorithm has not changed since the case was last seen.
    retrial: Option<Retrial>,
}

/// What an edit has done to the cases, of which there were `cases`.
#[derive(Clone, Copy)]
struct Effect {
    cured: usize,
    returned: usize,
    cases: usize,
}

#[derive(Clone, Default)]
pub struct Cases {
    /// The case that was seen last comes last.
    entries: Vec<Entry>,
    /// What the explorer showed when a case was last taken from it.
    last_shown: Option<(u64, Counterexample, EntryId)>,
    last_edit: Option<Effect>,
    /// What the last edit has changed in the checker's report, if a check was run again.
    pub(super) changes: Sheet,
}

impl Entry {
    fn is_cured(&self) -> bool {
        matches!(self.retrial, Some(Retrial::Cured { .. }))
    }

    /// Returns the step at which a cured loop stops being what it was.
    fn broken_step(&self) -> Option<usize> {
        let Some(Retrial::Cured { after, .. }) = self.retrial else { return None };
        (self.case.defect != Defect::Deadlock).then_some(self.case.first_step + after + 1)
    }

    /// Says what has become of the case, as in `still closes`.
    fn status(&self) -> String {
        let is_loop = self.case.defect.fairness().is_some();
        match (&self.retrial, self.broken_step().filter(|_| is_loop)) {
            (None, _) => "is there".to_owned(),
            (Some(Retrial::Persists(now)), _) if *now != self.case.defect => {
                format!("is now a {}", now.noun())
            }
            (Some(Retrial::Persists(_)), _) => {
                if is_loop { "still closes" } else { "is still there" }.to_owned()
            }
            (Some(Retrial::Cured { reason, .. }), Some(step)) => {
                format!("breaks at step {step}: {reason}")
            }
            (Some(Retrial::Cured { reason, .. }), None) => format!("is gone: {reason}"),
            (Some(Retrial::Inapplicable(reason)), _) => format!("cannot be tried: {reason}"),
        }
    }

    fn link(&self, edited: &Scenario) -> Option<Link> {
        let (after, target) = match self.retrial {
            Some(Retrial::Inapplicable(_)) => return None,
            Some(Retrial::Cured { after, .. }) => (after, "the place where it breaks"),
            Some(Retrial::Persists(_)) | None => (0, "it"),
        };
        let case = Arc::clone(&self.case);
        let edited = edited.clone();
        let caption = match &self.retrial {
            Some(Retrial::Cured { reason, .. }) => {
                format!("here the {} breaks: {reason}", case.title())
            }
            _ => format!("this is the {}", case.title()),
        };
        Some(Link::new(target, move |progress| {
            let mut exhibit = case.replayed(&edited, progress)?;
            exhibit.history.seek(after);
            Ok(Exhibit { caption: caption.clone(), ..exhibit })
        }))
    }
}

impl Cases {
    pub fn were_retried(&self) -> bool {
        self.entries.iter().any(|entry| entry.retrial.is_some())
    }

    /// Says how many cases are cured, and by the last edit if no case has come since.
    fn tally(&self) -> String {
        let all = counted(self.entries.len() as u64, "case");
        let in_all = self.entries.iter().filter(|entry| entry.is_cured()).count();
        let Some(Effect { cured, returned, .. }) =
            self.last_edit.filter(|edit| edit.cases == self.entries.len())
        else {
            return format!("Cured so far: {in_all} of {all}.");
        };
        let mut tally = format!("The edit cures {cured} of {all}");
        tally.extend((returned > 0).then(|| format!(" and brings {returned} back")));
        tally.extend((in_all > cured).then(|| format!(" ({in_all} cured in all)")));
        tally + "."
    }

    /// Adds a case, or makes the same case the latest.
    pub(super) fn add(&mut self, case: Case) {
        self.entries.retain(|known| !known.case.is_same(&case));
        self.entries.push(Entry { case: case.into(), retrial: None });
        self.entries.drain(..self.entries.len().saturating_sub(MAX_CASES));
    }

    /// Replays every case under the edited algorithm. With `has_current`, the latest case is the
    /// one that the user was looking at.
    pub(super) fn retry(
        &mut self,
        edited: &Scenario,
        has_current: bool,
        progress: &Progress,
    ) -> Result<EditNews> {
        progress.begin("replaying the earlier cases", self.entries.len() as u64);
        let mut newly_cured = 0;
        let mut returned = 0;
        for entry in &mut self.entries {
            let was_cured = entry.is_cured();
            entry.retrial = Some(progress.with_child(|own| entry.case.retry(edited, own))?);
            newly_cured += usize::from(entry.is_cured() && !was_cured);
            returned +=
                usize::from(was_cured && matches!(entry.retrial, Some(Retrial::Persists(_))));
            progress.advance(1)?;
        }
        self.changes = Sheet::default();
        self.last_shown = None;
        let mut news = EditNews::default();
        if let Some(current) = self.entries.last().filter(|_| has_current) {
            let noun = if current.case.defect.fairness().is_some() {
                "loop".to_owned()
            } else {
                current.case.defect.noun()
            };
            news.sentences.push(format!("The {noun} {}.", current.status()));
            news.broken_step = current.broken_step();
            news.persists = matches!(current.retrial, Some(Retrial::Persists(_)));
        }
        self.last_edit = Some(Effect { cured: newly_cured, returned, cases: self.entries.len() });
        if !self.entries.is_empty() {
            let advice = if news.broken_step.is_some() { "goes there" } else { "lists them" };
            news.sentences.push(format!("{} :cases {advice}.", self.tally()));
        }
        Ok(news)
    }
}

impl App {
    /// Keeps the loop, the deadlock or the breach of closure that is on the screen.
    pub(in crate::tui::app) fn keep_shown_case(&mut self) {
        let Some(explorer) = self.explorer.as_ref().filter(|it| !it.is_active()) else { return };
        let Some(found) = explorer.counterexample() else { return };
        let history = &explorer.document.history;
        let shown = (explorer.id, found.clone(), history.line()[found.steps.end]);
        let cases = &mut self.workbench.cases;
        if cases.last_shown.replace(shown.clone()) != Some(shown)
            && let Some(case) = Case::new(&explorer.document.scenario, history, &found)
        {
            // A case that has survived an edit keeps saying so.
            let is_known = |it: &Entry| {
                matches!(it.retrial, Some(Retrial::Persists(_))) && it.case.is_same(&case)
            };
            if !cases.entries.iter().any(is_known) {
                cases.add(case);
            }
        }
    }

    pub fn show_cases(&mut self) -> Result<()> {
        let edited = self.explorer()?.document.scenario.clone();
        let cases = &self.workbench.cases;
        if cases.entries.is_empty() && cases.changes.rows.is_empty() {
            return Err(Error::new("there is no case yet")
                .help("each loop, deadlock and breach of closure that you meet becomes one"));
        }
        // With a check in between, the latest case and the new conclusion share the first screen.
        let mut sheet = Sheet::default();
        let mut entries = cases.entries.iter().rev();
        let add = |sheet: &mut Sheet, entry: &Entry| {
            let sign = if entry.is_cured() { '✓' } else { '✗' };
            let text = format!("{sign} The {} {}.", entry.case.title(), entry.status());
            sheet.add(RowKind::Sentence, text, entry.link(&edited));
        };
        if let Some(latest) = entries.next() {
            sheet.add(RowKind::Paragraph, cases.tally(), None);
            add(&mut sheet, latest);
        }
        if !cases.changes.rows.is_empty() {
            if !sheet.rows.is_empty() {
                sheet.blank();
            }
            sheet.append(cases.changes.clone());
            if entries.len() > 0 {
                sheet.blank();
                sheet.add(RowKind::Paragraph, "The earlier cases:", None);
            }
        }
        entries.for_each(|entry| add(&mut sheet, entry));
        let title = if cases.were_retried() || !cases.changes.rows.is_empty() {
            "After the edit"
        } else {
            "Regression cases"
        };
        self.show(Popup::result(title, choices(&sheet, |app, _, link| app.open_case(link)), None));
        Ok(())
    }

    /// Goes to the same configuration in this exploration if it has one, and otherwise opens another.
    fn open_case(&mut self, link: Link) {
        let Some(explorer) = &self.explorer else { return };
        let scenario = explorer.document.scenario.clone();
        let history = explorer.document.history.clone();
        let work = move |progress: &Progress| {
            let exhibit = (link.open)(progress)?;
            let is_witness = exhibit.scenario.description.starts_with(WITNESS_PREFIX);
            let is_here =
                !is_witness && exhibit.scenario.system_as_text() == scenario.system_as_text();
            let wanted = exhibit.history.state().configuration();
            let is_wanted = |&id: &EntryId| history.state_at(id).configuration() == wanted;
            let mut forks =
                history.stale().branches.iter().map(|branch| history.stale().anchor(branch.fork));
            let place = is_here
                .then(|| forks.find(is_wanted).or_else(|| history.visit_of(wanted)))
                .flatten();
            Ok((exhibit, place, is_witness))
        };
        self.start_task(Work::Opening, work, |app, (exhibit, place, is_witness)| {
            let news = if is_witness {
                format!("Witness: {}.", exhibit.caption)
            } else {
                format!("{}.", capitalized(&exhibit.caption))
            };
            let word = if is_witness { "witness" } else { "case" };
            match place {
                Some(id) => {
                    app.explorer()?.go_to(id);
                    app.notice = Some(Notice::new(Tone::Plain, news));
                }
                None => app.explorer()?.open_exhibit(Kind::Linked(word.to_owned()), exhibit, &news),
            }
            Ok(())
        });
    }
}
