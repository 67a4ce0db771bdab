//! The questions that a check can answer, and one table of their properties.

use crate::error::{Error, Result};
use crate::model::System;
use crate::schedule::Fairness::{self, StronglyFair, Unfair, WeaklyFair};
use crate::text::suggest;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Query {
    /// How many changes of the network were tried.
    Changes,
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
    ExpectedMoves,
    ExpectedRounds,
    AdversarialSteps,
    HoldingTime,
    Curve,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    Closure,
    Weak,
    SelfStabilizing(Fairness),
    Gouda,
    Bounded,
    Probabilistic,
    AlmostSure(Fairness),
    Pseudo(Fairness),
    Service(Fairness),
    Silent,
    PotentialDecreases,
    Invariant,
}

/// The part of a printed report in which a query's row stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Section {
    Counts,
    Verdicts,
    Figures,
}

/// How much work the symbolic engine spends on a query that was not asked for by name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Effort {
    /// As much as the answer takes.
    Unlimited,
    /// At most `Limits::question`.
    Budgeted,
    /// The same, but the answer comes from the longest execution. Naming any such query lifts the
    /// budget of all, because they share the work.
    LongestExecution,
    /// None, and neither does the explicit engine: the query is left out of a report unless it is named.
    OnRequest,
}

/// A large result that the explicit engine keeps for as long as a query still needs it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Intermediate {
    /// The legitimate configurations in which each node is served.
    Service,
    /// The strongly connected components of all configurations.
    AllComponents,
    /// The strongly connected components of the illegitimate configurations.
    IllegitimateComponents,
    /// The fewest steps from each configuration to a legitimate one.
    FewestSteps,
    /// The most steps from each configuration to a legitimate one.
    MostSteps,
}

struct Row {
    query: Query,
    /// The name in JSON and on the command line, with a dot between nested keys.
    path: &'static str,
    /// The name in a printed report.
    label: &'static str,
    section: Section,
    effort: Effort,
    needs: &'static [Intermediate],
}

