//! The graph of the strongly connected components of a space, made small enough to draw.
//!
//! Most components are single configurations that lie on no loop. These form three groups, by
//! whether they converge. Each component with a loop is a group of its own while there are few. If
//! there are many, they are merged by their fairness, and by whether they lead to another loop.

use super::distances::NEVER;
use super::fair::{FairComponents, Through};
use crate::check::outlook::Convergence;
use crate::check::solver::Executions;
use crate::check::space::components::Components;
use crate::check::space::{Cursor, Index};
use crate::error::Result;
use crate::schedule::Fairness;

const MAX_SEPARATE_COMPONENTS: usize = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum GroupKind {
    Legitimate,
    Deadlocks,
    /// Configurations that lie on no loop of illegitimate configurations.
    Transient(Convergence),
    /// Components in which a loop of this fairness lives. From a trap no execution converges.
    Loops {
        fairness: Fairness,
        is_trap: bool,
    },
}

#[derive(Debug)]
pub struct Group {
    pub kind: GroupKind,
    pub configurations: u64,
    pub components: u64,
    pub(super) member: Index,
    /// A bit for each group that this group leads to. An execution that only passes through
    /// transient configurations which may not converge counts as leading to what lies beyond them.
    successors: u32,
    /// For merged components, 1 if they lead to another loop and else 0. Otherwise a unique number.
    level: usize,
}

impl Group {
    pub fn successors(&self) -> impl Iterator<Item = usize> {
        (0..u32::BITS as usize).filter(|group| self.successors >> group & 1 == 1)
    }
}

#[derive(Debug)]
pub struct Condensation {
    pub groups: Vec<Group>,
    group_of: Vec<u8>,
}

/// Returns for each configuration the fairest loop that it lies on.
pub fn fairest_loops(
    cursor: &mut Cursor,
    components: &Components,
) -> Result<Vec<Option<Fairness>>> {
    let mut loops = vec![None; cursor.space.len()];
    for fairness in Fairness::ALL {
        let mut search = FairComponents::new(
            cursor,
            components,
            Through::Illegitimate,
            Executions::Fair(fairness),
        );
        let mut is_empty = true;
        while let Some(component) = search.next(cursor)? {
            let members = search.components.members(&component);
            members.iter().for_each(|&index| loops[index as usize] = Some(fairness));
            is_empty = false;
        }
        if is_empty {
            break;
        }
    }
    Ok(loops)
}

impl Condensation {
    /// Groups the `components` of the illegitimate configurations. `loops` comes from
    /// `fairest_loops`, and is changed into the fairest loop that each configuration can reach.
    pub fn new(
        cursor: &mut Cursor,
        components: &Components,
        [fewest, most]: [&[u32]; 2],
        loops: &mut [Option<Fairness>],
    ) -> Result<Self> {
        let space = cursor.space;
        let first = |component| components.members(&component)[0] as usize;
        let with_loop = components.iter().filter(|it| loops[first(it.clone())].is_some());
        let is_merged = with_loop.count() > MAX_SEPARATE_COMPONENTS;
        let mut this = Self { groups: Vec::new(), group_of: vec![0; space.len()] };
        // What a step into each configuration leads to, with a bit for each group.
        let mut beyond = vec![0u32; space.len()];
        let legitimate: Vec<_> = space.indexes().filter(|&it| space.is_legitimate(it)).collect();
        if !legitimate.is_empty() {
            let group = this.add(GroupKind::Legitimate, 0, &legitimate);
            legitimate.iter().for_each(|&index| beyond[index as usize] = 1 << group);
        }
        cursor.progress.begin("grouping the components", components.ranks().len() as u64);
        for component in components.iter() {
            cursor.progress.reach(component.start);
            let members = components.members(&component);
            let own = members.iter().map(|&index| loops[index as usize]).max().flatten();
            let mut ahead = own;
            let mut successors = 0;
            let mut leads_to_loop = false;
            for &index in members {
                for &target in cursor.successors(index)? {
                    ahead = ahead.max(loops[target as usize]);
                    successors |= beyond[target as usize];
                    leads_to_loop |= loops[target as usize].is_some()
                        && components.place(&component, target).is_none();
                }
            }
            let is_trap = fewest[members[0] as usize] == NEVER;
            let kind = match own {
                Some(fairness) => GroupKind::Loops { fairness, is_trap },
                None if successors == 0 => GroupKind::Deadlocks,
                None if is_trap => GroupKind::Transient(Convergence::Impossible),
                None if most[members[0] as usize] == NEVER => {
                    GroupKind::Transient(Convergence::Possible)
                }
                None => GroupKind::Transient(Convergence::Certain),
            };
            let level = match own {
                None => 0,
                Some(_) if is_merged => usize::from(leads_to_loop),
                Some(_) => component.start,
            };
            let group = this.add(kind, level, members);
            this.groups[group].successors |= successors & !(1 << group);
            let is_passed = matches!(kind, GroupKind::Transient(it) if it != Convergence::Certain);
            for &index in members {
                loops[index as usize] = ahead;
                beyond[index as usize] = if is_passed { successors } else { 1 << group };
            }
        }
        // The legitimate set is group 0. It has successors if it is not closed.
        for index in legitimate {
            let targets = cursor.successors(index)?.iter();
            let leaving = targets.fold(0, |bits, &target| bits | 1 << this.group_of(target));
            this.groups[0].successors |= leaving & !1;
        }
        Ok(this)
    }

    /// Adds a component to the group of this kind and level, and returns the group.
    fn add(&mut self, kind: GroupKind, level: usize, members: &[Index]) -> usize {
        let known = self.groups.iter().position(|group| (group.kind, group.level) == (kind, level));
        let number = known.unwrap_or_else(|| {
            let member = members[0];
            self.groups.push(Group {
                kind,
                configurations: 0,
                components: 0,
                member,
                successors: 0,
                level,
            });
            self.groups.len() - 1
        });
        self.groups[number].configurations += members.len() as u64;
        self.groups[number].components += 1;
        members.iter().for_each(|&index| self.group_of[index as usize] = number as u8);
        number
    }

    pub fn group_of(&self, index: Index) -> usize {
        self.group_of[index as usize].into()
    }
}
