//! Numbers the states of each node.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};

use hashbrown::HashMap;

use crate::error::{Error, Result};
use crate::kernel::Kernels;
use crate::model::{CellId, Configuration, Obligation, System, Value, Values, Windows};
use crate::network::Node;

/// The number of a configuration in its space.
pub type Index = u32;

/// The number of one node's state. A configuration has one digit for each node.
pub type Digit = u64;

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
    /// The obligations with picks that have been met so far, numbered in that order. No result may
    /// depend on the order, as it differs with the threads.
    pub(super) picks: Mutex<HashMap<Obligation, u32>>,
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
            picks: Default::default(),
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
}
