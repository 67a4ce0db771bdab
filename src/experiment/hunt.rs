//! Searches for long executions by hill climbing over initial configurations. Each execution is
//! played by the greedy adversary, `Hostile`.

use crate::error::Result;
use crate::execution::{Ending, History, Hostile, Move, State};
use crate::model::{CellId, Configuration, Scratch, System};
use crate::network::Node;
use crate::parallel;
use crate::progress::Progress;
use crate::random::Rng;
use crate::schedule::{Counts, Daemon, Situation};

/// The number of independent hill-climbing searches. It is fixed, so that the number of threads
/// does not change the result.
const SEARCHES: u64 = 4;
const DEFAULT_TRIES: u64 = 10_000;
const DEFAULT_MOVE_BUDGET: u64 = 400_000;
/// How often a start is mutated in search of one that satisfies `assume`.
const MAX_MUTATION_ATTEMPTS: usize = 50;

/// How an execution ends, ordered from the best case for the algorithm to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Converges,
    OutOfSteps,
    Deadlocks,
    Loops,
}

/// What the length of an execution is counted in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Measure {
    Steps,
    Moves,
    Rounds,
}

impl Measure {
    pub const ALL: [Self; 3] = [Self::Steps, Self::Moves, Self::Rounds];

    pub fn of(self, counts: Counts) -> u64 {
        match self {
            Self::Steps => counts.steps,
            Self::Moves => counts.moves,
            Self::Rounds => counts.rounds,
        }
    }

    pub fn unit(self) -> &'static str {
        match self {
            Self::Steps => "step",
            Self::Moves => "move",
            Self::Rounds => "round",
        }
    }
}

/// An execution that the search has tried. `start` and `seed` are enough to repeat it.
#[derive(Clone, Debug)]
pub struct Candidate {
    pub outcome: Outcome,
    /// The count of rounds is correct only if the hunt aims at rounds.
    pub counts: Counts,
    pub start: Configuration,
    seed: u64,
}

impl Candidate {
    /// Ranks the execution; the search keeps the highest score. A worse outcome always wins. Among
    /// loops and among deadlocks the shorter execution wins, because it is easier to read.
    /// Otherwise the execution with the larger `aim` wins.
    fn score(&self, aim: Measure) -> (Outcome, u64) {
        (
            self.outcome,
            if self.outcome > Outcome::OutOfSteps {
                !self.counts.steps
            } else {
                aim.of(self.counts)
            },
        )
    }
}

pub struct Hunt<'a> {
    pub system: &'a System,
    pub daemon: Daemon,
    pub max_steps: u64,
    pub aim: Measure,
}

