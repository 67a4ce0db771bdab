//! OxiDD's diagrams, with this checker's limits and errors. No other file names that crate.

use std::hash::RandomState;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use fixedbitset::FixedBitSet;
use hashbrown::HashSet;
use num_bigint::BigUint;
use oxidd::bcdd::{BCDDFunction, BCDDManagerRef, new_manager};
use oxidd::util::num::Natural;
use oxidd::util::{AllocResult, OptBool, SatCountCache};
use oxidd::{BooleanFunction, BooleanFunctionQuant, BooleanOperator, FunctionSubst, Subst};
use oxidd::{Function, HasLevel, Manager, ManagerRef, Node};

use crate::error::{Error, Result};
use crate::progress::Progress;

/// A variable's place in the order, which never changes.
pub type Level = u32;

/// A node, and its share of the unique table while that grows.
const NODE_BYTES: u64 = 32;
const CACHE_ENTRY_BYTES: u64 = 20;
/// Garbage is left alone up to so many nodes.
const FIRST_COLLECTION: usize = 2 << 20;

/// A boolean function, or the set on which it holds.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Bdd(BCDDFunction);

fn made(result: AllocResult<BCDDFunction>) -> Result<Bdd> {
    result.map(Bdd).map_err(|_| {
        Error::limit("the diagrams pass the limit of memory")
            .help("raise --max-memory, or make the instance smaller")
    })
}

/// Functions to put in the place of some variables, all at once.
pub struct Substitution(Subst<BCDDFunction>);

impl Substitution {
    pub fn new(pairs: Vec<(Level, Bdd)>) -> Self {
        let (levels, functions): (Vec<_>, Vec<_>) =
            pairs.into_iter().map(|(level, it)| (level, it.0)).unzip();
        Self(Subst::new(levels, functions))
    }
}

impl Bdd {
    pub fn substituted(&self, substitution: &Substitution) -> Result<Self> {
        made(self.0.substitute(&substitution.0))
    }

    pub fn is_empty(&self) -> bool {
        !self.0.satisfiable()
    }

    pub fn is_everything(&self) -> bool {
        self.0.valid()
    }

    pub fn not(&self) -> Self {
        Self(self.0.not().expect("a complement takes no node"))
    }

    pub fn and(&self, other: &Self) -> Result<Self> {
        made(self.0.and(&other.0))
    }

    pub fn or(&self, other: &Self) -> Result<Self> {
        made(self.0.or(&other.0))
    }

    pub fn minus(&self, other: &Self) -> Result<Self> {
        made(other.0.imp_strict(&self.0))
    }

    pub fn xor(&self, other: &Self) -> Result<Self> {
        made(self.0.xor(&other.0))
    }

    /// The same as `ite`, which took minutes on the bits of a long sum where this takes a second.
    pub fn select(&self, then: &Self, otherwise: &Self) -> Result<Self> {
        self.and(then)?.or(&otherwise.minus(self)?)
    }

    pub fn ite(&self, then: &Self, otherwise: &Self) -> Result<Self> {
        made(self.0.ite(&then.0, &otherwise.0))
    }

    /// `variables` is their conjunction.
    pub fn exists(&self, variables: &Self) -> Result<Self> {
        made(self.0.exists(&variables.0))
    }

    /// ∃ variables. self ∧ other
    pub fn and_exists(&self, other: &Self, variables: &Self) -> Result<Self> {
        made(self.0.apply_exists(BooleanOperator::And, &other.0, &variables.0))
    }

    /// Of its first variable; `Level::MAX` for a constant.
    pub fn level(&self) -> Level {
        self.0.with_manager_shared(|manager, edge| manager.get_node(edge).level())
    }

    /// With the variable at `level` true, and false. It has no earlier one.
    pub fn cofactors(&self, level: Level) -> [Self; 2] {
        match (self.level() == level).then(|| self.0.cofactors()).flatten() {
            Some((high, low)) => [Self(high), Self(low)],
            None => [self.clone(), self.clone()],
        }
    }

    pub fn size(&self) -> usize {
        self.0.node_count()
    }

    /// The levels on which it depends.
    pub fn support(&self) -> FixedBitSet {
        self.0.with_manager_shared(|manager, root| {
            let mut levels = FixedBitSet::with_capacity(manager.num_levels() as usize);
            let mut seen = HashSet::new();
            let mut waiting = vec![root];
            while let Some(edge) = waiting.pop() {
                if let Node::Inner(node) = manager.get_node(edge)
                    && seen.insert(edge.node_id())
                {
                    levels.insert(node.level() as usize);
                    waiting.extend(oxidd::InnerNode::children(node));
                }
            }
            levels
        })
    }

    pub fn holds_at(&self, value_at: impl Fn(Level) -> bool) -> bool {
        self.0.with_manager_shared(|manager, root| {
            let mut edge = root;
            while let Some((high, low)) = BCDDFunction::cofactors_edge(manager, edge) {
                edge = if value_at(manager.get_node(edge).level()) { high } else { low };
            }
            BCDDFunction::from_edge_ref(manager, edge).valid()
        })
    }

