//! Looks for a step between illegitimate configurations that does not lower the potential.

use super::analysis::Analysis;
use super::diagram::Bdd;
use super::walk::disagreement;
use super::word::Word;
use crate::check::limits::unevaluated_potential;
use crate::check::memo::once;
use crate::error::Result;
use crate::execution::History;
use crate::model::Configuration;
use crate::random::Rng;

/// So many random runs of so many steps come first, since a potential that fails mostly does so at
/// once, and its diagrams can be large.
const RUNS: u64 = 8;
const STEPS: usize = 200;

/// Each member of the first set has such a step into the second.
pub type Rise = [Bdd; 2];

impl Analysis<'_> {
    pub fn rise(&self) -> Result<&Option<Rise>> {
        let compute = || match self.stumble_on_rise()? {
            Some([from, to]) => Ok(Some([
                self.model.encoding.singleton(&from)?,
                self.model.encoding.singleton(&to)?,
            ])),
            None => self.search_for_rise(),
        };
        once(&self.rise, || compute().map_err(unevaluated_potential))
    }

    fn stumble_on_rise(&self) -> Result<Option<[Configuration; 2]>> {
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

    /// Value by value: does anything that has it step to something that has as much?
    fn search_for_rise(&self) -> Result<Option<Rise>> {
        let model = self.model;
        let open = &self.universe.illegitimate;
        let store = model.store();
        let system = &model.encoding.system;
        store.progress.begin("following the potential", 0);
        let parts: Vec<Word> = model.encoding.lower(|lowering, circuit| {
            let part = |expr| {
                let lowered = lowering.expression(expr)?;
                model.require_no_error(&circuit.truth(lowered.fails)?.and(open)?, |it| {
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
            store.progress.advance(1)?;
        }
        Ok(None)
    }
}
