//! The type `Space`: its numbering of configurations, and what it knows about each of them.

use std::ops::Range;

use fixedbitset::FixedBitSet;

use super::choices::Choice;
use super::codec::{Digit, Index, StateCodec};
use super::compiled::CompiledSuccessors;
use super::deltas::DeltaSuccessors;
use super::reached::Reached;
use super::stored::StoredSteps;
use super::symmetry::Symmetry;
use super::tables::Tables;
use super::thresholds::Thresholds;
use super::whole::Whole;
use crate::model::{Configuration, System, Value};
use crate::network::Node;
use crate::schedule::Daemon;

/// A way to list successors that is faster than enumerating each step from its definition.
#[derive(Debug)]
pub(super) enum FastPath {
    Tables(DeltaSuccessors),
    Compiled(Box<CompiledSuccessors>),
    Stored(StoredSteps),
}

#[derive(Debug)]
pub(super) enum Numbering {
    Whole(Whole),
    Reached(Reached),
}

/// What a space of orbits knows beside its representatives.
#[derive(Debug)]
pub(super) struct Orbits {
    /// The system that the user asked about. The space itself evaluates a stricter one.
    pub system: System,
    /// The share of all configurations that each orbit has.
    pub shares: Vec<f64>,
}

#[derive(Debug)]
pub struct Space {
    pub(super) codec: StateCodec,
    pub daemon: Daemon,
    pub(super) numbering: Numbering,
    pub(super) tables: Tables,
    pub(super) fast_path: Option<FastPath>,
    pub(super) orbits: Option<Orbits>,
    pub legitimate: FixedBitSet,
    /// An estimate of the number of steps in the whole space.
    pub steps: f64,
    pub thresholds: Thresholds,
}

impl Space {
    pub(super) fn new(
        codec: StateCodec,
        daemon: Daemon,
        numbering: Numbering,
        steps: f64,
        thresholds: Thresholds,
    ) -> Self {
        Self {
            codec,
            daemon,
            numbering,
            tables: Tables::new(),
            fast_path: None,
            orbits: None,
            legitimate: FixedBitSet::new(),
            steps,
            thresholds,
        }
    }

    pub fn len(&self) -> usize {
        match &self.numbering {
            Numbering::Whole(whole) => whole.len,
            Numbering::Reached(store) => store.len(),
        }
    }

    pub fn indexes(&self) -> Range<Index> {
        0..self.len() as Index
    }

    /// Returns how many of the user's configurations each index stands for. That is more than one
    /// if the transformer's toss was left out.
    pub fn multiplicity(&self) -> u64 {
        if self.codec.lazy { 1 << self.codec.radices.len() } else { 1 }
    }

    /// Returns the bytes that the space keeps for each configuration, besides its bit for
    /// legitimacy.
    pub fn bytes_each(&self) -> f64 {
        let steps = match &self.fast_path {
            Some(FastPath::Stored(steps)) => steps.bytes() as f64 / self.len() as f64,
            Some(FastPath::Tables(_) | FastPath::Compiled(_)) | None => 0.0,
        };
        match &self.numbering {
            Numbering::Whole(_) => steps,
            Numbering::Reached(store) => {
                (store.bytes_each() + 8 * usize::from(self.orbits.is_some())) as f64 + steps
            }
        }
    }

    /// Returns an upper bound on the roundings in the probability of a step. It is valid once every
    /// move has been listed.
    pub fn roundings(&self) -> usize {
        let system = self.system();
        let movers = if self.daemon.moves_one() { 1 } else { system.network().len() };
        // Each moving node's actions are summed. Eight roundings cover the daemon's own
        // probabilities and the products.
        movers * (self.codec.roundings() + system.actions().len() + 8) + 8
    }

    /// Returns the system whose configurations are numbered, which may lack the transformer's toss.
    pub fn system(&self) -> &System {
        &self.codec.system
    }

    /// Returns the system that the user asked about.
    pub fn real_system(&self) -> System {
        match &self.orbits {
            Some(orbits) => orbits.system.clone(),
            None => self.system().with_transform(self.codec.lazy || self.system().is_transformed()),
        }
    }

