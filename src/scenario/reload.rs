//! Reads a scenario's file again, and carries the exploration over to the changed scenario.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::files::reading;
use super::load::{Overrides, Scenario};
use super::long_lists;
use super::recording::RECORDING_KEYS;
use super::yaml::emit;
use super::yaml::tree::Yaml;
use crate::error::Result;
use crate::execution::{EntryId, History, NamedEvent, Point, Replay};
use crate::model::{System, Value, Word};
use crate::progress::Progress;
use crate::random::Rng;

/// Where a scenario came from, and digests of what its file said when it was last read.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Origin {
    /// The scenario's file. A bundled or piped scenario has none, but its graph or algorithm file
    /// can still change.
    pub path: Option<PathBuf>,
    pub(super) overrides: Overrides,
    /// Keys of the file that do not apply under the overrides.
    pub(super) ignored: Vec<String>,
    keys: KeyDigests,
    /// The digest of the initial configuration that the file gave.
    start: String,
    whose_start: StartOwner,
}

/// Where the exploration's initial configuration comes from. Once the exploration has steps, this
/// can only change to a later variant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum StartOwner {
    /// The start is the file's. If its values were drawn at random, they are kept when the
    /// algorithm changes.
    Files,
    /// The start is the file's, but an edit of the file has moved the steps to another start. From
    /// then on the start is drawn again at every reload, so that undoing the edits returns the
    /// steps to the start where they were recorded.
    FilesSinceMoved,
    /// The start belongs to the exploration, even if the file later gives the same configuration.
    Own,
}

/// Digests of the keys whose settings the user can also change in the explorer. The user's change
/// is kept until the file changes that key.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct KeyDigests {
    seed: String,
    daemon: String,
    transform: String,
    initial: String,
    recording: String,
    #[serde(default)]
    inputs: String,
}

