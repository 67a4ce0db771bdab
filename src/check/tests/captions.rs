//! Reads a witness's caption as a user would, and holds the steps to what it says.

use super::reference::Reference;
use crate::check::{Report, Witness, decimal};
use crate::execution::{History, Move};
use crate::model::{ActionId, ActionSet, Configuration, Evaluator, FairTo, Outcome, Scratch};
use crate::network::Node;
use crate::schedule::Fairness;

struct Replay<'a> {
    witness: &'a Witness,
    reference: &'a Reference,
    configurations: Vec<Configuration>,
    /// The reference's number for each.
    numbers: Vec<usize>,
}

/// Gives the kind of each witness in the report, for a test to see that it met them all.
pub fn assert_captions_hold(
    report: &Report,
    reference: &Reference,
    context: &str,
) -> Vec<&'static str> {
    let of_findings = report.findings.iter().filter_map(|finding| {
        let witness = finding.witness.as_ref()?;
        let is_no = finding.answer == crate::check::Answer::Verdict(false);
        assert!(!is_no || finding.words == witness.caption, "{finding:?}");
        Some(witness)
    });
    let witnesses = report.divergences.iter().map(|(_, witness)| witness).chain(of_findings);
    let kind = |witness: &Witness| {
        let (kind, holds) = Replay::new(witness, reference).judge();
        let Witness { caption, start, steps, daemon, .. } = witness;
        assert!(holds, "`{caption}` is not {start:?} {steps:?}, under {daemon} in\n{context}");
        kind
    };
    witnesses.map(kind).collect()
}

/// The number that `text` starts with.
fn number(text: &str) -> usize {
    text.split([' ', '-']).next().unwrap().replace(',', "").parse().unwrap()
}

impl<'a> Replay<'a> {
    fn new(witness: &'a Witness, reference: &'a Reference) -> Self {
        let mut history = witness.history().unwrap();
        let at_step = |step| {
            history.seek(step);
            history.state().configuration().to_vec()
        };
        let configurations: Vec<_> = (0..=witness.steps.len()).map(at_step).collect();
        let find = |at| reference.configurations.iter().position(|known| known == at).unwrap();
        Self {
            witness,
            reference,
            numbers: configurations.iter().map(find).collect(),
            configurations,
        }
    }

    fn end(&self) -> usize {
        self.witness.steps.len()
    }

    fn is_legitimate(&self, step: usize) -> bool {
        self.reference.legitimate[self.numbers[step]]
    }

    fn enabled(&self, step: usize, node: Node) -> ActionSet {
        let mut scratch = Scratch::default();
        let mut evaluator =
            Evaluator::new(&self.witness.system, &self.configurations[step], &mut scratch);
        evaluator.enabled_actions(node).unwrap()
    }

    fn nodes(&self) -> impl Iterator<Item = Node> {
        self.witness.system.network().nodes()
    }

    fn is_terminal(&self) -> bool {
        self.nodes().all(|node| self.enabled(self.end(), node).is_empty())
    }

    fn node(&self, name: &str) -> Node {
        self.witness.system.network().find(name).unwrap()
    }

    /// The steps of the loop, if it is one.
    fn lap(&self) -> Option<std::ops::Range<usize>> {
        let closes =
            |&start: &usize| start < self.end() && self.numbers[start] == self.numbers[self.end()];
        self.witness.loop_start.filter(closes).map(|start| start..self.end())
    }

    fn starves(&self, name: &str, mut steps: impl Iterator<Item = usize>) -> bool {
        let node = self.node(name);
        self.witness.starved == Some(node)
            && steps.all(|step| {
                self.is_legitimate(step) && !self.reference.is_served(self.numbers[step], node)
            })
    }

