//! Reads the `algorithm` of a scenario. It is a mapping, a bundled name, a path, or a list of these
//! with one item for each layer.

use std::path::{Path, PathBuf};

use super::bundled;
use super::files::reading;
use super::files::writing::same_file;
use super::load::Overrides;
use super::yaml::emit;
use super::yaml::tree::{Content, Yaml};
use crate::error::{Result, Span};
use crate::model::{AlgorithmSpec, DomainSpec, FairTo, LayerSpec};
use crate::schedule::Daemon;
use crate::text::{nearest, one_line};

#[rustfmt::skip]
const KEYS: &[&str] = &[
    "name", "constants", "inputs", "variables", "define", "priority", "actions", "assume",
    "legitimate", "infinitely_often", "badges", "potential", "connected", "writes", "fairness",
];

/// The maximum depth to which names, paths and lists may refer to each other.
const MAX_NESTING: usize = 16;
const MAX_LAYERS: usize = 16;

/// Resolves names and paths. The result is the algorithm's mapping or, for several layers, a list
/// of mappings that each have a `name`. A path may lead to a file with only an algorithm, or to a
/// whole scenario.
pub fn resolve(given: &Yaml, folder: &Path, sources: &mut Vec<PathBuf>) -> Result<Yaml> {
    let mut resolver = Resolver { sources, layers: Vec::new(), open: Vec::new() };
    resolver.add(given, folder, None, 0)?;
    if let [(only, _)] = &resolver.layers[..] {
        return Ok(only.clone());
    }
    let named = |(layer, name): (Yaml, Option<String>)| match name {
        Some(name) if layer.get("name").is_none() => {
            Ok(layer.with(&Yaml::parse(&name, "name")?, Yaml::parse(&name, &emit::line(&name))?))
        }
        _ => Ok(layer),
    };
    let mut list = given.clone();
    list.content = Content::List(resolver.layers.into_iter().map(named).collect::<Result<_>>()?);
    Ok(list)
}

struct Resolver<'a> {
    sources: &'a mut Vec<PathBuf>,
    /// The layers found so far, each with the bundled name or file name that led to it.
    layers: Vec<(Yaml, Option<String>)>,
    /// The files that are being read, the outermost first.
    open: Vec<PathBuf>,
}

impl Resolver<'_> {
    fn add(&mut self, given: &Yaml, folder: &Path, name: Option<&str>, depth: usize) -> Result<()> {
        if depth > MAX_NESTING {
            let error =
                given.error(format!("this passes the limit of {MAX_NESTING} nested algorithms"));
            return Err(error.help("list the layers in one place"));
        }
        match &given.content {
            Content::List(layers) if layers.is_empty() => Err(given
                .error("this list of layers is empty")
                .help("an algorithm needs at least one layer")),
            Content::List(layers) => {
                layers.iter().try_for_each(|it| self.add(it, folder, None, depth + 1))
            }
            Content::Map(_) if self.layers.len() == MAX_LAYERS => Err(given
                .error(format!("this passes the limit of {MAX_LAYERS} layers"))
                .help("merge some of the layers")),
            Content::Map(_) => {
                self.layers.push((given.clone(), name.map(str::to_owned)));
                Ok(())
            }
            Content::Text(name) | Content::Null(name) => {
                self.follow(given, name, folder, depth + 1)
            }
        }
    }

    fn follow(&mut self, given: &Yaml, name: &str, folder: &Path, depth: usize) -> Result<()> {
        if let Some(bundled) = bundled::find(name) {
            let root = Yaml::parse(name, bundled.text)?;
            return self.add(root.get("algorithm").unwrap_or(&root), folder, Some(name), depth);
        }
        let path = folder.join(name);
        if !path.exists() {
            let near = nearest(name, bundled::ALL.iter().map(|bundled| bundled.name));
            let message = format!("`{name}` is neither a bundled algorithm nor a file");
            return Err(given.error(message).help(match near {
                Some(near) => format!("did you mean `{near}`?"),
                None => "`stabex list` shows the names; a path is relative to this file".to_owned(),
            }));
        }
        if self.open.iter().any(|open| same_file(open, &path)) {
            let error = given.error(format!(
                "these files refer to each other in a circle: `{name}` includes itself"
            ));
            return Err(error.help("end the chain with the algorithm itself"));
        }
        let root = Yaml::parse(&path.display().to_string(), &given.blame(reading::read(&path))?)?;
        self.sources.push(path.clone());
        self.open.push(path.clone());
        let stem = path.file_stem().and_then(|stem| stem.to_str());
        self.add(
            root.get("algorithm").unwrap_or(&root),
            path.parent().unwrap_or(folder),
            stem,
            depth,
        )?;
        self.open.pop();
        Ok(())
    }
}

