//! Turns a scenario file, with what the command line changes, into a system ready to run.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::str::FromStr;
use std::sync::Arc;

use super::exercise::Exercise;
use super::old_topology::OldTopology;
use super::params::{self, Params};
use super::per_node::{self, Graph, StaleStart};
use super::probes::{Probe, Probes};
use super::source::Source;
use super::topology::Topology;
use super::yaml::tree::Yaml;
use super::{algorithm, positions};
use crate::error::{Error, Errors, Result, Span, Warning};
use crate::lang::lints::Lints;
use crate::model::{Configuration, FairTo, Named, System, declare_params};
use crate::network::layout::LayoutKind;
use crate::random::Rng;
use crate::schedule::Daemon;
use crate::text::counted;

/// The highest format version that can be read. A saved file gets the lowest version that can
/// express it.
pub const FORMAT_VERSION: u64 = 3;

pub(super) const KEYS: &[&str] = &[
    "version",
    "name",
    "group",
    "description",
    "exercise",
    "params",
    "topology",
    "positions",
    "layout",
    "algorithm",
    "transform",
    "daemon",
    "seed",
    "inputs",
    "initial",
    "steps",
    "branches",
    "marks",
    "cursor",
    "stale_initial",
    "watch",
    "breakpoints",
    "suspended",
];

/// The changes that the command line makes to a scenario.
#[derive(Clone, Debug, Default, serde::Serialize, serde::Deserialize)]
#[serde(default)]
pub struct Overrides {
    pub daemon: Option<Daemon>,
    /// Names of params or constants, with their expressions.
    pub sets: Vec<(String, String)>,
    pub transform: bool,
    pub seed: Option<u64>,
    /// A replacement for the `topology` key. A path in it is relative to the working folder.
    pub topology: Option<String>,
    /// Whether the edges of the topology are arrows, as with its key `directed`.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub directed: bool,
    /// Replacements for the algorithm's `assume` and `legitimate`.
    pub assume: Option<String>,
    pub legitimate: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub fairness: Option<FairTo>,
    /// Inputs that were typed in the explorer, each with its values as under the key `inputs`.
    pub inputs: Vec<(String, String)>,
}

impl Overrides {
    /// Returns these overrides with `more` on top of them.
    pub fn and(mut self, more: &Self) -> Self {
        let more = more.clone();
        self.sets.retain(|(old, _)| more.sets.iter().all(|(new, _)| new != old));
        Self {
            daemon: more.daemon.or(self.daemon),
            sets: [self.sets, more.sets].concat(),
            transform: self.transform || more.transform,
            seed: more.seed.or(self.seed),
            directed: more.directed || self.directed && more.topology.is_none(),
            topology: more.topology.or(self.topology),
            assume: more.assume.or(self.assume),
            legitimate: more.legitimate.or(self.legitimate),
            fairness: more.fairness.or(self.fairness),
            inputs: [self.inputs, more.inputs].concat(),
        }
    }

    /// Returns whether the overrides may give another network or other domains.
    pub(super) fn may_resize(&self) -> bool {
        !self.sets.is_empty() || self.topology.is_some() || self.directed
    }
}

/// The parts of a scenario that are saved as the user wrote them.
#[derive(Debug)]
pub(super) struct Written {
    pub root: Yaml,
    pub algorithm: Yaml,
    /// This is `None` if the topology came from a graph file.
    pub topology: Option<Yaml>,
    /// The inputs for which a graph file or the explorer gave values.
    pub outside_inputs: Vec<String>,
    /// The names and expressions of the params, with the overrides applied.
    pub params: Vec<(Span, Span)>,
    /// The params and constants that have an effect.
    pub read_names: BTreeSet<String>,
    /// The params on which the network depends.
    pub read_by_topology: BTreeSet<String>,
    /// Whether the arguments of a family use a construct that version 1 of the format lacks.
    pub topology_needs_version_2: bool,
    pub overrides: Overrides,
    pub stale_start: Option<StaleStart>,
}

