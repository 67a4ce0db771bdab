//! Keeps the steps of a space where listing them again would be slow: in a reachable space, at a hash
//! lookup for each step, and wherever the plain evaluator has to make each move.

use super::codec::Index;
use super::deltas::Successors;

#[derive(Debug, Default)]
pub struct StoredSteps {
    /// For each configuration, the position in `targets` at which its steps end.
    ends: Vec<u32>,
    targets: Vec<Index>,
    chances: Vec<f64>,
}

/// An upper bound on the bytes that any analysis keeps for each configuration.
pub const ANALYSIS_BYTES: usize = 64;

impl StoredSteps {
    pub const STEP_BYTES: usize = size_of::<Index>() + size_of::<f64>();

    pub fn push(&mut self, target: Index, chance: f64) {
        self.targets.push(target);
        self.chances.push(chance);
    }

    pub fn end_configuration(&mut self) {
        self.ends.push(self.targets.len() as u32);
    }

    /// Adds the steps of the configurations that follow.
    pub fn append(&mut self, later: &Self) {
        let offset = self.targets.len() as u32;
        self.ends.extend(later.ends.iter().map(|end| end + offset));
        self.targets.extend(&later.targets);
        self.chances.extend(&later.chances);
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
