//! What a survey has found, whether in one run or in shards, and what follows from it.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::graphs::Graphs;
use super::{Entry, Outcome, Survey, Tally};
use crate::check::{Answer, Bound, Finding, Options, Query, check};
use crate::error::{Error, Result};
use crate::export::{Exhibit, Link};
use crate::model::System;
use crate::network::Network;
use crate::progress::Progress;
use crate::scenario::{Scenario, Template};
use crate::sort;

/// Everything that the survey was asked. Fields are named by their paths.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Setting {
    pub title: String,
    /// The text of the scenario, without a topology.
    pub scenario: String,
    pub daemon: String,
    pub graphs: String,
    pub all_ports: bool,
    pub reduces: bool,
    pub closed: bool,
    pub fields: Vec<String>,
    pub named: Vec<String>,
    pub required: Vec<String>,
    pub bounds: Vec<String>,
}

impl Setting {
    pub fn new(survey: &Survey, graphs: &Graphs, required: &[Query], system: &System) -> Self {
        let Survey { template, variety, reduces, options, bounds, .. } = *survey;
        let all_ports = variety.all_ports;
        let weights = variety
            .weights
            .as_ref()
            .map(|it| format!(", weights {}..{}", it.start(), it.end()))
            .unwrap_or_default();
        let paths =
            |queries: &[Query]| queries.iter().map(|query| query.path().to_owned()).collect();
        let remarks = [
            (template.is_transformed, ", transformed"),
            (all_ports, ", every order of ports"),
            (variety.is_directed && matches!(graphs, Graphs::Listed(_)), ", directed"),
            (true, &weights),
            (options.closed, ", to the closed subset"),
        ];
        let remarks: String =
            remarks.into_iter().filter_map(|(applies, words)| applies.then_some(words)).collect();
        Self {
            title: format!(
                "{}: {}, {} daemon{remarks}",
                template.name,
                graphs.words(),
                template.daemon
            ),
            scenario: template.text.clone(),
            daemon: template.daemon.to_string(),
            graphs: graphs.fingerprint(),
            all_ports,
            reduces,
            closed: options.closed,
            fields: paths(&options.wanted(system).collect::<Vec<_>>()),
            named: paths(&options.named),
            required: paths(required),
            bounds: bounds.iter().map(|bound| bound.text.clone()).collect(),
        }
    }

    pub fn queries(&self) -> impl Iterator<Item = Query> {
        Query::all().filter(|query| self.fields.iter().any(|path| path == query.path()))
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Results {
    pub setting: Setting,
    pub sizes: Vec<Tally>,
}

/// The smallest network on which a verdict or a bound fails.
pub struct Counterexample<'a> {
    /// A verdict's label, or a bound's text.
    pub label: &'a str,
    /// The name of its witness file.
    name: String,
    /// The query whose witness shows the failure.
    pub query: Query,
    pub entry: &'a Entry,
    /// Whether it was required, or is a bound.
    is_claimed: bool,
}

impl Results {
    /// Returns the entry of the smallest size at which `name` has this outcome.
    pub fn first(&self, name: &str, outcome: Outcome) -> Option<&Entry> {
        self.sizes
            .iter()
            .filter_map(|size| size.entries.get(name))
            .find(|entry| entry.outcome == outcome)
    }