impl Hunt<'_> {
    /// Returns the worst execution found, and the number of executions tried. One search begins at
    /// `first`, and the others at random starts. If `tries` is `None`, the searches also stop when
    /// they have used up a budget of moves, so long executions get fewer tries.
    pub fn search(
        &self,
        first: &Configuration,
        seed: u64,
        tries: Option<u64>,
        progress: &Progress,
    ) -> Result<(Candidate, u64)> {
        let (tries, move_budget) = tries
            .map_or((DEFAULT_TRIES, DEFAULT_MOVE_BUDGET / SEARCHES), |tries| (tries, u64::MAX));
        progress.begin("hunting", tries);
        let climb = |search: u64| {
            let mut rng = Rng::stream(seed, search);
            let start =
                if search == 0 { first.clone() } else { self.system.random_start(rng.bits())? };
            let mut best = self.play(start, rng.bits(), |_| progress.proceed())?;
            let mut tried_count = 1;
            let mut moves = best.counts.moves;
            while tried_count < (tries - search).div_ceil(SEARCHES)
                && moves < move_budget
                && best.outcome == Outcome::Converges
            {
                let seed = if rng.index(4) == 0 { rng.bits() } else { best.seed };
                let tried = self.play(self.mutated_start(&best.start, &mut rng)?, seed, |_| {
                    progress.proceed()
                })?;
                (tried_count, moves) = (tried_count + 1, moves + tried.counts.moves);
                // Accepting an equal score lets the search cross plateaus.
                if tried.score(self.aim) >= best.score(self.aim) {
                    best = tried;
                }
                progress.advance(1)?;
            }
            Ok((best, tried_count))
        };
        let climbs: Vec<Result<(Candidate, u64)>> =
            parallel::map(SEARCHES.min(tries) as usize, |search| climb(search as u64));
        let (candidates, tried_count): (Vec<Candidate>, Vec<u64>) =
            climbs.into_iter().collect::<Result<_>>()?;
        Ok((
            candidates
                .into_iter()
                .max_by_key(|candidate| candidate.score(self.aim))
                .expect("there is at least one try"),
            tried_count.iter().sum(),
        ))
    }

    /// Returns a mutation of `start` that satisfies `assume`, or `start` itself if none is found.
    fn mutated_start(&self, start: &Configuration, rng: &mut Rng) -> Result<Configuration> {
        for _ in 0..MAX_MUTATION_ATTEMPTS {
            let next = self.mutated(start, rng);
            if self.system.is_assumed(&next, &mut Scratch::default())? {
                return Ok(next);
            }
        }
        Ok(start.clone())
    }

    /// Changes a few random nodes. Each gets random values, or copies the values of a neighbor or
    /// of any other node, as far as its own domains allow them.
    fn mutated(&self, start: &Configuration, rng: &mut Rng) -> Configuration {
        let network = self.system.network();
        let layout = self.system.layout();
        let mut next = start.clone();
        for _ in 0..1 + rng.index(2 + network.len() / 20) {
            let node = Node::new(rng.index(network.len()));
            self.system.randomize_node(node, layout.values_mut(&mut next, node), rng);
            let source = match (rng.index(3), network.ports(node)) {
                (0, ports @ [_, ..]) => ports[rng.index(ports.len())],
                (1, _) => Node::new(rng.index(network.len())),
                _ => continue,
            };
            for (cell, &value) in CellId::enumerate(layout.values(start, source)) {
                if layout.starts(node, cell).position(value).is_some() {
                    next[layout.place(node, cell)] = value;
                }
            }
        }
        next
    }

    /// Plays the adversary from `start` until the execution ends, and passes each step to
    /// `observe`.
    ///
    /// Loops are detected by Brent's method: each configuration is compared with a checkpoint,
    /// which is renewed after 1, 2, 4, 8, … comparisons.
    fn play(
        &self,
        start: Configuration,
        seed: u64,
        mut observe: impl FnMut(&[Move]) -> Result<()>,
    ) -> Result<Candidate> {
        let mut state = State::new(self.system, start.clone())?;
        let mut hostile = Hostile::new(&state, self.daemon, seed)?;
        let mut checkpoint = start.clone();
        // The adversary tries steps and undoes them, which spoils the count of rounds in `state`.
        // So a second state repeats only the steps that are really taken.
        let mut counted = (self.aim == Measure::Rounds).then(|| state.clone());
        let mut comparisons = 0u64;
        let outcome = loop {
            match Ending::of(&state, self.max_steps) {
                Some(Ending::Converged) => break Outcome::Converges,
                Some(Ending::Deadlocked) => break Outcome::Deadlocks,
                Some(Ending::OutOfSteps) => break Outcome::OutOfSteps,
                None => {}
            }
            if let Some(counted) = &mut counted {
                let moves = hostile.advance_round(&mut state, &counted.scheduler().awaited())?;
                counted.repeat(&moves)?;
                observe(&moves)?;
                // A loop proves that the rounds are unbounded only if it consists of whole rounds.
                if !counted.is_between_rounds() {
                    continue;
                }
            } else {
                observe(&hostile.advance(&mut state)?)?;
            }
            if state.configuration() == checkpoint {
                break Outcome::Loops;
            }
            comparisons += 1;
            if comparisons.is_power_of_two() {
                checkpoint.copy_from_slice(state.configuration());
            }
        };
        Ok(Candidate { outcome, counts: counted.unwrap_or(state).counts(), start, seed })
    }

    /// Repeats the execution as a history, with the cursor at step 0.
    pub fn history(&self, candidate: &Candidate) -> Result<History> {
        let mut history = History::new(self.system, candidate.start.clone())?;
        self.play(candidate.start.clone(), candidate.seed, |moves| {
            history.step(moves, self.daemon, &mut Rng::new(0))
        })?;
        history.seek(0);
        Ok(history)
    }
}