/// Writes `--assume`, `--legitimate` and `--fairness` into the algorithm, so that a saved file contains them.
/// They go into the last layer, which can read all names, and the other layers' predicates become
/// `true`.
pub fn with_predicates(mut algorithm: Yaml, overrides: &Overrides) -> Result<Yaml> {
    let layers = match &mut algorithm.content {
        Content::List(layers) => &mut layers[..],
        _ => std::slice::from_mut(&mut algorithm),
    };
    for (key, text) in [("assume", &overrides.assume), ("legitimate", &overrides.legitimate)] {
        let (Some(text), flag) = (text, format!("--{key}")) else { continue };
        for (place, layer) in layers.iter_mut().rev().enumerate() {
            if place == 0 || layer.get(key).is_some() {
                let value =
                    Yaml::parse(&flag, &emit::line(if place == 0 { text } else { "true" }))?;
                *layer = layer.clone().with(&Yaml::parse(&flag, key)?, value);
            }
        }
    }
    if let Some(fair_to) = overrides.fairness {
        let [key, value] = ["fairness", fair_to.name()].map(|text| Yaml::parse("--fairness", text));
        let (key, value) = (key?, value?);
        layers.iter_mut().for_each(|layer| *layer = layer.clone().with(&key, value.clone()));
    }
    Ok(algorithm)
}

/// Returns the layers of a result of `resolve`.
pub fn layers(algorithm: &Yaml) -> &[Yaml] {
    algorithm.list().unwrap_or(std::slice::from_ref(algorithm))
}

/// Splits the result of `resolve` into the texts of its parts.
pub fn spec(algorithm: &Yaml) -> Result<AlgorithmSpec> {
    Ok(AlgorithmSpec {
        layers: layers(algorithm).iter().map(layer).collect::<Result<_>>()?,
        fair_to: fairness(algorithm)?,
    })
}

/// Reads the key `fairness`, which holds for all layers.
fn fairness(algorithm: &Yaml) -> Result<FairTo> {
    let mut found = None;
    for given in layers(algorithm).iter().filter_map(|layer| layer.get("fairness")) {
        let is_named = |it: &FairTo| given.as_text() == Some(it.name());
        let fair_to = FairTo::ALL.into_iter().find(is_named).ok_or_else(|| {
            given.expected("`nodes`, `actions` or `choices`").help("it says what a fair daemon owes a turn to; a report covers weak and strong fairness")
        })?;
        if *found.get_or_insert(fair_to) != fair_to {
            let error = given.error("the layers differ in their `fairness`");
            return Err(error.help("write the same in each, or choose one with --fairness"));
        }
    }
    Ok(found.unwrap_or_default())
}

/// Fails if the algorithm writes its neighbors, and the daemon may move several nodes in one step.
pub fn require_fitting_daemon(algorithm: &Yaml, daemon: Daemon) -> Result<()> {
    match layers(algorithm).iter().find_map(|layer| layer.get("writes")) {
        Some(key) => key.blame(daemon.require_single_moves()),
        None => Ok(()),
    }
}

