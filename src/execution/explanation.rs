//! Explains a loop in sentences: who moves, what fails, who is starved, and what that refutes.

use std::ops::Range;

use super::cycle::Cycle;
use super::history::History;
use crate::model::{Evaluator, FairTo, Obligation, Scratch};
use crate::schedule::{Daemon, Fairness};
use crate::sort;
use crate::text::{counted, grouped, in_words, listing};

/// The parts of `legitimate` are followed through a loop only if its steps times the network's
/// nodes number at most this many.
const MAX_EVALUATIONS: usize = 200_000;
const MAX_NODES_NAMED: usize = 12;

/// The parts of `legitimate` that are false somewhere in a loop, by their names in quotes.
#[derive(Default)]
pub struct FailingParts {
    throughout: Vec<String>,
    by_turns: Vec<String>,
}

impl FailingParts {
    /// Evaluates the parts after each of these `steps`. It finds none if that takes too long.
    pub fn of(history: &History, steps: Range<usize>) -> Self {
        let system = history.system();
        if steps.len() * system.network().len() > MAX_EVALUATIONS {
            return Self::default();
        }
        let mut configuration =
            history.state_at(history.line()[steps.end]).configuration().to_vec();
        let mut scratch = Scratch::default();
        let mut failures: Vec<(String, usize)> = Vec::new();
        for step in steps.clone().rev() {
            history.undo(step + 1, &mut configuration);
            let parts = Evaluator::new(system, &configuration, &mut scratch).conjuncts();
            for (place, part) in parts.into_iter().enumerate() {
                failures.extend((place == failures.len()).then(|| (format!("“{}”", part.text), 0)));
                failures[place].1 += usize::from(part.holds == Some(false));
            }
        }
        let mut failing = Self::default();
        for (name, count) in failures {
            match count {
                0 => {}
                _ if count == steps.len() => failing.throughout.push(name),
                _ => failing.by_turns.push(name),
            }
        }
        failing
    }

    fn fail(names: &[String], when: &str) -> Option<String> {
        let verb = if names.len() == 1 { "fails" } else { "fail" };
        (!names.is_empty()).then(|| format!("{} {verb} {when}", in_words(names)))
    }

    /// Returns the main failure as a clause, such as `“one token” fails throughout`.
    pub fn clause(&self) -> Option<String> {
        let when = if self.by_turns.len() > 1 { "by turns" } else { "again and again" };
        Self::fail(&self.throughout, "throughout").or_else(|| Self::fail(&self.by_turns, when))
    }

    pub fn sentences(&self) -> Vec<String> {
        let at_times =
            Self::fail(&self.by_turns, "at times").filter(|_| !self.throughout.is_empty());
        let clauses = self.clause().into_iter().chain(at_times);
        clauses.map(|clause| format!("In the loop, {clause}.")).collect()
    }
}

impl Cycle {
    /// Returns the explanation as short paragraphs. They hold text from the scenario.
    pub fn explanation(&self, history: &History) -> Vec<String> {
        let steps = match self.length {
            1 => "this step".to_owned(),
            length => format!("these {} steps", grouped(length as u64)),
        };
        let repetition = format!(
            "Step {} has the same configuration as step {}, so {steps} can be repeated for ever.",
            grouped(self.end() as u64),
            grouped(self.start as u64)
        );
        let mut failing = FailingParts::of(history, self.start..self.end()).sentences();
        if failing.is_empty() {
            failing.push("No configuration of the loop is legitimate.".to_owned());
        }
        let bound = self.bound.map(|bound| match bound {
            0 => " No enabled node ever waits, so it is 0-bounded.".to_owned(),
            _ => format!(
                " While a node waits, no other makes more than {}, so it is {bound}-bounded.",
                counted(bound as u64, "move")
            ),
        });
        let fairness = self.starvation(history) + &bound.unwrap_or_default();
        let rest = [fairness, self.refutation(history)];
        [repetition, self.movers(history), failing.join(" ")].into_iter().chain(rest).collect()
    }

    fn names(names: impl ExactSizeIterator<Item = String>) -> String {
        if names.len() <= MAX_NODES_NAMED {
            in_words(&names.collect::<Vec<_>>())
        } else {
            listing(names, MAX_NODES_NAMED)
        }
    }

    fn movers(&self, history: &History) -> String {
        let system = history.system();
        let mut moves = Vec::new();
        for &id in &history.line()[self.start + 1..=self.end()] {
            for change in history.tree().changes(id) {
                moves.push((change.action, change.node));
            }
        }
        let sentence = |action| {
            let own = || moves.iter().filter(move |(run, _)| *run == Some(action));
            let nodes = sort::distinct(own().map(|&(_, node)| node));
            let who = match nodes.len() {
                0 => return None,
                all if all == system.network().len() && all > 1 => "every node".to_owned(),
                _ => Self::names(nodes.iter().map(|&it| system.network().name(it).into_owned())),
            };
            let count = counted(own().count() as u64, "move");
            Some(format!("Action {} is run by {who}, in {count}.", system.actions()[action].label))
        };
        system.action_ids().filter_map(sentence).collect::<Vec<_>>().join(" ")
    }

    fn starvation(&self, history: &History) -> String {
        let system = history.system();
        let verb = if system.fair_to() == FairTo::Nodes { "move" } else { "run" };
        let never_moves = |starved: &[Obligation], when: &str| {
            let (is, ending) = if starved.len() == 1 { ("is", "s") } else { ("are", "") };
            let names = Self::names(starved.iter().map(|it| it.name(system)));
            format!("{names} {is} enabled {when} and never {verb}{ending}")
        };
        match self.fairness {
            Fairness::StronglyFair => format!(
                "No {} is starved: each that is ever enabled also {verb}s, so the loop is strongly fair.",
                system.fair_to().noun()
            ),
            Fairness::WeaklyFair => format!(
                "Starved: {}, so the loop is weakly fair, but not strongly fair.",
                never_moves(&self.starved, "at times")
            ),
            Fairness::Unfair => format!(
                "Starved: {}, so the loop is unfair.",
                never_moves(&self.starved_throughout, "throughout")
            ),
        }
    }

    fn refutation(&self, history: &History) -> String {
        let system = history.system();
        let steps = &history.line()[self.start + 1..=self.end()];
        let fits = |daemon: &Daemon| steps.iter().all(|&id| history.tree()[id].fits(*daemon));
        let daemons: Vec<_> = Daemon::ALL.into_iter().filter(fits).collect();
        let noun = if daemons.len() == 1 { "daemon" } else { "daemons" };
        let fairness = match self.fairness {
            Fairness::StronglyFair => ", even with strong fairness",
            Fairness::WeaklyFair => {
                ", even with weak fairness. It says nothing about strong fairness"
            }
            Fairness::Unfair => " without fairness. It says nothing about fair daemons",
        };
        let mut text = format!(
            "This refutes self-stabilization under the {} {noun}{fairness}.",
            in_words(&daemons)
        );
        if system.restricts_starts() {
            text += " That holds only if one of the algorithm's starts can reach the loop.";
        }
        if system.is_random() {
            text += " The coins have to fall the same way in every lap, so the algorithm may still \
                converge with probability 1.";
        }
        text
    }
}
