//! Looks for a step between illegitimate configurations that does not lower the potential.

use super::analysis::{Analysis, PotentialViolation};
use super::walk::disagreement;
use super::word::Word;
use crate::check::limits::unevaluated_potential;
use crate::check::memo::once;
use crate::error::Result;
use crate::execution::History;
use crate::model::Configuration;
use crate::random::Rng;

/// This many random runs, of `STEPS` steps each, come before the exact search. A wrong potential
/// usually shows at once, and its diagrams can be large.
const RUNS: u64 = 8;
const STEPS: usize = 200;

impl Analysis<'_> {
    pub fn potential_violation(&self) -> Result<&Option<PotentialViolation>> {
        let compute = || match self.violation_in_random_runs()? {
            Some([from, to]) => Ok(Some([
                self.model.encoding.singleton(&from)?,
                self.model.encoding.singleton(&to)?,
            ])),
            None => self.search_for_violation(),
        };
        once(&self.potential_violation, || compute().map_err(unevaluated_potential))
    }

    fn violation_in_random_runs(&self) -> Result<Option<[Configuration; 2]>> {
        let encoding = &self.model.encoding;
        let open = &self.universe.illegitimate;
        let system = &encoding.system;
        for seed in 0..RUNS {
            let Some(start) = encoding.pick(open, Some(&system.random_configuration(seed))) else {
                break;
            };
            let mut run = History::new(system, start)?;
            let mut rng = Rng::new(seed);
            while run.end() < STEPS && !run.state().is_terminal() {
                let from = run.state().configuration().to_vec();
                run.random_step(self.model.daemon, &mut rng)?;
                let to = run.state().configuration();
                if !encoding.contains(open, to) {
                    break;
                }
                if system.potential_at(to)? >= system.potential_at(&from)? {
                    return Ok(Some([from, to.to_vec()]));
                }
                encoding.store.checkpoint()?;
            }
        }
        Ok(None)
    }

    /// Takes each value of the potential in turn, and looks for a step from that value to one that
    /// is at least as high.
    fn search_for_violation(&self) -> Result<Option<PotentialViolation>> {
        let model = self.model;
        let open = &self.universe.illegitimate;
        let store = model.store();
        let system = &model.encoding.system;
        store.progress().begin("following the potential", 0);
        let parts: Vec<Word> = model.encoding.lower(|lowering, circuit| {
            let part = |expr| {
                let lowered = lowering.expression(expr)?;
                model
                    .encoding
                    .require_no_error(&circuit.truth(lowered.fails)?.and(open)?, |it| {
                        it.value(expr).map(drop)
                    })?;
                circuit.word(lowered.value)
            };
            system.potential().iter().map(part).collect()
        })?;
        let mut rest = open.clone();
        while let Some(member) = model.encoding.pick(&rest, None) {
            let mut equal = open.clone();
            let mut lower = store.constant(false);
            for (part, value) in parts.iter().zip(system.potential_at(&member)?) {
                let value = Word::constant(store, value);
                lower = lower.or(&equal.and(&part.is_less(store, &value)?)?)?;
                equal = equal.and(&part.equals(store, &value)?)?;
            }
            let as_high = open.minus(&lower)?;
            let rising = model.before(&model.all_steps(), &as_high)?.and(&equal)?;
            if !rising.is_empty() {
                return Ok(Some([rising, as_high]));
            }
            if !model.encoding.contains(&equal, &member) {
                return Err(disagreement());
            }
            rest = rest.minus(&equal)?;
            store.progress().advance(1)?;
        }
        Ok(None)
    }
}
