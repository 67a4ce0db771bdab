//! What a survey has found, whether in one run or in shards, and what follows from it.

use std::process::ExitCode;

use serde::{Deserialize, Serialize};

use super::graphs::Graphs;
use super::{json, text};
use crate::check::{Answer, Bound, Finding, Options, Query, check};
use crate::cli::output;
use crate::cli::questions::Asked;
use crate::cli::status::{BAD_INPUT, REQUIREMENT_FAILS};
use crate::cli::witness_files::WitnessFolder;
use crate::cli::work::watched;
use crate::error::{Error, Result};
use crate::model::System;
use crate::scenario::{Scenario, Template};
use crate::sort;
use crate::survey::{Entry, Outcome, Survey, Tally};
use crate::text::counted;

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
    pub fn new(survey: &Survey, graphs: &Graphs, asked: &Asked, system: &System) -> Self {
        let Survey { template, all_ports, reduces, .. } = *survey;
        let paths =
            |queries: &[Query]| queries.iter().map(|query| query.path().to_owned()).collect();
        let remarks = [
            (template.is_transformed, ", transformed"),
            (all_ports, ", every order of ports"),
            (asked.options.closed, ", to the closed subset"),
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
            closed: asked.options.closed,
            fields: paths(&asked.options.wanted(system).collect::<Vec<_>>()),
            named: paths(&asked.options.named),
            required: paths(&asked.required),
            bounds: asked.bounds.iter().map(|bound| bound.text.clone()).collect(),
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
    query: Query,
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

    /// Checks one query again on the entry's network, this time with a witness.
    fn revisit(&self, entry: &Entry, query: Query, like: &Options) -> Result<(Scenario, Finding)> {
        let scenario = Template::from_text("the survey", &self.setting.scenario)?
            .scenario_on(&entry.network.network())?;
        let queries = vec![query];
        let named = vec![query];
        let closed = self.setting.closed;
        let options =
            Options { queries, named, closed, witnesses: true, explains: true, ..like.clone() };
        let mut report =
            watched("", |progress| check(&scenario.system, scenario.daemon, &options, progress))?;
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

    fn write_witnesses(&self, folder: &mut WitnessFolder, like: &Options) -> Result<()> {
        let mut wanted: Vec<_> =
            self.counterexamples()?.into_iter().map(|it| (it.name, it.query, it.entry)).collect();
        for size in &self.sizes {
            let maxima = Query::LENGTHS
                .into_iter()
                .filter_map(|query| Some((query, size.entries.get(query.path())?)));
            let finite = maxima.filter(|(_, entry)| matches!(entry.outcome, Outcome::Finite(_)));
            wanted.extend(
                finite.map(|(query, entry)| {
                    (format!("n{}-{}", size.nodes, query.path()), query, entry)
                }),
            );
        }
        for (name, query, entry) in wanted {
            let (scenario, finding) = self.revisit(entry, query, like)?;
            match finding.witness {
                Some(witness) => folder.write(&name, &scenario, &witness)?,
                None => {
                    output::remark(&format!("There is no witness for {name}: {}.", finding.words))
                }
            }
        }
        Ok(())
    }

    /// Prints the line that sums up the size at `place`.
    pub fn print_size(&self, place: usize) -> Result<()> {
        output::lines(text::size_done(self, place))
    }

    /// Prints the sizes that were finished when the survey was stopped. A shard prints nothing,
    /// because an incomplete shard must not pass for a whole one.
    pub fn print_part(&self, is_json: bool, is_shard: bool) {
        // Whatever stopped the survey is the error to report.
        let _ = match is_json {
            _ if is_shard || self.sizes.is_empty() => Ok(()),
            true => output::json(&json::survey(self, false)),
            false => text::conclusion(self).and_then(output::lines),
        };
    }

    /// Prints the results after the lines of `print_size`, writes the witnesses, and returns the
    /// exit status. `like` has the limits for finding the witnesses.
    pub fn conclude(
        &self,
        is_json: bool,
        mut folder: Option<WitnessFolder>,
        like: &Options,
    ) -> Result<ExitCode> {
        if is_json {
            output::json(&json::survey(self, true))?;
        } else {
            output::lines(text::conclusion(self)?)?;
            if let Some(first) = self.counterexamples()?.first() {
                let (scenario, finding) = self.revisit(first.entry, first.query, like)?;
                output::lines(text::counterexample(first, &scenario, &finding, folder.is_none()))?;
            }
        }
        if let Some(folder) = &mut folder {
            self.write_witnesses(folder, like)?;
            output::lines(folder.lines().into_iter().filter(|_| !is_json))?;
            folder.warn_of_stale();
        }
        Ok(self.exit_status())
    }

    fn exit_status(&self) -> ExitCode {
        let Setting { named, required, bounds, .. } = &self.setting;
        let mut status = 0;
        let place = |entry: &Entry| {
            format!("{}, {}", counted(entry.network.len() as u64, "node"), entry.network)
        };
        for name in self.setting.fields.iter().filter(|it| named.contains(it)).chain(bounds) {
            let is_claimed = required.contains(name) || bounds.contains(name);
            let failure = [Outcome::Fails, Outcome::Inapplicable]
                .into_iter()
                .find_map(|it| self.first(name, it));
            if let Some(entry) = failure.filter(|_| is_claimed) {
                output::remark(&format!("required {name} fails on {}", place(entry)));
                status = status.max(REQUIREMENT_FAILS);
            } else if let Some(entry) =
                self.first(name, Outcome::Unavailable).filter(|_| !bounds.contains(name))
            {
                output::report(
                    &Error::new(format!("{name} is unavailable on {}", place(entry)))
                        .note(&entry.words),
                );
                status = BAD_INPUT;
            } else if self.first(name, Outcome::Unavailable).is_some() {
                status = BAD_INPUT;
            }
        }
        ExitCode::from(status)
    }
}
