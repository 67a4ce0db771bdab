//! Reloads the files, and says what the edit has done to the known defects and to the last check.

use std::sync::Arc;

use super::cases::Cases;
use crate::check::{Options, Query, Report, Scope, check, conclusion};
use crate::diagnosis::{Case, Counterexample, Unused};
use crate::error::Result;
use crate::execution::Cycle;
use crate::export::{Link, RowKind, Sheet, report_text};
use crate::progress::Progress;
use crate::scenario::Scenario;
use crate::text::counted;
use crate::tui::app::App;
use crate::tui::app::files::Continuation;
use crate::tui::explorer::{BeforeReload, EditNews, FinishedCheck};
use crate::tui::task::Work;

/// A longer history is not searched for cases. Those that the user has seen are known anyway.
const MAX_STEPS_SEARCHED: usize = 20_000;

/// Adds the loops of all branches, and last the defect that the user is looking at. Returns whether
/// there is such a defect.
fn gather(
    cases: &mut Cases,
    before: &BeforeReload,
    shown: Option<&Cycle>,
    progress: &Progress,
) -> Result<bool> {
    let BeforeReload { scenario, history, .. } = before;
    let mut current = Counterexample::at_cursor(history, shown);
    if history.step_count() <= MAX_STEPS_SEARCHED {
        let mut walker = history.clone();
        for recorded in history.loops(progress)?.found {
            walker.go_to(recorded.end);
            Case::new(scenario, &walker, &Counterexample::of_cycle(&recorded.cycle))
                .into_iter()
                .for_each(|case| cases.add(case));
        }
        current = Counterexample::on_branch(history, shown, progress)?;
    }
    Ok(current
        .and_then(|found| Case::new(scenario, history, &found))
        .map(|case| cases.add(case))
        .is_some())
}

/// Returns the rows of the report that differ, under the new conclusion.
fn changes(old: &Report, new: &FinishedCheck, unused: &[String]) -> Sheet {
    let FinishedCheck { scenario, options, report } = new;
    let mut sheet = Sheet::default();
    let nodes = counted(scenario.system.network().len() as u64, "node");
    sheet.say(format!("Checked again, on {nodes} under the {} daemon:", report.daemon));
    sheet.add(RowKind::Paragraph, conclusion(report, &scenario.system, options).join(" "), None);
    unused.iter().for_each(|sentence| sheet.say(sentence));
    let mut cells = vec![["", "before", "now", ""].map(str::to_owned).to_vec()];
    let mut links = vec![None];
    for query in Query::all() {
        let [before, now] = [old, report].map(|it| report_text::answer(it, query));
        if before != now {
            cells.push(vec![query.label().to_owned(), before, now, String::new()]);
            links.push(
                report
                    .get(query)
                    .and_then(|it| it.witness.as_ref())
                    .map(|it| Link::to_witness(scenario, it)),
            );
        }
    }
    sheet.blank();
    match cells.len() {
        1 => sheet.say("No verdict and no figure has changed."),
        _ => sheet.table(&cells, links),
    }
    for (defect, witness) in report.defects() {
        sheet.add(
            RowKind::Sentence,
            format!("The checker finds a {}.", defect.noun()),
            Some(Link::to_witness(scenario, witness)),
        );
    }
    sheet
}

impl App {
    pub fn reload(&mut self) {
        self.reload_then(None);
    }

    /// With `then`, the reload only takes over a copy, and `then` is called in place of any news.
    pub(super) fn reload_then(&mut self, then: Option<Continuation>) {
        let Some(explorer) = &mut self.explorer else { return };
        let Some(before) = explorer.begin_reload() else { return };
        let shown = explorer.analyses.facts.cycle.clone();
        let known = explorer
            .analyses
            .insight
            .whole_report()
            .map(|(report, unused)| (Arc::clone(report), unused.to_vec()));
        let mut cases = self.workbench.cases.clone();
        let is_edit = then.is_none();
        let work = move |progress: &Progress| {
            let reloaded = match before.reload(progress) {
                Ok(reloaded) => reloaded,
                Err(error) => return Ok(Err(error)),
            };
            let [old, new] = [&before.scenario, &reloaded.scenario];
            let has_changed = is_edit
                && (old.system_as_text() != new.system_as_text() || old.daemon != new.daemon);
            let mut news = EditNews::default();
            if has_changed {
                let has_current = gather(&mut cases, &before, shown.as_ref(), progress)?;
                news = cases.retry(new, has_current, progress)?;
            }
            // A step that no longer replays may have taken the cursor to another network.
            let networks = [&before.history, &reloaded.history].map(|it| it.system().network());
            let is_other = has_changed
                || networks[0].len() != networks[1].len()
                || !networks[0].edges().eq(networks[1].edges());
            let old =
                is_other.then(|| before.scenario.at_cursor_of(&before.history)).transpose()?;
            Ok(Ok((reloaded, news, cases, old)))
        };
        self.start_task(Work::Reloading, work, move |app, outcome| {
            let (reloaded, news, cases, old) = match outcome {
                Ok(outcome) => outcome,
                Err(error) => return app.explorer().map(|explorer| explorer.fail_reload(error)),
            };
            app.explorer()?.finish_reload(reloaded, news);
            app.workbench.cases = cases;
            app.collect(Ok(()));
            let explorer = app.explorer()?;
            match (old, known) {
                _ if !explorer.document.scenario.allows_hints() => {}
                (None, Some((report, unused))) => explorer.analyses.insight.note_report(
                    &report,
                    unused,
                    explorer.document.history.system(),
                ),
                (None, None) => {}
                (Some(scenario), Some((report, _))) => app.check_again(
                    FinishedCheck { scenario, options: Options::default(), report },
                    None,
                )?,
                (Some(old), None) => app
                    .workbench
                    .last_check
                    .clone()
                    .map_or(Ok(()), |last| app.check_again(last, Some(old)))?,
            }
            then.map_or(Ok(()), |then| {
                app.notice = None;
                then(app)
            })
        });
    }

    /// Runs a check again under the edited algorithm. It was of the exploration on the screen, unless
    /// that was `other` before the edit and differs from the check's scenario.
    fn check_again(&mut self, earlier: FinishedCheck, other: Option<Scenario>) -> Result<()> {
        let edited = self.explorer()?.present_scenario()?;
        let work = move |progress: &Progress| {
            let FinishedCheck { scenario: checked, options, report: old } = earlier;
            let is_shown = other.is_none_or(|it| {
                it.daemon == checked.daemon && it.system_as_text() == checked.system_as_text()
            });
            let scenario = if is_shown { edited } else { checked.with_rules_of(&edited)? };
            if !is_shown && scenario.system_as_text() == checked.system_as_text() {
                return Ok(None);
            }
            let report = check(&scenario.system, scenario.daemon, &options, progress)?.into();
            let unused = Unused::of(&scenario.system, progress)?.sentences();
            let new = FinishedCheck { scenario, options, report };
            Ok(Some((changes(&old, &new, &unused), new, unused, is_shown)))
        };
        self.start_task(Work::Checking, work, |app, outcome| {
            let Some((changes, new, unused, is_shown)) = outcome else { return Ok(()) };
            let Options { scope, closed, queries, .. } = &new.options;
            if is_shown
                && *scope == Scope::Everything
                && !closed
                && Query::usual().all(|it| queries.contains(&it))
            {
                app.explorer()?.analyses.insight.note_report(
                    &new.report,
                    unused,
                    &new.scenario.system,
                );
            }
            app.workbench.note_check(new);
            app.workbench.cases.changes = changes;
            app.show_cases()
        });
        Ok(())
    }
}
