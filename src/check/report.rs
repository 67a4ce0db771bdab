//! What a check is asked, and what it answers.

use std::mem::discriminant;
use std::time::Duration;

use num_bigint::BigUint;

use super::limits::Limits;
use super::query::{Query, Verdict};
use super::tuning::Tuning;
use super::witness::{Defect, Witness};
use crate::error::{Error, Span, Stop};
use crate::model::{Configuration, System, Transition};
use crate::network::ChangeKind;
use crate::schedule::{Daemon, Fairness};
use crate::text::{grouped, grouped_digits};

/// The configurations that a check is about.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Scope {
    #[default]
    Everything,
    /// What is reachable after faults have changed the states of up to this many nodes in a
    /// legitimate configuration.
    Faults(usize),
    ReachableFrom(Configuration),
    /// What is reachable after any one such change in a legitimate configuration.
    Change(ChangeKind),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    /// Enumerates configurations.
    Explicit,
    /// Works on sets of configurations, which it holds as binary decision diagrams.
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
    /// Uses no tables, and keeps the transformer's toss in the configurations.
    None,
    /// Forces compiled successors, which `All` uses only where tables would be large.
    #[cfg(test)]
    Compiled,
}

#[derive(Clone, Debug)]
pub struct Options {
    pub queries: Vec<Query>,
    /// The queries that the user asked for by name. These run without a budget.
    pub named: Vec<Query>,
    /// Whether findings get their witnesses.
    pub witnesses: bool,
    /// Whether witness searches run without a budget.
    pub names_witnesses: bool,
    /// Whether the words of the findings will be read. If not, the checker does not search for a
    /// loop only to report its length.
    pub explains: bool,
    /// Takes as legitimate the largest subset of `legitimate` that no step leaves.
    pub closed: bool,
    pub scope: Scope,
    /// The K of the K-bounded daemon. Without it, the verdict `self.bounded` is left out.
    pub bound: Option<u8>,
    /// The predicate of the verdict `invariant`, which is left out without it.
    pub invariant: Option<Span>,
    /// The last step of the convergence curve.
    pub horizon: Option<usize>,
    pub limits: Limits,
    pub timeout: Option<Duration>,
    /// The engine to use. With `None`, each query gets the engine that suits it.
    pub engine: Option<Engine>,
    pub paths: FastPaths,
    pub tuning: Tuning,
}

impl Default for Options {
    /// Asks for the whole report on every configuration.
    fn default() -> Self {
        Self {
            queries: Query::usual().collect(),
            named: Vec::new(),
            witnesses: true,
            names_witnesses: false,
            explains: true,
            closed: false,
            scope: Scope::Everything,
            bound: None,
            invariant: None,
            horizon: None,
            limits: Limits::DEFAULT,
            timeout: None,
            engine: None,
            paths: FastPaths::All,
            tuning: Tuning::DEFAULT,
        }
    }
}

impl Options {
    /// Asks for the bare answers to these queries, without witnesses.
    pub fn only(queries: &[Query], limits: Limits) -> Self {
        let queries = queries.to_vec();
        Self {
            named: queries.clone(),
            queries,
            witnesses: false,
            explains: false,
            limits,
            ..Self::default()
        }
    }

