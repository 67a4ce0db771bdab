//! Computes the most rounds from each configuration, without building the product of configurations
//! and sets of awaited nodes. A node is *awaited* if the current round cannot end before the node
//! moves or is disabled.
//!
//! Let R be the most rounds from a configuration at which a round begins. Awaiting fewer nodes can
//! only end a round sooner. So if the execution is in the middle of a round there, either R or R −
//! 1 more rounds can begin, and the awaited sets that allow R are closed under subsets. A
//! configuration's *label* is R together with the largest such sets.
//!
//! Suppose that p and q are enabled, and the best step moves p to a configuration with the label
//! (3, {q}). After that step only q is awaited, so 3 more rounds can begin. With the round that
//! begins here that makes 4, and the label is (4, ∅). If the step led to (3, ∅) instead, awaiting q
//! would cost a round, and the label would be (3, {p}).

use std::cmp::Reverse;
use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

use super::distances::highest;
use super::path::{Path, Transition};
use crate::check::limits::{bytes, more_memory};
use crate::check::numeric::rounds::{Nodes, require_few_nodes, set_of};
use crate::check::space::components::Components;
use crate::check::space::{Cursor, Index, Step};
use crate::error::{Error, Result, Stop};
use crate::sort;

pub const ROUND_BYTES: f64 = size_of::<Label>() as f64;

/// A disabled node is never awaited, so the sets of a label include all disabled nodes.
const EVERYONE: Nodes = Nodes::MAX;