/// Every query, in the order in which it is answered and printed.
#[rustfmt::skip]
const QUERIES: &[Row] = {
    use self::Verdict::*;
    use Effort::*;
    use Intermediate::{AllComponents, FewestSteps, IllegitimateComponents, MostSteps};
    use Query::*;
    use Section::*;

    const NOTHING: &[Intermediate] = &[];
    const LONGEST: &[Intermediate] = &[IllegitimateComponents, MostSteps];
    const SHORTEST: &[Intermediate] = &[IllegitimateComponents, MostSteps, FewestSteps];
    const STARVING: &[Intermediate] = &[Intermediate::Service];
    const LOOPS: &[Intermediate] = &[IllegitimateComponents, MostSteps, Intermediate::Service];
    const TRAPS: &[Intermediate] = &[IllegitimateComponents, MostSteps, FewestSteps, Intermediate::Service];
    const RELAPSES: &[Intermediate] = &[IllegitimateComponents, MostSteps, AllComponents];

    const fn row(query: Query, path: &'static str, label: &'static str, section: Section, effort: Effort, needs: &'static [Intermediate]) -> Row {
        Row { query, path, label, section, effort, needs }
    }

    &[
        row(Changes,                                "changes",                    "changes",                    Counts,   Unlimited,        NOTHING),
        row(Configurations,                         "configurations",             "configurations",             Counts,   Unlimited,        NOTHING),
        row(Legitimate,                             "legitimate",                 "legitimate",                 Counts,   Unlimited,        NOTHING),
        row(Terminal,                               "terminal",                   "terminal",                   Counts,   Unlimited,        NOTHING),
        row(Deadlocks,                              "deadlocks",                  "deadlocks",                  Counts,   Unlimited,        NOTHING),
        row(CannotConverge,                         "cannot_converge",            "cannot converge",            Counts,   Unlimited,        SHORTEST),
        row(Verdict(Closure),                       "closure",                    "closure",                    Verdicts, Unlimited,        NOTHING),
        row(Verdict(Weak),                          "weak",                       "weak",                       Verdicts, Unlimited,        SHORTEST),
        row(Verdict(SelfStabilizing(Unfair)),       "self.unfair",                "self, unfair",               Verdicts, Unlimited,        LOOPS),
        row(Verdict(SelfStabilizing(WeaklyFair)),   "self.weakly_fair",           "self, weakly fair",          Verdicts, Unlimited,        LOOPS),
        row(Verdict(SelfStabilizing(StronglyFair)), "self.strongly_fair",         "self, strongly fair",        Verdicts, Unlimited,        LOOPS),
        row(Verdict(Gouda),                         "self.gouda",                 "self, Gouda-fair",           Verdicts, Unlimited,        SHORTEST),
        row(Verdict(Bounded),                       "self.bounded",               "self, bounded",              Verdicts, Unlimited,        LOOPS),
        row(Verdict(Probabilistic),                 "probabilistic",              "probabilistic",              Verdicts, Unlimited,        SHORTEST),
        row(Verdict(AlmostSure(Unfair)),            "almost_sure.unfair",         "almost sure, unfair",        Verdicts, Unlimited,        TRAPS),
        row(Verdict(AlmostSure(WeaklyFair)),        "almost_sure.weakly_fair",    "almost sure, weakly fair",   Verdicts, Unlimited,        TRAPS),
        row(Verdict(AlmostSure(StronglyFair)),      "almost_sure.strongly_fair",  "almost sure, strongly fair", Verdicts, Unlimited,        TRAPS),
        row(Verdict(Pseudo(Unfair)),                "pseudo.unfair",              "pseudo, unfair",             Verdicts, Unlimited,        RELAPSES),
        row(Verdict(Pseudo(WeaklyFair)),            "pseudo.weakly_fair",         "pseudo, weakly fair",        Verdicts, Unlimited,        RELAPSES),
        row(Verdict(Pseudo(StronglyFair)),          "pseudo.strongly_fair",       "pseudo, strongly fair",      Verdicts, Unlimited,        RELAPSES),
        row(Verdict(Service(Unfair)),               "service.unfair",             "service, unfair",            Verdicts, Unlimited,        STARVING),
        row(Verdict(Service(WeaklyFair)),           "service.weakly_fair",        "service, weakly fair",       Verdicts, Unlimited,        STARVING),
        row(Verdict(Service(StronglyFair)),         "service.strongly_fair",      "service, strongly fair",     Verdicts, Unlimited,        STARVING),
        row(Verdict(Silent),                        "silent",                     "silent",                     Verdicts, Unlimited,        NOTHING),
        row(Verdict(PotentialDecreases),            "potential_decreases",        "potential decreases",        Verdicts, Budgeted,         NOTHING),
        row(Verdict(Invariant),                     "invariant",                  "invariant",                  Verdicts, Unlimited,        NOTHING),
        row(BestSteps,                              "best_steps",                 "best steps",                 Figures,  Budgeted,         SHORTEST),
        row(WorstSteps,                             "worst_steps",                "worst steps",                Figures,  LongestExecution, LONGEST),
        row(WorstMoves,                             "worst_moves",                "worst moves",                Figures,  LongestExecution, LONGEST),
        row(WorstRounds,                            "worst_rounds",               "worst rounds",               Figures,  LongestExecution, LONGEST),
        row(ExpectedSteps,                          "expected_steps",             "expected steps",             Figures,  Budgeted,         LONGEST),
        row(ExpectedMoves,                          "expected_moves",             "expected moves",             Figures,  OnRequest,        LONGEST),
        row(ExpectedRounds,                         "expected_rounds",            "expected rounds",            Figures,  OnRequest,        LONGEST),
        row(AdversarialSteps,                       "adversarial_expected_steps", "adversarial steps",          Figures,  LongestExecution, LONGEST),
        row(HoldingTime,                            "holding_time",               "holding time",               Figures,  Budgeted,         NOTHING),
        row(Curve,                                  "convergence_curve",          "99% converged",              Figures,  Budgeted,         NOTHING),
    ]
};

impl Query {
    /// Returns every query, in the order of a report.
    pub fn all() -> impl Iterator<Item = Self> {
        QUERIES.iter().map(|row| row.query)
    }

