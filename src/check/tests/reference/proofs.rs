//! Rounds, the closed subset and the potential, from their definitions.

use std::collections::HashMap;

use super::{Reference, greatest_set};

impl Reference {
    /// Over all pairs of a configuration and the nodes that its round is waiting for.
    pub fn rounds(&self) -> Vec<f64> {
        let everyone = 1u32 << self.system.network().len();
        // No finite figure is higher: between them, the rounds would repeat a configuration.
        let infinite = self.configurations.len() as f64 + 1.0;
        let mut ahead: HashMap<(usize, u32), f64> = HashMap::new();
        let open = || self.all().filter(|&at| !self.legitimate[at]);
        let pairs: Vec<_> = open()
            .flat_map(|at| (0..everyone).map(move |set| (at, set)))
            .filter(|&(at, set)| set & !self.enabled[at] == 0)
            .collect();
        loop {
            let mut changed = false;
            for &(at, awaited) in &pairs {
                let (begun, set) =
                    if awaited == 0 { (1.0, self.enabled[at]) } else { (0.0, awaited) };
                let after = |(movers, to): (u32, usize)| {
                    begun
                        + ahead.get(&(to, set & !movers & self.enabled[to])).copied().unwrap_or(0.0)
                };
                let most =
                    self.steps(at).map(after).reduce(f64::max).unwrap_or(infinite).min(infinite);
                changed |= ahead.insert((at, awaited), most) != Some(most);
            }
            if !changed {
                let rounds = |at| {
                    ahead
                        .get(&(at, 0))
                        .map_or(0.0, |&it| if it < infinite { it } else { f64::INFINITY })
                };
                return self.all().map(rounds).collect();
            }
        }
    }

    pub fn closed_subset(&self) -> Vec<bool> {
        greatest_set(self.legitimate.clone(), |set, at| self.steps(at).all(|(_, to)| set[to]))
    }

    pub fn is_rise(&self, from: usize, to: usize) -> bool {
        let potential = |at: usize| self.system.potential_at(&self.configurations[at]).unwrap();
        !self.legitimate[from] && !self.legitimate[to] && potential(to) >= potential(from)
    }

    pub fn potential_decreases(&self) -> bool {
        self.all().all(|at| self.steps(at).all(|(_, to)| !self.is_rise(at, to)))
    }
}
