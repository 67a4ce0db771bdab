//! Splits a class into groups of nodes with the same neighborhood, such as the inner nodes of a
//! grid.
//!
//! All nodes of a group agree on the degrees and ports of their neighbors, and on each condition
//! that reads no variable. With these values as constants, the group's kernels are often far
//! shorter.

use hashbrown::HashMap;

use super::builder::{Builder, FrameFiller};
use super::class::{ClassKernels, ClassRules};
use super::code::Machine;
use super::options::Options;
use crate::lang::typed::Value;
use crate::lower::Term;
use crate::model::System;
use crate::network::Node;

const MAX_GROUPS: usize = 64;
/// The most distinct neighborhoods that are recorded. An irregular network has about one for each
/// node.
const MAX_CANDIDATE_GROUPS: usize = 1 << 10;

pub(super) struct Group {
    pub members: Vec<Node>,
    pub kernels: ClassKernels,
    pub frame: FrameFiller,
}

impl Group {
    /// Returns a group without kernels, whose nodes the plain evaluator runs.
    pub fn without_kernels(members: Vec<Node>) -> Self {
        Self { members, kernels: ClassKernels::default(), frame: FrameFiller::new(&[]) }
    }

    /// Drops the group's kernels, so that the plain evaluator runs its nodes.
    pub fn use_plain_evaluator(&mut self) {
        *self = Self::without_kernels(std::mem::take(&mut self.members));
    }
}

/// Splits `members` into groups. The last group holds the nodes that are left over, with kernels
/// that fit any node of the class.
pub(super) fn groups(
    system: &System,
    rules: &ClassRules,
    members: Vec<Node>,
    options: Options,
) -> Vec<Group> {
    let network = system.network();
    let mut general = Builder::default();
    let kernels = rules.kernels(&mut general);
    let least = options.min_group_size.max(network.len() / MAX_GROUPS);
    let is_small = |term: &Term| {
        let (low, high) = term.bounds();
        high.abs_diff(low) <= network.max_degree() as u64
    };
    let small: Vec<Term> = general.frame().iter().copied().filter(is_small).collect();
    let (candidates, mut rest) = match small.is_empty() || members.len() < least {
        true => (Vec::new(), members),
        false => by_values(system, &small, members),
    };
    let mut groups = Vec::new();
    let length = kernels.length();
    for (values, members) in candidates {
        if members.len() < least {
            rest.extend(members);
            continue;
        }
        let known = small.iter().zip(values).map(|(&term, value)| (term, term.constant(value)));
        let mut builder = Builder::default();
        let kernels = rules.given(known.collect()).kernels(&mut builder);
        // Each group's kernels are compiled separately. A gain below a tenth does not pay for that.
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

/// The values of some terms, and the nodes at which the terms have these values.
type Candidate = (Vec<Value>, Vec<Node>);

/// Partitions `members` by the values of `terms`. Also returns the nodes that are in no candidate,
/// because there were too many candidates or a value could not be computed.
fn by_values(system: &System, terms: &[Term], members: Vec<Node>) -> (Vec<Candidate>, Vec<Node>) {
    let filler = FrameFiller::new(terms);
    let mut machine = Machine::default();
    let mut candidates = HashMap::<Vec<Value>, Vec<Node>>::new();
    let mut rest = Vec::new();
    for node in members {
        match filler.fill(system, node, &mut machine) {
            Ok(values)
                if candidates.len() < MAX_CANDIDATE_GROUPS || candidates.contains_key(values) =>
            {
                candidates.entry_ref(values).or_default().push(node);
            }
            Ok(_) | Err(_) => rest.push(node),
        }
    }
    (candidates.into_iter().collect(), rest)
}
