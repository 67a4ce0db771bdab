//! Lists the combinations of starting values that meet a predicate, without going through the others.

use std::sync::Arc;

use num_traits::ToPrimitive;

use super::diagram::{Bdd, Level};
use super::encoding::Encoding;
use crate::check::limits::Budget;
use crate::check::space::Members;
use crate::error::{Error, Result, Stop};
use crate::job::Job;
use crate::model::{Expr, System};
use crate::network::Node;
use crate::platform::address_space;
use crate::progress::Progress;

/// Returns `None` if the diagram cannot be built within the budget of a shortcut.
pub fn starts_meeting(
    system: &System,
    predicate: &Expr,
    budget: Budget,
    progress: &Progress,
) -> Result<Option<Members>> {
    let Some(bounded) = system.over_starts() else { return Ok(None) };
    let (system, predicate) = (system.clone(), predicate.clone());
    let job = Job::stream(Some(address_space::for_deep_stack()), move |progress, send| {
        progress.begin("building the diagram of the starts", 0);
        let members = match diagram(&bounded, &predicate, budget, progress) {
            Ok((encoding, set)) => {
                let count =
                    encoding.store.count(&set, encoding.bits).to_f64().unwrap_or(f64::INFINITY);
                let mut members = Members::new(&system, count, budget)?;
                progress.begin("listing the starts", count as u64);
                let mut values = vec![false; encoding.level_count()];
                for_each_member(&set, &encoding.state_levels(), &mut values, &mut |values| {
                    members.add(&encoding.decode(values)).and_then(|()| progress.advance(1))
                })?;
                Some(members)
            }
            Err(error) if error.is_limit() => None,
            Err(error) => return Err(error),
        };
        send(members);
        Ok(())
    });
    job.wait(progress)
}

fn diagram(
    system: &System,
    predicate: &Expr,
    budget: Budget,
    progress: &Arc<Progress>,
) -> Result<(Encoding, Bdd)> {
    let encoding =
        Encoding::of_states(system, budget.limits.memory.clamp(1 << 20, 1 << 30), progress)?;
    let exhausted = Error::stopped(Stop::ShortcutBudget, "a shortcut used up its budget");
    let operations = budget.limits.shortcut.min(budget.limits.transitions);
    let set = encoding.store.enter(progress, || {
        encoding.store.within(operations, exhausted, || {
            let [holds, fails] = encoding.predicate(predicate, Node::FIRST)?;
            encoding.require_no_error(&fails, |it| it.value(predicate).map(drop))?;
            holds.and(&encoding.canonical()?)
        })
    })?;
    Ok((encoding, set))
}

/// Calls `visit` with each way to give values to `levels` that satisfies `set`.
fn for_each_member(
    set: &Bdd,
    levels: &[Level],
    values: &mut [bool],
    visit: &mut dyn FnMut(&[bool]) -> Result<()>,
) -> Result<()> {
    if set.is_empty() {
        return Ok(());
    }
    let Some((&level, later)) = levels.split_first() else { return visit(values) };
    for (rest, value) in set.cofactors(level).iter().zip([true, false]) {
        values[level as usize] = value;
        for_each_member(rest, later, values, visit)?;
    }
    Ok(())
}
