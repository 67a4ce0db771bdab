//! Guarded actions, their indexes, and sets of them.

use crate::error::Span;
use crate::index::index_type;
use crate::lang::typed::{Attribute, Expr, Kind, NODE, Picker, Statement};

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
    /// Whether the action uses `choose`.
    pub chooses: bool,
}

impl Action {
    pub fn expressions(&self) -> Vec<&Expr> {
        [vec![&self.guard], Statement::expressions(&self.body)].concat()
    }

    pub(super) fn draws(&self) -> bool {
        self.expressions().iter().any(|expr| expr.contains(&Kind::is_draw))
    }

    /// Returns whether one move may assign the variables of several neighbors. In case of doubt it may.
    pub fn may_have_several_partners(&self) -> bool {
        let owners = Statement::owners(&self.body);
        let is_bound_once = |owner: &&Expr| match (&owner.kind, &owners[0].kind) {
            (Kind::Local(slot), Kind::Local(first)) => {
                slot == first
                    && self
                        .body
                        .iter()
                        .any(|it| matches!(it, Statement::Let { slot, .. } if slot == first))
            }
            _ => false,
        };
        !owners.iter().all(is_bound_once)
    }

    /// Returns whether the action begins by choosing a node to meet: any neighbor, or one whose
    /// variables it assigns.
    pub fn chooses_partner(&self) -> bool {
        let Some(Statement::Let { value, .. }) = self.body.first() else { return false };
        let Kind::Pick(Picker::Daemon, among) = &value.unwrapped().kind else { return false };
        matches!(among.unwrapped().kind, Kind::Read(Attribute::Neighbors, _))
            || value.ty == NODE && !Statement::owners(&self.body).is_empty()
    }

    /// Returns the first of the `enabled` actions, if it has priority over this action.
    #[inline]
    pub fn held_back_by(&self, enabled: ActionSet) -> Option<ActionId> {
        enabled.iter().next().filter(|first| first.index() < self.outranked_by)
    }
}
