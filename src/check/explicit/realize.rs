//! Turns a path through a space into a witness.

use super::path::Path;
use crate::check::space::Space;
use crate::check::witness::Witness;
use crate::error::{Error, Result};
use crate::execution::Move;
use crate::model::{Evaluator, Scratch};

impl Space {
    pub(super) fn witness(&self, path: &Path) -> Result<Witness> {
        let system = self.real_system();
        let mut scratch = Scratch::default();
        let mut start = system.adopt(&self.configuration(path.start));
        let mut now = start.clone();
        let mut steps = Vec::new();
        for transition in &path.transitions {
            let before = now.clone();
            let mut moves = Vec::new();
            let mut evaluator = Evaluator::new(&system, &before, &mut scratch);
            for pick in &transition.picks {
                let node = pick.node;
                let action = pick.action;
                let mut draws = None;
                evaluator.for_each_way(node, action, |effect, way| {
                    // A choice does not keep its partners, so the target has to tell their states.
                    let arrives = || {
                        let mut after = before.clone();
                        effect.apply(node, system.layout(), &mut after);
                        self.find(&after) == Some(transition.target)
                    };
                    if way.decision == pick.decision
                        && self.is_result(pick, &effect.own)
                        && (!system.writes_neighbors() || arrives())
                    {
                        effect.apply(node, system.layout(), &mut now);
                        draws = Some(way.draws.clone());
                    }
                    draws.is_none()
                })?;
                if draws.is_none() {
                    return Err(Error::bug("the tables have a move that the evaluator does not"));
                }
                moves.push(Move { node, action, draws });
            }
            steps.push(moves);
        }
        // If the toss was left out of the space, the loop closes only if it starts with the tosses
        // that it ends with.
        if path.loop_start == Some(0) {
            start = now;
        }
        Ok(Witness {
            steps,
            loop_start: path.loop_start,
            ..Witness::at(&system, self.daemon, start)
        })
    }
}
