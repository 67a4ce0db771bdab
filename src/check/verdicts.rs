//! The yes-or-no findings, each with its reason in words and its witness.

use num_bigint::BigUint;

use super::query::{Query, Verdict};
use super::report::{Answer, FastPaths, Finding, Options};
use super::solver::{
    ClosureFault, Example, Executions, Failure, Goal, Loop, NonConvergent, Solver, Unit,
};
use super::validation::{Claim, Validator};
use super::witness::Witness;
use crate::error::{Error, Result, Span};
use crate::lang::typed::BOOLEAN;
use crate::model::{FairTo, Scratch, System};
use crate::network::Node;
use crate::schedule::{Daemon, Fairness};
use crate::text::{counted, grouped_digits};

/// Turns the answers of one engine into findings.
#[derive(Clone, Copy)]
pub struct Inquiry<'a> {
    pub solver: &'a dyn Solver,
    pub validator: &'a Validator<'a>,
    pub system: &'a System,
    pub daemon: Daemon,
    pub options: &'a Options,
}

/// The reason why a verdict is no.
pub struct Counterexample {
    pub words: String,
    pub caveat: Option<String>,
    pub witness: Option<Witness>,
    /// The limit that kept a witness from being found.
    pub unshown: Option<String>,
}

/// Returns a word such as "weakly fair" and a blank, or nothing for unfair executions.
fn adjective(among: Executions) -> String {
    match among {
        Executions::Fair(Fairness::Unfair) | Executions::Forced(Fairness::Unfair) => String::new(),
        Executions::Fair(fairness) | Executions::Forced(fairness) => {
            format!("{} ", fairness.words())
        }
        Executions::FairToNodes => "node-fair ".to_owned(),
        Executions::Bounded(bound) => format!("{bound}-bounded "),
    }
}

