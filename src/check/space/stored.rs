//! Keeps the steps of a reachable space from the search that found them. Listing them again would
//! cost a hash lookup for each step.

use super::codec::Index;
use super::deltas::Successors;

#[derive(Debug, Default)]
pub struct StoredSteps {
    /// For each configuration, the position in `targets` at which its steps end.
    ends: Vec<u32>,
    targets: Vec<Index>,
    chances: Vec<f64>,
}

impl StoredSteps {
    pub const STEP_BYTES: usize = size_of::<Index>() + size_of::<f64>();

    pub fn push(&mut self, target: Index, chance: f64) {
        self.targets.push(target);
        self.chances.push(chance);
    }

    pub fn end_configuration(&mut self) {
        self.ends.push(self.targets.len() as u32);
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.ends[..]) + self.targets.len() * Self::STEP_BYTES
    }

    #[inline]
    pub fn successors<const WEIGHTED: bool>(&self, index: Index, out: &mut Successors) {
        let start = index.checked_sub(1).map_or(0, |before| self.ends[before as usize]);
        let steps = start as usize..self.ends[index as usize] as usize;
        out.len = steps.len();
        out.make_room(out.len);
        out.targets[..out.len].copy_from_slice(&self.targets[steps.clone()]);
        if WEIGHTED {
            out.chances[..out.len].copy_from_slice(&self.chances[steps]);
        }
    }
}
