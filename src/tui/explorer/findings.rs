//! Lists the checker's findings under its conclusion, and explains the row under the cursor.

use std::sync::Arc;

use num_bigint::BigUint;
use ratatui::text::{Line, Span};

use super::{Choice, Explorer, Popup};
use crate::check::{
    Answer, Finding, Options, Query, Report, Row, Scope, Verdict, conclusion, folded, question,
};
use crate::error::Stop;
use crate::network::ChangeKind;
use crate::text::{capitalized, grouped_digits, printable};
use crate::tui::keys::{Command, key};
use crate::tui::theme;

/// A report, and how it is listed.
#[derive(Clone)]
pub struct Listing {
    pub report: Arc<Report>,
    pub options: Options,
    /// False if the check is still running, or was cancelled.
    pub is_complete: bool,
    /// Whether the rows that another row implies are left out.
    pub is_folded: bool,
}

impl Listing {
    pub fn new(report: Arc<Report>, options: Options) -> Self {
        Self { report, options, is_complete: true, is_folded: true }
    }

    /// Returns whether this is a whole check of all configurations, which `c` shows again.
    pub fn is_of_everything(&self) -> bool {
        self.is_complete && self.options.scope == Scope::Everything && !self.options.closed
    }

    pub fn has_verdict(&self) -> bool {
        self.report.findings.iter().any(|finding| finding.query.is_verdict())
    }

    fn rows(&self) -> Vec<Row<'_>> {
        let findings = &self.report.findings;
        let mut rows =
            if self.is_folded { folded(findings) } else { findings.iter().map(Row::of).collect() };
        rows.retain(|row| !matches!(row.finding.answer, Answer::Count(_)));
        rows
    }

    fn title(&self, explorer: &Explorer) -> String {
        let what = match self.options.scope {
            Scope::Everything if explorer.system().restricts_starts() => {
                "The starts and all they reach"
            }
            Scope::Everything => "Every configuration",
            Scope::Faults(_) => "After one fault",
            Scope::Change(ChangeKind::Cut) => "After one cut",
            Scope::Change(ChangeKind::Link) => "After one new link",
            Scope::ReachableFrom(_) => "From this configuration",
        };
        let goal = if self.options.closed { " to the closed subset" } else { "" };
        let extent = if self.is_complete { "" } else { ", so far" };
        format!("{what}{goal}, under the {} daemon{extent}", self.report.daemon)
    }

    /// Returns the counts, without those that are zero.
    fn counts(&self) -> Line<'static> {
        let count = |finding: &Finding| match &finding.answer {
            Answer::Count(count)
                if *count != BigUint::ZERO || finding.query == Query::Legitimate =>
            {
                Some(format!("{} {}", briefly(count), finding.query.label()))
            }
            _ => None,
        };
        let counts: Vec<_> = self.report.findings.iter().filter_map(count).collect();
        Line::styled(counts.join(" · "), theme::MUTED)
    }
}

/// Returns a page with the rows that the running check has settled, once there is a verdict.
pub fn settled_so_far(explorer: &Explorer) -> Option<Popup> {
    let check = explorer.analyses.check.as_ref().filter(|_| explorer.task.is_some())?;
    let listing = Some(check.listing(explorer)).filter(Listing::has_verdict)?;
    let hint = format!("Press {} to stop here and open a witness.", key(Command::Cancel));
    let rows = listing.rows().into_iter().map(|row| row_text(&row));
    let lines = [listing.counts()].into_iter().chain(rows).chain([hint.into()]);
    Some(Popup::page(listing.title(explorer), lines.collect()))
}

