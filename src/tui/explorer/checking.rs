//! Running the checker, listing its verdicts, and opening their witnesses.

use std::sync::Arc;

use num_bigint::BigUint;
use ratatui::text::{Line, Span};

use super::{Choice, Explorer, Kind, Popup};
use crate::check::{Answer, Finding, Options, Report, Scope, Witness, check};
use crate::error::{Error, Result};
use crate::text::{grouped_digits, printable};
use crate::tui::keys::{Command, key};
use crate::tui::task::Work;
use crate::tui::theme;

/// The column where a finding's explanation starts, after its label, its answer and the mark of a
/// witness.
const EXPLANATION_COLUMN: usize = 21 + 8 + 3;

/// Which configurations a check covers, and which of them count as legitimate.
#[derive(Clone, PartialEq)]
struct Subject {
    scope: Scope,
    /// Whether only the largest closed subset of the legitimate configurations counts as
    /// legitimate.
    closed: bool,
}

impl Subject {
    const WHOLE: Self = Self { scope: Scope::Everything, closed: false };
}

impl Explorer {
    pub(super) fn check(&mut self) {
        match self.insight.report.clone() {
            Some((report, row)) => self.list_findings(&report, &Subject::WHOLE, row),
            None => self.start_check(Subject::WHOLE),
        }
    }

    fn start_check(&mut self, subject: Subject) {
        let system = self.system().clone();
        let daemon = self.scenario.daemon;
        let Subject { scope, closed } = subject.clone();
        let options = Options { scope, closed, ..Options::default() };
        let work = move |progress: &_| Ok(check(&system, daemon, &options, progress).map(Arc::new));
        self.start_task(Work::Checking, work, move |explorer, report| {
            match report {
                Ok(report) => {
                    if subject == Subject::WHOLE {
                        explorer.insight.note_report(&report, explorer.history.system());
                    }
                    explorer.list_findings(&report, &subject, 0);
                }
                Err(error) if error.is_limit() => explorer.offer_smaller_checks(&error),
                Err(error) => return Err(error),
            }
            Ok(())
        });
    }

    fn smaller_checks(&self) -> Vec<Choice> {
        let here = Scope::ReachableFrom(self.state().configuration().to_vec());
        let scopes = [
            ("check what this configuration can reach", here),
            ("check what follows one fault", Scope::Faults(1)),
        ];
        let choice = |(text, scope): (&'static str, Scope)| {
            Choice::new(text, move |explorer| {
                explorer.start_check(Subject { scope, closed: false });
                Ok(())
            })
        };
        // Checking faults enumerates the whole space, so it is offered only after a full check has
        // succeeded.
        let can_work =
            |(_, scope): &(_, Scope)| self.insight.report.is_some() || *scope != Scope::Faults(1);
        scopes.into_iter().filter(can_work).map(choice).collect()
    }

    fn offer_smaller_checks(&mut self, limit: &Error) {
        let menu = Popup::menu("Too large to check", self.smaller_checks());
        let menu = menu.saying(Line::styled(limit.headline(), theme::BAD));
        self.popup = Some(
            menu.saying("`stabex check` can raise the limits, and `stabex campaign` samples runs."),
        );
    }

    fn list_findings(&mut self, report: &Arc<Report>, subject: &Subject, row: usize) {
        let is_count = |finding: &&Finding| matches!(finding.answer, Answer::Count(_));
        let count = |finding: &Finding| {
            let Answer::Count(count) = &finding.answer else { return None };
            Some(format!("{} {}", briefly(count), finding.query.label()))
        };
        let counts: Vec<_> = report.findings.iter().filter_map(count).collect();
        let findings = report.findings.iter().filter(|finding| !is_count(finding));
        let remembers = *subject == Subject::WHOLE;
        let mut rows: Vec<_> = findings
            .enumerate()
            .map(|(row, finding)| choice(finding, remembers.then_some(row)))
            .collect();
        if let Some(size) = &report.closed_subset {
            let closed = Subject { closed: true, ..subject.clone() };
            let text = format!(
                "check again, with only the closed subset of {} as legitimate",
                briefly(size)
            );
            let again = move |explorer: &mut Self| {
                explorer.start_check(closed);
                Ok(())
            };
            rows.push(Choice::new(text, again).on("C"));
        }
        rows.extend(self.smaller_checks());
        let what = match subject.scope {
            Scope::Everything if self.system().restricts_starts() => {
                "The starts and all they reach"
            }
            Scope::Everything => "Every configuration",
            Scope::Faults(_) => "After one fault",
            Scope::ReachableFrom(_) => "From this configuration",
        };
        let goal = if subject.closed { " to the closed subset" } else { "" };
        let list =
            Popup::list(format!("{what}{goal}, under the {} daemon", report.daemon), rows, row);
        let has_witness = report.findings.iter().any(|finding| finding.witness.is_some());
        let hint = has_witness
            .then(|| Line::styled("Enter opens the witness of a row marked ↵.", theme::MUTED));
        let offer = report.closed_subset.as_ref().map(|_| {
            Line::from(
                "The legitimate set is not closed, but a subset is. C checks convergence to it.",
            )
        });
        self.popup = Some(
            hint.into_iter().chain(offer).fold(list.saying(counts.join(" · ")), Popup::saying),
        );
    }

    fn open_witness(&mut self, witness: &Witness) -> Result<()> {
        let scenario = self.scenario.clone();
        let insight = self.insight.shared();
        let next = self.open_successor(Kind::Witness, scenario, witness.history()?);
        next.insight = insight;
        // Visit the end once so that the loop is detected. Its bracket then stays on the screen.
        next.seek(next.history.end());
        next.refresh();
        next.seek(0);
        let how = if witness.steps.is_empty() { "" } else { " → steps through it;" };
        next.say(format!(
            "Witness: {}.{how} {} goes back.",
            witness.caption,
            key(Command::Previous)
        ));
        Ok(())
    }
}

/// Formats a count. From a trillion on, it uses scientific notation, as in `1.46e48`.
fn briefly(count: &BigUint) -> String {
    match count.to_string() {
        digits if digits.len() > 12 => {
            format!("{}.{}e{}", &digits[..1], &digits[1..3], digits.len() - 1)
        }
        _ => grouped_digits(count),
    }
}

/// Returns the list's row for a finding. Choosing it opens the witness, and the list will reopen
/// with its cursor on `row`.
fn choice(finding: &Finding, row: Option<usize>) -> Choice {
    let style = match finding.answer {
        Answer::Verdict(true) => theme::GOOD.bold(),
        Answer::Verdict(false) => theme::BAD.bold(),
        _ => theme::STRONG,
    };
    let text = Line::from(vec![
        format!("{:21}", finding.query.label()).into(),
        Span::styled(format!("{:>8}", finding.answer), style),
        Span::styled(if finding.witness.is_some() { " ↵ " } else { "   " }, theme::KEY),
        printable(&finding.words).into_owned().into(),
    ]);
    let Some(witness) = finding.witness.clone() else {
        return Choice::inert(text).indented(EXPLANATION_COLUMN);
    };
    let open = move |explorer: &mut Explorer| {
        if let (Some((_, last)), Some(row)) = (&mut explorer.insight.report, row) {
            *last = row;
        }
        explorer.open_witness(&witness)
    };
    Choice::new(text, open).indented(EXPLANATION_COLUMN)
}
