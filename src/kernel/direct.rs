//! The fastest way to make a move: it calls the kernels' machine code through entry points that
//! were looked up and checked beforehand.
//!
//! Each method returns `None`, and changes nothing, if the kernel is not compiled yet, makes random
//! draws, or fails. The caller must then use a `FastEvaluator`.

use super::code::SLOTS;
use super::kernels::{Kernels, NodeEntry};
use super::native::Entry;
use super::reads::CellSet;
use crate::index::pairs;
use crate::model::{ActionId, ActionSet, CellId, StateLayout, System, Value};
use crate::network::Node;

pub struct DirectKernels<'a> {
    entries: &'a [NodeEntry],
    frames: &'a [Value],
    /// The guards' program of each class.
    guards: Vec<Option<Entry<'a>>>,
    /// For each class and action, its program and the cells that it writes.
    actions: Vec<Option<(Entry<'a>, &'a [CellId])>>,
    action_count: usize,
    layout: StateLayout,
    slots: [Value; SLOTS],
}

impl<'a> DirectKernels<'a> {
    /// Collects the kernels that have been compiled so far.
    pub fn new(system: &System, kernels: &'a Kernels) -> Self {
        let stride = system.layout().stride();
        let action_count = system.actions().len();
        let mut guards = Vec::new();
        let mut actions = Vec::new();
        for class in &kernels.classes {
            guards.push(class.with_terms().and_then(|it| it.entry(stride)));
            actions.extend(system.action_ids().map(|action| {
                let kernel = class.actions.get(action.index())?.as_ref()?;
                Some((kernel.without_draws()?.entry(stride)?, &kernel.written[..]))
            }));
        }
        Self {
            entries: &kernels.entries,
            frames: &kernels.frames,
            guards,
            actions,
            action_count,
            layout: system.layout().clone(),
            slots: [0; SLOTS],
        }
    }

    /// Runs an enabled action and writes its results into the configuration. Returns the cells that
    /// changed.
    #[inline(always)]
    pub fn execute(
        &mut self,
        node: Node,
        action: ActionId,
        configuration: &mut [Value],
    ) -> Option<CellSet> {
        let place = self.entries.get(node.index())?;
        let (entry, written) =
            (*self.actions.get(place.class as usize * self.action_count + action.index())?)?;
        entry.run(self.frames.get(place.frame as usize..)?, configuration, &mut self.slots)?;
        (self.slots[0] == 0).then_some(())?;
        let values = self.layout.values_mut(configuration, node);
        Some(match *written {
            [only] => CellSet::write(values, only, self.slots[1]),
            _ => {
                let mut changed = CellSet::default();
                for (cell, new) in pairs(written, &self.slots[1..]) {
                    changed |= CellSet::write(values, cell, new);
                }
                changed
            }
        })
    }

    /// Returns a node's enabled actions and its `TERMS` terms.
    #[inline(always)]
    pub(super) fn guards_and_terms<const TERMS: usize>(
        &mut self,
        node: Node,
        configuration: &[Value],
    ) -> Option<(ActionSet, [Value; TERMS])> {
        let place = self.entries.get(node.index())?;
        let entry = (*self.guards.get(place.class as usize)?)?;
        entry.run(self.frames.get(place.frame as usize..)?, configuration, &mut self.slots)?;
        let terms = *self.slots[2..].first_chunk()?;
        (self.slots[0] == 0).then_some((ActionSet::from_bits(self.slots[1] as u64), terms))
    }
}