    /// Returns the queries to answer, in the order of a report. A verdict is left out if its bound
    /// or its predicate was not given.
    pub fn wanted(&self, system: &System) -> impl Iterator<Item = Query> {
        let is_undefined = |query: Query| {
            (query == Query::Verdict(Verdict::Bounded) && self.bound.is_none())
                || (query == Query::Verdict(Verdict::Invariant) && self.invariant.is_none())
                || (query == Query::Changes && !matches!(self.scope, Scope::Change(_)))
                || query.missing_key(system).is_some()
        };
        Query::all().filter(move |&query| self.queries.contains(&query) && !is_undefined(query))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Expectation {
    pub max: f64,
    /// The mean over all configurations. It is not computed against an adversary.
    pub mean: Option<f64>,
    /// A bound on the relative error of `max` and `mean`.
    pub error: f64,
    /// A configuration that reaches the maximum.
    pub max_at: Option<Configuration>,
}

/// The expected steps from a legitimate configuration to the first illegitimate one.
#[derive(Clone, Debug, PartialEq)]
pub struct HoldingTime {
    /// The least over the legitimate configurations. It may be infinite, and so may `max`.
    pub min: f64,
    pub max: f64,
    /// A bound on the relative error of both.
    pub error: f64,
    /// A configuration that has the minimum, if that is finite.
    pub min_at: Option<Configuration>,
}

impl HoldingTime {
    /// The holding time of a legitimate set that no step leaves.
    pub const FOR_EVER: Self =
        Self { min: f64::INFINITY, max: f64::INFINITY, error: 0.0, min_at: None };
    /// The holding time if nothing is legitimate. It changes no minimum and no maximum.
    pub const OF_NOTHING: Self = Self { min: f64::INFINITY, max: 0.0, error: 0.0, min_at: None };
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
    /// Returns the fewest steps within which every configuration converges with at least this
    /// chance.
    pub fn steps_for(&self, chance: f64) -> Option<usize> {
        self.min.iter().position(|&reached| reached >= chance - 1e-12)
    }
}

/// In `Length` and `Expected`, `None` stands for an infinite figure.
#[derive(Clone, Debug, PartialEq)]
pub enum Answer {
    Count(BigUint),
    Verdict(bool),
    Length(Option<u32>),
    Expected(Option<Expectation>),
    Holding(HoldingTime),
    Curve(Curve),
    /// The question does not arise here.
    Inapplicable,
    /// A limit or a budget kept the answer from being found.
    Unavailable,
}

impl Answer {
    /// Returns the number that stands for a figure, which may be infinite, and a bound on its relative error.
    pub fn number(&self) -> Option<(f64, f64)> {
        match self {
            Self::Length(None) | Self::Expected(None) => Some((f64::INFINITY, 0.0)),
            &Self::Length(Some(length)) => Some((length.into(), 0.0)),
            Self::Expected(Some(found)) => Some((found.max, found.error)),
            Self::Holding(time) => Some((time.min, time.error)),
            Self::Count(_)
            | Self::Verdict(_)
            | Self::Curve(_)
            | Self::Inapplicable
            | Self::Unavailable => None,
        }
    }
}

impl std::fmt::Display for Answer {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.pad(&match self {
            Self::Count(count) => grouped_digits(count),
            Self::Verdict(holds) => if *holds { "yes" } else { "no" }.to_owned(),
            Self::Length(Some(length)) => grouped((*length).into()),
            Self::Expected(Some(expectation)) => decimal(expectation.max),
            Self::Holding(time) => decimal(time.min),
            Self::Length(None) | Self::Expected(None) => "∞".to_owned(),
            Self::Inapplicable => "n/a".to_owned(),
            Self::Unavailable => "?".to_owned(),
            Self::Curve(curve) => curve
                .steps_for(0.99)
                .map_or(format!("> {}", curve.min.len() - 1), |t| t.to_string()),
        })
    }
}

/// Formats a value with six significant digits, which the error bound guarantees, and without
/// trailing zeros.
pub fn decimal(value: f64) -> String {
    if value == f64::INFINITY {
        return "∞".to_owned();
    } else if value >= 1e10 {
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
    /// One line that explains the answer. It may hold text from the scenario.
    pub words: String,
    /// The part of `words` that limits what the answer means.
    pub caveat: Option<String>,
    pub witness: Option<Witness>,
    /// If a limit kept a "no" from getting its witness, the message of that limit.
    pub unshown: Option<String>,
    /// If the answer is unavailable, the reason.
    pub stop: Option<Stop>,
    /// If the answer is unavailable, the reason in words. Unlike `words`, it gives no remedy.
    pub limit: Option<String>,
    pub engine: Engine,
    /// In a check of changes, the change that decides the answer. Its configurations follow that change.
    pub after: Option<Transition>,
}

impl Finding {
    /// Returns the system of the configurations in the answer, given the system that was checked.
    pub fn system<'a>(&'a self, checked: &'a System) -> &'a System {
        self.after.as_ref().map_or(checked, |transition| &transition.after)
    }

    pub(super) fn plain(query: Query, answer: Answer, words: impl Into<String>) -> Self {
        Self {
            query,
            answer,
            words: words.into(),
            caveat: None,
            witness: None,
            unshown: None,
            stop: None,
            limit: None,
            engine: Engine::Explicit,
            after: None,
        }
    }

    pub(super) fn unavailable(query: Query, limit: &Error) -> Self {
        let plain = Self::plain(query, Answer::Unavailable, limit.in_a_line());
        Self { stop: limit.stop(), limit: Some(limit.headline()), ..plain }
    }
}

#[derive(Clone, Debug)]
pub struct Report {
    pub daemon: Daemon,
    /// In the order of `Query::all`.
    pub findings: Vec<Finding>,
    /// For each fairness under which convergence fails, a loop or a deadlock.
    pub divergences: Vec<(Fairness, Witness)>,
    /// For each fairness under which a limit ended the search for a witness, the message of that
    /// limit.
    pub unshown: Vec<(Fairness, String)>,
    /// The size of the largest legitimate set that no step leaves. It is given only if closure
    /// fails and that set is not empty.
    pub closed_subset: Option<BigUint>,
}

impl Report {
    pub fn empty(daemon: Daemon) -> Self {
        let (findings, divergences, unshown, closed_subset) = Default::default();
        Self { daemon, findings, divergences, unshown, closed_subset }
    }

    /// Returns `Engine::Symbolic` if that engine gave any of the answers.
    pub fn engine(&self) -> Engine {
        let is_symbolic =
            |it: &Finding| it.engine == Engine::Symbolic && it.answer != Answer::Unavailable;
        if self.findings.iter().any(is_symbolic) { Engine::Symbolic } else { Engine::Explicit }
    }

    /// Returns a count, or `None` if it is not known.
    pub fn count(&self, query: Query) -> Option<&BigUint> {
        if let Answer::Count(count) = &self.get(query)?.answer { Some(count) } else { None }
    }

    /// Returns whether a verdict holds, or `None` if that is not known.
    pub fn holds(&self, verdict: Verdict) -> Option<bool> {
        if let Answer::Verdict(holds) = self.get(Query::Verdict(verdict))?.answer {
            Some(holds)
        } else {
            None
        }
    }

    /// Returns one witness for each kind of defect that the report shows. Of several loops, that is the fairest.
    pub fn defects(&self) -> Vec<(Defect, &Witness)> {
        let divergences = self.divergences.iter().map(|(_, witness)| witness);
        let verdicts = self.findings.iter().filter(|finding| finding.query.is_verdict());
        let mut found: Vec<(Defect, &Witness)> = Vec::new();
        for witness in divergences.chain(verdicts.filter_map(|finding| finding.witness.as_ref())) {
            let Some(defect) = witness.defect else { continue };
            match found.iter_mut().find(|(known, _)| discriminant(known) == discriminant(&defect)) {
                Some(known) if known.0.fairness() < defect.fairness() => *known = (defect, witness),
                Some(_) => {}
                None => found.push((defect, witness)),
            }
        }
        found
    }

    pub fn get(&self, query: Query) -> Option<&Finding> {
        self.findings.iter().find(|finding| finding.query == query)
    }
}