/// A loaded scenario. Its names and descriptions come from the user, so escape them before
/// printing. Saving writes the current values of the public fields.
#[derive(Clone, Debug)]
pub struct Scenario {
    pub name: String,
    pub description: String,
    pub exercise: Option<Exercise>,
    pub system: System,
    pub layout: LayoutKind,
    pub daemon: Daemon,
    pub seed: u64,
    pub initial: Configuration,
    /// The error to report if `initial` does not satisfy `assume`.
    pub unmet_assumption: Option<Error>,
    /// Whether any value in `initial` was drawn from the seed.
    pub initial_is_drawn: bool,
    pub watches: Vec<Named>,
    /// The name of each breakpoint is its own text.
    pub breakpoints: Vec<Named>,
    /// The watches and breakpoints that do not compile with this version of the algorithm.
    pub suspended: Vec<Probe>,
    /// The scenario's own file, if it has one.
    pub path: Option<PathBuf>,
    /// Every file that was read to load the scenario.
    pub files: Vec<PathBuf>,
    pub warnings: Vec<Warning>,
    pub(super) written: Arc<Written>,
}

impl Scenario {
    /// Opens a path, a bundled name, or standard input for `-`.
    pub fn open(given: &Path, overrides: &Overrides) -> Result<Self> {
        Self::open_with_stale(given, overrides)?.without_stale_start()
    }

    /// Like `open`, but also opens a saved exploration whose `initial` values no longer fit its
    /// algorithm. `history_with_stale` keeps those values.
    pub fn open_with_stale(given: &Path, overrides: &Overrides) -> Result<Self> {
        Self::parse(Source::open(given)?, overrides)
    }

    /// Loads a scenario from `text`. Error messages use `label` as the file name.
    pub fn from_text(
        label: &str,
        text: &str,
        path: Option<&Path>,
        overrides: &Overrides,
    ) -> Result<Self> {
        Self::parse(Source::of_text(label, text, path)?, overrides)?.without_stale_start()
    }

    pub(super) fn without_stale_start(self) -> Result<Self> {
        match &self.written.stale_start {
            Some(stale) => Err(stale.error.clone()),
            None => Ok(self),
        }
    }

    fn parse(Source { label, root, path }: Source, overrides: &Overrides) -> Result<Self> {
        Self::from_tree(&label, root, path.as_deref(), overrides)
    }

    /// Returns an error if `initial` was drawn at random and does not satisfy `assume`. An
    /// `initial` that the user wrote out in full is accepted.
    pub fn require_start(&self) -> Result<()> {
        self.unmet_assumption.clone().filter(|_| self.initial_is_drawn).map_or(Ok(()), Err)
    }

    /// Returns whether the seed was chosen at random, because neither the file nor the command line
    /// gave one.
    pub fn seed_is_drawn(&self) -> bool {
        self.written.overrides.seed.is_none() && self.written.root.get("seed").is_none()
    }

    /// Returns `Ok` if the param or constant `name` has an effect, and otherwise advice for the
    /// user.
    pub fn reads(&self, name: &str) -> Result<(), String> {
        let Written { read_names, overrides, .. } = &*self.written;
        match read_names.contains(name) {
            true => Ok(()),
            false => Err(params::instead_of_unread(overrides, read_names)),
        }
    }

    /// Describes the scenario by its name and size, as in `Greedy coloring: 5 nodes, transformed`.
    pub fn name_and_size(&self) -> String {
        let nodes = counted(self.system.network().len() as u64, "node");
        let transformed = if self.system.is_transformed() { ", transformed" } else { "" };
        format!("{}: {nodes}{transformed}", self.name)
    }

    /// Returns the first line of a result that depends on the seed.
    pub fn heading(&self) -> String {
        format!("{}, {} daemon, seed {}", self.name_and_size(), self.daemon, self.seed)
    }

    pub fn allows_hints(&self) -> bool {
        self.exercise.as_ref().is_none_or(|exercise| exercise.allows_hints)
    }

