//! The findings that are numbers: counts, lengths and expectations.

use num_bigint::BigUint;

use super::query::Query;
use super::report::{Answer, Curve, Expectation, Finding, HoldingTime, decimal};
use super::solver::{Counted, Example, Executions, Expected, Goal, Length, Scheduler, Unit};
use super::validation::Claim;
use super::verdicts::{Counterexample, Inquiry};
use super::witness::Witness;
use crate::error::{Error, Result};
use crate::schedule::Fairness;
use crate::text::counted;

/// An answer, the words that explain it, and its witness.
type Figure = (Answer, String, Option<Witness>);

fn infinite(answer: Answer, cause: Counterexample) -> Figure {
    (answer, cause.words, cause.witness)
}

pub(super) fn mean_words(mean: f64) -> String {
    format!("from the worst start; {} on average", decimal(mean))
}

pub(super) fn holding_words(time: &HoldingTime) -> String {
    match (time.min.is_finite(), time.max.is_finite()) {
        (true, _) => {
            format!("expected steps until legitimacy is lost; at best {}", decimal(time.max))
        }
        (false, true) => "no configuration is legitimate".to_owned(),
        (false, false) => {
            "from each legitimate configuration, a run may stay legitimate for ever".to_owned()
        }
    }
}

pub(super) fn curve_words(curve: &Curve) -> String {
    let last = curve.min.len() - 1;
    let reached = curve.min.last().copied().unwrap_or(0.0);
    match (curve.steps_for(0.99), curve.steps_for(0.5)) {
        (Some(_), Some(half)) => format!("steps, from the worst start; 50% within {half}"),
        _ => format!(
            "the worst start has {:.1}% within {}",
            (reached * 1000.0).floor() / 10.0,
            counted(last as u64, "step")
        ),
    }
}

