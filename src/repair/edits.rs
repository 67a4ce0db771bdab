//! An edit of a rule's text, and how several are applied together.

use std::ops::Range;

use crate::scenario::{Rewrite, RuleText};
use crate::sort;

/// The simpler kinds come first, and are tried first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub enum EditKind {
    DroppedAction,
    Comparison,
    Operator,
    Constant,
    Negation,
    Name,
    DroppedPart,
    AddedCondition,
    AddedStatement,
    Coin,
    /// It changes a constant that sizes a domain, which is the last resort.
    DomainSize,
}

#[derive(Clone)]
pub struct Edit {
    pub kind: EditKind,
    /// An index into the scenario's rule texts.
    pub rule: usize,
    /// The bytes of the rule's text that `text` replaces. A dropped action loses all.
    pub range: Range<usize>,
    pub text: String,
}

/// Applies edits to the rules. Returns `None` if two of them overlap.
pub fn rewrites(rules: &[RuleText], edits: &[&Edit]) -> Option<Vec<Rewrite>> {
    let mut edits = edits.to_vec();
    sort::by_key(&mut edits, |edit| (edit.rule, edit.range.start, edit.range.end));
    let rewrite = |same: &[&Edit]| {
        let rule = rules[same[0].rule].clone();
        let mut text = rule.as_written().to_owned();
        if same.windows(2).any(|two| {
            two[0].range.end > two[1].range.start || two[0].kind == EditKind::DroppedAction
        }) {
            return None;
        }
        same.iter().rev().for_each(|edit| text.replace_range(edit.range.clone(), &edit.text));
        let is_dropped = same.iter().any(|edit| edit.kind == EditKind::DroppedAction);
        Some(Rewrite { rule, new: (!is_dropped).then_some(text) })
    };
    edits.chunk_by(|a, b| a.rule == b.rule).map(rewrite).collect()
}
