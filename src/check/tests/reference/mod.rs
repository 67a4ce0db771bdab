//! A naive checker, written from the definitions, that shares only the meaning of a move.

mod chance;
mod proofs;

use std::collections::{BTreeSet, HashMap};

use crate::model::{Configuration, Evaluator, FairTo, Scratch, System};
use crate::network::Node;
use crate::schedule::{Daemon, Fairness};

/// The daemon's pick of nodes and actions, and where the coins can take it.
struct Decision {
    movers: u32,
    /// A bit for each obligation that it meets.
    meets: u64,
    chance: f64,
    results: Vec<(usize, f64)>,
}

pub struct Reference {
    pub system: System,
    pub configurations: Vec<Configuration>,
    pub legitimate: Vec<bool>,
    enabled: Vec<u32>,
    decisions: Vec<Vec<Decision>>,
}

/// Every one that is a start.
pub fn every_configuration(system: &System) -> Vec<Configuration> {
    let places = system.layout().cells();
    let mut all = places.fold(vec![Vec::new()], |all, (node, variable)| {
        let longer = |start: &Configuration| {
            system
                .layout()
                .starts(node, variable)
                .iter()
                .map(|value| [&start[..], &[value]].concat())
                .collect::<Vec<_>>()
        };
        all.iter().flat_map(longer).collect()
    });
    all.retain(|each| system.is_assumed(each, &mut Scratch::default()).unwrap());
    all
}

fn members(set: u32) -> impl Iterator<Item = Node> {
    Node::range(32).filter(move |&node| set & bit(node) != 0)
}

fn bit(node: Node) -> u32 {
    1 << node.index()
}

/// The sets that a daemon may pick, with their chances.
fn picks(system: &System, daemon: Daemon, enabled: u32) -> Vec<(u32, f64)> {
    let subsets = || (1..=enabled).filter(move |set| set & !enabled == 0);
    let reads = |a, b| system.network().neighbors(a).any(|it| it == b);
    let around = |node| {
        system
            .network()
            .nodes()
            .filter(|&it| reads(node, it) || reads(it, node))
            .map(bit)
            .sum::<u32>()
    };
    let chance_of_heads = |heads: u32| -> f64 {
        let each = |node| 1.0 / f64::from(2 + (around(node) & enabled).count_ones());
        members(enabled)
            .map(|node| if heads & bit(node) != 0 { each(node) } else { 1.0 - each(node) })
            .product()
    };
    let alone =
        |heads: u32| members(heads).filter(|&node| around(node) & heads == 0).map(bit).sum::<u32>();
    let weight = |set: u32| match daemon {
        Daemon::Central => f64::from(set.count_ones() == 1),
        Daemon::Distributed => 1.0,
        Daemon::Synchronous => f64::from(set == enabled),
        Daemon::LocallyCentral => {
            subsets().filter(|&heads| alone(heads) == set).map(chance_of_heads).sum()
        }
    };
    let total: f64 = subsets().map(weight).sum();
    subsets().map(|set| (set, weight(set) / total)).filter(|&(_, chance)| chance > 0.0).collect()
}

