//! Reads values that are given for nodes: `inputs` and `initial`.

use super::graph::GraphFile;
use super::literal;
use super::yaml::emit;
use super::yaml::tree::{Content, Yaml};
use crate::error::{Error, Errors, Result, Span};
use crate::execution::NamedEdit;
use crate::model::{GivenInput, Literal, System, Value, Variable, Word};
use crate::network::{Network, Node};
use crate::sort;
use crate::text::counted;

/// Pairs nodes with their values, from a list in node order or from a mapping. The result is empty
/// if `values` is a single value.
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

/// The graph file of a scenario. Its node attributes can also give inputs and initial values.
#[derive(Clone, Copy)]
pub struct Graph<'a> {
    pub file: &'a GraphFile,
    /// Whether the file's values override the scenario's. They do if `--topology` names the file.
    pub wins: bool,
}

/// Merges two sources of inputs. The second source wins, and the first fills in the nodes that the
/// second leaves out.
pub fn overlaid(layers: [Vec<GivenInput>; 2]) -> Vec<GivenInput> {
    let mut inputs = Vec::<GivenInput>::new();
    for mut input in layers.into_iter().flatten() {
        let same = inputs.iter().position(|it| it.name.text() == input.name.text());
        let below = same.map(|place| inputs.remove(place)).filter(|_| input.everywhere.is_none());
        if let Some(GivenInput { everywhere, mut at, .. }) = below {
            at.append(&mut input.at);
            (input.everywhere, input.at) = (everywhere, sort::last_of_each_key(at));
        }
        inputs.push(input);
    }
    sort::by(&mut inputs, |a, b| a.name.text().cmp(b.name.text()));
    inputs
}

fn input(name: Span, values: &Yaml, network: &Network) -> Result<GivenInput> {
    let spanned = |(node, value): (Node, &Yaml)| value.text().map(|_| (node, value.span()));
    Ok(GivenInput {
        name,
        everywhere: values.as_text().map(|_| values.expression()).transpose()?,
        at: by_node(values, network)?.into_iter().map(spanned).collect::<Result<_>>()?,
    })
}

pub fn inputs(root: &Yaml, network: &Network) -> Result<Vec<GivenInput>> {
    let entries = root.entries_of("inputs")?.iter();
    Errors::all(entries.map(|(name, values)| input(name.span(), values, network)))
}

/// Reads inputs that are given as text. A later entry for the same input lies over an earlier one.
pub fn typed_inputs(typed: &[(String, String)], network: &Network) -> Result<Vec<GivenInput>> {
    let read = |(name, values): &(String, String)| {
        input(Span::named("the input", name), &parse_typed(values)?, network)
    };
    Ok(overlaid([Vec::new(), typed.iter().map(read).collect::<Result<_>>()?]))
}

/// Parses values that were typed. Only a list or a mapping is YAML, and other text is one value.
pub fn parse_typed(text: &str) -> Result<Yaml> {
    Yaml::parse(
        "the value",
        &if text.starts_with(['[', '{']) { text.to_owned() } else { emit::line(text) },
    )
}

fn says_random(value: &Yaml) -> bool {
    value.as_text().is_some_and(|text| text.eq_ignore_ascii_case("random"))
}

/// The initial values that a file gives.
pub struct Initial {
    /// The given values, indexed like a configuration.
    pub given: Vec<Option<Value>>,
    pub stale: Option<StaleStart>,
}

/// Values under `initial` that do not fit the algorithm. This happens when the algorithm in a saved
/// file is edited.
#[derive(Clone, Debug)]
pub struct StaleStart {
    /// The error for the first such value.
    pub error: Error,
    pub values: Vec<NamedEdit>,
}

impl Initial {
    fn refuse(&mut self, error: Error, node: &str, name: &Yaml, value: Literal) {
        let stale = self.stale.get_or_insert(StaleStart { error, values: Vec::new() });
        let values = vec![(Word::Written(name.span()), value)];
        stale.values.push(NamedEdit { node: Word::Plain(node.to_owned()), values });
    }
}