    fn judge(&self) -> (&'static str, bool) {
        let caption = self.witness.caption.as_str();
        let end = self.end();
        let reference = self.reference;
        let last = self.numbers[end];
        let highest = |values: &[f64]| values.iter().copied().fold(0.0, f64::max);
        let is_longest = |length: &str, taken: usize, values: Vec<f64>| {
            (0..=end).position(|step| self.is_legitimate(step)) == Some(end)
                && number(length) == taken
                && [highest(&values), values[self.numbers[0]]] == [taken as f64; 2]
        };
        if caption.starts_with("a deadlock") {
            ("deadlock", self.is_terminal() && !self.is_legitimate(end))
        } else if caption == "no configuration is legitimate" {
            ("none legitimate", !reference.legitimate.contains(&true))
        } else if caption == "a step between illegitimate configurations does not lower it" {
            ("rise", reference.is_rise(self.numbers[end - 1], last))
        } else if caption == "a step leaves the legitimate set" {
            ("leak", self.is_legitimate(end - 1) && !self.is_legitimate(end))
        } else if let Some((name, _)) = caption.split_once(" can go unserved for ever") {
            let ahead = reference.reachable(last, &|_| true);
            let is_hopeless = ahead.iter().all(|&at| !reference.is_served(at, self.node(name)));
            let is_shown = self.lap().is_some() || self.is_terminal();
            ("unserved", is_hopeless && is_shown && self.starves(name, end..=end))
        } else if caption.ends_with("cannot converge") {
            let fewest = reference.fewest();
            let lost = fewest.iter().filter(|steps| steps.is_infinite()).count();
            ("lost", fewest[last].is_infinite() && number(caption) == lost)
        } else if let Some(length) =
            caption.strip_prefix("a shortest way from the farthest configuration: ")
        {
            ("best", is_longest(length, end, reference.fewest()))
        } else if let Some(length) =
            caption.strip_prefix("a longest way to a legitimate configuration: ")
        {
            let moves = self.witness.steps.iter().map(Vec::len).sum();
            let mut history = self.witness.history().unwrap();
            history.seek(end);
            let rounds = history.state().counts().rounds as usize;
            match length.contains("step") {
                _ if length.contains("round") => {
                    let is_marked = history.marks().count()
                        + usize::from(!history.state().is_between_rounds())
                        == rounds;
                    ("worst rounds", is_marked && is_longest(length, rounds, reference.rounds()))
                }
                true => ("worst steps", is_longest(length, end, reference.most(|_| 1.0))),
                false => (
                    "worst moves",
                    is_longest(length, moves, reference.most(|set| set.count_ones().into())),
                ),
            }
        } else if caption == "a node is enabled in a legitimate configuration" {
            ("not silent", end > 0 && self.is_legitimate(end - 1))
        } else if let Some(figure) =
            caption.strip_prefix("the legitimate configuration with the shortest holding time: ")
        {
            let times = reference.holding_times();
            let least = times.iter().map(|&(_, time)| time).fold(f64::INFINITY, f64::min);
            let is_near =
                |value: f64| (value - figure.parse::<f64>().unwrap()).abs() <= 1e-5 * value;
            (
                "holding",
                is_near(least) && times.iter().any(|&(at, time)| at == last && is_near(time)),
            )
        } else if let Some(claim) = caption.strip_suffix(" whatever the coins show") {
            self.judge_strategy(claim)
        } else if let Some(figure) = caption.strip_prefix("the start with the most expected ") {
            let (unit, figure) = figure.split_once(": ").unwrap();
            let values = match unit {
                "steps" => reference.expected(),
                "moves" => reference.expected_moves(),
                "rounds" => reference.expected_rounds(),
                _ => reference.adversarial(),
            };
            let values = values.unwrap();
            let figure = figure.parse::<f64>().unwrap();
            let is_near = |value: f64| {
                (value - figure).abs() <= 1e-5 * figure || decimal(value) == decimal(figure)
            };
            ("peak", end == 0 && is_near(highest(&values)) && is_near(values[last]))
        } else if caption == "a daemon can keep to a loop that never converges, whatever the coins"
        {
            let trap = reference.trap();
            let stays = |step| self.results(step).iter().any(|all| all.iter().all(|&at| trap[at]));
            ("trap", self.lap().is_some_and(|mut lap| lap.all(stays)))
        } else {
            self.judge_loop(caption)
        }
    }

    /// Where a step leads as the coins fall, for each decision that the daemon can have made in it.
    /// A lost toss does not show what was chosen.
    fn results(&self, step: usize) -> Vec<Vec<usize>> {
        let system = &self.witness.system;
        let before = &self.configurations[step];
        let mut results = vec![vec![before.clone()]];
        for Move { node, action, draws } in &self.witness.steps[step] {
            let mut scratch = Scratch::default();
            let outcomes = Evaluator::new(system, before, &mut scratch).outcomes(*node, *action);
            let outcomes = outcomes.unwrap();
            let drawn = draws.as_ref().unwrap();
            let drawn = &drawn[usize::from(system.is_transformed())..];
            let fit =
                outcomes.iter().filter(|it| drawn.is_empty() || drawn.starts_with(&it.choices));
            let after = |(all, decided): (&Vec<Configuration>, &Outcome)| {
                let same = outcomes.iter().filter(|it| it.choices == decided.choices);
                let moved = |(outcome, mut at): (&Outcome, Configuration)| {
                    outcome.effect.apply(*node, system.layout(), &mut at);
                    at
                };
                same.flat_map(|it| all.iter().map(move |at| (it, at.clone()))).map(moved).collect()
            };
            results =
                fit.flat_map(|it| results.iter().map(move |all| (all, it))).map(after).collect();
        }
        let find = |at| self.reference.configurations.iter().position(|it| it == at).unwrap();
        results.iter().map(|all| all.iter().map(find).collect()).collect()
    }

