//! Lists the combinations of starting values that meet a predicate. The result is a space whose
//! `legitimate` marks them, and which has no steps.

use fixedbitset::FixedBitSet;

use super::codec::{Extent, StateCodec};
use super::numbered::{Numbering, Space};
use super::predicate;
use super::product::number;
use super::reached::Reached;
use super::thresholds::Thresholds;
use super::whole::MAX_CONFIGURATIONS;
use crate::check::limits::{Budget, Limits};
use crate::check::report::FastPaths;
use crate::error::{Error, Result};
use crate::model::{Expr, System, Value};
use crate::progress::Progress;
use crate::schedule::Daemon;

impl Space {
    /// Evaluates `predicate` in every combination.
    pub fn starts_meeting(
        system: &System,
        predicate: &Expr,
        limits: Limits,
        progress: &Progress,
    ) -> Result<Self> {
        let codec = StateCodec::new(system, Extent::Starts, false)?;
        let whole = number(&codec, Budget { limits, bytes_each: 0.0 })?;
        Budget { limits, bytes_each: 0.0 }.require_steps(whole.len as f64)?;
        let space =
            Self::new(codec, Daemon::Central, Numbering::Whole(whole), 0.0, Thresholds::DEFAULT);
        let legitimate = predicate::decide(&space, predicate, FastPaths::All, progress)?;
        Ok(Self { legitimate, ..space })
    }
}

/// Collects the combinations that meet a predicate, where something else can list them.
pub struct Members {
    codec: StateCodec,
    store: Reached,
}

impl Members {
    /// Fails if `count` configurations would pass the budget.
    pub fn new(system: &System, count: f64, budget: Budget) -> Result<Self> {
        if count > MAX_CONFIGURATIONS as f64 {
            return Err(Budget::too_many(count.log10(), MAX_CONFIGURATIONS));
        }
        let codec = StateCodec::new(system, Extent::Starts, false)?;
        let store = Reached::new(&codec.radices);
        budget.require_for_reachable(
            count,
            2.0 * store.bytes_each() as f64,
            count,
            MAX_CONFIGURATIONS,
        )?;
        Ok(Self { codec, store })
    }

    pub fn add(&mut self, configuration: &[Value]) -> Result<()> {
        let digits = self
            .codec
            .encode_all(configuration)
            .ok_or_else(|| Error::bug("a start has a value that no start can have"))?;
        self.store.insert(&self.store.pack(&digits));
        Ok(())
    }

    /// The members get the order that `Space::starts_meeting` gives them, so that no witness depends on
    /// how they were listed.
    pub fn into_space(self) -> Space {
        let store = self.store.sorted(&self.codec.radices);
        let mut legitimate = FixedBitSet::with_capacity(store.len());
        legitimate.insert_range(..);
        Space {
            legitimate,
            ..Space::new(
                self.codec,
                Daemon::Central,
                Numbering::Reached(store),
                0.0,
                Thresholds::DEFAULT,
            )
        }
    }
}
