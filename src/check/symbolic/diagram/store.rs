//! The owner of all diagrams of one check, with their memory and their budgets of work.

use std::hash::RandomState;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use num_bigint::BigUint;
use oxidd_core::function::BooleanFunction;
use oxidd_core::util::SatCountCache;
use oxidd_core::util::num::Natural;
use oxidd_core::{Manager as _, ManagerRef as _};

use super::bdd::{Bdd, Level, Substitution};
use super::manager::{Function, ManagerRef, finish, new_manager};
use super::meter::Meter;
use crate::error::{Error, Result, Stop};
use crate::progress::Progress;
use crate::sort;

/// The size of a node, with its share of the unique table while that table grows.
const NODE_BYTES: u64 = 32;
const CACHE_ENTRY_BYTES: u64 = 20;
/// Garbage is not collected until there are this many nodes.
const FIRST_COLLECTION: usize = 2 << 20;

pub struct Store {
    manager: ManagerRef,
    meter: Arc<Meter>,
    levels: Level,
    max_nodes: usize,
    next_collection: AtomicUsize,
    /// OxiDD would number substitutions across the whole process. The numbers go into the cache's
    /// hashes, so one check would change the work that another counts.
    next_substitution: AtomicU32,
    /// Held by the thread that is inside `enter`.
    in_use: Mutex<()>,
    /// The bytes that a search may keep beside its diagrams.
    pub spare_bytes: usize,
}

impl Store {
    /// Gives five eighths of `memory` to nodes, at most one eighth to the cache, and a quarter to
    /// `spare_bytes`. Nodes take their memory only as they are made. The cache takes its memory at
    /// once, so a small instance gets a small cache.
    pub fn new(levels: Level, memory: u64, progress: Arc<Progress>) -> Self {
        let wanted_entries = 1u64 << (14 + levels / 12).min(21);
        let entries = wanted_entries.min(1 << (memory / 8 / CACHE_ENTRY_BYTES).max(1).ilog2());
        let max_nodes = (memory / 8 * 5 / NODE_BYTES).clamp(2 * u64::from(levels), 1 << 30);
        let max_nodes = max_nodes as usize;
        let meter = Arc::new(Meter::default());
        meter.report_to(progress);
        let manager = new_manager(max_nodes, entries as usize, Arc::clone(&meter));
        manager.with_manager_exclusive(|manager| _ = manager.add_vars(levels));
        Self {
            manager,
            meter,
            levels,
            max_nodes,
            next_collection: FIRST_COLLECTION.min(max_nodes / 2).into(),
            next_substitution: 0.into(),
            in_use: Mutex::default(),
            spare_bytes: (memory / 4) as usize,
        }
    }

    /// Runs `work` once no other thread works on these diagrams, and reports to `progress`.
    /// Operations are cheaper in here, because the thread keeps its own list of free nodes.
    pub fn enter<T>(&self, progress: &Arc<Progress>, work: impl FnOnce() -> T) -> T {
        let _in_use = self.in_use.lock().unwrap_or_else(PoisonError::into_inner);
        self.meter.report_to(Arc::clone(progress));
        self.manager.with_manager_shared(|_| work())
    }

    pub fn progress(&self) -> Arc<Progress> {
        self.meter.progress()
    }

    pub fn constant(&self, holds: bool) -> Bdd {
        let truth = Bdd(self.manager.with_manager_shared(Function::t));
        if holds { truth } else { truth.not() }
    }

    pub fn variable(&self, level: Level) -> Result<Bdd> {
        self.manager.with_manager_shared(|manager| {
            finish(manager, Function::var_edge(manager, level)).map(Bdd)
        })
    }

    pub fn substitution(&self, pairs: Vec<(Level, Bdd)>) -> Result<Substitution> {
        let id = self.next_substitution.fetch_update(Relaxed, Relaxed, |id| id.checked_add(1));
        let id = id.map_err(|_| {
            Error::limit("the diagrams pass their limit of 2^32 renamings of variables")
                .help("make the instance smaller")
        })?;
        Ok(Substitution { id, pairs })
    }