impl Inquiry<'_> {
    pub fn finding(&self, query: Query) -> Result<Finding> {
        let (answer, words, witness) = match query {
            Query::Changes => Err(Error::bug("one space was asked for the number of changes")),
            Query::Configurations => self.count(Counted::Configurations, ""),
            Query::Legitimate => self.count(Counted::Legitimate, ""),
            Query::Terminal => self.count(Counted::Terminal, "no node is enabled"),
            Query::Deadlocks => self.count(Counted::Deadlocks, "terminal and illegitimate"),
            Query::CannotConverge => {
                self.count(Counted::CannotConverge, "no path leads to a legitimate one")
            }
            Query::BestSteps => self.length(Length::BestSteps),
            Query::WorstSteps => self.length(Length::WorstSteps),
            Query::WorstMoves => self.length(Length::WorstMoves),
            Query::WorstRounds => self.length(Length::WorstRounds),
            Query::ExpectedSteps => self.expectation(Scheduler::Randomized, Unit::Step),
            Query::ExpectedMoves => self.expectation(Scheduler::Randomized, Unit::Move),
            Query::ExpectedRounds => self.expectation(Scheduler::Randomized, Unit::Round),
            Query::AdversarialSteps => self.expectation(Scheduler::Adversary, Unit::Step),
            Query::HoldingTime => self.holding_time(),
            Query::Curve => self.curve(),
            Query::Verdict(verdict) => return self.verdict(verdict),
        }?;
        Ok(Finding { witness, ..Finding::plain(query, answer, words) })
    }

    fn count(&self, counted: Counted, words: &str) -> Result<Figure> {
        let count = self.solver.count(counted)?;
        let example = match counted {
            _ if count == BigUint::ZERO => None,
            Counted::Deadlocks => {
                Some(self.shown_by("a deadlock", Example::Deadlock, Claim::Deadlock)?)
            }
            Counted::CannotConverge => self.against_convergence()?,
            Counted::Configurations | Counted::Legitimate | Counted::Terminal => None,
        };
        Ok((Answer::Count(count), words.to_owned(), example.and_then(|it| it.witness)))
    }

    fn length(&self, length: Length) -> Result<Figure> {
        let endless = |among| self.against_executions(Goal::Reach, among);
        let all = Executions::Fair(Fairness::Unfair);
        let (cause, unit) = match length {
            Length::BestSteps => (self.against_convergence()?, Unit::Step),
            Length::WorstSteps => (endless(all)?, Unit::Step),
            Length::WorstMoves => (endless(all)?, Unit::Move),
            Length::WorstRounds if self.solver.has_counted_rounds()? => (None, Unit::Round),
            // A loop that is not weakly fair to nodes never ends its round.
            Length::WorstRounds => {
                (endless(Executions::of_whole_rounds(self.system))?, Unit::Round)
            }
        };
        if let Some(cause) = cause {
            return Ok(infinite(Answer::Length(None), cause));
        }
        let (words, caption) = match length {
            Length::BestSteps => (
                "a friendly daemon needs no more from anywhere",
                "a shortest way from the farthest configuration",
            ),
            Length::WorstSteps | Length::WorstMoves | Length::WorstRounds => (
                "the most that an unfair daemon can force",
                "a longest way to a legitimate configuration",
            ),
        };
        let (value, witness) = self.solver.length(length)?;
        let caption = format!("{caption}: {}", counted(value.into(), unit.name()));
        let claim = Claim::Converges(value, unit);
        let witness = witness.map(|it| self.certified(it, claim, &caption)).transpose()?;
        Ok((Answer::Length(Some(value)), words.to_owned(), witness))
    }

    fn expectation(&self, scheduler: Scheduler, unit: Unit) -> Result<Figure> {
        if scheduler == Scheduler::Adversary && !self.system.is_random() {
            let (answer, words, witness) = self.length(Length::WorstSteps)?;
            let Answer::Length(Some(steps)) = answer else {
                return Ok((Answer::Expected(None), words, witness));
            };
            let exact = Expectation { max: steps.into(), mean: None, error: 0.0, max_at: None };
            let words = "with no coins, the same as the worst steps".to_owned();
            return Ok((Answer::Expected(Some(exact)), words, witness));
        }
        let found = match self.solver.expected(scheduler, unit)? {
            Expected::Finite(found) => found,
            Expected::Infinite(trap) => {
                let words = "a daemon can keep to a loop that never converges, whatever the coins";
                let claim = Claim::Diverges(Executions::Fair(Fairness::Unfair));
                let cause = match self.against_convergence()? {
                    Some(cause) => cause,
                    None => self.counterexample(words.to_owned(), trap.map(|it| *it), claim)?,
                };
                return Ok(infinite(Answer::Expected(None), cause));
            }
        };
        let (words, against) = match found.mean {
            Some(mean) => (mean_words(mean), ""),
            None => {
                ("expected, against a daemon that cannot foresee coins".into(), " against a daemon")
            }
        };
        let caption = format!(
            "the start with the most expected {}s{against}: {}",
            unit.name(),
            decimal(found.max)
        );
        let start = found.max_at.clone().filter(|_| self.options.witnesses);
        let witness = start.map(|at| Witness::at(self.system, self.daemon, at));
        let witness =
            witness.map(|it| self.certified(it, Claim::Configuration, &caption)).transpose()?;
        Ok((Answer::Expected(Some(found)), words, witness))
    }

    fn holding_time(&self) -> Result<Figure> {
        let time = self.solver.holding_time()?;
        let caption = format!(
            "the legitimate configuration with the shortest holding time: {}",
            decimal(time.min)
        );
        let start = time.min_at.clone().filter(|_| self.options.witnesses);
        let certified = |at| {
            self.certified(
                Witness::at(self.system, self.daemon, at),
                Claim::Configuration,
                &caption,
            )
        };
        let witness = start.map(certified).transpose()?;
        let words = holding_words(&time);
        Ok((Answer::Holding(time), words, witness))
    }

    fn curve(&self) -> Result<Figure> {
        let curve = self.solver.curve()?;
        let words = curve_words(&curve);
        Ok((Answer::Curve(curve), words, None))
    }
}
