//! Replays every witness on the plain evaluator, and checks that it shows what it claims.
//!
//! The engines work on lowered rules, tables and diagrams. The plain evaluator shares none of that,
//! so a witness that passes here is a real execution. A witness that fails is a bug in stabex, and
//! the check stops.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};

use super::solver::{Executions, Unit};
use super::witness::{Defect, Witness};
use crate::error::{Error, ErrorKind, Result};
use crate::execution::Move;
use crate::model::{Configuration, Evaluator, FairTo, Obligation, Recorded, Scratch, Value};
use crate::network::Node;
use crate::progress::Progress;
use crate::schedule::{Fairness, SetSize};

/// What a witness is said to show.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Claim {
    /// It has no steps, and only points at a configuration.
    Configuration,
    /// Its steps are possible. The caller checks what holds at their end.
    Path,
    /// It ends in an illegitimate configuration.
    Illegitimate,
    /// It ends in an illegitimate configuration in which no node is enabled.
    Deadlock,
    /// Its last step leads from a legitimate configuration to an illegitimate one.
    LeavesLegitimate,
    /// Its last step begins in a legitimate configuration.
    MovesWhenLegitimate,
    /// Its last step is between illegitimate configurations, and does not lower the potential.
    DoesNotLowerPotential,
    /// It ends in a loop of this kind, in which every configuration is illegitimate.
    Diverges(Executions),
    /// It ends in a loop of this kind, in which some configuration is illegitimate.
    Relapses(Executions),
    /// It ends in a loop of this kind that is legitimate throughout and never serves the node.
    Starves(Node, Executions),
    /// It ends in a loop or a terminal configuration that is legitimate and never serves the node.
    NeverServes(Node),
    /// Its last configuration is the only legitimate one, and is reached after so many units.
    Converges(u32, Unit),
}

impl Claim {
    pub fn defect(self) -> Option<Defect> {
        match self {
            Self::Deadlock => Some(Defect::Deadlock),
            Self::LeavesLegitimate => Some(Defect::ClosureBreach),
            Self::Diverges(Executions::Fair(fairness)) => Some(Defect::Loop(fairness)),
            Self::Starves(_, Executions::Fair(fairness)) => Some(Defect::Starvation(fairness)),
            Self::Diverges(
                Executions::FairToNodes | Executions::Bounded(_) | Executions::Forced(_),
            )
            | Self::Starves(
                _,
                Executions::FairToNodes | Executions::Bounded(_) | Executions::Forced(_),
            )
            | Self::Configuration
            | Self::Path
            | Self::MovesWhenLegitimate
            | Self::Illegitimate
            | Self::DoesNotLowerPotential
            | Self::Relapses(_)
            | Self::NeverServes(_)
            | Self::Converges(..) => None,
        }
    }

    /// Returns whether a witness that may well be wrong shows this claim.
    pub fn is_shown_by(self, witness: &Witness, progress: &Progress) -> Result<bool> {
        let is_shown = Replay::of(witness, false, progress).check(self).is_ok();
        progress.proceed().map(|()| is_shown)
    }
}

pub struct Validator<'a> {
    /// Whether only the closed subset of `legitimate` counts as legitimate.
    is_closed: bool,
    progress: &'a Progress,
    /// Several findings often share a witness, which is then replayed only once.
    validated: RefCell<Vec<(Claim, Witness)>>,
}

impl<'a> Validator<'a> {
    pub fn new(is_closed: bool, progress: &'a Progress) -> Self {
        Self { is_closed, progress, validated: RefCell::default() }
    }

