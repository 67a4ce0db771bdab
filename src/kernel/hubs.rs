//! Builds the kernels of *hubs*, the few nodes of high degree, only once they are needed.
//!
//! Lowering a rule unrolls its loops over the neighbors, which costs as much as thousands of plain
//! evaluations. Many nodes of one degree share that cost, but the center of `star(1000)` bears it
//! alone, and a short run never earns it back. So the plain evaluator runs a hub at first.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::builder::{Builder, FrameFiller};
use super::class::{Budget, BudgetedLowering, ClassKernels, ClassRules};
use super::code::Machine;
use super::options::Options;
use crate::lang::typed::Value;
use crate::lower::{Class, Lowering, NodeFacts, Terms, Totals};
use crate::model::System;
use crate::network::Node;

/// A class of hubs, and its kernels once they have been built.
#[derive(Debug)]
pub(super) struct Hubs {
    class: Class,
    /// How many of the system's actions the kernels cover: all, or none for a potential.
    action_count: usize,
    options: Options,
    plain_evaluations: AtomicUsize,
    lowered: OnceLock<Lowered>,
}

#[derive(Debug)]
struct Lowered {
    kernels: ClassKernels,
    /// The frame of each member of the class, in node order.
    frames: Vec<Vec<Value>>,
}

impl Hubs {
    /// Returns whether the members of `class` are hubs.
    pub fn applies_to(system: &System, class: &Class, options: Options) -> bool {
        let degree = class.degree(system);
        degree >= options.min_hub_degree && 2 * class.members.len() <= degree
    }

    pub fn new(class: Class, action_count: usize, options: Options) -> Self {
        Self { class, action_count, options, plain_evaluations: 0.into(), lowered: OnceLock::new() }
    }

    /// Returns a member's kernels and its frame, or `None` if they have not been built yet.
    pub fn at(&self, node: Node) -> Option<(&ClassKernels, &[Value])> {
        let Lowered { kernels, frames } = self.lowered.get()?;
        Some((kernels, &frames[self.class.members.binary_search(&node).ok()?]))
    }

    /// Counts one plain evaluation of a member's guards, and builds the kernels after enough of
    /// them. Exactly one thread does that, while the others go on with the plain evaluator.
    pub fn count_plain_evaluation(&self, system: &System, totals: &Totals) {
        let threshold = self.options.hub_evaluations_before_lowering;
        if self.plain_evaluations.load(Relaxed) <= threshold
            && self.plain_evaluations.fetch_add(1, Relaxed) == threshold
            && let Some(lowered) = self.lower(system, totals)
        {
            _ = self.lowered.set(lowered);
        }
    }

    /// Returns `None` if a frame cannot be computed.
    fn lower(&self, system: &System, totals: &Totals) -> Option<Lowered> {
        let store = Terms::default();
        let facts = NodeFacts::of(system);
        let budgeted = BudgetedLowering {
            lowering: Lowering::for_class(&store, &facts, &self.class, 0),
            degree: self.class.degree(system),
            budget: &mut Budget::default(),
        };
        let actions = &system.actions()[..self.action_count];
        let mut builder = Builder::default();
        let kernels = ClassRules::new(&store, budgeted, actions, totals).kernels(&mut builder);
        let filler = FrameFiller::new(builder.frame());
        let mut machine = Machine::default();
        let frame = |&node| filler.fill(system, node, &mut machine).ok().map(<[_]>::to_vec);
        let frames = self.class.members.iter().map(frame).collect::<Option<_>>()?;
        Some(Lowered { kernels, frames })
    }
}