    /// Loads a scenario, or reports all of its errors that can be found.
    pub(super) fn from_tree(
        label: &str,
        root: Yaml,
        path: Option<&Path>,
        overrides: &Overrides,
    ) -> Result<Self> {
        require_known_version(&root)?;
        let mut errors = Errors::default();
        if errors.note(root.allow_keys(KEYS)).is_none() {
            if root.get("algorithm").and(root.get("topology")).is_none() {
                root.allow_keys(KEYS)?;
            }
            // A misspelled `params` leaves the names under it undeclared.
            let is_unknown = |key: &Yaml| !KEYS.contains(&key.as_text().unwrap_or_default());
            for (_, value) in root.entries()?.iter().filter(|(key, _)| is_unknown(key)) {
                let names = value.entries().unwrap_or_default().iter();
                names.for_each(|(name, _)| errors.excuse(name.as_text().unwrap_or_default()));
            }
        }
        let loaded = Self::assemble(label, root, path, overrides, &mut errors);
        errors.finish(loaded)
    }

    /// An error that does not keep the rest from being read goes to `errors`.
    fn assemble(
        label: &str,
        root: Yaml,
        path: Option<&Path>,
        overrides: &Overrides,
        errors: &mut Errors,
    ) -> Result<Self> {
        let daemon = root.get("daemon").and_then(|name| errors.note(named(name)));
        let layout = root.get("layout").and_then(|name| errors.note(named(name)));
        let seed = root.get("seed").and_then(|seed| errors.note(seed.number()));
        let transform = root.get("transform").and_then(|it| errors.note(it.boolean()));
        let folder = path.and_then(Path::parent).unwrap_or(Path::new(""));
        let mut files: Vec<PathBuf> = path.map(Path::to_owned).into_iter().collect();
        let algorithm = algorithm::resolve(root.require("algorithm")?, folder, &mut files)?;
        let algorithm = algorithm::with_predicates(algorithm, overrides)?;
        let spec = algorithm::spec(&algorithm)?;
        let daemon = overrides.daemon.or(daemon).unwrap_or_default();
        errors.note(algorithm::require_fitting_daemon(&algorithm, daemon));
        let topology = match &overrides.topology {
            Some(text) => {
                Topology::read(&Yaml::of_flag("--topology", text)?, Path::new(""), &mut files)
            }
            None => Topology::read(root.require("topology")?, folder, &mut files),
        }?;
        let topology = if overrides.directed { topology.directed()? } else { topology };
        let mut params = Params::written(&root, &spec)?;
        topology.file.iter().for_each(|graph| params.take_attributes(graph, &algorithm));
        overrides.sets.iter().try_for_each(|(name, value)| params.set(name, value))?;
        let params = params.list;
        let mut param_lints = Lints::default();
        let names = declare_params(&params, &mut param_lints)?;
        // This collects what the topology and the watches read, apart from the algorithm.
        let mut lints = Lints::default();
        let graph =
            topology.file.as_ref().map(|file| Graph { file, wins: overrides.topology.is_some() });
        let mut outside_inputs = Vec::new();
        let (system, mut warnings) =
            topology.build(&spec, &names, &mut lints, |network, warnings| {
                let is_replaced = overrides.topology.is_some();
                let positions = positions::read(&root, graph, is_replaced, &network, warnings)?;
                let network = network.with_positions(positions);
                let from_graph = graph.map(|graph| graph.file.inputs(&spec)).unwrap_or_default();
                let typed = per_node::typed_inputs(&overrides.inputs, &network)?;
                let outside = from_graph.iter().chain(&typed);
                outside_inputs = outside.map(|input| input.name.text().to_owned()).collect();
                let mut layers = [from_graph, per_node::inputs(&root, &network)?];
                layers.rotate_left(is_replaced.into());
                let inputs = per_node::overlaid([per_node::overlaid(layers), typed]);
                System::build(&spec, names.clone(), param_lints.clone(), network, &inputs)
            })?;
        let system = system.with_transform(transform == Some(true) || overrides.transform);

        let seed = overrides.seed.or(seed).unwrap_or_else(Rng::fresh_seed);
        let read_by_topology = system.lints().with_dependencies(&lints.read_names());
        let topology_needs_version_2 = lints.needs_version_2();
        let Probes { watches, breakpoints, suspended } =
            errors.note(Probes::read(&root, &system, &mut lints)).unwrap_or_default();
        let initial = per_node::initial(&root, graph, &system)?;
        let (start, unmet_assumption) = match system.random_start_with(&initial.given, seed) {
            Ok(start) => (start, None),
            Err(error) => (system.completed(&initial.given, seed), Some(error)),
        };
        let mut read_names = system.lints().with_dependencies(&lints.read_names());
        read_names.extend(system.lints().read_names());
        warnings.extend(system.lints().warnings());
        warnings.extend(lints.warnings());
        if overrides.topology.is_some() {
            let size = Some(system.network().len());
            let old = OldTopology::of(&root, &params, &names, system.lints());
            warnings.extend(old.warnings(size, &read_by_topology));
        }
        warnings.extend(params::unread(&root, overrides, &read_names)?);
        let text = |key| {
            root.get(key).map(|value| value.text().map(|text| text.trim().to_owned())).transpose()
        };
        Ok(Self {
            name: text("name")?.unwrap_or_else(|| label.to_owned()),
            description: qualified(text("description")?.unwrap_or_default(), &root, overrides),
            exercise: root
                .get("exercise")
                .map(|it| Exercise::read(it, &algorithm, &mut warnings))
                .transpose()?,
            layout: layout.unwrap_or_default(),
            daemon,
            seed,
            initial: start,
            unmet_assumption,
            initial_is_drawn: initial.given.contains(&None),
            watches,
            breakpoints,
            suspended,
            system,
            path: path.map(Path::to_owned),
            files,
            warnings,
            written: Written {
                root,
                algorithm,
                topology: topology.saved(),
                outside_inputs,
                params,
                read_names,
                read_by_topology,
                topology_needs_version_2,
                overrides: overrides.clone(),
                stale_start: initial.stale,
            }
            .into(),
        })
    }
}

