//! Turns a witness into a small one that shows the same defect.
//!
//! The network comes first, then the steps, and then the params. Small networks are checked
//! exactly, from two nodes upward, so the first that has the defect is the smallest. If that gets
//! too costly, the network is cut down from above. Every budget counts work, so the result does not
//! depend on the machine.

mod networks;
mod projection;
mod steps;
mod summary;
#[cfg(test)]
mod tests;

use num_bigint::BigUint;
use num_traits::ToPrimitive;

pub use self::networks::Networks;
use self::networks::{Candidate, Candidates};
use self::projection::project;
use self::steps::shorten;
pub use self::summary::{Shrunk, Size};
use crate::check::{Defect, Limits, Options, Presence, Query, Witness, check};
use crate::error::{Error, Result};
use crate::model::{Scalar, System, Value};
use crate::progress::Progress;
use crate::scenario::{Resizing, Scenario};

/// The work that trying smaller scenarios may take, in about the time for checking one configuration.
const BUDGET: u64 = 12_000_000;
const COST_OF_LOADING: u64 = 4_000;
const COST_OF_A_NODE: u64 = 200;
/// The cost of a check that runs up to its limits.
const COST_OF_A_LARGE_CHECK: u64 = 1_000_000;
/// Networks are listed from below up to this many nodes.
const MAX_NODES_LISTED: usize = 16;

/// A scenario with a witness in it.
#[derive(Clone)]
struct Instance {
    candidate: Candidate,
    scenario: Scenario,
    witness: Witness,
}

enum Attempt {
    Found(Box<Instance>),
    /// The scenario does not have the defect, or the algorithm makes no sense in it.
    Refuted,
    Unknown,
}

struct Shrinker<'a> {
    original: &'a Scenario,
    defect: Defect,
    candidates: Candidates<'a>,
    /// The params that have been lowered, apart from those on which the network depends.
    params: Vec<(String, Value)>,
    best: Instance,
    /// Whether the original is known to have no legitimate configuration.
    lacks_legitimate: bool,
    spent: u64,
    progress: &'a Progress,
}

/// Shrinks a witness of `scenario` that shows `defect`.
pub fn shrink(
    scenario: &Scenario,
    witness: &Witness,
    defect: Defect,
    networks: Networks,
    progress: &Progress,
) -> Result<Shrunk> {
    let original = &scenario.under(witness.daemon);
    let candidates = Candidates::of(original, networks);
    let best = Instance {
        candidate: candidates.original(),
        scenario: original.clone(),
        witness: witness.clone(),
    };
    let mut shrinker = Shrinker {
        original,
        defect,
        candidates,
        params: Vec::new(),
        best,
        lacks_legitimate: false,
        spent: 0,
        progress,
    };

    shrinker.lacks_legitimate = shrinker.has_no_legitimate()?;
    let (has_fewest_nodes, has_fewest_steps) = loop {
        let has_fewest_nodes = shrinker.shrink_network()?;
        let has_fewest_steps = shorten(&mut shrinker.best.witness, defect, progress)?;
        if !shrinker.lower_params()? {
            break (has_fewest_nodes, has_fewest_steps);
        }
    };
    let Instance { scenario, witness: mut small, candidate } = shrinker.best;
    if !defect.is_shown_by(&small, progress)? {
        return Err(Error::bug(format!("a shrunk witness shows no {}", defect.noun())));
    }
    small.defect = Some(defect);
    small.caption = defect.caption(&small);

    Ok(Shrunk {
        defect,
        before: Size::of(witness),
        after: Size::of(&small),
        network: shrinker.candidates.describe(&candidate, &scenario),
        searched: shrinker.candidates.kinds(),
        params: shrinker.params,
        has_fewest_nodes,
        has_fewest_steps,
        scenario,
        witness: small,
    })
}

/// Returns the values below `value` that are worth trying, in ascending order.
fn values_below(value: Value) -> Vec<Value> {
    let mut values: Vec<Value> =
        (0..8).chain([value / 8, value / 4, value / 2, value - value / 4]).collect();
    values.extend([2, 1].map(|less| value.saturating_sub(less)));
    values.retain(|it| (0..value).contains(it));
    values.sort_unstable();
    values.dedup();
    values
}

/// Returns the boolean inputs that are true at some node, such as `root`.
fn roles(system: &System) -> impl Iterator<Item = &str> {
    let held =
        system.inputs().iter().filter(|it| it.scalar == Scalar::Boolean && it.values.contains(&1));
    held.map(|input| input.name.as_str())
}

