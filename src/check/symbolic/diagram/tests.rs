//! Checks that budgets stop operations exactly, and that a stopped operation leaves no trace.

use std::sync::Arc;

use super::{Bdd, Level, Store};
use crate::error::{Error, ErrorKind, Result, Stop};
use crate::progress::Progress;

fn store(pairs: Level, memory: u64) -> Store {
    Store::new(2 * pairs, memory, Arc::default())
}

fn budget(reason: Stop) -> Error {
    Error::stopped(reason, "used up")
}

/// Builds x = y for two numbers of `bits` bits, with all of x before y in the variable order.
/// That diagram has more than 2^bits nodes.
fn equality(store: &Store, bits: Level) -> Result<Bdd> {
    store
        .all((0..bits).map(|bit| Ok(store.variable(bit)?.xor(&store.variable(bits + bit)?)?.not())))
}

/// Uses each kind of operation to build the pairs (x, y) of 6-bit numbers in which x is odd and
/// equals y, or x is even and y is odd.
fn every_operation(store: &Store) -> Result<Bdd> {
    let equal = equality(store, 6)?;
    let x_is_odd = store.variable(0)?;
    let swap = (0..12).map(|level| Ok((level, store.variable((level + 6) % 12)?)));
    let swap = store.substitution(swap.collect::<Result<_>>()?)?;
    let all_of_x = store.all((0..6).map(|level| store.variable(level)))?;
    let y_is_odd = equal.and_exists(&x_is_odd, &all_of_x)?.and(&equal.exists(&all_of_x)?)?;
    x_is_odd.ite(&equal.substituted(&swap)?, &y_is_odd.minus(&x_is_odd)?.or(&y_is_odd)?)
}

#[test]
fn work_that_is_stopped_anywhere_fails_and_spoils_no_later_result() {
    let whole = store(6, 1 << 22);
    every_operation(&whole).unwrap();
    let needed = whole.spent();
    assert!(needed > 1_000, "{needed}");
    for operations in (0..needed).step_by(37).chain([needed - 1, needed]) {
        let store = store(6, 1 << 22);
        let first =
            store.within(operations, budget(Stop::QuestionBudget), || every_operation(&store));
        let wanted = (operations < needed).then_some(Stop::QuestionBudget);
        assert_eq!(first.err().and_then(|error| error.stop()), wanted, "{operations}");
        let again = every_operation(&store).unwrap();
        for pair in 0..1 << 12 {
            let (x, y) = (pair % 64, pair / 64);
            let is_member = if x % 2 == 1 { x == y } else { y % 2 == 1 };
            assert_eq!(again.holds_at(|level| pair >> level & 1 == 1), is_member, "{operations}");
        }
    }
}

#[test]
fn a_budget_ends_an_operation_that_would_not_fit_any_memory() {
    let store = store(60, 1 << 30);
    let result = store.within(50_000, budget(Stop::WitnessBudget), || equality(&store, 60));
    assert_eq!(result.err().unwrap().stop(), Some(Stop::WitnessBudget));
    assert!(store.spent() <= 50_010, "{}", store.spent());
}

#[test]
fn memory_that_runs_out_is_reported_and_can_be_used_again() {
    let store = store(30, 1 << 20);
    assert_eq!(equality(&store, 30).err().unwrap().stop(), Some(Stop::Memory));
    assert_eq!(store.count(&equality(&store, 8).unwrap(), 16), 256u32.into());
}

#[test]
fn a_shortcut_hides_only_its_own_budget() {
    let store = store(60, 1 << 30);
    let slow = || equality(&store, 60);
    assert!(store.try_shortcut(1_000, slow).unwrap().is_none());
    assert!(store.try_shortcut(1_000, || equality(&store, 2)).unwrap().is_some());
    let inside_a_question =
        store.within(100, budget(Stop::QuestionBudget), || store.try_shortcut(1_000, slow));
    assert_eq!(inside_a_question.err().unwrap().stop(), Some(Stop::QuestionBudget));
    let nested = store.try_shortcut(100, || store.try_shortcut(1_000, slow));
    assert!(nested.unwrap().is_none());
    let faulty = store.try_shortcut(1_000, || Err::<(), _>(Error::bug("a test")));
    assert_eq!(faulty.unwrap_err().kind(), ErrorKind::Bug);
}

#[test]
fn cancelling_ends_an_operation() {
    let progress = Arc::new(Progress::default());
    let store = Store::new(120, 1 << 30, Arc::clone(&progress));
    let same = |bit| Ok(store.variable(bit)?.xor(&store.variable(60 + bit)?)?.not());
    let [first, second] = [0..10, 10..20].map(|bits| store.all(bits.map(same)).unwrap());
    progress.cancel();
    assert_eq!(first.and(&second).err().unwrap().kind(), ErrorKind::Cancelled);
}
