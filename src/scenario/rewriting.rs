//! Gives several rules new texts: in a loaded scenario, and in the files that they stand in.

use super::bundled;
use super::derived::without_start;
use super::files::reading;
use super::load::Scenario;
use super::rule_texts::{RuleText, layers, with_scalar};
use super::yaml::tree::{Content, Yaml};
use crate::error::Result;
use crate::execution::History;
use crate::sort;

#[derive(Clone)]
pub struct Rewrite {
    pub rule: RuleText,
    /// Without a new text, the rule is removed.
    pub new: Option<String>,
}

/// One file, or one bundled scenario, after its rules have been rewritten.
pub struct Patch {
    pub name: String,
    pub old: String,
    pub new: String,
    /// The lines of a unified diff without context.
    pub diff: Vec<String>,
}

/// Returns `mapping` with `value` at `path`, or without the entry at `path`.
fn with_at(mapping: &Yaml, path: &[String], value: Option<Yaml>) -> Yaml {
    let value = match mapping.get(&path[0]).filter(|_| path.len() > 1) {
        Some(inner) => Some(with_at(inner, &path[1..], value)),
        None => value,
    };
    mapping.clone().with_entry(&path[0], value)
}

fn add_values(node: &Yaml, texts: &mut Vec<String>) {
    match &node.content {
        Content::Text(text) => texts.push(text.clone()),
        Content::List(items) => items.iter().for_each(|item| add_values(item, texts)),
        Content::Map(entries) => entries.iter().for_each(|(_, value)| add_values(value, texts)),
        Content::Null(_) => {}
    }
}

impl Patch {
    /// Takes a text that differs from `new` in one place, which lies after those of all earlier calls.
    fn go_on_to(&mut self, text: String) {
        let [before, after] = [&self.new, &text].map(|it| Vec::from_iter(it.lines()));
        let first = before.iter().zip(&after).take_while(|(a, b)| a == b).count();
        let same_end = before[first..]
            .iter()
            .rev()
            .zip(after[first..].iter().rev())
            .take_while(|(a, b)| a == b)
            .count();
        let [removed, added] = [&before, &after].map(|lines| &lines[first..lines.len() - same_end]);
        let old_first = first + self.old.lines().count() - before.len();
        let range = |first: usize, count: usize| format!("{},{count}", first + count.min(1));
        self.diff.push(format!(
            "@@ -{} +{} @@",
            range(old_first, removed.len()),
            range(first, added.len())
        ));
        self.diff.extend(
            removed
                .iter()
                .map(|line| format!("-{line}"))
                .chain(added.iter().map(|line| format!("+{line}"))),
        );
        self.new = text;
    }
}

impl Scenario {
    fn root_with(&self, rewrites: &[Rewrite]) -> Yaml {
        let mut algorithm = self.written.algorithm.clone();
        for Rewrite { rule, new } in rewrites {
            let layer = match &mut algorithm.content {
                Content::List(layers) => &mut layers[rule.layer],
                _ => &mut algorithm,
            };
            *layer = with_at(
                layer,
                &rule.path,
                new.as_ref().map(|new| Yaml::of_text("the new text", new)),
            );
        }
        self.present_root().without(&["exercise"]).with_entry("algorithm", Some(algorithm))
    }

    /// Loads the scenario with other rules, and without its start and its watches.
    pub fn with_rules(&self, rewrites: &[Rewrite]) -> Result<Self> {
        let root = without_start(self.root_with(rewrites)).without(&["watch", "breakpoints"]);
        Self::from_tree(&self.name, root, self.path.as_deref(), &self.present_overrides())
    }

    /// Like `with_rules`, but keeps the start and the watches if they still fit.
    pub fn rewritten(&self, rewrites: &[Rewrite]) -> Result<Self> {
        self.load_like(self.root_with(rewrites), &self.present_overrides())
    }

    /// Returns the texts that the algorithm has under these keys, in all its layers.
    pub fn texts_under(&self, keys: &[&str]) -> Vec<String> {
        let mut texts = Vec::new();
        for layer in layers(&self.written.algorithm) {
            keys.iter().filter_map(|key| layer.get(key)).for_each(|it| add_values(it, &mut texts));
        }
        texts
    }

    /// Reads the file or the bundled scenario of this name again. Standard input is known from `node`.
    fn text_around(&self, node: &Yaml) -> Result<String> {
        let name = node.file_name();
        match self.files.iter().find(|file| file.display().to_string() == name && file.is_file()) {
            Some(file) => reading::read(file),
            None => Ok(bundled::find(name).map_or(node.parsed_text(), |it| it.text).to_owned()),
        }
    }

    /// Returns a patch for each file that has one of the rules. Comments and layout stay.
    pub fn patches(&self, rewrites: &[Rewrite]) -> Result<Vec<Patch>> {
        let names = sort::distinct(rewrites.iter().map(|it| it.rule.file_name()));
        let patch = |name: &str| {
            let mut own = Vec::from_iter(rewrites.iter().filter(|it| it.rule.file_name() == name));
            sort::by_key(&mut own, |it| it.rule.value.range().start);
            let old = self.text_around(&own[0].rule.value)?;
            let root = Yaml::parse(name, &old)?;
            let diff = vec![format!("--- {name}"), format!("+++ {name}")];
            let mut patch = Patch { name: name.to_owned(), new: old.clone(), old, diff };
            for Rewrite { rule, new } in own {
                patch.go_on_to(with_scalar(name, &patch.new, &root, &rule.value, new.as_deref())?);
            }
            Ok(patch)
        };
        names.into_iter().map(patch).collect()
    }

    /// Returns the scenario's own file with the rules rewritten. If some of them stand in another file,
    /// the scenario is written anew, with its whole algorithm.
    pub fn text_with(&self, rewrites: &[Rewrite]) -> Result<String> {
        let mut patches = self.patches(rewrites)?;
        if patches.iter().any(|it| it.name != self.written.root.file_name()) {
            let whole = self.rewritten(rewrites)?;
            return Ok(whole.render(&History::new(&whole.system, whole.initial.clone())?));
        }
        patches.pop().map_or_else(|| self.text_around(&self.written.root), |it| Ok(it.new))
    }

    /// Returns the scenario on a network whose size is `step` higher, with words such as `n=6` or `ring(6)`.
    pub fn resized_by(&self, step: i64) -> Option<(String, Self)> {
        let mut more = super::Overrides::default();
        let param = self
            .params_of_network()
            .into_iter()
            .find_map(|(name, value)| Some((name, value.parse::<i64>().ok()?)));
        let words = match param {
            Some((name, value)) => {
                more.sets.push((name.clone(), value.checked_add(step)?.to_string()));
                format!("{name}={}", value + step)
            }
            None => {
                let (family, rest) = self.written.topology.as_ref()?.as_text()?.split_once('(')?;
                let (size, rest) = rest.split_at(rest.find([',', ')'])?);
                more.topology
                    .insert(format!(
                        "{family}({}{rest}",
                        size.trim().parse::<i64>().ok()?.checked_add(step)?
                    ))
                    .clone()
            }
        };
        Some((words, self.changed(&more, false).ok().filter(|it| it.system.network().len() > 1)?))
    }
}
