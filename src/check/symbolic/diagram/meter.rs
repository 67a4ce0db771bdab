//! Counts the work of the diagrams, and says when that work has to stop.
//!
//! The unit of work is the *operation*: one recursive call of a BDD algorithm, which looks one
//! entry up in the cache of results. The count is the same on every machine and under any load.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::error::{Error, Result};
use crate::progress::Progress;

/// The operations between two inspections, which look at the budgets, the memory and the progress.
const INSPECTION_INTERVAL: u64 = 4_096;

/// One thread at a time does the work, so the counters need no atomic addition.
#[derive(Default)]
pub struct Meter {
    spent: AtomicU64,
    next_inspection: AtomicU64,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    progress: Arc<Progress>,
    /// The budgets in force, the outermost first.
    budgets: Vec<Budget>,
}

struct Budget {
    /// The value of `spent` past which the work stops.
    end: u64,
    error: Error,
}

impl Meter {
    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn spent(&self) -> u64 {
        self.spent.load(Relaxed)
    }

    /// Counts operations. Returns true if `inspect` is due.
    #[inline(always)]
    pub fn charge(&self, operations: u64) -> bool {
        let spent = self.spent.load(Relaxed) + operations;
        self.spent.store(spent, Relaxed);
        spent > self.next_inspection.load(Relaxed)
    }

    /// Fails if the work is cancelled or out of time, or with the error of the outermost budget
    /// that is used up.
    pub fn inspect(&self) -> Result<()> {
        let state = self.state();
        let spent = self.spent();
        state.progress.proceed()?;
        if let Some(exhausted) = state.budgets.iter().find(|budget| spent > budget.end) {
            return Err(exhausted.error.clone());
        }
        let ends = state.budgets.iter().map(|budget| budget.end);
        self.next_inspection.store(ends.fold(spent + INSPECTION_INTERVAL, u64::min), Relaxed);
        Ok(())
    }

    /// Makes the work fail with `error` after so many more operations.
    pub fn add_budget(&self, operations: u64, error: Error) {
        let end = self.spent().saturating_add(operations);
        self.next_inspection.fetch_min(end, Relaxed);
        self.state().budgets.push(Budget { end, error });
    }

    pub fn budget_count(&self) -> usize {
        self.state().budgets.len()
    }

    /// Lifts all budgets but the first `count`.
    pub fn keep_budgets(&self, count: usize) {
        self.state().budgets.truncate(count);
    }

    pub fn progress(&self) -> Arc<Progress> {
        Arc::clone(&self.state().progress)
    }

    pub fn report_to(&self, progress: Arc<Progress>) {
        self.state().progress = progress;
    }
}