fn layer(algorithm: &Yaml) -> Result<LayerSpec> {
    algorithm.allow_keys(KEYS)?;
    let optional = |key| algorithm.get(key).map(Yaml::expression).transpose();
    let default = |value: &Yaml| (!value.is_null()).then(|| value.expression()).transpose();
    for key in ["variables", "actions"] {
        let section = algorithm.require(key)?;
        if section.entries()?.is_empty() {
            return Err(section
                .error(format!("`{key}` is empty"))
                .help("an algorithm needs at least one"));
        }
    }
    let is_ordered = match algorithm.get("priority") {
        Some(given) if given.as_text() != Some("ordered") => {
            return Err(given
                .expected("`ordered`")
                .help("with it, only the first action whose guard holds is enabled"));
        }
        given => given.is_some(),
    };
    let writes = algorithm.get("writes");
    if let Some(given) = writes.filter(|it| it.as_text() != Some("neighbors")) {
        return Err(given
            .expected("`neighbors`")
            .help("with it, an action may assign a neighbor's variables, as in `q.x := E`"));
    }
    Ok(LayerSpec {
        writes_neighbors: writes.is_some(),
        name: algorithm.get("name").map(|name| name.text().map(str::to_owned)).transpose()?,
        is_ordered,
        may_be_disconnected: algorithm.get("connected").map(Yaml::boolean).transpose()?
            == Some(false),
        assumption: optional("assume")?,
        constants: section(algorithm, "constants", Yaml::expression)?,
        inputs: section(algorithm, "inputs", default)?,
        variables: section(algorithm, "variables", domain)?,
        definitions: section(algorithm, "define", Yaml::expression)?,
        actions: section(algorithm, "actions", Yaml::expression)?,
        badges: algorithm.list_of("badges")?.iter().map(Yaml::expression).collect::<Result<_>>()?,
        legitimate: legitimate(algorithm.require("legitimate")?)?,
        infinitely_often: optional("infinitely_often")?,
        potential: optional("potential")?,
    })
}

/// Reads `legitimate`, which is a predicate or a mapping from names to predicates.
fn legitimate(value: &Yaml) -> Result<Vec<(Option<String>, Span)>> {
    let parts = match &value.content {
        Content::Map(parts) if !value.is_formula_with_colon() => parts,
        _ => return Ok(vec![(None, value.expression()?)]),
    };
    if parts.is_empty() {
        let help = "write a predicate, or lines of the form `NAME: PREDICATE`";
        return Err(value.error("`legitimate` has no part").help(help));
    }
    let part = |(name, predicate): &(Yaml, Yaml)| {
        Ok((Some(one_line(name.text()?)), predicate.expression()?))
    };
    parts.iter().map(part).collect()
}

/// Adds a named part to the last layer's `legitimate`. If that is a plain predicate, it becomes a
/// part that is named by its own text.
pub fn with_part(mut algorithm: Yaml, name: &str, predicate: &str) -> Result<Yaml> {
    let text = |text: &str| Yaml::parse("the added part", &emit::line(text));
    let layer = match &mut algorithm.content {
        Content::List(layers) if !layers.is_empty() => layers.last_mut().expect("it is not empty"),
        _ => &mut algorithm,
    };
    let mut parts = layer.require("legitimate")?.clone();
    if !matches!(parts.content, Content::Map(_)) {
        let own_name = text(&one_line(parts.expression()?.text()))?;
        parts.content = Content::Map(vec![(own_name, parts.clone())]);
    }
    *layer = layer.clone().with(&text("legitimate")?, parts.with(&text(name)?, text(predicate)?));
    Ok(algorithm)
}

fn section<T>(
    algorithm: &Yaml,
    key: &str,
    read: impl Fn(&Yaml) -> Result<T>,
) -> Result<Vec<(Span, T)>> {
    algorithm.entries_of(key)?.iter().map(|(name, value)| Ok((name.span(), read(value)?))).collect()
}

fn domain(value: &Yaml) -> Result<DomainSpec> {
    match &value.content {
        Content::List(items) => {
            items.iter().map(Yaml::expression).collect::<Result<_>>().map(DomainSpec::Listed)
        }
        // YAML reads `{1, 2}` as a mapping without values.
        Content::Map(items) if items.iter().all(|(_, value)| value.as_text() == Some("")) => items
            .iter()
            .map(|(item, _)| item.expression())
            .collect::<Result<_>>()
            .map(DomainSpec::Listed),
        _ => value.expression().map(DomainSpec::Text),
    }
}
