//! The advice for the ways in which papers write sets: in braces, and with an ellipsis.

use super::spellings::PARENTHESES;
use crate::text::one_line;

const SET_BUILDER: &str = "the set `{q ∈ C | P}` is `q for q in C if P`, and `{E | q ∈ C}` is \
    `E for q in C`, which keeps repeated values; put it in parentheses inside a larger expression";

/// Returns the text between the `{` that `text` starts with and the matching `}`.
fn inside_braces(text: &str) -> &str {
    let mut open = 0;
    let end = text.find(|c| {
        open += i32::from(c == '{') - i32::from(c == '}');
        open == 0
    });
    text.get(1..end.unwrap_or(text.len())).unwrap_or_default()
}

/// Returns whether `text` starts like `q in C` or `q ∈ C`.
pub(super) fn starts_with_binding(text: &str) -> bool {
    let text = text.trim_start();
    let rest = text.trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
    let is_membership = ["in ", "∈", "\\in "].iter().any(|it| rest.trim_start().starts_with(it));
    rest.len() < text.len() && is_membership
}

/// Returns whether `text` starts like `{q ∈ C, P}` or `{E | q ∈ C}`. A YAML mapping of actions, such
/// as `{A: x in C -> S}`, does not count.
pub fn is_set_builder(text: &str) -> bool {
    let inside = inside_braces(text);
    let binds_later = inside.split(['|', '∣', ':', ',']).nth(1).is_some_and(starts_with_binding);
    let is_action = inside.contains("->") || inside.contains('→');
    (starts_with_binding(inside) || binds_later) && !is_action
}

/// Returns the advice for the braces that `text` starts with.
pub fn for_braces(text: &str) -> String {
    let inside = inside_braces(text);
    if inside.contains(":=") || inside.contains('←') {
        return PARENTHESES.to_owned();
    }
    if is_set_builder(text) || inside.contains(['|', '∣', ':']) || inside.contains(" for ") {
        return SET_BUILDER.to_owned();
    }
    for_ellipsis(inside).unwrap_or_else(|| match inside.contains("..") || inside.contains('…') {
        true => "the integers from A to B are `A..B`, without braces".to_owned(),
        false => "a collection is written in square brackets, as `[a, b]` or `[]`".to_owned(),
    })
}

/// Returns the advice for a list of `items` such as `0, 1, ..., 5`, or `None` if no item is an
/// ellipsis. The advice names a range only if the items go up in steps of 1.
pub fn for_ellipsis(items: &str) -> Option<String> {
    let items: Vec<&str> = items.split(',').map(str::trim).collect();
    let is_ellipsis =
        |item: &&str| ["..", "…", "⋯", "\\dots", "\\ldots"].iter().any(|it| item.starts_with(it));
    let (before, after) = items.split_at(items.iter().position(is_ellipsis)?);
    let number = |item: &str| item.parse::<i64>().ok().map(i128::from);
    let is_step = |pair: &[&str]| number(pair[0]).is_some_and(|it| Some(it + 1) == number(pair[1]));
    let goes_up = |first: &str, last: &str| {
        number(first).is_some_and(|first| number(last).is_none_or(|last| first < last))
    };
    Some(match (before.first(), after) {
        (Some(first), [_, last]) if before.windows(2).all(is_step) && goes_up(first, last) => {
            format!("write the range `{first}..{}`, without brackets", one_line(last))
        }
        _ => "the integers from A to B are `A..B`; list any other values in full, or compute them \
              as in `2 * k for k in 0..5`"
            .to_owned(),
    })
}
