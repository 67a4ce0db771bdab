//! Reads values that are given for nodes: `inputs` and `initial`.

use std::collections::BTreeMap;

use super::graph::GraphFile;
use super::yaml::tree::{Content, Yaml};
use crate::error::{Error, Result};
use crate::execution::{NamedEdit, Word};
use crate::model::{Configuration, GivenInput, System, Value, VariableId};
use crate::network::{Network, Node};
use crate::text::counted;

/// The nodes and values of a list in node order or a mapping; none for a single value.
fn by_node<'y>(values: &'y Yaml, network: &Network) -> Result<Vec<(Node, &'y Yaml)>> {
    match &values.content {
        Content::List(items) if items.len() != network.len() => {
            let [has, needs] = [(items.len(), "value"), (network.len(), "node")]
                .map(|(n, noun)| counted(n as u64, noun));
            let error = values.error(format!("this list has the wrong length: {has} for {needs}"));
            Err(error.help("give one for each node, a single value for all, or `{node: value}`"))
        }
        Content::List(items) => Ok(Node::enumerate(items).collect()),
        Content::Map(entries) => entries
            .iter()
            .map(|(name, value)| Ok((name.blame(network.node(name.text()?))?, value)))
            .collect(),
        Content::Null(_) | Content::Text(_) => Ok(Vec::new()),
    }
}

/// The graph file of a scenario, whose attributes give values too.
#[derive(Clone, Copy)]
pub struct Graph<'a> {
    pub file: &'a GraphFile,
    /// Whether its values replace the scenario's, as they do when the command line names it.
    pub wins: bool,
}

/// The second layer's values, and the first's where it leaves nodes out.
pub fn overlaid(layers: [Vec<GivenInput>; 2]) -> Vec<GivenInput> {
    let mut inputs = BTreeMap::new();
    for mut input in layers.into_iter().flatten() {
        let below = inputs.remove(input.name.text()).filter(|_| input.everywhere.is_none());
        if let Some(GivenInput { everywhere, at, .. }) = below {
            input.everywhere = everywhere;
            input.at =
                at.into_iter().chain(input.at).collect::<BTreeMap<_, _>>().into_iter().collect();
        }
        inputs.insert(input.name.text().to_owned(), input);
    }
    inputs.into_values().collect()
}

pub fn inputs(root: &Yaml, network: &Network) -> Result<Vec<GivenInput>> {
    let input = |(name, values): &(Yaml, Yaml)| {
        let spanned = |(node, value): (Node, &Yaml)| value.text().map(|_| (node, value.span()));
        Ok(GivenInput {
            name: name.span(),
            everywhere: values.as_text().map(|_| values.expression()).transpose()?,
            at: by_node(values, network)?.into_iter().map(spanned).collect::<Result<_>>()?,
        })
    };
    root.entries_of("inputs")?.iter().map(input).collect()
}

fn value(system: &System, node: Node, variable: VariableId, value: &Yaml) -> Result<Value> {
    value.blame(system.parse_variable(node, variable, value.text()?))
}

fn says_random(value: &Yaml) -> bool {
    value.as_text().is_some_and(|text| text.eq_ignore_ascii_case("random"))
}

/// What a file says of the start.
pub struct Initial {
    /// In the order of a configuration.
    pub given: Vec<Option<Value>>,
    pub stale: Option<StaleStart>,
}

/// Values under `initial` that the algorithm does not admit, as happens when it is edited after saving.
#[derive(Clone, Debug)]
pub struct StaleStart {
    /// What is wrong with the first.
    pub error: Error,
    pub values: Vec<NamedEdit>,
}

impl Initial {
    fn refuse(&mut self, error: Error, node: &str, name: &Yaml, value: &Yaml) {
        let stale = self.stale.get_or_insert(StaleStart { error, values: Vec::new() });
        let values = vec![(Word::Written(name.span()), Word::Written(value.span()))];
        stale.values.push(NamedEdit { node: Word::Plain(node.to_owned()), values });
    }
}

/// The values under `initial` and in the graph file.
pub fn initial(root: &Yaml, graph: Option<Graph>, system: &System) -> Result<Initial> {
    let mut initial = Initial { given: vec![None; system.layout().cell_count()], stale: None };
    if !root.get("initial").is_some_and(says_random) {
        if let Some(Graph { file, wins: false }) = graph {
            file.initialize(system, &mut initial.given)?;
        }
        write_initial(root, system, &mut initial)?;
    }
    if let Some(Graph { file, wins: true }) = graph {
        file.initialize(system, &mut initial.given)?;
    }
    Ok(initial)
}

/// The values that are `given`, with the rest drawn from the seed.
pub fn completed(given: &[Option<Value>], system: &System, seed: u64) -> Configuration {
    let drawn = system.random_configuration(seed);
    drawn.into_iter().zip(given).map(|(drawn, given)| given.unwrap_or(drawn)).collect()
}

fn write_initial(root: &Yaml, system: &System, initial: &mut Initial) -> Result<()> {
    for (name, values) in root.entries_of("initial")? {
        let variable = name.blame(system.variable(name.text()?));
        let places = match values.as_text() {
            Some(_) => Ok(system.network().nodes().map(|node| (node, values)).collect()),
            None => by_node(values, system.network()),
        };
        let places = places.map_err(|error| variable.clone().err().unwrap_or(error))?;
        if places.is_empty() {
            variable.clone()?;
        }
        for (node, written) in places {
            let read = variable.clone().and_then(|variable| {
                // A symbol or a node may itself be called `random`.
                let scalar = system.variables()[variable].scalar;
                let is_given = !says_random(written) || system.parse(scalar, "random").is_some();
                let value = is_given.then(|| value(system, node, variable, written)).transpose()?;
                Ok((system.layout().cell(node, variable), value))
            });
            match read {
                Ok((cell, value)) => initial.given[cell] = value,
                Err(error) if written.as_text().is_none() || !has_recording(root) => {
                    return Err(error);
                }
                Err(error) => initial.refuse(error, &system.network().name(node), name, written),
            }
        }
    }
    Ok(())
}

/// Without steps or marks there is no work to save, and a bad value is a plain mistake.
fn has_recording(root: &Yaml) -> bool {
    ["steps", "branches", "marks"]
        .iter()
        .any(|key| root.list_of(key).is_ok_and(|it| !it.is_empty()))
}
