//! The yes-or-no findings, each with its reason in words and its witness.

use num_bigint::BigUint;

use super::query::{Query, Verdict};
use super::report::{Answer, Finding, Options};
use super::solver::{ClosureFault, Example, Executions, Failure, Goal, Loop, Lost, Solver};
use super::witness::Witness;
use crate::error::Result;
use crate::model::System;
use crate::network::Node;
use crate::schedule::{Daemon, Fairness};
use crate::text::{counted, grouped_digits};

/// One check, on whichever engine.
#[derive(Clone, Copy)]
pub struct Inquiry<'a> {
    pub solver: &'a dyn Solver,
    pub system: &'a System,
    pub daemon: Daemon,
    pub options: &'a Options,
}

/// Why a verdict is no.
pub struct Counterexample {
    pub words: String,
    pub caveat: Option<String>,
    pub witness: Option<Witness>,
    /// The limit that kept a witness from being found.
    pub unshown: Option<String>,
}

impl Counterexample {
    pub fn new(words: String, witness: Option<Witness>) -> Self {
        let witness = witness.map(|witness| witness.captioned(&words));
        Self { words, caveat: None, witness, unshown: None }
    }

    fn starving(mut self, node: Node) -> Self {
        self.witness.iter_mut().for_each(|witness| witness.starved = Some(node));
        self
    }
}

/// With a blank after it, unless it is empty.
fn adjective(among: Executions) -> String {
    match among {
        Executions::Fair(Fairness::Unfair) => String::new(),
        Executions::Fair(fairness) => format!("{} ", fairness.words()),
        Executions::Bounded(bound) => format!("{bound}-bounded "),
    }
}

