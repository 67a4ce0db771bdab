//! A scenario without a network, which a survey instantiates on many networks.

use std::path::{Path, PathBuf};

use super::algorithm;
use super::load::{KEYS, Overrides, Scenario, require_known_version};
use super::params::Params;
use super::source::Source;
use super::variation::mentions;
use super::yaml::emit::{self, line, list, scalar};
use super::yaml::tree::Yaml;
use crate::error::{Error, Result, Span, Warning};
use crate::lang::names::{Constant, Meaning, Names};
use crate::model::{AlgorithmSpec, GivenInput, System, constant};
use crate::network::Network;
use crate::schedule::Daemon;

pub struct Template {
    pub name: String,
    pub daemon: Daemon,
    pub is_transformed: bool,
    /// The text of a scenario file that lacks only its `topology`.
    pub text: String,
    /// Every file that was read to load the template.
    pub files: Vec<PathBuf>,
    pub warnings: Vec<Warning>,
    spec: AlgorithmSpec,
    params: Vec<(Span, Constant)>,
    /// The inputs that the scenario gives as one value or expression for all nodes.
    inputs: Vec<GivenInput>,
}

impl Template {
    /// Opens a path, a bundled name, or standard input for `-`.
    pub fn open(given: &Path, overrides: &Overrides) -> Result<Self> {
        Self::read(&Source::open(given)?, overrides)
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
        let mut names = Names::default();
        let mut params = Vec::new();
        for (name, source) in &written {
            let value = constant(source, &names)?;
            names.declare(name, Meaning::Param(value.clone()))?;
            params.push((name.clone(), value));
        }
        // Each network defines these names itself. A param with such a name only repeated the value
        // for the scenario's own network.
        let is_own = |name: &Span| !["N", "max_degree", "diameter"].contains(&name.text());
        params.retain(|(name, _)| is_own(name));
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
        let is_transformed =
            root.get("transform").map_or(Ok(false), Yaml::boolean)? || overrides.transform;

        let mut text =
            format!("name: {}\ndaemon: {daemon}\ntransform: {is_transformed}\n", line(&name));
        let pair =
            |name: &Span, value: &Span| format!("{}: {}", scalar(name.text()), line(value.text()));
        let own = written.iter().filter(|(name, _)| is_own(name));
        emit::section(&mut text, "params", own.map(|(name, value)| pair(name, value)));
        emit::section(
            &mut text,
            "inputs",
            uniform().map(|(name, value)| pair(&name.span(), &value.span())),
        );
        emit::entry(&mut text, 0, "algorithm", &algorithm);
        let warnings =
            params.iter().filter_map(|(name, _)| fixed_size(root, &algorithm, name)).collect();
        let inputs = uniform().map(input).collect::<Result<_>>()?;
        Ok(Self { name, daemon, is_transformed, text, files, warnings, spec, params, inputs })
    }

    pub fn system_on(&self, network: Network) -> Result<System> {
        let mut names = Names::default();
        for (name, value) in &self.params {
            names.declare(name, Meaning::Param(value.clone()))?;
        }
        Ok(System::build(&self.spec, names, network, &self.inputs)?
            .with_transform(self.is_transformed))
    }

    pub fn scenario_on(&self, network: &Network) -> Result<Scenario> {
        let name = |node| network.name(node).into_owned();
        let edges = list(network.edges().map(|(a, b)| list([name(a), name(b)])));
        let mut text = format!(
            "{}topology:\n  nodes: {}\n  edges: {edges}\n",
            self.text,
            list(network.nodes().map(name))
        );
        let reordered = network.nodes().filter(|&node| !network.ports(node).is_sorted());
        let ports: Vec<_> =
            reordered.map(|node| (name(node), list(network.neighbors(node).map(name)))).collect();
        if !ports.is_empty() {
            text += &format!("  ports: {}\n", emit::map(ports));
        }
        Scenario::from_text(
            &self.name,
            &text,
            None,
            &Overrides { seed: Some(1), ..Overrides::default() },
        )
    }
}

/// Returns a warning if both the scenario's topology and its algorithm use `param`. The param does
/// not change with the size of the survey's networks.
fn fixed_size(root: &Yaml, algorithm: &Yaml, param: &Span) -> Option<Warning> {
    let name = param.text();
    let is_both = mentions(&emit::flow(root.get("topology")?), name)
        && mentions(&emit::flow(algorithm), name);
    is_both.then(|| {
        let message = format!(
            "`{name}` keeps its value on every network, though it sizes the scenario's own"
        );
        Warning(
            Error::new(message)
                .at(param)
                .help("in the algorithm, write `N` for the number of nodes"),
        )
    })
}