impl Reference {
    /// Over all that is reachable from `roots`.
    pub fn new(system: &System, daemon: Daemon, roots: Vec<Configuration>) -> Self {
        let mut numbers: HashMap<Configuration, usize> = roots.iter().cloned().zip(0..).collect();
        let mut all = Self {
            system: system.clone(),
            configurations: roots,
            legitimate: vec![],
            enabled: vec![],
            decisions: vec![],
        };
        let mut scratch = Scratch::default();
        let layout = system.layout();
        let mut obligations = HashMap::new();
        while let Some(now) = all.configurations.get(all.enabled.len()).cloned() {
            let mut evaluator = Evaluator::new(system, &now, &mut scratch);
            let actions: Vec<_> = system
                .network()
                .nodes()
                .map(|node| evaluator.enabled_actions(node).unwrap())
                .collect();
            let enabled =
                (0..).zip(&actions).map(|(node, set)| u32::from(!set.is_empty()) << node).sum();
            let mut decisions = Vec::new();
            for (movers, chance) in picks(system, daemon, enabled) {
                let mut partial = vec![(chance, 0, vec![(now.clone(), 1.0)])];
                for node in members(movers) {
                    let mut longer = Vec::new();
                    for ((chance, meets, results), action) in partial
                        .iter()
                        .flat_map(|each| actions[node].iter().map(move |action| (each, action)))
                    {
                        let outcomes = evaluator.outcomes(node, action).unwrap();
                        for chosen in outcomes.chunk_by(|a, b| a.choices == b.choices) {
                            let mut further = Vec::new();
                            for outcome in chosen {
                                for (mut next, coin_chance) in results.iter().cloned() {
                                    outcome.effect.apply(node, layout, &mut next);
                                    further.push((next, coin_chance * outcome.probability));
                                }
                            }
                            let obligation = match system.fair_to() {
                                FairTo::Nodes => (node, None, Vec::new()),
                                FairTo::Actions => (node, Some(action), Vec::new()),
                                FairTo::Choices => (node, Some(action), chosen[0].choices.clone()),
                            };
                            let next = obligations.len();
                            longer.push((
                                chance * chosen[0].share / actions[node].len() as f64,
                                meets | 1u64 << *obligations.entry(obligation).or_insert(next),
                                further,
                            ));
                        }
                    }
                    partial = longer;
                }
                for (chance, meets, results) in partial {
                    let number = |(next, coin_chance): (Configuration, f64)| {
                        let known =
                            *numbers.entry(next.clone()).or_insert(all.configurations.len());
                        all.configurations
                            .extend((known == all.configurations.len()).then_some(next));
                        (known, coin_chance)
                    };
                    decisions.push(Decision {
                        movers,
                        meets,
                        chance,
                        results: results.into_iter().map(number).collect(),
                    });
                }
            }
            all.legitimate.push(evaluator.legitimate().unwrap());
            all.enabled.push(enabled);
            all.decisions.push(decisions);
        }
        all
    }

    fn all(&self) -> std::ops::Range<usize> {
        0..self.configurations.len()
    }

    fn steps(&self, from: usize) -> impl Iterator<Item = (u32, usize)> {
        self.decisions[from]
            .iter()
            .flat_map(|decision| decision.results.iter().map(|&(to, _)| (decision.movers, to)))
    }

    /// In one step or more, through what is `allowed`.
    pub fn reachable(&self, from: usize, allowed: &dyn Fn(usize) -> bool) -> BTreeSet<usize> {
        let mut seen = BTreeSet::new();
        let mut stack = vec![from];
        while let Some(at) = stack.pop() {
            stack.extend(
                self.steps(at).map(|(_, to)| to).filter(|&to| allowed(to) && seen.insert(to)),
            );
        }
        seen
    }

    pub fn terminal(&self) -> usize {
        self.all().filter(|&at| self.enabled[at] == 0).count()
    }

    pub fn deadlocks(&self) -> usize {
        self.all().filter(|&at| self.enabled[at] == 0 && !self.legitimate[at]).count()
    }

    pub fn is_served(&self, at: usize, node: Node) -> bool {
        let mut scratch = Scratch::default();
        let mut evaluator = Evaluator::new(&self.system, &self.configurations[at], &mut scratch);
        self.system
            .infinitely_often()
            .is_none_or(|wanted| evaluator.value_at(wanted, node).unwrap() == 1)
    }

    /// Whether `has_loop` finds one among the legitimate configurations in which some node is unserved.
    fn starves(&self, has_loop: impl Fn(&dyn Fn(usize) -> bool) -> bool) -> bool {
        self.system.infinitely_often().is_some()
            && self.system.network().nodes().any(|node| {
                let unserved: Vec<_> =
                    self.all().map(|at| self.legitimate[at] && !self.is_served(at, node)).collect();
                has_loop(&|at| unserved[at])
            })
    }

    pub fn service(&self, fairness: Fairness) -> bool {
        !self.starves(|within| self.has_loop_within(fairness, within, within))
    }

    pub fn bounded_service(&self, bound: u8) -> bool {
        !self.starves(|within| self.has_bounded_loop_within(bound, within))
    }

