//! Runs under the randomized daemon. A run's memory does not grow with its length.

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

    /// Returns the name that JSON and CSV output use.
    pub fn key(self) -> &'static str {
        ["converged", "deadlocked", "out_of_steps"][self as usize]
    }

    /// Returns how the run has ended in `state`, or `None` if it goes on.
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
    /// Returns the generator from which the daemon and the coins draw for this seed. The explorer
    /// uses the same generator.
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
            if self.daemon.moves_one() {
                self.state.run_central_fast(&mut self.rng, max_steps)?;
            } else {
                self.daemon.choose(&self.state, &mut self.rng, &mut self.moves);
                self.state.fire(&self.moves, &mut self.rng)?;
            }
        }
    }
}

impl History {
    /// Records the run that `Runner` makes from the same seed, and puts the cursor at its start.
    pub fn of_run(
        system: &System,
        initial: Configuration,
        daemon: Daemon,
        seed: u64,
        max_steps: u64,
    ) -> Result<Self> {
        let mut history = Self::new(system, initial)?;
        history.add_run(daemon, seed, max_steps)?;
        history.seek(0);
        Ok(history)
    }

    /// Takes up to `max_steps` random steps from the cursor, until the run ends.
    pub fn add_run(&mut self, daemon: Daemon, seed: u64, max_steps: u64) -> Result<()> {
        let last = max_steps.saturating_add(self.position() as u64);
        let mut rng = Runner::generator(seed);
        while Ending::of(self.state(), last).is_none() {
            self.random_step(daemon, &mut rng)?;
        }
        Ok(())
    }
}
