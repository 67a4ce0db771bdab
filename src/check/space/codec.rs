//! Numbers the states of each node, and lists a node's moves in terms of these numbers.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};

use crate::double::Double;
use crate::error::{Error, Result};
use crate::kernel::{FastEvaluator, Kernels};
use crate::model::{ActionId, CellId, Configuration, EveryWay, System, Value, Values, Windows};
use crate::network::Node;
use crate::sort;

/// The number of a configuration in its space.
pub type Index = u32;

/// The number of one node's state. A configuration has one digit for each node.
pub type Digit = u64;

/// One possible result of running one action at one node.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Choice {
    pub node: Node,
    pub action: ActionId,
    /// Which of the daemon's options within the action leads to this result. An action without
    /// `choose` has only option 0.
    pub decision: u32,
    /// The node's state after the move.
    pub digit: Digit,
    /// The probability that the randomized daemon makes this decision, given that the node runs
    /// this action.
    pub share: f64,
    /// The probability of this result, given the decision.
    pub probability: f64,
}

/// Which codes of each cell are numbered.
#[derive(Clone, Debug)]
pub enum Extent {
    /// The values that a cell can start with.
    Starts,
    /// All values of a bounded variable, and the values inside its window for an unbounded one.
    Within(Windows),
}

#[derive(Debug)]
pub struct StateCodec {
    pub system: System,
    pub kernels: Arc<Kernels>,
    extent: Extent,
    /// The first cell that a move took out of its window, and the code that it got.
    pub overflow: OnceLock<(CellId, Value)>,
    /// How many states each node has.
    pub radices: Vec<u64>,
    /// Whether the transformer's toss was left out of `system`. No guard reads the toss, so it is
    /// enough to let each move change nothing with probability 1/2.
    pub lazy: bool,
    roundings: AtomicUsize,
}

impl StateCodec {
    pub fn new(system: &System, extent: Extent, factor_toss: bool) -> Result<Self> {
        let lazy = factor_toss && system.is_transformed();
        let system = if lazy { system.with_transform(false) } else { system.clone() };
        let kernels = Kernels::of(&system);
        let codec = Self {
            system,
            kernels,
            extent,
            overflow: Default::default(),
            radices: Default::default(),
            lazy,
            roundings: Default::default(),
        };
        let states = |node| {
            codec
                .system
                .cell_ids()
                .try_fold(1u64, |n, cell| n.checked_mul(codec.domain(node, cell).len()))
        };
        let radices =
            codec.system.network().nodes().map(states).collect::<Option<_>>().ok_or_else(|| {
                Error::limit(
                    "a single node has more than 2^64 states, which is the checker's limit",
                )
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

    /// Returns the number of a node's state, or else the first cell whose value is not numbered. If
    /// the toss was left out of the system, a toss at the end of `values` is ignored.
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

    /// Returns an upper bound on the roundings in the probability of any choice listed so far.
    pub fn roundings(&self) -> usize {
        self.roundings.load(Relaxed) + 2
    }

    #[inline]
    pub fn note_roundings(&self, roundings: usize) {
        if roundings > self.roundings.load(Relaxed) {
            self.roundings.fetch_max(roundings, Relaxed);
        }
    }

    /// Appends a node's choices, sorted by action, then decision, then digit. `now` is the node's
    /// current digit.
    pub fn list_choices(
        &self,
        (evaluator, ways): (&mut FastEvaluator, &mut EveryWay),
        node: Node,
        now: Digit,
        choices: &mut Vec<Choice>,
    ) -> Result<()> {
        // The daemon decides before the toss, so a lost toss is an outcome of every decision. The
        // toss is the most significant part of a digit.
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
                    Error::limit(
                        "an unbounded variable has left the range that the checker numbers",
                    )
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

/// Merges the choices from `start` on that have the same digit, and adds up their probabilities.
/// Returns the new length of `choices`.
fn merge_equal_results(choices: &mut Vec<Choice>, start: usize) -> usize {
    sort::by_key(&mut choices[start..], |choice| choice.digit);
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
