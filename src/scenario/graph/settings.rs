//! What the attributes in a graph file say about params, inputs and initial values, as in SASA.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use super::GraphFile;
use crate::error::{Result, Span};
use crate::lang::parser;
use crate::lang::syntax::{Form, Syntax};
use crate::model::{AlgorithmSpec, GivenInput, Scalar, System, Value, VariableId};
use crate::network::Node;
use crate::scenario::literal::typed;

impl GraphFile {
    /// For each input that the nodes' attributes mention, the values that they give it.
    pub fn inputs(&self, spec: &AlgorithmSpec) -> Vec<GivenInput> {
        let mut found: HashMap<&str, BTreeMap<Node, Span>> =
            spec.inputs().map(|(name, _)| (name.text(), BTreeMap::new())).collect();
        let yes = Span::named("algo", "true");
        for (node, attribute) in self.node_attributes() {
            // SASA marks its root by giving it the program `root.ml`.
            let program =
                Path::new(attribute.value.text()).file_stem().and_then(|stem| stem.to_str());
            if let Some(values) = found.get_mut(&*attribute.key) {
                values.insert(node, attribute.value.clone());
            } else if let Some(values) =
                program.filter(|_| attribute.key == "algo").and_then(|stem| found.get_mut(stem))
            {
                values.entry(node).or_insert_with(|| yes.clone());
            }
        }
        let input = |(name, default): &(Span, Option<Span>)| {
            let default = default.as_ref().and_then(|default| parser::expression(default).ok());
            let is_boolean = default.as_ref().is_some_and(is_boolean);
            let respelled = |(node, value)| (node, self.respelled(value, is_boolean));
            let at: Vec<_> = found.remove(name.text())?.into_iter().map(respelled).collect();
            // Marking one node as the root must unmark the one that the default picks.
            let is_mark = at.iter().all(|(_, value)| value.text().eq_ignore_ascii_case("true"));
            let everywhere = is_mark.then(|| Span::named("the unmarked nodes", "false"));
            (!at.is_empty()).then(|| GivenInput { name: name.clone(), everywhere, at })
        };
        spec.inputs().filter_map(input).collect()
    }

    /// Most formats have no booleans, and some programs write every number with a fraction.
    fn respelled(&self, value: Span, is_boolean: bool) -> Span {
        let whole = value.text().split_once('.').filter(|(digits, zeros)| {
            digits.parse::<Value>().is_ok() && zeros.bytes().all(|digit| digit == b'0')
        });
        let value = match whole.filter(|_| !self.numbers.contains_key(value.text())) {
            Some((digits, _)) => value.part(0..digits.len()),
            None => value,
        };
        match truth(value.text()).filter(|_| is_boolean) {
            Some(word) => Span::named("the graph", word),
            None => value,
        }
    }

    /// Each value of the nodes' attribute `key`. A later one overrides.
    pub fn values_of(&self, key: &str) -> impl Iterator<Item = (Node, &Span)> {
        let found = self.node_attributes().filter(move |(_, attribute)| attribute.key == key);
        found.map(|(node, attribute)| (node, &attribute.value))
    }

    /// Writes each node's `init="x=1; y=2"` into `configuration`.
    pub fn initialize(&self, system: &System, configuration: &mut [Option<Value>]) -> Result<()> {
        // A default is shared by many nodes, and read once for a run of them.
        let mut last: (Option<*const Span>, Vec<Assignment>) = (None, Vec::new());
        for (node, init) in self.values_of("init") {
            if last.0.replace(init) != Some(init) {
                last.1 = assignments(init, system)?;
            }
            for Assignment { variable, value, place } in &last.1 {
                let variable = &system.variables()[*variable];
                let cells =
                    typed(variable, value).and_then(|it| system.read_variable(node, variable, &it));
                for (cell, code) in cells.map_err(|error| error.at(place))? {
                    configuration[system.layout().place(node, cell)] = Some(code);
                }
            }
        }
        Ok(())
    }
}

/// Whether an input's default is plainly a condition. Its type is not known before its values are.
fn is_boolean(default: &Syntax) -> bool {
    match &default.form {
        Form::Boolean(_) | Form::Implies(_) | Form::Not(_) | Form::And(_) | Form::Or(_) => true,
        Form::Compare(..) | Form::In(_) => true,
        Form::If(parts) => parts[1..].iter().any(is_boolean),
        Form::Name { name, arguments: Some(_), .. } => ["any", "all"].contains(&name.text()),
        _ => false,
    }
}

fn truth(word: &str) -> Option<&'static str> {
    match &*word.to_lowercase() {
        "1" | "t" | "yes" => Some("true"),
        "0" | "f" | "no" => Some("false"),
        _ => None,
    }
}

struct Assignment {
    variable: VariableId,
    value: String,
    place: Span,
}

fn separates(c: char) -> bool {
    c.is_whitespace() || ";,{}".contains(c)
}

/// Reads `x=1`, `{x=1; y=2}`, `par='a b'`, or a bare value if there is only one variable.
fn assignments(init: &Span, system: &System) -> Result<Vec<Assignment>> {
    let text = init.text();
    let mut assignments = BTreeMap::new();
    let mut rest = text.trim_start_matches(separates);
    while !rest.is_empty() {
        let start = text.len() - rest.len();
        let (variable, after) = match rest.split_once('=') {
            Some((name, after)) => {
                let place = init.part(start..start + name.len());
                (
                    system.variable(name.trim()).map_err(|error| error.at(&place))?,
                    after.trim_start(),
                )
            }
            None if assignments.is_empty() && system.layout().declared().len() == 1 => {
                (VariableId::FIRST, rest)
            }
            None => {
                let error = init.part(start..text.len()).error("expected `VARIABLE=VALUE`");
                return Err(error.help("write initial values as `init=\"x=1; y=2\"`"));
            }
        };
        let (mut value, length) = super::quoted(after, '\'').unwrap_or_else(|| {
            let length = after.find(separates).unwrap_or(after.len());
            (after[..length].to_owned(), length)
        });
        if system.variables()[variable].scalar == Scalar::Boolean {
            value = truth(&value).map_or(value, str::to_owned);
        }
        let at = text.len() - after.len();
        assignments
            .insert(variable, Assignment { variable, value, place: init.part(at..at + length) });
        rest = after[length..].trim_start_matches(separates);
    }
    Ok(assignments.into_values().collect())
}
