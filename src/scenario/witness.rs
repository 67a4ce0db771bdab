//! Makes the scenario in which a witness is opened or saved.
//!
//! A witness must have the goal that it refutes, also after a check with `--closed`.
//! The language cannot say "no execution from here leaves the legitimate set". So the witness gets
//! one more part of `legitimate`, which excludes the configurations of this witness that lie outside
//! the subset. Along the witness the new goal is exactly the subset, and the largest closed subset
//! of the new goal is the same as that of the old.

use super::algorithm;
use super::load::{Overrides, Scenario};
use super::recording::RECORDING_KEYS;
use super::yaml::tree::Yaml;
use crate::check::Witness;
use crate::error::{Error, Result};
use crate::execution::{FailingParts, History, State};
use crate::model::Scalar;
use crate::network::Node;

/// The start of every witness's description. It distinguishes witnesses from the user's own files.
pub const WITNESS_PREFIX: &str = "Found by the checker under the";
const PART: &str = "no execution leaves the legitimate set";

/// Returns a predicate that holds in this configuration only, whatever the transformer's toss.
fn equation(state: &State) -> String {
    let system = state.system();
    let node_at = |node: Node| format!("nodes[{}]", node.index());
    let spelled = |scalar, value| match Node::pointed_to(value).filter(|_| scalar == Scalar::Node) {
        Some(node) => node_at(node),
        None => system.show(scalar, value),
    };
    let mut equations = Vec::new();
    for node in system.network().nodes() {
        for variable in &system.variables()[..system.layout().declared().len()] {
            for (port, cell) in variable.cells(system.network(), node).enumerate() {
                let link = match variable.is_link {
                    true => format!("[{}]", node_at(system.network().ports(node)[port])),
                    false => String::new(),
                };
                let value = system.decode(node, variable, state.values(node)[cell]);
                let value = value.written(", ", &spelled);
                equations.push(format!("{}.{}{link} == {value}", node_at(node), variable.name));
            }
        }
    }
    equations.join(" and ")
}

impl Scenario {
    /// Returns the scenario and the witness to open or save. Both are unchanged unless the witness
    /// passes through configurations that satisfy `legitimate` but were outside the check's goal.
    /// The description says so if the goal is too large to be written out.
    pub fn for_witness(&self, witness: &Witness) -> Result<(Self, Witness)> {
        let description =
            format!("{WITNESS_PREFIX} {} daemon: {}.", witness.daemon, witness.caption);
        let mut scenario =
            Self { description, exercise: None, daemon: witness.daemon, ..self.clone() };
        let mut history = witness.history()?;
        if let Some(start) = witness.loop_start.filter(|_| witness.outside_closed_subset == 0) {
            let failing = FailingParts::of(&history, start..witness.steps.len());
            scenario.description.extend(failing.sentences().iter().map(|it| format!(" {it}")));
        }
        let mut excluded = Vec::new();
        for step in 0..witness.outside_closed_subset {
            history.seek(step);
            let state = history.state();
            let unless = state.is_legitimate().then(|| format!("not ({})", equation(state)));
            excluded.extend(unless.filter(|unless| !excluded.contains(unless)));
        }
        if excluded.is_empty() {
            return Ok((scenario, witness.clone()));
        }
        let Ok(narrowed) = self.with_part(&excluded.join(" and ")) else {
            scenario.description += " Some of its configurations satisfy `legitimate`, but lie \
                outside the closed subset. They are too large to be excluded from the goal here.";
            return Ok((scenario, witness.clone()));
        };
        scenario.system = narrowed.system.with_transform(witness.system.is_transformed());
        scenario.written = narrowed.written;
        let mut witness = Witness { system: scenario.system.clone(), ..witness.clone() };
        if let Some(prelude) = &mut witness.prelude {
            prelude.transition = scenario.system.changed(&prelude.transition.change)?;
            witness.system = prelude.transition.after.clone();
        }
        Ok((scenario, witness))
    }

    /// Returns the scenario and the history that show the configuration in which `error` arose.
    pub fn for_error(&self, error: &Error) -> Option<(Self, History)> {
        let site = error.site().filter(|site| !site.configuration.is_empty())?;
        let state = State::despite_errors(&self.system, self.system.adopt(&site.configuration));
        let description = format!("{WITNESS_PREFIX} {} daemon: {}.", self.daemon, error.headline());
        Some((Self { description, exercise: None, ..self.clone() }, History::starting_in(state)))
    }

    fn with_part(&self, predicate: &str) -> Result<Self> {
        let algorithm = algorithm::with_part(self.written.algorithm.clone(), PART, predicate)?;
        let root = self.written.root.clone().without(&RECORDING_KEYS).without(&["exercise"]);
        let root = root.with(&Yaml::parse(PART, "algorithm")?, algorithm);
        let overrides = self.written.overrides.clone();
        let overrides = Overrides { assume: None, legitimate: None, ..overrides };
        Self::from_tree(&self.name, root, self.path.as_deref(), &overrides)
    }
}
