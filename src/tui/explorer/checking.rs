//! Runs the checker, and opens its witnesses.

use std::sync::{Arc, Mutex, PoisonError};

use ratatui::text::Line;

use super::findings::Listing;
use super::{Choice, Explorer, FinishedCheck, Kind, Popup};
use crate::check::{Finding, Options, Plan, Query, Report, Scope, Witness};
use crate::diagnosis::Unused;
use crate::error::{Error, Result};
use crate::execution::Alternative;
use crate::network::{ChangeKind, Node};
use crate::text::{one_line, shorten};
use crate::tui::keys::{Command, key};
use crate::tui::popup::error_lines;
use crate::tui::task::Work;
use crate::tui::theme;

/// A check, with the findings that it has settled so far.
pub struct RunningCheck {
    options: Options,
    settled: Arc<Mutex<Vec<Finding>>>,
}

impl RunningCheck {
    /// Returns the settled findings as a report.
    pub(super) fn listing(&self, explorer: &Explorer) -> Listing {
        let settled = self.settled.lock().unwrap_or_else(PoisonError::into_inner);
        let in_order = Query::all().filter_map(|query| settled.iter().find(|it| it.query == query));
        let findings = in_order.cloned().collect();
        let report = Report { findings, ..Report::empty(explorer.document.scenario.daemon) };
        Listing { is_complete: false, ..Listing::new(report.into(), self.options.clone()) }
    }
}

impl Explorer {
    pub(super) fn check(&mut self) {
        match self.analyses.insight.report.clone() {
            Some((report, chosen)) => {
                self.list_findings(Listing::new(report, Options::default()), chosen)
            }
            None => self.start_check(Options::default()),
        }
    }

    pub(super) fn start_check(&mut self, options: Options) {
        let system = self.system().clone();
        let daemon = self.document.scenario.daemon;
        let settled = Arc::<Mutex<Vec<Finding>>>::default();
        self.analyses.check =
            Some(RunningCheck { options: options.clone(), settled: Arc::clone(&settled) });
        let asked = options.clone();
        let work = move |progress: &_| {
            let report = Plan::new(&system, daemon, &asked).run(progress, &mut |finding| {
                settled.lock().unwrap_or_else(PoisonError::into_inner).push(finding.clone());
            });
            Ok(report.and_then(|report| Ok((report, Unused::of(&system, progress)?.sentences()))))
        };
        self.start_task(Work::Checking, work, move |explorer, report| {
            explorer.analyses.check = None;
            match report {
                Ok((report, unused)) => {
                    let listing = Listing::new(report.into(), options);
                    if listing.is_of_everything() {
                        let system = explorer.document.history.system();
                        explorer.analyses.insight.note_report(&listing.report, unused, system);
                    }
                    let Listing { report, options, .. } = listing.clone();
                    explorer.effects.checked = Some(FinishedCheck {
                        scenario: explorer.present_scenario()?,
                        options,
                        report,
                    });
                    explorer.list_findings(listing, None);
                }
                Err(error) if error.is_limit() => explorer.offer_smaller_checks(&error),
                Err(error) => explorer.offer_witness_of(error)?,
            }
            Ok(())
        });
    }

    /// Lists what a cancelled check has settled, if that includes a verdict.
    pub(super) fn list_unfinished_check(&mut self) {
        let listing = self.analyses.check.take().map(|check| check.listing(self));
        if let Some(listing) = listing.filter(Listing::has_verdict) {
            self.list_findings(listing, None);
        }
    }

    pub(super) fn smaller_checks(&self) -> Vec<Choice> {
        let here = Scope::ReachableFrom(self.state().configuration().to_vec());
        let scopes = [
            ("check what this configuration can reach", here),
            ("check what follows one fault", Scope::Faults(1)),
            ("check what follows the failure of a link", Scope::Change(ChangeKind::Cut)),
            ("check what follows a new link", Scope::Change(ChangeKind::Link)),
        ];
        let choice = |(text, scope): (&'static str, Scope)| {
            Choice::new(text, move |explorer| {
                explorer.start_check(Options { scope, ..Options::default() });
                Ok(())
            })
        };
        // Faults and changes enumerate the whole space, so they are offered only after a full check
        // has succeeded.
        let is_checked = self.analyses.insight.report.is_some();
        let can_work = |(_, scope): &(_, Scope)| match *scope {
            Scope::Everything | Scope::ReachableFrom(_) => true,
            Scope::Faults(_) => is_checked,
            Scope::Change(kind) => {
                is_checked
                    && self.system().require_changeable().is_ok()
                    && self.system().changeable_links(kind).next().is_some()
            }
        };
        scopes.into_iter().filter(can_work).map(choice).collect()
    }