    /// Returns the conjunction of `parts`. It is built from the last variable up, so that each
    /// operation stays near the top of the diagram.
    pub fn all(&self, parts: impl IntoIterator<Item = Result<Bdd>>) -> Result<Bdd> {
        self.conjunction(&mut parts.into_iter(), Bdd::clone)
    }

    /// Returns the disjunction of `parts`.
    pub fn any(&self, parts: impl IntoIterator<Item = Result<Bdd>>) -> Result<Bdd> {
        Ok(self.conjunction(&mut parts.into_iter(), Bdd::not)?.not())
    }

    /// This is not generic, so that it is compiled once and not for each of its many callers.
    fn conjunction(
        &self,
        parts: &mut dyn Iterator<Item = Result<Bdd>>,
        literal: fn(&Bdd) -> Bdd,
    ) -> Result<Bdd> {
        let mut parts: Vec<Bdd> = parts.map(|part| Ok(literal(&part?))).collect::<Result<_>>()?;
        sort::by_key(&mut parts, Bdd::level);
        parts.iter().rev().try_fold(self.constant(true), |all, part| {
            self.checkpoint()?;
            all.and(part)
        })
    }

    /// Counts the members of a set over `variables` many variables. The set must read no others.
    pub fn count(&self, set: &Bdd, variables: Level) -> BigUint {
        let count: Natural =
            set.0.sat_count(self.levels, &mut SatCountCache::<_, RandomState>::default());
        let count: BigUint = count.to_string().parse().expect("a count is a natural number");
        count >> (self.levels - variables)
    }

    /// Counts work that is done beside the diagrams, in operations that take about as long.
    pub fn charge(&self, operations: usize) {
        self.meter.charge(operations as u64);
    }

    /// Runs `work`, which fails with `error` if it takes more than so many operations. The budgets
    /// that are in force already stay in force.
    pub fn within<T>(
        &self,
        operations: u64,
        error: Error,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        self.with_own_budgets(|| {
            self.cap(operations, error);
            work()
        })
    }

    /// Runs `work`, and then lifts the budgets that it has added.
    pub fn with_own_budgets<T>(&self, work: impl FnOnce() -> T) -> T {
        let outer_budgets = self.meter.budget_count();
        let result = work();
        self.meter.keep_budgets(outer_budgets);
        result
    }

    /// Adds a budget that lasts until the innermost `with_own_budgets` ends.
    pub fn cap(&self, operations: u64, error: Error) {
        self.meter.add_budget(operations, error);
    }

    /// Runs work that the caller can do without. Returns `None` if the work takes more than so many
    /// operations, or runs out of memory.
    pub fn try_shortcut<T>(
        &self,
        operations: u64,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<Option<T>> {
        let exhausted = Error::stopped(Stop::ShortcutBudget, "a shortcut used up its budget");
        match self.within(operations, exhausted, work) {
            Ok(result) => Ok(Some(result)),
            // The budget that ran out may be that of a shortcut around this one.
            Err(error) if matches!(error.stop(), Some(Stop::ShortcutBudget | Stop::Memory)) => {
                self.checkpoint().map(|()| None)
            }
            Err(error) => Err(error),
        }
    }

    /// Fails if the work is cancelled or has used up a budget. Collects garbage if enough new nodes
    /// have been made since the last collection. A collection empties the cache, so it does less
    /// harm here than in the middle of an operation.
    pub fn checkpoint(&self) -> Result<()> {
        self.meter.inspect()?;
        self.manager.with_manager_shared(|manager| {
            let threshold = self.next_collection.load(Relaxed);
            if manager.approx_num_inner_nodes() > threshold && manager.num_inner_nodes() > threshold
            {
                manager.gc();
                let live = manager.num_inner_nodes();
                let room = (live + FIRST_COLLECTION).min(self.max_nodes.saturating_sub(live) / 2);
                self.next_collection.store(live + room.max(self.max_nodes / 100), Relaxed);
            }
        });
        Ok(())
    }

    /// Returns the operations counted so far.
    pub fn spent(&self) -> u64 {
        self.meter.spent()
    }
}
