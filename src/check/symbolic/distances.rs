//! The best and the worst steps. These have to count steps, so their diagrams grow large.

use super::analysis::Analysis;
use super::diagram::Bdd;
use super::scope::Universe;
use super::walk::Walk;
use crate::check::memo::once;
use crate::check::witness::Witness;
use crate::error::{Error, Result};

/// Beyond this many steps, going back one at a time is hopeless.
const MAX_STEPS: u32 = 10_000_000;

pub type Measured = (u32, Option<Witness>);

impl Analysis<'_> {
    /// Shrinks the illegitimate set until it is empty, which it is known to become. Layer k holds
    /// the configurations that are more than k steps away.
    fn peel(&self, phase: &'static str, next: impl Fn(&Bdd) -> Result<Bdd>) -> Result<Measured> {
        let (model, progress) = (self.model, &self.model.store().progress);
        let (mut far, mut steps, mut layers) = (self.universe.illegitimate.clone(), 0, Vec::new());
        progress.begin(phase, 0);
        while !far.is_empty() {
            let farther = next(&far)?;
            if self.options.witnesses {
                layers.push(far);
            }
            (far, steps) = (farther, steps + 1);
            progress.advance(1)?;
            if steps > MAX_STEPS {
                return Err(Error::limit(
                    "an execution passes the diagrams' limit of ten million steps",
                )
                .help("use --engine explicit"));
            }
        }
        if !self.options.witnesses {
            return Ok((steps, None));
        }
        let mut walk = Walk::from_member(model, layers.last().unwrap_or(&self.universe.all))?;
        while let Some(layer) = layers.pop() {
            let nearer = layers.last().unwrap_or(&self.universe.all).minus(&layer)?;
            walk.step(&model.all_steps(), &nearer)?;
        }
        Ok((steps, Some(walk.into_witness(None))))
    }

    pub fn best_steps(&self) -> Result<Measured> {
        let (model, steps) = (self.model, self.model.all_steps());
        self.peel("finding the shortest ways", |far| far.minus(&model.before(&steps, &far.not())?))
    }

    pub fn worst_steps(&self) -> Result<Measured> {
        let (model, steps, Universe { illegitimate, .. }) =
            (self.model, self.model.all_steps(), self.universe);
        let peel = || {
            self.peel("finding the longest ways", |far| {
                model.before(&steps, far)?.and(illegitimate)
            })
        };
        once(&self.longest, peel).cloned()
    }
}
