//! Gives each query to one engine, and to the other engine if the first meets a limit.

use super::limits::{Limits, roughly};
use super::part::Part;
use super::query::Query;
use super::report::{Answer, Engine, FastPaths, Finding, Options, Report, Scope};
use super::space::Reduction;
use super::{explicit, symbolic};
use crate::error::{Error, ErrorKind, Result, Stop};
use crate::model::System;
use crate::progress::Progress;
use crate::schedule::Daemon;
use crate::sort;
use crate::text::counted;

#[derive(Clone, Copy)]
enum Attempt {
    /// The explicit engine, within the limits of a short search.
    ShortSearch,
    Explicit,
    /// The explicit engine, on one configuration of each orbit. What it leaves open is not reported.
    Orbits(Reduction),
    /// The symbolic engine, for so many operations in all. What a trial leaves open is not reported.
    Trial(u64),
    Symbolic,
}

/// The engines to try on one system, in order.
pub struct Plan<'a> {
    system: &'a System,
    daemon: Daemon,
    options: &'a Options,
    limits: Limits,
    attempts: Vec<Attempt>,
    /// Why the diagrams cannot hold this system, if they were left out for that reason.
    unfit_for_diagrams: Option<Error>,
    /// Whether the whole space seems to be within the explicit engine's limits.
    fits_whole: bool,
    /// Whether answers may be slow to come.
    pub is_large: bool,
}

/// What the attempts have given so far.
#[derive(Default)]
struct Gathered {
    parts: Vec<Part>,
    /// The limit that ended the last attempt as a whole.
    refusal: Option<Error>,
}

impl Gathered {
    fn get(&self, query: Query) -> Option<&Part> {
        self.parts.iter().find(|part| part.finding.query == query)
    }

    fn is_open(&self, query: Query) -> bool {
        self.get(query).is_none_or(|part| part.finding.answer == Answer::Unavailable)
    }

    fn insert(&mut self, part: Part) {
        self.parts.retain(|known| known.finding.query != part.finding.query);
        self.parts.push(part);
    }
}

