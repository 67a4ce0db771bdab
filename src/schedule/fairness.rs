//! The levels of fairness. `model::Obligation` says what a fair daemon owes a turn to.

/// Each level implies those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fairness {
    Unfair,
    WeaklyFair,
    StronglyFair,
}

impl Fairness {
    pub const ALL: [Self; 3] = [Self::Unfair, Self::WeaklyFair, Self::StronglyFair];

    /// Returns the name that JSON output uses.
    pub fn key(self) -> &'static str {
        ["unfair", "weakly_fair", "strongly_fair"][self as usize]
    }

    /// Returns whether this level of fairness requires a loop to meet an obligation. The arguments say
    /// whether that is enabled in all configurations of the loop, and in at least one.
    pub fn is_owed_a_move(self, is_always_enabled: bool, is_ever_enabled: bool) -> bool {
        match self {
            Self::Unfair => false,
            Self::WeaklyFair => is_always_enabled,
            Self::StronglyFair => is_ever_enabled,
        }
    }

    pub fn words(self) -> &'static str {
        ["unfair", "weakly fair", "strongly fair"][self as usize]
    }
}
