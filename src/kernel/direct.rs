//! The native kernels of one system, with all that need not be asked at each move settled.
//!
//! Each method gives `None`, and changes nothing, where a `FastEvaluator` must take over: for a
//! kernel that is not native yet, that draws, or that fails.

use super::kernels::{Kernels, Site};
use super::native::Entry;
use super::program::SLOTS;
use super::reads::CellSet;
use crate::model::{ActionId, ActionSet, CellId, StateLayout, System, Value};
use crate::network::Node;

pub struct DirectKernels<'a> {
    sites: &'a [Site],
    frames: &'a [Value],
    /// For each class, and for each class and action with the variables that it writes.
    guards: Vec<Option<Entry<'a>>>,
    actions: Vec<Option<(Entry<'a>, &'a [CellId])>>,
    action_count: usize,
    layout: StateLayout,
    slots: [Value; SLOTS],
}

impl<'a> DirectKernels<'a> {
    /// Takes the kernels that are native by now.
    pub fn new(system: &System, kernels: &'a Kernels) -> Self {
        let stride = system.layout().stride();
        let action_count = system.actions().len();
        let mut guards = Vec::new();
        let mut actions = Vec::new();
        for class in &kernels.classes {
            guards.push(class.with_terms().and_then(|it| it.entry(stride)));
            actions.extend(system.action_ids().map(|action| {
                let kernel = class
                    .actions
                    .get(action.index())?
                    .as_ref()
                    .filter(|_| !system.is_transformed())?;
                Some((kernel.without_draws()?.entry(stride)?, &kernel.written[..]))
            }));
        }
        Self {
            sites: &kernels.sites,
            frames: &kernels.frames,
            guards,
            actions,
            action_count,
            layout: system.layout().clone(),
            slots: [0; SLOTS],
        }
    }

    /// Runs an enabled action, and writes its results into the configuration. Gives the cells that changed.
    #[inline(always)]
    pub fn execute(
        &mut self,
        node: Node,
        action: ActionId,
        configuration: &mut [Value],
    ) -> Option<CellSet> {
        let site = self.sites.get(node.index())?;
        let (entry, written) =
            (*self.actions.get(site.class as usize * self.action_count + action.index())?)?;
        entry.run(self.frames.get(site.frame as usize..)?, configuration, &mut self.slots)?;
        (self.slots[0] == 0).then_some(())?;
        let values = self.layout.values_mut(configuration, node);
        Some(match *written {
            [only] => CellSet::write(values, only, self.slots[1]),
            _ => (written.iter().zip(&self.slots[1..]))
                .fold(CellSet::default(), |set, (&cell, &new)| {
                    set | CellSet::write(values, cell, new)
                }),
        })
    }

    /// A node's enabled actions, and its terms, of which there are `TERMS`.
    #[inline(always)]
    pub(super) fn guards_and_terms<const TERMS: usize>(
        &mut self,
        node: Node,
        configuration: &[Value],
    ) -> Option<(ActionSet, [Value; TERMS])> {
        let site = self.sites.get(node.index())?;
        let entry = (*self.guards.get(site.class as usize)?)?;
        entry.run(self.frames.get(site.frame as usize..)?, configuration, &mut self.slots)?;
        let terms = std::array::from_fn(|total| self.slots[2 + total]);
        (self.slots[0] == 0).then_some((ActionSet::from_bits(self.slots[1] as u64), terms))
    }
}
