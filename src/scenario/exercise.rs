//! The `exercise` of a scenario: a task, its answer, and the fix for the planted bug.

use super::yaml::emit;
use super::yaml::tree::{Content, Yaml};
use crate::error::Result;
use crate::text::one_line;

/// An exercise. Its strings come from the user, so escape them before printing.
#[derive(Clone, Debug)]
pub struct Exercise {
    pub task: String,
    pub answer: Option<String>,
    /// Whether the explorer leads the user through a hunt for a loop, with `task` as its hint.
    pub is_guided: bool,
    /// The lines of the algorithm that the fix changes.
    pub changes: Vec<ChangedLine>,
    /// The algorithm after applying the fix.
    pub(super) fixed: Option<Yaml>,
}

#[derive(Clone, Debug)]
pub struct ChangedLine {
    pub name: String,
    pub old: Option<String>,
    pub new: Option<String>,
}

impl Exercise {
    pub(super) fn read(written: &Yaml, algorithm: &Yaml) -> Result<Self> {
        written.allow_keys(&["task", "answer", "fix", "guided"])?;
        let text = |value: &Yaml| value.text().map(one_line);
        let mut changes = Vec::new();
        let fixed = written.get("fix").map(|fix| patched(algorithm, fix, &mut changes));
        Ok(Self {
            task: text(written.require("task")?)?,
            answer: written.get("answer").map(text).transpose()?,
            is_guided: written.get("guided").map_or(Ok(false), Yaml::boolean)?,
            fixed: fixed.transpose()?,
            changes,
        })
    }
}

/// Returns `old` with the entries of `patch` replacing its own. Nested mappings are merged, and
/// `null` removes an entry.
fn patched(old: &Yaml, patch: &Yaml, changes: &mut Vec<ChangedLine>) -> Result<Yaml> {
    let shown = |value: &Yaml| value.as_text().map_or_else(|| emit::flow(value), one_line);
    let mut new = old.clone();
    for (key, value) in patch.entries()? {
        let name = key.text()?;
        let before = old.get(key.text()?);
        let is_mapping = |it: &&Yaml| matches!(it.content, Content::Map(_));
        if let Some(before) = before.filter(is_mapping).filter(|_| is_mapping(&value)) {
            new = new.with(key, patched(before, value, changes)?);
            continue;
        }
        let after = (!value.is_null()).then_some(value);
        if before.or(after).is_none() {
            let error = key.error(format!("the algorithm has no `{name}` to remove"));
            return Err(error.help("check the spelling, or give it a value"));
        }
        let [old, after_text] = [before, after].map(|value| value.map(shown));
        changes.push(ChangedLine { name: name.to_owned(), old, new: after_text });
        new = match after {
            Some(after) => new.with(key, after.clone()),
            None => new.without(&[name]),
        };
    }
    Ok(new)
}
