//! Turns the attributes in a graph file into params, inputs and initial values, by the conventions
//! of the simulator SASA.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::{Attribute, GraphFile};
use crate::error::{Result, Span};
use crate::lang::parser;
use crate::lang::syntax::{Form, Syntax};
use crate::model::{AlgorithmSpec, GivenInput, Scalar, System, Value, VariableId};
use crate::network::{Node, number};
use crate::scenario::literal::typed;
use crate::sort;

/// The attribute `input.color` sets the input `color`. An export uses this form for a name that has
/// a meaning in Graphviz.
pub const INPUT_PREFIX: &str = "input.";

impl Attribute {
    /// Rewrites a number such as `2.5E1` or `np.float64(0.5)` in the notation of the language.
    pub(super) fn use_plain_notation(&mut self) {
        let text = self.value.text();
        let Some(value) = number::real(text).filter(|value| value.is_finite()) else { return };
        if text.contains(char::is_alphabetic) {
            let plain = number::integer(text).map_or(value.to_string(), |it| it.to_string());
            self.value = Span::named(format!("the attribute {}", self.key), plain);
        }
    }
}

impl GraphFile {
    /// Returns the values that the nodes' attributes give to the algorithm's inputs.
    pub fn inputs(&self, spec: &AlgorithmSpec) -> Vec<GivenInput> {
        let mut found: HashMap<&str, Vec<(Node, Span)>> =
            spec.inputs().map(|(name, _)| (name.text(), Vec::new())).collect();
        let yes = Span::named("algo", "true");
        // If `input.width` occurs, a plain `width` is Graphviz's attribute and not the input.
        let keys = self.attributes.iter().map(|attribute| &attribute.key);
        let prefixed: HashSet<&str> =
            keys.filter_map(|key| key.strip_prefix(INPUT_PREFIX)).collect();
        let mut by_program = Vec::new();
        for (node, attribute) in self.node_attributes() {
            let name = attribute
                .key
                .strip_prefix(INPUT_PREFIX)
                .or(Some(&*attribute.key).filter(|key| !prefixed.contains(key)));
            // SASA marks its root by giving it the program `root.ml`.
            let program =
                Path::new(attribute.value.text()).file_stem().and_then(|stem| stem.to_str());
            if let Some(values) = name.and_then(|name| found.get_mut(name)) {
                values.push((node, attribute.value.clone()));
            } else if let Some(stem) = program.filter(|_| attribute.key == "algo") {
                by_program.push((stem, node));
            }
        }
        let input = |(name, default): &(Span, Option<Span>)| {
            let default = default.as_ref().and_then(|default| parser::expression(default).ok());
            let is_boolean = default.as_ref().is_some_and(is_boolean);
            let respelled = |(node, value)| (node, self.respelled(value, is_boolean));
            // An attribute with the input's name comes later, and so wins over a program's name.
            let marked = by_program.iter().filter(|(stem, _)| *stem == name.text());
            let mut at = Vec::from_iter(marked.map(|&(_, node)| (node, yes.clone())));
            at.append(&mut found.remove(name.text())?);
            let at: Vec<_> = sort::last_of_each_key(at).into_iter().map(respelled).collect();
            // If the file only marks some nodes as `true`, all others are `false`. Otherwise the
            // node that the default makes the root would stay a root too.
            let is_mark = at.iter().all(|(_, value)| value.text().eq_ignore_ascii_case("true"));
            let everywhere = is_mark.then(|| Span::named("the unmarked nodes", "false"));
            (!at.is_empty()).then(|| GivenInput { name: name.clone(), everywhere, at })
        };
        spec.inputs().filter_map(input).collect()
    }

    /// Rewrites an input's value in the notation of the language. Most formats have no booleans, so
    /// `1` may mean `true`. Some programs write every number as a float, so `5.0` and `5E0` mean 5.
    fn respelled(&self, value: Span, is_boolean: bool) -> Span {
        let value = match self.plain_integer(value.text()) {
            Some(digits) if value.text().starts_with(&digits) => value.part(0..digits.len()),
            Some(digits) => Span::named("the graph", digits),
            None => value,
        };
        match truth(value.text()).filter(|_| is_boolean) {
            Some(word) => Span::named("the graph", word),
            None => value,
        }
    }

    /// Returns the digits of an integer that is written as a float, unless it is a node's name.
    fn plain_integer(&self, text: &str) -> Option<String> {
        let is_float = text.parse::<Value>().is_err()
            && !text.contains(',')
            && !self.numbers.contains_key(text);
        is_float.then(|| number::integer(text))?.map(|value| value.to_string())
    }

    /// Returns every value of the node attribute `key`. A later value overrides an earlier one.
    pub fn values_of(&self, key: &str) -> impl Iterator<Item = (Node, &Span)> {
        let found = self.node_attributes().filter(move |(_, attribute)| attribute.key == key);
        found.map(|(node, attribute)| (node, &attribute.value))
    }

    /// Writes each node's `init="x=1; y=2"` into `configuration`.
    pub fn initialize(&self, system: &System, configuration: &mut [Option<Value>]) -> Result<()> {
        // Many nodes may share one default, so the last value is parsed only once.
        let mut last: (Option<*const Span>, Vec<Assignment>) = (None, Vec::new());
        for (node, init) in self.values_of("init") {
            if last.0.replace(init) != Some(init) {
                last.1 = assignments(init, system)?;
                for Assignment { value, .. } in &mut last.1 {
                    *value = self.plain_integer(value).unwrap_or(std::mem::take(value));
                }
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

/// Whether an input's default is visibly a boolean. The type checker cannot be asked, because it
/// needs the input's values first.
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
    let mut assignments = Vec::new();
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
            .push((variable, Assignment { variable, value, place: init.part(at..at + length) }));
        rest = after[length..].trim_start_matches(separates);
    }
    Ok(sort::last_of_each_key(assignments).into_iter().map(|(_, it)| it).collect())
}
