//! The sets that one check needs. Each is computed when it is first needed, and then kept.

use std::cell::OnceCell;

use num_bigint::BigUint;

use super::diagram::Bdd;
use super::loops::{FairLoops, Loops};
use super::model::Model;
use super::region::Search;
use super::relation::{Direction, Steps};
use super::scope::Universe;
use crate::check::memo::once;
use crate::check::report::{Options, Scope};
use crate::check::solver::{ClosureFault, Goal};
use crate::check::witness::Witness;
use crate::error::{ErrorKind, Result};
use crate::network::Node;
use crate::schedule::{Fairness, SetSize};

/// A number of steps, with an execution of that length if witnesses are wanted.
pub type Measured = (u32, Option<Witness>);

/// Each member of the first set has a step into the second that does not lower the potential.
pub type PotentialViolation = [Bdd; 2];

pub struct Analysis<'a> {
    pub model: &'a Model,
    pub universe: &'a Universe,
    pub options: &'a Options,
    pub loops: Loops<'a>,
    /// The longest execution. A limit is stored too, so that the figures which share this search do
    /// not each repeat it.
    pub longest: OnceCell<Result<Measured>>,
    /// The most rounds, which are `None` if they are infinite.
    pub rounds: OnceCell<Result<Option<Measured>>>,
    /// The size of the closed subset, or `None` if it took more than a shortcut may.
    pub closed_size: OnceCell<Option<BigUint>>,
    pub potential_violation: OnceCell<Option<PotentialViolation>>,
    pub all_non_convergent: OnceCell<Bdd>,
    converges_anyway: OnceCell<bool>,
    terminal: OnceCell<Bdd>,
    closed: OnceCell<Bdd>,
    leaking: OnceCell<Bdd>,
    some_non_convergent: OnceCell<Bdd>,
    unserved: OnceCell<Vec<Bdd>>,
    closure: OnceCell<Option<(ClosureFault, Bdd)>>,
    divergences: [OnceCell<FairLoops>; 2],
    starvations: OnceCell<Vec<FairLoops>>,
}

