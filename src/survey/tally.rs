//! What the networks of one size have shown so far. Merging tallies gives the same result in any
//! order.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use num_bigint::BigUint;
use serde::{Deserialize, Serialize};

use super::numbered::Numbered;
use super::variety::{Variety, port_orders};
use crate::check::{Answer, Bound, Fit, Options, Query, Report};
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
    Inapplicable,
    Unavailable,
    Fails,
    Infinite,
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

    /// Returns the figures whose maximum is finite, each with its entry.
    pub fn maxima(&self) -> impl Iterator<Item = (Query, &Entry)> {
        let entries =
            Query::LENGTHS.into_iter().filter_map(|it| Some((it, self.entries.get(it.path())?)));
        entries.filter(|(_, entry)| matches!(entry.outcome, Outcome::Finite(_)))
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
            let outcome = answer(query).map(|answer| match *answer {
                Answer::Verdict(true) => Outcome::Holds,
                Answer::Verdict(false) => Outcome::Fails,
                Answer::Length(length) => length.map_or(Outcome::Infinite, Outcome::Finite),
                Answer::Inapplicable => Outcome::Inapplicable,
                Answer::Count(_) | Answer::Expected(_) | Answer::Curve(_) | Answer::Unavailable => {
                    Outcome::Unavailable
                }
            });
            self.enter(
                query.path(),
                entry(
                    outcome
                        .map_or_else(|why| (Outcome::Unavailable, why), |it| (it, String::new())),
                ),
            );
        }
        for bound in bounds {
            let found = match answer(bound.figure) {
                Ok(value @ &Answer::Length(length)) => {
                    let limit = bound.limit(system)?;
                    let outcome = match bound.fit(length, limit) {
                        Fit::Slack => Outcome::Holds,
                        Fit::Tight => Outcome::Tight,
                        Fit::Broken => Outcome::Fails,
                    };
                    (outcome, format!("{value} against {limit}"))
                }
                other => (Outcome::Unavailable, other.err().unwrap_or_default()),
            };
            self.enter(&bound.text, entry(found));
        }
        self.checked += 1;
        Ok(())
    }
}
