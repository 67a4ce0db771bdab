//! Tells whether a defect that one candidate has is also a defect of another, without a check.

use crate::check::{Defect, Query, Verdict, Witness};
use crate::error::Result;
use crate::model::{Configuration, Evaluator, FairTo, Scratch, System};
use crate::network::Node;
use crate::schedule::Fairness;

/// Longer executions take as long to replay as a check does.
const MAX_STEPS: usize = 2_000;

struct Visit {
    configuration: Configuration,
    is_legitimate: bool,
    /// The nodes that move in the next step.
    movers: Vec<Node>,
    /// The nodes that must be the enabled ones, if that matters for the defect.
    enabled: Option<Vec<Node>>,
}

/// An execution that refutes the requirement for every algorithm that can take its steps. It does not
/// say which actions run.
pub struct Trace(Vec<Visit>);

impl Trace {
    /// Returns `None` if the witness of `query` refutes it only for its own algorithm.
    pub fn of(query: Query, witness: &Witness) -> Result<Option<Self>> {
        let needs_fairness = match (query, witness.defect) {
            _ if witness.steps.len() > MAX_STEPS || witness.is_of_strategy => return Ok(None),
            (_, Some(Defect::Deadlock | Defect::ClosureBreach)) => false,
            (Query::Verdict(Verdict::SelfStabilizing(Fairness::Unfair)), Some(Defect::Loop(_))) => {
                false
            }
            (Query::Verdict(Verdict::SelfStabilizing(_)), Some(Defect::Loop(_)))
                if witness.system.fair_to() == FairTo::Nodes =>
            {
                true
            }
            _ => return Ok(None),
        };
        let mut history = witness.history()?;
        let visit = |step: usize| {
            history.seek(step);
            let moves = witness.steps.get(step);
            let enabled_matter = match moves {
                Some(_) => needs_fairness || witness.daemon.moves_all(),
                None => witness.defect == Some(Defect::Deadlock),
            };
            Visit {
                configuration: history.state().configuration().to_vec(),
                is_legitimate: history.tree()[history.current()].legitimate,
                movers: moves.into_iter().flatten().map(|it| it.node).collect(),
                enabled: enabled_matter.then(|| history.state().enabled_in_order()),
            }
        };
        Ok(Some(Self((0..=witness.steps.len()).map(visit).collect())))
    }

    /// `system` must have the network and the domains of the trace. An evaluation error on the way refutes it too.
    pub fn refutes(&self, system: &System, scratch: &mut Scratch) -> bool {
        self.is_followed_by(system, scratch).unwrap_or_else(|error| !error.is_limit())
    }

    fn is_followed_by(&self, system: &System, scratch: &mut Scratch) -> Result<bool> {
        let layout = system.layout();
        for (step, visit) in self.0.iter().enumerate() {
            let mut evaluator = Evaluator::new(system, &visit.configuration, scratch);
            if let Some(assumption) = system.assumption().filter(|_| step == 0)
                && evaluator.value(assumption)? == 0
            {
                return Ok(false);
            }
            for &node in &visit.movers {
                let after = &self.0[step + 1].configuration;
                let mut is_possible = false;
                for action in evaluator.enabled_actions(node)?.iter() {
                    evaluator.for_each_way(node, action, |effect, _| {
                        is_possible |= if system.writes_neighbors() {
                            let mut result = visit.configuration.clone();
                            effect.apply(node, layout, &mut result);
                            visit.movers.len() == 1 && result == *after
                        } else {
                            effect.own == layout.values(after, node)
                        };
                        !is_possible
                    })?;
                }
                if !is_possible {
                    return Ok(false);
                }
            }
            if evaluator.legitimate()? != visit.is_legitimate {
                return Ok(false);
            }
            for (enabled, node) in visit
                .enabled
                .iter()
                .flat_map(|it| system.network().nodes().map(move |node| (it, node)))
            {
                if evaluator.enabled_actions(node)?.is_empty() == enabled.contains(&node) {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }
}
