//! Splits a class into groups of nodes that have the same surroundings, such as the inside of a grid.
//!
//! At all nodes of a group, the degrees and ports of the neighbors are the same, and so is each
//! condition that reads no variable. With those as constants, its kernels are often far shorter.

use hashbrown::HashMap;

use super::builder::{Builder, FrameFiller};
use super::class::{ClassKernels, ClassRules};
use super::program::Machine;
use crate::lang::typed::Value;
use crate::lower::Term;
use crate::model::System;
use crate::network::Node;

/// Fewer nodes than this, or than this share of the network, do not repay kernels of their own.
const MIN_MEMBERS: usize = if cfg!(test) { 2 } else { 16 };
const MAX_GROUPS: usize = 64;
/// An irregular network has about as many surroundings as nodes.
const MAX_SURROUNDINGS: usize = 1 << 10;

pub(super) struct Group {
    pub members: Vec<Node>,
    pub kernels: ClassKernels,
    pub frame: FrameFiller,
}

impl Group {
    /// Leaves its nodes to the plain evaluator.
    pub fn give_up(&mut self) {
        (self.kernels, self.frame) = (ClassKernels::default(), FrameFiller::new(&[]));
    }
}

/// The last group has the kernels that fit any node of the class, and the nodes that are left over.
pub(super) fn groups(system: &System, rules: &ClassRules, members: Vec<Node>) -> Vec<Group> {
    let network = system.network();
    let mut general = Builder::default();
    let kernels = rules.kernels(&mut general);
    let least = MIN_MEMBERS.max(network.len() / MAX_GROUPS);
    let is_small = |term: &Term| {
        let (low, high) = term.bounds();
        high.abs_diff(low) <= network.max_degree() as u64
    };
    let small: Vec<Term> = general.frame().iter().copied().filter(is_small).collect();
    let (alike, mut rest) = match small.is_empty() || members.len() < least {
        true => (Vec::new(), members),
        false => by_values(system, &small, members),
    };
    let mut groups = Vec::new();
    let length = kernels.length();
    for (values, members) in alike {
        if members.len() < least {
            rest.extend(members);
            continue;
        }
        let known = small.iter().zip(values).map(|(&term, value)| (term, term.constant(value)));
        let mut builder = Builder::default();
        let kernels = rules.given(known.collect()).kernels(&mut builder);
        // Each group is interpreted and compiled by itself, which a small gain does not repay.
        match 10 * kernels.length() <= 9 * length {
            true => {
                groups.push(Group { members, kernels, frame: FrameFiller::new(builder.frame()) })
            }
            false => rest.extend(members),
        }
    }
    groups.push(Group { members: rest, kernels, frame: FrameFiller::new(general.frame()) });
    groups
}

/// Values of some terms, and the nodes at which they have them.
type Alike = (Vec<Value>, Vec<Node>);

/// Also gives the nodes for which there was no room, or whose values could not be had.
fn by_values(system: &System, terms: &[Term], members: Vec<Node>) -> (Vec<Alike>, Vec<Node>) {
    let filler = FrameFiller::new(terms);
    let mut machine = Machine::default();
    let (mut alike, mut rest) = (HashMap::<Vec<Value>, Vec<Node>>::new(), Vec::new());
    for node in members {
        match filler.fill(system, node, &mut machine) {
            Ok(values) if alike.len() < MAX_SURROUNDINGS || alike.contains_key(values) => {
                alike.entry_ref(values).or_default().push(node);
            }
            Ok(_) | Err(_) => rest.push(node),
        }
    }
    (alike.into_iter().collect(), rest)
}
