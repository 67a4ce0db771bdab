//! Lists the distinct loops of a history, wherever they lie on any branch.

use super::cycle::Cycle;
use super::history::History;
use super::tree::EntryId;
use crate::error::Result;
use crate::model::{ActionId, Value};
use crate::network::Node;
use crate::progress::Progress;
use crate::schedule::Fairness;
use crate::sort;

pub struct RecordedLoop {
    pub cycle: Cycle,
    /// The entry at which the loop closes.
    pub end: EntryId,
}

pub struct RecordedLoops {
    /// The fairest loop comes first, and among equally fair loops the one that was recorded first.
    pub found: Vec<RecordedLoop>,
    /// False if the history may hold other loops, because a limit was reached.
    pub is_complete: bool,
}

impl RecordedLoops {
    pub const MAX_LISTED: usize = 64;
    /// The work of a search, counted in entries visited and moves undone.
    const BUDGET: u64 = 2_000_000;
}

/// The steps of a loop, sorted and distinct, each with the hash of the configuration that it reaches. A loop has
/// the same set wherever it is entered, and however often it is gone around.
type Steps = Vec<(u64, Vec<(Node, Option<ActionId>, Vec<Value>)>)>;

impl History {
    /// Of the loops that close at the same step, only the one that `cycle` gives is listed.
    pub fn loops(&self, progress: &Progress) -> Result<RecordedLoops> {
        let tree = self.tree();
        let mut walker = self.clone();
        let mut known: Vec<(RecordedLoop, Steps)> = Vec::new();
        let mut left = RecordedLoops::BUDGET;
        let mut is_complete = true;
        // The entry that was looked at last, if a strongly fair loop of this length closes there.
        let mut fair_lap = None;
        progress.begin("", tree.len() as u64);
        for id in tree.ids() {
            progress.advance(1)?;
            if tree[id].legitimate || tree.earlier_with_same_hash(id).next().is_none() {
                continue;
            }
            walker.go_to(id);
            let is_next_lap = |&(end, length): &(_, usize)| {
                let earlier = || walker.line()[walker.position() - length];
                tree.parent(id) == Some(end) && tree.changes(id).eq(tree.changes(earlier()))
            };
            if let Some((_, length)) = fair_lap.filter(is_next_lap) {
                fair_lap = Some((id, length));
                continue;
            }
            let cost = walker.cost_of_grading(walker.position(), left).unwrap_or(1);
            let strongly_fair =
                known.iter().filter(|it| it.0.cycle.fairness == Fairness::StronglyFair);
            if cost > left || strongly_fair.count() > RecordedLoops::MAX_LISTED {
                is_complete = false;
                break;
            }
            left -= cost;
            let Some(cycle) = walker.cycle_watched(progress)? else { continue };
            fair_lap = (cycle.fairness == Fairness::StronglyFair).then_some((id, cycle.length));
            let lap = &walker.line()[cycle.start + 1..=cycle.end()];
            let steps = lap.iter().map(|&step| {
                let moves = tree.changes(step).map(|it| (it.node, it.action, it.after.to_vec()));
                (tree[step].hash, moves.collect())
            });
            let steps: Steps = sort::distinct(steps);
            let passes = |end: EntryId| {
                let mut same = lap.iter().filter(|&&step| tree[step].hash == tree[end].hash);
                same.any(|&it| {
                    tree.share_network(it, end)
                        && self.state_at(it).configuration() == self.state_at(end).configuration()
                })
            };
            if !known.iter().any(|(other, theirs)| *theirs == steps && passes(other.end)) {
                known.push((RecordedLoop { cycle, end: id }, steps));
            }
        }
        let mut found: Vec<_> = known.into_iter().map(|(found, _)| found).collect();
        sort::by_key(&mut found, |it| std::cmp::Reverse(it.cycle.fairness));
        is_complete &= found.len() <= RecordedLoops::MAX_LISTED;
        found.truncate(RecordedLoops::MAX_LISTED);
        Ok(RecordedLoops { found, is_complete })
    }

    /// Returns for each of `entries` the index of the first of `ends` that it leads to.
    pub fn first_branches(&self, entries: &[EntryId], ends: &[EntryId]) -> Vec<usize> {
        let tree = self.tree();
        let mut first = vec![None; if entries.is_empty() { 0 } else { tree.len() }];
        for (branch, &end) in ends.iter().enumerate().filter(|_| !entries.is_empty()) {
            for id in std::iter::successors(Some(end), |&id| tree.parent(id)) {
                if *first[id.index()].get_or_insert(branch) != branch {
                    break;
                }
            }
        }
        entries.iter().map(|id| first[id.index()].unwrap_or(0)).collect()
    }
}