    /// A value for each level that satisfies it, as preferred wherever there is a choice.
    pub fn pick(&self, preferred: impl Fn(Level) -> bool) -> Option<Vec<bool>> {
        let cube = self.0.pick_cube(|_, _, level| preferred(level))?;
        let value =
            |(level, bit)| bit == OptBool::True || (bit == OptBool::None && preferred(level));
        Some((0..).zip(cube).map(value).collect())
    }
}

/// Owns the diagrams of one check.
pub struct Store {
    manager: BCDDManagerRef,
    levels: Level,
    capacity: usize,
    next_collection: AtomicUsize,
    /// When the present query is given up, and what is said then.
    deadline: Mutex<Option<(Instant, Error)>>,
    pub progress: Arc<Progress>,
    /// The bytes that a search may keep beside its diagrams.
    pub spare_bytes: usize,
}

impl Store {
    /// Nodes take memory only as they are made. The cache is taken at once, so it is sized by the levels.
    pub fn new(levels: Level, memory: u64, progress: Arc<Progress>) -> Self {
        let wanted = 1u64 << (14 + levels / 12).min(21);
        let cache = wanted.min(1 << (memory / 8 / CACHE_ENTRY_BYTES).max(1).ilog2());
        let capacity = (memory / 8 * 5 / NODE_BYTES).clamp(2 * u64::from(levels), 1 << 30) as usize;
        let manager = new_manager(capacity, cache as usize, 1);
        manager.with_manager_exclusive(|manager| _ = manager.add_vars(levels));
        let next_collection = FIRST_COLLECTION.min(capacity / 2).into();
        let deadline = Mutex::default();
        let spare_bytes = (memory / 4) as usize;
        Self { manager, levels, capacity, next_collection, deadline, progress, spare_bytes }
    }

    /// Operations are cheaper inside this, as the thread then keeps its own list of free nodes.
    pub fn enter<T>(&self, work: impl FnOnce() -> T) -> T {
        self.manager.with_manager_shared(|_| work())
    }

    pub fn constant(&self, holds: bool) -> Bdd {
        let truth = Bdd(self.manager.with_manager_shared(BCDDFunction::t));
        if holds { truth } else { truth.not() }
    }

    pub fn variable(&self, level: Level) -> Result<Bdd> {
        made(self.manager.with_manager_shared(|manager| BCDDFunction::var(manager, level)))
    }

    /// From the last variable up, so that each operation stays near the top of the diagram.
    pub fn all(&self, parts: impl IntoIterator<Item = Result<Bdd>>) -> Result<Bdd> {
        let mut parts: Vec<Bdd> = parts.into_iter().collect::<Result<_>>()?;
        parts.sort_by_cached_key(Bdd::level);
        parts.iter().rev().try_fold(self.constant(true), |all, part| {
            self.checkpoint().and_then(|()| all.and(part))
        })
    }

    pub fn any(&self, parts: impl IntoIterator<Item = Result<Bdd>>) -> Result<Bdd> {
        self.all(parts.into_iter().map(|part| Ok(part?.not()))).map(|none| none.not())
    }

    /// The assignments to `variables` many levels that satisfy a set which reads no others.
    pub fn count(&self, set: &Bdd, variables: Level) -> BigUint {
        let count: Natural =
            set.0.sat_count(self.levels, &mut SatCountCache::<_, RandomState>::default());
        let count: BigUint = count.to_string().parse().expect("a count is a natural number");
        count >> (self.levels - variables)
    }

    pub fn set_deadline(&self, deadline: Option<(Instant, Error)>) {
        *self.deadline.lock().unwrap_or_else(PoisonError::into_inner) = deadline;
    }

    /// Fails with `late` after this time, unless the query has less left.
    pub fn within<T>(
        &self,
        time: Duration,
        late: Error,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        let own = self.deadline.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let both = own.iter().cloned().chain([(Instant::now() + time, late)]);
        self.set_deadline(both.min_by_key(|(time, _)| *time));
        let result = work();
        self.set_deadline(own);
        result
    }

    /// None if `work` takes longer than this, or meets another limit.
    pub fn briefly<T>(
        &self,
        time: Duration,
        work: impl FnOnce() -> Result<T>,
    ) -> Result<Option<T>> {
        let result = self.within(time, Error::limit("diagrams were not quick"), work);
        result.map(Some).or_else(|error| if error.is_limit() { Ok(None) } else { Err(error) })
    }

    /// Fails once the work is cancelled or out of time, and collects garbage once it has doubled.
    pub fn checkpoint(&self) -> Result<()> {
        self.progress.proceed()?;
        if let Some((time, error)) = &*self.deadline.lock().unwrap_or_else(PoisonError::into_inner)
            && Instant::now() > *time
        {
            return Err(error.clone());
        }
        self.manager.with_manager_shared(|manager| {
            if manager.approx_num_inner_nodes() > self.next_collection.load(Relaxed)
                && manager.num_inner_nodes() > self.next_collection.load(Relaxed)
            {
                manager.gc();
                let live = manager.num_inner_nodes();
                let room = (live + FIRST_COLLECTION).min(self.capacity.saturating_sub(live) / 2);
                self.next_collection.store(live + room.max(self.capacity / 100), Relaxed);
            }
        });
        Ok(())
    }
}
