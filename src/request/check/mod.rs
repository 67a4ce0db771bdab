//! What a check is asked, and the checks that answer it: one, one for each daemon, one for each
//! value of a sweep, or one for each of two variants.

mod bounds;
mod sheet;

use clap::Args;

pub use self::bounds::Comparison;
use super::changes::{Changes, Sweeping};
use super::questions::{Asked, Questions};
use super::threads::Threads;
use crate::check::{Finding, Options, Plan, Query, Report, Scope, Verdict};
use crate::diagnosis::{Networks, Shrunk, Unused, shrink};
use crate::error::{Error, Result, Span, Warning};
use crate::experiment::Sweep;
use crate::network::ChangeKind;
use crate::progress::Progress;
use crate::scenario::{Overrides, Scenario};
use crate::schedule::Daemon;
use crate::teaching::ExerciseCheck;

#[derive(Args, Clone)]
pub struct CheckFlags {
    /// Check this variant too, and show both side by side: another scenario, NAME=VALUE, a network
    /// such as 'ring(4)', a daemon, transformer, or fix for an exercise
    #[arg(value_name = "VARIANT", conflicts_with = "sweep")]
    pub variant: Option<String>,
    /// central, distributed, synchronous, locally-central, or all of them side by side
    #[arg(long)]
    daemon: Option<String>,
    #[command(flatten)]
    changes: Changes,
    #[command(flatten)]
    pub questions: Questions,
    /// Check only what is reachable after faults change up to K nodes of a legitimate configuration
    #[arg(long, value_name = "K", conflicts_with = "from_initial")]
    pub faults: Option<usize>,
    /// Check only what is reachable from the scenario's own configuration
    #[arg(long)]
    pub from_initial: bool,
    /// Check what follows each single cut or new link, made in each legitimate configuration
    #[arg(long, value_enum, ignore_case = true, conflicts_with_all = ["faults", "from_initial"])]
    pub change: Option<ChangeKind>,
    /// Add the verdict `invariant`: whether this holds in every configuration that is checked
    #[arg(long, value_name = "PREDICATE")]
    invariant: Option<String>,
    /// Add the verdict self.bounded, where no node moves more than K times while another waits
    #[arg(long, value_name = "K", value_parser = clap::value_parser!(u8).range(1..))]
    pub bounded: Option<u8>,
    /// Compute the chance of having converged for each number of steps up to T
    #[arg(long, value_name = "T", value_parser = clap::value_parser!(u32).range(..=10_000_000))]
    horizon: Option<u32>,
    /// Shrink each loop, deadlock and breach of closure to a small one, on a smaller network
    #[arg(long, value_enum, value_name = "NETWORKS", num_args = 0..=1, require_equals = true, default_missing_value = "any",
        conflicts_with_all = ["faults", "from_initial", "change", "closed", "sweep"])]
    shrink: Option<Networks>,
    #[command(flatten)]
    pub sweep: Sweeping,
    #[command(flatten)]
    pub threads: Threads,
}

/// How the reports of one command belong together.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    Single,
    /// There is one report for each daemon.
    Daemons,
    /// There is one report for each value, or one for each value and daemon.
    Sweep,
    Variants,
}

/// One report, with what was worked out from it.
pub struct Checked {
    /// The index of the sweep's point or of the variant.
    pub place: usize,
    /// The value of the sweep, or the name of the variant.
    pub label: Option<String>,
    /// What tells this report from the others of its command, as in `n = 5` and `central`.
    pub circumstances: Vec<String>,
    pub scenario: Scenario,
    pub options: Options,
    pub report: Report,
    pub bounds: Vec<Comparison>,
    pub unused: Unused,
    pub exercise: Option<ExerciseCheck>,
    /// This is `None` unless shrinking was asked for.
    pub shrunk: Option<Vec<Shrunk>>,
}

/// The checks of one command.
pub struct Checks {
    pub flags: CheckFlags,
    pub asked: Asked,
    sweep: Sweep,
    /// The scenario at the first point, or else the two variants with their names.
    subjects: Vec<(Option<String>, Scenario)>,
    pub done: Vec<Checked>,
}

