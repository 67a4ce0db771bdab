//! The sets that one check needs, each worked out when it is first needed and then kept.

use std::cell::OnceCell;
use std::time::Duration;

use num_bigint::BigUint;

use super::diagram::Bdd;
use super::distances::Measured;
use super::image::{Direction, Steps};
use super::loops::{FairLoops, Loops, Search};
use super::model::Model;
use super::potential::Rise;
use super::scope::Universe;
use crate::check::memo::once;
use crate::check::report::Options;
use crate::check::solver::{ClosureFault, Goal};
use crate::error::Result;
use crate::network::Node;
use crate::schedule::{Daemon, Fairness};

/// What a shortcut is tried for. It changes the time taken and no answer.
pub const SHORTCUT: Duration = Duration::from_secs(1);

pub struct Analysis<'a> {
    pub model: &'a Model,
    pub universe: &'a Universe,
    pub options: &'a Options,
    pub loops: Loops<'a>,
    /// A limit is kept too, so that the figures which share it do not each wait for it.
    pub longest: OnceCell<Result<Measured>>,
    /// None if it was not quick to find.
    pub closed_size: OnceCell<Option<BigUint>>,
    pub rise: OnceCell<Option<Rise>>,
    pub all_lost: OnceCell<Bdd>,
    terminal: OnceCell<Bdd>,
    closed: OnceCell<Bdd>,
    leaking: OnceCell<Bdd>,
    some_lost: OnceCell<Bdd>,
    unserved: OnceCell<Vec<Bdd>>,
    closure: OnceCell<Option<(ClosureFault, Bdd)>>,
    divergences: [OnceCell<FairLoops>; 2],
    starvations: OnceCell<Vec<FairLoops>>,
}

impl<'a> Analysis<'a> {
    pub fn new(model: &'a Model, universe: &'a Universe, options: &'a Options) -> Self {
        let (terminal, leaking, some_lost, unserved, closure, divergences, starvations) =
            Default::default();
        let (longest, closed_size, rise, all_lost, closed) = Default::default();
        let loops = Loops::new(model, universe.all.clone());
        Self {
            model,
            universe,
            options,
            loops,
            longest,
            closed_size,
            rise,
            all_lost,
            terminal,
            closed,
            leaking,
            some_lost,
            unserved,
            closure,
            divergences,
            starvations,
        }
    }

    pub fn terminal(&self) -> Result<&Bdd> {
        once(&self.terminal, || {
            self.model.at_rest(&self.model.encoding.order)?.and(&self.universe.all)
        })
    }

    pub fn deadlocks(&self) -> Result<Bdd> {
        self.terminal()?.and(&self.universe.illegitimate)
    }

    pub fn closed(&self) -> Result<&Bdd> {
        once(&self.closed, || {
            self.model.closed_subset(&self.universe.legitimate, &self.universe.all)
        })
    }

    /// Legitimate configurations that can leave the set; at least one if any can.
    fn leaking(&self) -> Result<&Bdd> {
        let model = self.model;
        let Universe { legitimate, illegitimate, .. } = self.universe;
        once(&self.leaking, || {
            model.store().progress.begin("checking closure", 0);
            let moving = legitimate.minus(self.terminal()?)?;
            match model.daemon {
                _ if moving.is_empty() || self.options.closed => Ok(model.store().constant(false)),
                Daemon::Synchronous => model.before(&model.all_steps(), illegitimate)?.and(&moving),
                _ => {
                    // Where there is a leak, one step is far quicker to find than all that lead to one.
                    if model.store().briefly(SHORTCUT, || self.closed())?.is_none() {
                        for &node in &model.encoding.order {
                            let leaking =
                                model.before(&Steps::alone(node), illegitimate)?.and(&moving)?;
                            if !leaking.is_empty() {
                                return Ok(leaking);
                            }
                        }
                    }
                    legitimate.minus(self.closed()?)
                }
            }
        })
    }

    /// The configurations that cannot converge.
    pub fn lost(&self) -> Result<&Bdd> {
        self.some_lost()?;
        self.search_lost()
    }

    fn search_lost(&self) -> Result<&Bdd> {
        let Universe { legitimate, all, .. } = self.universe;
        once(&self.all_lost, || {
            self.model.store().progress.begin("finding what can converge", 0);
            all.minus(&self.model.reaching(legitimate, all)?)
        })
    }

