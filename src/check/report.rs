//! What a check is asked, and what it answers.

use std::time::Duration;

use num_bigint::BigUint;

use super::limits::Limits;
use super::query::{Query, Verdict};
use super::witness::Witness;
use crate::error::Error;
use crate::model::{Configuration, System};
use crate::schedule::{Daemon, Fairness};
use crate::text::{grouped, grouped_digits};

/// The configurations that a check is about.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Scope {
    #[default]
    Everything,
    /// What is reachable from within this many nodes' states of a legitimate one.
    Faults(usize),
    ReachableFrom(Configuration),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    /// Enumerates configurations.
    Explicit,
    /// Works on sets of them, as binary decision diagrams.
    Symbolic,
}

impl Engine {
    pub fn name(self) -> &'static str {
        match self {
            Self::Explicit => "explicit",
            Self::Symbolic => "symbolic",
        }
    }
}

/// Whether the explicit engine takes its fast paths. Tests compare them with the plain ones.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum FastPaths {
    #[default]
    All,
    /// No tables, and the transformer's toss is kept in the configurations.
    None,
    /// As `All` is where tables would be large.
    #[cfg(test)]
    Compiled,
}

#[derive(Clone, Debug)]
pub struct Options {
    pub queries: Vec<Query>,
    /// Those that are not given up for being slow.
    pub named: Vec<Query>,
    pub witnesses: bool,
    /// Whether those are not given up for being slow either.
    pub names_witnesses: bool,
    /// Whether the words of a finding matter. If not, no loop is sought for their sake.
    pub explains: bool,
    /// Takes as legitimate the largest subset of `legitimate` that no step leaves.
    pub closed: bool,
    pub scope: Scope,
    /// The K of the K-bounded daemon; without it, that verdict is left out.
    pub bound: Option<u8>,
    /// The last step of the convergence curve.
    pub horizon: Option<usize>,
    pub limits: Limits,
    pub timeout: Option<Duration>,
    /// Without one, each query gets the engine that suits it.
    pub engine: Option<Engine>,
    pub paths: FastPaths,
}

impl Default for Options {
    /// The whole report on every configuration.
    fn default() -> Self {
        let (named, closed, scope, bound, horizon, limits, timeout, engine, paths) =
            Default::default();
        Self {
            queries: Query::all().collect(),
            named,
            witnesses: true,
            names_witnesses: false,
            explains: true,
            closed,
            scope,
            bound,
            horizon,
            limits,
            timeout,
            engine,
            paths,
        }
    }
}

impl Options {
    /// In the order of a report. Leaves out the verdicts that lack their bound or their predicate.
    pub fn wanted(&self, system: &System) -> impl Iterator<Item = Query> {
        let is_moot = |query: Query| {
            (query == Query::Verdict(Verdict::Bounded) && self.bound.is_none())
                || query.missing_key(system).is_some()
        };
        Query::all().filter(move |&query| self.queries.contains(&query) && !is_moot(query))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expectation {
    pub max: f64,
    /// Over all configurations; the adversary has none.
    pub mean: Option<f64>,
    /// A bound on the relative error of both.
    pub error: f64,
    /// A configuration that reaches the maximum.
    pub max_at: Option<Configuration>,
}

/// The chance of having converged. Entry t is for at most t steps.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Curve {
    /// From a uniformly random configuration.
    pub mean: Vec<f64>,
    /// From the configuration that is worst for that t.
    pub min: Vec<f64>,
}

impl Curve {
    /// The least t at which convergence is at least this likely from everywhere.
    pub fn steps_for(&self, chance: f64) -> Option<usize> {
        self.min.iter().position(|&reached| reached >= chance - 1e-12)
    }
}

/// Where a figure is absent, it is infinite.
#[derive(Clone, Debug, PartialEq)]
pub enum Answer {
    Count(BigUint),
    Verdict(bool),
    Length(Option<u32>),
    Expected(Option<Expectation>),
    Curve(Curve),
    /// The question does not arise here.
    Inapplicable,
    /// It would pass a limit.
    Unavailable,
}

impl std::fmt::Display for Answer {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.pad(&match self {
            Self::Count(count) => grouped_digits(count),
            Self::Verdict(holds) => if *holds { "yes" } else { "no" }.to_owned(),
            Self::Length(Some(length)) => grouped((*length).into()),
            Self::Expected(Some(expectation)) => decimal(expectation.max),
            Self::Length(None) | Self::Expected(None) => "∞".to_owned(),
            Self::Inapplicable => "n/a".to_owned(),
            Self::Unavailable => "?".to_owned(),
            Self::Curve(curve) => curve
                .steps_for(0.99)
                .map_or(format!("> {}", curve.min.len() - 1), |t| t.to_string()),
        })
    }
}

/// Six significant digits, which the error bound vouches for, without trailing zeros.
pub fn decimal(value: f64) -> String {
    if value >= 1e10 {
        let text = format!("{value:.5e}");
        let (digits, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        return format!("{}e{exponent}", digits.trim_end_matches('0').trim_end_matches('.'));
    }
    let places = (5 - value.abs().max(0.1).log10().floor() as i32).max(0) as usize;
    let text = format!("{value:.places$}");
    if places == 0 { text } else { text.trim_end_matches('0').trim_end_matches('.').to_owned() }
}

#[derive(Clone, Debug)]
pub struct Finding {
    pub query: Query,
    pub answer: Answer,
    /// The answer in a line of plain words. May hold users' text.
    pub words: String,
    /// The part of `words` that limits what the answer means.
    pub caveat: Option<String>,
    pub witness: Option<Witness>,
    /// The limit that kept a "no" from having its witness.
    pub unshown: Option<String>,
    pub engine: Engine,
}

impl Finding {
    pub(super) fn plain(query: Query, answer: Answer, words: impl Into<String>) -> Self {
        Self {
            query,
            answer,
            words: words.into(),
            caveat: None,
            witness: None,
            unshown: None,
            engine: Engine::Explicit,
        }
    }

    pub(super) fn unavailable(query: Query, limit: &Error) -> Self {
        Self::plain(query, Answer::Unavailable, limit.in_a_line())
    }
}

#[derive(Clone, Debug)]
pub struct Report {
    pub daemon: Daemon,
    /// In the order of `Query`.
    pub findings: Vec<Finding>,
    /// For each fairness under which convergence fails, a loop or a deadlock.
    pub divergences: Vec<(Fairness, Witness)>,
    /// For each fairness whose witness, if it has one, could not be had: the reason.
    pub unshown: Vec<(Fairness, String)>,
    /// If a step leaves the legitimate set: the size of its largest subset that none leaves, unless 0.
    pub closed_subset: Option<BigUint>,
}

impl Report {
    pub(super) fn empty(daemon: Daemon) -> Self {
        let (findings, divergences, unshown, closed_subset) = Default::default();
        Self { daemon, findings, divergences, unshown, closed_subset }
    }

    /// Symbolic if any answer is from diagrams.
    pub fn engine(&self) -> Engine {
        let is_symbolic =
            |it: &Finding| it.engine == Engine::Symbolic && it.answer != Answer::Unavailable;
        if self.findings.iter().any(is_symbolic) { Engine::Symbolic } else { Engine::Explicit }
    }

    pub fn get(&self, query: Query) -> Option<&Finding> {
        self.findings.iter().find(|finding| finding.query == query)
    }
}
