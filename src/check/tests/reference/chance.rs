//! Expectations and end components, from their definitions.

use std::collections::{BTreeSet, HashMap};

use super::{Decision, Reference};
use crate::schedule::Fairness;

/// The cost of leaving a state, and the chance of each successor. A goal has neither.
type Row = (f64, Vec<(usize, f64)>);

/// Returns the expected cost from each state until a goal, by Gauss–Jordan elimination.
fn solve(states: Vec<Row>) -> Vec<f64> {
    let size = states.len();
    let mut rows = vec![vec![0.0; size + 1]; size];
    for (at, (cost, successors)) in states.into_iter().enumerate() {
        (rows[at][at], rows[at][size]) = (1.0, cost);
        successors.into_iter().for_each(|(to, chance)| rows[at][to] -= chance);
    }
    for at in 0..size {
        let pivot = rows[at].clone();
        for (_, row) in
            rows.iter_mut().enumerate().filter(|(other, row)| *other != at && row[at] != 0.0)
        {
            let factor = row[at] / pivot[at];
            row.iter_mut().zip(&pivot).for_each(|(own, theirs)| *own -= factor * theirs);
        }
    }
    (0..size).map(|at| rows[at][size] / rows[at][at]).collect()
}

impl Reference {
    /// Returns the movers, the target and the chance of each step.
    fn chances(&self, at: usize) -> impl Iterator<Item = (u32, usize, f64)> {
        self.decisions[at].iter().flat_map(|decision| {
            decision
                .results
                .iter()
                .map(|&(to, coins)| (decision.movers, to, decision.chance * coins))
        })
    }

    fn until(&self, is_open: impl Fn(usize) -> bool, cost: impl Fn(u32) -> f64) -> Vec<f64> {
        let row = |at| {
            let steps = || self.chances(at).filter(|_| is_open(at));
            (
                steps().map(|(movers, _, chance)| chance * cost(movers)).sum(),
                steps().map(|(_, to, chance)| (to, chance)).collect(),
            )
        };
        solve(self.all().map(row).collect())
    }

    fn can_always_converge(&self) -> bool {
        self.fewest().iter().all(|steps| steps.is_finite())
    }

    pub fn expected(&self) -> Option<Vec<f64>> {
        self.can_always_converge().then(|| self.until(|at| !self.legitimate[at], |_| 1.0))
    }

    pub fn expected_moves(&self) -> Option<Vec<f64>> {
        let moves = |movers: u32| movers.count_ones().into();
        self.can_always_converge().then(|| self.until(|at| !self.legitimate[at], moves))
    }

    /// A round is counted when it begins, which is when no node is awaited.
    pub fn expected_rounds(&self) -> Option<Vec<f64>> {
        self.can_always_converge().then_some(())?;
        let mut pairs: Vec<(usize, u32)> = self.all().map(|at| (at, 0)).collect();
        let mut numbers: HashMap<_, _> = pairs.iter().copied().zip(0..).collect();
        let mut rows = Vec::new();
        while let Some(&(at, awaited)) = pairs.get(rows.len()) {
            let set = if awaited == 0 { self.enabled[at] } else { awaited };
            let mut successors = Vec::new();
            for (movers, to, chance) in self.chances(at).filter(|_| !self.legitimate[at]) {
                let pair = (to, set & !movers & self.enabled[to]);
                let number = *numbers.entry(pair).or_insert(pairs.len());
                pairs.extend((number == pairs.len()).then_some(pair));
                successors.push((number, chance));
            }
            rows.push((f64::from(awaited == 0 && !self.legitimate[at]), successors));
        }
        Some(solve(rows)[self.all()].to_vec())
    }

    /// Returns the holding time of each legitimate configuration.
    pub fn holding_times(&self) -> Vec<(usize, f64)> {
        let ahead: Vec<_> =
            self.all().map(|at| self.reachable(at, &|it| self.legitimate[it])).collect();
        let leaks = |at: usize| self.steps(at).any(|(_, to)| !self.legitimate[to]);
        let can_leave: Vec<_> =
            self.all().map(|at| leaks(at) || ahead[at].iter().any(|&it| leaks(it))).collect();
        let is_finite = |at: usize| {
            self.legitimate[at] && can_leave[at] && ahead[at].iter().all(|&it| can_leave[it])
        };
        let times = self.until(is_finite, |_| 1.0);
        let legitimate = self.all().filter(|&at| self.legitimate[at]);
        legitimate.map(|at| (at, if is_finite(at) { times[at] } else { f64::INFINITY })).collect()
    }

    pub fn is_silent(&self) -> bool {
        self.all().all(|at| !self.legitimate[at] || self.enabled[at] == 0)
    }

    /// Returns the maximal end components among the `allowed` configurations, each as its decisions.
    fn end_components(&self, allowed: &[bool]) -> Vec<Vec<(usize, &Decision)>> {
        let of = |at: usize| self.decisions[at].iter().map(move |it| (at, it));
        let mut kept: Vec<_> = self.all().filter(|&at| allowed[at]).flat_map(of).collect();
        loop {
            let mut successors = vec![Vec::new(); allowed.len()];
            kept.iter()
                .for_each(|(at, it)| successors[*at].extend(it.results.iter().map(|&(to, _)| to)));
            let reach = |from: usize| {
                let mut seen = vec![false; allowed.len()];
                let mut waiting = successors[from].clone();
                while let Some(at) = waiting.pop() {
                    if !std::mem::replace(&mut seen[at], true) {
                        waiting.extend(&successors[at]);
                    }
                }
                seen
            };
            let ahead: Vec<_> = self.all().map(reach).collect();
            let before = kept.len();
            kept.retain(|(at, it)| it.results.iter().all(|&(to, _)| ahead[to][*at]));
            if kept.len() == before {
                let least = |at: usize| ahead[at].iter().position(|&it| it);
                kept.sort_by_key(|&(at, _)| least(at));
                return kept.chunk_by(|a, b| least(a.0) == least(b.0)).map(<[_]>::to_vec).collect();
            }
        }
    }

    /// Returns the configurations `within` which a daemon of this fairness can stay whatever the coins show.
    pub fn forced_within(
        &self,
        fairness: Fairness,
        within: &dyn Fn(usize) -> bool,
    ) -> BTreeSet<usize> {
        let mut found = BTreeSet::new();
        for guess in self.guesses(fairness, within) {
            let allowed: Vec<_> =
                self.all().map(|at| within(at) && self.owed(at) & !guess == 0).collect();
            for component in self.end_components(&allowed) {
                let met = component.iter().fold(0, |all, (_, it)| all | it.meets);
                let is_fair = match fairness {
                    Fairness::Unfair => true,
                    Fairness::WeaklyFair => {
                        component.iter().fold(!met, |all, &(at, _)| all & self.owed(at)) == 0
                    }
                    Fairness::StronglyFair => met == guess,
                };
                found.extend(component.iter().map(|&(at, _)| at).filter(|_| is_fair));
            }
        }
        found
    }

    pub fn is_almost_sure(&self, fairness: Fairness) -> bool {
        let is_forced =
            |within: &dyn Fn(usize) -> bool| !self.forced_within(fairness, within).is_empty();
        self.closure()
            && self.deadlocks() == 0
            && !is_forced(&|at| !self.legitimate[at])
            && !self.starves(is_forced)
    }
}
