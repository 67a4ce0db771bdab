//! What a set reaches, or is reached from, under any daemon.

use super::diagram::Bdd;
use super::image::{Direction, Required, Steps};
use super::model::Model;
use super::saturation::Saturation;
use crate::error::Result;
use crate::network::Node;
use crate::schedule::Daemon;

/// Keeps what it has worked out, for the next question about the same movers.
pub struct Reach<'a> {
    model: &'a Model,
    direction: Direction,
    /// Absent where a node cannot move alone.
    alone: Option<Saturation<'a>>,
    /// Absent where it must.
    together: Option<Steps>,
}

impl Model {
    pub fn reach(&self, movers: &[Node], direction: Direction) -> Reach<'_> {
        let alone =
            (self.daemon != Daemon::Synchronous).then(|| Saturation::new(self, movers, direction));
        Reach { model: self, direction, alone, together: self.together(movers) }
    }

    pub fn together(&self, movers: &[Node]) -> Option<Steps> {
        (self.daemon != Daemon::Central)
            .then(|| Steps { movers: movers.to_vec(), required: Required::Nobody })
    }

    /// The members of `within` from which some way through it leads into `set`.
    pub fn reaching(&self, set: &Bdd, within: &Bdd) -> Result<Bdd> {
        self.reach(&self.encoding.order, Direction::Backward).close(&set.and(within)?, within)
    }
}

impl Reach<'_> {
    /// `set` lies in `within`. Steps of several nodes are tried only once single moves add nothing.
    pub fn close(&mut self, set: &Bdd, within: &Bdd) -> Result<Bdd> {
        let mut set = set.clone();
        loop {
            if let Some(alone) = &mut self.alone {
                set = alone.close(&set, within)?;
            }
            let Some(steps) = self.together.as_ref().filter(|_| set != *within) else {
                return Ok(set);
            };
            let image = match self.direction {
                Direction::Backward => self.model.before(steps, &set)?,
                Direction::Forward => self.model.image(steps, Direction::Forward, &set)?,
            };
            let grown = set.or(&image.and(within)?)?;
            if grown == set {
                return Ok(set);
            }
            set = grown;
        }
    }
}
