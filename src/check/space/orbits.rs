//! Builds the space that has one configuration of each orbit, and weighs its members.
//!
//! A step of that space leads to the representative of the real step's target. So it has the distances and
//! the expectations of the whole space. But it does not tell the nodes apart over time, and so it cannot
//! answer a question about fairness, rounds or the service of a node.

use num_bigint::BigUint;
use num_traits::ToPrimitive;

use super::codec::{Extent, Index, StateCodec};
use super::enabled_moves::EnabledMoves;
use super::explore::Search;
use super::numbered::{FastPath, Orbits, Space};
use super::parallel::PIECE;
use super::symmetry::Symmetry;
use super::thresholds::Thresholds;
use super::whole::MAX_CONFIGURATIONS;
use crate::check::limits::{Budget, Limits, nothing_assumed};
use crate::error::{Error, Result, Stop};
use crate::model::{Scratch, System};
use crate::progress::Progress;
use crate::random::Rng;
use crate::schedule::Daemon;

const SAMPLES: usize = 32;

/// A symmetry of a system, with the estimated size of its space of orbits.
#[derive(Clone, Copy)]
pub struct Reduction {
    symmetry: Symmetry,
    orbits: f64,
    pub steps: f64,
}

fn codec_of(system: &System) -> Result<StateCodec> {
    // With more nodes than this, counts that include the toss would not fit in 64 bits.
    let is_small = system.network().len() <= 32;
    // Leaving the toss out counts each configuration with every value of the toss. That is wrong with
    // `assume`, because its starts may reach a configuration with only some of those values.
    StateCodec::new(system, Extent::Starts, is_small && system.assumption().is_none())
}

impl Reduction {
    /// Returns `None` if the system has no symmetry, or if its orbits pass the limits.
    pub fn of(system: &System, daemon: Daemon, limits: Limits) -> Option<Self> {
        let symmetry = Symmetry::of(system)?;
        let codec = codec_of(system).ok()?;
        let (nodes, states) = (codec.radices.len(), codec.radices[0]);
        let orbits = symmetry.estimate_orbits(nodes, states);
        // The share of one configuration must be a normal floating-point number.
        if orbits > MAX_CONFIGURATIONS as f64 || (states as f64).log10() * nodes as f64 > 300.0 {
            return None;
        }
        let mut enabled_moves = EnabledMoves::default();
        let mut rng = Rng::new(0);
        let mut steps = 0.0;
        for _ in 0..SAMPLES {
            enabled_moves.digits = (0..nodes).map(|_| rng.below(states)).collect();
            enabled_moves.fill(&codec, &[]).ok()?;
            steps += enabled_moves.count_steps(daemon) / SAMPLES as f64 * orbits;
            Budget { limits, bytes_each: 0.0 }.require_steps(steps).ok()?;
        }
        Some(Self { symmetry, orbits, steps })
    }
}

impl Space {
    /// Returns the orbits of the starts, and of all that they reach.
    ///
    /// Every item of a collection is evaluated, so that a representative fails if any member of its orbit
    /// does. An evaluation error therefore need not be one of the system itself.
    pub fn of_orbits(
        (system, daemon): (&System, Daemon),
        reduction: Reduction,
        budget: Budget,
        thresholds: Thresholds,
        progress: &Progress,
    ) -> Result<Self> {
        let Reduction { symmetry, orbits, steps } = reduction;
        let strict = system.clone().into_strict().fair_to_nodes();
        let mut search = Search::new(codec_of(&strict)?, daemon, budget, thresholds);
        search.require_room_for(orbits)?;
        progress.begin("listing the orbits", orbits as u64);
        let (nodes, states) = (search.codec.radices.len(), search.codec.radices[0]);
        let mut scratch = Scratch::default();
        symmetry.for_each_orbit(nodes, states, &mut |digits| {
            let codec = &search.codec;
            if system.assumption().is_none()
                || codec.system.is_assumed(&codec.decode_all(digits), &mut scratch)?
            {
                search.store.insert(&search.store.pack(digits));
            }
            search.require_room().and_then(|()| progress.advance(1))
        })?;
        search.store.symmetry = Some(symmetry);
        search.tabulate(progress);
        let mut space = match system.assumption() {
            Some(assumed) if search.store.len() == 0 => return Err(nothing_assumed(assumed)),
            Some(_) => search.complete(progress).and_then(|()| search.finish(progress))?,
            None => {
                // No step finds anything new, so all threads can list the steps.
                (search.store.roots, search.store.expanded) =
                    (search.store.len(), search.store.len());
                let mut space = Self { steps, ..search.finish(progress)? };
                space.fast_path = space.stored_steps(budget, progress)?.map(FastPath::Stored);
                space
            }
        };
        let sizes = space.in_parallel("weighing the orbits", progress, |_, indexes| {
            Ok(Vec::from_iter(indexes.map(|index| space.orbit_size(index).to_f64().unwrap_or(0.0))))
        })?;
        let all: f64 = sizes.iter().map(|piece| piece.iter().sum::<f64>()).sum();
        let shares = sizes.into_iter().flatten().map(|size| size / all).collect();
        space.orbits = Some(Orbits { system: system.clone(), shares });
        Ok(space)
    }

    fn orbit_size(&self, index: Index) -> BigUint {
        let mut digits = Vec::new();
        self.unpack(index, &mut digits);
        self.symmetry().map_or(BigUint::from(1u8), |symmetry| symmetry.orbit_size(&digits))
    }

    /// Returns how many of the user's configurations these indexes stand for.
    pub fn count(&self, indexes: &mut dyn Iterator<Item = Index>) -> BigUint {
        let count: BigUint = match self.symmetry() {
            Some(_) => indexes.map(|index| self.orbit_size(index)).sum(),
            None => indexes.count().into(),
        };
        count * self.multiplicity()
    }

    /// Returns the mean over all configurations, given a value for each index.
    pub fn mean(&self, values: &[f64]) -> f64 {
        let of_piece = |(number, piece): (usize, &[f64])| match &self.orbits {
            Some(Orbits { shares, .. }) => piece
                .iter()
                .zip(&shares[number * PIECE..])
                .map(|(value, share)| value * share)
                .sum(),
            None => piece.iter().sum::<f64>() / self.len() as f64,
        };
        values.chunks(PIECE).enumerate().map(of_piece).sum()
    }

    /// Fails in a space of orbits, for a question that has to follow single nodes.
    pub fn require_distinct_nodes(&self) -> Result<()> {
        match self.symmetry() {
            Some(_) => Err(Error::stopped(Stop::Unsupported, "orbits do not tell the nodes apart")),
            None => Ok(()),
        }
    }
}
