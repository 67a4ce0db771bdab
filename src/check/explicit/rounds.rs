//! The most rounds from each configuration, without a product of configurations and awaited sets.
//!
//! Let R be the most rounds from a configuration at which one begins. Awaiting fewer nodes can only
//! end a round sooner. So from the middle of a round, either R or R − 1 more can begin, and the
//! awaited sets that allow R are closed under subsets. A configuration's *label* is R with the
//! largest such sets.
//!
//! Say p and q are enabled, and the best step moves p to a label (3, {q}). Then awaiting both
//! still leaves 3 rounds to begin, so a round that begins here makes 4, and the label is (4, ∅).
//! Had the step led to (3, ∅), q would outlast it, and the label would be (3, {p}).

use std::cmp::Reverse;
use std::rc::Rc;

use hashbrown::{HashMap, HashSet};

use super::components::Components;
use super::distances::highest;
use super::path::{Path, Transition};
use super::space::{Cursor, Index, Step};
use crate::check::limits::{bytes, more_memory};
use crate::error::{Error, Result, Stop};
use crate::network::Node;

pub const ROUND_BYTES: f64 = size_of::<Label>() as f64;

/// A set of nodes. Those that are not enabled are never awaited, so a label's sets include them.
type Nodes = u64;
const EVERYONE: Nodes = Nodes::MAX;

fn set_of(nodes: impl Iterator<Item = Node>) -> Nodes {
    nodes.map(|node| 1 << node.index()).sum()
}

fn movers(step: &Step) -> Nodes {
    set_of(step.picks.iter().map(|pick| pick.node))
}

#[derive(Clone, Copy, Default, PartialEq)]
struct Label {
    rounds: u32,
    /// Its place in `Rounds::families`.
    family: u32,
}

pub struct Rounds {
    labels: Vec<Label>,
    /// Each is sorted, and none of its sets holds another.
    families: Vec<Rc<[Nodes]>>,
    numbers: HashMap<Rc<[Nodes]>, u32>,
    bytes: usize,
    comparisons: u64,
}

impl Rounds {
    /// `components` are those of the illegitimate configurations, which have no deadlock and no
    /// weakly fair loop. The families may take `spare` bytes and `allowance` comparisons.
    pub fn new(
        cursor: &mut Cursor,
        components: &Components,
        spare: f64,
        allowance: f64,
    ) -> Result<Self> {
        let space = cursor.space;
        if space.system().network().len() > Nodes::BITS as usize {
            return Err(Error::limit("rounds are counted on at most 64 nodes")
                .help("for a lower bound, use `stabex hunt --aim rounds`"));
        }
        let (numbers, bytes, comparisons) = Default::default();
        let labels = vec![Label::default(); space.len()];
        let families = vec![[].into()];
        let mut all = Self { labels, families, numbers, bytes, comparisons };
        let done = Label { rounds: 0, family: all.number(&[EVERYONE]) };
        space.legitimate.ones().for_each(|index| all.labels[index] = done);
        cursor.progress.begin("counting rounds", components.ranks().len() as u64);
        let mut sets = Vec::new();
        for component in components.iter() {
            cursor.progress.reach(component.start);
            let members = components.members(&component);
            // Labels only rise, and come to rest because no loop ends a round.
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

    /// From the labels of its successors, and whether it is one of those itself.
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

    /// How many more rounds can begin, where these nodes are awaited, or would be if enabled.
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

    /// One round that costs no more than itself, by a depth-first search that ends it early.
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
            waiting[first..].sort_by_key(|(_, transition, rest)| {
                Reverse((rest.count_ones(), transition.as_ref().map(|it| it.picks.len())))
            });
        }
        unreachable!("a label stands for an execution")
    }
}