    fn offer_smaller_checks(&mut self, limit: &Error) {
        let menu = Popup::menu("Too large to check", self.smaller_checks());
        let menu = menu.saying(Line::styled(limit.headline(), theme::BAD));
        self.show(menu.saying(self.advice_on_size()));
    }

    /// Says how to make the instance smaller from within the explorer.
    pub(super) fn advice_on_size(&self) -> String {
        let settable = self.document.scenario.settable();
        let example = if settable.iter().any(|(name, _)| name == "n") { "n=4" } else { "ring(4)" };
        format!("For a smaller network, press {} and type, say, {example}.", key(Command::Prompt))
    }

    /// Shows an error that a check met, and offers to open the configuration in which it arose.
    fn offer_witness_of(&mut self, error: Error) -> Result<()> {
        let Some((scenario, history)) = self.present_scenario()?.for_error(&error) else {
            return Err(error);
        };
        let open = Choice::new("open that configuration", move |explorer| {
            let insight = explorer.analyses.insight.shared();
            let next = explorer.open_successor(Kind::Witness, scenario, history);
            next.analyses.insight = insight;
            next.point_at_fault();
            Ok(())
        });
        let menu = Popup::list("The algorithm fails in some configuration", vec![open], 0);
        self.show(error_lines(&error).into_iter().fold(menu, Popup::saying));
        Ok(())
    }

    /// Returns the error that keeps this configuration, or the move at the cursor, from being evaluated.
    pub fn fault(&self) -> Option<&Error> {
        let in_move = self.analyses.facts.alternatives.as_ref().and_then(|it| it.1.as_ref().err());
        self.state().fault().or(in_move)
    }

    pub(super) fn fault_sentence(&self) -> Option<String> {
        let fault = self.fault()?;
        let place =
            fault.marked_text().map(|text| format!(", in `{}`", shorten(&one_line(text), 40)));
        Some(format!(
            "{}{}. {} explains.",
            fault.headline(),
            place.unwrap_or_default(),
            key(Command::Inspect)
        ))
    }

    /// Puts the cursor on the first node whose guard or move fails, and says why it fails. Returns
    /// false if nothing fails here.
    pub(super) fn point_at_fault(&mut self) -> bool {
        let state = self.state();
        let fails = |&node: &Node| Alternative::all(state, node).is_err();
        let node = match state.fault() {
            Some(fault) => fault.site().and_then(|site| site.node).map(Node::new),
            None => state.enabled_in_order().into_iter().find(fails),
        };
        self.selection.cursor = node.unwrap_or(self.selection.cursor);
        self.refresh();
        self.fault_sentence().map(|sentence| self.refuse(sentence)).is_some()
    }

    pub(super) fn open_witness(&mut self, witness: &Witness) -> Result<()> {
        let (mut scenario, shown) = self.present_scenario()?.for_witness(witness)?;
        // What the checker knows is about the old goal, if the witness has one of its own.
        let has_own_goal = witness.outside_closed_subset > 0;
        let insight = (!has_own_goal).then(|| self.analyses.insight.shared());
        scenario.daemon = self.document.scenario.daemon;
        let next = self.open_successor(Kind::Witness, scenario, shown.whole_history()?);
        next.analyses.insight = insight.unwrap_or_default();
        if has_own_goal {
            next.document.source.forget_files();
        }
        next.find_loop_at_end();
        let how = match witness.steps.is_empty() && witness.prelude.is_none() {
            true => String::new(),
            false => format!(" {} steps through it;", key(Command::Forward)),
        };
        let how = match witness.is_of_strategy {
            true => format!(" {} plays its strategy;", key(Command::Hostile)),
            false => how,
        };
        let back = key(Command::Previous);
        next.say(format!("Witness: {}.{how} {back} goes back.", witness.caption));
        Ok(())
    }
}
