//! The scenarios that a command makes from an open one: with other flags, at another point of a
//! sweep, with other rules, or as the second side of a comparison.

use std::path::Path;

use super::bundled;
use super::load::{Overrides, Scenario};
use super::recording::RECORDING_KEYS;
use super::source::Source;
use super::variation::load_what_fits;
use super::yaml::tree::Yaml;
use crate::error::{Error, Result};
use crate::schedule::Daemon;
use crate::text::nearest;

/// The keys that may not fit a derived scenario, and that do not change its system.
const DISPENSABLE_KEYS: [&str; 3] = ["initial", "watch", "breakpoints"];

/// Returns `root` without its start and its recorded steps.
pub(super) fn without_start(root: Yaml) -> Yaml {
    root.without(&RECORDING_KEYS).without(&["initial"])
}

impl Scenario {
    /// Like `open`, for a command that does not use the scenario's start, which then need not fit.
    pub fn open_without_start(given: &Path, overrides: &Overrides) -> Result<Self> {
        let Source { label, root, path } = Source::open(given)?;
        Self::from_tree(&label, without_start(root), path.as_deref(), overrides)
    }

    pub fn under(&self, daemon: Daemon) -> Self {
        Self { daemon, ..self.clone() }
    }

    /// Returns the tree from which `present_overrides` give this scenario, without recorded steps.
    pub(super) fn present_root(&self) -> Yaml {
        let root = self.written.root.clone().without(&RECORDING_KEYS);
        if self.system.is_transformed() { root } else { root.without(&["transform"]) }
    }

    /// Returns the overrides that give the present daemon, seed and transformer, which the explorer
    /// may have changed. A daemon or a transformer that the file has too is left out.
    pub(super) fn present_overrides(&self) -> Overrides {
        let root = &self.written.root;
        let daemon = root.get("daemon").and_then(|it| it.as_text()?.parse().ok());
        let is_transformed = root.get("transform").is_some_and(|it| it.boolean().unwrap_or(false));
        Overrides {
            daemon: Some(self.daemon).filter(|&it| it != daemon.unwrap_or_default()),
            transform: self.system.is_transformed() && !is_transformed,
            seed: Some(self.seed),
            ..self.written.overrides.clone()
        }
    }

    /// Loads `root` as a scenario of the same file. A start or a watch that does not fit is left out.
    pub(super) fn load_like(&self, root: Yaml, overrides: &Overrides) -> Result<Self> {
        let load = |root| {
            Self::from_tree(&self.name, root, self.path.as_deref(), overrides)?
                .without_stale_start()
        };
        load_what_fits(root, &DISPENSABLE_KEYS, &load).map(|(scenario, _)| scenario)
    }

    /// Returns the scenario with `more` on top of its present setting. With `keeps_start`, it keeps
    /// its start unless the network or the domains change.
    pub fn changed(&self, more: &Overrides, keeps_start: bool) -> Result<Self> {
        let root =
            if keeps_start { self.present_root() } else { without_start(self.present_root()) };
        let mut changed = self.load_like(root, &self.present_overrides().and(more))?;
        if keeps_start && !more.may_resize() && more.seed.is_none() {
            changed.initial = changed.system.adopt(&self.initial);
            changed.initial_is_drawn &= changed.unmet_assumption.is_some();
        }
        Ok(changed)
    }

    /// Loads the scenario with another value for a param that its overrides set, and with the same seed.
    pub fn with_param(&self, name: &str, value: &str) -> Result<Self> {
        let mut overrides = Overrides { seed: Some(self.seed), ..self.written.overrides.clone() };
        if let Some(place) = overrides.sets.iter().rposition(|(set, _)| set == name) {
            overrides.sets.remove(place);
        }
        overrides.sets.push((name.to_owned(), value.to_owned()));
        Self::from_tree(&self.name, self.written.root.clone(), self.path.as_deref(), &overrides)?
            .without_stale_start()
    }

    /// Returns the scenario with the fix of its exercise applied.
    pub fn fixed(&self) -> Result<Self> {
        self.load_like(self.with_fix(self.present_root())?, &self.present_overrides())
    }

    /// Returns the params on which the network depends, with their expressions.
    pub(super) fn params_of_network(&self) -> Vec<(String, String)> {
        let params = self.written.params.iter().map(|(name, value)| (name.text(), value.text()));
        let sizing = params.filter(|(name, _)| self.written.read_by_topology.contains(*name));
        sizing.map(|(name, value)| (name.to_owned(), value.to_owned())).collect()
    }

