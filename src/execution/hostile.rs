//! A greedy daemon that tries to delay convergence. It serves networks that are too large to check.

use super::recorder::Move;
use super::state::State;
use crate::error::Result;
use crate::kernel::IncrementalExpr;
use crate::model::{ActionId, Effect, Logged, Scratch, Value, Writes};
use crate::network::Node;
use crate::random::Rng;
use crate::schedule::Daemon;

/// The most candidate steps that are evaluated before one is taken.
const CANDIDATES: usize = 32;
/// The most outcomes that are evaluated for one node whose action has a `choose`.
const MAX_WAYS_TRIED: usize = 64;

/// How good a step is for the adversary: first whether it leads to an illegitimate configuration,
/// and then the potential after it. The higher score wins.
type Score = (bool, Vec<Value>);

/// A daemon that samples some possible steps and takes the step after which the algorithm's
/// `potential` is highest. If the algorithm has no potential, it maximizes the number of enabled
/// nodes. It keeps the coin outcomes of the best sample, so it also controls luck.
pub struct Hostile {
    daemon: Daemon,
    rng: Rng,
    scratch: Scratch,
    /// The components of the potential, most significant first.
    potential: Vec<IncrementalExpr>,
}

/// A possible step, with the effect of each of its moves.
struct Candidate {
    moves: Vec<Move>,
    effects: Vec<Effect>,
}

impl Candidate {
    fn writes(&self) -> Writes {
        self.moves
            .iter()
            .zip(&self.effects)
            .flat_map(|(each, effect)| effect.written(each.node))
            .collect()
    }
}

impl Hostile {
    pub fn new(state: &State, daemon: Daemon, seed: u64) -> Result<Self> {
        let potential = IncrementalExpr::of_potential(state.system(), state.configuration())?;
        Ok(Self { daemon, rng: Rng::new(seed), scratch: Scratch::default(), potential })
    }

    /// Takes the next step and returns its moves. The state must not be terminal. Evaluating
    /// candidates makes the state's count of rounds unreliable.
    pub fn advance(&mut self, state: &mut State) -> Result<Vec<Move>> {
        let candidates = self.candidates(state);
        self.take_worst(state, candidates)
    }

    /// Like `advance`, but moves only the nodes that the current round still awaits, so that the
    /// round ends with as little progress as possible.
    pub fn advance_round(&mut self, state: &mut State, awaited: &[Node]) -> Result<Vec<Move>> {
        let mut candidates = self.candidates(state);
        if !self.daemon.moves_all() {
            candidates.retain(|picks| picks.iter().all(|(node, _)| awaited.contains(node)));
            let node = awaited[self.rng.index(awaited.len())];
            candidates.extend(state.actions(node).iter().map(|action| vec![(node, action)]));
        }
        if self.daemon.may_move_all() && !self.daemon.moves_all() {
            let first = |&node: &Node| Some((node, state.actions(node).iter().next()?));
            let mut together: Vec<_> = awaited.iter().filter_map(first).collect();
            together.sort_unstable();
            // Half of the time, force all awaited nodes to move together, so that none of them sees
            // another's move.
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
            let score = (self.choose_worst(state, &mut candidate)?, self.rng.bits());
            if best.as_ref().is_none_or(|(worst, _)| score > *worst) {
                best = Some((score, candidate));
            }
        }
        let (_, best) = best.expect("a state that is not terminal has a step");
        let writes = best.writes();
        state.step(best.moves.iter().map(|each| each.node), &writes)?;
        self.track(state, &writes)?;
        state.update_legitimacy().map(|()| best.moves)
    }

    /// For each mover with a `choose`, in turn, picks the outcome with the highest score. Returns
    /// the final score.
    fn choose_worst(&mut self, state: &mut State, candidate: &mut Candidate) -> Result<Score> {
        let mut worst = self.score(state, candidate)?;
        for at in 0..candidate.moves.len().min(CANDIDATES) {
            let Move { node, action, .. } = &candidate.moves[at];
            let mut ways = Vec::new();
            if state.system().actions()[*action].chooses {
                state.evaluator(&mut self.scratch).for_each_way(
                    *node,
                    *action,
                    |effect, way| {
                        ways.push((effect.clone(), Some(way.draws.clone())));
                        ways.len() < MAX_WAYS_TRIED
                    },
                )?;
            }
            for (mut effect, mut draws) in ways {
                let mut swap = |candidate: &mut Candidate| {
                    std::mem::swap(&mut candidate.effects[at], &mut effect);
                    std::mem::swap(&mut candidate.moves[at].draws, &mut draws);
                };
                swap(candidate);
                match self.score(state, candidate)? {
                    score if score > worst => worst = score,
                    _ => swap(candidate),
                }
            }
        }
        Ok(worst)
    }

    fn score(&mut self, state: &mut State, candidate: &Candidate) -> Result<Score> {
        let writes = candidate.writes();
        let before: Writes =
            writes.nodes().iter().map(|&node| (node, state.values(node))).collect();
        state.write(&writes)?;
        state.update_legitimacy()?;
        self.track(state, &writes)?;
        let potential = match &mut self.potential[..] {
            [] => vec![state.enabled().len() as Value],
            parts => parts
                .iter_mut()
                .map(|part| part.value(state.configuration()))
                .collect::<Result<_>>()?,
        };
        let score = (!state.is_legitimate(), potential);
        state.write(&before)?;
        self.track(state, &writes)?;
        Ok(score)
    }

    fn track(&mut self, state: &State, changed: &Writes) -> Result<()> {
        self.potential
            .iter_mut()
            .try_for_each(|it| it.update(state.configuration(), changed.nodes().iter().copied()))
    }

    /// Returns the steps to evaluate: some random steps of the daemon, and single moves if the
    /// daemon allows them, because single moves make the least progress per step.
    fn candidates(&mut self, state: &State) -> Vec<Vec<(Node, ActionId)>> {
        let mut candidates = Vec::new();
        if !self.daemon.moves_all() {
            let enabled = state.enabled();
            let first = self.rng.index(enabled.len());
            for offset in 0..enabled.len().min(CANDIDATES) {
                let node = enabled[(first + offset) % enabled.len()];
                candidates.extend(state.actions(node).iter().map(|action| vec![(node, action)]));
            }
        }
        let random_steps = match self.daemon.moves_one() && !state.system().is_random() {
            true => 0,
            false => CANDIDATES / 4,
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
        let mut effects = Vec::new();
        for &(node, action) in picks {
            let mut draws = Vec::new();
            let mut logged = Logged { source: &mut self.rng, draws: &mut draws };
            effects.push(evaluator.execute(node, action, &mut logged)?.clone());
            moves.push(Move { node, action, draws: Some(draws) });
        }
        Ok(Candidate { moves, effects })
    }
}
