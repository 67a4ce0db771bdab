//! The verifier. A proof depends on this folder, the lowering, the plain evaluator and, for the smallest sizes,
//! the checker. Each file establishes one lemma, and `docs/proofs.md` lists them in the order in which to read them.

mod automaton;
mod claim;
mod goal;
pub mod inequalities;
mod locality;
mod names;
pub mod potential;
pub mod ranking;
mod sight;
mod termination;
pub mod trees;
pub mod views;
mod windows;

pub use claim::{Argument, Claim, Networks, Potential};

use self::automaton::Steps;
use self::views::Views;
use self::windows::Windows;
use crate::check::{Limits, Options, Query, Verdict, bytes, check};
use crate::error::{Error, Result, Stop};
use crate::progress::Progress;
use crate::scenario::Template;
use crate::schedule::Fairness;

/// What a certificate proves, beside its claim.
#[derive(Clone, Copy, Debug)]
pub struct Theorem {
    /// If there is a linear bound, no execution has more than N times this fraction of moves.
    pub moves_per_node: Option<(i64, i64)>,
}

#[derive(Clone, Copy)]
pub struct Prover<'a> {
    pub template: &'a Template,
    pub claim: Claim,
    pub memory: u64,
    pub progress: &'a Progress,
}

pub fn rejected(why: impl Into<String>) -> Error {
    Error::new(format!("the certificate is rejected: {}", why.into()))
        .help("make a new one with `stabex prove --certificate FILE`")
}

impl Prover<'_> {
    pub fn require_memory(&self, needed: usize, what: &str) -> Result<()> {
        if needed as u64 <= self.memory {
            return Ok(());
        }
        let message = format!("{what} would pass the limit of {}", bytes(self.memory as f64));
        Err(Error::stopped(Stop::Memory, message).help("raise --max-memory"))
    }

    pub fn require_no_size_param(&self) -> Result<()> {
        let system = self.template.system_on(self.claim.networks.example(5)?)?;
        self.template.outdated_param(&system).map_or(Ok(()), |warning| Err(warning.0))
    }

    /// Returns the views for each maximum degree that needs a potential of its own. Fails unless all
    /// terminal configurations are legitimate, and all legitimate ones terminal.
    pub fn views(&self) -> Result<Vec<Views>> {
        let reads_max_degree = locality::reads_max_degree(self.template)?;
        let degrees = self.claim.networks.max_degrees();
        let lowest = if reads_max_degree { *degrees.start() } else { *degrees.end() };
        // The highest degree comes first, so that too many views are refused at once.
        (lowest..=*degrees.end())
            .rev()
            .map(|degree| Views::new(self, degree, reads_max_degree))
            .collect()
    }

    /// Returns the steps between illegitimate configurations, on all rings or chains that are long enough.
    /// Fails if one of those has a deadlock, or breaks closure.
    pub fn steps(&self) -> Result<Steps> {
        let is_ring = match self.claim.networks {
            Networks::Rings { .. } => true,
            Networks::Chains { .. } => false,
            Networks::Connected { .. } => {
                return Err(rejected("rankings are only for rings and chains"));
            }
        };
        Windows::new(self, is_ring)?.steps(self)
    }

    pub fn verify(&self, argument: &Argument) -> Result<Theorem> {
        self.require_no_size_param()?;
        match argument {
            Argument::Potentials(potentials) => {
                let mut most = (0, 1);
                for views in self.views()? {
                    let potential = potentials.iter().find(|it| it.max_degree == views.max_degree);
                    let potential = potential.ok_or_else(|| {
                        rejected(format!("it has no potential for the degree {}", views.max_degree))
                    })?;
                    let (bound, unit) = potential::verify(self, &views, &potential.values)?;
                    if i128::from(bound) * i128::from(most.1)
                        > i128::from(most.0) * i128::from(unit)
                    {
                        most = (bound, unit);
                    }
                }
                Ok(Theorem { moves_per_node: Some(most) })
            }
            Argument::Rankings(rankings) => {
                let mut steps = self.steps()?;
                rankings.iter().try_for_each(|ranking| steps.drop_falling(ranking))?;
                if !steps.is_empty() {
                    return Err(rejected("some step lowers none of its rankings"));
                }
                (self.claim.networks.fewest_nodes()..automaton::FEWEST_NODES)
                    .try_for_each(|nodes| self.check_directly(nodes))?;
                Ok(Theorem { moves_per_node: None })
            }
        }
    }

    fn check_directly(&self, nodes: usize) -> Result<()> {
        let verdict = Verdict::SelfStabilizing(Fairness::Unfair);
        let system = self
            .template
            .clone()
            .without_assumption()
            .system_on(self.claim.networks.example(nodes)?)?;
        let options = Options::only(
            &[Query::Verdict(verdict)],
            Limits { memory: self.memory, ..Limits::DEFAULT },
        );
        match check(&system, self.claim.daemon, &options, self.progress)?.holds(verdict) {
            Some(true) => Ok(()),
            Some(false) | None => {
                Err(rejected(format!("the checker does not confirm the claim on {nodes} nodes")))
            }
        }
    }
}
