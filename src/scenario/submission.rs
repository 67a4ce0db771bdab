//! A file that a student has handed in, seen through the exercise that it answers.
//!
//! A saved file carries its own network, daemon and goal, and none of those can be trusted. So its
//! rules are loaded with the exercise's goal, and its steps on the exercise's network.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::algorithm;
use super::derived::without_start;
use super::goal::{Goal, section};
use super::load::{KEYS, Overrides, Scenario, require_known_version};
use super::recording::count_steps;
use super::rule_texts::layers;
use super::source::Source;
use super::yaml::emit;
use super::yaml::tree::{Content, Yaml};
use crate::error::Result;
use crate::schedule::Daemon;
use crate::text::one_line;

/// The keys of a layer that say what the algorithm must achieve, and from where.
const GOAL_KEYS: [&str; 3] = ["legitimate", "infinitely_often", "assume"];

pub struct Submission<'a> {
    exercise: &'a Scenario,
    label: String,
    root: Yaml,
    path: Option<PathBuf>,
    /// The student's algorithm, with names and paths resolved.
    algorithm: Yaml,
}

impl<'a> Submission<'a> {
    pub fn read(exercise: &'a Scenario, file: &Path) -> Result<Self> {
        let Source { label, root, path } = Source::open(file)?;
        require_known_version(&root)?;
        root.allow_keys(KEYS)?;
        let folder = path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        let algorithm = algorithm::resolve(root.require("algorithm")?, folder, &mut Vec::new())?;
        algorithm::spec(&algorithm)?;
        root.entries_of("params")?;
        Ok(Self { exercise, label, root, path, algorithm })
    }

    /// Returns about how many steps the file records.
    pub fn step_count(&self) -> u64 {
        count_steps(&self.root)
    }

    /// Returns `root` with the exercise's network and inputs. Its params are the exercise's, with
    /// the student's values for those on which the network does not depend.
    fn on_exercises_network(&self, root: Yaml) -> Result<Yaml> {
        let written = &self.exercise.written;
        let text = |text: &str| Yaml::of_text("the exercise", text);
        let own =
            written.params.iter().map(|(name, value)| (text(name.text()), text(value.text())));
        let mut params = root.mapping(own.collect());
        for (name, value) in self.root.entries_of("params")? {
            if !written.read_by_topology.contains(name.text()?) {
                params = params.with(name, value.clone());
            }
        }
        let saved = Yaml::parse("the exercise", &self.exercise.definition())?;
        let root = root.without(&["exercise", "positions", "watch", "breakpoints", "suspended"]);
        let root = root
            .with_entry("params", Some(params))
            .with_entry("topology", saved.get("topology").cloned());
        Ok(root.with_entry("inputs", saved.get("inputs").cloned()))
    }

    fn load(&self, root: Yaml) -> Result<Scenario> {
        let seed = root.get("seed").is_none().then_some(0);
        Scenario::from_tree(
            &self.label,
            root,
            self.path.as_deref(),
            &Overrides { seed, ..Overrides::default() },
        )
    }

    /// Loads the student's own algorithm, start and steps on the exercise's network. The steps may
    /// be of any daemon.
    pub fn exploration(&self) -> Result<Scenario> {
        let root = self.on_exercises_network(self.root.clone())?.without(&["marks", "cursor"]);
        let mut scenario = self.load(root)?;
        scenario.daemon = Daemon::Distributed;
        Ok(scenario)
    }

    pub fn exploration_without_start(&self) -> Result<Scenario> {
        self.load(self.on_exercises_network(without_start(self.root.clone()))?)
    }