fn digest(text: &str) -> String {
    Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Returns the digest of an initial configuration. The transformer's toss is left out, so that
/// toggling the transformer does not change the digest.
fn start_digest(system: &System, start: &[Value]) -> String {
    let plain = system.with_transform(false);
    digest(&plain.describe(&plain.adopt(start), usize::MAX))
}

impl KeyDigests {
    fn of(root: &Yaml) -> Self {
        // A long list is one text, which would be slow to quote.
        let written = |value: &Yaml| match value.as_text() {
            Some(lines) if lines.ends_with('\n') => lines.to_owned(),
            _ => emit::flow(value),
        };
        let text = |key| root.get(key).map(written).unwrap_or_default();
        let [seed, daemon, transform, initial, inputs] =
            ["seed", "daemon", "transform", "initial", "inputs"].map(|key| digest(&text(key)));
        let recording = digest(&RECORDING_KEYS.map(text).join("\n"));
        Self { seed, daemon, transform, initial, recording, inputs }
    }
}

impl Origin {
    /// Returns `None` if the scenario has no file that can be read again. A pipe, for example,
    /// cannot.
    pub fn of(scenario: &Scenario) -> Option<Self> {
        scenario.files.iter().any(|path| path.is_file()).then(|| Self {
            path: scenario.path.clone().filter(|path| path.is_file()),
            overrides: scenario.written.overrides.clone(),
            ignored: Vec::new(),
            keys: KeyDigests::of(&scenario.written.root),
            start: start_digest(&scenario.system, &scenario.initial),
            whose_start: StartOwner::Files,
        })
    }

    /// Returns the origin of a scenario that is read from `path` from now on. The keys of `full`
    /// that the scenario was loaded without stay ignored.
    pub(super) fn adopting(path: Option<PathBuf>, scenario: &Scenario, full: &Yaml) -> Self {
        let root = &scenario.written.root;
        let keys = full.entries().unwrap_or_default().iter().filter_map(|(key, _)| key.as_text());
        let is_left_out = |key: &&str| full.get(key).is_some() && root.get(key).is_none();
        Self {
            path,
            overrides: scenario.written.overrides.clone(),
            ignored: keys.filter(is_left_out).map(str::to_owned).collect(),
            keys: KeyDigests::of(root),
            start: start_digest(&scenario.system, &scenario.initial),
            whose_start: StartOwner::Files,
        }
    }

    /// Returns the origin of `child`, which a command has made from `parent`, or `None` if no file
    /// has its algorithm. `of_parent` is the origin of `parent`.
    pub fn of_derived(
        child: &Scenario,
        parent: &Scenario,
        of_parent: Option<&Self>,
    ) -> Option<Self> {
        let [own, theirs] = [child, parent].map(|it| &it.written.root);
        let algorithm = |root: &Yaml| root.get("algorithm").map(emit::flow);
        let mut origin = if algorithm(own) == algorithm(theirs) && child.path == parent.path {
            let of_parent = of_parent?;
            let mut origin = Self::adopting(of_parent.path.clone(), child, theirs);
            origin
                .ignored
                .extend(of_parent.ignored.iter().filter(|key| own.get(key).is_none()).cloned());
            origin
        } else {
            Self::of(child).filter(|_| child.path != parent.path)?
        };
        let own_keys = RECORDING_KEYS.into_iter().chain(["initial"]);
        origin.ignored.extend(own_keys.filter(|key| own.get(key).is_none()).map(str::to_owned));
        Some(origin)
    }

    /// Makes the paths absolute, so that a process in another working folder can use them.
    pub fn absolute(mut self) -> Self {
        self.path = self.path.map(|path| std::path::absolute(&path).unwrap_or(path));
        let graph = self.overrides.topology.as_ref().filter(|text| Path::new(text).is_file());
        let graph = graph.and_then(|path| std::path::absolute(path).ok());
        self.overrides.topology =
            graph.map(|path| path.display().to_string()).or(self.overrides.topology);
        self
    }

    /// Reads and parses the scenario's file again.
    pub(super) fn read(&self, old: &Scenario) -> Result<Yaml> {
        match &self.path {
            Some(path) => long_lists::parse(&path.display().to_string(), &reading::read(path)?),
            None => Ok(old.written.root.clone()),
        }
    }

    /// Reads the files again, and replays the exploration (`old` and `history`) on the new
    /// scenario.
    ///
    /// `is_as_in_file` means that the history holds only the steps that the file recorded. In that
    /// case, new steps in the file replace the history instead of being added to it.
    pub fn reload(
        &self,
        (old, history): (&Scenario, &History),
        is_as_in_file: bool,
        progress: &Progress,
    ) -> Result<Reloaded> {
        progress.begin("reading", 0);
        let root = self.read(old)?.without(&self.ignored);
        let label = self.path.as_ref().map_or(old.name.clone(), |path| path.display().to_string());
        let was = &self.keys;
        let keys = KeyDigests::of(&root);
        let mut kept = self.overrides.clone();
        kept.inputs.retain(|_| was.inputs == keys.inputs);
        let mut overrides = kept.clone();
        overrides.seed = (was.seed == keys.seed).then_some(old.seed).or(overrides.seed);
        let mut scenario = Scenario::from_tree(&label, root, self.path.as_deref(), &overrides)?;

        let has_new_steps = was.recording != keys.recording;
        let recorded = has_new_steps.then(|| scenario.history_with_stale(progress)).transpose()?;
        let (recorded, warning) = recorded.unzip();
        scenario.warnings.extend(warning.flatten());
        if was.daemon == keys.daemon && old.daemon.suits(&scenario.system) {
            scenario.daemon = old.daemon;
        }
        let start_is_edited = was.initial != keys.initial || was.seed != keys.seed;
        let differs = start_digest(history.initial_system(), history.initial()) != self.start
            || !history.stale().start.is_empty() && !history.stale().branches.is_empty();
        let whose_start = match self.whose_start {
            _ if history.is_blank() => StartOwner::Files,
            _ if differs => StartOwner::Own,
            StartOwner::Files if start_is_edited => StartOwner::FilesSinceMoved,
            known => known,
        };
        let is_redrawn = whose_start == StartOwner::FilesSinceMoved || !scenario.initial_is_drawn;
        let has_own_start = whose_start == StartOwner::Own;
        let migration = Migration {
            has_own_start,
            has_new_start: start_is_edited || is_redrawn && !differs && !has_own_start,
            transformed: match was.transform == keys.transform {
                true => history.system().is_transformed(),
                false => scenario.system.is_transformed(),
            },
            progress,
        };
        let start = start_digest(&scenario.system, &scenario.initial);
        let origin = Self { keys, start, whose_start, overrides: kept, ..self.clone() };
        let (history, unused) = match recorded {
            Some(recorded) if is_as_in_file => (recorded, None),
            recorded => migration.run(history, &mut scenario, recorded)?,
        };
        Ok(Reloaded { scenario, history, origin, unused, has_new_steps })
    }
}

pub struct Reloaded {
    pub scenario: Scenario,
    pub history: History,
    pub origin: Origin,
    pub unused: Option<Unused>,
    /// Whether the steps recorded in the file have changed.
    pub has_new_steps: bool,
}

/// A change in the file that was not applied, because the exploration would have lost steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unused {
    Start,
    Steps,
    TransformerOff,
}

