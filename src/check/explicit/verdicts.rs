//! The yes-or-no findings, each with its reason in words and its witness.

use super::analysis::{Analysis, Failure, Goal, LOOP_BYTES};
use super::bounded::bounded_loop;
use super::closure::Closure;
use super::fair::{Through, neglected_action};
use super::path::{Path, best_step};
use super::service::Starvation;
use super::space::Step;
use crate::check::query::{Query, Verdict};
use crate::check::report::{Answer, Finding};
use crate::check::witness::Witness;
use crate::error::Result;
use crate::network::Node;
use crate::schedule::Fairness;
use crate::text::counted;

/// Why a verdict is no.
pub(super) struct Counterexample {
    pub words: String,
    pub caveat: Option<String>,
    pub witness: Option<Witness>,
}

impl Counterexample {
    fn starving(mut self, node: Node) -> Self {
        self.witness.iter_mut().for_each(|witness| witness.starved = Some(node));
        self
    }
}

/// Which executions a verdict is about.
#[derive(Clone, Copy)]
enum Executions {
    Fair(Fairness),
    Bounded(u8),
}

impl Executions {
    /// With a blank after it, unless it is empty.
    fn adjective(self) -> String {
        match self {
            Self::Fair(Fairness::Unfair) => String::new(),
            Self::Fair(fairness) => format!("{} ", fairness.words()),
            Self::Bounded(bound) => format!("{bound}-bounded "),
        }
    }
}