    /// Loads the student's variables and actions with the exercise's network, daemon and goal.
    ///
    /// The goal keeps the definitions that it has in the exercise, under names of their own. So
    /// redefining `token` changes the student's guards, but not what `count(… p.token) == 1` means.
    /// If the exercise's own fix changes a definition, the fixed one counts.
    pub fn rules_with_exercises_goal(&self) -> Result<Scenario> {
        let exercise = self.exercise;
        let fixed = exercise.exercise.as_ref().and_then(|it| it.fixed.as_ref());
        let model = layers(fixed.unwrap_or(&exercise.written.algorithm));
        let mut own: Vec<Yaml> = layers(&self.algorithm).to_vec();
        let mut goal = Goal::of(model, &emit::flow(&self.algorithm))?;
        let declared: BTreeSet<String> =
            section(&own, "constants").iter().map(|(name, _)| emit::flow(name)).collect();

        let last = own.len() - 1;
        for (place, layer) in own.iter_mut().enumerate() {
            let mut changed = layer.clone().without(&GOAL_KEYS).without(&["potential"]);
            changed = changed.with_entry("legitimate", Some(Yaml::of_text("the goal", "true")));
            if place == last {
                for key in GOAL_KEYS {
                    changed = changed.with_entry(key, goal.conjunction(key)?);
                }
                let mut missing = section(model, "constants");
                missing.retain(|(name, _)| !declared.contains(&emit::flow(name)));
                for (key, more) in [("constants", missing), ("define", goal.definitions()?)] {
                    let entries = [layer.entries_of(key)?.to_vec(), more].concat();
                    changed = changed.with_entry(key, Some(layer.mapping(entries)));
                }
            }
            *layer = changed;
        }
        let mut algorithm = self.algorithm.clone();
        algorithm.content = Content::List(own);
        let root = self.on_exercises_network(without_start(self.root.clone()))?;
        let mut scenario = self.load(root.with_entry("algorithm", Some(algorithm)))?;
        scenario.system = scenario.system.with_transform(exercise.system.is_transformed());
        scenario.daemon = exercise.daemon;
        Ok(scenario)
    }

    /// Names the entries that differ from the exercise's, such as `actions.Raise` and `params.K`.
    pub fn changed_entries(&self) -> Vec<String> {
        let written = &self.exercise.written;
        let mut changed = Vec::new();
        let [theirs, own] = [&written.algorithm, &self.algorithm].map(layers);
        let has_layers = theirs.len().max(own.len()) > 1;
        for place in 0..theirs.len().max(own.len()) {
            let prefix = if has_layers { place.to_string() } else { String::new() };
            differences(&prefix, theirs.get(place), own.get(place), &mut changed);
        }
        for (name, value) in self.root.entries_of("params").unwrap_or_default() {
            let name = name.as_text().unwrap_or_default();
            let given = written.params.iter().find(|(known, _)| known.text() == name);
            if given.map(|(_, it)| one_line(it.text()))
                != value.expression().ok().map(|it| one_line(it.text()))
            {
                changed.push(format!("params.{name}"));
            }
        }
        changed
    }
}

/// Adds to `found` the paths at which two trees differ by more than blanks.
fn differences(path: &str, old: Option<&Yaml>, new: Option<&Yaml>, found: &mut Vec<String>) {
    let is_mapping = |it: Option<&Yaml>| it.is_some_and(|it| matches!(it.content, Content::Map(_)));
    let may_descend = |it: Option<&Yaml>| it.is_none() || is_mapping(it);
    if !(may_descend(old) && may_descend(new)) {
        let text =
            |it: Option<&Yaml>| it.map(|it| it.as_text().map_or_else(|| emit::flow(it), one_line));
        found.extend((text(old) != text(new)).then(|| path.to_owned()));
        return;
    }
    let [old_keys, new_keys] = [old, new].map(|it| {
        let entries = it.and_then(|it| it.entries().ok()).unwrap_or_default();
        Vec::from_iter(entries.iter().filter_map(|(key, _)| key.as_text()))
    });
    for key in old_keys.iter().chain(new_keys.iter().filter(|key| !old_keys.contains(key))) {
        let below = if path.is_empty() { (*key).to_owned() } else { format!("{path}.{key}") };
        differences(&below, old.and_then(|it| it.get(key)), new.and_then(|it| it.get(key)), found);
    }
}