    /// As in "a weakly fair loop of 2 steps never converges; p0 never runs B, which stays enabled".
    /// The loop must lie where such a daemon wins, and take only decisions that stay there.
    fn judge_strategy(&self, claim: &str) -> (&'static str, bool) {
        let reference = self.reference;
        let (daemon, aim) = claim.split_once("daemon can ").unwrap();
        let fairness = Fairness::ALL
            .into_iter()
            .find(|it| daemon.contains(it.words()))
            .unwrap_or(Fairness::Unfair);
        let won = reference.forced_within(fairness, &|at| match aim.strip_prefix("starve ") {
            Some(name) => reference.legitimate[at] && !reference.is_served(at, self.node(name)),
            None => !reference.legitimate[at],
        });
        // No rule reads a toss. So the daemon also wins with tosses to which it can never return.
        let layout = self.witness.system.layout();
        let without_tosses = |&at: &usize| {
            let mut configuration = reference.configurations[at].clone();
            if let Some(toss) = layout.toss() {
                self.nodes().for_each(|node| configuration[layout.place(node, toss)] = 0);
            }
            configuration
        };
        let won: Vec<_> = won.iter().map(without_tosses).collect();
        let is_won = |at: &usize| won.contains(&without_tosses(at));
        let stays = |step| self.results(step).iter().any(|all| all.iter().all(is_won));
        ("strategy", self.lap().is_some_and(|mut lap| lap.all(stays)))
    }

    fn judge_loop(&self, caption: &str) -> (&'static str, bool) {
        let (claim, caveat) =
            caption.split_once("; ").map_or((caption, None), |(a, b)| (a, Some(b)));
        let (kind, rest) =
            claim.split_once("loop of ").unwrap_or_else(|| panic!("unknown: {caption}"));
        let Some(lap) = self.lap().filter(|lap| lap.len() == number(rest)) else {
            return ("loop", false);
        };
        let moves = || self.witness.steps[lap.clone()].iter().flatten();
        let waits = |node| moves().all(|it| it.node != node);
        let enabled =
            |node| lap.clone().filter(|&step| !self.enabled(step, node).is_empty()).count();
        let is_fair = match kind {
            "a " => true,
            "a weakly fair " | "a strongly fair "
                if self.witness.system.fair_to() != FairTo::Nodes =>
            {
                let mut history =
                    History::new(&self.witness.system, self.configurations[lap.start].clone())
                        .unwrap();
                self.witness.lap().iter().for_each(|moves| history.replay_step(moves).unwrap());
                // The explorer's grading knows nothing of the engine, but skips a legitimate loop.
                let least = if kind == "a weakly fair " {
                    Fairness::WeaklyFair
                } else {
                    Fairness::StronglyFair
                };
                history.cycle().is_none_or(|it| {
                    it.fairness >= least || lap.clone().any(|step| self.is_legitimate(step))
                })
            }
            "a weakly fair " | "a node-fair " => {
                self.nodes().all(|node| !waits(node) || enabled(node) < lap.len())
            }
            "a strongly fair " => self.nodes().all(|node| !waits(node) || enabled(node) == 0),
            bounded => {
                let mut history = self.witness.history().unwrap();
                history.seek(history.end());
                self.nodes().all(|node| !waits(node) || enabled(node) < lap.len())
                    && history.bound_since(lap.start, &Default::default()).unwrap()
                        <= number(&bounded[2..])
            }
        };
        let actions = self.witness.system.actions();
        let is_neglected = |node, action| {
            lap.clone().all(|step| self.enabled(step, node).contains(action))
                && moves().all(|it| (it.node, it.action) != (node, action))
        };
        let is_candid = match caveat.map(|caveat| caveat.split_once(" never runs ").unwrap()) {
            Some((name, rest)) => ActionId::range(actions.len()).any(|action| {
                rest == format!("{}, which stays enabled", actions[action].label)
                    && is_neglected(self.node(name), action)
            }),
            None => {
                kind == "a "
                    || self.witness.system.fair_to() != crate::model::FairTo::Nodes
                    || self.nodes().all(|node| {
                        ActionId::range(actions.len()).all(|it| !is_neglected(node, it))
                    })
            }
        };
        let legitimate = lap.clone().filter(|&step| self.is_legitimate(step)).count();
        let (kind_of_loop, holds) = match rest.split_once(" stays legitimate and starves ") {
            Some((_, name)) => ("starvation", self.starves(name, lap.clone())),
            None if rest.ends_with("is illegitimate again and again") => {
                ("relapse", legitimate < lap.len())
            }
            None if rest.ends_with("never converges") => {
                ("divergence", (0..=self.end()).all(|step| !self.is_legitimate(step)))
            }
            None => panic!("unknown: {caption}"),
        };
        (if caveat.is_some() { "caveat" } else { kind_of_loop }, is_fair && is_candid && holds)
    }
}
