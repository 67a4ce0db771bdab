//! Gives each query to an engine, and to the other one if that meets a limit.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use super::limits::Limits;
use super::part::Part;
use super::query::Query;
use super::report::{Answer, Engine, Finding, Options, Report, Scope};
use super::{explicit, symbolic};
use crate::error::{Error, Result};
use crate::model::System;
use crate::progress::Progress;
use crate::schedule::Daemon;

/// About as many steps as enumeration lists in a second. Up to this, it is always the one to use.
const STEPS_A_SECOND: f64 = 2e8;
/// How much of the time that enumeration is expected to take goes to trying diagrams first.
const TRIAL_SHARE: f64 = 0.25;
/// What is reachable in a vast space may be little or much, so each engine first gets a short try.
const SHORT_SEARCH: Limits = Limits { memory: 256 << 20, transitions: 10_000_000 };
const SHORT_TRIAL: Duration = Duration::from_secs(3);

#[derive(Clone, Copy)]
enum Attempt {
    Explicit(Limits),
    /// With the time that it gets, if it is only a trial.
    Symbolic(Option<Duration>),
}

/// The engines to try on one system, in order.
pub struct Plan<'a> {
    system: &'a System,
    daemon: Daemon,
    options: &'a Options,
    attempts: Vec<Attempt>,
    /// Whether answers may be slow to come.
    pub is_large: bool,
}

/// A query past a limit is `Answer::Unavailable`. It is an error only if no engine can begin.
pub fn check(
    system: &System,
    daemon: Daemon,
    options: &Options,
    progress: &Progress,
) -> Result<Report> {
    Plan::new(system, daemon, options).run(progress, &mut |_| {})
}

impl<'a> Plan<'a> {
    pub fn new(system: &'a System, daemon: Daemon, options: &'a Options) -> Self {
        let explicit = Attempt::Explicit(options.limits);
        let symbolic = Attempt::Symbolic(None);
        let steps = explicit::estimate_steps(system, daemon, options.limits);
        let is_search = matches!(options.scope, Scope::ReachableFrom(_));
        let is_large = !is_search && steps.is_none_or(|steps| steps > STEPS_A_SECOND);
        let attempts = match (options.engine, steps) {
            (Some(Engine::Explicit), _) => vec![explicit],
            (Some(Engine::Symbolic), _) => vec![symbolic],
            (None, _) if symbolic::require_fit(system).is_err() => vec![explicit],
            (None, None) if is_search => {
                let short = Attempt::Explicit(options.limits.min(SHORT_SEARCH));
                vec![short, Attempt::Symbolic(Some(SHORT_TRIAL)), explicit, symbolic]
            }
            (None, Some(steps)) if is_large => {
                let trial = Duration::from_secs_f64(TRIAL_SHARE * steps / STEPS_A_SECOND);
                vec![Attempt::Symbolic(Some(trial)), explicit, symbolic]
            }
            (None, _) => vec![explicit, symbolic],
        };
        Self { system, daemon, options, attempts, is_large }
    }

    /// Shows `observe` each finding as it comes, and those that are unavailable at the end.
    pub fn run(&self, progress: &Progress, observe: &mut dyn FnMut(&Finding)) -> Result<Report> {
        let parts = progress.within(self.options.timeout, || self.gather(progress, observe))?;
        let mut report = Report::empty(self.daemon);
        for part in parts.into_values() {
            if part.finding.answer == Answer::Unavailable {
                observe(&part.finding);
            }
            part.add_to(&mut report);
        }
        Ok(report)
    }

    fn gather(
        &self,
        progress: &Progress,
        observe: &mut dyn FnMut(&Finding),
    ) -> Result<BTreeMap<Query, Part>> {
        let (mut parts, mut refusal) = (BTreeMap::<Query, Part>::new(), None::<Error>);
        for &attempt in &self.attempts {
            // Diagrams give the other figures only where they are infinite, which is worth asking
            // only if nothing else can be had.
            let is_last_hope = refusal.is_some() || self.attempts.len() == 1;
            let is_suited = |query| match attempt {
                Attempt::Explicit(_) => true,
                Attempt::Symbolic(None) if is_last_hope => true,
                Attempt::Symbolic(_) => self.suits_diagrams(query),
            };
            let is_open =
                |query| parts.get(&query).is_none_or(|it| it.finding.answer == Answer::Unavailable);
            let wanted = self.options.wanted(self.system);
            let queries: Vec<_> = wanted.filter(|&it| is_open(it) && is_suited(it)).collect();
            if queries.is_empty() {
                continue;
            }
            let is_trial = matches!(attempt, Attempt::Symbolic(Some(_)));
            let mut note = |mut part: Part| {
                let query = part.finding.query;
                part.finding.engine = attempt.engine();
                if part.finding.answer != Answer::Unavailable {
                    observe(&part.finding);
                } else if is_trial {
                    return;
                } else if let (Attempt::Symbolic(_), Some(limit)) = (attempt, &refusal)
                    && !self.suits_diagrams(query)
                {
                    part.finding.words = limit.in_a_line();
                }
                parts.insert(query, part);
            };
            match self.attempt(attempt, &queries, progress, &mut note) {
                Ok(()) => refusal = None,
                Err(error) if !error.is_limit() => return Err(error),
                Err(_) if is_trial => {}
                Err(limit) => {
                    // What was found is kept, and so is an earlier reason about a single query.
                    if !parts.is_empty() {
                        for query in queries {
                            let why = refusal.as_ref().filter(|_| !self.suits_diagrams(query));
                            parts
                                .entry(query)
                                .or_insert_with(|| Part::unavailable(query, why.unwrap_or(&limit)));
                        }
                    }
                    refusal = Some(match (refusal, attempt) {
                        (Some(first), Attempt::Symbolic(_)) => limit.note(first.headline()),
                        _ => limit,
                    });
                }
            }
        }
        refusal.filter(|_| parts.is_empty()).map_or(Ok(parts), Err)
    }

    fn suits_diagrams(&self, query: Query) -> bool {
        symbolic::computes(query, self.system, self.daemon)
    }

    fn attempt(
        &self,
        attempt: Attempt,
        queries: &[Query],
        progress: &Progress,
        note: &mut dyn FnMut(Part),
    ) -> Result<()> {
        progress.proceed()?;
        let system = self.system;
        let daemon = self.daemon;
        let options = Options { queries: queries.to_vec(), ..self.options.clone() };
        match attempt {
            Attempt::Explicit(limits) => {
                explicit::answer(system, daemon, &Options { limits, ..options }, progress, note)
            }
            Attempt::Symbolic(trial) => {
                let until = trial.map(|time| Instant::now() + time);
                symbolic::answer((system, daemon), options, until, progress, note)
            }
        }
    }
}

impl Attempt {
    fn engine(self) -> Engine {
        match self {
            Self::Explicit(_) => Engine::Explicit,
            Self::Symbolic(_) => Engine::Symbolic,
        }
    }
}
