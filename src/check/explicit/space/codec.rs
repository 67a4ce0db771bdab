//! Numbers the states of each node, and lists a node's moves between those numbers.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use crate::double::Double;
use crate::error::{Error, Result};
use crate::kernel::{FastEvaluator, Kernels};
use crate::model::{ActionId, CellId, Configuration, EveryWay, System, Value, Values, Windows};
use crate::network::Node;

/// The number of one node's state.
pub type Digit = u64;

/// One result of one action.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Choice {
    pub node: Node,
    pub action: ActionId,
    /// Numbers what the daemon can choose within the action.
    pub decision: u32,
    pub digit: Digit,
    /// The chance that the randomized daemon so decides, given that the node runs this action.
    pub share: f64,
    /// Given that decision.
    pub probability: f64,
}

/// Which codes of each cell are numbered.
#[derive(Clone, Debug)]
pub enum Extent {
    Starts,
    Within(Windows),
}

#[derive(Debug)]
pub struct StateCodec {
    pub system: System,
    pub kernels: Arc<Kernels>,
    extent: Extent,
    /// The first cell that a move took out of its window, and its code.
    pub overflow: OnceLock<(CellId, Value)>,
    /// How many states each node has.
    pub radices: Vec<u64>,
    /// Whether the transformer's toss was left out of `system`. No guard reads it, so it is
    /// enough to let each move do nothing half of the time.
    pub lazy: bool,
    roundings: AtomicUsize,
}

impl StateCodec {
    pub fn new(system: &System, extent: Extent, factor_toss: bool) -> Result<Self> {
        let lazy = factor_toss && system.is_transformed();
        let system = if lazy { system.with_transform(false) } else { system.clone() };
        let kernels = Kernels::of(&system);
        let (radices, overflow, roundings) = Default::default();
        let codec = Self { system, kernels, extent, overflow, radices, lazy, roundings };
        let states = |node| {
            codec
                .system
                .cell_ids()
                .try_fold(1u64, |n, cell| n.checked_mul(codec.domain(node, cell).len()))
        };
        let radices =
            codec.system.network().nodes().map(states).collect::<Option<_>>().ok_or_else(|| {
                Error::limit("a single node has more than 2^64 states, the checker's limit")
                    .help("narrow the domains, or sample runs with `stabex campaign`")
            })?;
        Ok(Self { radices, ..codec })
    }

    pub fn windows(&self) -> Option<Windows> {
        if let Extent::Within(windows) = &self.extent { Some(windows.clone()) } else { None }
    }

    #[inline]
    pub fn domain(&self, node: Node, cell: CellId) -> Values<'_> {
        match &self.extent {
            Extent::Starts => self.system.layout().starts(node, cell),
            Extent::Within(windows) => windows.domain(self.system.layout(), node, cell),
        }
    }

    /// Ignores a trailing toss where that was left out. Gives the cell that has no number, if one has none.
    pub fn encode(&self, node: Node, values: &[Value]) -> Result<Digit, CellId> {
        self.system.cell_ids().rev().try_fold(0, |digit, cell| {
            let domain = self.domain(node, cell);
            Ok(digit * domain.len() + domain.position(values[cell]).ok_or(cell)?)
        })
    }

    pub fn encode_all(&self, configuration: &[Value]) -> Option<Vec<Digit>> {
        let nodes = configuration.chunks(configuration.len() / self.radices.len());
        Node::enumerate(nodes).map(|(node, values)| self.encode(node, values).ok()).collect()
    }

    pub fn write(&self, node: Node, mut digit: Digit, configuration: &mut [Value]) {
        for (cell, value) in CellId::enumerate(self.system.layout().values_mut(configuration, node))
        {
            let domain = self.domain(node, cell);
            *value = domain.get(digit % domain.len());
            digit /= domain.len();
        }
    }

    pub fn decode_all(&self, digits: &[Digit]) -> Configuration {
        let mut configuration = vec![0; self.system.layout().cell_count()];
        Node::enumerate(digits)
            .for_each(|(node, &digit)| self.write(node, digit, &mut configuration));
        configuration
    }

    /// How often the probability of any choice listed so far has been rounded, at most.
    pub fn roundings(&self) -> usize {
        self.roundings.load(Relaxed) + 2
    }

    #[inline]
    pub fn note_roundings(&self, roundings: usize) {
        if roundings > self.roundings.load(Relaxed) {
            self.roundings.fetch_max(roundings, Relaxed);
        }
    }

    /// Appends a node's choices, by action, then decision, then digit. Its own digit is `now`.
    pub fn list_choices(
        &self,
        (evaluator, ways): (&mut FastEvaluator, &mut EveryWay),
        node: Node,
        now: Digit,
        choices: &mut Vec<Choice>,
    ) -> Result<()> {
        // The daemon decides before the toss, so losing it is an outcome of each decision.
        // The toss is the highest part of a digit.
        let has_toss = self.system.is_transformed();
        let lost_toss =
            if has_toss { Some(now % (self.radices[node] / 2)) } else { self.lazy.then_some(now) };
        for action in evaluator.enabled_actions(node)?.iter() {
            let mut start = choices.len();
            ways.restart(has_toss);
            loop {
                let values = evaluator.execute(node, action, ways)?;
                let digit = self.encode(node, values).map_err(|cell| {
                    self.overflow.get_or_init(|| (cell, values[cell]));
                    Error::limit("a variable has left the values that are numbered")
                })?;
                let EveryWay { decision, share, probability, .. } = *ways;
                let choice = |digit, probability| Choice {
                    node,
                    action,
                    decision,
                    digit,
                    share,
                    probability,
                };
                choices.extend(
                    lost_toss.filter(|_| choices.len() == start).map(|digit| choice(digit, 0.5)),
                );
                choices
                    .push(choice(digit, if self.lazy { 0.5 * probability } else { probability }));
                self.note_roundings(
                    2 * ways.draws.len() + if share < 1.0 { 2 + decision as usize } else { 0 },
                );
                let goes_on = ways.advance(&self.system.actions()[action].source)?;
                if !goes_on || ways.decision != decision {
                    start = merge_equal_results(choices, start);
                }
                if !goes_on {
                    break;
                }
            }
        }
        Ok(())
    }
}

/// Among the choices from `start` on. Gives how many are left in all.
fn merge_equal_results(choices: &mut Vec<Choice>, start: usize) -> usize {
    choices[start..].sort_by_key(|choice| choice.digit);
    let mut last = start;
    let mut sum = Double::from(choices[start].probability);
    for next in start + 1..choices.len() {
        if choices[next].digit == choices[last].digit {
            sum += choices[next].probability.into();
            choices[last].probability = sum.rounded();
        } else {
            last += 1;
            (choices[last], sum) = (choices[next], choices[next].probability.into());
        }
    }
    choices.truncate(last + 1);
    last + 1
}
