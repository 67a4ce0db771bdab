//! Decides whether one candidate is a repair.

use num_bigint::BigUint;
use num_traits::ToPrimitive;
use rayon::ThreadPool;

use super::replay::Trace;
use super::{EditKind, GoalChange, Repair, runs};
use crate::check::{Answer, Bound, Fit, Limits, Options, Query, Report, Verdict, Witness, check};
use crate::error::Result;
use crate::lang::typed::Kind;
use crate::model::{Evaluator, Scratch, System, Value};
use crate::network::Canonical;
use crate::progress::Progress;
use crate::scenario::{Overrides, Rewrite, Scenario, Template};
use crate::survey::{Outcome, Survey, Variety};

/// The most configurations of all instances together that are compared one by one.
const MAX_LISTED: f64 = 300_000.0;
const COUNTS: [Query; 4] =
    [Query::Configurations, Query::Legitimate, Query::Terminal, Query::Deadlocks];

pub enum Networks {
    One(Box<Scenario>),
    /// Every numbering of these graphs, which have one size.
    All(Vec<Canonical>, Variety),
}

pub struct Instance {
    /// As in `n=5` or `4 nodes`.
    pub label: String,
    pub networks: Networks,
}

pub struct Task {
    /// The scenario whose texts are edited.
    pub scenario: Scenario,
    /// The scenarios that a repair must serve, the smallest first. There is at least one.
    pub instances: Vec<Scenario>,
    /// What it must serve as well. These take longer to check, so they come last.
    pub surveys: Vec<Instance>,
    /// What it need not serve.
    pub neighbors: Vec<Instance>,
    pub required: Vec<Query>,
    pub bounds: Vec<Bound>,
    pub most_edits: usize,
    pub pool: ThreadPool,
}

pub enum Judgment {
    /// The texts do not load, or load with a new warning.
    Meaningless,
    /// It may come with the place of an instance, and the witness of a required verdict that fails there.
    Rejected(Option<Box<(usize, Query, Witness)>>),
    TooLarge,
    /// It makes a legitimate configuration terminal, although none was.
    Silencing(Vec<Rewrite>),
    Repair(Repair),
}

enum Truth {
    Holds,
    Fails(Option<Box<(Query, Witness)>>),
    Unknown,
}

/// What is known of an instance before any edit.
struct Before {
    warnings: usize,
    legitimate: Option<BigUint>,
    /// Whether it is certain that every legitimate configuration has an enabled node.
    keeps_moving: bool,
}

pub struct Trial<'a> {
    task: &'a Task,
    before: Vec<Before>,
    /// The defects that were found so far, for each instance.
    pub traces: Vec<Vec<Trace>>,
    progress: &'a Progress,
}

/// Returns whether some legitimate configuration is terminal.
fn comes_to_rest(report: &Report) -> Option<bool> {
    Some(report.count(Query::Terminal)? > report.count(Query::Deadlocks)?)
}

fn for_each_start(system: &System, mut visit: impl FnMut(&[Value], &mut Scratch)) {
    let layout = system.layout();
    let domains: Vec<_> = layout.cells().map(|(node, cell)| layout.starts(node, cell)).collect();
    let mut configuration = vec![0; domains.len()];
    let scratch = &mut Scratch::default();
    for mut number in 0..system.layout().start_count() as u64 {
        for (value, domain) in configuration.iter_mut().zip(&domains) {
            (*value, number) = (domain.get(number % domain.len()), number / domain.len());
        }
        visit(&configuration, scratch);
    }
}

/// Counts the starting configurations that only `new` calls legitimate, and those that only `old` does.
fn compare_goals(old: &System, new: &System) -> [u64; 2] {
    let mut counts = [0; 2];
    for_each_start(new, |configuration, scratch| {
        let [was, is] = [old, new]
            .map(|it| Evaluator::new(it, configuration, scratch).legitimate().unwrap_or(false));
        counts[usize::from(was)] += u64::from(was != is);
    });
    counts
}

/// Like `comes_to_rest`, for an algorithm that has no report because it fails in some configurations.
fn comes_to_rest_where_defined(system: &System) -> Option<bool> {
    (system.layout().start_count() <= MAX_LISTED).then(|| {
        let mut is_found = false;
        for_each_start(system, |configuration, scratch| {
            let mut evaluator = Evaluator::new(system, configuration, scratch);
            is_found = is_found
                || evaluator.legitimate().unwrap_or(false)
                    && system.network().nodes().all(|node| {
                        evaluator.enabled_actions(node).map_or(true, |it| it.is_empty())
                    });
        });
        is_found
    })
}

