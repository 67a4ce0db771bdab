//! Looks for a defect in a few short random runs, which costs far less than a check.

use hashbrown::HashSet;

use crate::check::{Query, Verdict};
use crate::error::Result;
use crate::model::{Evaluator, Scratch};
use crate::random::Rng;
use crate::scenario::Scenario;
use crate::schedule::Fairness;

const RUNS: u64 = 10;
const MAX_STEPS: usize = 200;
/// How long a run goes on once it is legitimate.
const LEGITIMATE_STEPS: usize = 5;

/// Returns whether some run refutes a required verdict, or meets an evaluation error.
pub fn refute(scenario: &Scenario, required: &[Query], scratch: &mut Scratch) -> bool {
    use Verdict::{Probabilistic, SelfStabilizing, Weak};
    let must_stabilize = required
        .iter()
        .any(|it| matches!(it, Query::Verdict(Weak | Probabilistic | SelfStabilizing(_))));
    let counts_loops = required.contains(&Query::Verdict(SelfStabilizing(Fairness::Unfair)));
    must_stabilize
        && (0..RUNS).any(|seed| {
            has_defect(scenario, seed, counts_loops, scratch)
                .unwrap_or_else(|error| !error.is_limit())
        })
}

/// Each step moves one node, which every daemon but the synchronous one may do.
fn has_defect(
    Scenario { system, daemon, .. }: &Scenario,
    seed: u64,
    counts_loops: bool,
    scratch: &mut Scratch,
) -> Result<bool> {
    let rng = &mut Rng::new(seed);
    let mut configuration = system.random_configuration(seed);
    if system
        .assumption()
        .map(|it| Evaluator::new(system, &configuration, scratch).value(it))
        .transpose()?
        == Some(0)
    {
        return Ok(false);
    }
    let mut seen = HashSet::new();
    let mut legitimate_steps = 0;
    for _ in 0..MAX_STEPS {
        let mut evaluator = Evaluator::new(system, &configuration, scratch);
        if evaluator.legitimate()? {
            legitimate_steps += 1;
        } else if legitimate_steps > 0 || counts_loops && !seen.insert(configuration.clone()) {
            return Ok(true);
        }
        let mut moves = Vec::new();
        for node in system.network().nodes() {
            let actions = Vec::from_iter(evaluator.enabled_actions(node)?.iter());
            moves.extend((!actions.is_empty()).then(|| (node, actions[rng.index(actions.len())])));
        }
        if moves.is_empty() || legitimate_steps > LEGITIMATE_STEPS {
            return Ok(legitimate_steps == 0);
        } else if !daemon.moves_all() {
            moves = vec![moves[rng.index(moves.len())]];
        }
        let mut next = configuration.clone();
        for (node, action) in moves {
            let outcomes = evaluator.outcomes(node, action)?;
            outcomes[rng.index(outcomes.len())].effect.apply(node, system.layout(), &mut next);
        }
        configuration = next;
    }
    Ok(false)
}
