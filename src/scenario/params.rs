//! Gathers the params from the scenario, its graph file and `--set`. A later source overrides an
//! earlier one.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::graph::GraphFile;
use super::load::Overrides;
use super::yaml::emit;
use super::yaml::tree::Yaml;
use crate::error::{Result, Span, Warning};
use crate::lang::lints::MAX_WARNINGS;
use crate::lang::names::Names;
use crate::model::AlgorithmSpec;
use crate::text::{listing, suggest};

/// The names and expressions of the params, in order. A value that overrides a constant also
/// becomes a param.
pub struct Params<'a> {
    pub list: Vec<(Span, Span)>,
    places: HashMap<String, usize>,
    spec: &'a AlgorithmSpec,
}

impl<'a> Params<'a> {
    pub fn written(root: &Yaml, spec: &'a AlgorithmSpec) -> Result<Self> {
        let mut params = Self { list: Vec::new(), places: HashMap::new(), spec };
        for (name, value) in root.entries_of("params")? {
            params.put(name.span(), value.expression()?);
        }
        Ok(params)
    }

    fn put(&mut self, name: Span, value: Span) {
        let place = *self.places.entry(name.text().to_owned()).or_insert(self.list.len());
        match self.list.get_mut(place) {
            Some((_, known)) => *known = value,
            None => self.list.push((name, value)),
        }
    }

    fn declared(&self) -> impl Iterator<Item = &Span> {
        self.list.iter().chain(self.spec.constants()).map(|(name, _)| name)
    }

    /// Takes params from the attributes of a graph file. Most attributes are meant for Graphviz, so
    /// an attribute counts only if the scenario declares its name (in any letter case), or if it is
    /// a number and the algorithm uses its name.
    pub fn take_attributes(&mut self, graph: &GraphFile, algorithm: &Yaml) {
        let text = emit::flow(algorithm);
        let used: HashSet<&str> = text.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
        let lowered = self.declared().map(|name| (name.text().to_lowercase(), name.clone()));
        let exact = self.declared().map(|name| (name.text().to_owned(), name.clone()));
        let declared: HashMap<String, Span> = lowered.chain(exact).collect();
        for attribute in &graph.graph_attributes {
            let key = attribute.key.as_str();
            let value = &attribute.value;
            let is_number = value.text().parse::<f64>().is_ok();
            let fresh = (is_number && used.contains(key) && Names::is_free(key))
                .then(|| Span::named("the graph", key));
            let name =
                declared.get(key).or_else(|| declared.get(&key.to_lowercase())).cloned().or(fresh);
            name.into_iter().for_each(|name| self.put(name, value.clone()));
        }
    }

    pub fn set(&mut self, name: &str, value: &str) -> Result<()> {
        let (place, value) = flag(name, value);
        if self.declared().all(|known| known.text() != name) {
            let error = place.error(format!("this scenario has no param or constant `{name}`"));
            return Err(error.help(suggest(name, self.declared().map(Span::text))));
        }
        self.put(place, value);
        Ok(())
    }
}

/// Returns the spans of the name and the value in a `--set`.
fn flag(name: &str, value: &str) -> (Span, Span) {
    let flag = Span::named("--set", format!("{name}={value}"));
    (flag.part(0..name.len()), flag.part(name.len() + 1..flag.text().len()))
}

/// Returns a warning for each param that was given a value and is not in `read`.
pub fn unread(root: &Yaml, overrides: &Overrides, read: &BTreeSet<String>) -> Result<Vec<Warning>> {
    let mut given: Vec<Span> =
        overrides.sets.iter().map(|(name, value)| flag(name, value).0).collect();
    // Replacing a topology leaves its params unused, and a saved file may come from such a run.
    // Neither deserves a warning.
    let is_saved = ["version", "seed", "initial"].iter().all(|key| root.get(key).is_some());
    if overrides.topology.is_none() && !is_saved {
        let is_set = |name: &Span| overrides.sets.iter().any(|(set, _)| set == name.text());
        let written = root.entries_of("params")?.iter().map(|(name, _)| name.span());
        given.extend(written.filter(|name| !is_set(name)));
    }
    let warning = |name: &Span| {
        let warning = name.error(format!("nothing reads `{}`, so it changes nothing", name.text()));
        Warning(warning.help(instead_of_unread(overrides, read)))
    };
    Ok(given
        .iter()
        .filter(|name| !read.contains(name.text()))
        .take(MAX_WARNINGS)
        .map(warning)
        .collect())
}

/// Returns the advice for a param that nothing reads.
pub fn instead_of_unread(overrides: &Overrides, read: &BTreeSet<String>) -> String {
    let others = match read.is_empty() {
        true => "no param or constant is read".to_owned(),
        false => format!("these params and constants are read: {}", listing(read.iter(), 12)),
    };
    match overrides.topology {
        Some(_) => format!("use it in --topology, as in 'ring(n)'; {others}"),
        None => format!("use it in the topology or the algorithm; {others}"),
    }
}