impl Inquiry<'_> {
    pub fn shown_by(&self, words: impl Into<String>, example: Example) -> Result<Counterexample> {
        let witness = self.options.witnesses.then(|| self.solver.example(example)).transpose()?;
        Ok(Counterexample::new(words.into(), witness))
    }

    fn name(&self, node: Node) -> String {
        self.system.network().name(node).into_owned()
    }

    /// "A weakly fair loop of 2 steps", and its `fate`.
    fn looping(&self, among: Executions, found: Loop, fate: &str) -> Result<Counterexample> {
        let witness = match found {
            Loop::Found { witness, .. } => *witness,
            Loop::Unseen(limit) => {
                let words = format!("a {}loop {fate}", adjective(among));
                let unshown = limit.map(|limit| limit.in_a_line());
                return Ok(Counterexample { unshown, ..Counterexample::new(words, None) });
            }
        };
        let length = counted(witness.lap().len() as u64, "step");
        let mut words = format!("a {}loop of {length} {fate}", adjective(among));
        let is_fair = among != Executions::Fair(Fairness::Unfair);
        let neglected = if is_fair { witness.neglected_action()? } else { None };
        let caveat = neglected.map(|(node, action)| {
            let label = &self.system.actions()[action].label;
            format!("{} never runs {label}, which stays enabled", self.name(node))
        });
        words.extend(caveat.iter().map(|caveat| format!("; {caveat}")));
        let witness = self.options.witnesses.then_some(witness);
        Ok(Counterexample { caveat, ..Counterexample::new(words, witness) })
    }

    fn against_closure(&self) -> Result<Option<Counterexample>> {
        let shown = |words: &str| self.shown_by(words, Example::ClosureFault);
        let explain = |fault| match fault {
            ClosureFault::NoneLegitimate => shown("no configuration is legitimate"),
            ClosureFault::Leaks => shown("a step leaves the legitimate set"),
            ClosureFault::NeverServes(node) => {
                let name = self.name(node);
                let words =
                    format!("{name} can go unserved for ever, even under the randomized daemon");
                shown(&words).map(|it| it.starving(node))
            }
        };
        self.solver.closure_fault()?.map(explain).transpose()
    }

    pub fn against_convergence(&self) -> Result<Option<Counterexample>> {
        let which = match self.solver.lost_so_far()? {
            Lost::Exactly(count) if count == BigUint::ZERO => return Ok(None),
            Lost::Exactly(count) if count == BigUint::from(1u8) => "1 configuration".to_owned(),
            Lost::Exactly(count) => format!("{} configurations", grouped_digits(&count)),
            Lost::Uncounted => "some configuration".to_owned(),
        };
        self.shown_by(format!("{which} cannot converge"), Example::CannotConverge).map(Some)
    }

    pub fn against_executions(
        &self,
        goal: Goal,
        among: Executions,
    ) -> Result<Option<Counterexample>> {
        let explain = |failure| match failure {
            Failure::Deadlock => self.shown_by(
                "a deadlock: illegitimate, and no node is enabled",
                Example::WayToDeadlock,
            ),
            Failure::Loop(found) => {
                let fate = match found {
                    Loop::Found { relapses: false, .. } => "never converges",
                    Loop::Unseen(_) if goal == Goal::Reach => "never converges",
                    Loop::Found { .. } | Loop::Unseen(_) => "is illegitimate again and again",
                };
                self.looping(among, found, fate)
            }
        };
        self.solver.failure(goal, among)?.map(explain).transpose()
    }

    /// Closure must hold.
    fn against_service(&self, among: Executions) -> Result<Option<Counterexample>> {
        let Some((node, found)) = self.solver.starvation(among)? else { return Ok(None) };
        let fate = format!("stays legitimate and starves {}", self.name(node));
        Ok(Some(self.looping(among, found, &fate)?.starving(node)))
    }

    fn against_self(&self, among: Executions) -> Result<Option<Counterexample>> {
        if let Some(counterexample) = self.against_closure()? {
            return Ok(Some(counterexample));
        }
        let divergence = self.against_executions(Goal::Reach, among)?;
        divergence.map_or_else(|| self.against_service(among), |it| Ok(Some(it)))
    }

    fn against_potential(&self) -> Result<Option<Counterexample>> {
        let words = "a step between illegitimate configurations does not lower it";
        (!self.solver.potential_decreases()?)
            .then(|| self.shown_by(words, Example::Rise))
            .transpose()
    }

    pub fn verdict(&self, verdict: Verdict) -> Result<Finding> {
        let query = Query::Verdict(verdict);
        let inapplicable = |why: &str| Ok(Finding::plain(query, Answer::Inapplicable, why));
        let serves = self.system.infinitely_often().is_some();
        let every = |among: Executions| format!("every {}execution", adjective(among));
        let stabilizes = |among| {
            let and_serves = if serves { " and serves every node" } else { "" };
            Ok((self.against_self(among)?, format!("{} converges{and_serves}", every(among))))
        };
        let possible = |if_true: &str| {
            let broken = self.against_closure()?;
            let counterexample =
                broken.map_or_else(|| self.against_convergence(), |it| Ok(Some(it)))?;
            Ok((counterexample, if_true.to_owned()))
        };
        let decided: Result<(Option<Counterexample>, String)> = match verdict {
            Verdict::Closure => {
                let if_true = match serves {
                    true => "the set is closed, and the randomized daemon serves every node",
                    false => "no step leaves the legitimate set",
                };
                Ok((self.against_closure()?, if_true.to_owned()))
            }
            Verdict::Service(_) if self.solver.closure_fault()?.is_some() => {
                return inapplicable("closure fails");
            }
            Verdict::Service(fairness) => {
                let among = Executions::Fair(fairness);
                let if_true = format!("once legitimate, {} serves every node", every(among));
                Ok((self.against_service(among)?, if_true))
            }
            Verdict::Weak => possible("some execution converges from every configuration"),
            // In a finite system these two are weak stabilization again (Devismes, Tixeuil and Yamashita, Theorems 5 and 7).
            Verdict::Gouda => possible("every execution that is fair to each step converges"),
            Verdict::Probabilistic => {
                possible("the randomized daemon converges with probability 1")
            }
            Verdict::SelfStabilizing(fairness) => stabilizes(Executions::Fair(fairness)),
            Verdict::Bounded => match self.options.bound {
                Some(bound) => stabilizes(Executions::Bounded(bound)),
                None => return inapplicable("no bound was given"),
            },
            Verdict::Pseudo(fairness) => {
                let among = Executions::Fair(fairness);
                let if_true = format!("{} ends up legitimate for good", every(among));
                Ok((self.against_executions(Goal::Stay, among)?, if_true))
            }
            Verdict::PotentialDecreases => {
                let if_true = "every step between illegitimate configurations lowers it";
                Ok((self.against_potential()?, if_true.to_owned()))
            }
        };
        Ok(match decided? {
            (None, if_true) => Finding::plain(query, Answer::Verdict(true), if_true),
            (Some(Counterexample { words, caveat, witness, unshown }), _) => {
                let plain = Finding::plain(query, Answer::Verdict(false), words);
                Finding { caveat, witness, unshown, ..plain }
            }
        })
    }
}
