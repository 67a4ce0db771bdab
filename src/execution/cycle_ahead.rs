//! Finds a loop on the current branch that contains the cursor or lies ahead of it.

use super::cycle::Cycle;
use super::history::History;
use crate::error::Result;
use crate::model::FairTo;
use crate::progress::Progress;
use crate::schedule::Fairness;

/// The fixed cost of grading one loop, in units of one undone move. The loop's moves and the copy
/// of the state are counted separately.
const FIXED_GRADING_COST: u64 = 100;
/// The search stops after grading this many loops, even if a fairer loop might follow.
const MAX_GRADED: usize = 64;

impl Cycle {
    pub fn end(&self) -> usize {
        self.start + self.length
    }
}

impl History {
    /// Returns the best loop that closes after the cursor, and before any change of the network. A loop that contains the cursor is
    /// preferred, then the fairest, then the earliest.
    ///
    /// `budget` limits the steps visited plus the moves undone. When it runs out, the search skips
    /// to the loop that ends the branch, if there is one.
    pub fn cycle_ahead(&self, budget: u64, progress: &Progress) -> Result<Option<Cycle>> {
        let here = self.position();
        let last = *self.segment().end();
        let rank = |cycle: &Cycle| (cycle.start <= here, cycle.fairness);
        let mut ahead = None::<Self>;
        let mut best = None::<Cycle>;
        // Grades the loop that closes at `end`, and returns true if no other loop can be better.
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
            if cost.unwrap_or(1) > left || graded == MAX_GRADED {
                // A witness may pass small loops on its way, but the loop that it demonstrates
                // comes at its end.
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

    /// Returns whether calling `cycle` may cost more than `budget`.
    pub fn is_slow_to_grade(&self, budget: u64) -> bool {
        self.cost_of_grading(self.position(), budget).is_some_and(|cost| cost > budget)
    }

    /// Estimates the cost of grading the loops that close at step `end`, or returns `None` if no
    /// loop closes there. Counting stops once the cost exceeds `most`.
    pub(super) fn cost_of_grading(&self, end: usize, most: u64) -> Option<u64> {
        let tree = self.tree();
        let line = self.line();
        let entry = Some(&tree[line[end]]).filter(|entry| !entry.legitimate)?;
        let earlier_with_same_hash = tree
            .earlier_with_same_hash(line[end])
            .take_while(|&id| id >= line[entry.since as usize]);
        let mut moves = None;
        for start in
            earlier_with_same_hash.filter(|&id| line.get(tree[id].position as usize) == Some(&id))
        {
            if *moves.insert(entry.moves - tree[start].moves) > most {
                break;
            }
        }
        // Every key press copies the state a few times anyway. So the copy is charged at most half
        // of the budget, and even a large network gets one loop graded.
        let copying = (self.system().network().len() as u64).min(most / 2);
        // Under fairness to choices, each move may make every node list its picks again.
        let network = self.system().network();
        let listing = if self.system().fair_to() == FairTo::Choices {
            network.edge_count() as u64
        } else {
            0
        };
        moves.map(|moves| moves.saturating_mul(1 + listing) + copying + FIXED_GRADING_COST)
    }
}