/// Turns an error that is no cancellation and no bug into a result.
fn settled(result: Result<Truth>) -> Result<Truth> {
    match result {
        Err(error) if error.is_limit() => Ok(Truth::Unknown),
        Err(error) if !error.is_fatal() => Ok(Truth::Fails(None)),
        result => result,
    }
}

impl<'a> Trial<'a> {
    pub fn new(task: &'a Task, progress: &'a Progress) -> Result<Self> {
        let mut trial = Self { task, before: Vec::new(), traces: Vec::new(), progress };
        for instance in &task.instances {
            let report = match trial.check(instance, &Options::only(&COUNTS, Limits::MODERATE)) {
                Err(error) if error.is_fatal() => return Err(error),
                report => report.ok(),
            };
            trial.before.push(Before {
                warnings: instance.with_rules(&[])?.warnings.len(),
                legitimate: report.as_ref().and_then(|it| it.count(Query::Legitimate).cloned()),
                keeps_moving: report
                    .as_ref()
                    .and_then(comes_to_rest)
                    .or_else(|| comes_to_rest_where_defined(&instance.system))
                    == Some(false)
                    && !reads_only_terminal(&instance.system),
            });
            trial.traces.push(Vec::new());
        }
        Ok(trial)
    }

    fn check(&self, scenario: &Scenario, options: &Options) -> Result<Report> {
        self.progress.with_child(|own| check(&scenario.system, scenario.daemon, options, own))
    }

    fn options(&self, limits: Limits) -> Options {
        let figures = self.task.bounds.iter().map(|bound| bound.figure);
        Options::only(&Vec::from_iter(self.task.required.iter().copied().chain(figures)), limits)
    }

    fn meets_requirement(&self, scenario: &Scenario, options: &Options) -> Result<Truth> {
        let report = self.check(scenario, options)?;
        let mut is_known = true;
        for &query in &self.task.required {
            match report.get(query).map(|it| (&it.answer, &it.witness)) {
                Some((Answer::Verdict(false), witness)) => {
                    return Ok(Truth::Fails(witness.clone().map(|it| (query, it).into())));
                }
                found => is_known &= matches!(found, Some((Answer::Verdict(true), _))),
            }
        }
        for bound in &self.task.bounds {
            let compared =
                report.get(bound.figure).map(|it| bound.compare(&it.answer, &scenario.system));
            match compared.transpose()?.flatten() {
                Some(compared) if compared.fit == Fit::Broken => return Ok(Truth::Fails(None)),
                compared => is_known &= compared.is_some(),
            }
        }
        Ok(if is_known { Truth::Holds } else { Truth::Unknown })
    }

    fn serves(&self, instance: &Instance, rewrites: &[Rewrite], limits: Limits) -> Result<Truth> {
        let options = &self.options(limits);
        match &instance.networks {
            Networks::One(scenario) => {
                self.meets_requirement(&scenario.with_rules(rewrites)?, options)
            }
            Networks::All(classes, variety) => self.progress.with_child(|progress| {
                let Task { bounds, pool, instances, .. } = self.task;
                let template =
                    &Template::of(&instances[0].with_rules(rewrites)?, &Overrides::default())?;
                let survey = Survey {
                    template,
                    options,
                    bounds,
                    variety,
                    reduces: true,
                    share: (0, 1),
                    pool,
                    progress,
                };
                let entries = survey.run(classes)?.entries;
                let has = |outcome: Outcome| entries.values().any(|entry| entry.outcome == outcome);
                Ok(match (has(Outcome::Fails), has(Outcome::Unavailable)) {
                    (true, _) => Truth::Fails(None),
                    (false, true) => Truth::Unknown,
                    (false, false) => Truth::Holds,
                })
            }),
        }
    }

    pub fn judge(
        &self,
        kinds: Vec<EditKind>,
        rewrites: Vec<Rewrite>,
        limits: Limits,
    ) -> Result<Judgment> {
        let is_resized = kinds.contains(&EditKind::DomainSize);
        let scratch = &mut Scratch::default();
        let mut edited = Vec::new();
        for ((instance, before), traces) in
            self.task.instances.iter().zip(&self.before).zip(&self.traces)
        {
            match instance.with_rules(&rewrites) {
                Ok(it) if edited.is_empty() && it.warnings.len() > before.warnings => {
                    return Ok(Judgment::Meaningless);
                }
                Ok(it)
                    if !is_resized
                        && traces.iter().rev().any(|trace| trace.refutes(&it.system, scratch)) =>
                {
                    return Ok(Judgment::Rejected(None));
                }
                Ok(it) => edited.push(it),
                Err(_) if edited.is_empty() => return Ok(Judgment::Meaningless),
                Err(_) => return Ok(Judgment::Rejected(None)),
            }
        }
        // The algorithm as it is gets a check in any case, whose witness says which actions matter.
        if !kinds.is_empty()
            && edited.iter().any(|it| runs::refute(it, &self.task.required, scratch))
        {
            return Ok(Judgment::Rejected(None));
        }
        let options = Options { witnesses: !is_resized, ..self.options(limits) };
        let singles = edited.iter().map(|it| self.meets_requirement(it, &options));
        let surveys = self.task.surveys.iter().map(|it| self.serves(it, &rewrites, limits));
        for (place, result) in singles.chain(surveys).enumerate() {
            match settled(result)? {
                Truth::Holds => {}
                Truth::Fails(found) => {
                    return Ok(Judgment::Rejected(found.map(|it| (place, it.0, it.1).into())));
                }
                Truth::Unknown => return Ok(Judgment::TooLarge),
            }
        }
        self.describe(
            Repair {
                kinds,
                rewrites,
                worst_steps: Some(0),
                configurations: None,
                goal_change: None,
                neighbors: Vec::new(),
            },
            &edited,
            limits,
        )
    }

