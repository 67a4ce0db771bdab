//! Lists the moves of the enabled nodes in one configuration, and combines them into the steps that
//! a daemon can take.

use std::ops::Range;

use super::choices::{Choice, Choices};
use super::codec::{Digit, StateCodec};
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
    /// Every result of every move, sorted by node, then action, then decision, then result.
    choices: Choices,
    /// For each *decision*, the range of its results in `choices`. A decision is what the daemon
    /// fixes for one node: an action, and the values of its `choose`s.
    decisions: Vec<Range<usize>>,
    /// For each decision, the probability that the randomized daemon makes it if it picks its node.
    shares: Vec<f64>,
    /// For each enabled node, the range of its decisions in `decisions`.
    node_decisions: Vec<Range<usize>>,
    pub enabled: Vec<Node>,
    configuration: Configuration,
    workspace: Workspace,
    ways: EveryWay,
}

impl EnabledMoves {
    /// Lists the choices in the configuration `self.digits`. A node's table is used if it has one.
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
                Some(Some(table)) => self.choices.items.extend(table.lookup(&self.digits)),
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
        self.node_decisions.clear();
        self.enabled.clear();
        let mut start = 0;
        for of_node in self.choices.items.chunk_by(|a, b| a.node == b.node) {
            let first = self.decisions.len();
            let actions = of_node.chunk_by(|a, b| a.action == b.action).count();
            for results in of_node.chunk_by(|a, b| (a.action, a.decision) == (b.action, b.decision))
            {
                self.decisions.push(start..start + results.len());
                self.shares.push(results[0].share / actions as f64);
                start += results.len();
            }
            self.node_decisions.push(first..self.decisions.len());
            self.enabled.push(of_node[0].node);
        }
        Ok(())
    }

    /// Returns the configuration of the last `fill`. It is valid only if some node has no table.
    pub fn configuration(&self) -> &[Value] {
        &self.configuration
    }

    pub fn choices(&self) -> &[Choice] {
        &self.choices.items
    }

    pub fn choices_of(&self, enabled_node: usize) -> &[Choice] {
        let Range { start, end } = self.node_decisions[enabled_node];
        &self.choices.items[self.decisions[start].start..self.decisions[end - 1].end]
    }

    /// Returns how many steps `daemon` can take. For the locally central daemon this is an upper
    /// bound.
    pub fn count_steps(&self, daemon: Daemon) -> f64 {
        let counts = (0..self.node_decisions.len())
            .map(|enabled_node| self.choices_of(enabled_node).len() as f64);
        daemon.count_steps(counts)
    }
}

pub fn too_many_steps_out() -> Error {
    let limit = grouped(MAX_STEPS_OUT as u64);
    Error::limit(format!(
        "one configuration has more than {limit} possible steps, which is the checker's limit"
    ))
    .help("use the central daemon, fewer nodes, or `stabex campaign`")
}

/// One step out of a configuration.
pub struct Step<'a> {
    pub enabled_moves: &'a EnabledMoves,
    pub picks: &'a [Choice],
    /// The probability that the randomized daemon picks these nodes, actions and choices.
    pub daemon_chance: f64,
    /// The probability of these results, given the daemon's picks.
    pub coin_chance: f64,
    /// Whether the nodes, actions or choices differ from those of the previous step in the listing.
    pub is_new_decision: bool,
}

impl Step<'_> {
    #[inline]
    pub fn changes_nothing(&self) -> bool {
        self.written().all(|(node, digit)| digit == self.enabled_moves.digits[node])
    }

    /// Returns each node that the step writes, with its new state.
    #[inline]
    pub fn written(&self) -> impl Iterator<Item = (Node, Digit)> {
        // Only a step of one move has partners.
        let partners = self.enabled_moves.choices.partners_of(&self.picks[0]);
        self.picks.iter().map(|pick| (pick.node, pick.digit)).chain(partners.iter().copied())
    }
}

/// Enumerates steps directly from the definition of the daemon.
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
        visit: &mut dyn FnMut(Step),
    ) -> Result<()> {
        if enabled_moves.count_steps(daemon) > MAX_STEPS_OUT {
            return Err(too_many_steps_out());
        }
        let mut sets = std::mem::take(&mut self.sets);
        // Each enabled node has at least one choice. Usually each has exactly one, and then a set
        // of nodes makes a single step.
        let is_deterministic = enabled_moves.choices.items.len() == enabled_moves.enabled.len();
        sets.for_each(daemon, &enabled_moves.enabled, network, |members, chance| {
            if is_deterministic {
                self.single_step(enabled_moves, members, chance, visit);
            } else {
                self.expand(enabled_moves, members, chance, visit);
            }
        });
        self.sets = sets;
        Ok(())
    }

    /// Visits the one step of `members`. Every enabled node must have exactly one choice, so that
    /// its place among the enabled nodes is also the place of its decision and of its choice.
    #[inline]
    fn single_step(
        &mut self,
        enabled_moves: &EnabledMoves,
        members: &[usize],
        mut daemon_chance: f64,
        visit: &mut dyn FnMut(Step),
    ) {
        self.picks.clear();
        let mut coin_chance = 1.0;
        for &member in members {
            let pick = enabled_moves.choices.items[member];
            daemon_chance *= enabled_moves.shares[member];
            coin_chance *= pick.probability;
            self.picks.push(pick);
        }
        let picks = &self.picks;
        visit(Step { enabled_moves, picks, daemon_chance, coin_chance, is_new_decision: true });
    }

    /// Visits every combination of the decisions of `members`, and for each one every combination
    /// of their results.
    fn expand(
        &mut self,
        enabled_moves: &EnabledMoves,
        members: &[usize],
        chance: f64,
        visit: &mut dyn FnMut(Step),
    ) {
        let decisions_of = |index: usize| &enabled_moves.node_decisions[members[index]];
        self.decisions.clear();
        for index in 0..members.len() {
            self.decisions.push(decisions_of(index).start);
        }
        loop {
            self.choices.clear();
            let mut daemon_chance = chance;
            for &decision in &self.decisions {
                self.choices.push(enabled_moves.decisions[decision].start);
                daemon_chance *= enabled_moves.shares[decision];
            }
            let mut is_new_decision = true;
            loop {
                self.picks.clear();
                let mut coin_chance = 1.0;
                for &choice in &self.choices {
                    let pick = enabled_moves.choices.items[choice];
                    coin_chance *= pick.probability;
                    self.picks.push(pick);
                }
                visit(Step {
                    enabled_moves,
                    picks: &self.picks,
                    daemon_chance,
                    coin_chance,
                    is_new_decision,
                });
                is_new_decision = false;
                if !next_combination(&mut self.choices, |index| {
                    &enabled_moves.decisions[self.decisions[index]]
                }) {
                    break;
                }
            }
            if !next_combination(&mut self.decisions, decisions_of) {
                return;
            }
        }
    }
}

/// Advances `positions` to the next combination, where the i-th position runs through `range(i)`.
/// Returns false after the last combination.
fn next_combination<'r>(
    positions: &mut [usize],
    range: impl Fn(usize) -> &'r Range<usize>,
) -> bool {
    for (index, position) in positions.iter_mut().enumerate() {
        *position += 1;
        if *position < range(index).end {
            return true;
        }
        *position = range(index).start;
    }
    false
}
