//! Finds a loop on the current branch that the cursor stands in or before.

use super::cycle::Cycle;
use super::history::History;
use crate::error::Result;
use crate::progress::Progress;
use crate::schedule::Fairness;

/// What grading a loop costs besides its moves and a copy of the state, in the same unit.
const COST_OF_SEEKING: u64 = 100;
/// Past this many loops, a fairer one is not worth the wait.
const MOST_GRADED: usize = 64;

impl Cycle {
    pub fn end(&self) -> usize {
        self.start + self.length
    }
}

impl History {
    /// Grades the loops that close after the cursor, in order, and the one that closes the branch.
    /// One around the cursor wins, then the fairest, then the first. `budget` counts steps looked
    /// at and moves undone.
    pub fn cycle_ahead(&self, budget: u64, progress: &Progress) -> Result<Option<Cycle>> {
        let here = self.position();
        let last = self.end();
        let rank = |cycle: &Cycle| (cycle.start <= here, cycle.fairness);
        let mut ahead = None::<Self>;
        let mut best = None::<Cycle>;
        // Says whether no other loop can be better.
        let mut grade = |end| {
            let ahead = ahead.get_or_insert_with(|| self.clone());
            ahead.seek(end);
            let better = |new: &Cycle| best.as_ref().is_none_or(|best| rank(new) > rank(best));
            best = ahead.cycle().filter(better).or(best.take());
            best.as_ref().is_some_and(|best| rank(best) == (true, Fairness::StronglyFair))
        };
        progress.begin("", (last - here) as u64);
        let mut left = budget;
        let mut graded = 0;
        for end in here + 1..=last {
            progress.advance(1)?;
            let cost = self.cost_of_grading(end, left);
            if cost.unwrap_or(1) > left || graded == MOST_GRADED {
                // A witness has small loops on its way, and the one that it is about at its end.
                if self.cost_of_grading(last, budget).is_some_and(|cost| cost <= budget) {
                    grade(last);
                }
                break;
            }
            left -= cost.unwrap_or(1);
            graded += usize::from(cost.is_some());
            if cost.is_some() && grade(end) {
                break;
            }
        }
        Ok(best)
    }

    /// Whether `cycle` may cost more than `budget`.
    pub fn is_slow_to_grade(&self, budget: u64) -> bool {
        self.cost_of_grading(self.position(), budget).is_some_and(|cost| cost > budget)
    }

    /// None if no loop closes at this step. Stops counting once the cost passes `most`.
    fn cost_of_grading(&self, end: usize, most: u64) -> Option<u64> {
        let tree = self.tree();
        let line = self.line();
        let entry = Some(&tree[line[end]]).filter(|entry| !entry.legitimate)?;
        let twins = tree.twins(line[end]).take_while(|&id| id >= line[entry.since as usize]);
        let mut moves = None;
        for start in twins.filter(|&id| line.get(tree[id].position as usize) == Some(&id)) {
            if *moves.insert(entry.moves - tree[start].moves) > most {
                break;
            }
        }
        // Any key pays for a few copies of the state, so a large network leaves room for one loop.
        let copying = (self.system().network().len() as u64).min(most / 2);
        moves.map(|moves| moves + copying + COST_OF_SEEKING)
    }
}