impl<'a> Analysis<'a> {
    pub fn new(model: &'a Model, universe: &'a Universe, options: &'a Options) -> Self {
        Self {
            model,
            universe,
            options,
            loops: Loops::new(model, universe.all.clone(), options.limits.first_alternation),
            longest: OnceCell::new(),
            rounds: OnceCell::new(),
            closed_size: OnceCell::new(),
            potential_violation: OnceCell::new(),
            all_non_convergent: OnceCell::new(),
            converges_anyway: OnceCell::new(),
            terminal: OnceCell::new(),
            closed: OnceCell::new(),
            leaking: OnceCell::new(),
            some_non_convergent: OnceCell::new(),
            unserved: OnceCell::new(),
            closure: OnceCell::new(),
            divergences: Default::default(),
            starvations: OnceCell::new(),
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

    /// In a check of faults, returns whether even the whole space is closed and has no illegitimate loop.
    /// That is often far quicker to show, because the set of what faults reach has a large diagram.
    fn converges_anyway(&self) -> Result<bool> {
        let model = self.model;
        let options = self.options;
        if !matches!(options.scope, Scope::Faults(_))
            || options.closed
            || model.encoding.system.restricts_starts()
        {
            return Ok(false);
        }
        let converges = || {
            let universe = match model.universe(&Scope::Everything, false) {
                // Faults need not reach the configuration in which a rule fails.
                Err(error) if error.kind() == ErrorKind::Evaluation => return Ok(false),
                universe => universe?,
            };
            let options = Options { scope: Scope::Everything, ..options.clone() };
            let whole = Analysis::new(model, &universe, &options);
            Ok(whole.leaking()?.is_empty()
                && whole
                    .divergences(Goal::Reach)?
                    .region(&whole.loops, Fairness::Unfair)?
                    .is_none())
        };
        let quickly = || {
            Ok(model.store().try_shortcut(options.limits.first_alternation, converges)?
                == Some(true))
        };
        once(&self.converges_anyway, quickly).copied()
    }

    pub fn closed(&self) -> Result<&Bdd> {
        once(&self.closed, || {
            self.model.closed_subset(&self.universe.legitimate, &self.universe.all)
        })
    }

    /// Returns some legitimate configurations from which an execution leaves the legitimate set.
    /// The result is empty only if there are none.
    pub fn leaking(&self) -> Result<&Bdd> {
        let model = self.model;
        let Universe { legitimate, illegitimate, .. } = self.universe;
        once(&self.leaking, || {
            model.store().progress().begin("checking closure", 0);
            let moving = legitimate.minus(self.terminal()?)?;
            match model.daemon.size() {
                _ if moving.is_empty() || self.options.closed || self.converges_anyway()? => {
                    Ok(model.store().constant(false))
                }
                SetSize::All => model.before(&model.all_steps(), illegitimate)?.and(&moving),
                SetSize::One | SetSize::Any => {
                    // If closure fails, one offending step is far quicker to find than the whole
                    // closed subset.
                    if model
                        .store()
                        .try_shortcut(self.options.limits.shortcut, || self.closed())?
                        .is_none()
                    {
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

    /// Returns all configurations that cannot converge.
    pub fn non_convergent(&self) -> Result<&Bdd> {
        self.some_non_convergent()?;
        self.search_non_convergent()
    }

    fn search_non_convergent(&self) -> Result<&Bdd> {
        let Universe { legitimate, all, .. } = self.universe;
        once(&self.all_non_convergent, || {
            self.model.store().progress().begin("finding what can converge", 0);
            all.minus(&self.model.reaching(legitimate, all)?)
        })
    }

    /// Returns at least one configuration that cannot converge, if there is any. Where finding all
    /// of them is quick, it returns all and sets `all_non_convergent`.
    pub fn some_non_convergent(&self) -> Result<&Bdd> {
        let store = self.model.store();
        once(&self.some_non_convergent, || {
            let deadlocks = self.deadlocks()?;
            let loops = self.divergences(Goal::Reach)?;
            if deadlocks.is_empty() && self.simulated(loops, Fairness::Unfair)?.is_none() {
                // It is often far quicker to show that every execution converges than that some
                // execution does.
                let has_none = || Ok(loops.region(&self.loops, Fairness::Unfair)?.is_none());
                let all_converge = match self.model.daemon.size() {
                    // Synchronous reachability cannot use saturation, so the search for loops is
                    // always the quicker way.
                    SetSize::All => has_none()?,
                    SetSize::One | SetSize::Any => {
                        store.try_shortcut(self.options.limits.shortcut, has_none)? == Some(true)
                    }
                };
                if all_converge {
                    return Ok(self
                        .all_non_convergent
                        .get_or_init(|| store.constant(false))
                        .clone());
                }
            } else {
                let trap = || match deadlocks.is_empty() {
                    true => self.simulated_trap(),
                    false => Ok(Some(deadlocks)),
                };
                if store
                    .try_shortcut(self.options.limits.shortcut, || self.search_non_convergent())?
                    .is_none()
                    && let Some(trap) =
                        store.try_shortcut(self.options.limits.shortcut, trap)?.flatten()
                {
                    return Ok(trap);
                }
            }
            self.search_non_convergent().cloned()
        })
    }

    /// Returns for each node the legitimate configurations in which it does not meet
    /// `infinitely_often`.
    fn unserved(&self) -> Result<&[Bdd]> {
        let model = self.model;
        let legitimate = &self.universe.legitimate;
        let Some(wanted) = model.encoding.system.infinitely_often() else { return Ok(&[]) };
        let at = |node| {
            let [holds, fails] = model.encoding.predicate(wanted, node)?;
            model.encoding.require_no_error(&fails.and(legitimate)?, |it| {
                it.value_at(wanted, node).map(drop)
            })?;
            legitimate.minus(&holds)
        };
        once(&self.unserved, || model.encoding.system.network().nodes().map(at).collect())
            .map(Vec::as_slice)
    }

    /// Returns why closure fails, if it does, with the configurations that show it.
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
            // A node is served again and again with probability 1 exactly if serving it stays
            // possible from every legitimate configuration.
            let mut reach = model.reach(&model.encoding.order, Direction::Backward);
            model
                .store()
                .progress()
                .begin("finding where each node is served", model.processes.len() as u64);
            // Every legitimate configuration is known to reach this set, which shortens the next
            // search.
            let mut last_served = legitimate.clone();
            for (node, unserved) in Node::enumerate(self.unserved()?) {
                let served = legitimate.minus(unserved)?;
                let never_served =
                    legitimate.minus(&reach.close_given(&served, legitimate, &last_served)?)?;
                last_served = served;
                if !never_served.is_empty() {
                    return Ok(Some((ClosureFault::NeverServes(node), never_served)));
                }
                model.store().progress().advance(1)?;
            }
            Ok(None)
        };
        once(&self.closure, compute).map(Option::as_ref)
    }

    /// Returns the search for the loops that miss the goal.
    pub fn divergences(&self, goal: Goal) -> Result<&FairLoops> {
        let Universe { illegitimate, all, .. } = self.universe;
        let is_closed = self.leaking()?.is_empty();
        let goal = if is_closed { Goal::Reach } else { goal };
        let search = match goal {
            Goal::Reach if self.converges_anyway()? => Search {
                within: self.model.store().constant(false),
                is_closed_backward: false,
                through: None,
            },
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

    /// Returns for each node the search for legitimate loops that never serve it.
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