    /// Returns this scenario's network and setting with the algorithm and the params of `edited`,
    /// which is a later version of its file.
    pub fn with_rules_of(&self, edited: &Self) -> Result<Self> {
        let copied = |root: Yaml, key| root.with_entry(key, edited.written.root.get(key).cloned());
        let root =
            ["algorithm", "params"].into_iter().fold(without_start(self.present_root()), copied);
        let root = root.without(&["exercise"]);
        let mut overrides = self.present_overrides();
        let new_params = edited.written.root.entries_of("params")?;
        for (name, value) in self.params_of_network() {
            let is_unchanged = |(key, it): &(Yaml, Yaml)| {
                key.as_text() == Some(&name) && it.as_text() == Some(&value)
            };
            if !new_params.iter().any(is_unchanged)
                && overrides.sets.iter().all(|(set, _)| *set != name)
            {
                overrides.sets.push((name, value));
            }
        }
        // The edit may have added an input, with its values.
        let loaded = edited.load_like(root.clone(), &overrides);
        let loaded = loaded
            .or_else(|error| edited.load_like(copied(root, "inputs"), &overrides).or(Err(error)))?;
        Ok(Self { exercise: edited.exercise.clone().filter(|it| !it.allows_hints), ..loaded })
    }

    /// Returns the scenario to compare this one with, and a short name for each of the two. `text`
    /// is a file, a bundled name, `NAME=VALUE`, a family, a daemon, `transformer` or `fix`.
    pub fn counterpart(&self, text: &str) -> Result<(Self, [String; 2])> {
        let present = self.present_overrides();
        let named = |own: &str, other: &str| [own.to_owned(), other.to_owned()];
        let changed = |more: Overrides| self.changed(&more, true);
        let path = Path::new(text);
        if path.is_file() || bundled::find(text).is_some() {
            let Source { label, root, path } = Source::open(path)?;
            let load = |root| {
                Self::from_tree(&label, root, path.as_deref(), &present)?.without_stale_start()
            };
            let (other, _) =
                load_what_fits(root.without(&RECORDING_KEYS), &DISPENSABLE_KEYS, &load)?;
            return Ok((other, named(self.written.root.file_name(), text)));
        }
        if let Ok(daemon) = text.parse::<Daemon>() {
            let other = changed(Overrides { daemon: Some(daemon), ..Overrides::default() })?;
            return Ok((other, named(self.daemon.name(), daemon.name())));
        }
        match (text, text.split_once('=')) {
            ("fix", _) => Ok((self.fixed()?, named("as it is", "fixed"))),
            ("transformer", _) => {
                let mut toggled = self.clone();
                toggled.system = self.system.with_transform(!self.system.is_transformed());
                let word =
                    |it: &Self| if it.system.is_transformed() { "transformed" } else { "plain" };
                Ok((
                    toggled.changed(&Overrides::default(), true)?,
                    named(word(self), word(&toggled)),
                ))
            }
            (_, Some((name, value))) => {
                let [name, value] = [name, value].map(str::trim);
                let other = changed(Overrides {
                    sets: vec![(name.into(), value.into())],
                    ..Overrides::default()
                })?;
                let own = self.settable().into_iter().find(|(known, _)| known == name);
                let own = own.map(|(_, value)| value).unwrap_or_default();
                Ok((other, named(&format!("{name}={own}"), &format!("{name}={value}"))))
            }
            _ if text.ends_with(')') => {
                let other =
                    changed(Overrides { topology: Some(text.to_owned()), ..Overrides::default() })?;
                Ok((other, named("as it is", text)))
            }
            _ => Err(unknown_counterpart(text)),
        }
    }
}

fn unknown_counterpart(text: &str) -> Error {
    let words = ["transformer", "fix"].into_iter().chain(Daemon::ALL.map(Daemon::name));
    let near = nearest(text, words.chain(bundled::ALL.iter().map(|bundled| bundled.name)));
    Error::new(format!("`{text}` is nothing to compare with")).help(match near {
        Some(near) => format!("did you mean `{near}`?"),
        None => "give a scenario, NAME=VALUE, a network such as ring(4), a daemon, `transformer`, \
                 or `fix` for an exercise"
            .to_owned(),
    })
}
