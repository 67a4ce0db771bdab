//! Values that are typed for variables and inputs, as in `x=[0,1,3]` and `p2.root=true`.

use super::per_node::{cells, parse_typed, values_by_node};
use super::yaml::emit;
use crate::error::{Error, Result};
use crate::model::{Configuration, System, Value};
use crate::network::Node;
use crate::random::Rng;
use crate::text::suggest;

/// `NAME=VALUE` or `NODE.NAME=VALUE`, where the value is written as under `initial`.
#[derive(Clone, Debug)]
pub struct Assignment {
    node: Option<Node>,
    name: String,
    value: String,
}

impl Assignment {
    /// `others` are further names that the caller accepts. They are offered if `target` is unknown.
    pub fn new(system: &System, target: &str, value: &str, others: &[&str]) -> Result<Self> {
        let (node, name) = match target.rsplit_once('.') {
            Some((node, name)) => (Some(system.network().node(node)?), name),
            None => (None, target),
        };
        let variables = system.variables().iter().map(|it| it.name.as_str());
        let names = variables.chain(system.inputs().iter().map(|it| it.name.as_str()));
        if names.clone().all(|known| known != name) {
            let kinds = if node.is_some() {
                "variable or input"
            } else {
                "variable, input, param or constant"
            };
            let help =
                suggest(name, names.chain(others.iter().copied().filter(|_| node.is_none())));
            let help = format!("{help}; to resize the network, type a topology such as `ring(7)`");
            return Err(Error::new(format!("this scenario has no {kinds} `{name}`")).help(help));
        }
        Ok(Self { node, name: name.to_owned(), value: value.to_owned() })
    }

    /// Returns the entry for `Overrides::inputs`, or `None` if this sets a variable.
    pub fn as_input(&self, system: &System) -> Option<(String, String)> {
        let at = |node| {
            emit::map([(emit::scalar(&system.network().name(node)), emit::scalar(&self.value))])
        };
        let values = self.node.map_or_else(|| self.value.clone(), at);
        system.variable(&self.name).is_err().then(|| (self.name.clone(), values))
    }

    /// Returns `configuration` with the variables set. Assignments to inputs are passed over.
    pub fn apply(
        all: &[Self],
        system: &System,
        configuration: &[Value],
        rng: &mut Rng,
    ) -> Result<Configuration> {
        let mut given: Vec<_> = configuration.iter().copied().map(Some).collect();
        for Self { node, name, value } in all {
            let Ok(variable) = system.variable(name).map(|id| &system.variables()[id]) else {
                continue;
            };
            let values = parse_typed(value)?;
            let places = match node {
                Some(node) => vec![(*node, &values)],
                None => values_by_node(&values, Some(variable), system.network())?,
            };
            for (node, written) in places {
                for (place, code) in cells(system, node, variable, written)? {
                    given[place] = code;
                }
            }
        }
        let seed = if given.contains(&None) { rng.below(u64::MAX) } else { 0 };
        Ok(system.completed(&given, seed))
    }
}

/// Returns the values of a variable or an input in the form in which they are typed.
pub fn typed_values(system: &System, configuration: &[Value], name: &str) -> Option<String> {
    let values: Vec<_> = match system.variable(name) {
        Ok(id) => system
            .column(configuration, &system.variables()[id])
            .map(|datum| super::literal::written(&system.literal(&datum)))
            .collect(),
        Err(_) => {
            let input = system.inputs().iter().find(|input| input.name == name)?;
            input.values.iter().map(|&it| emit::scalar(&system.spelled(input.scalar, it))).collect()
        }
    };
    Some(format!("[{}]", values.join(",")))
}
