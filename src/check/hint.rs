//! Steps that the checker suggests to a user of the explorer.

use crate::error::Result;
use crate::execution::Move;
use crate::schedule::Fairness;
use crate::text::counted;

/// What the user wants the steps to achieve.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Aim {
    /// One step toward a legitimate configuration.
    Friendly,
    /// The one step that delays convergence the longest. Where the daemon can win against any coins, it makes
    /// only the daemon's decision, and draws the coins from this seed.
    Hostile(u64),
    /// All steps to a legitimate configuration.
    Converge,
    /// The steps to a loop of at least this fairness, and once around that loop.
    Loop(Fairness),
}

#[derive(Clone, Debug)]
pub struct Hint {
    /// Empty if there is nothing to suggest. Every move has its draws.
    pub steps: Vec<Vec<Move>>,
    /// What the steps achieve, or why there are none.
    pub words: String,
    /// False if a search gave up. Better steps may then exist.
    pub is_exact: bool,
}

/// Returns "loop", "weakly fair loop" or "strongly fair loop".
pub(super) fn loop_of(fairness: Fairness) -> String {
    match fairness {
        Fairness::Unfair => "loop".to_owned(),
        Fairness::WeaklyFair | Fairness::StronglyFair => format!("{} loop", fairness.words()),
    }
}

impl Hint {
    /// The first `stem` steps lead to the loop, and the others go around it.
    pub(super) fn of_loop(steps: Vec<Vec<Move>>, stem: usize, fairness: Fairness) -> Self {
        let length = counted((steps.len() - stem) as u64, "step");
        let reached = if stem > 0 { format!(", reached in {stem}") } else { String::new() };
        Self {
            steps,
            words: format!("a {} of {length}{reached}", loop_of(fairness)),
            is_exact: true,
        }
    }

    pub(super) fn no_loop(fairness: Fairness) -> Result<Self> {
        Self::nothing(format!("no {} can be reached from here", loop_of(fairness)), true)
    }

    pub(super) fn nothing(words: impl Into<String>, is_exact: bool) -> Result<Self> {
        Ok(Self { steps: Vec::new(), words: words.into(), is_exact })
    }
}
