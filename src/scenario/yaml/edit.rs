//! Changes one scalar or removes one entry in the user's text, and keeps the comments and the layout around it.

use super::emit;
use super::tree::{Content, Yaml};
use crate::error::Result;

const MAX_PLACES_TRIED: usize = 20;

/// Returns `text` with the scalar at `path` replaced by `value`. Each step of the path is a key of a
/// mapping or the index of an item, as in `["algorithm", "actions", "A"]`. Error messages use `name`
/// as the file name.
///
/// The new text is parsed again, and is returned only if nothing else in the tree has changed. So a
/// scalar that an alias shares with another place is refused.
pub fn replace_scalar(name: &str, text: &str, path: &[&str], value: &str) -> Result<String> {
    let root = Yaml::parse(name, text)?;
    let mut expected = root.clone();
    let target = path.iter().try_fold(&mut expected, |node, step| child(node, step))?;
    let old = target.text()?.to_owned();
    target.content = Content::Text(value.to_owned());
    let range = target.range();
    let refusal = target
        .error("this value cannot be replaced without changing others")
        .help("write it out in its own place, without an anchor, an alias or a merge");

    let [start, end] = [range.start, range.end].map(|offset| offset_in(text, &root, offset));
    let separator = if range.is_empty() { " " } else { "" };
    let spliced = |spelling| format!("{}{separator}{spelling}{}", &text[..start], &text[end..]);
    let is_right = |new: &String| Yaml::parse(name, new).is_ok_and(|new| is_same(&new, &expected));
    // Replacing only the words that differ keeps the quotes and the line breaks.
    let (removed, added) = differing_words(&old, value);
    let places =
        text[start..end].match_indices(removed).take(MAX_PLACES_TRIED).map(|(at, _)| start + at);
    let in_place = places.map(|at| [&text[..at], added, &text[at + removed.len()..]].concat());
    in_place
        .chain([emit::line(value), emit::scalar(value)].map(spliced))
        .find(is_right)
        .ok_or(refusal)
}

/// Returns what is left of two texts without the words with which both begin, and those with which both end.
/// The first result has at least one word, if its text has.
fn differing_words<'a>(old: &'a str, new: &'a str) -> (&'a str, &'a str) {
    let [mut a, mut b] =
        [old, new].map(|text| Vec::from_iter(text.split_inclusive(char::is_whitespace)));
    let (mut before, mut after) = (0, 0);
    while a.len() > 1 && a.last() == b.last() {
        after += a.pop().and(b.pop()).map_or(0, str::len);
    }
    for (word, _) in a.iter().zip(&b).take(a.len().saturating_sub(1)).take_while(|(a, b)| a == b) {
        before += word.len();
    }
    let (old, new) = (&old[before..old.len() - after], &new[before..new.len() - after]);
    let blanks = old
        .chars()
        .rev()
        .zip(new.chars().rev())
        .take_while(|(a, b)| a == b && a.is_ascii_whitespace())
        .count();
    (&old[..old.len() - blanks], &new[..new.len() - blanks])
}

/// Returns `text` without the lines of the entry at `path`. A comment on a line of its own stays,
/// unless it lies inside the entry. As above, the result is checked by parsing it.
pub fn remove_entry(name: &str, text: &str, path: &[&str]) -> Result<String> {
    let root = Yaml::parse(name, text)?;
    let Some((last, parents)) = path.split_last() else { return Ok(String::new()) };
    let mut expected = root.clone();
    let parent = parents.iter().try_fold(&mut expected, |node, step| child(node, step))?;
    let found = parent.entries()?.iter().find(|(key, _)| key.as_text() == Some(last));
    let (key, value) =
        found.cloned().ok_or_else(|| parent.error(format!("there is no `{last}` here")))?;
    *parent = parent.clone().without(&[last]);
    if parent.entries()?.is_empty() {
        parent.content = Content::Null(String::new());
    }

    let start = offset_in(text, &root, key.range().start);
    let start = text[..start].rfind('\n').map_or(0, |at| at + 1);
    let end = offset_in(text, &root, end_of(&value).max(key.range().end));
    let end = text[end..].find('\n').map_or(text.len(), |at| end + at + 1);
    let new = format!("{}{}", &text[..start], &text[end..]);
    match Yaml::parse(name, &new).is_ok_and(|new| is_same(&new, &expected)) {
        true => Ok(new),
        false => Err(key
            .error("this entry cannot be removed without changing others")
            .help("write it on lines of its own, without an anchor, an alias or a merge")),
    }
}

/// Returns the path from `root` to the scalar that stands where `scalar` does and has its text.
pub fn path_to(root: &Yaml, scalar: &Yaml) -> Option<Vec<String>> {
    let below = |step: String, node| Some([vec![step], path_to(node, scalar)?].concat());
    match &root.content {
        Content::Map(entries) => {
            entries.iter().find_map(|(key, it)| below(key.as_text()?.to_owned(), it))
        }
        Content::List(items) => {
            items.iter().enumerate().find_map(|(index, it)| below(index.to_string(), it))
        }
        Content::Null(_) | Content::Text(_) => {
            (root.range() == scalar.range() && root.as_text() == scalar.as_text()).then(Vec::new)
        }
    }
}

/// Returns the end of the last scalar in `node`.
fn end_of(node: &Yaml) -> usize {
    let last = match &node.content {
        Content::Map(entries) => entries.iter().map(|(key, it)| end_of(key).max(end_of(it))).max(),
        Content::List(items) => items.iter().map(end_of).max(),
        Content::Null(_) | Content::Text(_) => None,
    };
    last.unwrap_or(node.range().end)
}

/// Converts an offset in the text that `root` was parsed from. That text has the same number of
/// characters as `text`, but not always of bytes.
fn offset_in(text: &str, root: &Yaml, offset: usize) -> usize {
    let characters = root.parsed_text()[..offset].chars().count();
    text.char_indices().nth(characters).map_or(text.len(), |(at, _)| at)
}

fn child<'a>(node: &'a mut Yaml, step: &str) -> Result<&'a mut Yaml> {
    let missing = node.error(format!("there is no `{step}` here"));
    let found = match &mut node.content {
        Content::Map(entries) => {
            entries.iter_mut().find(|(key, _)| key.as_text() == Some(step)).map(|(_, value)| value)
        }
        Content::List(items) => step.parse().ok().and_then(|index: usize| items.get_mut(index)),
        Content::Null(_) | Content::Text(_) => None,
    };
    found.ok_or(missing)
}

fn is_same(a: &Yaml, b: &Yaml) -> bool {
    match (&a.content, &b.content) {
        (Content::Null(a), Content::Null(b)) | (Content::Text(a), Content::Text(b)) => a == b,
        (Content::List(a), Content::List(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same(a, b))
        }
        (Content::Map(a), Content::Map(b)) => {
            a.len() == b.len()
                && a.iter().zip(b).all(|(a, b)| is_same(&a.0, &b.0) && is_same(&a.1, &b.1))
        }
        _ => false,
    }
}