/// Is told what happens while the checks run.
pub trait Observer {
    /// Receives each finding as soon as it is settled, if there is only one check and it is large.
    fn found_early(&mut self, _: &Finding) {}

    /// May add to an error that a check of this scenario has met.
    fn failed(&mut self, _: &Scenario, _circumstances: &[String], error: Error) -> Error {
        error
    }
}

impl Observer for () {}

impl CheckFlags {
    pub fn all_daemons(&self) -> bool {
        self.daemon.as_deref().is_some_and(|name| name.eq_ignore_ascii_case("all"))
    }

    /// Returns whether the whole report is wanted for each scenario, and not only some fields.
    pub fn is_whole(&self) -> bool {
        self.questions.wants_usual() && self.sweep.get().name().is_none()
    }

    /// Returns the overrides that give the scenario at the first point of the sweep.
    pub fn overrides(&self) -> Result<Overrides> {
        let daemon =
            self.daemon.as_deref().filter(|_| !self.all_daemons()).map(str::parse).transpose()?;
        Ok(self.sweep.get().first_overrides(Overrides { daemon, ..self.changes.overrides() }))
    }

    fn asked(&self, witnesses: bool) -> Result<Asked> {
        let mut asked = self.questions.read(self.bounded)?;
        let options = &mut asked.options;
        options.queries.extend([
            Query::Changes,
            Query::Configurations,
            Query::Verdict(Verdict::Invariant),
        ]);
        options.invariant = self.invariant.as_ref().map(|text| Span::named("--invariant", text));
        if self.questions.wants_usual() {
            let fits = |query: &Query| *query != Query::Curve || self.is_whole();
            options.queries.extend(Query::usual().filter(fits));
        }
        options.queries.extend(self.bounded.map(|_| Query::Verdict(Verdict::Bounded)));
        options.queries.extend(self.horizon.map(|_| Query::Curve));
        options.witnesses = witnesses || self.shrink.is_some();
        options.names_witnesses = self.questions.names_witnesses();
        options.scope =
            self.faults.map(Scope::Faults).or(self.change.map(Scope::Change)).unwrap_or_default();
        options.horizon = self.horizon.map(|steps| steps as usize);
        Ok(asked)
    }

    /// Reads the flags, and checks that they make sense for this scenario.
    pub fn prepare(
        &self,
        first: Scenario,
        witnesses: bool,
        warnings: &mut Vec<Warning>,
    ) -> Result<Checks> {
        let asked = self.asked(witnesses)?;
        let sweep = self.sweep.get();
        sweep.require_effect(&first)?;
        let subjects = match &self.variant {
            None => vec![(None, first)],
            Some(_) if self.all_daemons() => {
                return Err(Error::new("two variants are compared under one daemon")
                    .help("leave out `--daemon all`"));
            }
            Some(variant) => {
                let (second, names) = first.counterpart(variant)?;
                warnings
                    .extend(second.warnings.iter().filter(|_| second.path != first.path).cloned());
                names.map(Some).into_iter().zip([first, second]).collect()
            }
        };
        for (_, scenario) in &subjects {
            asked.require_defined(&scenario.system, warnings)?;
        }
        Ok(Checks { flags: self.clone(), asked, sweep, subjects, done: Vec::new() })
    }
}

impl Checks {
    pub fn layout(&self) -> Layout {
        match (self.sweep.name(), &self.flags.variant) {
            (Some(_), _) => Layout::Sweep,
            (None, Some(_)) => Layout::Variants,
            (None, None) if self.flags.all_daemons() => Layout::Daemons,
            (None, None) => Layout::Single,
        }
    }

    pub fn sweep_name(&self) -> Option<&str> {
        self.sweep.name()
    }

    pub fn scenarios(&self) -> impl Iterator<Item = &Scenario> {
        self.subjects.iter().map(|(_, scenario)| scenario)
    }