struct Migration<'a> {
    /// Whether the exploration has steps from a start that the file did not give.
    has_own_start: bool,
    has_new_start: bool,
    transformed: bool,
    progress: &'a Progress,
}

impl Migration<'_> {
    /// Replays the history `old` on the new scenario, and adds the steps that are newly `recorded`
    /// in its file.
    fn run(
        &self,
        old: &History,
        scenario: &mut Scenario,
        recorded: Option<History>,
    ) -> Result<(History, Option<Unused>)> {
        let (old, mut unused) = match old.with_transform(self.transformed, self.progress)? {
            (converted, true) => (converted, None),
            (_, false) => (old.clone(), Some(Unused::TransformerOff)),
        };
        let transformed = old.system().is_transformed();
        scenario.system = scenario.system.with_transform(transformed);
        scenario.initial = scenario.system.adopt(&scenario.initial);

        let keeps_start = self.has_own_start || !self.has_new_start;
        let wanted = old.named_start().take_while(|_| keeps_start);
        let mut base = History::starting_near(&scenario.system, scenario.initial.clone(), wanted);
        if old.state().fault().is_none() {
            base.state().require_defined()?;
        }
        if self.has_new_start && base.initial() != scenario.initial {
            unused = Some(Unused::Start);
        }
        if let Some(recorded) = recorded {
            match recorded.with_transform(transformed, self.progress)?.0 {
                recorded if recorded.initial() == base.initial() => base = recorded,
                _ => unused = Some(Unused::Steps),
            }
        }
        base.seek(0);
        let renamed = renamed_actions(old.system(), &scenario.system);
        let mut replay = Replay::new(base, Rng::new(0), self.progress);
        let cursor = replay.copy(&old, EntryId::ROOT, |event| Some(relabelled(event, &renamed)))?;
        Ok((replay.finish(cursor.unwrap_or(Point::Live(EntryId::ROOT))), unused))
    }
}

impl Scenario {
    /// Replays a history of an earlier version of this algorithm, from the same start as far as
    /// its values still fit.
    pub fn replay_of(&self, old: &History, progress: &Progress) -> Result<History> {
        let start = History::starting_near(&self.system, self.initial.clone(), old.named_start());
        let renamed = renamed_actions(old.system(), &self.system);
        let mut replay = Replay::new(start, Rng::new(0), progress);
        replay.copy(old, EntryId::ROOT, |event| Some(relabelled(event, &renamed)))?;
        Ok(replay.finish(Point::Live(EntryId::ROOT)))
    }
}

/// Detects renamed actions, and returns the suffixes `/OLD` and `/NEW` for each. An action counts
/// as renamed if the number of actions is unchanged and a new label has replaced a label that is
/// gone.
fn renamed_actions(old: &System, new: &System) -> Vec<[String; 2]> {
    let [old, new] = [old, new]
        .map(|system| system.actions().iter().map(|action| &action.label).collect::<Vec<_>>());
    let pairs = old.iter().zip(&new).filter(|(was, is)| !new.contains(was) && !old.contains(is));
    let pairs = pairs.filter(|_| old.len() == new.len());
    pairs.map(|(was, is)| [was, is].map(|label| format!("/{label}"))).collect()
}

fn relabelled(mut event: NamedEvent, renamed: &[[String; 2]]) -> NamedEvent {
    let NamedEvent::Step(moves) = &mut event else { return event };
    for each in moves {
        let rename =
            |[was, is]: &[String; 2]| Some(each.mover.text().strip_suffix(was)?.to_owned() + is);
        if let Some(mover) = renamed.iter().find_map(rename) {
            each.mover = Word::Plain(mover);
        }
    }
    event
}
