//! The sets of configurations from which convergence is certain, possible or impossible. The
//! explorer looks its outlook up in them, and gets hints from them.

use std::sync::Arc;

use super::analysis::Analysis;
use super::diagram::Bdd;
use super::encoding::Encoding;
use super::model::Model;
use super::region::Region;
use super::scope::Universe;
use super::walk::Walk;
use crate::check::hint::{Aim, Hint};
use crate::check::outlook::{Convergence, LoopAhead, Outlook};
use crate::check::report::{Options, Scope};
use crate::check::solver::Goal;
use crate::error::{Error, Result, Stop};
use crate::execution::State;
use crate::job::Job;
use crate::model::{Configuration, System, Value};
use crate::platform::address_space;
use crate::progress::Progress;
use crate::schedule::{Daemon, Fairness};
use crate::text::counted;

const MEMORY: u64 = 1 << 30;

#[derive(Clone)]
pub struct ConvergenceSets(Arc<Sets>);

struct Sets {
    model: Model,
    universe: Universe,
    options: Options,
    /// The configurations from which no execution converges.
    non_convergent: Bdd,
    /// The configurations from which some execution does not converge.
    diverging: Bdd,
    /// The configurations that can reach a loop, for each fairness from the weakest. The list lacks
    /// the levels whose search ran out of its budget.
    looping: Vec<Bdd>,
}

impl ConvergenceSets {
    /// Fails with a limit after `Limits::outlook` operations. The search for fair loops gets as many
    /// operations again.
    pub fn build(
        system: &System,
        daemon: Daemon,
        options: &Options,
        progress: &Progress,
    ) -> Result<Self> {
        let system = system.clone();
        let options = options.clone();
        let job = Job::stream(Some(address_space::for_deep_stack()), move |progress, send| {
            let memory = MEMORY.min(address_space::for_data());
            let encoding = Arc::new(Encoding::new(&system, memory, progress)?);
            let exhausted = Error::stopped(Stop::TrialBudget, "the diagrams used up their budget");
            let sets = encoding.store.enter(progress, || {
                let mut sets = encoding.store.within(options.limits.outlook, exhausted, || {
                    Sets::new(Model::new(Arc::clone(&encoding), daemon, options.tuning)?, options)
                })?;
                sets.add_fair_loops().map(|()| sets)
            });
            sets.map(|sets| send(Self(sets.into())))
        });
        job.wait(progress)
    }

    /// Returns `None` for a configuration that the algorithm's starts do not reach.
    pub fn outlook(&self, configuration: &[Value]) -> Option<Outlook> {
        let Sets { model, universe, non_convergent, diverging, looping, .. } = &*self.0;
        let is_in = |set: &Bdd| model.encoding.contains(set, configuration);
        let convergence = match (is_in(non_convergent), is_in(diverging)) {
            _ if !is_in(&universe.all) => return None,
            (true, _) => Convergence::Impossible,
            (false, true) => Convergence::Possible,
            (false, false) => Convergence::Certain,
        };
        let loop_ahead = match looping.iter().rposition(is_in) {
            None => LoopAhead::None,
            Some(_) if looping.len() < Fairness::ALL.len() => LoopAhead::OfUnknownFairness,
            Some(level) => LoopAhead::Fairest(Fairness::ALL[level]),
        };
        Some(Outlook { convergence, loop_ahead, distances: None })
    }

    /// Returns `None` if these sets are of no help for the hint.
    pub fn hint(
        &self,
        state: &State,
        daemon: Daemon,
        aim: Aim,
        progress: &Progress,
    ) -> Result<Option<Hint>> {
        let applies = daemon == self.0.model.daemon && !state.is_legitimate();
        let Some(Outlook { convergence, .. }) =
            self.outlook(state.configuration()).filter(|_| applies)
        else {
            return Ok(None);
        };
        let sets = Arc::clone(&self.0);
        let start = state.configuration().to_vec();
        let job = Job::stream(Some(address_space::for_deep_stack()), move |progress, send| {
            sets.model.store().enter(progress, || sets.hint(start, convergence, aim)).map(send)
        });
        job.wait(progress)
    }
}