/// Answers the queries of `options`. A query that meets a limit gets `Answer::Unavailable`. A limit
/// is returned as an error only if no query gets any finding.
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
        use Attempt::{Explicit, ShortSearch, Symbolic, Trial};
        let limits = options.limits.within_address_space();
        let steps = super::space::estimate_steps(system, daemon, limits);
        let is_search = matches!(options.scope, Scope::ReachableFrom(_));
        let is_large = !is_search && steps.is_none_or(|steps| steps > limits.small_instance as f64);
        let unfit_for_diagrams = match options.scope {
            Scope::Change(_) => Some(symbolic::no_changes()),
            Scope::Everything | Scope::Faults(_) | Scope::ReachableFrom(_) => {
                symbolic::require_fit(system).err()
            }
        };
        let unfit_for_diagrams = unfit_for_diagrams.filter(|_| options.engine.is_none());
        let is_restricted = options.scope != Scope::Everything || system.restricts_starts();
        let attempts = match (options.engine, steps) {
            (Some(Engine::Explicit), _) => vec![Explicit],
            (Some(Engine::Symbolic), _) => vec![Symbolic],
            (None, _) if unfit_for_diagrams.is_some() => vec![Explicit],
            (None, None) if is_restricted => {
                vec![ShortSearch, Trial(limits.short_trial), Explicit, Symbolic]
            }
            (None, Some(steps)) if is_large => {
                vec![Trial((steps * limits.trial_per_transition) as u64), Explicit, Symbolic]
            }
            (None, _) => vec![Explicit, Symbolic],
        };
        let mut plan = Self {
            system,
            daemon,
            options,
            limits,
            attempts,
            unfit_for_diagrams,
            fits_whole: steps.is_some(),
            is_large,
        };
        plan.add_orbits(steps);
        plan
    }

    /// Adds an attempt on orbits, if the system has a symmetry. `steps` are those of the whole space, if
    /// that is within the limits.
    fn add_orbits(&mut self, steps: Option<f64>) {
        let Self { system, daemon, options, limits, ref mut attempts, .. } = *self;
        let is_worth_reducing = options.scope == Scope::Everything
            && options.paths == FastPaths::All
            && steps.is_none_or(|steps| steps > options.tuning.unreduced_transitions as f64);
        let whole = attempts.iter().position(|it| matches!(it, Attempt::Explicit));
        let Some(whole) = whole.filter(|_| is_worth_reducing) else { return };
        let Some(reduction) = Reduction::of(system, daemon, limits) else { return };
        // An expectation goes over the steps many times, and the orbits list theirs only once. But a step of
        // many nodes is slow to list there.
        let is_repeated = daemon.moves_one() && options.queries.iter().any(|it| it.has_mean());
        let cost =
            reduction.steps * f64::from(options.tuning.orbit_costs[usize::from(is_repeated)]);
        let orbits = Attempt::Orbits(reduction);
        match steps {
            // The whole space is quicker, but it may not fit in the memory.
            Some(steps) if steps < cost => attempts.insert(whole + 1, orbits),
            _ if cost <= limits.small_instance as f64 => attempts.insert(0, orbits),
            None if whole == 0 && attempts.len() > 1 => {
                attempts.splice(
                    ..0,
                    [Attempt::Trial((cost * limits.trial_per_transition) as u64), orbits],
                );
            }
            _ => attempts.insert(whole, orbits),
        }
    }

    /// Calls `observe` with each answer as it is found, and with the unavailable ones at the end.
    pub fn run(&self, progress: &Progress, observe: &mut dyn FnMut(&Finding)) -> Result<Report> {
        self.daemon.require_suiting(self.system)?;
        let mut parts =
            progress.within(self.options.timeout, &|| self.timeout_error(progress), || {
                self.gather(progress, observe)
            })?;
        sort::by_key(&mut parts, |part| Query::all().position(|query| query == part.finding.query));
        let mut report = Report::empty(self.daemon);
        for part in parts {
            if part.finding.answer == Answer::Unavailable {
                observe(&part.finding);
            }
            part.add_to(&mut report);
        }
        Ok(report)
    }

    /// Says how large the instance is, how far the check has come, and what the user can try.
    fn timeout_error(&self, progress: &Progress) -> Error {
        let system = self.system;
        let nodes = counted(system.network().len() as u64, "node");
        let cells = system.layout().cells();
        let magnitude = cells.map(|(node, cell)| (system.domain(node, cell).len() as f64).log10());
        let size = match system.is_unbounded() {
            true => nodes,
            false => format!("{nodes} and {} configurations", roughly(magnitude.sum())),
        };
        let phase = match progress.phase() {
            "" => "starting".to_owned(),
            phase => format!("{phase}{}", progress.amount()),
        };
        Error::stopped(Stop::Timeout, format!("the time ran out while {phase}, with {size}")).help(
            "raise --timeout, make the instance smaller with --set or --topology, \
             or sample runs with `stabex campaign`",
        )
    }

    fn gather(&self, progress: &Progress, observe: &mut dyn FnMut(&Finding)) -> Result<Vec<Part>> {
        let mut gathered = Gathered::default();
        for &attempt in &self.attempts {
            let queries = self.queries_for(attempt, &gathered);
            // A trial only gives the explicit engine its turn, which is of no use past a fixed limit.
            let is_hopeless =
                gathered.refusal.as_ref().is_some_and(|it| it.stop() == Some(Stop::Size));
            if queries.is_empty() || (is_hopeless && matches!(attempt, Attempt::Trial(_))) {
                continue;
            }
            let outcome = self.attempt(attempt, &queries, progress, &mut |part| {
                self.record(attempt, part, &mut gathered, observe)
            });
            match outcome {
                // Another attempt meets an evaluation error again, if the system itself has it.
                outcome if matches!(attempt, Attempt::Orbits(_)) => match outcome {
                    Err(error) if !error.is_limit() && error.kind() != ErrorKind::Evaluation => {
                        return Err(error);
                    }
                    Ok(()) | Err(_) => {}
                },
                Ok(()) => gathered.refusal = None,
                Err(error) if !error.is_limit() => return Err(error),
                Err(_) if matches!(attempt, Attempt::Trial(_)) => {}
                Err(limit) => self.record_refusal(attempt, &queries, limit, &mut gathered),
            }
        }
        match gathered.refusal {
            Some(refusal) if gathered.parts.is_empty() => Err(refusal),
            Some(refusal) => {
                let is_missing =
                    |query: &Query| gathered.parts.iter().all(|it| it.finding.query != *query);
                let missing = self.options.wanted(self.system).filter(is_missing);
                let missing: Vec<_> =
                    missing.map(|query| Part::unavailable(query, &refusal)).collect();
                Ok([gathered.parts, missing].concat())
            }
            None => Ok(gathered.parts),
        }
    }

    /// Returns the open queries that this attempt should take.
    fn queries_for(&self, attempt: Attempt, gathered: &Gathered) -> Vec<Query> {
        // The diagrams answer a query that does not suit them only where its figure is infinite.
        // That is worth asking only if the explicit engine is of no use.
        let is_only_engine_left = gathered.refusal.is_some() || self.attempts.len() == 1;
        let takes = |query| match attempt {
            Attempt::ShortSearch | Attempt::Explicit | Attempt::Orbits(_) => true,
            Attempt::Trial(_) => self.suits_diagrams(query),
            Attempt::Symbolic => is_only_engine_left || self.suits_diagrams(query),
        };
        let wanted = self.options.wanted(self.system);
        wanted.filter(|&query| gathered.is_open(query) && takes(query)).collect()
    }

    fn record(
        &self,
        attempt: Attempt,
        mut part: Part,
        gathered: &mut Gathered,
        observe: &mut dyn FnMut(&Finding),
    ) {
        let query = part.finding.query;
        match (attempt, &gathered.refusal) {
            // The whole space has the fair loop that the orbits lack.
            (Attempt::Orbits(_), None)
                if self.fits_whole && matches!(part.divergence, Some(Err(_))) =>
            {
                return;
            }
            _ if part.finding.answer != Answer::Unavailable => {}
            (Attempt::Trial(_) | Attempt::Orbits(_), _) => return,
            // The explicit engine's limit tells the user more than that diagrams lack this figure.
            (Attempt::Symbolic, Some(limit)) if !self.suits_diagrams(query) => {
                part = Part::unavailable(query, limit);
            }
            _ => {}
        }
        part.finding.engine = attempt.engine();
        if part.finding.answer != Answer::Unavailable {
            observe(&part.finding);
        }
        gathered.insert(part);
    }

    /// Notes that `limit` ended an attempt as a whole. Earlier findings stay, and so does an earlier
    /// reason that was about a single query.
    fn record_refusal(
        &self,
        attempt: Attempt,
        queries: &[Query],
        limit: Error,
        gathered: &mut Gathered,
    ) {
        let earlier = gathered.refusal.take();
        if !gathered.parts.is_empty() {
            for &query in queries {
                let reason = earlier.as_ref().filter(|_| !self.suits_diagrams(query));
                if gathered.get(query).is_none() {
                    gathered.insert(Part::unavailable(query, reason.unwrap_or(&limit)));
                }
            }
        }
        let other_engine = match attempt.engine() {
            Engine::Symbolic => earlier.map(|error| ("the explicit engine", error)),
            Engine::Explicit => {
                self.unfit_for_diagrams.clone().map(|it| ("the symbolic engine", it))
            }
        };
        gathered.refusal = Some(match other_engine {
            Some((engine, error)) if error.stop() != Some(Stop::Timeout) => {
                limit.note(format!("{engine} cannot check it either: {}", error.headline()))
            }
            _ => limit,
        });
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
        let Self { system, daemon, .. } = *self;
        let limits = match attempt {
            Attempt::ShortSearch => self.limits.for_short_search(),
            Attempt::Explicit | Attempt::Orbits(_) | Attempt::Trial(_) | Attempt::Symbolic => {
                self.limits
            }
        };
        let options = Options { queries: queries.to_vec(), limits, ..self.options.clone() };
        match attempt {
            Attempt::ShortSearch | Attempt::Explicit => {
                explicit::answer(system, daemon, &options, progress, note)
            }
            Attempt::Orbits(reduction) => {
                explicit::answer_on_orbits((system, daemon), reduction, &options, progress, note)
            }
            Attempt::Trial(operations) => symbolic::answer(
                system,
                daemon,
                options,
                operations.min(limits.operations),
                progress,
                note,
            ),
            Attempt::Symbolic => {
                symbolic::answer(system, daemon, options, limits.operations, progress, note)
            }
        }
    }
}

impl Attempt {
    fn engine(self) -> Engine {
        match self {
            Self::ShortSearch | Self::Explicit | Self::Orbits(_) => Engine::Explicit,
            Self::Trial(_) | Self::Symbolic => Engine::Symbolic,
        }
    }
}
