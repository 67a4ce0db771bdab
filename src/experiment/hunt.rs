//! A local search over initial configurations for long executions under the hostile daemon.

use rayon::prelude::*;

use crate::error::Result;
use crate::execution::{Ending, History, Hostile, Move, State};
use crate::model::{CellId, Configuration, Scratch, System};
use crate::network::Node;
use crate::progress::Progress;
use crate::random::Rng;
use crate::schedule::{Counts, Daemon, Situation};

/// Searches that climb apart. Their number is fixed, so that threads do not change the result.
const CLIMBERS: u64 = 4;
const USUAL_TRIES: u64 = 10_000;
const USUAL_MOVES: u64 = 400_000;
const MUTATIONS_TRIED: usize = 50;

/// How a hostile run ends, from the least to the most harmful.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Harm {
    Converges,
    OutOfSteps,
    Deadlocks,
    Loops,
}

/// What a hunt tries to make large.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Measure {
    Steps,
    Moves,
    Rounds,
}

impl Measure {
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

/// An execution, which its start and seed give again.
#[derive(Clone, Debug)]
pub struct Catch {
    pub harm: Harm,
    /// Its rounds are right only in a hunt for rounds.
    pub counts: Counts,
    pub start: Configuration,
    seed: u64,
}

impl Catch {
    /// An execution without end is better the shorter it is to show.
    fn worth(&self, aim: Measure) -> (Harm, u64) {
        (
            self.harm,
            if self.harm > Harm::OutOfSteps { !self.counts.steps } else { aim.of(self.counts) },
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
    /// The worst execution found, and how many were tried. One climber begins at `first`.
    /// Without a number of `tries`, fewer are made the longer they turn out.
    pub fn search(
        &self,
        first: &Configuration,
        seed: u64,
        tries: Option<u64>,
        progress: &Progress,
    ) -> Result<(Catch, u64)> {
        let (tries, allowance) =
            tries.map_or((USUAL_TRIES, USUAL_MOVES / CLIMBERS), |tries| (tries, u64::MAX));
        progress.begin("hunting", tries);
        let climb = |climber: u64| {
            let mut rng = Rng::stream(seed, climber);
            let start =
                if climber == 0 { first.clone() } else { self.system.random_start(rng.bits())? };
            let mut best = self.follow(start, rng.bits(), |_| Ok(()))?;
            let mut made = 1;
            let mut moves = best.counts.moves;
            while made < (tries - climber).div_ceil(CLIMBERS)
                && moves < allowance
                && best.harm == Harm::Converges
            {
                let seed = if rng.index(4) == 0 { rng.bits() } else { best.seed };
                let tried =
                    self.follow(self.mutated_start(&best.start, &mut rng)?, seed, |_| Ok(()))?;
                (made, moves) = (made + 1, moves + tried.counts.moves);
                // Equals are taken too, to cross plateaus.
                if tried.worth(self.aim) >= best.worth(self.aim) {
                    best = tried;
                }
                progress.advance(1)?;
            }
            Ok((best, made))
        };
        let climbs: Vec<Result<(Catch, u64)>> =
            (0..CLIMBERS.min(tries)).into_par_iter().map(climb).collect();
        let (catches, made): (Vec<Catch>, Vec<u64>) = climbs.into_iter().collect::<Result<_>>()?;
        Ok((
            catches
                .into_iter()
                .max_by_key(|catch| catch.worth(self.aim))
                .expect("there is at least one try"),
            made.iter().sum(),
        ))
    }

    /// The start stays as it is if no change to it is found that meets `assume`.
    fn mutated_start(&self, start: &Configuration, rng: &mut Rng) -> Result<Configuration> {
        for _ in 0..MUTATIONS_TRIED {
            let next = self.mutated(start, rng);
            if self.system.is_assumed(&next, &mut Scratch::default())? {
                return Ok(next);
            }
        }
        Ok(start.clone())
    }

    /// Redraws a few nodes, or gives them variables of a neighbor or of any other node.
    fn mutated(&self, start: &Configuration, rng: &mut Rng) -> Configuration {
        let network = self.system.network();
        let layout = self.system.layout();
        let mut next = start.clone();
        for _ in 0..1 + rng.index(2 + network.len() / 20) {
            let node = Node::new(rng.index(network.len()));
            self.system.randomize_node(node, layout.values_mut(&mut next, node), rng);
            let model = match (rng.index(3), network.ports(node)) {
                (0, ports @ [_, ..]) => ports[rng.index(ports.len())],
                (1, _) => Node::new(rng.index(network.len())),
                _ => continue,
            };
            for (cell, &value) in CellId::enumerate(layout.values(start, model)) {
                if layout.starts(node, cell).position(value).is_some() {
                    next[layout.place(node, cell)] = value;
                }
            }
        }
        next
    }

    /// Notices a loop by Brent's method: each configuration is compared with one kept at a power of two.
    fn follow(
        &self,
        start: Configuration,
        seed: u64,
        mut observe: impl FnMut(&[Move]) -> Result<()>,
    ) -> Result<Catch> {
        let mut state = State::new(self.system, start.clone())?;
        let mut hostile = Hostile::new(&state, self.daemon, seed)?;
        let mut kept = start.clone();
        // Trying steps out disturbs the count of rounds, so a second state takes only the real ones.
        let mut counted = (self.aim == Measure::Rounds).then(|| state.clone());
        let mut laps = 0u64;
        let harm = loop {
            match Ending::of(&state, self.max_steps) {
                Some(Ending::Converged) => break Harm::Converges,
                Some(Ending::Deadlocked) => break Harm::Deadlocks,
                Some(Ending::OutOfSteps) => break Harm::OutOfSteps,
                None => {}
            }
            if let Some(counted) = &mut counted {
                let moves = hostile.advance_round(&mut state, &counted.turns().awaited())?;
                counted.repeat(moves.iter().map(|it| it.node), &state)?;
                observe(&moves)?;
                // Only a loop of whole rounds makes the rounds infinite.
                if !counted.is_between_rounds() {
                    continue;
                }
            } else {
                observe(&hostile.advance(&mut state)?)?;
            }
            if state.configuration() == kept {
                break Harm::Loops;
            }
            laps += 1;
            if laps.is_power_of_two() {
                kept.copy_from_slice(state.configuration());
            }
        };
        Ok(Catch { harm, counts: counted.unwrap_or(state).counts(), start, seed })
    }

    /// With the cursor at the start.
    pub fn history(&self, catch: &Catch) -> Result<History> {
        let mut history = History::new(self.system, catch.start.clone())?;
        self.follow(catch.start.clone(), catch.seed, |moves| {
            history.step(moves, self.daemon, &mut Rng::new(0))
        })?;
        history.seek(0);
        Ok(history)
    }
}
