//! The `exercise` of a scenario: a task, its answer, and the fix for the planted bug.

use super::yaml::tree::{Content, Yaml};
use super::yaml::{edit, emit};
use crate::error::{Error, Result, Warning};
use crate::text::{nearest, one_line};

/// An exercise. Its strings come from the user, so escape them before printing.
#[derive(Clone, Debug)]
pub struct Exercise {
    pub task: String,
    pub answer: Option<String>,
    /// Whether the explorer leads the user through a hunt for a loop, with `task` as its hint.
    pub is_guided: bool,
    /// Whether the explorer offers what would solve the task: hints, verdicts, witnesses and the answer.
    pub allows_hints: bool,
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
    pub(super) fn read(
        written: &Yaml,
        algorithm: &Yaml,
        warnings: &mut Vec<Warning>,
    ) -> Result<Self> {
        written.allow_keys(&["task", "answer", "fix", "guided", "hints"])?;
        let text = |value: &Yaml| value.text().map(one_line);
        let mut changes = Vec::new();
        let fixed = written.get("fix").map(|fix| patched(algorithm, fix, &mut changes, warnings));
        Ok(Self {
            task: text(written.require("task")?)?,
            answer: written.get("answer").map(text).transpose()?,
            is_guided: written.get("guided").map_or(Ok(false), Yaml::boolean)?,
            allows_hints: written.get("hints").map_or(Ok(true), Yaml::boolean)?,
            fixed: fixed.transpose()?,
            changes,
        })
    }

    pub fn has_fix(&self) -> bool {
        self.fixed.is_some()
    }
}

/// Returns the text of an exercise without its answer and its fix. Error messages use `name` as
/// the file name.
pub fn student_copy(name: &str, text: &str) -> Result<String> {
    let root = Yaml::parse(name, text)?;
    let exercise = root.get("exercise").ok_or_else(|| {
        Error::new(format!("{name} is not an exercise"))
            .help("give a scenario that has the key `exercise`, such as exercise-ring")
    })?;
    let mut secrets = ["answer", "fix"].into_iter().filter(|key| exercise.get(key).is_some());
    secrets
        .try_fold(text.to_owned(), |text, key| edit::remove_entry(name, &text, &["exercise", key]))
}

/// Returns `old` with the entries of `patch` replacing its own. Nested mappings are merged, and
/// `null` removes an entry.
fn patched(
    old: &Yaml,
    patch: &Yaml,
    changes: &mut Vec<ChangedLine>,
    warnings: &mut Vec<Warning>,
) -> Result<Yaml> {
    let shown = |value: &Yaml| value.as_text().map_or_else(|| emit::flow(value), one_line);
    let mut new = old.clone();
    for (key, value) in patch.entries()? {
        let name = key.text()?;
        let before = old.get(key.text()?);
        let is_mapping = |it: &&Yaml| matches!(it.content, Content::Map(_));
        if let Some(before) = before.filter(is_mapping).filter(|_| is_mapping(&value)) {
            new = new.with(key, patched(before, value, changes, warnings)?);
            continue;
        }
        let after = (!value.is_null()).then_some(value);
        // Whoever solves the exercise may have made this change already, so it is no error.
        if before.or(after).is_none() {
            let known = old.entries()?.iter().filter_map(|(key, _)| key.as_text());
            warnings.extend(nearest(name, known).map(|near| {
                let warning = key.error(format!("the algorithm has no `{name}` to remove"));
                Warning(warning.help(format!("did you mean `{near}`?")))
            }));
        }
        let [old, after_text] = [before, after].map(|value| value.map(shown));
        if old == after_text {
            continue;
        }
        changes.push(ChangedLine { name: name.to_owned(), old, new: after_text });
        new = match after {
            Some(after) => new.with(key, after.clone()),
            None => new.without(&[name]),
        };
    }
    Ok(new)
}
