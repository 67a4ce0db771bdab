//! The texts that make up an algorithm: which file each stands in, and how one is rewritten there.

use std::path::{Path, PathBuf};

use super::bundled::{self, Bundled};
use super::files::reading;
use super::load::{Overrides, Scenario};
use super::reload::Origin;
use super::rewriting::Rewrite;
use super::yaml::tree::{Content, Yaml};
use super::yaml::{edit, emit};
use crate::error::{Error, Result};
use crate::execution::History;
use crate::text::one_line;

/// The keys of a layer that hold named texts, each with the word for one of those.
const SECTIONS: [(&str, &str); 5] = [
    ("actions", "action"),
    ("legitimate", "goal"),
    ("define", "definition"),
    ("constants", "constant"),
    ("variables", "variable"),
];

/// One action, part of the goal, definition, constant or domain.
#[derive(Clone)]
pub struct RuleText {
    /// A word such as `action`.
    pub kind: &'static str,
    pub name: String,
    pub(super) layer: usize,
    /// The path from the layer to the text.
    pub(super) path: Vec<String>,
    pub(super) value: Yaml,
}

impl RuleText {
    /// Returns the text on one line, which has the same meaning.
    pub fn text(&self) -> String {
        one_line(self.value.as_text().unwrap_or_default())
    }

    /// Returns the text with its line breaks.
    pub fn as_written(&self) -> &str {
        self.value.as_text().unwrap_or_default()
    }

    /// Returns the name of the file or the bundled scenario that the text stands in.
    pub fn file_name(&self) -> &str {
        self.value.file_name()
    }

    pub fn can_be_removed(&self) -> bool {
        self.path.len() > 1
    }
}

/// Where a text of the algorithm is kept, and so what must be done before the user can edit it.
pub enum Home {
    File(PathBuf),
    /// The whole scenario is bundled.
    Bundled(Bundled),
    /// The scenario is this file of the user's, which names a bundled algorithm.
    Named {
        algorithm: Bundled,
        by: PathBuf,
    },
    /// No file has the scenario: it came from standard input, or a command has changed its algorithm.
    Nowhere,
}

pub(super) fn layers(algorithm: &Yaml) -> &[Yaml] {
    algorithm.list().unwrap_or(std::slice::from_ref(algorithm))
}

impl Scenario {
    /// Lists the texts that are single scalars, with the actions first.
    pub fn rule_texts(&self) -> Vec<RuleText> {
        let mut texts = Vec::new();
        for (key, kind) in SECTIONS {
            for (layer, section) in
                layers(&self.written.algorithm).iter().map(|it| it.get(key)).enumerate()
            {
                let mut add = |name: Option<&str>, value: &Yaml| {
                    let path = [key].into_iter().chain(name).map(str::to_owned).collect();
                    let name = name.unwrap_or(key).trim_end_matches([':', ' ']).to_owned();
                    texts.extend(value.as_text().map(|_| RuleText {
                        kind,
                        name,
                        layer,
                        path,
                        value: value.clone(),
                    }));
                };
                match section.map(|it| (it, &it.content)) {
                    Some((_, Content::Map(entries))) => {
                        entries.iter().for_each(|(name, it)| add(name.as_text(), it))
                    }
                    Some((plain, _)) => add(None, plain),
                    None => {}
                }
            }
        }
        texts
    }

    /// Says where the text is kept that stands in `file_name`. `origin` is this scenario's.
    pub fn home_of(&self, file_name: &str, origin: Option<&Origin>) -> Home {
        let root = &self.written.root;
        let own_file = origin.and_then(|origin| origin.path.clone());
        let read = self
            .files
            .iter()
            .find(|file| file.display().to_string() == file_name && file.is_file());
        let algorithm = |root: &Yaml| root.get("algorithm").map(emit::flow);
        let is_unchanged = |it: &Bundled| {
            Yaml::parse(it.name, it.text).is_ok_and(|it| algorithm(&it) == algorithm(root))
        };
        match (read.filter(|_| origin.is_some()), own_file, bundled::find(file_name)) {
            (Some(file), ..) => Home::File(file.clone()),
            (None, Some(by), Some(holder)) => match algorithm_reference(root, holder) {
                Some((_, algorithm)) => Home::Named { algorithm, by },
                None => Home::Nowhere,
            },
            (None, Some(own), None) => Home::File(own),
            (None, None, _) if self.path.is_none() => bundled::find(root.file_name())
                .filter(is_unchanged)
                .map_or(Home::Nowhere, Home::Bundled),
            (None, None, _) => Home::Nowhere,
        }
    }