/// Reads the initial values from `initial` and from the graph file.
pub fn initial(root: &Yaml, graph: Option<Graph>, system: &System) -> Result<Initial> {
    let mut initial = Initial { given: vec![None; system.layout().cell_count()], stale: None };
    // A cell with only one possible value, such as a spare cell, does not count as drawn.
    let links = system.layout().cells().filter(|&(_, cell)| system.layout().port(cell).is_some());
    for (node, cell) in links {
        let codes = system.domain(node, cell);
        initial.given[system.layout().place(node, cell)] = (codes.len() == 1).then(|| codes.get(0));
    }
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

/// Returns whether `values` is one value for all nodes, as opposed to a list or a mapping with a
/// value for each node. For a `per neighbor` variable, a list's length decides, since a node has
/// fewer neighbors than there are nodes.
fn is_for_all(values: &Yaml, variable: &Variable, nodes: usize) -> bool {
    let is_item = |item: &Yaml| item.as_text().is_some() && !says_random(item);
    match &values.content {
        Content::Null(_) | Content::Text(_) => true,
        Content::List(items) if variable.is_collection() && items.iter().all(is_item) => true,
        Content::List(items) => variable.is_link && items.len() != nodes,
        Content::Map(items) => {
            variable.is_collection() && items.iter().all(|(_, it)| it.as_text() == Some(""))
        }
    }
}

/// Pairs each node that `values` is about with its value.
pub fn values_by_node<'y>(
    values: &'y Yaml,
    variable: Option<&Variable>,
    network: &Network,
) -> Result<Vec<(Node, &'y Yaml)>> {
    match variable.map_or(values.as_text().is_some(), |it| is_for_all(values, it, network.len())) {
        true => Ok(network.nodes().map(|node| (node, values)).collect()),
        false => by_node(values, network),
    }
}

/// Reads a variable's value at one node. Returns the places in a configuration that it sets, each
/// with its code, or with `None` for `random`.
pub fn cells(
    system: &System,
    node: Node,
    variable: &Variable,
    written: &Yaml,
) -> Result<Vec<(usize, Option<Value>)>> {
    let place = |cell| system.layout().place(node, cell);
    // A symbol or a node may itself be called `random`.
    if says_random(written) && system.parse(variable.scalar, "random").is_none() {
        return Ok(variable.cells(system.network(), node).map(|it| (place(it), None)).collect());
    }
    let cells = written.blame(system.read_variable(node, variable, &literal::read(written)?))?;
    Ok(cells.into_iter().map(|(cell, code)| (place(cell), Some(code))).collect())
}

fn write_initial(root: &Yaml, system: &System, initial: &mut Initial) -> Result<()> {
    let network = system.network();
    let write = |(name, values): &(Yaml, Yaml)| {
        let variable = name.blame(system.variable(name.text()?)).map(|id| &system.variables()[id]);
        let places = values_by_node(values, variable.as_ref().ok().copied(), network);
        let places = places.map_err(|error| variable.clone().err().unwrap_or(error))?;
        if places.is_empty() {
            variable.clone()?;
        }
        for (node, written) in places {
            match variable.clone().and_then(|variable| cells(system, node, variable, written)) {
                Ok(cells) => cells.into_iter().for_each(|(at, code)| initial.given[at] = code),
                Err(error) if !has_recording(root) => return Err(error),
                Err(error) => {
                    initial.refuse(error, &network.name(node), name, literal::read(written)?)
                }
            }
        }
        Ok(())
    };
    Errors::all(root.entries_of("initial")?.iter().map(write)).map(drop)
}

/// Returns whether the file has steps or marks. If it has none, there is no work to preserve, and a
/// bad initial value is simply an error.
fn has_recording(root: &Yaml) -> bool {
    ["steps", "branches", "marks"]
        .iter()
        .any(|key| root.get(key).is_some() && !root.list_of(key).is_ok_and(<[Yaml]>::is_empty))
}