impl Analysis<'_> {
    /// `path` is worked out only if witnesses were asked for.
    pub(super) fn witness(
        &self,
        caption: &str,
        path: impl FnOnce() -> Result<Path>,
    ) -> Result<Option<Witness>> {
        self.wants_witnesses.then(|| self.space.witness(&path()?, caption)).transpose()
    }

    pub(super) fn counterexample(
        &self,
        words: String,
        path: Option<Path>,
    ) -> Result<Counterexample> {
        let witness = match path {
            // A witness against convergence holds nothing legitimate, so it cannot start at such a root.
            Some(path) if self.space.roots().len() == 1 && self.space.is_legitimate(0) => {
                self.witness(&words, || Ok(path))?
            }
            Some(path) => {
                self.witness(&words, || path.with_prefix_from_root(&mut self.cursor()))?
            }
            None => None,
        };
        Ok(Counterexample { words, caveat: None, witness })
    }

    fn name(&self, node: Node) -> String {
        self.space.system().network().name(node).into_owned()
    }

    /// "A weakly fair loop of 2 steps", and its `fate`.
    fn looping(
        &self,
        among: Executions,
        path: Option<&Path>,
        fate: &str,
    ) -> Result<Counterexample> {
        let length =
            path.map(|path| format!(" of {}", counted(path.transitions.len() as u64, "step")));
        let mut words = format!("a {}loop{} {fate}", among.adjective(), length.unwrap_or_default());
        let neglected = match (among, path) {
            (Executions::Fair(Fairness::Unfair), _) | (_, None) => None,
            (_, Some(path)) => neglected_action(&mut self.cursor(), path)?,
        };
        let caveat = neglected.map(|(node, action)| {
            let label = &self.space.system().actions()[action].label;
            format!("{} never runs {label}, which stays enabled", self.name(node))
        });
        words.extend(caveat.iter().map(|caveat| format!("; {caveat}")));
        Ok(Counterexample { caveat, ..self.counterexample(words, path.cloned())? })
    }

    fn against_closure(&self) -> Result<Option<Counterexample>> {
        Ok(Some(match self.closure()? {
            Closure::Holds => return Ok(None),
            Closure::NoneLegitimate => self.counterexample(
                "no configuration is legitimate".to_owned(),
                self.space.indexes().next().map(Path::at),
            )?,
            &Closure::Leaks(start) => {
                let leaves = |target, _: &Step| (!self.space.is_legitimate(target)).then_some(());
                let transitions =
                    best_step(&mut self.cursor(), start, leaves)?.into_iter().collect();
                self.counterexample(
                    "a step leaves the legitimate set".to_owned(),
                    Some(Path { transitions, ..Path::at(start) }),
                )?
            }
            Closure::NeverServes(node, path) => {
                let name = self.name(*node);
                let words =
                    format!("{name} can go unserved for ever, even under the randomized daemon");
                self.counterexample(words, Some(path.clone()))?.starving(*node)
            }
        }))
    }

    pub(super) fn against_convergence(&self) -> Result<Option<Counterexample>> {
        let (count, Some(first)) = self.lost()? else { return Ok(None) };
        let words = format!(
            "{} cannot converge",
            counted(count * self.space.multiplicity(), "configuration")
        );
        self.counterexample(words, Some(Path::at(first))).map(Some)
    }

    pub(super) fn against_executions(
        &self,
        goal: Goal,
        fairness: Fairness,
    ) -> Result<Option<Counterexample>> {
        Ok(Some(match self.failure(goal, fairness)? {
            None => return Ok(None),
            Some(&Failure::Deadlock(index)) => self.counterexample(
                "a deadlock: illegitimate, and no node is enabled".to_owned(),
                Some(Path::at(index)),
            )?,
            Some(Failure::UnseenLoop) => {
                self.looping(Executions::Fair(fairness), None, "never converges")?
            }
            Some(Failure::Loop(path)) => {
                let fate = match path
                    .transitions
                    .iter()
                    .any(|transition| self.space.is_legitimate(transition.target))
                {
                    true => "is illegitimate again and again",
                    false => "never converges",
                };
                self.looping(Executions::Fair(fairness), Some(path), fate)?
            }
        }))
    }

    pub(super) fn divergence(&self, fairness: Fairness) -> Result<Option<Witness>> {
        if matches!(self.failure(Goal::Reach, fairness)?, Some(Failure::UnseenLoop)) {
            self.require(LOOP_BYTES)?;
        }
        Ok(self
            .against_executions(Goal::Reach, fairness)?
            .and_then(|counterexample| counterexample.witness))
    }

    fn is_bounded(&self, path: &Path, bound: u8) -> Result<bool> {
        let mut history = self.space.witness(path, "")?.history()?;
        history.seek(history.end());
        Ok(history.bound_since(0, self.progress)? <= bound.into())
    }

    fn against_bounded(&self, bound: u8) -> Result<Option<Counterexample>> {
        let found = match self.failure(Goal::Reach, Fairness::WeaklyFair)? {
            None | Some(Failure::Deadlock(_)) => {
                return self.against_executions(Goal::Reach, Fairness::WeaklyFair);
            }
            Some(Failure::Loop(short)) if self.is_bounded(short, bound)? => Some(short.clone()),
            Some(Failure::Loop(_) | Failure::UnseenLoop) => {
                let components = self.components(Goal::Reach)?;
                bounded_loop(
                    &mut self.cursor(),
                    components,
                    Through::Illegitimate,
                    bound,
                    self.limits,
                )?
            }
        };
        let counterexample =
            |path| self.looping(Executions::Bounded(bound), Some(&path), "never converges");
        found.map(counterexample).transpose()
    }

    /// Closure must hold.
    fn against_service(&self, among: Executions) -> Result<Option<Counterexample>> {
        let found = match among {
            Executions::Fair(fairness) => self.starvation(fairness)?.cloned(),
            Executions::Bounded(bound) => match self.starvation(Fairness::WeaklyFair)? {
                None => None,
                Some(short) if self.is_bounded(&short.path, bound)? => Some(short.clone()),
                Some(_) => self.search_starvation(|cursor, components| {
                    bounded_loop(cursor, components, Through::Any, bound, self.limits)
                })?,
            },
        };
        let Some(Starvation { node, path }) = found else { return Ok(None) };
        let fate = format!("stays legitimate and starves {}", self.name(node));
        Ok(Some(self.looping(among, Some(&path), &fate)?.starving(node)))
    }

    fn against_self(&self, among: Executions) -> Result<Option<Counterexample>> {
        if let Some(counterexample) = self.against_closure()? {
            return Ok(Some(counterexample));
        }
        let divergence = match among {
            Executions::Fair(fairness) => self.against_executions(Goal::Reach, fairness)?,
            Executions::Bounded(bound) => self.against_bounded(bound)?,
        };
        divergence
            .map_or_else(|| self.against_service(among), |counterexample| Ok(Some(counterexample)))
    }

    pub(super) fn verdict(&self, verdict: Verdict, bound: Option<u8>) -> Result<Finding> {
        let query = Query::Verdict(verdict);
        let inapplicable = |why: &str| Ok(Finding::plain(query, Answer::Inapplicable, why));
        let serves = self.space.system().infinitely_often().is_some();
        let every = |among: Executions| format!("every {}execution", among.adjective());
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
            Verdict::Service(_) if !matches!(self.closure()?, Closure::Holds) => {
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
            Verdict::Bounded => match bound {
                Some(bound) => stabilizes(Executions::Bounded(bound)),
                None => return inapplicable("no bound was given"),
            },
            Verdict::Pseudo(fairness) => Ok((
                self.against_executions(Goal::Stay, fairness)?,
                format!("{} ends up legitimate for good", every(Executions::Fair(fairness))),
            )),
        };
        Ok(match decided? {
            (None, if_true) => Finding::plain(query, Answer::Verdict(true), if_true),
            (Some(Counterexample { words, caveat, witness }), _) => {
                Finding { query, answer: Answer::Verdict(false), words, caveat, witness }
            }
        })
    }
}
