//! Changes one scalar in the user's text, and keeps the comments and the layout around it.

use super::emit;
use super::tree::{Content, Yaml};
use crate::error::Result;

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
    target.text()?;
    target.content = Content::Text(value.to_owned());
    let range = target.range();
    let refusal = target
        .error("this value cannot be replaced without changing others")
        .help("write it out in its own place, without an anchor, an alias or a merge");

    // The parsed text has the same number of characters as `text`, but not always of bytes.
    let [start, end] = [range.start, range.end].map(|offset| {
        let characters = root.parsed_text()[..offset].chars().count();
        text.char_indices().nth(characters).map_or(text.len(), |(at, _)| at)
    });
    let separator = if range.is_empty() { " " } else { "" };
    let spliced = |spelling| format!("{}{separator}{spelling}{}", &text[..start], &text[end..]);
    let is_right = |new: &String| Yaml::parse(name, new).is_ok_and(|new| is_same(&new, &expected));
    [emit::line(value), emit::scalar(value)].map(spliced).into_iter().find(is_right).ok_or(refusal)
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
