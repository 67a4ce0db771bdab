//! Combines the answers of several checks into one: a verdict must hold in each, counts are summed,
//! means are weighted by the configurations, the least holding time is a minimum, and other
//! figures are maxima.

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::figures::{curve_words, holding_words, mean_words};
use super::part::Part;
use super::query::{Query, Section};
use super::report::{Answer, Curve, Expectation, Finding, HoldingTime};

#[derive(Default)]
pub struct Combination {
    /// The parts of each check, of which the first counts its configurations.
    checks: Vec<Vec<Part>>,
}

fn find(parts: &[Part], query: Query) -> Option<&Part> {
    parts.iter().find(|part| part.finding.query == query)
}

/// Returns how much an answer weighs against the others. The first of the heaviest speaks for all.
/// An answer that is not known outweighs all that it could overturn.
fn weight(answer: &Answer) -> (u8, f64) {
    match answer {
        Answer::Verdict(true) | Answer::Curve(_) => (0, 0.0),
        Answer::Count(count) => (0, f64::from(*count != BigUint::ZERO)),
        Answer::Length(Some(length)) => (0, f64::from(*length)),
        Answer::Expected(Some(found)) => (0, found.max),
        Answer::Holding(time) => (0, -time.min),
        Answer::Unavailable => (1, 0.0),
        Answer::Verdict(false) | Answer::Length(None) | Answer::Expected(None) => (2, 0.0),
        Answer::Inapplicable => (3, 0.0),
    }
}

/// Returns the answer that holds if there is no check at all.
fn vacuous(query: Query) -> Answer {
    let nothing =
        |mean| Answer::Expected(Some(Expectation { max: 0.0, mean, error: 0.0, max_at: None }));
    match (query.section(), query) {
        (Section::Counts, _) => Answer::Count(BigUint::ZERO),
        (Section::Verdicts, _) => Answer::Verdict(true),
        (Section::Figures, _) if query.has_mean() => nothing(Some(0.0)),
        (Section::Figures, Query::AdversarialSteps) => nothing(None),
        (Section::Figures, Query::HoldingTime) => Answer::Holding(HoldingTime::OF_NOTHING),
        (Section::Figures, Query::Curve) => Answer::Inapplicable,
        (Section::Figures, _) => Answer::Length(Some(0)),
    }
}

impl Combination {
    pub fn add(&mut self, parts: Vec<Part>) {
        self.checks.push(parts);
    }

    /// Puts `parts` in the place of the same queries' parts in one check.
    pub fn replace(&mut self, check: usize, parts: Vec<Part>) {
        self.checks[check].retain(|old| find(&parts, old.finding.query).is_none());
        self.checks[check].extend(parts);
    }

    /// Returns each check whose curve ends before the longest does, with the last step of that.
    pub fn short_curves(&self) -> Vec<(usize, usize)> {
        let last = |parts: &Vec<Part>| match &find(parts, Query::Curve)?.finding.answer {
            Answer::Curve(curve) => Some(curve.min.len() - 1),
            _ => None,
        };
        let Some(lasts) = self.checks.iter().map(last).collect::<Option<Vec<_>>>() else {
            return Vec::new();
        };
        let longest = lasts.iter().copied().max().unwrap_or(0);
        (0..lasts.len())
            .filter(|&check| lasts[check] < longest)
            .map(|check| (check, longest))
            .collect()
    }

    /// Returns each check's share of all configurations.
    fn shares(&self) -> Vec<f64> {
        let count = |parts: &Vec<Part>| match &parts[0].finding.answer {
            Answer::Count(count) => count.to_f64().unwrap_or(0.0),
            _ => 0.0,
        };
        let all: f64 = self.checks.iter().map(count).sum();
        self.checks.iter().map(|parts| count(parts) / all).collect()
    }

    pub fn part(&self, query: Query) -> Part {
        let parts: Vec<&Part> = self.checks.iter().filter_map(|parts| find(parts, query)).collect();
        let is_heavier = |a: &Part, b: &Part| weight(&a.finding.answer) > weight(&b.finding.answer);
        let Some(heaviest) =
            parts.iter().copied().reduce(|best, it| if is_heavier(it, best) { it } else { best })
        else {
            return Part::bare(Finding::plain(query, vacuous(query), "there is no change to try"));
        };
        let mut part = heaviest.clone();
        // If closure fails after one change, another may still have the loop that is asked for.
        part.divergence =
            part.divergence.or_else(|| parts.iter().find_map(|it| it.divergence.clone()));
        part.closed_subset = None;
        let answers = || parts.iter().map(|it| &it.finding.answer).zip(self.shares());
        let Finding { answer, words, after, .. } = &mut part.finding;
        match answer {
            Answer::Count(sum) => {
                *sum = answers()
                    .filter_map(
                        |(it, _)| if let Answer::Count(count) = it { Some(count) } else { None },
                    )
                    .sum();
            }
            Answer::Expected(Some(all)) => {
                let each = || {
                    answers().filter_map(|(it, share)| {
                        if let Answer::Expected(Some(own)) = it { Some((own, share)) } else { None }
                    })
                };
                all.mean = each().map(|(own, share)| Some(own.mean? * share)).sum();
                all.error = each().map(|(own, _)| own.error).fold(0.0, f64::max);
                if let Some(mean) = all.mean {
                    all.error += (parts.len() + 2) as f64 * f64::EPSILON;
                    *words = mean_words(mean);
                }
            }
            Answer::Holding(all) => {
                for (own, _) in answers() {
                    let Answer::Holding(own) = own else { continue };
                    (all.max, all.error) = (all.max.max(own.max), all.error.max(own.error));
                }
                *words = holding_words(all);
            }
            Answer::Curve(all) => {
                *all = Curve { mean: vec![0.0; all.mean.len()], min: all.min.clone() };
                for (own, share) in answers() {
                    let Answer::Curve(own) = own else { continue };
                    all.mean = all
                        .mean
                        .iter()
                        .zip(&own.mean)
                        .map(|(sum, it)| (sum + share * it).min(1.0))
                        .collect();
                    all.min =
                        all.min.iter().zip(&own.min).map(|(least, it)| least.min(*it)).collect();
                }
                *words = curve_words(all);
            }
            Answer::Verdict(false)
            | Answer::Length(None)
            | Answer::Expected(None)
            | Answer::Inapplicable
            | Answer::Unavailable => {
                after.iter().for_each(|it| *words = format!("after `{}`, {words}", it.change));
            }
            Answer::Verdict(true) | Answer::Length(Some(_)) => {}
        }
        part
    }
}
