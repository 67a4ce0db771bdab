//! Builds the space of all configurations, which is the product of the nodes' sets of states, and
//! chooses the fastest way to list its successors.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::codec::{Extent, Index, StateCodec};
use super::compiled::CompiledSuccessors;
use super::deltas::DeltaSuccessors;
use super::enabled_moves::EnabledMoves;
use super::numbered::{FastPath, Numbering, Space};
use super::stored::{ANALYSIS_BYTES, StoredSteps};
use super::tables;
use super::tables::{SMALL_TABLE, Tables};
use super::thresholds::Thresholds;
use super::whole::{MAX_CONFIGURATIONS, Whole};
use crate::check::limits::{Budget, Limits};
use crate::check::report::FastPaths;
use crate::error::Result;
use crate::model::{System, Windows};
use crate::progress::Progress;
use crate::random::Rng;
use crate::schedule::Daemon;

/// The most configurations that are sampled to estimate the number of steps.
const SAMPLES: usize = 256;
/// Up to this many configurations, their number serves as the estimate.
const FEW_CONFIGURATIONS: f64 = 10_000.0;

impl Space {
    /// Returns the space of all combinations of the nodes' states.
    pub fn product(
        system: &System,
        daemon: Daemon,
        paths: FastPaths,
        budget: Budget,
        thresholds: Thresholds,
        progress: &Progress,
    ) -> Result<Self> {
        daemon.require_suiting(system)?;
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
        let space = Self::new(codec, daemon, Numbering::Whole(whole), sampled, thresholds);
        let mut space = Self { tables, fast_path, ..space };
        if system.writes_neighbors() && paths != FastPaths::None {
            space.fast_path = space.stored_steps(budget, progress)?.map(FastPath::Stored);
        }
        space.with_legitimacy(paths, progress)
    }

    /// Lists all steps once. Returns `None` if they would take memory that an analysis may need.
    pub(super) fn stored_steps(
        &self,
        budget: Budget,
        progress: &Progress,
    ) -> Result<Option<StoredSteps>> {
        // The pieces and their concatenation exist at the same time.
        let spare = budget.limits.memory.saturating_sub((self.len() * ANALYSIS_BYTES) as u64) / 2;
        let room = self.thresholds.stored_step_bytes.min(spare as usize);
        // Most steps of a population change nothing, and those are stored as one.
        if self.symmetry().is_none() && self.steps * StoredSteps::STEP_BYTES as f64 > room as f64 {
            return Ok(None);
        }
        let taken = AtomicUsize::new(0);
        let pieces = self.in_parallel("listing the steps", progress, |cursor, indexes| {
            let mut piece = StoredSteps::default();
            for index in indexes.take_while(|_| taken.load(Relaxed) <= room) {
                let before = piece.bytes();
                let mut staying = None;
                cursor.for_each_step(index, |target, step| {
                    let chance = step.daemon_chance * step.coin_chance;
                    match target == index {
                        true => *staying.get_or_insert(0.0) += chance,
                        false => piece.push(target, chance),
                    }
                })?;
                staying.into_iter().for_each(|chance| piece.push(index, chance));
                piece.end_configuration();
                taken.fetch_add(piece.bytes() - before, Relaxed);
            }
            Ok(piece)
        })?;
        let mut all = StoredSteps::default();
        Ok((taken.into_inner() <= room).then(|| {
            pieces.into_iter().for_each(|piece| all.append(&piece));
            all
        }))
    }
}

/// Estimates the number of steps from a sample of configurations. Fails as soon as the estimate
/// passes the budget.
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

/// Returns roughly how many steps lead out of all combinations of starting values, or `None` if the
/// space passes the limits.
pub fn estimate_steps(system: &System, daemon: Daemon, limits: Limits) -> Option<f64> {
    let budget = Budget { limits, bytes_each: 0.0 };
    let starts = system.layout().cells().map(|(node, cell)| system.layout().starts(node, cell));
    let count = starts.take(1_000).map(|values| values.len() as f64).product::<f64>();
    // In a survey of many small spaces, sampling would take longer than the checks.
    if count <= FEW_CONFIGURATIONS && system.layout().cell_count() < 1_000 {
        return Some(count);
    }
    let codec = StateCodec::new(system, Extent::Starts, true).ok()?;
    let whole = number(&codec, budget).ok()?;
    // An error in a move is left for the check itself to report.
    let sampled = sample_steps(&codec, &whole, daemon, budget);
    sampled
        .or_else(|error| match error.is_limit() && !system.is_unbounded() {
            true => Err(error),
            false => Ok(count),
        })
        .ok()
}

pub(super) fn number(codec: &StateCodec, budget: Budget) -> Result<Whole> {
    let magnitude: f64 = codec.radices.iter().map(|&radix| (radix as f64).log10()).sum();
    let whole = Whole::new(&codec.radices)
        .ok_or_else(|| Budget::too_many(magnitude, MAX_CONFIGURATIONS))?;
    budget.require_memory(whole.len).map(|()| whole)
}

/// Chooses how to list successors. It uses tables if they are small compared with the space, or if
/// the rules cannot be compiled, and compiled rules otherwise.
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
