//! Reads a scenario's file again, and carries an exploration over to what it says now.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::files::reading;
use super::load::{Overrides, Scenario};
use super::recording::RECORDING_KEYS;
use super::yaml::emit;
use super::yaml::tree::Yaml;
use crate::error::Result;
use crate::execution::{EntryId, History, NamedEvent, Point, Replay};
use crate::model::{System, Value, Word};
use crate::progress::Progress;
use crate::random::Rng;

/// How to read a scenario's file again, and what it said the last time.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Origin {
    /// None for a bundled or piped scenario, of which only other files can change.
    pub path: Option<PathBuf>,
    pub(super) overrides: Overrides,
    /// Keys of the file that do not apply under the overrides.
    pub(super) ignored: Vec<String>,
    keys: KeyDigests,
    /// Of the starting configuration that the file gave.
    start: String,
    whose_start: WhoseStart,
}

/// Once an exploration has steps, this only moves down the list.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
enum WhoseStart {
    /// The file's. Drawn values stay when the algorithm changes.
    Files,
    /// The file's, and an edit has moved steps to it. From then on it is drawn anew each time, so
    /// that undoing the edits takes them back to where they were recorded.
    FilesSinceMoved,
    /// The exploration's own, even if the file comes to give the same.
    Own,
}

/// The keys whose settings the user can also change while exploring. Such a change stands until
/// the file changes the key.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct KeyDigests {
    seed: String,
    daemon: String,
    transform: String,
    initial: String,
    recording: String,
}

fn digest(text: &str) -> String {
    Sha256::digest(text).iter().map(|byte| format!("{byte:02x}")).collect()
}

/// The transformer's toss is left out, so that toggling it changes nothing.
fn start_digest(system: &System, start: &[Value]) -> String {
    let plain = system.with_transform(false);
    digest(&plain.describe(&plain.adopt(start), usize::MAX))
}

impl KeyDigests {
    fn of(root: &Yaml) -> Self {
        let text = |key| root.get(key).map(emit::flow).unwrap_or_default();
        let [seed, daemon, transform, initial] =
            ["seed", "daemon", "transform", "initial"].map(|key| digest(&text(key)));
        let recording = digest(&RECORDING_KEYS.map(text).join("\n"));
        Self { seed, daemon, transform, initial, recording }
    }
}

impl Origin {
    /// None if the scenario has no file that can be read twice, as a pipe cannot.
    pub fn of(scenario: &Scenario) -> Option<Self> {
        scenario.files.iter().any(|path| path.is_file()).then(|| Self {
            path: scenario.path.clone().filter(|path| path.is_file()),
            overrides: scenario.written.overrides.clone(),
            ignored: Vec::new(),
            keys: KeyDigests::of(&scenario.written.root),
            start: start_digest(&scenario.system, &scenario.initial),
            whose_start: WhoseStart::Files,
        })
    }

    /// The same for a process in another working folder.
    pub fn absolute(mut self) -> Self {
        self.path = self.path.map(|path| std::path::absolute(&path).unwrap_or(path));
        let graph = self.overrides.topology.as_ref().filter(|text| Path::new(text).is_file());
        let graph = graph.and_then(|path| std::path::absolute(path).ok());
        self.overrides.topology =
            graph.map(|path| path.display().to_string()).or(self.overrides.topology);
        self
    }

    /// What the scenario's file says now.
    pub(super) fn read(&self, old: &Scenario) -> Result<Yaml> {
        match &self.path {
            Some(path) => Yaml::parse(&path.display().to_string(), &reading::read(path)?),
            None => Ok(old.written.root.clone()),
        }
    }

    /// `old` and `history` are what is being explored. `is_as_in_file` says that the history holds
    /// only what the file recorded, so that other steps in the file may replace it.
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
        let mut overrides = self.overrides.clone();
        overrides.seed = (was.seed == keys.seed).then_some(old.seed).or(overrides.seed);
        let mut scenario = Scenario::from_tree(&label, root, self.path.as_deref(), &overrides)?;

        let has_new_steps = was.recording != keys.recording;
        let recorded = has_new_steps.then(|| scenario.history_with_stale(progress)).transpose()?;
        let (recorded, warning) = recorded.unzip();
        scenario.warnings.extend(warning.flatten());
        if was.daemon == keys.daemon {
            scenario.daemon = old.daemon;
        }
        let start_is_edited = was.initial != keys.initial || was.seed != keys.seed;
        let differs = start_digest(history.system(), history.initial()) != self.start
            || !history.stale().start.is_empty() && !history.stale().branches.is_empty();
        let whose_start = match self.whose_start {
            _ if history.is_blank() => WhoseStart::Files,
            _ if differs => WhoseStart::Own,
            WhoseStart::Files if start_is_edited => WhoseStart::FilesSinceMoved,
            known => known,
        };
        let is_redrawn = whose_start == WhoseStart::FilesSinceMoved || !scenario.initial_is_drawn;
        let has_own_start = whose_start == WhoseStart::Own;
        let carry = Carry {
            has_own_start,
            has_new_start: start_is_edited || is_redrawn && !differs && !has_own_start,
            transformed: match was.transform == keys.transform {
                true => history.system().is_transformed(),
                false => scenario.system.is_transformed(),
            },
            progress,
        };
        let start = start_digest(&scenario.system, &scenario.initial);
        let origin = Self { keys, start, whose_start, ..self.clone() };
        let (history, unused) = match recorded {
            Some(recorded) if is_as_in_file => (recorded, None),
            recorded => carry.run(history, &mut scenario, recorded)?,
        };
        Ok(Reloaded { scenario, history, origin, unused, has_new_steps })
    }
}

pub struct Reloaded {
    pub scenario: Scenario,
    pub history: History,
    pub origin: Origin,
    pub unused: Option<Unused>,
    /// Whether the file records other steps than it did.
    pub has_new_steps: bool,
}

/// A change in the file that would have cost the exploration steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unused {
    Start,
    Steps,
    TransformerOff,
}

struct Carry<'a> {
    /// Whether there are steps from a start that the file did not give.
    has_own_start: bool,
    has_new_start: bool,
    transformed: bool,
    progress: &'a Progress,
}

impl Carry<'_> {
    /// Replays `old` under the scenario, beside the steps newly `recorded` in its file.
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
        let mut base = History::starting_near(&scenario.system, scenario.initial.clone(), wanted)?;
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

/// `/OLD` and `/NEW` for each action whose label alone gave way to a fresh one.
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
