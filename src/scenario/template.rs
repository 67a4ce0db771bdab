//! A scenario without a network, which a survey instantiates on many networks.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::algorithm;
use super::load::{KEYS, Overrides, Scenario, require_known_version};
use super::old_topology::OldTopology;
use super::params::Params;
use super::resizing::Subgraph;
use super::source::Source;
use super::yaml::emit::{self, line, scalar};
use super::yaml::tree::Yaml;
use crate::error::{Result, Span, Warning};
use crate::lang::lints::Lints;
use crate::lang::names::Names;
use crate::model::{AlgorithmSpec, GivenInput, System, declare_params};
use crate::network::Network;
use crate::schedule::Daemon;

#[derive(Clone)]
pub struct Template {
    pub name: String,
    pub daemon: Daemon,
    pub is_transformed: bool,
    /// The text of a scenario file that lacks only its `topology`.
    pub text: String,
    /// Every file that was read to load the template.
    pub files: Vec<PathBuf>,
    spec: AlgorithmSpec,
    root: Yaml,
    params: Vec<(Span, Span)>,
    /// The values of the params.
    names: Names,
    /// What the type checker noticed in the params.
    lints: Lints,
    /// The inputs that the scenario gives as one value or expression for all nodes.
    inputs: Vec<GivenInput>,
}

impl Template {
    /// Opens a path, a bundled name, or standard input for `-`.
    pub fn open(given: &Path, overrides: &Overrides) -> Result<Self> {
        Self::read(&Source::open(given)?, overrides)
    }

    /// Returns the template of an open scenario, with `more` on top of its present setting.
    pub fn of(scenario: &Scenario, more: &Overrides) -> Result<Self> {
        let source = Source {
            label: scenario.name.clone(),
            root: scenario.present_root(),
            path: scenario.path.clone(),
        };
        Self::read(&source, &scenario.present_overrides().and(more))
    }

    pub fn from_text(label: &str, text: &str) -> Result<Self> {
        Self::read(&Source::of_text(label, text, None)?, &Overrides::default())
    }

    fn read(Source { label, root, path }: &Source, overrides: &Overrides) -> Result<Self> {
        require_known_version(root)?;
        root.allow_keys(KEYS)?;
        let mut files = Vec::from_iter(path.clone());
        let folder = path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        let algorithm = algorithm::resolve(root.require("algorithm")?, folder, &mut files)?;
        let algorithm = algorithm::with_predicates(algorithm, overrides)?;
        let spec = algorithm::spec(&algorithm)?;
        let mut written = Params::written(root, &spec)?;
        overrides.sets.iter().try_for_each(|(name, value)| written.set(name, value))?;
        let written = written.list;
        let mut lints = Lints::default();
        let names = declare_params(&written, &mut lints)?;
        let uniform = || {
            root.entries_of("inputs").into_iter().flatten().filter(|(_, it)| it.as_text().is_some())
        };
        let input = |(name, value): &(Yaml, Yaml)| {
            Ok(GivenInput {
                name: name.span(),
                everywhere: Some(value.expression()?),
                at: Vec::new(),
            })
        };
        let name = root.get("name").map_or(Ok(label.as_str()), Yaml::text)?.trim().to_owned();
        let daemon = root.get("daemon").map(|name| name.blame(name.text()?.parse())).transpose()?;
        let daemon: Daemon = overrides.daemon.or(daemon).unwrap_or_default();
        algorithm::require_fitting_daemon(&algorithm, daemon)?;
        let is_transformed =
            root.get("transform").map_or(Ok(false), Yaml::boolean)? || overrides.transform;

        let mut text =
            format!("name: {}\ndaemon: {daemon}\ntransform: {is_transformed}\n", line(&name));
        let pair =
            |name: &Span, value: &Span| format!("{}: {}", scalar(name.text()), line(value.text()));
        let own = written.iter().filter(|(name, _)| !Names::is_of_network(name.text()));
        emit::section(&mut text, "params", own.map(|(name, value)| pair(name, value)));
        emit::section(
            &mut text,
            "inputs",
            uniform().map(|(name, value)| pair(&name.span(), &value.span())),
        );
        emit::entry(&mut text, 0, "algorithm", &algorithm);
        let inputs = uniform().map(input).collect::<Result<_>>()?;
        let root = root.clone();
        let params = written;
        Ok(Self {
            name,
            daemon,
            is_transformed,
            text,
            files,
            spec,
            root,
            params,
            names,
            lints,
            inputs,
        })
    }

    /// Returns the warnings about the scenario, given its system on any one network.
    pub fn warnings(&self, system: &System) -> Vec<Warning> {
        let old = OldTopology::of(&self.root, &self.params, &self.names, system.lints());
        [old.warnings(None, &BTreeSet::new()), system.lints().warnings()].concat()
    }

    /// Returns a warning if the algorithm reads a param that sized the scenario's own network.
    pub fn outdated_param(&self, system: &System) -> Option<Warning> {
        let old = OldTopology::of(&self.root, &self.params, &self.names, system.lints());
        old.warnings(None, &BTreeSet::new()).into_iter().next()
    }

    /// Returns a warning for each input whose values the scenario gives node by node.
    pub fn ignored_inputs(&self) -> impl Iterator<Item = Warning> {
        let inputs = self.root.entries_of("inputs").into_iter().flatten();
        inputs.filter(|(_, values)| values.as_text().is_none()).map(|(name, _)| {
            let error = name.span().error(
                "these values fit only the scenario's own network, so the input's default is used",
            );
            Warning(error.help("give one expression for all nodes"))
        })
    }

    /// Returns the template whose systems may start anywhere.
    pub fn without_assumption(mut self) -> Self {
        self.spec.layers.iter_mut().for_each(|layer| layer.assumption = None);
        self
    }

    /// Returns whether the algorithm has `infinitely_often`.
    pub fn serves(&self) -> bool {
        self.spec.layers.iter().any(|layer| layer.infinitely_often.is_some())
    }

    /// Returns the template whose systems lack `infinitely_often`. Its scenarios keep it.
    pub fn without_service(mut self) -> Self {
        self.spec.layers.iter_mut().for_each(|layer| layer.infinitely_often = None);
        self
    }

    /// Returns whether the algorithm accepts a disconnected network.
    pub fn may_be_disconnected(&self) -> bool {
        self.spec.may_be_disconnected()
    }

    pub fn system_on(&self, network: Network) -> Result<System> {
        let names = self.names.for_another_network()?;
        Ok(System::build(&self.spec, names, self.lints.clone(), network, &self.inputs)?
            .with_transform(self.is_transformed))
    }

    pub fn scenario_on(&self, network: &Network) -> Result<Scenario> {
        self.scenario_with(&Subgraph::whole(network).written(network))
    }

    /// `topology` is the value of that key.
    pub fn scenario_with(&self, topology: &str) -> Result<Scenario> {
        let text = format!("{}topology: {topology}\n", self.text);
        Scenario::from_text(
            &self.name,
            &text,
            None,
            &Overrides { seed: Some(1), ..Overrides::default() },
        )
    }
}
