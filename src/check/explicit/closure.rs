//! Checks what happens after convergence: whether executions stay legitimate, and whether every
//! node meets `infinitely_often` under the randomized daemon.

use fixedbitset::FixedBitSet;

use super::fair::loop_through;
use super::path::Path;
use crate::check::limits::{Budget, Limits};
use crate::check::solver::Executions;
use crate::check::space::components::Components;
use crate::check::space::{Cursor, Index, Space};
use crate::error::Result;
use crate::model::{Evaluator, Expr, Scratch};
use crate::network::Node;
use crate::progress::Progress;
use crate::schedule::Fairness;

#[derive(Clone, Debug)]
pub enum Closure {
    Holds,
    NoneLegitimate,
    /// A legitimate configuration with a step to an illegitimate one.
    LeftFrom(Index),
    /// A node, and a loop or a terminal configuration in which that node never meets
    /// `infinitely_often`.
    NeverServes(Node, Path),
}

/// Checks that every node meets `wanted` in each bottom component of the legitimate configurations.
/// With probability 1, the randomized daemon ends up in such a component and visits all of its
/// members infinitely often. Closure must hold.
pub fn randomized_service(cursor: &mut Cursor, wanted: &Expr) -> Result<Closure> {
    let space = cursor.space;
    let mut scratch = Scratch::default();
    let components = Components::new(cursor, |index| space.is_legitimate(index))?;
    'components: for component in components.iter() {
        let members = components.members(&component);
        for &index in members {
            if cursor
                .successors(index)?
                .iter()
                .any(|&target| components.place(&component, target).is_none())
            {
                continue 'components;
            }
        }
        let mut unserved: Vec<Node> = space.system().network().nodes().collect();
        for &index in members {
            let configuration = space.configuration(index);
            let mut evaluator = Evaluator::new(space.system(), &configuration, &mut scratch);
            for place in (0..unserved.len()).rev() {
                if evaluator.value_at(wanted, unserved[place])? == 1 {
                    unserved.swap_remove(place);
                }
            }
        }
        if let Some(&node) = unserved.iter().min() {
            let path = match components.has_loop(cursor, &component)? {
                true => loop_through(
                    cursor,
                    &components,
                    &component,
                    members[0],
                    Executions::Fair(Fairness::StronglyFair),
                    &mut 0,
                )?,
                false => Path::at(members[0]),
            };
            return Ok(Closure::NeverServes(node, path));
        }
    }
    Ok(Closure::Holds)
}

/// Returns the legitimate configurations from which no execution leaves the legitimate set.
pub fn closed_subset(cursor: &mut Cursor, limits: Limits) -> Result<FixedBitSet> {
    let space = cursor.space;
    let share = space.legitimate.count_ones(..) as f64 / space.len() as f64;
    let bytes_each = space.bytes_each() + 4.0 + 8.0 * share;
    Budget { limits, bytes_each }.require_memory(space.len())?;
    let components = Components::new(cursor, |index| space.is_legitimate(index))?;
    let mut kept = space.legitimate.clone();
    for component in components.iter() {
        let members = components.members(&component);
        for &index in members {
            if cursor.successors(index)?.iter().any(|&target| !kept.contains(target as usize)) {
                members.iter().for_each(|&member| kept.remove(member as usize));
                break;
            }
        }
    }
    Ok(kept)
}

impl Space {
    pub fn with_closed_subset(mut self, limits: Limits, progress: &Progress) -> Result<Self> {
        let kept = closed_subset(&mut Cursor::new(&self, progress), limits)?;
        self.legitimate = kept;
        Ok(self)
    }
}
