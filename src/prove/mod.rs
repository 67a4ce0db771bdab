//! Proves self-stabilization for every size of a family of networks, or finds a counterexample.
//!
//! `verify` is all that a proof relies on. It turns the algorithm into linear inequalities, and checks a
//! certificate against them in integers. The other files only search for certificates and counterexamples,
//! and present them. `docs/proofs.md` gives the argument.

mod certificate;
mod counterexample;
mod linear_program;
mod search;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod verify;

use std::time::Duration;

pub use certificate::Certificate;
pub use counterexample::Counterexample;
use counterexample::{Checks, Effort};
use rayon::ThreadPool;
pub use table::Table;
use verify::Prover;
pub use verify::{Claim, Networks, Theorem};

use crate::error::{Error, Result, Stop};
use crate::progress::Progress;
use crate::scenario::Template;

pub enum Verdict {
    Proved(Proof),
    Refuted(Box<Counterexample>),
    Unknown {
        /// Why each method has failed.
        reasons: Vec<Error>,
        /// The size up to which no network of the family has a counterexample.
        checked_up_to: usize,
    },
}

pub struct Proof {
    pub certificate: Certificate,
    pub theorem: Theorem,
    /// The potential for each maximum degree. A proof by rankings has none.
    pub tables: Vec<Table>,
}

pub struct Setting<'a> {
    pub memory: u64,
    pub timeout: Option<Duration>,
    pub pool: &'a ThreadPool,
    pub progress: &'a Progress,
}

impl Setting<'_> {
    /// Runs `work`. Whatever ends it early, apart from a cancellation or a bug, becomes a reason for `unknown`.
    fn attempt(
        &self,
        work: impl FnOnce(&mut Vec<Error>, &mut usize) -> Result<Option<Verdict>>,
    ) -> Result<Verdict> {
        let timeout = || {
            Error::stopped(
                Stop::Timeout,
                format!("the time ran out while {}", self.progress.phase()),
            )
            .help("raise --timeout")
        };
        let (mut reasons, mut checked_up_to) = (Vec::new(), 0);
        match self
            .progress
            .within(self.timeout, &timeout, || work(&mut reasons, &mut checked_up_to))
        {
            Ok(Some(verdict)) => return Ok(verdict),
            Ok(None) => {}
            Err(error) if error.is_fatal() => return Err(error),
            Err(error) => reasons.push(error),
        }
        Ok(Verdict::Unknown { reasons, checked_up_to })
    }
}

/// Fails if the algorithm does not load on a small network of the family.
fn prover<'a>(template: &'a Template, claim: Claim, setting: &Setting<'a>) -> Result<Prover<'a>> {
    template.system_on(claim.networks.example(5)?)?;
    Ok(Prover { template, claim, memory: setting.memory, progress: setting.progress })
}

fn proof(prover: &Prover, certificate: Certificate) -> Result<Proof> {
    let theorem = prover.verify(&certificate.argument)?;
    Ok(Proof { tables: table::tables(prover, &certificate)?, certificate, theorem })
}

/// Settles a claim about `self.unfair`, leaving out `infinitely_often`.
pub fn prove(template: &Template, claim: Claim, setting: &Setting) -> Result<Verdict> {
    let template = &template.clone().without_service();
    let prover = prover(template, claim, setting)?;
    setting.attempt(|reasons, checked_up_to| {
        prover.require_no_size_param()?;
        let mut checks = Checks { template, claim, setting, checked_up_to };
        if let Some(found) = checks.run(Effort::BeforeProof)? {
            return Ok(Some(Verdict::Refuted(found.into())));
        }
        if let Some(certificate) = search::certificate(&prover, reasons)? {
            return proof(&prover, certificate).map(|it| Some(Verdict::Proved(it)));
        }
        // A problem that is only too large makes a counterexample no more likely.
        if reasons.iter().all(Error::is_limit) {
            return Ok(None);
        }
        Ok(checks.run(Effort::AfterFailure)?.map(|found| Verdict::Refuted(found.into())))
    })
}

/// Checks a certificate against the algorithm's rules, and searches for nothing.
pub fn verify(
    template: &Template,
    certificate: &Certificate,
    setting: &Setting,
) -> Result<Verdict> {
    let template = &template.clone().without_service();
    let prover = prover(template, certificate.claim, setting)?;
    setting.attempt(|_, _| proof(&prover, certificate.clone()).map(|it| Some(Verdict::Proved(it))))
}