fn movers(step: &Step) -> Nodes {
    set_of(step.picks.iter().map(|pick| pick.node))
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Label {
    rounds: u32,
    /// The position of the label's sets in `Rounds::families`.
    family: u32,
}

pub struct Rounds {
    labels: Vec<Label>,
    /// The distinct families of sets. Each family is sorted, and none of its sets contains another.
    families: Vec<Rc<[Nodes]>>,
    numbers: HashMap<Rc<[Nodes]>, u32>,
    bytes: usize,
    comparisons: u64,
}

impl Rounds {
    /// Labels every configuration. `components` must be those of the illegitimate configurations,
    /// with no deadlock and no weakly fair loop among them. The families may take `spare` bytes.
    pub fn new(
        cursor: &mut Cursor,
        components: &Components,
        spare: f64,
        allowance: f64,
    ) -> Result<Self> {
        let space = cursor.space;
        require_few_nodes(space)?;
        let labels = vec![Label::default(); space.len()];
        let families = vec![[].into()];
        let mut all = Self {
            labels,
            families,
            numbers: Default::default(),
            bytes: Default::default(),
            comparisons: Default::default(),
        };
        let done = Label { rounds: 0, family: all.number(&[EVERYONE]) };
        space.legitimate.ones().for_each(|index| all.labels[index] = done);
        cursor.progress.begin("counting rounds", components.ranks().len() as u64);
        let mut sets = Vec::new();
        for component in components.iter() {
            cursor.progress.reach(component.start);
            let members = components.members(&component);
            // Labels only rise. They reach a fixed point because no loop completes a round.
            for sweep in 0.. {
                let mut changed = false;
                for place in 0..members.len() {
                    let index =
                        members[if sweep % 2 == 0 { members.len() - 1 - place } else { place }];
                    let (label, stays) = all.label(cursor, index, &mut sets)?;
                    let is_new = std::mem::replace(&mut all.labels[index as usize], label) != label;
                    changed |= is_new && (stays || members.len() > 1);
                    all.require_within(spare, allowance)?;
                }
                if !changed {
                    break;
                }
            }
        }
        Ok(all)
    }

    fn require_within(&self, spare: f64, allowance: f64) -> Result<()> {
        if self.bytes as f64 > spare {
            let message = format!("the sets of awaited nodes need more than {}", bytes(spare));
            return Err(Error::stopped(Stop::Memory, message).help(more_memory()));
        }
        if self.comparisons as f64 > allowance {
            return Err(Error::stopped(
                Stop::QuestionBudget,
                "it would take longer than the rest of the report",
            )
            .help("ask for it with --only worst_rounds"));
        }
        Ok(())
    }

    fn number(&mut self, sets: &[Nodes]) -> u32 {
        self.numbers.get(sets).copied().unwrap_or_else(|| {
            let number = self.families.len() as u32;
            self.families.push(sets.into());
            self.numbers.insert(Rc::clone(&self.families[number as usize]), number);
            self.bytes += 80 + size_of_val(sets);
            number
        })
    }

    /// Computes a configuration's label from the labels of its successors. Also returns whether it
    /// is its own successor.
    fn label(
        &mut self,
        cursor: &mut Cursor,
        index: Index,
        sets: &mut Vec<Nodes>,
    ) -> Result<(Label, bool)> {
        let mut top = 0;
        let mut idle = 0;
        let mut stays = false;
        let mut is_full = false;
        sets.clear();
        cursor.for_each_step(index, |target, step| {
            let Label { rounds, family } = self.labels[target as usize];
            if idle == 0 {
                idle = !set_of(step.enabled_moves.enabled.iter().copied());
            }
            stays |= target == index;
            if rounds > top {
                (top, is_full) = (rounds, false);
                sets.clear();
            }
            if rounds < top || is_full {
                return;
            }
            let served = idle | movers(step);
            for set in self.families[family as usize].iter().map(|set| set | served) {
                self.comparisons += 1 + sets.len() as u64;
                is_full |= set == EVERYONE;
                if sets.iter().all(|known| set & !known != 0) {
                    sets.retain(|known| known & !set != 0);
                    sets.push(set);
                }
            }
        })?;
        if is_full {
            return Ok((Label { rounds: top + 1, family: self.number(&[idle]) }, stays));
        }
        sets.sort_unstable();
        Ok((Label { rounds: top, family: self.number(sets) }, stays))
    }

    pub fn highest(&self) -> (Index, u32) {
        highest(self.labels.iter().map(|label| label.rounds)).unwrap_or_default()
    }

    /// Returns how many more rounds can begin from `index` if the enabled nodes in `awaited` are
    /// awaited.
    fn ahead(&self, index: Index, awaited: Nodes) -> u32 {
        let Label { rounds, family } = self.labels[index as usize];
        let fits = self.families[family as usize].iter().any(|set| awaited & !set == 0);
        rounds - u32::from(!fits)
    }

    pub fn longest_from(&self, cursor: &mut Cursor, start: Index) -> Result<Path> {
        let mut path = Path::at(start);
        while !cursor.space.is_legitimate(path.end()) {
            path.transitions.extend(self.round_from(cursor, path.end())?);
        }
        Ok(path)
    }

    /// Returns the steps of one round from `start`, after which only one round fewer is possible.
    /// The depth-first search prefers the steps that end the round soonest.
    fn round_from(&self, cursor: &mut Cursor, start: Index) -> Result<Vec<Transition>> {
        let left = self.labels[start as usize].rounds - 1;
        let mut round = Vec::new();
        let mut seen = HashSet::new();
        let mut waiting = vec![(0, None, EVERYONE)];
        while let Some((depth, transition, awaited)) = waiting.pop() {
            round.truncate(depth);
            round.extend(transition);
            let here = round.last().map_or(start, |it: &Transition| it.target);
            let awaited = awaited & set_of(cursor.enabled_moves(here)?.enabled.iter().copied());
            if awaited == 0 || cursor.space.is_legitimate(here) {
                return Ok(round);
            }
            if !seen.insert((here, awaited)) {
                continue;
            }
            let first = waiting.len();
            cursor.for_each_step(here, |target, step| {
                let rest = awaited & !movers(step);
                if self.ahead(target, rest) == left {
                    let transition = Transition { picks: step.picks.to_vec(), target };
                    waiting.push((round.len(), Some(transition), rest));
                }
            })?;
            sort::by_key(&mut waiting[first..], |(_, transition, rest)| {
                Reverse((rest.count_ones(), transition.as_ref().map(|it| it.picks.len())))
            });
        }
        Err(Error::bug("no execution takes the number of rounds that was computed"))
    }
}