    /// Returns the symmetry by which the space was reduced to one configuration of each orbit.
    #[inline]
    pub fn symmetry(&self) -> Option<Symmetry> {
        match &self.numbering {
            Numbering::Whole(_) => None,
            Numbering::Reached(store) => store.symmetry,
        }
    }

    /// Returns for each node of a representative the node of `configuration` that it stands for, if the
    /// nodes of `configuration` are read in the given order.
    pub fn origins(&self, configuration: &[Value], order: Vec<Node>) -> Vec<Node> {
        let Some((symmetry, digits)) = self.symmetry().zip(self.codec.encode_all(configuration))
        else {
            return order;
        };
        let digits: Vec<Digit> = order.iter().map(|&node| digits[node]).collect();
        symmetry.origins(&digits).into_iter().map(|place| order[place]).collect()
    }

    pub(super) fn whole(&self) -> Option<&Whole> {
        match &self.numbering {
            Numbering::Whole(whole) => Some(whole),
            Numbering::Reached(_) => None,
        }
    }

    pub fn has_fast_path(&self) -> bool {
        self.fast_path.is_some()
    }

    /// Returns whether successors come from tables, so that listing them costs almost nothing.
    pub fn is_tabulated(&self) -> bool {
        matches!(self.fast_path, Some(FastPath::Tables(_)))
    }

    /// Returns whether it is already known that no move fails.
    pub fn all_moves_evaluated(&self) -> bool {
        (self.whole().is_none() && self.symmetry().is_none())
            || matches!(self.fast_path, Some(FastPath::Stored(_)))
            || matches!(&self.fast_path, Some(FastPath::Compiled(compiled)) if !compiled.can_fail)
            || (!self.tables.is_empty() && self.tables.iter().all(Option::is_some))
    }

    /// Returns the roots of the search for a reachable space. The range is empty for a product
    /// space.
    pub fn roots(&self) -> Range<Index> {
        match &self.numbering {
            Numbering::Whole(_) => 0..0,
            Numbering::Reached(store) => 0..store.roots as Index,
        }
    }

    /// Returns false if a search stopped at its budget, so that some steps are unknown.
    pub fn is_complete(&self) -> bool {
        !matches!(&self.numbering, Numbering::Reached(store) if store.expanded < store.len())
    }

    pub(super) fn is_expanded(&self, index: Index) -> bool {
        let Numbering::Reached(store) = &self.numbering else { return true };
        let stopped =
            store.stops_at_legitimate && index as usize >= store.roots && self.is_legitimate(index);
        (index as usize) < store.expanded && !stopped
    }

    #[inline]
    pub fn is_legitimate(&self, index: Index) -> bool {
        self.legitimate.contains(index as usize)
    }

    pub(super) fn unpack(&self, index: Index, digits: &mut Vec<Digit>) {
        match &self.numbering {
            Numbering::Whole(whole) => whole.unpack(index, digits),
            Numbering::Reached(store) => store.unpack(index, digits),
        }
    }

    /// Returns the configuration of `system()` that has this index.
    pub fn configuration(&self, index: Index) -> Configuration {
        let mut digits = Vec::with_capacity(self.codec.radices.len());
        self.unpack(index, &mut digits);
        self.codec.decode_all(&digits)
    }

    /// In a space of orbits, returns the index of the configuration's orbit.
    pub fn find(&self, configuration: &[Value]) -> Option<Index> {
        let mut digits = self.codec.encode_all(configuration)?;
        self.symmetry().inspect(|symmetry| symmetry.represent(&mut digits));
        match &self.numbering {
            Numbering::Whole(whole) => Some(whole.pack(&digits)),
            Numbering::Reached(store) => store.find(&store.pack(&digits)),
        }
    }

    /// Returns whether `values` are the state of the node after `choice`.
    pub fn is_result(&self, choice: &Choice, values: &[Value]) -> bool {
        self.codec.encode(choice.node, values) == Ok(choice.digit)
    }
}