    /// Makes all checks. After an error, `done` still has the reports that were finished.
    pub fn run(&mut self, progress: &Progress, observer: &mut dyn Observer) -> Result<()> {
        let sweep = self.sweep.clone();
        for (variant, (name, first)) in self.subjects.clone().into_iter().enumerate() {
            for (point, value) in sweep.points().into_iter().enumerate() {
                let scenario =
                    sweep.scenario_at(&first, value).map_err(|error| sweep.locate(error, value))?;
                let daemons = if self.flags.all_daemons() {
                    Daemon::ALL.into_iter().filter(|it| it.suits(&scenario.system)).collect()
                } else {
                    vec![scenario.daemon]
                };
                for daemon in daemons {
                    let of_daemon = self.flags.all_daemons().then(|| daemon.to_string());
                    let circumstances: Vec<_> = [name.clone(), sweep.label(value), of_daemon]
                        .into_iter()
                        .flatten()
                        .collect();
                    let scenario = scenario.under(daemon);
                    let checked = self
                        .check(&scenario, &circumstances, progress, observer)
                        .map_err(|error| {
                            let error = observer.failed(&scenario, &circumstances, error);
                            let notes = [
                                self.flags
                                    .all_daemons()
                                    .then(|| format!("under the {daemon} daemon")),
                                name.as_ref().map(|it| format!("in the variant {it}")),
                            ];
                            sweep
                                .locate(notes.into_iter().flatten().fold(error, Error::note), value)
                        })?;
                    let label = name.clone().or(value.map(str::to_owned));
                    self.done.push(Checked { place: variant + point, label, ..checked });
                }
            }
        }
        Ok(())
    }

    fn check(
        &self,
        scenario: &Scenario,
        circumstances: &[String],
        progress: &Progress,
        observer: &mut dyn Observer,
    ) -> Result<Checked> {
        let mut options = self.asked.options.clone();
        if self.flags.from_initial {
            scenario.require_start()?;
            options.scope = Scope::ReachableFrom(scenario.initial.clone());
        }
        progress.enter(circumstances.join(": "));
        let plan = Plan::new(&scenario.system, scenario.daemon, &options);
        let is_single = self.layout() == Layout::Single;
        let report = plan.run(progress, &mut |finding| {
            if plan.is_large && is_single {
                observer.found_early(finding);
            }
        })?;
        let (unused, exercise) = match is_single && self.flags.is_whole() {
            true => remarks(scenario, &report, &options, progress)?,
            false => Default::default(),
        };
        let shrink_all = |networks| {
            let each = |(defect, witness)| shrink(scenario, witness, defect, networks, progress);
            report.defects().into_iter().map(each).collect::<Result<_>>()
        };
        let shrunk = self.flags.shrink.map(shrink_all).transpose()?;
        let bounds = bounds::compare(&self.asked.bounds, &report, &scenario.system)?;
        let circumstances = circumstances.to_vec();
        Ok(Checked {
            place: 0,
            label: None,
            circumstances,
            scenario: scenario.clone(),
            options,
            report,
            bounds,
            unused,
            exercise,
            shrunk,
        })
    }
}

/// Works out what a whole report says besides its findings: which rules are unused, and whether an
/// exercise works.
fn remarks(
    scenario: &Scenario,
    report: &Report,
    options: &Options,
    progress: &Progress,
) -> Result<(Unused, Option<ExerciseCheck>)> {
    // A rule that only a changed network needs is no mistake.
    if matches!(options.scope, Scope::Change(_)) {
        return Ok(Default::default());
    }
    let is_plain = options.scope == Scope::Everything && !options.closed;
    let exercise = is_plain.then(|| ExerciseCheck::of(scenario, report, options, progress));
    Ok((Unused::of(&scenario.system, progress)?, exercise.transpose()?.flatten()))
}

impl Checked {
    /// Returns the circumstances in parentheses, each after a blank.
    pub fn at(&self) -> String {
        self.circumstances.iter().map(|part| format!(" ({part})")).collect()
    }
}
