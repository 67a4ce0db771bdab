//! Guarded actions, their indexes, and sets of them.

use crate::error::Span;
use crate::index::index_type;
use crate::lang::typed::{Expr, Kind, Statement};

index_type! {
    /// The index of an action, in the order of the file.
    ActionId(u8)
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ActionSet(u64);

impl ActionSet {
    /// Returns the set that contains action i if bit i is set.
    #[inline]
    pub fn from_bits(bits: u64) -> Self {
        Self(bits)
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    pub fn contains(self, action: ActionId) -> bool {
        self.0 >> action.index() & 1 == 1
    }

    /// Returns the action in this set, if there is exactly one.
    #[inline]
    pub fn only(self) -> Option<ActionId> {
        self.0.is_power_of_two().then(|| lowest(self.0))
    }

    pub fn iter(self) -> impl Iterator<Item = ActionId> + Clone {
        let rests = std::iter::successors(Some(self.0), |rest| Some(rest & rest.wrapping_sub(1)));
        rests.take_while(|&rest| rest != 0).map(lowest)
    }
}

#[inline(always)]
fn lowest(bits: u64) -> ActionId {
    ActionId::new(bits.trailing_zeros() as usize)
}

/// An action as the user wrote it. The transformer's coin toss is not part of `body`.
#[derive(Clone, Debug)]
pub struct Action {
    pub label: String,
    pub guard: Expr,
    pub body: Vec<Statement>,
    /// The whole `GUARD -> STATEMENTS`.
    pub source: Span,
    /// The first `outranked_by` actions have priority over this action, which is enabled only while
    /// none of them is.
    pub outranked_by: usize,
}

impl Action {
    pub fn expressions(&self) -> Vec<&Expr> {
        [vec![&self.guard], Statement::expressions(&self.body)].concat()
    }

    pub(super) fn draws(&self) -> bool {
        self.expressions().iter().any(|expr| expr.contains(&Kind::is_draw))
    }

    /// Returns whether the action uses `choose`.
    pub fn chooses(&self) -> bool {
        self.expressions().iter().any(|expr| expr.contains(&Kind::is_choice))
    }

    /// Returns the first of the `enabled` actions, if it has priority over this action.
    #[inline]
    pub fn held_back_by(&self, enabled: ActionSet) -> Option<ActionId> {
        enabled.iter().next().filter(|first| first.index() < self.outranked_by)
    }
}