    /// Returns the queries of a report that names none.
    pub fn usual() -> impl Iterator<Item = Self> {
        QUERIES.iter().filter(|row| row.effort != Effort::OnRequest).map(|row| row.query)
    }

    fn row(self) -> &'static Row {
        QUERIES.iter().find(|row| row.query == self).expect("every query has a row")
    }

    /// Returns the name in JSON, with a dot between nested keys.
    pub fn path(self) -> &'static str {
        self.row().path
    }

    pub fn label(self) -> &'static str {
        self.row().label
    }

    pub fn section(self) -> Section {
        self.row().section
    }

    pub fn needs(self, result: Intermediate) -> bool {
        self.row().needs.contains(&result)
    }

    /// Whether the symbolic engine gives this query up after `Limits::question` operations, when
    /// the `named` queries were asked for by name.
    pub fn is_budgeted(self, named: &[Self]) -> bool {
        match self.row().effort {
            Effort::Unlimited | Effort::OnRequest => false,
            Effort::Budgeted => !named.contains(&self),
            Effort::LongestExecution => {
                named.iter().all(|other| other.row().effort != Effort::LongestExecution)
            }
        }
    }

    pub fn is_verdict(self) -> bool {
        matches!(self, Self::Verdict(_))
    }

    pub fn is_service(self) -> bool {
        matches!(self, Self::Verdict(Verdict::Service(_)))
    }

    /// Whether this is a verdict that is no whenever closure fails.
    pub fn needs_closure(self) -> bool {
        let Self::Verdict(verdict) = self else { return false };
        match verdict {
            Verdict::Closure
            | Verdict::Weak
            | Verdict::SelfStabilizing(_)
            | Verdict::Gouda
            | Verdict::Bounded
            | Verdict::Probabilistic
            | Verdict::AlmostSure(_) => true,
            Verdict::Pseudo(_)
            | Verdict::Service(_)
            | Verdict::Silent
            | Verdict::PotentialDecreases
            | Verdict::Invariant => false,
        }
    }

    /// Whether this is a figure that is one number, which a bound can compare and a survey can maximize.
    pub fn is_number(self) -> bool {
        self.section() == Section::Figures && self != Self::Curve
    }

    /// Whether this is a figure that is the length of an execution, and so an integer.
    pub fn is_length(self) -> bool {
        matches!(self, Self::BestSteps | Self::WorstSteps | Self::WorstMoves | Self::WorstRounds)
    }

    /// Whether this is an expectation that has a mean over all configurations.
    pub fn has_mean(self) -> bool {
        matches!(self, Self::ExpectedSteps | Self::ExpectedMoves | Self::ExpectedRounds)
    }

    /// Returns the key under `algorithm` that this query needs and `system` does not have.
    pub fn missing_key(self, system: &System) -> Option<&'static str> {
        if self.is_service() && system.infinitely_often().is_none() {
            return Some("infinitely_often");
        }
        let is_about_potential = self == Self::Verdict(Verdict::PotentialDecreases);
        (is_about_potential && system.potential().is_empty()).then_some("potential")
    }

    /// Returns the queries that `name` stands for: one, or all levels of a verdict such as `self`.
    pub fn named(name: &str) -> Result<Vec<Self>> {
        let name = name.trim().to_lowercase().replace('-', "_");
        let wanted = match name.as_str() {
            "bounded" => Self::Verdict(Verdict::Bounded).path(),
            other => match other.rsplit_once('.') {
                Some((figure, "max" | "mean")) if figure.starts_with("expected_") => figure,
                Some((figure @ "holding_time", "min" | "max")) => figure,
                _ => other,
            },
        };
        let fits =
            |query: &Self| query.path() == wanted || query.path().split('.').next() == Some(wanted);
        let queries: Vec<Self> = Self::all().filter(fits).collect();
        if queries.is_empty() {
            let known = ["service", "self", "almost_sure", "pseudo", "witnesses", "all"]
                .into_iter()
                .chain(Self::all().map(Self::path));
            return Err(
                Error::new(format!("the report has no field `{name}`")).help(suggest(&name, known))
            );
        }
        Ok(queries)
    }
}