impl Sets {
    fn new(model: Model, options: Options) -> Result<Self> {
        let universe = model.universe(&Scope::Everything, false)?;
        let analysis = Analysis::new(&model, &universe, &options);
        let regions = analysis.loops.unfair(&analysis.divergences(Goal::Reach)?.search);
        let loops = model.store().any(regions.map(|it| Ok(it?.set)))?;
        let looping = model.reaching(&loops, &universe.illegitimate)?;
        let diverging =
            model.reaching(&looping.or(&analysis.deadlocks()?)?, &universe.illegitimate)?;
        let non_convergent = analysis.non_convergent()?.clone();
        drop(analysis);
        Ok(Self { model, universe, options, non_convergent, diverging, looping: vec![looping] })
    }

    fn add_fair_loops(&mut self) -> Result<()> {
        let Self { model, universe, options, looping, .. } = self;
        if looping[0].is_empty() {
            return Ok(());
        }
        let analysis = Analysis::new(model, universe, options);
        let reaching = |&fairness: &Fairness| match analysis
            .divergences(Goal::Reach)?
            .region(&analysis.loops, fairness)?
        {
            Some(region) => model.reaching(&region.set, &universe.illegitimate),
            None => Ok(model.store().constant(false)),
        };
        let search = || Fairness::ALL[1..].iter().map(reaching).collect::<Result<Vec<_>>>();
        looping.extend(
            model.store().try_shortcut(options.limits.outlook, search)?.unwrap_or_default(),
        );
        Ok(())
    }

    fn hint(
        &self,
        start: Configuration,
        convergence: Convergence,
        aim: Aim,
    ) -> Result<Option<Hint>> {
        use Convergence::{Certain, Impossible, Possible};
        let model = &self.model;
        let mut walk = Walk::at(&self.model, start);
        let words = match (aim, convergence) {
            (Aim::Friendly | Aim::Converge, Impossible) => {
                return Hint::nothing("no execution converges from here", true).map(Some);
            }
            (Aim::Friendly | Aim::Converge, Possible | Certain) => {
                walk.go(&self.universe.legitimate, &self.universe.all, &model.encoding.order)?;
                let way = format!(
                    "a way of {}, not always the shortest",
                    counted(walk.steps.len() as u64, "step")
                );
                if aim == Aim::Converge { way } else { format!("the first of {way}") }
            }
            (Aim::Hostile(_), Certain) => return Ok(None),
            (Aim::Hostile(_), Possible | Impossible) => {
                walk.step(&model.all_steps(), &self.diverging)?;
                "from here legitimacy can be kept away for ever".to_owned()
            }
            (Aim::Loop(fairness), _) => return self.find_loop(walk, fairness).map(Some),
        };
        walk.steps.truncate(if aim == Aim::Converge { usize::MAX } else { 1 });
        Ok(Some(Hint { steps: walk.steps, words, is_exact: matches!(aim, Aim::Hostile(_)) }))
    }

    fn find_loop(&self, mut walk: Walk, fairness: Fairness) -> Result<Hint> {
        let model = &self.model;
        let analysis = Analysis::new(model, &self.universe, &self.options);
        let loops = analysis.divergences(Goal::Reach)?;
        let regions: Vec<Region> = match fairness {
            _ if !walk.is_in(&self.diverging) => Vec::new(),
            Fairness::Unfair => analysis.loops.unfair(&loops.search).collect::<Result<_>>()?,
            _ => loops.region(&analysis.loops, fairness)?.cloned().into_iter().collect(),
        };
        for region in regions {
            let way = model.reaching(&region.set, &self.universe.illegitimate)?;
            if walk.is_in(&way) {
                walk.go(&region.set, &way, &model.encoding.order)?;
                let stem = walk.close_loop(region, self.options.limits.round_robin_moves)?;
                return Ok(Hint::of_loop(walk.steps, stem, fairness));
            }
        }
        Hint::no_loop(fairness)
    }
}
