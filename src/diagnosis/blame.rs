//! Says which actions a loop needs, and whether the algorithm would have a loop without each.

use num_bigint::BigUint;

use crate::check::{Defect, Limits, Presence, Query, Witness};
use crate::error::Result;
use crate::export::{Link, RowKind, Sheet};
use crate::model::ActionId;
use crate::progress::Progress;
use crate::scenario::Scenario;
use crate::schedule::Fairness;
use crate::text::{counted, in_words};

/// What the checker finds once one action is removed.
struct Removal {
    words: String,
    /// Whether the defect is gone, or `None` if that is not known.
    cures: Option<bool>,
    link: Option<Link>,
}

/// Returns a sheet with a row for each action that runs in the loop, or in the step that leaves the
/// legitimate set. The witness must show `defect`, which must not be a deadlock.
pub fn blame(
    scenario: &Scenario,
    witness: &Witness,
    defect: Defect,
    progress: &Progress,
) -> Result<Sheet> {
    let system = &witness.system;
    let label = |action: ActionId| system.actions()[action].label.clone();
    let steps = match witness.lap() {
        [] => &witness.steps[witness.steps.len().saturating_sub(1)..],
        lap => lap,
    };
    let mut cells = vec![["action", "runs", "without this action"].map(str::to_owned).to_vec()];
    let mut links = vec![None];
    let mut idle = Vec::new();
    let mut culprits = Vec::new();
    let mut is_settled = true;
    for action in system.action_ids() {
        let moves = steps.iter().flatten().filter(|it| it.action == action).count();
        if moves == 0 {
            idle.push(label(action));
            continue;
        }
        progress.enter(format!("without {}", label(action)));
        let Removal { words, cures, link } = remove(scenario, witness, defect, action, progress)?;
        cells.push(vec![label(action), counted(moves as u64, "time"), words]);
        links.push(link);
        culprits.extend((cures == Some(true)).then(|| label(action)));
        is_settled &= cures.is_some();
    }
    progress.enter("");

    let noun = defect.noun();
    let conclusion = match &culprits[..] {
        [] if is_settled => {
            format!("No single action is to blame: whichever is left out, there is still a {noun}.")
        }
        [] => "No action was found to be the only cause.".to_owned(),
        [only] => format!("Without {only} this network has no {noun}, so look at {only} first."),
        several => format!(
            "It takes {} together: if any of them is left out, this network has no {noun}.",
            in_words(several)
        ),
    };
    let mut sheet = Sheet::default();
    sheet.add(RowKind::Paragraph, conclusion, None);
    sheet.blank();
    sheet.table(&cells, links);
    if !idle.is_empty() {
        let verb = if idle.len() == 1 { "does" } else { "do" };
        sheet.blank();
        sheet.say(format!("{} {verb} not run in this {noun}.", in_words(&idle)));
    }
    Ok(sheet)
}

fn remove(
    scenario: &Scenario,
    witness: &Witness,
    defect: Defect,
    action: ActionId,
    progress: &Progress,
) -> Result<Removal> {
    let without = witness.system.without_action(action);
    let unknown = |words: String| Ok(Removal { words, cures: None, link: None });
    let (presence, counts) =
        match defect.search(&without, witness.daemon, Limits::MODERATE, progress) {
            Err(error) if !error.is_fatal() => {
                return unknown(format!("the algorithm fails: {}", error.headline()));
            }
            found => found?,
        };
    match presence {
        Presence::Unknown => unknown("too large to check; shrink it first".to_owned()),
        Presence::Absent => {
            let deadlocks =
                counts.count(Query::Deadlocks).is_some_and(|count| *count != BigUint::ZERO);
            let words =
                if deadlocks { "none is left, but there are deadlocks" } else { "none is left" };
            Ok(Removal { words: words.to_owned(), cures: Some(true), link: None })
        }
        Presence::Present(other) => {
            // With the action back, the other execution may be impossible or less fair.
            let other = Witness { system: witness.system.clone(), ..*other };
            let unfair =
                if let Defect::Loop(_) = defect { Defect::Loop(Fairness::Unfair) } else { defect };
            let caption = format!(
                "an execution that does not need {}",
                witness.system.actions()[action].label
            );
            let link = unfair
                .is_shown_by(&other, progress)?
                .then(|| Link::to_witness(scenario, &Witness { caption, ..other.clone() }));
            let length = defect
                .fairness()
                .map(|_| format!(", of {}", counted(other.lap().len() as u64, "step")));
            Ok(Removal {
                words: format!("another one is left{}", length.unwrap_or_default()),
                cures: Some(false),
                link,
            })
        }
    }
}