    /// Returns the origin that this scenario has once a copy of `bundled`, from which it was
    /// loaded, is at `path`. The result is `None` if it was not loaded from that.
    pub fn origin_in_copy(&self, bundled: Bundled, path: &Path) -> Option<Origin> {
        let is_it =
            matches!(self.home_of("", None), Home::Bundled(own) if own.name == bundled.name);
        let full = Yaml::parse(bundled.name, bundled.text).ok().filter(|_| is_it)?;
        Some(Origin::adopting(Some(path.to_owned()), self, &full))
    }

    /// Returns the text of a file for a scenario that has none, with the start of `history`, and
    /// the origin that the scenario has once that text is at `path`.
    pub fn as_new_file(&self, history: &History, path: &Path) -> Result<(String, Origin)> {
        let text = self.render(&History::starting_in(history.state_at(history.line()[0])));
        let label = path.display().to_string();
        let read = Self::from_text(&label, &text, Some(path), &Overrides::default())?;
        let origin = Origin::adopting(Some(path.to_owned()), &read, &read.written.root);
        Ok((text, origin))
    }

    /// Returns the text of this scenario's `file`, with `copy` in the place of the name of a bundled
    /// `algorithm`. The path `copy` is relative to that file.
    pub fn referring_to_copy(&self, file: &Path, algorithm: Bundled, copy: &str) -> Result<String> {
        let reference = algorithm_reference(&self.written.root, algorithm);
        rewritten(file, reference.ok_or_else(changed_on_disk)?.0, Some(copy))
    }

    /// Returns the file that has `rule`, and that file's text with `new` in the place of the rule.
    /// Without a new text, the rule is removed. Fails if the algorithm would no longer load.
    pub fn with_rule_text(&self, rule: &RuleText, new: Option<&str>) -> Result<(PathBuf, String)> {
        let file = self.files.iter().find(|file| file.display().to_string() == rule.file_name());
        let file = file.ok_or_else(|| {
            Error::new(format!("this text comes from {}, and not from a file", rule.file_name()))
                .help("open the scenario without that flag")
        })?;
        self.with_rules(&[Rewrite { rule: rule.clone(), new: new.map(str::to_owned) }])?;
        Ok((file.clone(), rewritten(file, &rule.value, new)?))
    }
}

/// Finds the scalar under the key `algorithm` that leads to the text of a bundled `algorithm`.
/// Returns it with the bundled scenario that it names, which may in turn name `algorithm`.
fn algorithm_reference(root: &Yaml, algorithm: Bundled) -> Option<(&Yaml, Bundled)> {
    layers(root.get("algorithm")?).iter().find_map(|reference| {
        let named = bundled::find(reference.as_text()?)?;
        let is_indirect = || {
            Yaml::parse(named.name, named.text)
                .is_ok_and(|it| algorithm_reference(&it, algorithm).is_some())
        };
        (named.name == algorithm.name || is_indirect()).then_some((reference, named))
    })
}

fn changed_on_disk() -> Error {
    Error::new("the file has changed since it was read")
        .help("wait until it is reloaded, and try again")
}

/// Returns the text of `file` with `new` in the place of `scalar`, or without that scalar's entry.
fn rewritten(file: &Path, scalar: &Yaml, new: Option<&str>) -> Result<String> {
    let name = file.display().to_string();
    let text = reading::read(file)?;
    with_scalar(&name, &text, &Yaml::parse(&name, &text)?, scalar, new)
}

/// Like `rewritten`, for a text in memory. `root` is the tree in which `scalar` stands, and `text` may have had
/// other scalars replaced since.
pub(super) fn with_scalar(
    name: &str,
    text: &str,
    root: &Yaml,
    scalar: &Yaml,
    new: Option<&str>,
) -> Result<String> {
    let path = edit::path_to(root, scalar).ok_or_else(changed_on_disk)?;
    let path: Vec<&str> = path.iter().map(String::as_str).collect();
    match new {
        Some(new) => edit::replace_scalar(name, text, &path, new),
        None => edit::remove_entry(name, text, &path),
    }
}
