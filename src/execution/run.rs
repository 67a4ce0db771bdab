//! Runs under the randomized daemon, in memory that does not grow with their length.

use super::history::History;
use super::state::State;
use crate::error::Result;
use crate::model::{ActionId, Configuration, System};
use crate::network::Node;
use crate::random::Rng;
use crate::schedule::Daemon;

#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Ending {
    Converged,
    Deadlocked,
    OutOfSteps,
}

impl Ending {
    pub const ALL: [Self; 3] = [Self::Converged, Self::Deadlocked, Self::OutOfSteps];

    /// As in JSON and CSV.
    pub fn key(self) -> &'static str {
        ["converged", "deadlocked", "out_of_steps"][self as usize]
    }

    /// How a run that is in `state` has ended, if it has.
    #[inline]
    pub fn of(state: &State, max_steps: u64) -> Option<Self> {
        if state.is_legitimate() {
            Some(Self::Converged)
        } else if state.is_terminal() {
            Some(Self::Deadlocked)
        } else {
            (state.counts().steps >= max_steps).then_some(Self::OutOfSteps)
        }
    }
}

pub struct Runner {
    pub state: State,
    daemon: Daemon,
    rng: Rng,
    moves: Vec<(Node, ActionId)>,
}

impl Runner {
    /// The generator behind a seed's daemon and coins. The explorer uses the same one.
    pub fn generator(seed: u64) -> Rng {
        Rng::stream(seed, 0)
    }

    pub fn new(state: State, daemon: Daemon, seed: u64) -> Self {
        Self { state, daemon, rng: Self::generator(seed), moves: Vec::new() }
    }

    pub fn run(&mut self, max_steps: u64) -> Result<Ending> {
        loop {
            if let Some(ending) = Ending::of(&self.state, max_steps) {
                return Ok(ending);
            }
            if self.daemon == Daemon::Central {
                self.state.run_central_fast(&mut self.rng, max_steps)?;
            } else {
                self.daemon.choose(&self.state, &mut self.rng, &mut self.moves);
                self.state.fire(&self.moves, &mut self.rng)?;
            }
        }
    }
}

impl History {
    /// The run that `Runner` makes with the same seed, with the cursor at its start.
    pub fn of_run(
        system: &System,
        initial: Configuration,
        daemon: Daemon,
        seed: u64,
        max_steps: u64,
    ) -> Result<Self> {
        let mut history = Self::new(system, initial)?;
        let mut rng = Runner::generator(seed);
        while Ending::of(history.state(), max_steps).is_none() {
            history.random_step(daemon, &mut rng)?;
        }
        history.seek(0);
        Ok(history)
    }
}