    pub fn closure(&self) -> bool {
        let legitimate = || self.all().filter(|&at| self.legitimate[at]);
        // Something happens again and again with probability 1 exactly if it always stays possible.
        let can_serve = |from| {
            let ahead = self.reachable(from, &|_| true);
            self.system
                .network()
                .nodes()
                .all(|node| ahead.iter().chain([&from]).any(|&at| self.is_served(at, node)))
        };
        legitimate().count() > 0
            && legitimate()
                .all(|at| self.steps(at).all(|(_, to)| self.legitimate[to]) && can_serve(at))
    }

    /// Whether a loop of this fairness passes through an illegitimate configuration.
    pub fn has_loop(&self, fairness: Fairness, through_legitimate: bool) -> bool {
        let is_illegitimate = |at: usize| !self.legitimate[at];
        self.has_loop_within(
            fairness,
            &|at| through_legitimate || is_illegitimate(at),
            &is_illegitimate,
        )
    }

    /// Returns the obligations that are enabled in a configuration.
    fn owed(&self, at: usize) -> u64 {
        self.decisions[at].iter().fold(0, |all, it| all | it.meets)
    }

    /// Under strong fairness, guesses what is enabled somewhere in a loop.
    fn guesses(&self, fairness: Fairness, within: &dyn Fn(usize) -> bool) -> BTreeSet<u64> {
        let mut guesses =
            BTreeSet::from([if fairness == Fairness::StronglyFair { 0 } else { u64::MAX }]);
        for here in
            self.all().filter(|&at| within(at)).map(|at| self.owed(at)).collect::<BTreeSet<_>>()
        {
            guesses.extend(guesses.clone().into_iter().map(|guess| guess | here));
        }
        guesses
    }

    fn has_loop_within(
        &self,
        fairness: Fairness,
        within: &dyn Fn(usize) -> bool,
        through: &dyn Fn(usize) -> bool,
    ) -> bool {
        let enabled = |at: usize| self.owed(at);
        self.guesses(fairness, within).into_iter().any(|guess| {
            let allowed: Vec<_> =
                self.all().map(|at| within(at) && enabled(at) & !guess == 0).collect();
            let ahead: Vec<_> =
                self.all().map(|at| self.reachable(at, &|it| allowed[it])).collect();
            self.all().filter(|&at| through(at) && ahead[at].contains(&at)).any(|start| {
                let part: BTreeSet<usize> =
                    ahead[start].iter().copied().filter(|&at| ahead[at].contains(&start)).collect();
                let decisions = part.iter().flat_map(|&at| &self.decisions[at]);
                let inside =
                    decisions.filter(|it| it.results.iter().any(|(to, _)| part.contains(to)));
                let met = inside.fold(0, |all, it| all | it.meets);
                match fairness {
                    Fairness::Unfair => true,
                    Fairness::WeaklyFair => {
                        part.iter().fold(!met, |all, &at| all & enabled(at)) == 0
                    }
                    Fairness::StronglyFair => met == guess,
                }
            })
        })
    }

    /// Whether some endless, illegitimate execution never overtakes a waiting node more than `bound` times.
    pub fn has_bounded_loop(&self, bound: u8) -> bool {
        self.has_bounded_loop_within(bound, &|at| !self.legitimate[at])
    }

    fn has_bounded_loop_within(&self, bound: u8, within: &dyn Fn(usize) -> bool) -> bool {
        let n = self.system.network().len();
        let mut states: Vec<_> =
            self.all().filter(|&at| within(at)).map(|at| (at, vec![0u8; n * n])).collect();
        let (mut numbers, mut edges) =
            (states.iter().cloned().zip(0..).collect::<HashMap<_, usize>>(), Vec::new());
        while let Some((at, counts)) = states.get(edges.len()).cloned() {
            let mut targets = Vec::new();
            for (movers, to) in self.steps(at).filter(|&(_, to)| within(to)) {
                let mut next = vec![0; n * n];
                for (waiter, other) in members(self.enabled[at] & !movers)
                    .flat_map(|waiter| (0..n).map(move |other| (waiter.index(), other)))
                {
                    next[waiter * n + other] =
                        counts[waiter * n + other] + (movers >> other & 1) as u8;
                }
                if next.iter().all(|&count| count <= bound) {
                    (0..n)
                        .filter(|waiter| self.enabled[to] >> waiter & 1 == 0)
                        .for_each(|waiter| next[waiter * n..][..n].fill(0));
                    let known = *numbers.entry((to, next.clone())).or_insert(states.len());
                    states.extend((known == states.len()).then_some((to, next)));
                    targets.push(known);
                }
            }
            edges.push(targets);
        }
        greatest_set(vec![true; states.len()], |alive, state| {
            edges[state].iter().any(|&to| alive[to])
        })
        .contains(&true)
    }

