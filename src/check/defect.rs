//! Names a defect, tests whether an execution shows it, and searches a system for it.

use num_bigint::BigUint;

use super::dispatch::check;
use super::hint::loop_of;
use super::limits::Limits;
use super::query::{Query, Verdict};
use super::report::{Answer, Finding, Options, Report};
use super::solver::Executions;
use super::validation::Claim;
use super::witness::{Defect, Witness};
use crate::error::Result;
use crate::model::System;
use crate::progress::Progress;
use crate::schedule::{Daemon, Fairness};
use crate::text::counted;

/// Whether a system has a defect.
pub enum Presence {
    Present(Box<Witness>),
    Absent,
    /// A limit kept the checker from the answer, or from its witness.
    Unknown,
}

impl Defect {
    /// Returns a noun without an article, such as `weakly fair loop`.
    pub fn noun(self) -> String {
        match self {
            Self::Loop(fairness) => loop_of(fairness),
            Self::Deadlock => "deadlock".to_owned(),
            Self::ClosureBreach => "breach of closure".to_owned(),
            Self::Starvation(fairness) => format!("{} that starves a node", loop_of(fairness)),
        }
    }

    /// Returns the name that JSON output and file names use.
    pub fn key(self) -> &'static str {
        match self {
            Self::Loop(_) => "loop",
            Self::Deadlock => "deadlock",
            Self::ClosureBreach => "closure",
            Self::Starvation(_) => "starvation",
        }
    }

    /// Returns the caption of a witness that shows this defect.
    pub fn caption(self, witness: &Witness) -> String {
        let length = counted(witness.lap().len() as u64, "step");
        let starved = witness.starved.map(|node| witness.system.network().name(node));
        match self {
            Self::Loop(fairness) => format!("a {} of {length} never converges", loop_of(fairness)),
            Self::Deadlock => "a deadlock: illegitimate, and no node is enabled".to_owned(),
            Self::ClosureBreach => "a step leaves the legitimate set".to_owned(),
            Self::Starvation(fairness) => format!(
                "a {} of {length} stays legitimate and starves {}",
                loop_of(fairness),
                starved.unwrap_or_default()
            ),
        }
    }

    /// Replays the witness on the plain evaluator, and returns whether it shows this defect.
    pub fn is_shown_by(self, witness: &Witness, progress: &Progress) -> Result<bool> {
        let claim = match (self, witness.starved) {
            (Self::Loop(fairness), _) => Claim::Diverges(Executions::Fair(fairness)),
            (Self::Deadlock, _) => Claim::Deadlock,
            (Self::ClosureBreach, _) => Claim::LeavesLegitimate,
            (Self::Starvation(fairness), Some(node)) => {
                Claim::Starves(node, Executions::Fair(fairness))
            }
            (Self::Starvation(_), None) => return Ok(false),
        };
        claim.is_shown_by(witness, progress)
    }

    /// Asks the checker whether the system has this defect. The report that is returned too has
    /// the counts of all configurations, of the legitimate ones and of the deadlocks.
    pub fn search(
        self,
        system: &System,
        daemon: Daemon,
        limits: Limits,
        progress: &Progress,
    ) -> Result<(Presence, Report)> {
        let verdict = match self {
            Self::Loop(fairness) => Verdict::SelfStabilizing(fairness),
            Self::Deadlock => Verdict::SelfStabilizing(Fairness::Unfair),
            Self::ClosureBreach => Verdict::Closure,
            Self::Starvation(fairness) => Verdict::Service(fairness),
        };
        let ask = |system: &System, queries: &[Query], witnesses| {
            let options = Options {
                witnesses,
                names_witnesses: witnesses,
                explains: witnesses,
                ..Options::only(queries, limits)
            };
            match check(system, daemon, &options, progress) {
                Err(error) if error.is_limit() => Ok(Report::empty(daemon)),
                report => report,
            }
        };
        let counts =
            ask(system, &[Query::Configurations, Query::Legitimate, Query::Deadlocks], false)?;
        let Some(deadlocks) = counts.count(Query::Deadlocks) else {
            return Ok((Presence::Unknown, counts));
        };
        // The checker shows a deadlock rather than a loop, so a search for loops must excuse those.
        let asked = match (self, *deadlocks == BigUint::ZERO) {
            (Self::Deadlock, true) => return Ok((Presence::Absent, counts)),
            (Self::Loop(_), false) => system.excusing_deadlocks(),
            _ => system.clone(),
        };
        let report = ask(&asked, &[Query::Verdict(verdict)], true)?;
        let found = report.defects().into_iter().find(|&(defect, _)| defect == self);
        // A verdict that fails without this defect must have the witness of another reason.
        let is_explained = |it: &Finding| match it.answer {
            Answer::Verdict(holds) => holds || it.witness.is_some(),
            ref other => *other == Answer::Inapplicable,
        };
        let is_settled = report.unshown.is_empty()
            && report.get(Query::Verdict(verdict)).is_some_and(is_explained);
        let presence = match found {
            Some((_, witness)) => {
                Presence::Present(Witness { system: system.clone(), ..witness.clone() }.into())
            }
            None if is_settled => Presence::Absent,
            None => Presence::Unknown,
        };
        Ok((presence, counts))
    }
}
