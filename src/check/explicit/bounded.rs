//! Searches for a loop under the K-bounded daemon, which lets no node move more than K times while
//! another node waits. The search runs in the product of a component with counters for these moves.

use hashbrown::HashSet;

use super::fair::{FairComponents, Through};
use super::path::{Path, Transition};
use crate::check::limits::{Limits, bytes};
use crate::check::solver::Executions;
use crate::check::space::components::{Component, Components};
use crate::check::space::{Cursor, Index, Step};
use crate::error::{Error, Result};
use crate::network::Node;
use crate::sort;

/// Triples of a waiting node, another node, and how often the other node has moved during the wait.
/// The list is sorted and has no count of 0. If p waits while q moves twice, it holds `(p, q, 2)`.
type Overtakings = Vec<(Node, Node, u8)>;

struct Frame {
    index: Index,
    counters: Overtakings,
    /// The step that led to this configuration.
    entered_by: Option<Transition>,
    /// The steps that have not been tried yet, each with the counters after it.
    untried: Vec<(Transition, Overtakings)>,
}

/// Returns a K-bounded loop, if there is one. Such a loop is weakly fair, so only the components
/// with a weakly fair loop are searched.
pub fn bounded_loop(
    cursor: &mut Cursor,
    components: &Components,
    through: Through,
    bound: u8,
    limits: Limits,
) -> Result<Option<Path>> {
    let mut candidates =
        FairComponents::new(cursor, components, through, Executions::Bounded(bound));
    while let Some(component) = candidates.next(cursor)? {
        let mut search =
            Search { components, component, bound, limits, dead_ends: HashSet::new(), bytes: 0 };
        for &start in components.members(&search.component) {
            if let Some(found) = search.from(cursor, start)? {
                return Ok(Some(found));
            }
        }
    }
    Ok(None)
}

struct Search<'a> {
    components: &'a Components,
    component: Component,
    bound: u8,
    limits: Limits,
    dead_ends: HashSet<(Index, Overtakings)>,
    bytes: usize,
}

impl Search<'_> {
    fn from(&mut self, cursor: &mut Cursor, start: Index) -> Result<Option<Path>> {
        let mut frames = vec![self.open(cursor, start, Overtakings::new(), None)?];
        let mut depths: hashbrown::HashMap<Index, Vec<usize>> = [(start, vec![0])].into();
        while let Some(frame) = frames.last_mut() {
            let Some((transition, mut counters)) = frame.untried.pop() else {
                let Some(Frame { index, counters, .. }) = frames.pop() else { break };
                depths.entry(index).or_default().pop();
                self.dead_ends.insert((index, counters));
                continue;
            };
            let target = transition.target;
            let enabled = &cursor.enabled_moves(transition.target)?.enabled;
            counters.retain(|&(waiter, ..)| enabled.binary_search(&waiter).is_ok());
            // Lower counters allow every step that higher counters allow. So if the search returns
            // to a configuration with counters that are no higher, the loop can be repeated for
            // ever.
            let earlier = depths.entry(target).or_default();
            if let Some(&depth) =
                earlier.iter().rev().find(|&&depth| is_within(&counters, &frames[depth].counters))
            {
                let transitions = frames
                    .drain(depth + 1..)
                    .filter_map(|frame| frame.entered_by)
                    .chain([transition])
                    .collect();
                return Ok(Some(Path { start: target, transitions, loop_start: Some(0) }));
            }
            let key = (target, counters);
            if !self.dead_ends.contains(&key)
                && !self.dead_ends.contains(&(target, Overtakings::new()))
            {
                earlier.push(frames.len());
                frames.push(self.open(cursor, target, key.1, Some(transition))?);
            }
        }
        Ok(None)
    }

    fn open(
        &mut self,
        cursor: &mut Cursor,
        index: Index,
        counters: Overtakings,
        entered_by: Option<Transition>,
    ) -> Result<Frame> {
        let mut untried = Vec::new();
        cursor.for_each_step(index, |target, step| {
            if self.components.place(&self.component, target).is_some()
                && let Some(after) = self.after(&counters, step)
            {
                untried.push((Transition { picks: step.picks.to_vec(), target }, after));
            }
        })?;
        // The steps with the lowest counters are tried first, as they close loops soonest.
        sort::by_key(&mut untried, |(_, after)| {
            std::cmp::Reverse(after.iter().map(|&(.., count)| usize::from(count)).sum::<usize>())
        });
        self.bytes += 128 + size_of_val(&counters[..]);
        if self.bytes as u64 > self.limits.memory {
            let limit = bytes(self.limits.memory as f64);
            let message = format!(
                "the search under the {}-bounded daemon passes the limit of {limit}",
                self.bound
            );
            return Err(Error::limit(message)
                .help("raise --max-memory, or lower --bounded or the number of nodes"));
        }
        Ok(Frame { index, counters, entered_by, untried })
    }

    /// Returns the counters after a step, or `None` if the step overtakes a waiting node too often.
    fn after(&self, counters: &Overtakings, step: &Step) -> Option<Overtakings> {
        let moves = |node: Node| step.picks.iter().any(|pick| pick.node == node);
        let mut after: Overtakings =
            counters.iter().copied().filter(|&(waiter, ..)| !moves(waiter)).collect();
        for waiter in step.enabled_moves.enabled.iter().copied().filter(|&node| !moves(node)) {
            for pick in step.picks {
                match after.binary_search_by_key(&(waiter, pick.node), |&(waiter, mover, _)| {
                    (waiter, mover)
                }) {
                    Ok(at) if after[at].2 == self.bound => return None,
                    Ok(at) => after[at].2 += 1,
                    Err(at) => after.insert(at, (waiter, pick.node, 1)),
                }
            }
        }
        Some(after)
    }
}

fn is_within(lower: &Overtakings, higher: &Overtakings) -> bool {
    lower.iter().all(|&(waiter, mover, count)| {
        higher.iter().any(|&(other_waiter, other_mover, most)| {
            (waiter, mover) == (other_waiter, other_mover) && count <= most
        })
    })
}