impl Shrinker<'_> {
    fn has_no_legitimate(&self) -> Result<bool> {
        let limits = Limits { transitions: 1_000_000, operations: 200_000, ..Limits::BRIEF };
        let options = Options::only(&[Query::Legitimate], limits);
        match check(&self.original.system, self.original.daemon, &options, self.progress) {
            Err(error) if error.is_fatal() => Err(error),
            report => {
                Ok(report.is_ok_and(|it| it.count(Query::Legitimate) == Some(&BigUint::ZERO)))
            }
        }
    }

    fn has_budget(&self) -> bool {
        self.spent < BUDGET
    }

    /// Looks for the defect on one network. With `projects`, the best witness is tried there before
    /// the checker is asked.
    fn attempt(
        &mut self,
        candidate: &Candidate,
        params: &[(String, Value)],
        projects: bool,
    ) -> Result<Attempt> {
        self.progress.proceed()?;
        self.spent +=
            COST_OF_LOADING + COST_OF_A_NODE * (candidate.size.0 + candidate.size.1) as u64;
        let resizing = Resizing {
            params: [&candidate.resizing.params, params].concat(),
            ..candidate.resizing.clone()
        };
        let Ok(scenario) = self.original.resized(&resizing) else { return Ok(Attempt::Refuted) };
        if !roles(&self.original.system).all(|role| roles(&scenario.system).any(|it| it == role)) {
            return Ok(Attempt::Refuted);
        }
        let found = |scenario, witness| {
            Ok(Attempt::Found(Instance { candidate: candidate.clone(), scenario, witness }.into()))
        };
        if projects {
            self.spent += (self.best.witness.steps.len() * candidate.size.0) as u64;
            if let Some(witness) = project(&self.best.witness, &scenario.system)
                && self.defect.is_shown_by(&witness, self.progress)?
            {
                return found(scenario, witness);
            }
        }
        if self.spent + COST_OF_A_LARGE_CHECK > BUDGET {
            return Ok(Attempt::Unknown);
        }
        let (presence, counts) = match self.defect.search(
            &scenario.system,
            scenario.daemon,
            Limits::BRIEF,
            self.progress,
        ) {
            Err(error) if !error.is_fatal() => return Ok(Attempt::Refuted),
            searched => searched?,
        };
        let configurations = counts.count(Query::Configurations).and_then(BigUint::to_u64);
        self.spent += configurations.unwrap_or(u64::MAX).min(COST_OF_A_LARGE_CHECK);
        // Where nothing is legitimate, every execution fails, and for another reason.
        let is_senseless =
            !self.lacks_legitimate && counts.count(Query::Legitimate) == Some(&BigUint::ZERO);
        match presence {
            _ if is_senseless => Ok(Attempt::Refuted),
            Presence::Present(witness) => found(scenario, *witness),
            Presence::Absent => Ok(Attempt::Refuted),
            Presence::Unknown => Ok(Attempt::Unknown),
        }
    }

    /// Returns whether no candidate with fewer nodes than the result has the defect.
    fn shrink_network(&mut self) -> Result<bool> {
        let params = self.params.clone();
        // No network with fewer nodes than this has the defect.
        let mut at_least = 2;
        // Half of the budget is kept for cutting the network down.
        let limit = self.spent + BUDGET.saturating_sub(self.spent) / 2;
        'sizes: for nodes in 2..=self.best.candidate.size.0.min(MAX_NODES_LISTED) {
            let (candidates, mut is_refuted) = self.candidates.with_nodes(nodes);
            for candidate in candidates
                .iter()
                .take_while(|it| it.size < self.best.candidate.size)
                .collect::<Vec<_>>()
            {
                if self.spent > limit {
                    break 'sizes;
                }
                match self.attempt(candidate, &params, false)? {
                    Attempt::Found(instance) => {
                        self.best = *instance;
                        break 'sizes;
                    }
                    Attempt::Refuted => {}
                    Attempt::Unknown => is_refuted = false,
                }
            }
            at_least += usize::from(is_refuted && at_least == nodes);
        }
        while self.best.candidate.size.0 > at_least && self.cut_down(at_least)? {}
        Ok(self.best.candidate.size.0 <= at_least)
    }

    /// Takes the first of some smaller networks that has the defect, and returns whether one has.
    fn cut_down(&mut self, min_nodes: usize) -> Result<bool> {
        let params = self.params.clone();
        let candidates = self.candidates.below(&self.best.candidate, &self.best.witness);
        for candidate in candidates.iter().filter(|it| it.size.0 >= min_nodes) {
            if !self.has_budget() {
                break;
            }
            if let Attempt::Found(instance) = self.attempt(candidate, &params, true)? {
                self.best = *instance;
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Gives each param the lowest value with which the witness gets no longer. Returns whether
    /// any param has changed.
    fn lower_params(&mut self) -> Result<bool> {
        let mut has_changed = false;
        let sizing: Vec<_> =
            self.original.integer_params().into_iter().filter(|it| it.sizes_network).collect();
        let mut others = self.best.scenario.integer_params();
        others.retain(|param| sizing.iter().all(|it| it.name != param.name));
        for param in others {
            for value in values_below(param.value) {
                let mut params = self.params.clone();
                params.retain(|(name, _)| *name != param.name);
                params.push((param.name.clone(), value));
                if !self.has_budget() {
                    return Ok(has_changed);
                }
                let Attempt::Found(mut instance) =
                    self.attempt(&self.best.candidate.clone(), &params, false)?
                else {
                    continue;
                };
                shorten(&mut instance.witness, self.defect, self.progress)?;
                self.spent += COST_OF_A_LARGE_CHECK / 4;
                if Size::of(&instance.witness) <= Size::of(&self.best.witness) {
                    (self.best, self.params, has_changed) = (*instance, params, true);
                    break;
                }
            }
        }
        Ok(has_changed)
    }
}
