//! Lists the edits that add a condition to a guard, a filter or another condition.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use super::edits::{Edit, EditKind};
use super::vocabulary::Vocabulary;
use crate::scenario::RuleText;

/// A place at which a condition can be added.
pub struct Site {
    pub rule: usize,
    pub range: Range<usize>,
    pub shape: SiteShape,
    /// The innermost name that a loop or a parameter binds there.
    pub bound: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum SiteShape {
    /// A condition to which `and` can be appended as it is.
    Tight,
    /// A condition that needs parentheses before an `and`.
    Loose,
    /// The collection of a `for` that has no `if`.
    Unfiltered,
}

/// Adds each condition at each site, with `and` and with `or`. The conditions are those that are `written`
/// in the rules already, and the simple ones of the vocabulary.
pub fn added_conditions(
    vocabulary: &Vocabulary,
    rules: &[RuleText],
    sites: Vec<Site>,
    written: BTreeSet<String>,
) -> Vec<Edit> {
    let mut edits = Vec::new();
    let neighbor = vocabulary.unused_name();
    let mut own = [Vec::from_iter(written), vocabulary.own_conditions()].concat();
    let mut of_bound =
        HashMap::from([(neighbor.to_owned(), vocabulary.neighbor_conditions(neighbor))]);
    let quantified = |quantifier: &str, condition: &str| {
        format!("{quantifier}({condition} for {neighbor} in neighbors)")
    };
    let mut of_all: Vec<String> = of_bound[neighbor]
        .iter()
        .flat_map(|it| ["all", "any"].map(|word| quantified(word, it)))
        .collect();
    if let Some(id) = &vocabulary.identifier {
        let ties = vocabulary.variables.iter().flat_map(|it| {
            [">", "<"]
                .map(|order| format!("{neighbor}.{it} != {it} or {neighbor}.{id} {order} {id}"))
        });
        of_all.extend(ties.map(|tie| quantified("all", &tie)));
    }
    let with_bound: Vec<String> =
        own.extract_if(.., |text| vocabulary.type_of(text).is_none()).collect();
    for Site { rule, range, shape, bound } in sites {
        let conditions = match bound {
            Some(name) => [
                &with_bound[..],
                of_bound
                    .entry(name)
                    .or_insert_with_key(|name| vocabulary.neighbor_conditions(name)),
            ]
            .concat(),
            None => [&own[..], &of_all].concat(),
        };
        let (old, end) = (&rules[rule].as_written()[range.clone()], range.end..range.end);
        let mut add = |range: &Range<usize>, text: String| {
            edits.push(Edit { kind: EditKind::AddedCondition, rule, range: range.clone(), text })
        };
        for new in &conditions {
            match shape {
                SiteShape::Unfiltered => add(&end, format!(" if {new}")),
                SiteShape::Tight => add(&end, format!(" and {new}")),
                SiteShape::Loose => add(&range, format!("({old}) and {new}")),
            }
            // A test for `none` has to come before the reads that it protects.
            if shape == SiteShape::Tight && new.ends_with("!= none") {
                add(&(range.start..range.start), format!("{new} and "));
            }
        }
        for new in conditions.iter().filter(|_| shape != SiteShape::Unfiltered) {
            add(&end, format!(" or {new}"));
        }
    }
    edits
}
