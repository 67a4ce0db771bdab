//! Computes the best and the worst steps. The sets here count steps, so their diagrams grow large.

use super::analysis::{Analysis, Measured};
use super::diagram::{Bdd, Substitution};
use super::relation::Direction;
use super::rotation::Rotation;
use super::walk::Walk;
use crate::error::{Error, Result};
use crate::model::Value;

/// Going back one step at a time stops after this many steps.
const MAX_STEPS: u32 = 10_000_000;

#[derive(Clone, Copy)]
enum Case {
    Best,
    Worst,
}

impl Analysis<'_> {
    pub fn best_steps(&self) -> Result<Measured> {
        self.model.store().progress().begin("finding the shortest ways", 0);
        self.backward_layers(Case::Best)
    }

    pub fn worst_steps(&self) -> Result<Measured> {
        self.model.store().progress().begin("finding the longest ways", 0);
        self.longest.get_or_init(|| self.backward_layers(Case::Worst)).clone()
    }

    /// Computes layer after layer until one is empty, which is known to happen. Layer k holds the
    /// configurations that are more than k steps from a legitimate one, in the best or the worst
    /// case. If the counters have the symmetry of `rotation.rs`, only a slice of each layer is
    /// kept.
    fn backward_layers(&self, case: Case) -> Result<Measured> {
        let model = self.model;
        let store = self.model.store();
        let rotation = Rotation::find(model, self.universe)?;
        let slice = rotation.as_ref().map_or(store.constant(true), |it| it.zero.clone());
        let copies_after = |counter: Value| match &rotation {
            Some(rotation) => rotation.copies_after(counter),
            None => Ok(vec![store.substitution(Vec::new())?]),
        };
        let copied = |set: &Bdd, copies: &[Substitution]| {
            store.any(copies.iter().map(|it| set.substituted(it)))
        };
        let relation = model.relation(&model.all_steps())?.leaving(&slice)?;
        let copies = copies_after(0)?;
        let before = |set: &Bdd| relation.image(store, Direction::Backward, &copied(set, &copies)?);
        let all = self.universe.all.and(&slice)?;
        let open = self.universe.illegitimate.and(&slice)?;
        let mut far = open.clone();
        let mut steps = 0;
        let mut layers = Vec::new();
        while !far.is_empty() {
            let farther = match case {
                Case::Best => far.minus(&before(&all.minus(&far)?)?)?,
                Case::Worst => before(&far)?.and(&open)?,
            };
            layers.extend(self.options.witnesses.then_some(far));
            (far, steps) = (farther, steps + 1);
            store.progress().advance(1)?;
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
        let mut walk = Walk::from_member(model, layers.last().unwrap_or(&all))?;
        while let Some(layer) = layers.pop() {
            let copies = copies_after(rotation.as_ref().map_or(0, |it| it.counter(walk.here())))?;
            walk.step(
                &model.all_steps(),
                &copied(&layers.last().unwrap_or(&all).minus(&layer)?, &copies)?,
            )?;
        }
        Ok((steps, Some(walk.into_witness(None))))
    }
}
