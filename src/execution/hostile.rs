//! A greedy daemon that tries to keep legitimacy away, for networks too large to check.

use super::history::Move;
use super::state::State;
use crate::error::Result;
use crate::kernel::IncrementalExpr;
use crate::model::{Action, ActionId, Logged, Scratch, Value};
use crate::network::Node;
use crate::random::Rng;
use crate::schedule::Daemon;

/// The most steps that are tried out before one is taken.
const CANDIDATES: usize = 32;
/// For one mover that chooses, the most ways that are tried out.
const WAYS_TRIED: usize = 64;

/// Whether a step leaves the configuration illegitimate, and the potential after it.
type Harm = (bool, Vec<Value>);

/// Picks, of some possible steps, the one after which the algorithm's `potential` is highest,
/// or without one, after which most nodes are enabled. The coins are on its side.
pub struct Hostile {
    daemon: Daemon,
    rng: Rng,
    scratch: Scratch,
    /// Its parts.
    potential: Vec<IncrementalExpr>,
    /// For each action, whether it has a `choose`.
    chooses: Vec<bool>,
}

/// A step with the values that it gives to its nodes.
struct Candidate {
    moves: Vec<Move>,
    after: Vec<Value>,
}

impl Candidate {
    fn nodes(&self) -> impl ExactSizeIterator<Item = Node> + Clone {
        self.moves.iter().map(|each| each.node)
    }
}

impl Hostile {
    pub fn new(state: &State, daemon: Daemon, seed: u64) -> Result<Self> {
        let potential = IncrementalExpr::of_potential(state.system(), state.configuration())?;
        let chooses = state.system().actions().iter().map(Action::chooses).collect();
        Ok(Self { daemon, rng: Rng::new(seed), scratch: Scratch::default(), potential, chooses })
    }

    /// Takes the next step from a state that is not terminal, and gives its moves.
    /// Trying steps out disturbs the state's count of rounds.
    pub fn advance(&mut self, state: &mut State) -> Result<Vec<Move>> {
        let candidates = self.candidates(state);
        self.take_worst(state, candidates)
    }

    /// Like `advance`, but it moves only `awaited` nodes, so that a round ends with the least work done.
    pub fn advance_round(&mut self, state: &mut State, awaited: &[Node]) -> Result<Vec<Move>> {
        let mut candidates = self.candidates(state);
        if self.daemon != Daemon::Synchronous {
            candidates.retain(|picks| picks.iter().all(|(node, _)| awaited.contains(node)));
            let node = awaited[self.rng.index(awaited.len())];
            candidates.extend(state.actions(node).iter().map(|action| vec![(node, action)]));
        }
        if self.daemon == Daemon::Distributed {
            let first = |&node: &Node| Some((node, state.actions(node).iter().next()?));
            let mut together: Vec<_> = awaited.iter().filter_map(first).collect();
            together.sort_unstable();
            // At once, no node sees what another has just done.
            if self.rng.index(2) == 0 {
                candidates.clear();
            }
            candidates.push(together);
        }
        self.take_worst(state, candidates)
    }

    fn take_worst(
        &mut self,
        state: &mut State,
        candidates: Vec<Vec<(Node, ActionId)>>,
    ) -> Result<Vec<Move>> {
        let mut best = None;
        for picks in candidates {
            let mut candidate = self.execute(state, &picks)?;
            let harm = (self.choose_worst(state, &mut candidate)?, self.rng.bits());
            if best.as_ref().is_none_or(|(worst, _)| harm > *worst) {
                best = Some((harm, candidate));
            }
        }
        let (_, best) = best.expect("a state that is not terminal has a step");
        state.step(best.nodes(), &best.after)?;
        self.track(state, &best)?;
        state.judge().map(|()| best.moves)
    }

    /// Gives each mover that chooses, in turn, the way that does most harm.
    fn choose_worst(&mut self, state: &mut State, candidate: &mut Candidate) -> Result<Harm> {
        let mut worst = self.harm(state, candidate)?;
        let stride = state.system().layout().stride();
        for at in 0..candidate.moves.len().min(CANDIDATES) {
            let Move { node, action, .. } = &candidate.moves[at];
            let mut ways = Vec::new();
            if self.chooses[*action] {
                state.evaluator(&mut self.scratch).for_each_way(
                    *node,
                    *action,
                    |values, way| {
                        ways.push((values.to_vec(), Some(way.draws.clone())));
                        ways.len() < WAYS_TRIED
                    },
                )?;
            }
            for (mut values, mut draws) in ways {
                let mut swap = |candidate: &mut Candidate| {
                    candidate.after[at * stride..][..stride].swap_with_slice(&mut values);
                    std::mem::swap(&mut candidate.moves[at].draws, &mut draws);
                };
                swap(candidate);
                match self.harm(state, candidate)? {
                    harm if harm > worst => worst = harm,
                    _ => swap(candidate),
                }
            }
        }
        Ok(worst)
    }

    fn harm(&mut self, state: &mut State, candidate: &Candidate) -> Result<Harm> {
        let before: Vec<Value> =
            candidate.nodes().flat_map(|node| state.values(node)).copied().collect();
        state.write(candidate.nodes(), &candidate.after)?;
        state.judge()?;
        self.track(state, candidate)?;
        let potential = match &mut self.potential[..] {
            [] => vec![state.enabled().len() as Value],
            parts => parts
                .iter_mut()
                .map(|part| part.value(state.configuration()))
                .collect::<Result<_>>()?,
        };
        let harm = (!state.is_legitimate(), potential);
        state.write(candidate.nodes(), &before)?;
        self.track(state, candidate)?;
        Ok(harm)
    }

    fn track(&mut self, state: &State, changed: &Candidate) -> Result<()> {
        self.potential
            .iter_mut()
            .try_for_each(|it| it.update(state.configuration(), changed.nodes()))
    }

    /// Single moves where the daemon allows them, since those waste most steps, and some of its random steps.
    fn candidates(&mut self, state: &State) -> Vec<Vec<(Node, ActionId)>> {
        let mut candidates = Vec::new();
        if self.daemon != Daemon::Synchronous {
            let enabled = state.enabled();
            let first = self.rng.index(enabled.len());
            for offset in 0..enabled.len().min(CANDIDATES) {
                let node = enabled[(first + offset) % enabled.len()];
                candidates.extend(state.actions(node).iter().map(|action| vec![(node, action)]));
            }
        }
        let random_steps = match self.daemon {
            Daemon::Central if !state.system().is_random() => 0,
            _ => CANDIDATES / 4,
        };
        for _ in 0..random_steps {
            let mut picks = Vec::new();
            self.daemon.choose(state, &mut self.rng, &mut picks);
            candidates.push(picks);
        }
        candidates
    }

    fn execute(&mut self, state: &State, picks: &[(Node, ActionId)]) -> Result<Candidate> {
        let mut evaluator = state.evaluator(&mut self.scratch);
        let mut moves = Vec::new();
        let mut after = Vec::new();
        for &(node, action) in picks {
            let mut draws = Vec::new();
            after.extend(evaluator.execute(
                node,
                action,
                &mut Logged { source: &mut self.rng, draws: &mut draws },
            )?);
            moves.push(Move { node, action, draws: Some(draws) });
        }
        Ok(Candidate { moves, after })
    }
}