    /// Fails with an error of the kind `Bug` unless the witness shows `claim`.
    pub fn validate(&self, witness: &Witness, claim: Claim) -> Result<()> {
        let is_same = |(known_claim, known): &(Claim, Witness)| {
            (*known_claim, known.loop_start, &known.start, &known.steps)
                == (claim, witness.loop_start, &witness.start, &witness.steps)
        };
        if self.validated.borrow().iter().any(is_same) {
            return Ok(());
        }
        let mut replay = Replay::of(witness, self.is_closed, self.progress);
        replay.check(claim).map_err(|error| match error.kind() {
            ErrorKind::Limit(_) | ErrorKind::Cancelled => error,
            ErrorKind::Input | ErrorKind::Evaluation | ErrorKind::Bug => {
                Error::bug(format!("a witness is wrong: {}", error.headline()))
                    .note(format!("it claims {claim:?}, and fails at step {}", replay.position))
                    .note(format!("it starts at {}", witness.system.describe(&witness.start, 32)))
            }
        })?;
        self.validated.borrow_mut().push((claim, witness.clone()));
        Ok(())
    }
}

fn require(holds: bool, otherwise: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::new(otherwise)) }
}

/// Walks along a witness, and holds only the current configuration.
struct Replay<'a> {
    witness: &'a Witness,
    is_closed: bool,
    progress: &'a Progress,
    configuration: Configuration,
    /// The number of steps taken.
    position: usize,
    scratch: Scratch,
}

impl<'a> Replay<'a> {
    fn of(witness: &'a Witness, is_closed: bool, progress: &'a Progress) -> Self {
        let configuration = witness.start.clone();
        Self {
            witness,
            is_closed,
            progress,
            configuration,
            position: 0,
            scratch: Scratch::default(),
        }
    }

    fn check(&mut self, claim: Claim) -> Result<()> {
        let end = self.witness.steps.len();
        match claim {
            Claim::Configuration => require(end == 0, "it has steps"),
            Claim::Path => self.advance_to(end).map(drop),
            Claim::Illegitimate => self.advance_to(end)?.require_illegitimate(),
            Claim::Deadlock => {
                self.advance_to(end)?.require_terminal()?;
                // No step leaves a terminal configuration, so `--closed` makes no difference.
                require(!self.evaluator().legitimate()?, "the deadlock is legitimate")
            }
            Claim::LeavesLegitimate => {
                require(end > 0, "it has no step")?;
                self.advance_to(end - 1)?.require_legitimate()?;
                self.advance_to(end)?.require_illegitimate()
            }
            Claim::MovesWhenLegitimate => {
                require(end > 0, "it has no step")?;
                self.advance_to(end - 1)?.require_legitimate()?;
                self.advance_to(end).map(drop)
            }
            Claim::DoesNotLowerPotential => {
                require(end > 0, "it has no step")?;
                let before = self.advance_to(end - 1)?.illegitimate_potential()?;
                let after = self.advance_to(end)?.illegitimate_potential()?;
                require(after >= before, "the step lowers the potential")
            }
            Claim::Diverges(among) => self.check_loop(among, &mut Self::require_illegitimate),
            Claim::Relapses(among) => {
                let mut relapses = false;
                self.check_loop(among, &mut |replay| {
                    relapses = relapses || replay.may_be_illegitimate()?;
                    Ok(())
                })?;
                require(relapses, "the loop is legitimate throughout")
            }
            Claim::Starves(node, among) => {
                self.check_loop(among, &mut |replay| replay.require_unserved(node))
            }
            Claim::NeverServes(node) if self.witness.loop_start.is_some() => {
                self.check(Claim::Starves(node, Executions::Fair(Fairness::Unfair)))
            }
            Claim::NeverServes(node) => {
                self.advance_to(end)?.require_terminal()?;
                self.require_unserved(node)
            }
            Claim::Converges(length, unit) => self.check_length(length, unit),
        }
    }

