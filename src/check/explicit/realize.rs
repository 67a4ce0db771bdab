//! Turns a path through a space into a witness.

use hashbrown::HashMap;

use super::path::{Path, Transition};
use crate::check::space::Space;
use crate::check::witness::Witness;
use crate::error::{Error, Result, Stop};
use crate::execution::Move;
use crate::model::{Configuration, Evaluator, Scratch, System};
use crate::network::Node;

/// The most steps of a witness whose loop among orbits has to be repeated until it really closes.
const MAX_REPEATED_STEPS: usize = 1_000_000;

/// Follows a path with real configurations.
struct Follower<'a> {
    space: &'a Space,
    system: System,
    now: Configuration,
    /// For each node of the space's configuration, the node of `now` that it stands for. They differ only
    /// in a space of orbits.
    nodes: Vec<Node>,
    steps: Vec<Vec<Move>>,
    scratch: Scratch,
}

impl Follower<'_> {
    fn follow(&mut self, transitions: &[Transition]) -> Result<()> {
        transitions.iter().try_for_each(|transition| self.take(transition))
    }

    fn take(&mut self, transition: &Transition) -> Result<()> {
        let Self { space, system, now, nodes, steps, scratch } = self;
        let before = now.clone();
        let mut moves = Vec::new();
        let mut evaluator = Evaluator::new(system, &before, scratch);
        for pick in &transition.picks {
            let node = nodes[pick.node];
            let action = pick.action;
            let mut draws = None;
            evaluator.for_each_way(node, action, |effect, way| {
                // A choice does not keep its partners, so the target has to tell their states.
                let arrives = || {
                    let mut after = before.clone();
                    effect.apply(node, system.layout(), &mut after);
                    space.find(&after) == Some(transition.target)
                };
                // A symmetry may change the order in which an action lists its decisions.
                if (way.decision == pick.decision || space.symmetry().is_some())
                    && space.is_result(pick, &effect.own)
                    && (!system.writes_neighbors() || arrives())
                {
                    effect.apply(node, system.layout(), now);
                    draws = Some(way.draws.clone());
                }
                draws.is_none()
            })?;
            if draws.is_none() {
                return Err(Error::bug("the tables have a move that the evaluator does not"));
            }
            moves.push(Move { node, action, draws });
        }
        crate::sort::by_key(&mut moves, |it| it.node);
        steps.push(moves);
        *nodes = space.origins(now, std::mem::take(nodes));
        Ok(())
    }

    /// Goes around a loop of orbits until a configuration repeats. Returns the step at which it first stood.
    fn close(&mut self, lap: &[Transition]) -> Result<usize> {
        let mut seen = HashMap::new();
        while !seen.contains_key(&self.now) {
            if self.steps.len() > MAX_REPEATED_STEPS {
                return Err(Error::stopped(
                    Stop::Unsupported,
                    "a loop of orbits takes too many laps to close",
                ));
            }
            seen.insert(self.now.clone(), self.steps.len());
            self.follow(lap)?;
        }
        Ok(seen[&self.now])
    }
}

impl Space {
    pub(super) fn witness(&self, path: &Path) -> Result<Witness> {
        let system = self.real_system();
        let mut start = system.adopt(&self.configuration(path.start));
        let nodes = system.network().nodes().collect();
        let mut follower = Follower {
            space: self,
            system,
            now: start.clone(),
            nodes,
            steps: Vec::new(),
            scratch: Scratch::default(),
        };
        let mut loop_start = path.loop_start;
        match path.loop_start.filter(|_| self.symmetry().is_some()) {
            Some(stem) => {
                follower.follow(&path.transitions[..stem])?;
                loop_start = Some(follower.close(&path.transitions[stem..])?);
            }
            None => follower.follow(&path.transitions)?,
        }
        let Follower { system, now, steps, .. } = follower;
        // If the toss was left out of the space, the loop closes only if it starts with the tosses
        // that it ends with.
        if loop_start == Some(0) {
            start = now;
        }
        Ok(Witness { steps, loop_start, ..Witness::at(&system, self.daemon, start) })
    }
}