impl Explorer {
    /// Puts the cursor on the row of `chosen`, or else on the first verdict that has a witness.
    pub(super) fn list_findings(&mut self, listing: Listing, chosen: Option<Query>) {
        let rows = listing.rows();
        let refutes = |row: &Row| {
            let Finding { query, witness, .. } = row.finding;
            query.is_verdict() && *query != Query::Verdict(Verdict::Silent) && witness.is_some()
        };
        let cursor = rows.iter().position(|row| Some(row.finding.query) == chosen);
        let cursor = cursor.or_else(|| rows.iter().position(refutes)).unwrap_or(0);
        let mut choices: Vec<_> = rows.iter().map(|row| self.row_choice(&listing, row)).collect();
        let unfolded = Listing { is_folded: false, ..listing.clone() };
        if rows.len() < unfolded.rows().len() {
            let unfold = Choice::new("show the rows that these imply", move |explorer| {
                explorer.list_findings(unfolded, None);
                Ok(())
            });
            choices.push(unfold.on("a"));
        }
        let mut sentences = conclusion(&listing.report, self.system(), &listing.options);
        if let Some(size) = &listing.report.closed_subset {
            sentences
                .push("A subset of the legitimate set is closed: press [C] to check that.".into());
            let options = Options { closed: true, ..listing.options.clone() };
            let text = format!(
                "check again, with only the closed subset of {} as legitimate",
                briefly(size)
            );
            let again = move |explorer: &mut Self| {
                explorer.start_check(options);
                Ok(())
            };
            choices.push(Choice::new(text, again).on("C"));
        }
        if listing.is_complete && listing.report.get(Query::ExpectedRounds).is_none() {
            let options = Options { queries: Query::all().collect(), ..listing.options.clone() };
            choices.push(Choice::new(
                "check again, with expected moves and rounds",
                move |explorer| {
                    explorer.start_check(options);
                    Ok(())
                },
            ));
        }
        choices.extend(self.smaller_checks());
        let conclusion = Line::styled(printable(&sentences.join(" ")).into_owned(), theme::STRONG);
        let list = Popup::list(listing.title(self), choices, cursor);
        let unused = self
            .analyses
            .insight
            .unused
            .iter()
            .map(|it| Line::styled(printable(it).into_owned(), theme::BAD));
        let lines = [conclusion].into_iter().chain(unused).chain([listing.counts()]);
        self.show(lines.fold(list, Popup::saying));
    }

    /// Returns the choice for a row. It opens the witness, or lifts the budget that ran out.
    fn row_choice(&self, listing: &Listing, row: &Row) -> Choice {
        let Finding { query, stop, .. } = *row.finding;
        let enter = key(Command::Accept);
        let text = row_text(row);
        let (choice, advice) = match (row.finding.witness.clone(), stop) {
            (Some(witness), _) => {
                let remembers = listing.is_of_everything();
                let open = move |explorer: &mut Self| {
                    let report = explorer.analyses.insight.report.as_mut().filter(|_| remembers);
                    report.into_iter().for_each(|(_, chosen)| *chosen = Some(query));
                    explorer.open_witness(&witness)
                };
                (Choice::new(text, open), format!("Press {enter} to step through it."))
            }
            (None, Some(Stop::QuestionBudget | Stop::WitnessBudget)) => {
                let mut options = Options { names_witnesses: true, ..listing.options.clone() };
                options.named.push(query);
                let again = move |explorer: &mut Self| {
                    explorer.start_check(options);
                    Ok(())
                };
                (Choice::new(text, again), format!("Press {enter} to wait for it."))
            }
            (None, Some(Stop::Memory | Stop::Transitions | Stop::Size)) => {
                (Choice::inert(text), self.advice_on_size())
            }
            (None, _) => (Choice::inert(text), String::new()),
        };
        let answer = match row.finding.answer {
            Answer::Unavailable => "Unknown".to_owned(),
            ref answer => capitalized(&answer.to_string()),
        };
        choice.explained(format!("{} {answer}: {}. {advice}", question(query), reason(row.finding)))
    }
}

/// Returns a finding's words, without the remedies that name flags of the shell.
fn reason(finding: &Finding) -> String {
    printable(finding.limit.as_ref().unwrap_or(&finding.words)).into_owned()
}

fn row_text(Row { label, finding }: &Row) -> Line<'static> {
    let style = match finding.answer {
        Answer::Verdict(true) => theme::GOOD.bold(),
        Answer::Verdict(false) => theme::BAD.bold(),
        _ => theme::STRONG,
    };
    let witness = if finding.witness.is_some() { "has a witness" } else { "" };
    Line::from(vec![
        format!("{label:32}").into(),
        Span::styled(format!("{:>8}  ", finding.answer), style),
        Span::styled(witness, theme::MUTED),
    ])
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
