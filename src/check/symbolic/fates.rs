//! Whether each configuration must converge, can, or is lost, and the ways there, for the explorer.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::analysis::Analysis;
use super::diagram::Bdd;
use super::encoding::Encoding;
use super::loops::Region;
use super::model::Model;
use super::scope::Universe;
use super::walk::Walk;
use super::worker::Worker;
use crate::check::guide::{Aim, Fate, Hint};
use crate::check::report::{Options, Scope};
use crate::check::solver::Goal;
use crate::error::{Error, Result};
use crate::execution::State;
use crate::model::{Configuration, System, Value};
use crate::progress::Progress;
use crate::schedule::{Daemon, Fairness};
use crate::text::counted;

const MEMORY: u64 = 1 << 30;

#[derive(Clone)]
pub struct Fates(Arc<Sets>);

struct Sets {
    model: Model,
    universe: Universe,
    lost: Bdd,
    /// Where some execution never converges.
    diverging: Bdd,
}

impl Fates {
    pub fn build(
        (system, daemon): (&System, Daemon),
        patience: Duration,
        progress: &Progress,
    ) -> Result<Self> {
        let inner = Arc::new(Progress::default());
        let system = system.clone();
        let worker = Worker::spawn(Arc::clone(&inner), move |send| {
            let encoding = Arc::new(Encoding::new(&system, MEMORY, inner)?);
            let sets =
                encoding.store.enter(|| Sets::new(Model::new(Arc::clone(&encoding), daemon)?));
            sets.map(|sets| send(Self(sets.into())))
        })?;
        worker.next(
            progress,
            Some((Instant::now() + patience, Error::limit("diagrams were not quick"))),
        )
    }

    /// None for a configuration that no start reaches.
    pub fn of(&self, configuration: &[Value]) -> Option<Fate> {
        let Sets { model, universe, lost, diverging } = &*self.0;
        let is_in = |set| model.encoding.contains(set, configuration);
        is_in(&universe.all).then(|| match (is_in(lost), is_in(diverging)) {
            (true, _) => Fate::Lost,
            (false, true) => Fate::Can,
            (false, false) => Fate::Must,
        })
    }

    /// None where diagrams have nothing to say.
    pub fn hint(
        &self,
        state: &State,
        daemon: Daemon,
        aim: Aim,
        progress: &Progress,
    ) -> Result<Option<Hint>> {
        let is_known = daemon == self.0.model.daemon && !state.is_legitimate();
        let Some(fate) = self.of(state.configuration()).filter(|_| is_known) else {
            return Ok(None);
        };
        let sets = Arc::clone(&self.0);
        let start = state.configuration().to_vec();
        let inner = Arc::clone(&sets.model.store().progress);
        inner.resume();
        let work = move |send: &dyn Fn(_)| {
            sets.model.store().enter(|| sets.hint(start, fate, aim)).map(send)
        };
        Worker::spawn(inner, work)?.next(progress, None)
    }
}

impl Sets {
    fn new(model: Model) -> Result<Self> {
        let universe = model.universe(&Scope::Everything, false)?;
        let options = Options::default();
        let analysis = Analysis::new(&model, &universe, &options);
        let regions = analysis.loops.unfair(&analysis.divergences(Goal::Reach)?.search);
        let ends =
            model.store().any(regions.map(|it| Ok(it?.set)).chain([analysis.deadlocks()]))?;
        let lost = analysis.lost()?.clone();
        let diverging = model.reaching(&ends, &universe.illegitimate)?;
        drop(analysis);
        Ok(Self { model, universe, lost, diverging })
    }

    fn hint(&self, start: Configuration, fate: Fate, aim: Aim) -> Result<Option<Hint>> {
        let model = &self.model;
        let mut walk = Walk::at(&self.model, start);
        let words = match (aim, fate) {
            (Aim::Friendly | Aim::Converge, Fate::Lost) => {
                return Hint::nothing("no execution converges from here", true).map(Some);
            }
            (Aim::Friendly | Aim::Converge, Fate::Can | Fate::Must) => {
                walk.go(&self.universe.legitimate, &self.universe.all, &model.encoding.order)?;
                let way = format!(
                    "a way of {}, not always the shortest",
                    counted(walk.steps.len() as u64, "step")
                );
                if aim == Aim::Converge { way } else { format!("the first of {way}") }
            }
            (Aim::Hostile, Fate::Must) => return Ok(None),
            (Aim::Hostile, Fate::Can | Fate::Lost) => {
                walk.step(&model.all_steps(), &self.diverging)?;
                "from here legitimacy can be kept away for ever".to_owned()
            }
            (Aim::Loop(fairness), _) => return self.find_loop(walk, fairness).map(Some),
        };
        walk.steps.truncate(if aim == Aim::Converge { usize::MAX } else { 1 });
        Ok(Some(Hint { steps: walk.steps, words, is_exact: aim == Aim::Hostile }))
    }

    fn find_loop(&self, mut walk: Walk, fairness: Fairness) -> Result<Hint> {
        let model = &self.model;
        let options = Options::default();
        let analysis = Analysis::new(model, &self.universe, &options);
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
                let stem = walk.close_loop(region)?;
                return Ok(Hint::of_loop(walk.steps, stem, fairness));
            }
        }
        Hint::no_loop(fairness)
    }
}
