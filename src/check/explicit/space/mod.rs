//! A set of configurations, closed under steps and numbered from 0.

mod codec;
mod compiled;
mod cursor;
mod deltas;
mod enabled_moves;
mod explore;
mod predicate;
mod reached;
mod scopes;
mod stored;
mod tables;
mod whole;

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use fixedbitset::FixedBitSet;
use rayon::prelude::*;

pub use codec::Choice;
use codec::{Digit, Extent, StateCodec};
use compiled::CompiledSuccessors;
pub use cursor::Cursor;
use deltas::DeltaSuccessors;
use enabled_moves::EnabledMoves;
pub use enabled_moves::Step;
use reached::Reached;
use stored::StoredSteps;
use tables::Table;
use whole::{MAX_CONFIGURATIONS, Whole};

use crate::check::limits::{Budget, Limits};
pub use crate::check::report::FastPaths;
use crate::error::Result;
use crate::model::{Configuration, Expr, System, Value, Windows};
use crate::progress::Progress;
use crate::random::Rng;
use crate::schedule::Daemon;

/// A configuration's number in its space.
pub type Index = u32;

/// Empty, or for each node its table of moves, if it has one.
type Tables = Vec<Option<Table<Choice>>>;

/// The most configurations sampled to estimate the number of steps.
const SAMPLES: usize = 256;
const FEW_CONFIGURATIONS: f64 = 10_000.0;
/// A table of up to this many rows is always worth making.
const SMALL_TABLE: u64 = 1 << 13;
/// Work is cut into pieces of this size whatever the number of threads, so sums come out the same.
pub const PIECE: usize = 1 << 16;

/// A way to successors that does not go through each step's definition.
#[derive(Debug)]
enum FastPath {
    Tables(DeltaSuccessors),
    Compiled(Box<CompiledSuccessors>),
    Stored(StoredSteps),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Threads {
    One,
    All,
}

#[derive(Debug)]
enum Numbering {
    Whole(Whole),
    Reached(Reached),
}

#[derive(Debug)]
pub struct Space {
    codec: StateCodec,
    pub daemon: Daemon,
    numbering: Numbering,
    tables: Tables,
    fast_path: Option<FastPath>,
    pub legitimate: FixedBitSet,
    /// About how many steps there are in all.
    pub steps: f64,
}

impl Space {
    /// Every configuration, or if not all are starts, those and what they reach. Refuses, before any long work, what would pass the budget.
    pub fn everything(
        system: &System,
        daemon: Daemon,
        paths: FastPaths,
        budget: Budget,
        progress: &Progress,
    ) -> Result<Self> {
        if system.restricts_starts() {
            return Self::from_starts(system, daemon, budget, progress);
        }
        // With more nodes than this, counts that include the toss would not fit in 64 bits.
        let factors_toss = paths != FastPaths::None && system.network().len() <= 32;
        let codec =
            StateCodec::new(system, Extent::Within(Windows::around(system, &[])), factors_toss)?;
        let whole = number(&codec, budget)?;
        let sampled = sample_steps(&codec, &whole, daemon, budget)?;
        let (tables, fast_path) = match paths {
            FastPaths::None => (Vec::new(), None),
            FastPaths::All => fast_path(&codec, &whole, daemon, SMALL_TABLE, progress)?,
            #[cfg(test)]
            FastPaths::Compiled => fast_path(&codec, &whole, daemon, 0, progress)?,
        };
        let space = Self::new(codec, daemon, Numbering::Whole(whole), sampled);
        Self { tables, fast_path, ..space }.with_legitimacy(paths, progress)
    }

    /// Every combination of starting values, for the sake of one predicate, which takes the place
    /// of `legitimate`.
    pub fn judged_by(
        system: &System,
        predicate: &Expr,
        limits: Limits,
        progress: &Progress,
    ) -> Result<Self> {
        let codec = StateCodec::new(system, Extent::Starts, false)?;
        let whole = number(&codec, Budget { limits, bytes_each: 0.0 })?;
        Budget { limits, bytes_each: 0.0 }.require_steps(whole.len as f64)?;
        let space = Self::new(codec, Daemon::Central, Numbering::Whole(whole), 0.0);
        let legitimate = predicate::decide(&space, predicate, FastPaths::All, progress)?;
        Ok(Self { legitimate, ..space })
    }

    fn new(codec: StateCodec, daemon: Daemon, numbering: Numbering, steps: f64) -> Self {
        let (tables, fast_path, legitimate) = Default::default();
        Self { codec, daemon, numbering, tables, fast_path, legitimate, steps }
    }

