//! What the networks of one size have shown so far. Merging tallies gives the same result in any
//! order.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use num_bigint::BigUint;
use serde::{Deserialize, Serialize};

use super::numbered::Numbered;
use super::variety::{Variety, port_orders};
use crate::check::{Answer, Bound, Compared, Fit, Options, Query, Report};
use crate::error::{Error, Result};
use crate::model::System;
use crate::network::Canonical;

/// The result of a verdict, a figure or a bound on one network. The result for many networks is the
/// greatest of their outcomes, in the order of this list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Outcome {
    Holds,
    Tight,
    Finite(u32),
    /// A holding time that is infinite, which is the best case.
    HoldsForEver,
    /// A holding time. The shortest is the worst.
    Holding(Reverse<Real>),
    /// The highest value of an expectation.
    Expected(Real),
    Inapplicable,
    Unavailable,
    Fails,
    Infinite,
}

impl Outcome {
    /// Returns the value of a figure that is finite.
    pub fn number(self) -> Option<f64> {
        match self {
            Self::Finite(length) => Some(length.into()),
            Self::Holding(Reverse(value)) | Self::Expected(value) => Some(value.into()),
            Self::Holds
            | Self::Tight
            | Self::HoldsForEver
            | Self::Inapplicable
            | Self::Unavailable
            | Self::Fails
            | Self::Infinite => None,
        }
    }

    pub(super) fn of(answer: &Answer) -> Self {
        match answer {
            Answer::Verdict(true) => Self::Holds,
            Answer::Verdict(false) => Self::Fails,
            &Answer::Length(Some(length)) => Self::Finite(length),
            Answer::Expected(Some(found)) => Self::Expected(found.max.into()),
            Answer::Length(None) | Answer::Expected(None) => Self::Infinite,
            Answer::Holding(time) if time.min.is_infinite() => Self::HoldsForEver,
            Answer::Holding(time) => Self::Holding(Reverse(time.min.into())),
            Answer::Inapplicable => Self::Inapplicable,
            Answer::Count(_) | Answer::Curve(_) | Answer::Unavailable => Self::Unavailable,
        }
    }
}

/// A number that is not negative. It is kept as its bits, which have the order of the numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(from = "f64", into = "f64")]
pub struct Real(u64);

impl From<f64> for Real {
    fn from(value: f64) -> Self {
        Self(value.abs().to_bits())
    }
}

impl From<Real> for f64 {
    fn from(value: Real) -> Self {
        Self::from_bits(value.0)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    pub outcome: Outcome,
    /// The smallest network that has this outcome.
    pub network: Numbered,
    /// For a bound, the values of its two sides on that network. For an unavailable answer, the
    /// reason.
    pub words: String,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tally {
    pub nodes: usize,
    /// The numbered networks that the tally covers.
    pub networks: BigUint,
    /// The same count, where each order of the ports makes another network.
    pub with_ports: BigUint,
    /// The networks that were really checked. Each of the others is equivalent to one of those.
    pub checked: u64,
    /// A hash of the list of networks to check. Shards can be merged only if they split the same
    /// list.
    pub digest: u32,
    /// The key is a field's path, or the text of a bound.
    pub entries: BTreeMap<String, Entry>,
}

impl Tally {
    pub(super) fn empty(classes: &[Canonical], variety: &Variety) -> Self {
        let networks = |class: &Canonical| variety.weightings(class) * class.numberings();
        let with_ports =
            |class: &Canonical| port_orders(class).product::<BigUint>() * networks(class);
        Self {
            nodes: classes[0].graph.len(),
            networks: classes.iter().map(networks).sum(),
            with_ports: classes.iter().map(with_ports).sum(),
            checked: 0,
            digest: 0,
            entries: BTreeMap::new(),
        }
    }

    /// Returns the figures whose worst value is finite, each with its entry.
    pub fn maxima(&self) -> impl Iterator<Item = (Query, &Entry)> {
        let entries = Query::all().filter_map(|it| Some((it, self.entries.get(it.path())?)));
        entries.filter(|(_, entry)| entry.outcome.number().is_some())
    }

    fn enter(&mut self, name: &str, entry: Entry) {
        let beats = |known: &Entry| {
            (entry.outcome, Reverse(entry.network.rank()))
                > (known.outcome, Reverse(known.network.rank()))
        };
        if self.entries.get(name).is_none_or(beats) {
            self.entries.insert(name.to_owned(), entry);
        }
    }

    pub(super) fn absorb(&mut self, other: Self) {
        self.checked += other.checked;
        other.entries.into_iter().for_each(|(name, entry)| self.enter(&name, entry));
    }

    /// Combines this tally with that of another shard of the same survey.
    pub fn merged(mut self, other: Self) -> Self {
        self.absorb(other);
        self
    }

    /// Adds the result of one network. `report` is an error if a limit ended the whole check.
    pub(super) fn note(
        &mut self,
        network: &Numbered,
        system: &System,
        options: &Options,
        bounds: &[Bound],
        report: Result<&Report, &Error>,
    ) -> Result<()> {
        let answer = |query| match report.map(|report| report.get(query)) {
            Ok(Some(finding)) if finding.answer != Answer::Unavailable => Ok(&finding.answer),
            Ok(finding) => Err(finding.map(|it| it.words.clone()).unwrap_or_default()),
            Err(limit) => Err(limit.in_a_line()),
        };
        let entry = |(outcome, words)| Entry { outcome, network: network.clone(), words };
        for query in options.wanted(system) {
            let outcome = answer(query).map(Outcome::of);
            self.enter(
                query.path(),
                entry(
                    outcome
                        .map_or_else(|why| (Outcome::Unavailable, why), |it| (it, String::new())),
                ),
            );
        }
        for bound in bounds {
            let figure = answer(bound.figure);
            let compared =
                figure.iter().find_map(|it| bound.compare(it, system).transpose()).transpose()?;
            let found = match compared {
                Some(Compared { fit: Fit::Slack, words, .. }) => (Outcome::Holds, words),
                Some(Compared { fit: Fit::Tight, words, .. }) => (Outcome::Tight, words),
                Some(Compared { fit: Fit::Broken, words, .. }) => (Outcome::Fails, words),
                None => (Outcome::Unavailable, figure.err().unwrap_or_default()),
            };
            self.enter(&bound.text, entry(found));
        }
        self.checked += 1;
        Ok(())
    }
}