    /// Fills in the figures of a candidate that meets the requirement, and rejects it if it has emptied the task.
    fn describe(
        &self,
        mut repair: Repair,
        edited: &[Scenario],
        limits: Limits,
    ) -> Result<Judgment> {
        let options = Options::only(&[&COUNTS[..], &[Query::WorstSteps]].concat(), limits);
        let may_be_silent = self.task.required.contains(&Query::Verdict(Verdict::Silent));
        let mut sizes = Some([0u64; 2]);
        for (scenario, before) in edited.iter().zip(&self.before) {
            let report = match self.check(scenario, &options) {
                Err(error) if error.is_limit() => return Ok(Judgment::TooLarge),
                report => report?,
            };
            let [all, legitimate] =
                [Query::Configurations, Query::Legitimate].map(|it| report.count(it));
            if repair.kinds.contains(&EditKind::DomainSize) {
                repair.configurations = repair.configurations.or(all.cloned());
            }
            let is_trivial = all == legitimate && before.legitimate.as_ref() != all;
            match comes_to_rest(&report) {
                None => return Ok(Judgment::TooLarge),
                Some(true) if before.keeps_moving && !may_be_silent => {
                    return Ok(Judgment::Silencing(repair.rewrites));
                }
                Some(_) if is_trivial && !repair.kinds.is_empty() => {
                    return Ok(Judgment::Rejected(None));
                }
                Some(_) => {}
            }
            let worst = report
                .get(Query::WorstSteps)
                .and_then(|it| if let Answer::Length(steps) = it.answer { steps } else { None });
            repair.worst_steps = repair.worst_steps.zip(worst).map(|(a, b)| a.max(b));
            let counts =
                [before.legitimate.as_ref(), legitimate].map(|it| it.and_then(BigUint::to_u64));
            sizes = sizes
                .and_then(|[a, b]| Some([a.checked_add(counts[0]?)?, b.checked_add(counts[1]?)?]));
        }
        if edited[0].system.goal_reads_guards() {
            let pairs = self.task.instances.iter().zip(edited);
            let is_small =
                edited.iter().map(|it| it.system.layout().start_count()).sum::<f64>() <= MAX_LISTED;
            repair.goal_change = if is_small && !repair.kinds.contains(&EditKind::DomainSize) {
                let counts = pairs.map(|(old, new)| compare_goals(&old.system, &new.system));
                let [gained, lost] =
                    counts.fold([0; 2], |sum, it| [sum[0] + it[0], sum[1] + it[1]]);
                Some(GoalChange::Listed { gained, lost })
            } else {
                sizes.map(|[before, after]| GoalChange::Counted { before, after })
            };
        }
        for neighbor in &self.task.neighbors {
            let holds =
                match settled(self.serves(neighbor, &repair.rewrites, self.task.first_limits()))? {
                    Truth::Holds => Some(true),
                    Truth::Fails(_) => Some(false),
                    Truth::Unknown => None,
                };
            repair.neighbors.push((neighbor.label.clone(), holds));
        }
        Ok(Judgment::Repair(repair))
    }
}

/// With the goal `terminal`, every legitimate configuration is terminal, even if there was none before.
fn reads_only_terminal(system: &System) -> bool {
    matches!(system.legitimate().unwrapped().kind, Kind::Terminal)
}

impl Task {
    /// Returns the limits of a candidate's first check. With unbounded variables, many candidates reach
    /// infinitely many configurations, and each of those uses up all that it gets.
    pub(super) fn first_limits(&self) -> Limits {
        if self.scenario.system.is_unbounded() {
            Limits { memory: 32 << 20, ..Limits::BRIEF }
        } else {
            Limits::BRIEF
        }
    }
}