    fn with_legitimacy(self, paths: FastPaths, progress: &Progress) -> Result<Self> {
        Ok(Self {
            legitimate: predicate::decide(&self, self.system().legitimate(), paths, progress)?,
            ..self
        })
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

    /// How many real configurations each number stands for.
    pub fn multiplicity(&self) -> u64 {
        if self.codec.lazy { 1 << self.codec.radices.len() } else { 1 }
    }

    /// What it keeps for each configuration, beyond one bit.
    pub fn bytes_each(&self) -> f64 {
        let steps = match &self.fast_path {
            Some(FastPath::Stored(steps)) => steps.bytes() as f64 / self.len() as f64,
            Some(FastPath::Tables(_) | FastPath::Compiled(_)) | None => 0.0,
        };
        match &self.numbering {
            Numbering::Whole(_) => 0.0,
            Numbering::Reached(store) => store.bytes_each() as f64 + steps,
        }
    }

    /// How often the chance of a step has been rounded, at most, once every move has been listed.
    pub fn roundings(&self) -> usize {
        let system = self.system();
        let movers = if self.daemon == Daemon::Central { 1 } else { system.network().len() };
        // A mover's actions are summed, and eight cover the daemon's own chances and the products.
        movers * (self.codec.roundings() + system.actions().len() + 8) + 8
    }

    /// The system whose configurations are numbered, which may lack the transformer's toss.
    pub fn system(&self) -> &System {
        &self.codec.system
    }

    /// The system that the user asked about.
    pub fn real_system(&self) -> System {
        self.system().with_transform(self.codec.lazy || self.system().is_transformed())
    }

    fn whole(&self) -> Option<&Whole> {
        match &self.numbering {
            Numbering::Whole(whole) => Some(whole),
            Numbering::Reached(_) => None,
        }
    }

    pub fn has_fast_path(&self) -> bool {
        self.fast_path.is_some()
    }

    /// Whether a step costs next to nothing to find.
    pub fn is_tabulated(&self) -> bool {
        matches!(self.fast_path, Some(FastPath::Tables(_)))
    }

    /// Whether it is known that no move fails, without going through the configurations.
    pub fn all_moves_evaluated(&self) -> bool {
        self.whole().is_none()
            || matches!(&self.fast_path, Some(FastPath::Compiled(compiled)) if !compiled.can_fail)
            || (!self.tables.is_empty() && self.tables.iter().all(Option::is_some))
    }

    /// Where the search for a reachable space began; empty for a whole one.
    pub fn roots(&self) -> Range<Index> {
        match &self.numbering {
            Numbering::Whole(_) => 0..0,
            Numbering::Reached(store) => 0..store.roots as Index,
        }
    }

    /// False if a search stopped at its budget, so that some steps are unknown.
    pub fn is_complete(&self) -> bool {
        !matches!(&self.numbering, Numbering::Reached(store) if store.expanded < store.len())
    }

    fn is_expanded(&self, index: Index) -> bool {
        let Numbering::Reached(store) = &self.numbering else { return true };
        let stopped =
            store.stops_at_legitimate && index as usize >= store.roots && self.is_legitimate(index);
        (index as usize) < store.expanded && !stopped
    }

    #[inline]
    pub fn is_legitimate(&self, index: Index) -> bool {
        self.legitimate.contains(index as usize)
    }

    fn unpack(&self, index: Index, digits: &mut Vec<Digit>) {
        match &self.numbering {
            Numbering::Whole(whole) => whole.unpack(index, digits),
            Numbering::Reached(store) => store.unpack(index, digits),
        }
    }

    /// A configuration of `system()`.
    pub fn configuration(&self, index: Index) -> Configuration {
        let mut digits = Vec::with_capacity(self.codec.radices.len());
        self.unpack(index, &mut digits);
        self.codec.decode_all(&digits)
    }

    pub fn find(&self, configuration: &[Value]) -> Option<Index> {
        let digits = self.codec.encode_all(configuration)?;
        match &self.numbering {
            Numbering::Whole(whole) => Some(whole.pack(&digits)),
            Numbering::Reached(store) => store.find(&store.pack(&digits)),
        }
    }

    /// Whether a node's variables are the result that a choice stands for.
    pub fn is_result(&self, choice: &Choice, values: &[Value]) -> bool {
        self.codec.encode(choice.node, values) == Ok(choice.digit)
    }

    /// Runs `work` on each piece of the space. Results, and the choice of error, keep their order.
    pub fn in_parallel<T: Send>(
        &self,
        phase: &'static str,
        progress: &Progress,
        work: impl Fn(&mut Cursor, Range<Index>) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        self.in_pieces(Threads::All, phase, progress, work)
    }

    pub fn in_pieces<T: Send>(
        &self,
        threads: Threads,
        phase: &'static str,
        progress: &Progress,
        work: impl Fn(&mut Cursor, Range<Index>) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let len = self.len();
        let first_failed = AtomicUsize::new(usize::MAX);
        progress.begin(phase, len as u64);
        let piece = |cursor: &mut Cursor, number: usize| {
            let indexes = (number * PIECE) as Index..len.min((number + 1) * PIECE) as Index;
            let done = indexes.len() as u64;
            (number < first_failed.load(Relaxed)).then(|| {
                let result = work(cursor, indexes)
                    .and_then(|result| progress.advance(done).map(|()| result));
                result.inspect_err(|_| _ = first_failed.fetch_min(number, Relaxed))
            })
        };
        let pieces = (0..len.div_ceil(PIECE))
            .into_par_iter()
            .with_min_len(if threads == Threads::One { len.max(1) } else { 1 })
            .map_init(|| Cursor::new(self, progress), piece);
        pieces.collect::<Vec<_>>().into_iter().flatten().collect()
    }
}

/// Refuses as soon as the estimate passes the budget.
fn sample_steps(codec: &StateCodec, whole: &Whole, daemon: Daemon, budget: Budget) -> Result<f64> {
    let mut enabled_moves = EnabledMoves::default();
    let mut rng = Rng::new(0);
    let mut sampled = 0.0;
    let samples = (whole.len / 16).clamp(1, SAMPLES);
    for _ in 0..samples {
        whole.unpack(rng.index(whole.len) as Index, &mut enabled_moves.digits);
        enabled_moves.fill(codec, &[])?;
        sampled += enabled_moves.count_steps(daemon) / samples as f64 * whole.len as f64;
        budget.require_steps(sampled)?;
    }
    Ok(sampled)
}

/// About how many steps lead out of all combinations of starting values; none past the limits.
pub fn estimate_steps(system: &System, daemon: Daemon, limits: Limits) -> Option<f64> {
    let budget = Budget { limits, bytes_each: 0.0 };
    let starts = system.layout().cells().map(|(node, cell)| system.layout().starts(node, cell));
    let count = starts.take(1_000).map(|values| values.len() as f64).product::<f64>();
    // Sampling would cost a survey more than a small space does.
    if count <= FEW_CONFIGURATIONS && system.layout().cell_count() < 1_000 {
        return Some(count);
    }
    let codec = StateCodec::new(system, Extent::Starts, true).ok()?;
    let whole = number(&codec, budget).ok()?;
    // An error in a move is for the check itself to report.
    let sampled = sample_steps(&codec, &whole, daemon, budget);
    sampled
        .or_else(|error| match error.is_limit() && !system.is_unbounded() {
            true => Err(error),
            false => Ok(count),
        })
        .ok()
}

fn number(codec: &StateCodec, budget: Budget) -> Result<Whole> {
    let magnitude: f64 = codec.radices.iter().map(|&radix| (radix as f64).log10()).sum();
    let whole = Whole::new(&codec.radices)
        .ok_or_else(|| Budget::too_many(magnitude, MAX_CONFIGURATIONS))?;
    budget.require_memory(whole.len).map(|()| whole)
}

/// Tables where they are small beside the space, or where the network cannot be compiled.
fn fast_path(
    codec: &StateCodec,
    whole: &Whole,
    daemon: Daemon,
    small_table: u64,
    progress: &Progress,
) -> Result<(Tables, Option<FastPath>)> {
    let most = tables::MAX_ROWS / codec.radices.len() as u64;
    let worthwhile = small_table.max(whole.len as u64 / 256).min(most);
    if tables::most_rows(codec) > worthwhile
        && let Some(compiled) = CompiledSuccessors::new(codec, whole, daemon)
    {
        return Ok((
            tables::moves(codec, small_table, progress)?,
            Some(FastPath::Compiled(compiled.into())),
        ));
    }
    let tables = tables::moves(codec, most, progress)?;
    let deltas = DeltaSuccessors::new(whole, &tables, daemon);
    Ok((tables, deltas.map(FastPath::Tables)))
}