    /// Iterates a rule on the illegitimate configurations, with 0 on the others, until it settles.
    fn settle(&self, start: f64, rule: impl Fn(usize, &[f64]) -> f64) -> Vec<f64> {
        let mut values: Vec<f64> =
            self.legitimate.iter().map(|&done| if done { 0.0 } else { start }).collect();
        loop {
            let before = values.clone();
            self.all()
                .filter(|&at| !self.legitimate[at])
                .for_each(|at| values[at] = rule(at, &values));
            if values.iter().zip(&before).all(|(new, old)| new == old || (new - old).abs() < 1e-12)
            {
                return values;
            }
        }
    }

    pub fn fewest(&self) -> Vec<f64> {
        self.settle(f64::INFINITY, |at, values| {
            self.steps(at).map(|(_, to)| 1.0 + values[to]).fold(f64::INFINITY, f64::min)
        })
    }

    pub fn most(&self, cost: impl Fn(u32) -> f64) -> Vec<f64> {
        let longest = |at, values: &[f64]| {
            self.steps(at).map(|(movers, to)| cost(movers) + values[to]).reduce(f64::max)
        };
        self.settle(f64::INFINITY, |at, values| longest(at, values).unwrap_or(f64::INFINITY))
    }

    fn after(decision: &Decision, values: &[f64]) -> f64 {
        decision.results.iter().map(|&(to, coin_chance)| coin_chance * values[to]).sum()
    }

    /// Where a daemon can stay, illegitimate, whatever the coins.
    pub fn trap(&self) -> Vec<bool> {
        let illegitimate = self.legitimate.iter().map(|done| !done).collect();
        greatest_set(illegitimate, |set, at| {
            self.decisions[at].iter().any(|each| each.results.iter().all(|&(to, _)| set[to]))
        })
    }

    pub fn adversarial(&self) -> Option<Vec<f64>> {
        let rule = |at: usize, values: &[f64]| {
            1.0 + self.decisions[at]
                .iter()
                .map(|each| Self::after(each, values))
                .fold(0.0, f64::max)
        };
        (self.deadlocks() == 0 && !self.trap().contains(&true)).then(|| self.settle(0.0, rule))
    }

    /// For each configuration, the chance of having been legitimate within `steps`.
    pub fn converged_within(&self, steps: usize) -> Vec<f64> {
        (0..steps).fold(
            self.legitimate.iter().map(|&done| f64::from(done)).collect(),
            |within: Vec<f64>, _| {
                let onward = |at: usize| {
                    self.decisions[at]
                        .iter()
                        .map(|each| each.chance * Self::after(each, &within))
                        .sum()
                };
                self.all().map(|at| if self.legitimate[at] { 1.0 } else { onward(at) }).collect()
            },
        )
    }

    /// No coins, and at most one action enabled at a node.
    pub fn is_deterministic(&self) -> bool {
        self.decisions.iter().all(|decisions| {
            decisions.len() <= 1 && decisions.iter().all(|each| each.results.len() == 1)
        })
    }
}

fn greatest_set(mut set: Vec<bool>, stays: impl Fn(&[bool], usize) -> bool) -> Vec<bool> {
    loop {
        let before = set.clone();
        (0..set.len()).rev().for_each(|at| set[at] = set[at] && stays(&set, at));
        if set == before {
            return set;
        }
    }
}
