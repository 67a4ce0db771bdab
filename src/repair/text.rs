//! Repairs, and the lack of one, in sentences.

use super::{EditKind, Findings, GoalChange, Repair, Task};
use crate::error::Result;
use crate::export::{RowKind, Sheet};
use crate::text::{counted, grouped, in_words};

impl EditKind {
    fn words(self) -> &'static str {
        match self {
            Self::Comparison => "another comparison",
            Self::Operator => "another operator or quantifier",
            Self::Constant => "another constant",
            Self::Negation => "a negation added or dropped",
            Self::Name => "another variable, definition or neighbor",
            Self::DroppedAction => "an action dropped",
            Self::DroppedPart => "a condition, a term or a statement dropped",
            Self::AddedCondition => "a condition added",
            Self::AddedStatement => "an assignment added",
            Self::Coin => "a coin",
            Self::DomainSize => "another size of a domain",
        }
    }
}

impl Repair {
    /// Returns what the repair does, as in "Update: another comparison".
    pub fn title(&self) -> String {
        let rules = Vec::from_iter(self.rewrites.iter().map(|it| it.rule.name.clone()));
        let mut kinds = Vec::from_iter(self.kinds.iter().map(|kind| kind.words()));
        kinds.dedup();
        format!("{}: {}", rules.join(", "), kinds.join("; "))
    }

    /// Returns the labels of the neighboring sizes that have this result.
    pub fn neighbors_with(&self, holds: Option<bool>) -> Vec<String> {
        self.neighbors.iter().filter(|it| it.1 == holds).map(|it| it.0.clone()).collect()
    }

    /// Returns what a user should know before taking the repair.
    pub fn remarks(&self) -> String {
        let mut sentences = Vec::from_iter(
            self.worst_steps.map(|it| format!("It takes at most {}.", counted(it.into(), "step"))),
        );
        if self.kinds.contains(&EditKind::DomainSize) {
            sentences.push(
                "No edit of the rules helped, so as a last resort it changes the size of a domain."
                    .to_owned(),
            );
        }
        sentences.extend(self.goal_change.filter(|_| !self.kinds.is_empty()).map(|change| match change {
            GoalChange::Listed { gained: 0, lost: 0 } => "The legitimate configurations stay the same.".to_owned(),
            GoalChange::Listed { gained, lost } => {
                format!("It changes the goal: the legitimate configurations gain {} and lose {}.", grouped(gained), grouped(lost))
            }
            GoalChange::Counted { before, after } => {
                format!("The goal reads the guards: there were {} legitimate configurations, and now there are {}.", grouped(before), grouped(after))
            }
        }));
        let [served, failed, undecided] =
            [Some(true), Some(false), None].map(|it| self.neighbors_with(it));
        let failure = if served.is_empty() && undecided.is_empty() {
            "It serves only what was asked for, and fails for"
        } else {
            "It fails for"
        };
        for (start, labels) in [
            ("It also holds for", served),
            (failure, failed),
            ("The check was too large for", undecided),
        ] {
            sentences
                .extend((!labels.is_empty()).then(|| format!("{start} {}.", in_words(&labels))));
        }
        sentences.join(" ")
    }
}

impl Task {
    /// Returns the verdicts and bounds that a repair must meet.
    pub fn requirement(&self) -> String {
        let verdicts = self.required.iter().map(|it| it.path().to_owned());
        in_words(&Vec::from_iter(verdicts.chain(self.bounds.iter().map(|it| it.text.clone()))))
    }
}

impl Findings {
    /// Whether a repair may have been missed within the edits that were asked for.
    pub fn is_at_limit(&self) -> bool {
        !self.is_complete || self.undecided > 0
    }

    pub fn conclusion(&self, task: &Task) -> String {
        let requirement = task.requirement();
        let stopped = if self.is_complete { "" } else { " The search was stopped before its end." };
        let Some(best) = self.repairs.first() else {
            let edits = counted(task.most_edits as u64, "edit");
            let tried = counted(self.candidates as u64, "candidate");
            return match (self.is_at_limit(), self.undecided) {
                (false, _) => format!(
                    "No repair of at most {edits} gives {requirement}. None of {tried} passed."
                ),
                (true, 0) => format!("No repair was found among {tried}.{stopped}"),
                (true, large) => format!(
                    "No repair was found among {tried}, but {large} were too large to check.{stopped}"
                ),
            };
        };
        match (best.kinds.len(), self.repairs.len()) {
            (0, _) => format!("There is nothing to repair: the checker confirms {requirement}."),
            (edits, 1) => format!(
                "The checker confirms {requirement} after this repair of {}.{stopped}",
                counted(edits as u64, "edit")
            ),
            (edits, _) => format!(
                "The checker confirms {requirement} after each of these repairs of {}.{stopped}",
                counted(edits as u64, "edit")
            ),
        }
    }

    pub fn sheet(&self, task: &Task) -> Result<Sheet> {
        let mut sheet = Sheet::default();
        sheet.add(RowKind::Paragraph, self.conclusion(task), None);
        for (repair, number) in self.repairs.iter().filter(|it| !it.kinds.is_empty()).zip(1..) {
            sheet.blank();
            sheet.say(format!("{number}. {}", repair.title()));
            task.scenario
                .patches(&repair.rewrites)?
                .into_iter()
                .for_each(|patch| sheet.draw(patch.diff));
            sheet.add(RowKind::Paragraph, repair.remarks(), None);
        }
        if self.repairs.is_empty() && self.silencing > 0 {
            let refused = counted(self.silencing as u64, "candidate");
            sheet.blank();
            sheet.add(RowKind::Paragraph, format!(
                "No legitimate configuration of this algorithm is terminal, and {refused} would pass only by changing that. \
                 If the algorithm is meant to come to rest, add `silent` to --require, as in `--require self.unfair,silent`. The first is:"
            ), None);
            task.scenario
                .patches(&self.first_silencing)?
                .into_iter()
                .for_each(|patch| sheet.draw(patch.diff));
        }
        if self.repairs.is_empty() {
            sheet.blank();
            let rows = self
                .tried
                .iter()
                .map(|(kind, &count)| vec![kind.words().to_owned(), grouped(count as u64)]);
            sheet.table(
                &Vec::from_iter(
                    [vec!["edits that were tried".to_owned(), String::new()]]
                        .into_iter()
                        .chain(rows),
                ),
                Vec::new(),
            );
            sheet.blank();
            if !self.frozen.is_empty() {
                sheet.add(
                    RowKind::Paragraph,
                    format!("What the goal reads was left alone: {}.", in_words(&self.frozen)),
                    None,
                );
            }
            sheet.say(match self.is_at_limit() {
                true => "A smaller network makes the search quicker.".to_owned(),
                false => format!(
                    "--edits {} tries more edits together, which takes far longer.",
                    task.most_edits + 1
                ),
            });
        }
        Ok(sheet)
    }
}
