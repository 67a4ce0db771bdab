//! Whether the legitimate configurations, once reached, do their job for ever.

use fixedbitset::FixedBitSet;

use super::components::Components;
use super::fair::loop_through;
use super::path::Path;
use super::space::{Cursor, Index, Space};
use crate::check::limits::{Budget, Limits};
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
    Leaks(Index),
    /// A node that never again satisfies `infinitely_often`, and a loop or an end where it does not.
    NeverServes(Node, Path),
}

/// The randomized daemon ends up, with probability 1, in a component that it cannot leave, and
/// visits all of it again and again. No step may leave the legitimate configurations.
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
                    Fairness::StronglyFair,
                    &mut 0,
                )?,
                false => Path::at(members[0]),
            };
            return Ok(Closure::NeverServes(node, path));
        }
    }
    Ok(Closure::Holds)
}

/// The legitimate configurations from which no execution leaves the legitimate set.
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
