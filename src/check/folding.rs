//! Shortens the table of a report, by leaving out the rows that another row implies.

use super::query::{Query, Verdict};
use super::report::{Answer, Finding};
use crate::schedule::Fairness;

/// A finding that is shown, with a label that covers the findings folded into it.
pub struct Row<'a> {
    pub label: String,
    pub finding: &'a Finding,
}

impl<'a> Row<'a> {
    pub fn of(finding: &'a Finding) -> Self {
        Self { label: finding.query.label().to_owned(), finding }
    }
}

/// Returns the family of a verdict that comes in levels of fairness, and its level.
fn level(query: Query) -> Option<(&'static str, Fairness)> {
    match query {
        Query::Verdict(Verdict::SelfStabilizing(fairness)) => Some(("self", fairness)),
        Query::Verdict(Verdict::AlmostSure(fairness)) => Some(("almost sure", fairness)),
        Query::Verdict(Verdict::Pseudo(fairness)) => Some(("pseudo", fairness)),
        Query::Verdict(Verdict::Service(fairness)) => Some(("service", fairness)),
        _ => None,
    }
}

/// Returns the label for `shown` if it stands for `other` too. A yes holds for every fairer daemon,
/// and a no for every less fair one. A caveat is never hidden.
fn joint_label(shown: &Finding, other: &Finding) -> Option<String> {
    if shown.answer != other.answer || shown.answer == Answer::Unavailable || other.caveat.is_some()
    {
        return None;
    }
    let label = match (shown.query, other.query) {
        (Query::WorstSteps, Query::WorstMoves) => "worst steps, moves",
        (Query::ExpectedSteps, Query::ExpectedMoves) => "expected steps, moves",
        (Query::Verdict(Verdict::Probabilistic), Query::Verdict(Verdict::Gouda)) => {
            "probabilistic, Gouda"
        }
        _ => {
            let (family, own) = level(shown.query)?;
            let (_, fairness) = level(other.query).filter(|&(other, _)| other == family)?;
            let is_no = shown.answer == Answer::Verdict(false);
            let is_implied = if is_no { fairness < own } else { fairness > own };
            return is_implied.then(|| format!("{family}, even {}", own.words()));
        }
    };
    Some(label.to_owned())
}

/// Returns whether a finding says nothing that the `others` of its report do not say. That holds for
/// `almost_sure` where `self` decides it, and for the holding time where closure holds.
pub fn is_redundant(finding: &Finding, others: &[Finding]) -> bool {
    let other = |verdict| others.iter().find(|it| it.query == Query::Verdict(verdict));
    match finding.query {
        Query::Verdict(Verdict::AlmostSure(fairness)) => other(Verdict::SelfStabilizing(fairness))
            .is_some_and(|sure| {
                sure.answer == finding.answer
                    && (sure.answer == Answer::Verdict(true) || sure.words == finding.words)
            }),
        Query::HoldingTime => {
            other(Verdict::Closure).is_some()
                && finding.answer.number().is_some_and(|(least, _)| least.is_infinite())
        }
        _ => false,
    }
}

pub fn folded(findings: &[Finding]) -> Vec<Row<'_>> {
    let kept = || findings.iter().filter(|it| !is_redundant(it, findings));
    let is_shown = |it: &&Finding| kept().all(|other| joint_label(other, it).is_none());
    let row = |finding| {
        let joint = kept().find_map(|other| joint_label(finding, other));
        joint.map_or_else(|| Row::of(finding), |label| Row { label, finding })
    };
    kept().filter(is_shown).map(row).collect()
}