    /// Lists the failures of required verdicts and bounds first, and then sorts by the size of the
    /// network.
    pub fn counterexamples(&self) -> Result<Vec<Counterexample<'_>>> {
        let mut all = Vec::new();
        for (number, text) in (1..).zip(&self.setting.bounds) {
            let name = if self.setting.bounds.len() > 1 {
                format!("bound-{number}")
            } else {
                "bound".to_owned()
            };
            let query = Bound::parse(text)?.figure;
            let broken = self.first(text, Outcome::Fails);
            all.extend(broken.map(|entry| Counterexample {
                label: text,
                name,
                query,
                entry,
                is_claimed: true,
            }));
        }
        for query in self.setting.queries() {
            let label = query.label();
            let name = query.path().replace('.', "_");
            let is_claimed = self.setting.required.iter().any(|path| path == query.path());
            let failed = self.first(query.path(), Outcome::Fails);
            all.extend(failed.map(|entry| Counterexample {
                label,
                name,
                query,
                entry,
                is_claimed,
            }));
        }
        // A potential that fails says nothing against the algorithm.
        sort::by_key(&mut all, |it| {
            (!it.is_claimed, it.name == "potential_decreases", it.entry.network.rank())
        });
        Ok(all)
    }

    /// Returns the smallest counterexamples and the finite maxima, each with a name for its file.
    pub fn witnessed(&self) -> Result<Vec<(String, Query, &Entry)>> {
        let failures = self.counterexamples()?.into_iter();
        let mut all: Vec<_> = failures.map(|it| (it.name, it.query, it.entry)).collect();
        for size in &self.sizes {
            let named = |(query, entry): (Query, _)| {
                (format!("n{}-{}", size.nodes, query.path()), query, entry)
            };
            all.extend(size.maxima().map(named));
        }
        Ok(all)
    }
}

/// Checks a network of a survey again, this time for a witness.
#[derive(Clone)]
pub struct Revisit {
    setting: Arc<Setting>,
    /// The limits of the check.
    like: Options,
    /// The scenario that was surveyed, if it is open. A witness then belongs to that scenario's
    /// files. Otherwise its scenario comes from the text in `setting`.
    open: Option<Scenario>,
}

impl Revisit {
    pub fn new(setting: &Setting, like: &Options, open: Option<Scenario>) -> Self {
        Self { setting: setting.clone().into(), like: like.clone(), open }
    }

    fn scenario_on(&self, network: &Network) -> Result<Scenario> {
        match self.open.as_ref().and_then(|open| open.as_surveyed_on(network).ok()) {
            Some(scenario) => Ok(scenario),
            None => Template::from_text("the survey", &self.setting.scenario)?.scenario_on(network),
        }
    }

    pub(super) fn link(&self, entry: &Entry, query: Query) -> Link {
        let target = format!("the witness for {}, on the network {}", query.label(), entry.network);
        let revisit = self.clone();
        let entry = entry.clone();
        Link::new(target, move |progress| {
            let (scenario, finding) = revisit.finding(&entry, query, progress)?;
            let missing = || Error::new(format!("there is no witness: {}", finding.words));
            Exhibit::of_witness(&scenario, finding.witness.as_ref().ok_or_else(missing)?)
        })
    }

    pub fn finding(
        &self,
        entry: &Entry,
        query: Query,
        progress: &Progress,
    ) -> Result<(Scenario, Finding)> {
        let scenario = self.scenario_on(&entry.network.network()?)?;
        let queries = vec![query];
        let named = vec![query];
        let closed = self.setting.closed;
        let options = Options {
            queries,
            named,
            closed,
            witnesses: true,
            explains: true,
            ..self.like.clone()
        };
        let mut report = check(&scenario.system, scenario.daemon, &options, progress)?;
        let missing = || Error::new(format!("this scenario has no `{}`", query.path()));
        let finding = report.findings.pop().ok_or_else(missing)?;
        let agrees = match (&finding.answer, entry.outcome) {
            (&Answer::Verdict(holds), outcome) => holds == (outcome == Outcome::Holds),
            (&Answer::Length(length), Outcome::Finite(found)) => length == Some(found),
            _ => true,
        };
        if !agrees {
            let path = query.path();
            let what = format!("a second check of `{path}` contradicts the survey");
            return Err(Error::bug(what)
                .note(format!("on the network {}", entry.network))
                .note("if you merged shards, this also happens when one of them was edited"));
        }
        Ok((scenario, finding))
    }
}
