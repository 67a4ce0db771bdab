//! The names of a report's witnesses, and of what is missing from it.

use super::query::{Query, Verdict};
use super::report::{Answer, Finding, Report};
use super::witness::Witness;

/// The name of each part that was not computed, with the reason.
pub fn unavailable(report: &Report) -> impl Iterator<Item = (String, &str)> {
    let queries = report.findings.iter().filter(|finding| finding.answer == Answer::Unavailable);
    let queries = queries.map(|finding| (finding.query.path().to_owned(), finding.words.as_str()));
    let divergences = report.unshown.iter();
    let divergences =
        divergences.map(|(fairness, why)| (format!("witnesses.{}", fairness.key()), why.as_str()));
    let others = report.findings.iter().filter(|finding| {
        let is_listed = |level| report.unshown.iter().any(|(fairness, _)| *fairness == level);
        !matches!(finding.query, Query::Verdict(Verdict::SelfStabilizing(level)) if is_listed(level))
    });
    let others = others.filter_map(|finding| {
        Some((format!("other_witnesses.{}", witness_name(finding)), finding.unshown.as_deref()?))
    });
    queries.chain(divergences).chain(others)
}

fn witness_name(finding: &Finding) -> String {
    finding.query.path().replace('.', "_")
}

/// Returns each distinct witness once, under the name of the first finding that has it. The
/// witnesses of divergence come first.
pub fn named_witnesses(report: &Report) -> Vec<(String, &Witness)> {
    let mut all: Vec<_> = report
        .divergences
        .iter()
        .map(|(fairness, witness)| (fairness.key().to_owned(), witness))
        .collect();
    // Scripts count on the names of the other witnesses, so these never take one from them.
    let comes_last = |it: &&Finding| {
        matches!(it.query, Query::Verdict(Verdict::AlmostSure(_) | Verdict::Silent))
    };
    let findings = || report.findings.iter();
    for finding in findings().filter(|it| !comes_last(it)).chain(findings().filter(comes_last)) {
        let is_new = |witness: &&Witness| {
            let repeats = all.iter().any(|(_, known)| {
                (&known.start, &known.steps, known.change())
                    == (&witness.start, &witness.steps, witness.change())
            });
            // A finite figure keeps its own name, so that a script can count on it.
            !repeats
                || matches!(
                    finding.answer,
                    Answer::Length(Some(_))
                        | Answer::Expected(Some(_))
                        | Answer::Holding(_)
                        | Answer::Count(_)
                )
                || matches!(
                    finding.query,
                    Query::Verdict(
                        Verdict::Closure
                            | Verdict::Service(_)
                            | Verdict::Silent
                            | Verdict::Invariant
                    )
                )
        };
        if let Some(witness) = finding.witness.as_ref().filter(is_new) {
            all.push((witness_name(finding), witness));
        }
    }
    all
}
