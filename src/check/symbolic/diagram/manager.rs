//! OxiDD's manager of nodes, with a cache of results that counts work and can end an operation.
//!
//! OxiDD cannot interrupt an operation, and one operation can take hours. But every recursive call
//! first asks the cache for its result. So once the work has to stop, the cache answers each
//! question with a constant and stores nothing. The operation then returns at once, with a wrong
//! result, which `finish` replaces by the reason for stopping.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};

use oxidd_cache::direct::DMApplyCache;
use oxidd_core::function::Function as _;
use oxidd_core::util::{AllocResult, DropWith, Own, Ref};
use oxidd_core::{ApplyCache, HasApplyCache, Manager as _, ManagerEventSubscriber};
use oxidd_manager_index::manager as index;
use oxidd_manager_index::manager::{InnerNodeCons, TerminalManagerCons};
use oxidd_manager_index::node::fixed_arity::NodeWithLevelCons;
use oxidd_manager_index::terminal_manager::StaticTerminalManagerCons;
use oxidd_rules_bdd::complement_edge::{BCDDFunction, BCDDOp, BCDDRules, BCDDTerminal, EdgeTag};
use rustc_hash::FxHasher;

use super::meter::Meter;
use crate::check::limits::more_memory;
use crate::error::{Error, Result, Stop};

/// What a call from outside costs beside its recursive calls, in operations.
const CALL_COST: u64 = 2;
/// OxiDD's count of nodes lags behind by less than this.
const COUNT_LAG: usize = 1 << 18;

// OxiDD is put together from types that each name one part of a manager.
type Nodes = NodeWithLevelCons<2>;
type Node<'id> = <Nodes as InnerNodeCons<EdgeTag>>::T<'id>;
type Terminals = StaticTerminalManagerCons<BCDDTerminal>;
type TerminalManager<'id> = <Terminals as TerminalManagerCons<Nodes, EdgeTag, 1>>::T<'id>;
pub type Edge<'id> = index::Edge<'id, Node<'id>, EdgeTag>;
pub type Manager<'id> =
    index::Manager<'id, Node<'id>, EdgeTag, TerminalManager<'id>, BCDDRules, Cache<'id>, 1>;
pub type ManagerRef = index::ManagerRef<Nodes, EdgeTag, Terminals, Rules, Data, 1>;
pub type Function = BCDDFunction<index::Function<Nodes, EdgeTag, Terminals, Rules, Data, 1>>;

pub struct Rules;

impl index::DiagramRulesCons<Nodes, EdgeTag, Terminals, Data, 1> for Rules {
    type T<'id> = BCDDRules;
}

pub struct Data;

impl index::ManagerDataCons<Nodes, EdgeTag, Terminals, Rules, 1> for Data {
    type T<'id> = Cache<'id>;
}

pub struct Cache<'id> {
    results: DMApplyCache<Manager<'id>, BCDDOp, FxHasher, 4>,
    meter: Arc<Meter>,
    max_nodes: usize,
    /// Whether `reason` holds an error. This is read on every lookup, so it takes no lock.
    is_stopping: AtomicBool,
    /// Why the operation under way has to end.
    reason: Mutex<Option<Error>>,
}

pub fn new_manager(max_nodes: usize, cache_entries: usize, meter: Arc<Meter>) -> ManagerRef {
    // SAFETY: the manager calls `pre_gc` and `post_gc` around every deletion of nodes, and `Cache`
    // passes both calls on.
    let results = unsafe { DMApplyCache::with_capacity(cache_entries) };
    let cache =
        Cache { results, meter, max_nodes, is_stopping: false.into(), reason: Mutex::default() };
    // At 95% of its capacity, OxiDD collects garbage on another thread. That would make the count
    // of work depend on timing, so the capacity is such that `max_nodes` stays below that mark.
    let capacity = (max_nodes + COUNT_LAG) / 15 * 16;
    index::new_manager(capacity as u32, 1, 1, cache)
}

fn out_of_memory() -> Error {
    Error::stopped(Stop::Memory, "the diagrams pass the limit of memory")
        .help(format!("{}, or make the instance smaller", more_memory()))
}