fn named<T: FromStr<Err = Error>>(name: &Yaml) -> Result<T> {
    name.blame(name.text()?.parse())
}

pub(super) fn require_known_version(root: &Yaml) -> Result<()> {
    let Some(version) = root.get("version") else { return Ok(()) };
    match version.text()?.parse::<f64>() {
        Ok(number) if (1..=FORMAT_VERSION).any(|known| number == known as f64) => Ok(()),
        Ok(number) if number > FORMAT_VERSION as f64 => Err(version
            .error(format!(
                "this stabex is too old for format version {number}; it reads up to {FORMAT_VERSION}"
            ))
            .help("install a newer stabex")),
        _ => Err(version
            .expected("a format version")
            .help("write `version: 1`")),
    }
}

/// Returns the description. If flags have changed the params or the network, it begins by saying so,
/// because it may speak of sizes and results that no longer hold.
fn qualified(description: String, root: &Yaml, overrides: &Overrides) -> String {
    let is_as_written = |(name, value): &&(String, String)| {
        root.get("params").and_then(|params| params.get(name)?.as_text()) == Some(value)
    };
    let sets = overrides.sets.iter().filter(|set| !is_as_written(set));
    let changes: Vec<_> = sets
        .map(|(name, value)| format!("{name}={value}"))
        .chain(
            overrides
                .topology
                .as_deref()
                .map(|it| if it.starts_with('{') { "another network" } else { it }.to_owned()),
        )
        .chain(overrides.inputs.iter().map(|(name, _)| format!("another {name}")))
        .collect();
    match description.is_empty() || changes.is_empty() {
        true => description,
        false => format!(
            "This text is about the original scenario, and may not hold with {}: “{description}”",
            changes.join(", ")
        ),
    }
}
