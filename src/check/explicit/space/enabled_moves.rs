//! What the enabled nodes of one configuration can do, and the steps that a daemon makes of it.

use std::ops::Range;

use super::codec::{Choice, Digit, StateCodec};
use super::tables::Table;
use crate::error::{Error, Result};
use crate::kernel::{FastEvaluator, Workspace};
use crate::model::{Configuration, EveryWay, Value};
use crate::network::{Network, Node};
use crate::schedule::{Daemon, WeightedSets};
use crate::text::grouped;

/// The most steps out of one configuration.
pub const MAX_STEPS_OUT: f64 = (1u64 << 24) as f64;

#[derive(Default)]
pub struct EnabledMoves {
    pub digits: Vec<Digit>,
    /// By node, then action, then decision, then result.
    choices: Vec<Choice>,
    /// For each decision that the daemon can make for a node, an action and what it chooses
    /// there: its results.
    decisions: Vec<Range<usize>>,
    /// For each decision, the chance that the randomized daemon makes it for its node.
    shares: Vec<f64>,
    /// For each enabled node, its decisions.
    offers: Vec<Range<usize>>,
    pub enabled: Vec<Node>,
    configuration: Configuration,
    workspace: Workspace,
    ways: EveryWay,
}

impl EnabledMoves {
    /// Lists the choices in the configuration `self.digits`, from tables where there are some.
    pub fn fill(&mut self, codec: &StateCodec, tables: &[Option<Table<Choice>>]) -> Result<()> {
        let is_tabulated = !tables.is_empty() && tables.iter().all(Option::is_some);
        if !is_tabulated {
            self.configuration.resize(codec.system.layout().cell_count(), 0);
            for (node, &digit) in Node::enumerate(&self.digits) {
                codec.write(node, digit, &mut self.configuration);
            }
        }
        let mut evaluator = FastEvaluator::new(
            &codec.system,
            &codec.kernels,
            &self.configuration,
            &mut self.workspace,
        );
        self.choices.clear();
        for (node, &now) in Node::enumerate(&self.digits) {
            match tables.get(node.index()) {
                Some(Some(table)) => self.choices.extend(table.lookup(&self.digits)),
                _ => codec.list_choices(
                    (&mut evaluator, &mut self.ways),
                    node,
                    now,
                    &mut self.choices,
                )?,
            }
        }
        self.decisions.clear();
        self.shares.clear();
        self.offers.clear();
        self.enabled.clear();
        let mut start = 0;
        for of_node in self.choices.chunk_by(|a, b| a.node == b.node) {
            let first = self.decisions.len();
            let actions = of_node.chunk_by(|a, b| a.action == b.action).count();
            for results in of_node.chunk_by(|a, b| (a.action, a.decision) == (b.action, b.decision))
            {
                self.decisions.push(start..start + results.len());
                self.shares.push(results[0].share / actions as f64);
                start += results.len();
            }
            self.offers.push(first..self.decisions.len());
            self.enabled.push(of_node[0].node);
        }
        Ok(())
    }

    /// The configuration that was filled from, unless every node has a table.
    pub fn configuration(&self) -> &[Value] {
        &self.configuration
    }

    pub fn choices_of(&self, offer: usize) -> &[Choice] {
        let Range { start, end } = self.offers[offer];
        &self.choices[self.decisions[start].start..self.decisions[end - 1].end]
    }

    /// How many steps `daemon` can take. For the locally central one, this is an upper bound.
    pub fn count_steps(&self, daemon: Daemon) -> f64 {
        let counts = (0..self.offers.len()).map(|offer| self.choices_of(offer).len() as f64);
        daemon.count_steps(counts)
    }
}

pub fn too_many_steps_out() -> Error {
    let limit = grouped(MAX_STEPS_OUT as u64);
    Error::limit(format!(
        "one configuration has more than {limit} possible steps, the checker's limit"
    ))
    .help("use the central daemon, fewer nodes, or `stabex campaign`")
}

/// One way to leave a configuration.
pub struct Step<'a> {
    pub enabled_moves: &'a EnabledMoves,
    pub picks: &'a [Choice],
    /// The chance that the randomized daemon picks these nodes, actions and choices.
    pub daemon_chance: f64,
    /// The chance of these results, given all that.
    pub coin_chance: f64,
    /// Whether the nodes, actions or choices differ from those of the step before.
    pub is_new_decision: bool,
}

/// Enumerates steps, straight from the definitions.
#[derive(Default)]
pub struct Stepper {
    decisions: Vec<usize>,
    choices: Vec<usize>,
    picks: Vec<Choice>,
    sets: WeightedSets,
}

impl Stepper {
    pub fn for_each(
        &mut self,
        enabled_moves: &EnabledMoves,
        daemon: Daemon,
        network: &Network,
        visit: &mut impl FnMut(Step),
    ) -> Result<()> {
        if enabled_moves.count_steps(daemon) > MAX_STEPS_OUT {
            return Err(too_many_steps_out());
        }
        let mut sets = std::mem::take(&mut self.sets);
        sets.for_each(daemon, &enabled_moves.enabled, network, |members, chance| {
            self.expand(enabled_moves, members, chance, visit);
        });
        self.sets = sets;
        Ok(())
    }

    /// Every combination of the members' decisions, and within each, of their results.
    fn expand(
        &mut self,
        enabled_moves: &EnabledMoves,
        members: &[usize],
        chance: f64,
        visit: &mut impl FnMut(Step),
    ) {
        let offer = |index: usize| &enabled_moves.offers[members[index]];
        self.decisions.clear();
        self.decisions.extend((0..members.len()).map(|index| offer(index).start));
        loop {
            self.choices.clear();
            self.choices.extend(self.decisions.iter().map(|&it| enabled_moves.decisions[it].start));
            let daemon_chance =
                self.decisions.iter().fold(chance, |all, &it| all * enabled_moves.shares[it]);
            let mut is_new_decision = true;
            loop {
                self.picks.clear();
                self.picks.extend(self.choices.iter().map(|&choice| enabled_moves.choices[choice]));
                let coin_chance = self.picks.iter().map(|pick| pick.probability).product();
                visit(Step {
                    enabled_moves,
                    picks: &self.picks,
                    daemon_chance,
                    coin_chance,
                    is_new_decision,
                });
                is_new_decision = false;
                if !turn(&mut self.choices, |index| &enabled_moves.decisions[self.decisions[index]])
                {
                    break;
                }
            }
            if !turn(&mut self.decisions, offer) {
                return;
            }
        }
    }
}

/// Advances an odometer; false once it has come round.
fn turn<'r>(wheels: &mut [usize], range: impl Fn(usize) -> &'r Range<usize>) -> bool {
    for (index, wheel) in wheels.iter_mut().enumerate() {
        *wheel += 1;
        if *wheel < range(index).end {
            return true;
        }
        *wheel = range(index).start;
    }
    false
}
