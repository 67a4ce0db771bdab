//! Traces a value back to the move that wrote it, and a move back to the moves that enabled it.

use std::ops::Range;

use crate::error::Result;
use crate::execution::History;
use crate::model::{ActionId, CellId, Evaluator, Scratch, Value};
use crate::network::Node;
use crate::progress::Progress;

/// A move or an edit of one node, on the current branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Occurrence {
    pub step: usize,
    pub node: Node,
}

/// Returns the last move or edit, up to `step`, that changed one of these `cells` of `node`. Without
/// cells, any move or edit of the node counts. The search ends where the cursor's segment begins.
pub fn last_change(
    history: &History,
    step: usize,
    node: Node,
    cells: Option<Range<usize>>,
) -> Option<Occurrence> {
    let changes_it = |&step: &usize| {
        let mut changes =
            history.tree().changes(history.line()[step]).filter(|change| change.node == node);
        changes
            .any(|it| cells.clone().is_none_or(|cells| it.before[cells.clone()] != it.after[cells]))
    };
    (history.segment().start() + 1..=step)
        .rev()
        .find(changes_it)
        .map(|step| Occurrence { step, node })
}

/// Returns the earlier moves and edits that enabled `action` at `effect`, the latest first. There
/// are none if it was enabled by the start of the segment alone.
///
/// A move counts if it wrote a value that the guard read, and the action would not be enabled
/// with the value from before that move. For example, if a guard needs `pred.x == 1 and succ.x == 1`,
/// the last writes of both count. If the guard needs either and one step sets both, neither write
/// is needed alone. So the step at which the action last became enabled always counts too.
pub fn enablers(
    history: &History,
    effect: Occurrence,
    action: ActionId,
    progress: &Progress,
) -> Result<Vec<Occurrence>> {
    let system = history.system();
    let layout = system.layout();
    let mut near = Vec::new();
    system.network().within(effect.node, system.action_reach(), &mut near);
    let mut scratch = Scratch::default();
    let mut is_enabled = |configuration: &[Value]| {
        let enabled =
            Evaluator::new(system, configuration, &mut scratch).enabled_actions(effect.node);
        enabled.is_ok_and(|actions| actions.contains(action))
    };
    let mut seen = history.state_at(history.line()[effect.step - 1]).configuration().to_vec();
    let mut earlier = seen.clone();
    let mut is_traced = vec![false; seen.len()];
    let mut has_been_enabled = true;
    let mut found = Vec::new();
    for step in (history.segment().start() + 1..effect.step).rev() {
        progress.proceed()?;
        history.undo(step, &mut earlier);
        let changes = history.tree().changes(history.line()[step]);
        let changes =
            changes.filter(|it| near.binary_search(&it.node).is_ok() && it.before != it.after);
        let count = found.len();
        for change in changes.clone() {
            let mut is_needed = false;
            for cell in
                CellId::range(layout.stride()).filter(|&it| change.before[it] != change.after[it])
            {
                let place = layout.place(change.node, cell);
                if !std::mem::replace(&mut is_traced[place], true) {
                    let written = std::mem::replace(&mut seen[place], change.before[cell]);
                    is_needed |= !is_enabled(&seen);
                    seen[place] = written;
                }
            }
            found.extend(is_needed.then_some(Occurrence { step, node: change.node }));
        }
        if has_been_enabled && changes.clone().next().is_some() && !is_enabled(&earlier) {
            has_been_enabled = false;
            if found.len() == count {
                found.extend(changes.map(|change| Occurrence { step, node: change.node }));
            }
        }
    }
    Ok(found)
}