impl Inquiry<'_> {
    /// Validates a witness against its claim, and gives it its caption. Every witness in a report
    /// comes from here.
    pub fn certified(&self, witness: Witness, claim: Claim, caption: &str) -> Result<Witness> {
        self.validator.validate(&witness, claim)?;
        let starved = match claim {
            Claim::Starves(node, _) | Claim::NeverServes(node) => Some(node),
            _ => None,
        };
        let marks_rounds = matches!(claim, Claim::Converges(_, Unit::Round));
        let outside_closed_subset = match claim {
            _ if !self.options.closed => 0,
            Claim::Starves(..)
            | Claim::NeverServes(_)
            | Claim::LeavesLegitimate
            | Claim::MovesWhenLegitimate
            | Claim::Configuration
            | Claim::Path => 0,
            Claim::Converges(..) => witness.steps.len(),
            Claim::Illegitimate
            | Claim::Deadlock
            | Claim::Diverges(_)
            | Claim::Relapses(_)
            | Claim::DoesNotLowerPotential => witness.steps.len() + 1,
        };
        let caption = caption.to_owned();
        Ok(Witness {
            caption,
            defect: claim.defect(),
            starved,
            marks_rounds,
            is_of_strategy: matches!(
                claim,
                Claim::Diverges(Executions::Forced(_)) | Claim::Starves(_, Executions::Forced(_))
            ),
            outside_closed_subset,
            ..witness
        })
    }

    pub fn counterexample(
        &self,
        words: String,
        witness: Option<Witness>,
        claim: Claim,
    ) -> Result<Counterexample> {
        let witness = witness.map(|it| self.certified(it, claim, &words)).transpose()?;
        Ok(Counterexample { words, caveat: None, witness, unshown: None })
    }

    /// Asks the engine for `example`, if witnesses are wanted.
    pub fn shown_by(&self, words: &str, example: Example, claim: Claim) -> Result<Counterexample> {
        let witness = self.options.witnesses.then(|| self.solver.example(example)).transpose()?;
        self.counterexample(words.to_owned(), witness, claim)
    }

    fn name(&self, node: Node) -> String {
        self.system.network().name(node).into_owned()
    }

    /// Describes a loop, as in "a weakly fair loop of 2 steps never converges". `predicate` is the
    /// end of that sentence.
    fn looping(
        &self,
        among: Executions,
        found: Loop,
        predicate: &str,
        claim: Claim,
    ) -> Result<Counterexample> {
        let witness = match found {
            Loop::Found { witness, .. } => self.certified(*witness, claim, "")?,
            Loop::Unseen(limit) => {
                let words = format!("a {}loop {predicate}", adjective(among));
                let unshown = limit.map(|limit| limit.in_a_line());
                return Ok(Counterexample { words, caveat: None, witness: None, unshown });
            }
        };
        let length = counted(witness.lap().len() as u64, "step");
        let mut words = format!("a {}loop of {length} {predicate}", adjective(among));
        let is_fair =
            among != Executions::Fair(Fairness::Unfair) && self.system.fair_to() == FairTo::Nodes;
        let neglected = if is_fair { witness.neglected_action()? } else { None };
        let caveat = neglected.map(|(node, action)| {
            let label = &self.system.actions()[action].label;
            format!("{} never runs {label}, which stays enabled", self.name(node))
        });
        words.extend(caveat.iter().map(|caveat| format!("; {caveat}")));
        let witness = self.options.witnesses.then(|| Witness { caption: words.clone(), ..witness });
        Ok(Counterexample { words, caveat, witness, unshown: None })
    }

    /// Describes a strategy of the daemon that achieves `aim`. Its witness is one loop that the strategy
    /// may take.
    fn strategy(
        &self,
        among: Executions,
        found: Loop,
        aim: &str,
        claim: Claim,
    ) -> Result<Counterexample> {
        let words = format!("a {}daemon can {aim} whatever the coins show", adjective(among));
        match found {
            Loop::Found { witness, .. } => {
                self.counterexample(words, self.options.witnesses.then_some(*witness), claim)
            }
            Loop::Unseen(limit) => {
                let unshown = limit.map(|limit| limit.in_a_line());
                Ok(Counterexample { words, caveat: None, witness: None, unshown })
            }
        }
    }

    fn against_closure(&self) -> Result<Option<Counterexample>> {
        let shown = |words: &str, claim| self.shown_by(words, Example::ClosureFault, claim);
        let explain = |fault| match fault {
            ClosureFault::NoneLegitimate => {
                shown("no configuration is legitimate", Claim::Illegitimate)
            }
            ClosureFault::Leaks => {
                shown("a step leaves the legitimate set", Claim::LeavesLegitimate)
            }
            ClosureFault::NeverServes(node) => {
                let name = self.name(node);
                let words =
                    format!("{name} can go unserved for ever, even under the randomized daemon");
                shown(&words, Claim::NeverServes(node))
            }
        };
        self.solver.closure_fault()?.map(explain).transpose()
    }

    /// Returns a counterexample if some configuration cannot converge.
    pub fn against_convergence(&self) -> Result<Option<Counterexample>> {
        let which = match self.solver.count_non_convergent()? {
            NonConvergent::Exactly(count) if count == BigUint::ZERO => return Ok(None),
            NonConvergent::Exactly(count) if count == BigUint::from(1u8) => {
                "1 configuration".to_owned()
            }
            NonConvergent::Exactly(count) => format!("{} configurations", grouped_digits(&count)),
            NonConvergent::Uncounted => "some configuration".to_owned(),
        };
        let words = format!("{which} cannot converge");
        self.shown_by(&words, Example::CannotConverge, Claim::Illegitimate).map(Some)
    }

    /// Returns a counterexample if one of these executions misses the goal.
    pub fn against_executions(
        &self,
        goal: Goal,
        among: Executions,
    ) -> Result<Option<Counterexample>> {
        let explain = |failure| match failure {
            Failure::Deadlock => self.shown_by(
                "a deadlock: illegitimate, and no node is enabled",
                Example::WayToDeadlock,
                Claim::Deadlock,
            ),
            Failure::Loop(found) if matches!(among, Executions::Forced(_)) => {
                self.strategy(among, found, "prevent convergence", Claim::Diverges(among))
            }
            Failure::Loop(found)
                if goal == Goal::Reach || matches!(found, Loop::Found { relapses: false, .. }) =>
            {
                self.looping(among, found, "never converges", Claim::Diverges(among))
            }
            Failure::Loop(found) => self.looping(
                among,
                found,
                "is illegitimate again and again",
                Claim::Relapses(among),
            ),
        };
        self.solver.failure(goal, among)?.map(explain).transpose()
    }

    /// Returns a counterexample if one of these executions starves a node. Closure must hold.
    fn against_service(&self, among: Executions) -> Result<Option<Counterexample>> {
        let Some((node, found)) = self.solver.starvation(among)? else { return Ok(None) };
        if let Executions::Forced(_) = among {
            let aim = format!("starve {}", self.name(node));
            return self.strategy(among, found, &aim, Claim::Starves(node, among)).map(Some);
        }
        let predicate = format!("stays legitimate and starves {}", self.name(node));
        self.looping(among, found, &predicate, Claim::Starves(node, among)).map(Some)
    }

    fn against_self(&self, among: Executions) -> Result<Option<Counterexample>> {
        if let Some(counterexample) = self.against_closure()? {
            return Ok(Some(counterexample));
        }
        let divergence = self.against_executions(Goal::Reach, among)?;
        divergence.map_or_else(|| self.against_service(among), |it| Ok(Some(it)))
    }

    /// Returns a counterexample unless every configuration can converge, and closure holds.
    fn against_weak(&self) -> Result<Option<Counterexample>> {
        self.against_closure()?.map_or_else(|| self.against_convergence(), |it| Ok(Some(it)))
    }

    fn against_almost_sure(&self, fairness: Fairness) -> Result<Option<Counterexample>> {
        let forced = || self.against_self(Executions::Forced(fairness));
        self.against_weak()?.map_or_else(forced, |it| Ok(Some(it)))
    }

    fn against_silence(&self) -> Result<Option<Counterexample>> {
        let words = "a node is enabled in a legitimate configuration";
        let shown = || self.shown_by(words, Example::LegitimateStep, Claim::MovesWhenLegitimate);
        (!self.solver.is_silent()?).then(shown).transpose()
    }

    fn against_invariant(&self, source: &Span) -> Result<Option<Counterexample>> {
        let predicate = self.system.compile_global(source, Some(BOOLEAN))?;
        let Some(witness) = self.solver.violation(&predicate)? else { return Ok(None) };
        let mut history = witness.history()?;
        history.seek(history.end());
        if history.state().evaluator(&mut Scratch::default()).value(&predicate)? == 1 {
            return Err(Error::bug(
                "a witness against the invariant ends where the invariant holds",
            ));
        }
        let words = "a configuration breaks the invariant".to_owned();
        self.counterexample(words, self.options.witnesses.then_some(witness), Claim::Path).map(Some)
    }

    fn against_potential(&self) -> Result<Option<Counterexample>> {
        let words = "a step between illegitimate configurations does not lower it";
        (!self.solver.potential_decreases()?)
            .then(|| {
                self.shown_by(words, Example::PotentialViolation, Claim::DoesNotLowerPotential)
            })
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
        let possible = |if_true: &str| Ok((self.against_weak()?, if_true.to_owned()));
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
            // In a finite system, these two verdicts are equivalent to weak stabilization
            // (Devismes, Tixeuil and Yamashita, Theorems 5 and 7).
            Verdict::Gouda => possible("every execution that is fair to each step converges"),
            Verdict::Probabilistic => {
                possible("the randomized daemon converges with probability 1")
            }
            Verdict::SelfStabilizing(fairness) => stabilizes(Executions::Fair(fairness)),
            // Without coins, a daemon can force every execution.
            Verdict::AlmostSure(fairness)
                if !self.system.is_random() && self.options.paths != FastPaths::None =>
            {
                stabilizes(Executions::Fair(fairness))
            }
            Verdict::AlmostSure(fairness) => {
                let daemon = adjective(Executions::Forced(fairness));
                let if_true =
                    format!("it converges with probability 1 against every {daemon}daemon");
                Ok((self.against_almost_sure(fairness)?, if_true))
            }
            Verdict::Silent => {
                let if_true = "no node is enabled in a legitimate configuration";
                Ok((self.against_silence()?, if_true.to_owned()))
            }
            Verdict::Bounded => match self.options.bound {
                Some(bound) => stabilizes(Executions::Bounded(bound)),
                None => return inapplicable("no bound was given"),
            },
            Verdict::Pseudo(fairness) => {
                let among = Executions::Fair(fairness);
                let if_true = format!("{} ends up legitimate for good", every(among));
                Ok((self.against_executions(Goal::Stay, among)?, if_true))
            }
            Verdict::Invariant => match &self.options.invariant {
                Some(source) => Ok((
                    self.against_invariant(source)?,
                    "it holds in every configuration checked".to_owned(),
                )),
                None => return inapplicable("no predicate was given"),
            },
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