    fn evaluator(&mut self) -> Evaluator<'_> {
        Evaluator::new(&self.witness.system, &self.configuration, &mut self.scratch)
    }

    fn nodes(&self) -> Vec<Node> {
        self.witness.system.network().nodes().collect()
    }

    fn is_enabled(&mut self, node: Node) -> Result<bool> {
        Ok(!self.evaluator().enabled_actions(node)?.is_empty())
    }

    /// Returns those of `nodes` that are enabled.
    fn enabled_among(&mut self, nodes: &[Node]) -> Result<Vec<Node>> {
        let keep = |&node| self.is_enabled(node).map(|is| is.then_some(node)).transpose();
        nodes.iter().filter_map(keep).collect()
    }

    fn obligations(&mut self, nodes: &[Node], fair_to: FairTo) -> Result<Vec<Obligation>> {
        if fair_to == FairTo::Nodes {
            return Ok(self.enabled_among(nodes)?.into_iter().map(Obligation::to_node).collect());
        }
        let each = nodes.iter().map(|&node| self.evaluator().obligations(node));
        Ok(each.collect::<Result<Vec<_>>>()?.concat())
    }

    fn require_terminal(&mut self) -> Result<()> {
        require(self.enabled_among(&self.nodes())?.is_empty(), "a node is still enabled")
    }

    fn require_legitimate(&mut self) -> Result<()> {
        require(self.evaluator().legitimate()?, "a configuration is not legitimate")
    }

    /// One configuration cannot show that it lies outside the closed subset, so under `--closed`
    /// any configuration may be illegitimate.
    fn may_be_illegitimate(&mut self) -> Result<bool> {
        Ok(self.is_closed || !self.evaluator().legitimate()?)
    }

    fn require_illegitimate(&mut self) -> Result<()> {
        require(self.may_be_illegitimate()?, "a configuration is legitimate")
    }

    fn illegitimate_potential(&mut self) -> Result<Vec<Value>> {
        self.require_illegitimate()?;
        let parts = self.witness.system.potential();
        parts.iter().map(|part| self.evaluator().value(part)).collect()
    }

    fn require_unserved(&mut self, node: Node) -> Result<()> {
        self.require_legitimate()?;
        let served = self.witness.system.infinitely_often();
        let served = served.ok_or_else(|| Error::new("the algorithm serves no nodes"))?;
        require(self.evaluator().value_at(served, node)? == 0, "the node is served")
    }

    fn advance_to(&mut self, position: usize) -> Result<&mut Self> {
        while self.position < position {
            self.step()?;
        }
        Ok(self)
    }

    /// Takes the next step, and returns the nodes that moved, in node order.
    fn step(&mut self) -> Result<Vec<Node>> {
        self.progress.proceed()?;
        let Witness { system, steps, .. } = self.witness;
        let moves = &steps[self.position];
        let mut movers: Vec<Node> = moves.iter().map(|each| each.node).collect();
        movers.sort_unstable();
        self.require_daemon_allows(&movers)?;
        let mut results = Vec::new();
        for Move { node, action, draws } in moves {
            let mut evaluator = self.evaluator();
            require(evaluator.enabled_actions(*node)?.contains(*action), "an action is disabled")?;
            let mut draws = Recorded(draws.as_deref().unwrap_or_default());
            results.push((*node, evaluator.execute(*node, *action, &mut draws)?.clone()));
            draws.require_used_up()?;
        }
        for (node, effect) in results {
            effect.apply(node, system.layout(), &mut self.configuration);
        }
        self.position += 1;
        Ok(movers)
    }

    fn require_daemon_allows(&mut self, movers: &[Node]) -> Result<()> {
        let network = self.witness.system.network();
        let moves = |node: Node| movers.binary_search(&node).is_ok();
        let daemon = self.witness.daemon;
        let is_allowed = match daemon.size() {
            _ if daemon.avoids_conflicts()
                && movers.iter().any(|&it| network.neighbors(it).any(moves)) =>
            {
                false
            }
            SetSize::One => movers.len() == 1,
            SetSize::Any => true,
            SetSize::All => {
                let idle: Vec<Node> = network.nodes().filter(|&node| !moves(node)).collect();
                self.enabled_among(&idle)?.is_empty()
            }
        };
        let is_set = !movers.is_empty() && movers.is_sorted_by(|a, b| a < b);
        require(
            is_set && is_allowed && daemon.suits(&self.witness.system),
            "the daemon cannot pick these nodes",
        )
    }

    /// Checks that the loop closes and is as fair as `among` says, and calls `visit` in each of its
    /// configurations.
    fn check_loop(
        &mut self,
        among: Executions,
        visit: &mut dyn FnMut(&mut Self) -> Result<()>,
    ) -> Result<()> {
        let end = self.witness.steps.len();
        let start = self.witness.loop_start.filter(|&start| start < end);
        let start = start.ok_or_else(|| Error::new("it has no loop"))?;
        let first = self.advance_to(start)?.configuration.clone();
        let fair_to = among.fair_to(&self.witness.system);
        // Under fairness to nodes, only a node that never moves can make the loop unfair.
        let mut is_suspect = vec![among.fairness() != Fairness::Unfair; self.nodes().len()];
        let movers = self.witness.lap().iter().flatten().filter(|_| fair_to == FairTo::Nodes);
        movers.for_each(|each| is_suspect[each.node] = false);
        let suspects: Vec<Node> = self.nodes().into_iter().filter(|&it| is_suspect[it]).collect();
        let mut times_enabled = HashMap::<Obligation, usize>::new();
        let mut met = HashSet::new();
        while self.position < end {
            visit(self)?;
            for obligation in self.obligations(&suspects, fair_to)? {
                *times_enabled.entry(obligation).or_default() += 1;
            }
            for Move { node, action, draws } in
                self.witness.steps[self.position].iter().filter(|it| is_suspect[it.node])
            {
                met.extend(self.evaluator().obligations_met(
                    *node,
                    *action,
                    draws.as_deref().unwrap_or_default(),
                )?);
            }
            self.step()?;
        }
        require(self.configuration == first, "the loop does not close")?;
        let mut unmet = times_enabled.iter().filter(|(it, _)| !met.contains(*it));
        let is_unfair =
            unmet.any(|(_, &times)| among.fairness().is_owed_a_move(times == end - start, true));
        require(!is_unfair, &format!("it is not {}", among.fairness().words()))?;
        match among {
            // One loop cannot show what the daemon does after other coins.
            Executions::Fair(_) | Executions::FairToNodes | Executions::Forced(_) => Ok(()),
            Executions::Bounded(bound) => self.check_bound(start, bound),
        }
    }

    /// Checks that no node moves more than `bound` times while another stays enabled without moving.
    /// In a weakly fair loop no node waits for a whole lap, so two laps show every wait.
    fn check_bound(&mut self, start: usize, bound: u8) -> Result<()> {
        let nodes = self.nodes();
        let lap = self.witness.lap().len();
        let mut waits_since: Vec<Option<usize>> = vec![None; nodes.len()];
        let mut move_times: Vec<Vec<usize>> = vec![Vec::new(); nodes.len()];
        for now in 0..2 * lap {
            self.position = start + now % lap;
            for &node in &nodes {
                let since = waits_since[node].unwrap_or(now);
                waits_since[node] = self.is_enabled(node)?.then_some(since);
            }
            let movers = self.step()?;
            movers.iter().for_each(|&node| waits_since[node] = None);
            let earliest = waits_since.iter().flatten().copied().min().unwrap_or(usize::MAX);
            for node in movers {
                move_times[node].push(now);
                let moves = move_times[node].iter().rev().take_while(|&&time| time >= earliest);
                require(moves.count() <= bound.into(), "it is not bounded")?;
            }
        }
        Ok(())
    }

    fn check_length(&mut self, length: u32, unit: Unit) -> Result<()> {
        let mut taken = 0;
        // The nodes that the current round is waiting for.
        let mut awaited: Vec<Node> = Vec::new();
        while self.position < self.witness.steps.len() {
            self.require_illegitimate()?;
            if unit == Unit::Round && awaited.is_empty() {
                awaited = self.enabled_among(&self.nodes())?;
                taken += 1;
            }
            let movers = self.step()?;
            match unit {
                Unit::Step => taken += 1,
                Unit::Move => taken += movers.len(),
                Unit::Round => {
                    awaited.retain(|node| movers.binary_search(node).is_err());
                    awaited = self.enabled_among(&awaited)?;
                }
            }
        }
        self.require_legitimate()?;
        require(taken == length as usize, "it has another length")
    }
}
