//! Computes what a set reaches, or what reaches it, under any daemon.

use super::diagram::Bdd;
use super::model::Model;
use super::relation::{Direction, Required, Steps};
use super::saturation::Saturation;
use crate::error::Result;
use crate::network::Node;

/// Reachability by a fixed list of movers. It keeps its intermediate results for the next call.
pub struct Reach<'a> {
    model: &'a Model,
    direction: Direction,
    alone: Saturation<'a>,
    /// The steps of several nodes at once, if the daemon has any.
    together: Option<Steps>,
}

impl Model {
    pub fn reach(&self, movers: &[Node], direction: Direction) -> Reach<'_> {
        let alone = Saturation::new(self, movers, direction);
        Reach { model: self, direction, alone, together: self.together(movers) }
    }

    pub fn together(&self, movers: &[Node]) -> Option<Steps> {
        (!self.daemon.moves_one())
            .then(|| Steps { movers: movers.to_vec(), required: Required::Nobody })
    }

    /// Returns the members of `within` from which a path inside `within` leads into `set`.
    pub fn reaching(&self, set: &Bdd, within: &Bdd) -> Result<Bdd> {
        self.reach(&self.encoding.order, Direction::Backward).close(&set.and(within)?, within)
    }
}

impl Reach<'_> {
    /// Whether single moves are steps of the daemon, as far as these sets can tell. Under the
    /// synchronous daemon, a transformed node moves alone if all others lose their toss. Losing
    /// changes their `toss` variable, so this counts only if neither set reads that variable.
    fn may_move_alone(&self, sets: [&Bdd; 2]) -> bool {
        let encoding = &self.model.encoding;
        let is_backward = self.direction == Direction::Backward;
        let ignores = |toss, set: &Bdd| {
            let support = set.support();
            let mut levels = encoding.order.iter().flat_map(|&node| encoding.levels(node, toss));
            levels.all(|level| !support.contains(level as usize))
        };
        let is_by_all =
            self.together.as_ref().is_some_and(|it| it.movers.len() == encoding.order.len());
        !self.model.daemon.moves_all()
            || encoding.system.layout().toss().is_some_and(|toss| {
                is_backward && is_by_all && sets.iter().all(|set| ignores(toss, set))
            })
    }

    /// Returns the closure of `set`, a subset of `within`, under the steps inside `within`. Steps
    /// of several nodes are tried only when single moves add nothing more.
    pub fn close(&mut self, set: &Bdd, within: &Bdd) -> Result<Bdd> {
        self.close_given(set, within, within)
    }

    /// Like `close`, where the closure of `generator` is known to be all of `within`. The search
    /// can then stop as soon as it covers `generator`.
    pub fn close_given(&mut self, set: &Bdd, within: &Bdd, generator: &Bdd) -> Result<Bdd> {
        let (mut set, may_move_alone) = (set.clone(), self.may_move_alone([set, within]));
        loop {
            if may_move_alone {
                set = self.alone.close(&set, within)?;
            }
            let Some(steps) = &self.together else { return Ok(set) };
            if set == *within || (generator != within && generator.minus(&set)?.is_empty()) {
                return Ok(within.clone());
            }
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