    /// At least one configuration that cannot converge, if there is any; all where that is quick.
    pub fn some_lost(&self) -> Result<&Bdd> {
        let store = self.model.store();
        once(&self.some_lost, || {
            let deadlocks = self.deadlocks()?;
            let loops = self.divergences(Goal::Reach)?;
            if deadlocks.is_empty() && self.simulated(loops, Fairness::Unfair)?.is_none() {
                // That all executions converge is often far quicker to show than that some do.
                let has_none = || Ok(loops.region(&self.loops, Fairness::Unfair)?.is_none());
                let all_converge = match self.model.daemon {
                    // Its reachability has no saturation, and so is the harder of the two.
                    Daemon::Synchronous => has_none()?,
                    _ => store.briefly(SHORTCUT, has_none)? == Some(true),
                };
                if all_converge {
                    return Ok(self.all_lost.get_or_init(|| store.constant(false)).clone());
                }
            } else {
                let trap = || match deadlocks.is_empty() {
                    true => self.simulated_trap(),
                    false => Ok(Some(deadlocks)),
                };
                if store.briefly(SHORTCUT, || self.search_lost())?.is_none()
                    && let Some(trap) = store.briefly(SHORTCUT, trap)?.flatten()
                {
                    return Ok(trap);
                }
            }
            self.search_lost().cloned()
        })
    }

    /// For each node, the legitimate configurations in which it does not meet `infinitely_often`.
    fn unserved(&self) -> Result<&[Bdd]> {
        let model = self.model;
        let legitimate = &self.universe.legitimate;
        let Some(wanted) = model.encoding.system.infinitely_often() else { return Ok(&[]) };
        let at = |node| {
            let [holds, fails] = model.encoding.predicate(wanted, node)?;
            model.require_no_error(&fails.and(legitimate)?, |it| {
                it.value_at(wanted, node).map(drop)
            })?;
            legitimate.minus(&holds)
        };
        once(&self.unserved, || model.encoding.system.network().nodes().map(at).collect())
            .map(Vec::as_slice)
    }

    /// With the configurations that show it.
    pub fn closure(&self) -> Result<Option<&(ClosureFault, Bdd)>> {
        let model = self.model;
        let Universe { legitimate, all, .. } = self.universe;
        let compute = || {
            if legitimate.is_empty() {
                return Ok(Some((ClosureFault::NoneLegitimate, all.clone())));
            }
            if !self.leaking()?.is_empty() {
                return Ok(Some((ClosureFault::Leaks, self.leaking()?.clone())));
            }
            // Something happens again and again with probability 1 exactly if it always stays possible.
            let mut reach = model.reach(&model.encoding.order, Direction::Backward);
            model
                .store()
                .progress
                .begin("finding where each node is served", model.processes.len() as u64);
            // Every legitimate configuration reaches this.
            let mut last_served = legitimate.clone();
            for (node, unserved) in Node::enumerate(self.unserved()?) {
                let served = legitimate.minus(unserved)?;
                let hopeless =
                    legitimate.minus(&reach.close_given(&served, legitimate, &last_served)?)?;
                last_served = served;
                if !hopeless.is_empty() {
                    return Ok(Some((ClosureFault::NeverServes(node), hopeless)));
                }
                model.store().progress.advance(1)?;
            }
            Ok(None)
        };
        once(&self.closure, compute).map(Option::as_ref)
    }

    pub fn divergences(&self, goal: Goal) -> Result<&FairLoops> {
        let Universe { illegitimate, all, .. } = self.universe;
        let is_closed = self.leaking()?.is_empty();
        let goal = if is_closed { Goal::Reach } else { goal };
        let search = match goal {
            Goal::Reach => {
                let is_closed_backward = is_closed && all.is_everything();
                Search { within: illegitimate.clone(), is_closed_backward, through: None }
            }
            Goal::Stay => Search {
                within: all.clone(),
                is_closed_backward: false,
                through: Some(illegitimate.clone()),
            },
        };
        Ok(self.divergences[goal as usize].get_or_init(|| FairLoops::new(search)))
    }

    /// For each node, the loops inside the legitimate set that never serve it.
    pub fn starvations(&self) -> Result<&[FairLoops]> {
        let among = |unserved: &Bdd| {
            FairLoops::new(Search {
                within: unserved.clone(),
                is_closed_backward: false,
                through: None,
            })
        };
        once(&self.starvations, || Ok(self.unserved()?.iter().map(among).collect()))
            .map(Vec::as_slice)
    }
}
