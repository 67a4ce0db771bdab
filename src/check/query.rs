//! The things that a check can be asked for.

use crate::error::{Error, Result};
use crate::model::System;
use crate::schedule::Fairness::{self, StronglyFair, Unfair, WeaklyFair};
use crate::text::suggest;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Query {
    Configurations,
    Legitimate,
    Terminal,
    Deadlocks,
    CannotConverge,
    Verdict(Verdict),
    BestSteps,
    WorstSteps,
    WorstMoves,
    WorstRounds,
    ExpectedSteps,
    AdversarialSteps,
    Curve,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Verdict {
    Closure,
    Weak,
    SelfStabilizing(Fairness),
    Gouda,
    Bounded,
    Probabilistic,
    Pseudo(Fairness),
    Service(Fairness),
    PotentialDecreases,
}

/// Each field with its path in JSON and its label for people, in the order of a report.
const QUERIES: &[(Query, &str, &str)] = &[
    (Query::Configurations, "configurations", "configurations"),
    (Query::Legitimate, "legitimate", "legitimate"),
    (Query::Terminal, "terminal", "terminal"),
    (Query::Deadlocks, "deadlocks", "deadlocks"),
    (Query::CannotConverge, "cannot_converge", "cannot converge"),
    (Query::Verdict(Verdict::Closure), "closure", "closure"),
    (Query::Verdict(Verdict::Weak), "weak", "weak"),
    (Query::Verdict(Verdict::SelfStabilizing(Unfair)), "self.unfair", "self, unfair"),
    (Query::Verdict(Verdict::SelfStabilizing(WeaklyFair)), "self.weakly_fair", "self, weakly fair"),
    (
        Query::Verdict(Verdict::SelfStabilizing(StronglyFair)),
        "self.strongly_fair",
        "self, strongly fair",
    ),
    (Query::Verdict(Verdict::Gouda), "self.gouda", "self, Gouda-fair"),
    (Query::Verdict(Verdict::Bounded), "self.bounded", "self, bounded"),
    (Query::Verdict(Verdict::Probabilistic), "probabilistic", "probabilistic"),
    (Query::Verdict(Verdict::Pseudo(Unfair)), "pseudo.unfair", "pseudo, unfair"),
    (Query::Verdict(Verdict::Pseudo(WeaklyFair)), "pseudo.weakly_fair", "pseudo, weakly fair"),
    (
        Query::Verdict(Verdict::Pseudo(StronglyFair)),
        "pseudo.strongly_fair",
        "pseudo, strongly fair",
    ),
    (Query::Verdict(Verdict::Service(Unfair)), "service.unfair", "service, unfair"),
    (Query::Verdict(Verdict::Service(WeaklyFair)), "service.weakly_fair", "service, weakly fair"),
    (
        Query::Verdict(Verdict::Service(StronglyFair)),
        "service.strongly_fair",
        "service, strongly fair",
    ),
    (Query::Verdict(Verdict::PotentialDecreases), "potential_decreases", "potential decreases"),
    (Query::BestSteps, "best_steps", "best steps"),
    (Query::WorstSteps, "worst_steps", "worst steps"),
    (Query::WorstMoves, "worst_moves", "worst moves"),
    (Query::WorstRounds, "worst_rounds", "worst rounds"),
    (Query::ExpectedSteps, "expected_steps", "expected steps"),
    (Query::AdversarialSteps, "adversarial_expected_steps", "adversarial steps"),
    (Query::Curve, "convergence_curve", "99% converged"),
];

impl Query {
    pub fn all() -> impl Iterator<Item = Self> {
        QUERIES.iter().map(|&(query, ..)| query)
    }

    fn names(self) -> (&'static str, &'static str) {
        QUERIES
            .iter()
            .find(|(query, ..)| *query == self)
            .map_or(("", ""), |&(_, path, label)| (path, label))
    }

    /// As in JSON, with a dot between nested keys.
    pub fn path(self) -> &'static str {
        self.names().0
    }

    pub fn label(self) -> &'static str {
        self.names().1
    }

    pub fn is_verdict(self) -> bool {
        matches!(self, Self::Verdict(_))
    }

    pub fn is_service(self) -> bool {
        matches!(self, Self::Verdict(Verdict::Service(_)))
    }

    /// Whether it is a verdict that fails wherever closure does.
    pub fn needs_closure(self) -> bool {
        let Self::Verdict(verdict) = self else { return false };
        match verdict {
            Verdict::Closure
            | Verdict::Weak
            | Verdict::SelfStabilizing(_)
            | Verdict::Gouda
            | Verdict::Bounded
            | Verdict::Probabilistic => true,
            Verdict::Pseudo(_) | Verdict::Service(_) | Verdict::PotentialDecreases => false,
        }
    }

    /// The figures that measure executions exactly.
    pub const LENGTHS: [Self; 4] =
        [Self::BestSteps, Self::WorstSteps, Self::WorstMoves, Self::WorstRounds];

    /// The key under `algorithm` without which it does not arise, if `system` lacks that.
    pub fn missing_key(self, system: &System) -> Option<&'static str> {
        if self.is_service() && system.infinitely_often().is_none() {
            return Some("infinitely_often");
        }
        let is_about_potential = self == Self::Verdict(Verdict::PotentialDecreases);
        (is_about_potential && system.potential().is_empty()).then_some("potential")
    }

    /// The fields that a path names: one, or all of `service`, `self` or `pseudo`.
    pub fn named(name: &str) -> Result<Vec<Self>> {
        let name = name.trim().to_lowercase().replace('-', "_");
        let wanted = match name.as_str() {
            "bounded" => Self::Verdict(Verdict::Bounded).path(),
            "expected_steps.max" | "expected_steps.mean" => Self::ExpectedSteps.path(),
            other => other,
        };
        let fits =
            |query: &Self| query.path() == wanted || query.path().split('.').next() == Some(wanted);
        let queries: Vec<Self> = Self::all().filter(fits).collect();
        if queries.is_empty() {
            let known = ["service", "self", "pseudo", "witnesses"]
                .into_iter()
                .chain(Self::all().map(Self::path));
            return Err(
                Error::new(format!("the report has no field `{name}`")).help(suggest(&name, known))
            );
        }
        Ok(queries)
    }
}