/// Wraps the result of an operation, unless the operation had to end early.
pub fn finish<'id>(
    manager: &Manager<'id>,
    result: AllocResult<Own<Edge<'id>>>,
) -> Result<Function> {
    let result = result.map(|edge| Function::from_edge(manager, edge));
    let cache = manager.apply_cache();
    if cache.must_stop(manager, CALL_COST) {
        cache.is_stopping.store(false, Relaxed);
        let reason = cache.reason.lock().unwrap_or_else(PoisonError::into_inner).take();
        return Err(reason.unwrap_or_else(|| Error::bug("the diagrams stopped for no reason")));
    }
    result.map_err(|_| out_of_memory())
}

/// Counts work that makes no nodes, such as a walk over a diagram.
pub fn charge(manager: &Manager, operations: usize) {
    manager.apply_cache().meter.charge(operations as u64);
}

impl<'id> Cache<'id> {
    /// Counts operations, and returns true if the work has to stop.
    #[inline(always)]
    fn must_stop(&self, manager: &Manager<'id>, operations: u64) -> bool {
        self.is_stopping.load(Relaxed) || (self.meter.charge(operations) && self.inspect(manager))
    }

    #[cold]
    fn inspect(&self, manager: &Manager<'id>) -> bool {
        let Err(reason) = self.meter.inspect().and_then(|()| self.require_room(manager)) else {
            return false;
        };
        *self.reason.lock().unwrap_or_else(PoisonError::into_inner) = Some(reason);
        self.is_stopping.store(true, Relaxed);
        true
    }

    /// Collects garbage if the nodes have reached their limit, and fails if that frees too few.
    /// OxiDD allows a collection at any moment, also in the middle of an operation.
    fn require_room(&self, manager: &Manager<'id>) -> Result<()> {
        if manager.approx_num_inner_nodes() <= self.max_nodes
            || manager.num_inner_nodes() <= self.max_nodes
        {
            return Ok(());
        }
        manager.gc();
        match manager.num_inner_nodes() <= self.max_nodes / 20 * 19 {
            true => Ok(()),
            false => Err(out_of_memory()),
        }
    }
}

impl<'id> ApplyCache<Manager<'id>, BCDDOp> for Cache<'id> {
    #[inline(always)]
    fn get_extended<const E: usize, const N: usize>(
        &self,
        manager: &Manager<'id>,
        operator: BCDDOp,
        operands: (&[Ref<'_, Edge<'id>>], &[u32]),
    ) -> Option<([Own<Edge<'id>>; E], [u32; N])> {
        if self.must_stop(manager, 1) {
            let truth = |_| manager.get_terminal(BCDDTerminal).expect("the one terminal exists");
            return Some((std::array::from_fn(truth), [0; N]));
        }
        self.results.get_extended(manager, operator, operands)
    }

    #[inline(always)]
    fn add_extended(
        &self,
        manager: &Manager<'id>,
        operator: BCDDOp,
        operands: (&[Ref<'_, Edge<'id>>], &[u32]),
        values: (&[Ref<'_, Edge<'id>>], &[u32]),
    ) {
        if !self.is_stopping.load(Relaxed) {
            self.results.add_extended(manager, operator, operands, values);
        }
    }

    fn clear(&self, manager: &Manager<'id>) {
        self.results.clear(manager);
    }
}

impl<'id> HasApplyCache<Manager<'id>, BCDDOp> for Cache<'id> {
    type ApplyCache = Self;

    #[inline(always)]
    fn apply_cache(&self) -> &Self {
        self
    }

    fn apply_cache_mut(&mut self) -> &mut Self {
        self
    }
}

impl<'id> ManagerEventSubscriber<Manager<'id>> for Cache<'id> {
    fn pre_gc(&self, manager: &Manager<'id>) {
        self.results.pre_gc(manager);
    }

    unsafe fn post_gc(&self, manager: &Manager<'id>) {
        // SAFETY: the caller promises that this call follows `pre_gc`, which was passed on too.
        unsafe { self.results.post_gc(manager) }
    }
}

impl<'id> DropWith<Edge<'id>> for Cache<'id> {
    fn drop_with(self, drop_edge: impl Fn(Own<Edge<'id>>)) {
        self.results.drop_with(drop_edge);
    }
}
